"""An inductive invariant for claims that are known to be true, by the cheapest means that gives one."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from start_engine.certify.claims import Never
from start_engine.certify.guesses import Classes, during_reset, equalities
from start_engine.certify.induction import Induction
from start_engine.certify.pdr import learnt
from start_engine.system import System


class Knowledge(NamedTuple):
    """What the search has learnt. None of it is relied on."""

    proved: Sequence[Never] = ()
    classes: Classes = ()


def invariant_for(system: System, claims: Sequence[Never], known: Knowledge, seconds: float) -> list[Never]:
    """It has in it each claim that it proves."""
    return _Certifier(system, claims, known, seconds).run()


class _Certifier:
    def __init__(self, system: System, claims: Sequence[Never], known: Knowledge, seconds: float) -> None:
        self._system = system
        self._claims = list(dict.fromkeys(claims))
        self._known = known
        self._deadline = time.thread_time() + seconds
        self._induction = Induction(system.circuit)
        self._guesses = list(self._claims)

    def run(self) -> list[Never]:
        induction = self._induction
        induction.extend(self._guesses, self._deadline)
        steps: tuple[Callable[[list[Never]], list[Never]], ...] = (
            self._lemmas,
            self._equalities,
            lambda left: self._by_pdr(left, self._datapath_beside(left), 0.4),
            lambda left: self._by_pdr(left, self._storage_beside(left), 0.8),
        )
        for more_guesses in steps:
            left = [claim for claim in self._claims if claim not in induction.held]
            if left and time.thread_time() < self._deadline and (new := more_guesses(left)):
                self._guesses += new
                induction.extend(self._guesses, self._deadline)
        return induction.support(filter(induction.held.__contains__, self._claims), self._deadline)

    def _lemmas(self, claims: list[Never]) -> list[Never]:
        cone = self._cone(claims)
        inside = (lemma for lemma in self._known.proved if all(literal >> 1 in cone for literal in lemma))
        return [*during_reset(self._system, cone), *inside]

    def _equalities(self, claims: list[Never]) -> list[Never]:
        return list(equalities(self._known.classes, self._system.counted, self._cone(claims)))

    def _by_pdr(self, claims: list[Never], cut: frozenset[int], share: float) -> list[Never]:
        began, seconds = time.monotonic(), share * (self._deadline - time.thread_time())
        clauses = learnt(self._system.circuit, claims, self._induction.held, cut, seconds)
        self._deadline -= min(time.monotonic() - began, seconds)  # ABC's time is not on this thread's clock.
        return clauses

    def _cone(self, claims: list[Never]) -> set[int]:
        circuit, cut = self._system.circuit, self._storage_beside(claims)
        roots = [
            *(literal for claim in claims for literal in claim),
            self._system.counted,
            *circuit.constraints,
        ]
        return circuit.cone(roots, across_latches=True, cut=cut) - cut

    def _storage_beside(self, claims: list[Never]) -> frozenset[int]:
        return self._system.storage - {literal >> 1 for claim in claims for literal in claim}

    def _datapath_beside(self, claims: list[Never]) -> frozenset[int]:
        system = self._system
        states = set(system.state).intersection(
            x ^ sign for claim in claims for x in claim for sign in (0, 1)
        )
        spoken_of = system.circuit.cone(states, across_latches=False)
        return frozenset().union(*(word for word in system.datapath if word.isdisjoint(spoken_of)))
