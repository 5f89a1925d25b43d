"""How much effort each part of the search may spend, and why. No proof depends on any of these."""

# Proofs
ATTEMPT_SECONDS = (0.7, 1.7, 2.5, 8.0)
"""For a small batch of a small design. Most cubes fall to the first. The second needs a whole second."""
BATCH_CUBES = 3000
"""Cubes help each other's induction, but PDR shares its time among all of a batch."""
BATCH_BITS = 6000
"""A batch over more state bits has a cone that ABC takes seconds to simplify."""
LARGE_DESIGN_GATES = 20_000
"""Each job has its time once more for so many gates."""
SCOUTED_FROM = 50
"""With more cubes than four times this, a few scouts go to bounded model checking first."""
USUAL_SECONDS = 60
"""The default time limit. In a longer search, the later attempts grow in proportion."""
WATCHED_CUBES = 5000
"""Simulation looks for so many open cubes at once. More would cost more than the run."""
SIMULATION_SECONDS = 30.0
"""A simulation takes a fraction of a second, so this only tells when its worker has hung."""

# Simulation
EXPLORING_GATES, EXPLORING_CYCLES = 10**8, 20_000
"""Simulation refutes guesses more cheaply than ABC, but the first finding waits for it."""
EXPLORING_RATE = 6 * 10**6
"""At most so many gates for each second of the time limit, which is about a twentieth of it."""
FURTHER_EXPLORING = 0.25
"""The share of that which follows up ABC's runs."""
JOB_GATES = 2 * 10**6
"""Planning a run and taking it in cost as much as so many gates."""
WAITING_LAPS, WINDINGS = 30, 4
"""Where timers hide something. Each value of a serial receiver's word takes a frame of ten waits."""
WAITING_ROWS = 512
"""Enough for some sixty timers in a row, such as the bits of a few frames."""
SHORT_RUN_GATES, LONG_RUN_GATES = 10**7, 6 * 10**7
"""Gates times cycles. A gate takes a few nanoseconds for all lanes together."""
WAITING_GATES = 3 * 10**7
"""The same for the cycles that single lanes take to find their jumps, in one run."""
REPLAY_GATES = 10**9
"""The same for the holds of one replay. A design that needs more has no timer there to jump over."""
JUMP_GATES = 3000
"""What such a cycle mostly costs beyond its gates."""
RECORDED_WORDS = 1 << 20
"""The inputs of one run, which are kept for as long as its states are."""
STEADY_CYCLES = 256
"""A lane drives its inputs in one way for so long. It takes that to fill a FIFO or to send a frame."""
MOST_FILLED = 1024
"""Ordinary states that one run keeps beside the novel ones."""
FEWEST_KEPT = 512
"""New values of words that a run may keep, however full the pool is."""
LONGEST_RUN = 2048
"""Cycles. Slower counters go on from where it ends."""
FRUITLESS_LAPS = 3
"""After so many laps with nothing new, simulation rests until there are new cubes to try."""

# Settling
SETTLING_PASSES = 4
"""Later ones only split the gaps of data."""
CONTROL_SECONDS = 0.6
"""It mostly takes a fraction of this."""
EXPECTED_SECONDS = 1.0
"""One thorough attempt at the end, on just what the source expects to happen."""
SETTLING_SEARCHES = 2
"""So many passes have PDR and bounded model checking, which take all their time if one cube is deep."""
HOLE_GUARDS = 32
"""The problems about guards, those first that simulation has seen give way least."""
HOLE_VARIABLES = 4000
"""A larger unrolling takes longer to encode than its problem has."""
HOLE_SECONDS, HOLE_JOBS = 0.1, 4
"""For each PQE problem, and the fewest jobs. A hole that a guard makes shows within milliseconds."""

# The sweep
SWEEP_PASSES = 12
"""Each pass can halve the gaps of a word, and gaps are sought in at most 12 bits."""
CONDITION_SECONDS = 3.0
"""For the states that all unmet branches wait for. One takes a few milliseconds."""
CONDITION_GATES = 1500
"""A larger condition reads the datapath, and a few cubes cannot say what it waits for."""
RELATIONS_AT_ONCE = 3000
"""One full batch for ABC. Its traces then thin out the next."""
MOST_RELATIONS = 20_000
"""Relations rank low, and more than this would only slow the merging of findings."""

# PQE
PQE_PROBLEM_SECONDS = 0.4
"""For each four cycles of an unrolling. Many cheap targets find more than a few hard ones."""
PQE_JOB_SECONDS = 0.1
"""Quick problems are bundled into jobs of about this length, since sending one costs too."""
MOST_ADDED_BACK = 3
"""A clause that needs more literals back to fit the pool describes one run, and no invariant."""

# The reference
MITER_SECONDS = (1.5, 4.0)
"""To prove the registers equal by induction, and then to find where the others part."""
REFERENCE_SAMPLES = 400
"""States that are compared in one round. The main process does this, and must stay responsive."""
REFERENCE_GUESSES = 60
"""Each guess of a round has a run to replay, and these fit the 64 lanes of one word."""
COMPARED_GROUPS = 5000
"""Pairs of words, and as many triples, whose relations are looked up in the reference's pool."""
LONGEST_GUESS = 16
"""Literals. A longer cube tells runs apart by their data, and is seldom lost."""
MIRRORINGS = 4
"""Rounds in which the design replays the reference's runs, before ABC sees what is left."""
PARTINGS = 8
"""The shortest runs in which the designs part. Longer ones mostly repeat them."""
IDLE_ROUNDS = 3
"""So many rounds in a row with no new guess end the comparison."""
MOST_CONTROL_BITS = 800
"""A whole state is one cube, and ABC gains little from a longer one."""

# Widening
WIDENING_SECONDS = 1.5
"""The narrow cube is proved already, so a wider one is worth only a short attempt."""
WIDENING_ROUNDS = 8
"""Each round learns from the traces of the last. Later ones drop few bits."""
MOST_WIDENED = 2
"""Lost states of one batch mostly widen to the same cube."""

# Traps
TRAP_CYCLES = 64
"""A register that keeps its value for so long in 64 random runs is worth a SAT question."""
STIRRING_ROWS, STIRRING_GATES = 512, 3 * 10**6
"""The runs from each eight starts that show most of those registers to be only slow."""
SHAKING_ROWS = 24
"""The runs that spare most SAT questions. A counter that has run out acts within a few cycles."""
TRAP_STARTS = 64
"""The states that one job goes on from. Each takes a word of lanes."""
TRAP_WORDS = 1 << 22
"""Fewer starts fit into one job of a large design, since every cycle of every run is recorded."""
TRAP_JOBS = 2
"""In one round. The values that are seldom left come first, so later jobs find little."""
TRAP_SECONDS = 2.0
"""For the SAT questions of one job."""
TRAP_GATES = 8000
"""A job ends once its traps, times the design's gates, are more. Describing a trap is most of the work."""
TRAP_PROOFS = 1
"""The starts of a job that go to ABC, where induction fails. Most are only slow to move on."""
TRAP_PROOF_SECONDS = 0.5
"""For each of them. A proof that takes longer is mostly a timer that has yet to run out."""
TRAP_FAILURES = 3
"""Induction is tried on a value from so many starts, those first in which most is frozen."""
TRAP_EXCUSES = 2
"""A value that was held on purpose from so many starts is not looked at again in that job."""

# Certificates
CERTIFIED_RESET_STEPS = 8
"""So many cycles of the opening reset are described latch by latch. PDR must learn the later ones."""

# Goals
TOUR_ROWS = 4000
"""A test grows to so many steps before another is begun. Each costs its user a build."""
TOUR_CYCLES = 1 << 20
"""With its waits, a test may take so many cycles, which is some seconds in a simulator."""
TOUR_WORDS = 1 << 21
"""Values that one replay records. With a large memory, a whole run would take gigabytes."""
JOINED_TOURS = 4
"""A run is tried after so many of the tests. If it fails there, it needs what only power-up gives."""
LAST_ROWS = 8
"""Inputs that are tried for the cycle after a run, if its own last ones break an assumption there."""

# Differences
DIFFERENCE_CYCLES = 48
"""How long after an event its effect is awaited at the outputs: enough for a pipeline or a short frame."""
