"""What a strategy hands back."""

from __future__ import annotations

from dataclasses import dataclass

from start_engine.pqe.formula import Clause


@dataclass(frozen=True)
class Solution:
    """Free clauses H that F implies. If `solved`, ∃X[F] ≡ H ∧ ∃X[F without the targets]."""

    clauses: tuple[Clause, ...]
    solved: bool
    points: tuple[tuple[int, ...] | None, ...]
    """For each clause, the full assignment to Y that it was derived to exclude, where one is known."""
