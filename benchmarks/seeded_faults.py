"""Seed one-line faults into correct designs, keep those that lose a reachable state, and hunt for them.

    python -m benchmarks.seeded_faults FOLDER [NAME...]

FOLDER holds the designs and their `designs.tsv`. A line is printed for each fault, and a table at the end.
"""

from __future__ import annotations

import asyncio
import random
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.faults import Fault, loses_a_state, possible_faults
from benchmarks.front_end_designs import read_designs
from benchmarks.judging import findings_of_bug, first_unwanted
from sby_start.options import HuntOptions
from sby_start.pipeline.sources import start_reading
from sby_start.pipeline.subject import Subject
from sby_start.report.records import Finding, Origin
from yosys_scripts import Design, DesignError

_ADDED_IN_TURN: tuple[Origin, ...] = ("sweep", "pqe", "reference")


class Result(NamedTuple):
    kind: str
    needed: Origin | None
    """With the reference, the generator that had to be added before the fault was found."""
    shown_by: Finding | None
    """With no hint, the best ranked finding that shows it."""


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1)
@click.option("--faults", default=100, show_default=True, help="How many to keep.")
@click.option("--time-limit", default=10.0, show_default=True, help="For each hunt.")
@click.option("--seed", default=0, show_default=True)
@click.option("--jobs", type=int)
def main(
    folder: Path, names: tuple[str, ...], faults: int, time_limit: float, seed: int, jobs: int | None
) -> None:
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        each = [
            _kept(name, design, seed, Path(scratch)) for name, design in read_designs(folder, names).items()
        ]
        for name, fault, faulty, correct in islice(_in_turn(each), faults):
            options = HuntOptions(
                design=faulty, time_limit=time_limit, jobs=jobs, output=Path(scratch, "out")
            )
            shown_by = next(iter(findings_of_bug(options, correct.files)), None)
            results.append(Result(fault.kind, _needed(replace(options, reference=correct.files)), shown_by))
            rank = f"{shown_by.rank} {shown_by.never[:70]}" if shown_by else "-"
            print(
                name,
                f"{fault.file.name}:{fault.line}",
                fault.text.strip(),
                results[-1].needed,
                rank,
                sep="\t",
                flush=True,
            )
    _summarise(results)


def _kept(
    name: str, correct: Design, seed: int, scratch: Path
) -> Iterator[tuple[str, Fault, Design, Design]]:
    """The design's faults that lose a state, in random order but with the four kinds taking turns."""
    subject = Subject(start_reading(correct, 60)(), "zero")
    correct = replace(correct, top=subject.symbols.top, resets=subject.symbols.resets)
    used = {Path(register.source.file).resolve() for register in subject.registers if register.source}
    faults = [fault for file in correct.files if file.resolve() in used for fault in possible_faults(file)]
    random.Random(f"{seed} {name}").shuffle(faults)
    by_kind = (
        [fault for fault in faults if fault.kind == kind] for kind in dict.fromkeys(f.kind for f in faults)
    )
    for fault in filter(None, (fault for turn in zip_longest(*by_kind) for fault in turn)):
        copy = fault.apply(scratch)
        faulty = replace(correct, files=tuple(copy if file == fault.file else file for file in correct.files))
        try:
            model = Subject(start_reading(faulty, 60)(), "zero")
        except DesignError:
            continue
        if asyncio.run(loses_a_state(model, subject)):
            yield name, fault, faulty, correct


def _in_turn(
    sources: list[Iterator[tuple[str, Fault, Design, Design]]],
) -> Iterator[tuple[str, Fault, Design, Design]]:
    while sources:
        source = sources.pop(0)
        if item := next(source, None):
            sources.append(source)
            yield item


def _needed(options: HuntOptions) -> Origin | None:
    for count, generator in enumerate(_ADDED_IN_TURN, 1):
        if first_unwanted(replace(options, generators=_ADDED_IN_TURN[:count]))[0]:
            return generator
    return None


def _summarise(results: list[Result]) -> None:
    print("\n| Fault | Kept | Found with the reference | Listed with no hint | In the top ten | First |")
    print("|---|---|---|---|---|---|")
    for kind in [*sorted({result.kind for result in results}), "all"]:
        chosen = [result for result in results if kind in (result.kind, "all")]
        ranks = [result.shown_by.rank for result in chosen if result.shown_by]
        counts = (
            sum(bool(result.needed) for result in chosen),
            len(ranks),
            sum(r <= 10 for r in ranks),
            ranks.count(1),
        )
        print(f"| {kind} | {len(chosen)} | " + " | ".join(map(str, counts)) + " |")
    added = Counter(result.needed for result in results)
    leading = Counter(result.shown_by.origin for result in results if result.shown_by)
    print("\n| Generator | Adds with the reference | Proposed the best finding with no hint |\n|---|---|---|")
    for generator in _ADDED_IN_TURN:
        print(f"| {generator} | {added[generator]} | {leading[generator]} |")


if __name__ == "__main__":
    main()
