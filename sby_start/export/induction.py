"""Which invariants k-induction can prove together.

A true invariant need not be inductive. Asserting one that is not would turn a proof that passes into
UNKNOWN, so such a helper does harm.
"""

from __future__ import annotations

from collections.abc import Sequence

from sby_start.ports import words_by_name
from sby_start.report.records import Finding
from start_engine.circuit.aig import Circuit
from start_engine.circuit.unroll import ONE, Unrolling
from start_engine.glucose import Glucose
from yosys_scripts.symbols import Symbols

_CONFLICTS_A_QUERY = 50_000


def inductive_subset(
    findings: Sequence[Finding], circuit: Circuit, symbols: Symbols, depth: int
) -> list[Finding]:
    """The most findings that hold in a step whenever they, and the design's asserts, held in `depth` before.

    Those that a counterexample breaks are dropped until there is none.
    """
    unrolling = _induction_step(circuit, symbols, depth)
    probes = {name: word.bits for name, word in words_by_name(symbols).items()}

    def holds(finding: Finding, frame: int) -> int:
        outside_all = ONE
        for cube in finding.cubes:
            inside = ONE
            for name, pattern in cube.items():
                for probe, value in zip(probes[name], reversed(pattern), strict=True):
                    if value != "-":
                        bit = unrolling.literal(circuit.outputs[probe] ^ (value == "0"), frame)
                        inside = unrolling.both(inside, bit)
            outside_all = unrolling.both(outside_all, -inside)
        return outside_all

    before = {each.id: [holds(each, frame) for frame in range(depth)] for each in findings}
    after = {each.id: holds(each, depth) for each in findings}
    with Glucose(bootstrap_with=unrolling.clauses) as solver:
        kept = _fixed_point(solver, before, after)
    return [finding for finding in findings if finding.id in kept]


def _induction_step(circuit: Circuit, symbols: Symbols, depth: int) -> Unrolling:
    unrolling = Unrolling(circuit, start=[None] * len(circuit.latches))
    unrolling.constrain(range(depth + 1))
    for frame in range(depth + 1):
        facts = [circuit.outputs[symbols.counted], *(bad ^ 1 for bad in circuit.bads if frame < depth)]
        unrolling.clauses += [(unrolling.literal(fact, frame),) for fact in facts]
    return unrolling


def _fixed_point(solver: Glucose, before: dict[str, list[int]], after: dict[str, int]) -> set[str]:
    """One query for each finding, since one for all would have nobody to blame when it runs out of budget."""
    kept = dict(after)
    size = None
    while size != len(kept):
        size = len(kept)
        for key, goal in list(kept.items()):
            if key not in kept:
                continue
            solver.conf_budget(_CONFLICTS_A_QUERY)
            answer = solver.solve_limited([*(fact for other in kept for fact in before[other]), -goal])
            if answer is not False:
                true = set(solver.get_model()) if answer else set()
                kept = {other: its for other, its in kept.items() if other != key and -its not in true}
    return set(kept)
