"""QDIMACS files in, DIMACS solutions out.

The prefix is one block of existential variables, X. Every other variable is free.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NoReturn

from start_engine.errors import InputError
from start_engine.pqe.formula import MOST_VARIABLES, Clause, Formula
from start_engine.pqe.solution import Solution
from start_engine.text import decode, read_bytes

# `int` alone would also take "1_000" and the digits of other scripts.
_NUMBER = re.compile(r"[-+]?[0-9]{1,18}")
_RANGE = re.compile(r"\s*([0-9]{1,18})(?:\s*-\s*([0-9]{1,18}))?\s*")
_PLAIN_NUMBERS = re.compile(r"[-+0-9 \t]*")
_HEADER = re.compile(r"^\s*p\s+cnf\s+([0-9]{1,18})\s", re.MULTILINE)
_NEAR_THE_TOP = 1 << 20


def read_qdimacs(path: Path | str) -> Formula:
    """The formula in a file, or an `InputError` that names the line at fault."""
    return _Parser(str(path)).parse(decode(read_bytes(Path(path))))


def read_variable_count(path: Path) -> int:
    """The count in the header, without reading on. It is 0 if there is no header near the top."""
    if not path.is_file():  # A pipe cannot be read again.
        return 0
    with path.open("rb") as file:
        header = _HEADER.search(decode(file.read(_NEAR_THE_TOP)))
    return int(header[1]) if header else 0


def read_problem(path: Path, numbers: str) -> tuple[Formula, list[int]]:
    """A formula, and the indexes of the clauses that a list such as "1,4-6" counts from 1."""
    parser = _Parser(str(path))
    formula = parser.parse(decode(read_bytes(path)))
    count = len(formula.clauses)
    if numbers.strip() == "all":
        return formula, list(range(count))
    place = f"{path}:{parser.header_line} declares {count} clauses, counted from 1"
    targets: list[int] = []
    for item in numbers.split(","):
        if not (match := _RANGE.fullmatch(item)):
            raise InputError(f"{item[:40]!r} is not a clause number or a range such as 4-6; {place}")
        first, last = int(match[1]), int(match[2] or match[1])
        if first > last:
            raise InputError(f"the range {first}-{last} runs backwards, write {last}-{first}; {place}")
        if first < 1 or last > count:
            raise InputError(f"there is no clause {first if first < 1 else last}: {place}")
        targets += range(first - 1, last)
    return formula, targets


def dimacs_lines(solution: Solution, variables: int) -> Iterator[str]:
    yield f"c status {'solved' if solution.solved else 'partial'}"
    yield f"p cnf {variables} {len(solution.clauses)}"
    for clause in solution.clauses:
        yield " ".join(map(str, (*clause, 0)))


class _Parser:
    def __init__(self, name: str) -> None:
        self._name = name
        self._line = 1
        self.header_line = 0
        self._variables = 0
        self._promised = 0
        self._quantified: set[int] = set()
        self._clauses: list[Clause] = []
        self._unfinished: list[int] = []

    def parse(self, text: str) -> Formula:
        for number, raw in enumerate(text.split("\n"), 1):
            # DOS editors end a file with Ctrl-Z, and joining files leaves byte-order marks inside.
            line = raw.strip().strip("\x1a\ufeff")
            if not line or line[0] == "c":
                continue
            if line == "%":  # SATLIB's end mark.
                break
            self._line = number
            self._read_line(line)
        self._check_end()
        used = set(map(abs, chain.from_iterable(self._clauses)))
        return Formula(self._clauses, self._variables, frozenset(used - self._quantified))

    def _read_line(self, line: str) -> None:
        if not self.header_line:
            self._read_header(line)
        elif line[0] == "e":
            self._read_quantifier(line[1:])
        elif line[0] == "a":
            self._fail("universal quantifiers are not supported; leave the free variables out of the prefix")
        elif line[0] == "p":
            self._fail(f"a second header; keep only the one on line {self.header_line}")
        else:
            self._read_literals(self._numbers(line))

    def _read_header(self, line: str) -> None:
        words = line.split()
        if len(words) != 4 or words[:2] != ["p", "cnf"]:
            self._fail(f"expected the header 'p cnf VARIABLES CLAUSES', not {line[:40]!r}")
        variables, self._promised = map(self._number, words[2:])
        if min(variables, self._promised) < 0:
            self._fail("the counts in the header cannot be negative")
        if variables > MOST_VARIABLES:
            self._fail(
                f"{variables:,} variables are more than the limit of {MOST_VARIABLES:,}; renumber them"
            )
        self.header_line, self._variables = self._line, variables

    def _read_quantifier(self, rest: str) -> None:
        if self._clauses or self._unfinished:
            self._fail("an 'e' line after the first clause; move it to just below the header")
        *variables, end = self._numbers(rest) or [1]
        if end != 0:
            self._fail("the 'e' line does not end with 0; add it")
        for variable in variables:
            if variable <= 0:
                self._fail(f"the 'e' line lists {variable}; list positive numbers, then one 0")
            if variable in self._quantified:
                self._fail(f"variable {variable} is quantified twice; list it once")
            self._quantified.add(variable)

    def _read_literals(self, numbers: list[int]) -> None:
        """A clause may run over several lines, and a line may hold several."""
        for number in numbers:
            if number:
                self._unfinished.append(number)
                continue
            if len(self._clauses) == self._promised:
                self._fail(
                    f"more than the {self._promised} clauses that the header promises; correct its count"
                )
            self._clauses.append(tuple(self._unfinished))
            self._unfinished.clear()

    def _numbers(self, text: str) -> list[int]:
        try:
            numbers = list(map(int if _PLAIN_NUMBERS.fullmatch(text) else self._number, text.split()))
        except ValueError:
            numbers = list(map(self._number, text.split()))
        if numbers and (largest := max(max(numbers), -min(numbers))) > self._variables:
            self._fail(
                f"variable {largest} is above the header's count of {self._variables}; correct one of them"
            )
        return numbers

    def _number(self, word: str) -> int:
        if not _NUMBER.fullmatch(word):
            self._fail(f"expected a whole number of up to 18 digits, not {word[:40]!r}")
        return int(word)

    def _check_end(self) -> None:
        if not self.header_line:
            self._fail("the file has no header; begin it with 'p cnf VARIABLES CLAUSES'")
        if self._unfinished:
            self._fail("the last clause does not end with 0; add it, or check whether the file is cut off")
        if len(self._clauses) < self._promised:
            self._line = self.header_line
            self._fail(
                f"the header promises {self._promised} clauses and the file has {len(self._clauses)};"
                " correct the count, or check whether the file is cut off"
            )

    def _fail(self, message: str) -> NoReturn:
        raise InputError(f"{self._name}:{self._line}: {message}")
