"""The arms of a model, gathered by the statement that instances and loops have made copies of."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache

from sby_start.design.model import DesignModel
from sby_start.kinds.fact import digest, numbered


@dataclass(frozen=True)
class Statement:
    """An arm as the source has it."""

    id: str
    role: str
    """What it does and where it comes among those that do the same. It leaves out the condition."""
    copies: tuple[int, ...]


@lru_cache(maxsize=2)  # A design and its reference.
def statements(design: DesignModel) -> list[Statement]:
    arms = design.symbols.branches
    copies: defaultdict[tuple[object, ...], list[int]] = defaultdict(list)
    for index, arm in enumerate(arms):
        nesting = sum(arms[outer].source == arm.source for outer in design.arms_around(index))
        copies[arm.source, nesting, arm.form, arm.default, arm.text, arm.condition].append(index)
    firsts = [arms[each[0]] for each in copies.values()]
    roles = [f"{arm.text} {sorted(arm.steers)}" for arm in firsts]
    names = numbered(
        f"branch {arm.form} {arm.condition} {role}" for arm, role in zip(firsts, roles, strict=True)
    )
    totals = Counter(roles)
    places = [f"{place} of {totals[role]}" for place, role in zip(numbered(roles), roles, strict=True)]
    return list(map(Statement, map(digest, names), places, map(tuple, copies.values())))
