"""How much effort judging may spend, and why. The search's own budgets are in `start_engine.budgets`."""

QUESTION_SECONDS = 2.0
"""For one SAT job about the findings. Several must fit into the 7 s that are kept for explaining."""
MOST_RELATED = 300
"""So many of the leading facts are related to each other, and to the assumptions. Nobody reads further."""
MOST_LITERALS = 20_000
"""In the cubes of one question. Encoding more would take the whole of its time."""
MOST_BLAMED_ASSUMPTIONS = 8
"""Each assumption that is tried alone costs a call to ABC."""
EXPLAINED = 25
"""So many of the leading findings have their guards traced, a job each. Unwanted ones always do."""
EXPLAINED_LOW = 4
"""The same for those that rank low, in a hunt that ends once it has settled."""
TESTED = 100
"""So many have a testbench, which costs a replay and three files. Unwanted ones always do."""
MOST_GUARDS = 300
"""The steadiest guards that are inverted in the search for a near miss. Each adds gates to every frame."""
KNOWN_WAYS = 12
"""Runs of the reference that are tried, in case the shortest relies on undefined values."""
SHORT_RUN = 200
"""Cycles. A test that only comes close is worth no more of a reader's time."""
LONGEST_NEAR_MISS = 10_000
"""Rows. Replaying a longer run would take the time of the other tests."""
QUIETING_STEPS = 5 * 10**7
"""Gates that are simulated to put one test's idle inputs to rest. Each takes some 2 ns."""
QUIETING_SECONDS = 1.5
"""For all tests together, and at most a third of the time that is left to write them. The first go first."""
REFERENCE_WAITS = 0.3
"""The share of the time after which the search for the reference's states starts, settled or not."""
COMPARED_WAYS = 3
"""Runs to an event after which the outputs of the two designs are compared."""
SIGNALS_SHARE, TRAPS_SHARE = 0.5, 0.4
"""Of the workers' time, where the sweep of the registers has 2. Its proofs are the lemmas of all others."""
CERTIFYING = ((2.0, 0.25), (0.25, 0.08))
"""For the findings that are shown, and for the rest: the least seconds, and the share of the search's."""
CHECKED_GATES = 5 * 10**7
"""In all cycles of a run that is certified. The checker simulates some 10 million a second."""
COVERAGE_SHARES = 4.0, 1.5
"""Of the workers' time, for each line of work on coverage holes: while it is cheap, and then."""
COVERAGE_SEARCH = 0.9
"""Of the search's time. The rest is for the last tests and certificates."""
COVERAGE_EXPLORING = 0.3, 0.1
"""Of a hunt's usual simulation, for tests and against claims. What that misses mostly needs ABC."""
NEARBY_SECONDS = 1.7
"""For each round of bounded model checking on the holes. ABC counts whole seconds, and gets 60% of this."""
CERTIFYING_HOLES = ((10**6, 0.5), (2, 2.0), (10**6, 2.0))
"""Each try at an invariant about holes: the most claims that it takes, and its seconds in a small design."""
TOURED_GOALS, TOURED_WAYS = 48, 4
"""The goals of one job, whose runs hit many others on the way, and the runs that are tried for each."""
TOURED_GATES = 10**9
"""A job takes no more goals once their runs have so many gates in all cycles. It would not get to them."""
TOUR_SECONDS = 1.5
"""For that job. Its tests are kept even if time ends during the next."""
MOST_MACHINES = 24
"""So many state machines are drawn, those nearest the top first. More would crowd the page."""
MACHINE_RUNS, MACHINE_CYCLES = 1024, 16
"""The runs that show the arcs of all machines. They start where a state is about to be left, so are short."""
