"""How much effort each step of a comparison may spend, and why."""

FIRST_ROUND_SECONDS = 1.0
"""For each method. Most changes are settled in this time, and each later round has twice as long."""
SWEEP_CONFLICTS = 500
"""To show that two gates are equal. Those that an edit has only rewritten take far fewer."""
FEW_CYCLES = 64
"""To look for a run that refutes a guess, and to go on from it at random. Most show within a few."""
FRAMES_A_SECOND = 100
"""How deep a round unrolls at most. A small circuit would go on for thousands, and keep its proof waiting."""
CYCLES_A_SECOND = 8192
"""The same for simulation."""
LONGEST_RUN = 1 << 16
"""Cycles. A testbench has a line for each."""
STRETCH = 64
"""Cycles that are simulated at once. Every latch is recorded in each, so this bounds the memory."""
WORDS = 8
"""Of 64 lanes each. The lanes of the first word are reset now and then, and the others go deep."""
KEPT_WORDS = 1 << 23
"""Of a simulation's inputs, which are kept until a lane shows something: 64 MB."""
SHORTENING_SECONDS = 2.0
"""To look for a shorter run than the one that was found. An answer is at hand, so the wait is short."""
QUIETING_SECONDS = 1.0
"""To drop the cycles that a run does not need, and as long again for its inputs. Each try is a replay."""
QUIETING_STEPS = 10**8
"""Gates that may be simulated to put a run's idle inputs to rest. Unlike time, they always repeat."""
WIDEST_CONTROL = 24
"""Inputs and latches. A gate that reads more is data: an opcode is narrower, and a read port wider."""
