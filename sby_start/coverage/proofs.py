"""Proving that points are never counted, and getting an invariant that shows it.

Toggles are proved of a two-state simulator, in which an `x` that the source assigns is 0: no simulator
counts a change to or from `x`. An arm is proved for every value of each `x`.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial

from sby_start import budgets
from sby_start.coverage.targets import Bit, Counted, Target, claims_for
from sby_start.design.model import DesignModel
from start_engine.certify.claims import Never, never_counted
from start_engine.certify.guesses import equal_latches
from start_engine.certify.invariant import Knowledge, invariant_for
from start_engine.circuit.aig import FALSE, Circuit
from start_engine.cubes import Cube
from start_engine.goals.watching import Goal, watching
from start_engine.search.prover import Prover
from start_engine.system import System

_ABSURD = (FALSE,)


class Proofs:
    def __init__(
        self, design: DesignModel, hunt: Prover, targets: Sequence[Target], zeros: Sequence[int]
    ) -> None:
        self._design = design
        self._hunt = hunt
        self._zeros = zeros
        self._claims = {member: claims_for(design, member) for target in targets for member in target.members}
        goals = (Goal(claim) for claims in self._claims.values() for claim in claims)
        system, self._cubes = watching(design.system, goals, zeros)
        self.prover = hunt.beside(system, "coverage claims' ")
        self.invariants: dict[bool, dict[Never, None]] = {False: {_ABSURD: None}, True: {_ABSURD: None}}
        """Of the model, and of its two-state runs. Their clauses are about the saved model."""
        self._wanted: dict[bool, set[Never]] = {False: set(), True: set()}
        self._tried: set[tuple[bool, Never]] = set()

    async def persist(self, targets: Sequence[Target]) -> bool:
        """Make the next attempt, if one is left."""
        cubes = self._open(targets)
        self.prover.ledger.admit(cubes, "sweep")
        return await self.prover.persist(cubes)

    def is_unreachable(self, target: Target) -> bool:
        return bool(target.readings) and not target.unprovable and all(map(self.proof_of, target.members))

    def is_only_echoed(self, target: Target) -> bool:
        """Whether its own bit is proved never to toggle, though one that Verilator may count with it does."""
        is_plain = len(target.readings) == 2 and target.has_echoes
        return is_plain and all(map(self.proof_of, target.readings[0])) and self.is_refuted(target)

    def is_certified(self, target: Target) -> bool:
        return all(
            any(map(self._invariant(each).__contains__, self._claims[each])) for each in target.members
        )

    def is_refuted(self, target: Target) -> bool:
        """Whether no proof can come."""
        pool = self.prover.pool
        return any(
            all(pool.where(self._cube(claim)) for claim in self._claims[each]) for each in target.members
        )

    def proof_of(self, member: Counted) -> Never | None:
        for claim in self._claims[member]:
            is_enough = isinstance(member, Bit) or not self.reads_x(claim)
            if claim in self._invariant(member) or (is_enough and self._holds_in_two_states(claim)):
                return claim
        return None

    def rests_on_x(self, target: Target) -> bool:
        """Whether it is proved at least with each `x` at 0."""
        return all(any(map(self._holds_in_two_states, self._claims[each])) for each in target.members)

    def reads_x(self, claim: Never) -> bool:
        return not self._behind_x.isdisjoint(literal >> 1 for literal in claim)

    def words_for(self, member: Counted) -> str:
        return self._claims[member][self.proof_of(member) or _ABSURD]

    async def certify(self, targets: Sequence[Target], deadline: float) -> None:
        """For an arm that depends on an `x`, this is the proof too. No claim has two turns."""
        members = [member for target in targets if self.rests_on_x(target) for member in target.members]
        for two_state in (False, True):
            own = (member for member in members if self._is_two_state(member) == two_state)
            proved = (next(filter(self._holds_in_two_states, self._claims[member])) for member in own)
            claims = [claim for claim in dict.fromkeys(proved) if (two_state, claim) not in self._tried]
            self._wanted[two_state].update(claims)
            # PDR shares its time among the claims, and what it learns of a few mostly proves their like.
            for most, seconds in budgets.CERTIFYING_HOLES:
                left = [claim for claim in claims if claim not in self.invariants[two_state]]
                if left:
                    await self._find_invariant(left[:: -(-len(left) // most)], two_state, seconds, deadline)
            self._tried.update((two_state, claim) for claim in claims)

    def evidence(self) -> Iterator[tuple[str, Circuit, list[Never], list[Never]]]:
        """A name for each invariant, with its circuit, the claims that it proves, and its clauses."""
        for two_state, name in ((False, "coverage"), (True, "toggles")):
            invariant = self.invariants[two_state]
            claims = [claim for claim in invariant if claim in self._wanted[two_state] and claim != _ABSURD]
            if claims:
                system = self._two_state if two_state else self._design.system
                yield name, system.circuit, claims, list(invariant)

    async def _find_invariant(
        self, claims: list[Never], two_state: bool, seconds: float, deadline: float
    ) -> None:
        hunt, invariant = self._hunt, self.invariants[two_state]
        proved = [never_counted(hunt.system, cube) for cube in hunt.ledger.proved]
        proved += [goal.literals for goal, cube in self._cubes.items() if self.prover.ledger.is_lost(cube)]
        known = Knowledge([*invariant, *proved], equal_latches(self.prover.pool))
        seconds = min(seconds * self.prover.scale, 0.6 * (deadline - time.monotonic()))
        job = partial(invariant_for, self._two_state if two_state else hunt.system, claims, known, seconds)
        invariant |= dict.fromkeys(await self.prover.run("certificate", "A certificate", seconds, job) or [])

    def _is_two_state(self, member: Counted) -> bool:
        return isinstance(member, Bit) and bool(self._zeros)

    def _invariant(self, member: Counted) -> dict[Never, None]:
        return self.invariants[self._is_two_state(member)]

    def _holds_in_two_states(self, claim: Never) -> bool:
        cube = self._cube(claim)
        return self.prover.system.literal(cube[0]) == FALSE or self.prover.ledger.is_lost(cube)

    def _cube(self, claim: Never) -> Cube:
        return self._cubes[Goal(claim)]

    def _open(self, targets: Iterable[Target]) -> list[Cube]:
        members = (each for target in targets if not self.is_refuted(target) for each in target.members)
        unproved = (each for each in members if not any(map(self._holds_in_two_states, self._claims[each])))
        cubes = dict.fromkeys(self._cube(claim) for each in unproved for claim in self._claims[each])
        return [cube for cube in cubes if not self.prover.pool.where(cube)]

    @cached_property
    def _two_state(self) -> System:
        system = self._design.system
        return system.assuming((*system.circuit.constraints, *(2 * index + 3 for index in self._zeros)))

    @cached_property
    def _behind_x(self) -> set[int]:
        """The variables that an `x` bears on. Through an assumption, it bears on all."""
        circuit = self._design.system.circuit
        left, right = circuit.operands
        readers: list[list[int]] = [[] for _ in range(circuit.variables)]
        for gate in range(circuit.first_gate, circuit.variables) if self._zeros else ():
            readers[left[gate] >> 1].append(gate)
            readers[right[gate] >> 1].append(gate)
        for variable, latch in enumerate(circuit.latches, circuit.first_latch):
            readers[latch.next >> 1].append(variable)
        queue = [1 + index for index in self._zeros]
        seen = set(queue)
        for variable in queue:
            fresh = set(readers[variable]) - seen
            seen |= fresh
            queue += fresh
        is_assumed = any(constraint >> 1 in seen for constraint in circuit.constraints)
        return set(range(1, circuit.variables)) if is_assumed else seen
