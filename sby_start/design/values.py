"""A set of one register's values."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

Interval = tuple[int, int]
_MOST_INTERVALS = 40


class Values:
    """Given as patterns of `0`, `1` and `-`, most significant bit first. All have one width."""

    def __init__(self, patterns: Iterable[str]) -> None:
        self.patterns = tuple(patterns)
        self.width = len(self.patterns[0])

    @cached_property
    def inside(self) -> list[Interval] | None:
        """The set as ascending intervals, or None if it takes too many."""
        intervals: list[Interval] = []
        pending = [(0, 0, [pattern.rstrip("-") for pattern in self.patterns])]
        while pending:
            prefix, length, live = pending.pop()
            if any(len(pattern) <= length for pattern in live):
                low, high = prefix << self.width - length, (prefix + 1 << self.width - length) - 1
                if intervals and intervals[-1][1] == low - 1:
                    low = intervals.pop()[0]
                intervals.append((low, high))
                if len(intervals) > _MOST_INTERVALS:
                    return None
            elif live:
                for digit, other in ((1, "0"), (0, "1")):
                    pending.append((2 * prefix + digit, length + 1, [p for p in live if p[length] != other]))
        return intervals

    @cached_property
    def outside(self) -> list[Interval] | None:
        if self.inside is None:
            return None
        edges = [-1, *(edge for interval in self.inside for edge in interval), 1 << self.width]
        return [(a + 1, b - 1) for a, b in zip(edges[::2], edges[1::2], strict=True) if a + 1 < b]

    @cached_property
    def others(self) -> list[int] | None:
        """The values that are not in the set, if they are few."""
        if self.outside is None or sum(high - low + 1 for low, high in self.outside) > _MOST_INTERVALS:
            return None
        return [value for low, high in self.outside for value in range(low, high + 1)]

    @property
    def peak(self) -> int | None:
        """The last value before the set, if that is all the values from some point up."""
        if self.outside and len(self.outside) == 1 and self.outside[0][0] == 0:
            return self.outside[0][1]
        return None

    @property
    def share(self) -> float:
        """Roughly what part of all values the set holds."""
        if self.inside is not None:
            return float(sum(high - low + 1 for low, high in self.inside) / (1 << self.width))
        return min(1.0, sum(0.5 ** (self.width - pattern.count("-")) for pattern in self.patterns))

    @cached_property
    def whole_bits(self) -> dict[int, str]:
        """The places, counted from the least significant, where one digit alone puts a value in the set."""
        single = (pattern for pattern in self.patterns if pattern.count("-") == self.width - 1)
        return {self.width - len(pattern.rstrip("-")): pattern.strip("-") for pattern in single}

    @property
    def leaves_one_hot(self) -> bool:
        """Whether just the values with one bit set are left, and perhaps zero."""
        left = self.others
        return left is not None and [v for v in left if v] == [1 << place for place in range(self.width)]

    def __contains__(self, value: int) -> bool:
        return any(value & given == ones for given, ones in self._masks)

    @cached_property
    def _masks(self) -> list[tuple[int, int]]:
        """For each pattern, the bits that it gives, and those of them that are 1."""
        return [
            (int(pattern.replace("0", "1").replace("-", "0"), 2), int(pattern.replace("-", "0"), 2))
            for pattern in self.patterns
        ]
