"""Where the design is in a testbench, and which of its instances a point stands for.

Verilator adds up the instances that share a module and its parameters. It names them by what their paths
begin and end with, around one `*`.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from sby_start.coverage.parameters import disagreement
from sby_start.coverage.points import CoverageFile, Point
from start_engine.errors import InputError
from yosys_scripts.design import listed
from yosys_scripts.sites import Instance
from yosys_scripts.verilog import without_unnamed_blocks

SAME_SETTINGS = "hunt with the sources, --top, -P and -D of the simulation, or simulate again"


class Hierarchy:
    def __init__(self, file: CoverageFile, instances: Sequence[Instance]) -> None:
        self._top = instances[0]
        self._by_module: defaultdict[str, list[Instance]] = defaultdict(list)
        for instance in instances:
            self._by_module[instance.module].append(instance)
        self.module_of = cache(self._module_of)
        self._groups: dict[tuple[str, str], list[list[Instance]]] = {}
        self.scopes = self._find_scopes(file)
        """Of the design's top. There are several if the file has been merged from several testbenches."""

    def below_top(self, point: Point) -> str | None:
        """A point's hierarchy from there, or None if it is the testbench's. With `*` it may be both."""
        module = self.module_of(point.module)
        if module is None:
            return None
        if self._by_module[module][0].path.endswith("::"):
            return "*"
        for scope in self.scopes:
            if point.hierarchy == scope or point.hierarchy.startswith(f"{scope}."):
                return point.hierarchy[len(scope) + 1 :]
        head, star, _ = point.hierarchy.partition("*")
        return "*" if star and any(scope.startswith(head) for scope in self.scopes) else None

    def is_shared(self, point: Point) -> bool:
        """Whether a point may count the testbench's own instances too."""
        head, star, _ = point.hierarchy.partition("*")
        is_inside = (head.startswith(f"{scope}.") or scope.startswith(f"{head}*") for scope in self.scopes)
        return bool(star) and not any(is_inside)

    def groups(self, point: Point, path: str) -> list[list[Instance]]:
        """The point stands for one of these. Only parameters that the file hides would tell which."""
        if (point.module, path) not in self._groups:
            self._groups[point.module, path] = self._find_groups(point, path)
        return self._groups[point.module, path]

    def _find_groups(self, point: Point, path: str) -> list[list[Instance]]:
        module = self.module_of(point.module) or ""
        same = self._by_module[module]
        named = [each for each in same if each.path == path] or [
            each for each in same if _fits(each.path, path)
        ]
        if not named:
            raise InputError(
                f"{point.origin}: {point.hierarchy} is an instance of {module} that {self._top.module} "
                f"does not have; {SAME_SETTINGS}"
            )
        is_root = not path and "." not in point.hierarchy.removeprefix("TOP.").strip(".")
        faults = {each: None if is_root else disagreement(point.module, each) for each in named}
        groups = defaultdict(list)
        for instance in (each for each in named if faults[each] is None):
            groups[tuple(parameter.text for parameter in instance.parameters)].append(instance)
        if not groups:
            raise InputError(f"{point.origin}: in {point.hierarchy}, {faults[named[0]]}; {SAME_SETTINGS}")
        return list(groups.values())

    def _module_of(self, name: str) -> str | None:
        """Without the suffix for its parameters."""
        while name and name not in self._by_module:
            name = name.rpartition("__")[0]
        return name or None

    def _find_scopes(self, file: CoverageFile) -> list[str]:
        places = dict.fromkeys((self.module_of(point.module), point.hierarchy) for point in file.points)
        if scopes := [hierarchy for module, hierarchy in places if module == self._top.module]:
            return scopes
        # A top that only connects its instances has no points for lines.
        votes = Counter(
            scope for module, path in places if module for scope in set(self._scopes_for(module, path))
        )
        ranked = [scope for scope, count in votes.items() if count == max(votes.values())]
        if len(ranked) == 1:
            return ranked
        modules = dict.fromkeys(point.module.partition("__")[0] for point in file.points)
        raise InputError(
            f"{file.points[0].origin}: no instance of {self._top.module} is found in this file, whose points "
            f"are of {listed(modules, 6)}; give the coverage of this design, or name its top with --top"
        )

    def _scopes_for(self, module: str, hierarchy: str) -> Iterator[str]:
        for dot in re.finditer(r"\.", hierarchy.partition("*")[0]):
            if any(_fits(each.path, hierarchy[dot.end() :]) for each in self._by_module[module]):
                yield hierarchy[: dot.start()]


def _fits(path: str, pattern: str) -> bool:
    plain, (head, star, tail) = without_unnamed_blocks(path), pattern.partition("*")
    if not star:
        return plain == without_unnamed_blocks(pattern)
    head = without_unnamed_blocks(re.sub(r"genblk\d*$", "", head))
    return (plain.startswith(head) and plain.endswith(without_unnamed_blocks(tail).lstrip("."))) or (
        path.startswith(head) and path.endswith(tail)
    )
