"""The problem that partial quantifier elimination is posed on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

Clause = tuple[int, ...]

MOST_VARIABLES = 20_000_000


@dataclass(frozen=True)
class Formula:
    """∃X[F(X, Y)], with F in conjunctive normal form.

    A literal is a non-zero integer as in DIMACS, and the variables are 1 to `variables`.
    Those in `free` are Y, and all others are X.
    """

    clauses: Sequence[Sequence[int]]
    variables: int
    free: frozenset[int]
