"""Finding each point of the coverage files in the model, and refusing those of other sources."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from sby_start.coverage.arms import FORMS, Arms
from sby_start.coverage.hierarchy import SAME_SETTINGS, Hierarchy
from sby_start.coverage.points import CoverageFile, Point
from sby_start.coverage.targets import Target
from sby_start.coverage.texts import Texts
from sby_start.coverage.toggles import Toggles, names_in
from start_engine.errors import InputError
from yosys_scripts.sites import Instance, Sites

_NOT_READ = "the model does not have this code, which may be under `ifdef` or `translate_off`"
_WORDS = {"if": ("if",), "else": ("if",), "case": (":", "default")}
"""One of these is on the line of each such point."""


class Matched(NamedTuple):
    files: Sequence[CoverageFile]
    targets: list[Target]
    outside: list[Point]
    """The testbenches' own."""
    scopes: list[str]


def match(files: Sequence[CoverageFile], sites: Sites, texts: Texts) -> Matched:
    matcher = _Matcher(sites, texts)
    for file in files:
        matcher.add(file)
    return Matched(
        files, list(matcher.targets.values()), matcher.outside, list(dict.fromkeys(matcher.scopes))
    )


class _Matcher:
    def __init__(self, sites: Sites, texts: Texts) -> None:
        self._instances = sites.instances
        self._texts = texts
        self._arms, self._toggles = Arms(sites.arms), Toggles(sites.nets)
        self.targets: dict[tuple[object, ...], Target] = {}
        self.outside: list[Point] = []
        self.scopes: list[str] = []

    def add(self, file: CoverageFile) -> None:
        hierarchy = Hierarchy(file, self._instances)
        self.scopes += hierarchy.scopes
        columns, inside = defaultdict(set), []
        for point in file.points:
            columns[point.file, point.line, FORMS.get(point.name)].add(point.column)
        for point in file.points:
            path = hierarchy.below_top(point)
            if path is None:
                self.outside.append(point)
                continue
            source = self._texts.file_for(point.file)
            key = (source or point.file, point.line, point.column, point.kind, point.name, point.module, path)
            groups = hierarchy.groups(point, path)  # For a point that is known too, since this may refuse it.
            if key in self.targets:
                self.targets[key].points.append(point)
            else:
                self.targets[key] = target = Target([point], source or point.file, path)
                target.instances = tuple(instance.path for group in groups for instance in group)
                self._read(target, groups, len(columns[point.file, point.line, FORMS.get(point.name)]))
            if hierarchy.is_shared(point):
                self.targets[key].unprovable = "it may also count an instance outside the design"
            inside.append((point, source, self.targets[key]))
        if not any(source for _, source, _ in inside):
            point = next((point for point, _, _ in inside), file.points[0])
            _refuse(point, f"{point.file} is not a file of the design")
        if not file.is_thinned:
            self._toggles.require_whole([(point, target) for point, _, target in inside])

    def _read(self, target: Target, groups: list[list[Instance]], neighbours: int) -> None:
        """`neighbours` are the points of its form on its line, with itself."""
        point = target.point
        if any(instance.is_boxed for group in groups for instance in group):
            target.unmatched = "its module is a black box"
        elif self._texts.file_for(point.file) is None:
            target.unmatched = "its file is not one that the model was read from"
        elif point.kind == "toggle":
            self._require_words(target, names_in(point.name), "no such signal")
            self._toggles.read(target, groups)
        elif point.kind in ("line", "branch") and point.name in FORMS:
            self._require_words(target, _WORDS.get(FORMS[point.name], ("",)), f"no `{point.name}`")
            self._arms.read(target, groups, neighbours, self._texts.macro_call(target.file, point.line))
        else:
            target.unmatched = f"only line, branch and toggle points are decided, and this is `{point.kind}`"
        if not (target.readings or target.unmatched):
            self._require_chosen(target, groups)
            target.unmatched = _NOT_READ

    def _require_words(self, target: Target, words: Sequence[str], otherwise: str) -> None:
        code = self._texts.code(target.file, target.point.line)
        is_mangled = any("__" in word for word in words)
        if code is not None and not (code and (is_mangled or any(word in code for word in words))):
            point = target.point
            _refuse(
                point,
                f"it counts `{point.name}` at {target.file}:{point.line}, but that line has {otherwise}",
            )

    def _require_chosen(self, target: Target, groups: list[list[Instance]]) -> None:
        point = target.point

        def leaves_it_out(instance: Instance) -> bool:
            return any(
                file == target.file and first < point.line < last for file, first, last in instance.left_out
            )

        if all(leaves_it_out(instance) for group in groups for instance in group):
            _refuse(
                point, f"{target.file}:{point.line} is in a generate block that the parameters do not choose"
            )


def _refuse(point: Point, why: str) -> NoReturn:
    raise InputError(f"{point.origin}: is from other sources or parameters: {why}; {SAME_SETTINGS}")
