"""Checks a certificate against its formula.

It uses no part of either strategy: no kernel, no gates, and a SAT solver that they do not use.
Each line makes one claim, which is put to that solver as it stands. docs/pqe.md gives the format.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from start_engine.pqe.formula import Clause, Formula

_HEADER = ["p", "pqe-certificate", "1"]
_NUMBER = re.compile(r"-?[1-9][0-9]{0,17}")
_TRUE = 1
_CONFLICTS_BETWEEN_SIGNALS = 20_000


class InvalidCertificate(Exception):
    """The certificate does not prove what it claims. The message names the line."""


@dataclass(frozen=True)
class Verified:
    """∃X[F] ≡ `clauses` ∧ ∃X[F without the clauses at the indexes `targets`]."""

    targets: tuple[int, ...]
    clauses: tuple[Clause, ...]


def verify(formula: Formula, certificate: Iterable[str], name: str = "certificate") -> Verified:
    """What the lines of a certificate prove, or `InvalidCertificate`. `name` is for its message."""
    rows = ((number, line.split()) for number, line in enumerate(certificate, 1))
    checker, has_header, place = None, False, 1
    try:
        for place, words in (row for row in rows if row[1] and row[1][0] != "c"):  # noqa: B007
            if not has_header:
                _require(words == _HEADER, f"expected '{' '.join(_HEADER)}'")
                has_header = True
                continue
            _require(len(words) > 1 and words[-1] == "0", "the line does not end with 0")
            if checker is None:
                _require(words[0] == "t", "expected the 't' line, which lists the targets")
                checker = _Checker(formula, [_number(word) - 1 for word in words[1:-1]])
            else:
                checker.step(words[0], words[1:-1])
        if checker is None:
            raise InvalidCertificate("the certificate ends before it lists its targets")
        return checker.finish()
    except InvalidCertificate as error:
        raise InvalidCertificate(f"{name}:{place}: {error}") from None


class _Checker:
    """Literals are renumbered for the solver, where variable 1 is true."""

    def __init__(self, formula: Formula, targets: list[int]) -> None:
        from pysat.solvers import Cadical153  # Slow to import, and most users of the package never verify.

        _require(
            all(0 <= target < len(formula.clauses) for target in targets), "no such clause in the formula"
        )
        _require(len(set(targets)) == len(targets), "a target is listed twice")
        self._formula, self._targets = formula, targets
        self._solver = Cadical153([[_TRUE]])
        self._last = _TRUE
        self._renumbered: defaultdict[int, int] = defaultdict(self._fresh)
        self._clauses = [[self._renumber(literal) for literal in clause] for clause in formula.clauses]
        self._clauses_with: defaultdict[int, set[int]] = defaultdict(set)
        self._definitions: set[frozenset[int]] = set()
        self._solution: dict[Clause, None] = {}
        self._done = 0

        # Switch i turns on targets i and later: the formula as it is once the earlier ones are out.
        self._switches = [self._fresh() for _ in range(len(targets) + 1)]
        switch_of = dict(zip(targets, self._switches, strict=False))
        for switch, following in zip(self._switches, self._switches[1:], strict=False):
            self._solver.add_clause([-switch, following])
        for index, clause in enumerate(self._clauses):
            self._solver.add_clause([-switch_of[index], *clause] if index in switch_of else clause)
            for literal in clause:
                self._clauses_with[abs(literal)].add(index)
        self._begin_target()

    def step(self, kind: str, words: list[str]) -> None:
        steps = {"h": self._free_clause, "d": self._definition, "w": self._witness, "r": self._redundant}
        _require(kind in steps, f"expected a line of kind {', '.join(steps)}, not {kind[:20]!r}")
        _require(self._done < len(self._targets), "every target is already out")
        steps[kind](words)

    def finish(self) -> Verified:
        left = len(self._targets) - self._done
        _require(not left, f"the certificate is partial: {left} of its targets are not shown redundant")
        return Verified(tuple(self._targets), tuple(self._solution))

    def _begin_target(self) -> None:
        """`_uncovered` turns on the other clauses, the target's negation, and the negation of each guard."""
        self._uncovered = self._fresh()
        if self._done < len(self._targets):
            self._solver.add_clause([-self._uncovered, self._switches[self._done + 1]])
            for literal in self._clauses[self._targets[self._done]]:
                self._solver.add_clause([-self._uncovered, -literal])

    def _free_clause(self, words: list[str]) -> None:
        clause = tuple(sorted(set(map(_number, words)), key=abs))
        _require(
            self._formula.free.issuperset(map(abs, clause)), "the clause has a variable that is not free"
        )
        literals = [self._renumber(literal) for literal in clause]
        _require(
            self._implies([self._switches[self._done]], literals), "the formula does not imply the clause"
        )
        self._solver.add_clause(literals)
        self._solution[clause] = None

    def _definition(self, words: list[str]) -> None:
        _require(len(words) == 4, "a definition is a variable and three operands")
        variable, (select, high, low) = _number(words[0]), map(self._operand, words[1:])
        is_new = variable > self._formula.variables and variable not in self._renumbered
        _require(is_new, f"variable {variable} is not new")
        output = self._renumber(variable)
        for case, branch in ((select, high), (-select, low)):
            for clause in ([-case, -branch, output], [-case, branch, -output]):
                self._solver.add_clause(clause)
                self._definitions.add(frozenset(clause) - {-_TRUE})

    def _witness(self, words: list[str]) -> None:
        _require(words.count("0") == 1, "a witness is a guard, 0, and pairs of a variable and its value")
        split = words.index("0")
        guard = [self._operand(word) for word in words[:split]]
        image = self._substitution(words[split + 1 :])
        touched = {self._targets[self._done]}.union(*(self._clauses_with[abs(literal)] for literal in image))
        applies = self._fresh()
        for literal in (self._uncovered, *guard):
            self._solver.add_clause([-applies, literal])
        for index in sorted(touched):
            clause = frozenset(image.get(literal, literal) for literal in self._clauses[index]) - {-_TRUE}
            if _TRUE not in clause and clause not in self._definitions:
                _require(self._implies([applies], clause), f"the witness can falsify clause {index + 1}")
        self._solver.add_clause([-applies])
        self._solver.add_clause([-self._uncovered, *(-literal for literal in guard)])

    def _substitution(self, words: list[str]) -> dict[int, int]:
        _require(len(words) % 2 == 0, "the last variable of the witness has no value")
        image: dict[int, int] = {}
        for variable, value in zip(map(_number, words[::2]), map(self._operand, words[1::2]), strict=True):
            _require(0 < variable <= self._formula.variables, f"{variable} is not a variable of the formula")
            _require(variable not in self._formula.free, f"the witness changes the free variable {variable}")
            literal = self._renumber(variable)
            _require(literal not in image, f"the witness sets variable {variable} twice")
            image[literal], image[-literal] = value, -value
        return image

    def _redundant(self, words: list[str]) -> None:
        target = self._targets[self._done]
        _require(words == [str(target + 1)], f"the current target is clause {target + 1}")
        _require(self._implies([self._uncovered], ()), f"clause {target + 1} is not yet redundant")
        self._solver.add_clause([-self._uncovered])
        self._solver.add_clause([-self._switches[self._done]])
        for literal in self._clauses[target]:
            self._clauses_with[abs(literal)].discard(target)
        self._done += 1
        self._begin_target()

    def _implies(self, premises: Sequence[int], clause: Iterable[int]) -> bool:
        assumptions, answer = [*premises, *(-literal for literal in clause)], None
        while answer is None:
            self._solver.conf_budget(_CONFLICTS_BETWEEN_SIGNALS)
            answer = self._solver.solve_limited(assumptions)
        return not answer

    def _operand(self, word: str) -> int:
        if word in ("T", "F"):
            return _TRUE if word == "T" else -_TRUE
        literal = _number(word)
        is_known = abs(literal) <= self._formula.variables or abs(literal) in self._renumbered
        _require(is_known, f"variable {abs(literal)} is not defined")
        return self._renumber(literal)

    def _renumber(self, literal: int) -> int:
        return self._renumbered[literal] if literal > 0 else -self._renumbered[-literal]

    def _fresh(self) -> int:
        self._last += 1
        return self._last


def _number(word: str) -> int:
    _require(_NUMBER.fullmatch(word) is not None, f"expected a non-zero number, not {word[:20]!r}")
    return int(word)


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InvalidCertificate(message)
