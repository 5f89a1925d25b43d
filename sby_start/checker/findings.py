"""What must be shown of a finding of each kind."""

from __future__ import annotations

from itertools import chain, repeat

from sby_start.checker.certificate import Claim, Invariant, Run
from sby_start.checker.meaning import Json, Meaning, cited
from sby_start.checker.queries import Clause, Cycles, Rejected, proved_invariant, units

_OF_ONE_RUN = "after one of the runs to"
"""Without these words, a trap is said of all states in its `after`."""


class FindingChecker:
    def __init__(self, meaning: Meaning, invariant: Invariant) -> None:
        self._meaning = meaning
        self._netlist = meaning.netlist
        self._always = proved_invariant(self._netlist, _clauses(invariant), units(meaning.power_up))

    def check(self, finding: Json, claim: Claim) -> None:
        checks = {
            "state": self._values,
            "output": self._values,
            "branch": self._arms,
            "overflow": self._overflow,
            "trap": self._trap,
        }
        checks[finding["kind"]](finding, claim)
        _require(finding["never"] == claim.never, f"it was certified as {claim.never!r}")

    def _values(self, finding: Json, _claim: Claim) -> None:
        _require(finding["cubes"], "it has no cubes")
        for cube in finding["cubes"]:
            inside = [self._meaning.counted, *self._meaning.literals(cube, finding["kind"])]
            _require(not self._always.allow(inside), f"the invariant does not exclude {cube}")

    def _arms(self, finding: Json, claim: Claim) -> None:
        arms, copies = self._meaning.symbols["branches"], self._meaning.copies_of(claim.copies[0])
        listed = set(claim.copies).intersection(copies)
        _require(cited(arms[copies[0]]) in finding["source"], "its arm is on another line")
        some = f" (in {len(listed)} of its {len(copies)} copies)"
        _require(len(listed) == len(copies) or finding["never"].endswith(some), "not every copy is listed")
        for arm in listed:
            taken = self._netlist.outputs[arms[arm]["taken"]]
            _require(not self._always.allow([taken]), "the invariant does not exclude its arm")

    def _overflow(self, finding: Json, claim: Claim) -> None:
        overflow = self._meaning.symbols["overflows"][claim.copies[0]]
        is_the_same = overflow["never"] == finding["never"] and cited(overflow) in finding["source"]
        _require(is_the_same, "its overflow is another")
        last = self._last_cycle(claim.run)
        happens = last and last[self._meaning.counted] and last[self._netlist.outputs[overflow["happens"]]]
        _require(happens, "its run does not end in the overflow")

    def _trap(self, finding: Json, claim: Claim) -> None:
        meaning, netlist = self._meaning, self._netlist
        running, after = meaning.running(), meaning.literals(finding["after"])
        stuck, clauses = meaning.literals(claim.stuck or {}), _clauses(claim.invariant or Invariant())
        _require(stuck and list(claim.stuck or ()) == list(finding["after"])[:1], "another register is stuck")
        start = units(self._latches_after(claim.run))
        entry = Cycles(netlist, 1, running)
        entry.assume(start)
        _require(entry.allow(after), "its run does not end in the trap")
        trapped = proved_invariant(netlist, clauses, start, running)
        _require(not any(trapped.allow([literal ^ 1]) for literal in stuck), "its invariant has a way out")
        if _OF_ONE_RUN not in finding["never"]:
            Cycles(netlist, 1, [*running, *after]).require(clauses, 0, "does not hold of the whole trap")

    def _latches_after(self, run: Run | None) -> dict[int, bool]:
        last, following = self._last_cycle(run), self._netlist.following
        return {latch: last[literal] for latch, literal in following.items()} if last else self._start(run)

    def _start(self, run: Run | None) -> dict[int, bool]:
        latches = dict(zip(self._netlist.following, _bits(run.start if run else ""), strict=True))
        _require(self._meaning.power_up.items() <= latches.items(), "its run does not start at power-up")
        return latches

    def _last_cycle(self, run: Run | None) -> list[bool]:
        """The value of each literal there. It is empty if the run is."""
        rows = chain.from_iterable(
            repeat(_bits(inputs), cycles) for inputs, cycles in (run.rows if run else ())
        )
        values: list[bool] = []
        for values in self._netlist.simulate(list(self._start(run).values()), rows):
            _require(all(values[each] for each in self._netlist.constraints), "its run breaks an assumption")
        return values


def _clauses(invariant: Invariant) -> tuple[Clause, ...]:
    count = len(invariant.clauses)
    _require(count == invariant.count, f"the invariant has {count} of its {invariant.count} clauses")
    return invariant.clauses


def _bits(digits: str) -> list[bool]:
    return [digit == "1" for digit in digits]


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)
