"""The three kinds of SAT query that an inductive invariant must pass."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from pysat.solvers import Cadical195

from sby_start.checker.netlist import Netlist

Clause = Sequence[int]


class Rejected(Exception):
    """The certificate does not prove what the report says."""


class Cycles:
    """Some cycles in a row, from any state, with the constraints and the `given` literals true in each."""

    def __init__(self, netlist: Netlist, count: int, given: Sequence[int] = ()) -> None:
        self._netlist = netlist
        self._solver = Cadical195()
        self._defined: set[tuple[int, int]] = set()
        for cycle in range(count):
            self.assume(([literal] for literal in (*netlist.constraints, *given)), cycle)

    def assume(self, clauses: Iterable[Clause], cycle: int = 0) -> None:
        for clause in clauses:
            self._solver.add_clause([self._literal(literal, cycle) for literal in clause])

    def allow(self, literals: Iterable[int], cycle: int = 0) -> bool:
        """Whether the literals can all be true."""
        return bool(self._solver.solve([self._literal(literal, cycle) for literal in literals]))

    def require(self, clauses: Sequence[Clause], cycle: int, failure: str) -> None:
        for number, clause in enumerate(clauses, 1):
            if self.allow((literal ^ 1 for literal in clause), cycle):
                raise Rejected(f"clause {number} {failure}")

    def _literal(self, literal: int, cycle: int) -> int:
        netlist, add = self._netlist, self._solver.add_clause
        if not 0 <= literal < 2 * netlist.variables:
            raise Rejected(f"the model has no literal {literal}")
        pending = [(literal >> 1, cycle)]
        while pending:
            variable, time = node = pending.pop()
            if node in self._defined:
                continue
            self._defined.add(node)
            own = self._number(2 * variable, time)
            if variable == 0:
                add([-own])
            elif variable in netlist.gates:
                left, right = (self._number(operand, time) for operand in netlist.gates[variable])
                self._solver.append_formula([[-own, left], [-own, right], [own, -left, -right]])
                pending += ((operand >> 1, time) for operand in netlist.gates[variable])
            elif variable in netlist.following and time:
                before = self._number(netlist.following[variable], time - 1)
                self._solver.append_formula([[-own, before], [own, -before]])
                pending.append((netlist.following[variable] >> 1, time - 1))
        return self._number(literal, cycle)

    def _number(self, literal: int, cycle: int) -> int:
        variable = 1 + cycle * self._netlist.variables + (literal >> 1)
        return -variable if literal & 1 else variable


def units(latches: Mapping[int, bool]) -> list[Clause]:
    return [[2 * variable + (not value)] for variable, value in latches.items()]


def proved_invariant(
    netlist: Netlist, clauses: Sequence[Clause], start: Sequence[Clause], given: Sequence[int] = ()
) -> Cycles:
    """One cycle in which the clauses hold, once they are shown to hold at the `start` and for ever after."""
    first, step, always = Cycles(netlist, 1, given), Cycles(netlist, 2, given), Cycles(netlist, 1, given)
    first.assume(start)
    first.require(clauses, 0, "does not hold at the start")
    step.assume(clauses)
    step.require(clauses, 1, "is not kept from one cycle to the next")
    always.assume(clauses)
    return always
