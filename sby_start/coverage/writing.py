"""The results of work on coverage holes: tests, coverage files without what is unreachable, and scores."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from sby_start.coverage.closure import Closure
from sby_start.coverage.points import HEADER, THINNED, Point
from sby_start.coverage.targets import Target
from sby_start.coverage.verdicts import contradictions, verdict
from sby_start.design.model import DesignModel
from sby_start.options import HuntOptions
from sby_start.report.coverage_records import CoverageSummary, CoverageTest, Hole, Score
from sby_start.report.folder import name_for_coverage, names_for_test, remove_coverage, write_result
from sby_start.testbench.verilog import coverage_testbench

_ICARUS_SECONDS = 1.0


def write_coverage(
    closure: Closure, design: DesignModel, options: HuntOptions
) -> tuple[tuple[Hole, ...], CoverageSummary]:
    folder, matched = options.output, closure.matched
    remove_coverage(folder)
    targets = sorted(matched.targets, key=lambda each: (each.file, each.point.line, each.point.column))
    unhit = [target for target in targets if not target.count]
    tours = Counter(tour for target in unhit if (tour := closure.runs.tour_for(target)) is not None)
    tests = {
        tour: _write_test(closure, design, options, tour, number, tours[tour])
        for number, tour in enumerate(sorted(tours), 1)
    }
    names, wrong = {tour: test.testbench for tour, test in tests.items()}, contradictions(closure)
    holes = {target: verdict(closure, target, names, is_contradicted=bool(wrong)) for target in unhit}
    kept = [target for target in targets if target not in holes or holes[target].status != "unreachable"]
    data_file, lcov_file = (name_for_coverage(folder, ending) for ending in (".dat", ".info"))
    points = [*matched.outside, *(point for target in kept for point in target.points)]
    write_result(folder, data_file, "".join(f"{line}\n" for line in _as_verilator(points)))
    write_result(
        folder, lcov_file, "".join(f"{line}\n" for line in _as_lcov(kept, options.design.script_dir))
    )
    summary = CoverageSummary(
        tuple(str(file.path) for file in matched.files),
        tuple(matched.scopes),
        _scores(targets, holes),
        len({point.key for point in matched.outside}),
        data_file,
        lcov_file,
        tuple(tests.values()),
        tuple(wrong),
    )
    return tuple(holes.values()), summary


def _write_test(
    closure: Closure, design: DesignModel, options: HuntOptions, tour: int, number: int, holes: int
) -> CoverageTest:
    waveform = design.waveform(closure.runs.trace_of(closure.runs.tours[tour]), ())
    name = names_for_test(options.output, f"coverage{number}")[0]
    home = options.output / name
    text = coverage_testbench(home, options.design, design.symbols, waveform, holes, _ICARUS_SECONDS)
    write_result(options.output, name, text.encode("utf-8", "surrogateescape"))
    return CoverageTest(name, waveform.cycles, holes)


def _scores(targets: Iterable[Target], holes: Mapping[Target, Hole]) -> tuple[Score, ...]:
    tallies: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for target in targets:
        tallies[target.point.kind][holes[target].status if target in holes else "hit"] += 1
    order = {"line": 0, "branch": 1, "toggle": 2}
    return tuple(
        Score(kind, tally.total(), tally["hit"], tally["unreachable"], tally["reachable"])
        for kind, tally in sorted(tallies.items(), key=lambda item: (order.get(item[0], len(order)), item[0]))
    )


def _as_verilator(points: Iterable[Point]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    for point in points:
        counts[point.key] += point.count
    yield from (HEADER, THINNED)
    yield from (f"C '{key}' {counts[key]}" for key in sorted(counts))


def _as_lcov(targets: Iterable[Target], base: Path | None) -> Iterator[str]:
    """A line has the least count of the arms and blocks that stand for it. Every other point is a branch."""
    by_file = defaultdict(list)
    for target in targets:
        by_file[target.file].append(target)
    yield "TN:sby_start"
    for file, own in by_file.items():
        lines: dict[int, int] = {}
        for target in own:
            for line in _lines(target.point) if target.point.kind in ("line", "branch") else ():
                lines[line] = min(target.count, lines.get(line, target.count))
        others: defaultdict[int, list[int]] = defaultdict(list)
        branches = []
        for target in (each for each in own if each.point.kind != "line"):
            line = target.point.line
            branches.append(f"BRDA:{line},0,{len(others[line])},{target.count}")
            others[line].append(target.count)
        lines = {line: max(counts) for line, counts in others.items()} | lines
        yield f"SF:{os.path.realpath(base / file if base and (base / file).is_file() else file)}"
        yield from (f"DA:{line},{lines[line]}" for line in sorted(lines))
        yield from (*branches, "end_of_record")


def _lines(point: Point) -> Iterator[int]:
    """Older releases list none. An `else` that is not written has none."""
    for stretch in point.lines.split(","):
        first, _, last = stretch.partition("-")
        if first.isdecimal() and (last or first).isdecimal() and len(stretch) < 14:
            yield from range(int(first), int(last or first) + 1)
    if point.kind == "line" and not point.lines:
        yield point.line
