"""How much effort each step of a comparison may spend, and why."""

FIRST_ROUND_SECONDS = 1.0
"""For each method. Most changes are settled in this time, and each later round has twice as long."""
SWEEP_CONFLICTS = 500
"""To show that two gates are equal. Those that an edit has only rewritten take far fewer."""
FIRST_CYCLES = 64
"""Enough random cycles to show a plain mistake, and few enough not to hold up a plain proof."""
FRAMES_A_SECOND = 100
"""How deep a round unrolls at most. A small circuit would go on for thousands, and keep its proof waiting."""
LONGEST_RUN = 1 << 16
"""Cycles. A testbench has a line for each."""
STRETCH = 32
"""Cycles for which each lane of a simulation keeps its way of driving the inputs."""
WORDS = 8
"""Of 64 lanes each. Up to here, a cycle of a small circuit costs little more than with one."""
KEPT_WORDS = 1 << 23
"""Of a simulation's inputs, which are kept until a lane shows something: 64 MB."""
SHORTENING_SECONDS = 2.0
"""To look for a shorter run than the one that was found. An answer is at hand, so the wait is short."""
QUIETING_SECONDS = 1.0
QUIETING_STEPS = 200_000
"""Levels of gates that may be simulated to put a run's idle inputs to rest. Unlike time, they repeat."""
WIDEST_CONTROL = 24
"""Inputs and latches. A gate that reads more is data: an opcode is narrower, and a read port wider."""
