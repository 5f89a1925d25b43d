"""Which arm or block a line or branch point counts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from sby_start.coverage.points import Point
from sby_start.coverage.targets import Target
from yosys_scripts.sites import Form, Instance, Site

FORMS: dict[str, Form] = {
    "block": "block",
    "if": "if",
    "elsif": "if",
    "else": "else",
    "case": "case",
    "cond_then": "cond_then",
    "cond_else": "cond_else",
}
"""By the point's name."""


class Arms:
    def __init__(self, sites: Sequence[Site]) -> None:
        self._by_line: defaultdict[tuple[str, str, int, Form], list[Site]] = defaultdict(list)
        for site in sites:
            for line in range(site.start[0], site.end[0] + 1):
                self._by_line[site.instance, site.file, line, site.form].append(site)

    def read(self, target: Target, groups: list[list[Instance]], neighbours: int, line: int) -> None:
        """`neighbours` counts its line's points of its form. The model has that code on `line`."""
        form = FORMS[target.point.name]
        found = [
            [site for instance in group for site in self._by_line[instance.path, target.file, line, form]]
            for group in groups
        ]
        sites = [site for each in found for site in each]
        places = sorted({site.start for site in sites})
        if exact := _at_its_column(target.point, sites):
            places = [exact.start]
        elif neighbours > len(places) > 0:
            target.unmatched = "its line has more such points than the model has arms there"
            return
        target.place = places[0] if len(places) == 1 else None
        readings = (tuple(site for site in each if site.start == place) for each in found for place in places)
        target.readings = tuple(filter(None, readings))


def _at_its_column(point: Point, sites: Sequence[Site]) -> Site | None:
    """The innermost. Verilator puts the second arm of two at the first, one column on."""
    if not all(site.has_columns for site in sites):
        return None
    position = point.line, point.column - point.name.endswith("else")
    around = [site for site in sites if site.start <= position <= site.end]
    return max(around, key=lambda site: site.start, default=None)
