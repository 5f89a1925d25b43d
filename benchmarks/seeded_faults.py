"""Seed one-line faults into correct designs, keep those that lose a reachable state, and hunt for them.

    python -m benchmarks.seeded_faults FOLDER [NAME...]

FOLDER holds the designs and their `designs.tsv`. A line is printed for each fault, and a table at the end.
With `--unscreened`, every fault is kept that ABC shows to change an output.
"""

from __future__ import annotations

import asyncio
import random
import tempfile
from collections import Counter
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.faults import KINDS, Fault, Loss, changed_output, lost_state, possible_faults
from benchmarks.front_end_designs import read_designs
from benchmarks.judging import first_unwanted, judged_findings, place_of_bug
from benchmarks.timing import print_table
from sby_start.design.model import DesignModel
from sby_start.design.sources import start_reading
from sby_start.options import HuntOptions
from sby_start.report.records import Finding, Origin
from start_engine.errors import ToolError
from yosys_scripts import Design, DesignError

_ADDED_IN_TURN: tuple[Origin, ...] = ("sweep", "pqe", "reference")
_PATIENCE = 10
"""A design is passed over after so many faults in a row that lose no state."""


Screen = Callable[[DesignModel, DesignModel], Coroutine[None, None, Loss | None]]


class Case(NamedTuple):
    name: str
    fault: Fault
    faulty: Design
    correct: Design
    loss: Loss


class Result(NamedTuple):
    case: Case
    needed: Origin | None
    """With the reference, the generator that had to be added before the fault was found."""
    shown: tuple[int, Finding] | None
    """With no hint, the first entry of the list that shows it, and its place."""


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1)
@click.option("--faults", default=25, show_default=True, help="How many of each of the four kinds to keep.")
@click.option("--time-limit", default=10.0, show_default=True, help="For each hunt, which has one worker.")
@click.option("--seed", default=0, show_default=True)
@click.option("--unscreened", is_flag=True)
@click.option(
    "--reference", is_flag=True, help="Also hunt with the correct design, adding a generator at a time."
)
def main(
    folder: Path,
    names: tuple[str, ...],
    faults: int,
    time_limit: float,
    seed: int,
    unscreened: bool,
    reference: bool,
) -> None:
    screen = changed_output if unscreened else lost_state
    work = partial(_results, read_designs(folder, names), faults, time_limit, seed, screen, reference)
    with ProcessPoolExecutor() as pool:
        _summarise([result for results in pool.map(work, KINDS) for result in results])


def _results(
    designs: dict[str, Design],
    faults: int,
    time_limit: float,
    seed: int,
    screen: Screen,
    reference: bool,
    kind: str,
) -> list[Result]:
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        kept = _in_turn(
            [_kept(name, design, kind, seed, screen, Path(scratch)) for name, design in designs.items()]
        )
        for case in islice(kept, faults):
            output = Path(scratch, "out")
            options = HuntOptions(
                design=case.faulty, time_limit=time_limit, end_when_settled=True, jobs=1, output=output
            )
            line = f"{Path(scratch, case.fault.file.name)}:{case.fault.line}"
            shown = place_of_bug(*judged_findings(options, case.correct.files), [line])
            needed = _needed(replace(options, reference=case.correct.files)) if reference else None
            results.append(Result(case, needed, shown))
            place = f"{case.fault.file.name}:{case.fault.line}"
            rank = shown and f"{shown[0]} {shown[1].never:.70}"
            print(case.name, place, case.fault.text.strip(), case.loss, needed, rank, sep="\t", flush=True)
    return results


def _kept(name: str, correct: Design, kind: str, seed: int, screen: Screen, scratch: Path) -> Iterator[Case]:
    """The design's faults of one kind that pass the screen, in random order."""
    subject = DesignModel(start_reading(correct, 60)(), "zero")
    correct = replace(correct, top=subject.symbols.top, resets=subject.symbols.resets)
    used = {Path(register.source.file).resolve() for register in subject.registers if register.source}
    files = [file for file in correct.files if file.resolve() in used]
    faults = [fault for file in files for fault in possible_faults(file) if fault.kind == kind]
    random.Random(f"{seed} {name}").shuffle(faults)
    misses = 0
    for fault in faults:
        copy = fault.apply(scratch)
        faulty = replace(correct, files=tuple(copy if file == fault.file else file for file in correct.files))
        try:
            model = DesignModel(start_reading(faulty, 60)(), "zero")
        except DesignError:
            continue
        if loss := asyncio.run(screen(model, subject)):
            misses = 0
            yield Case(name, fault, faulty, correct, loss)
        elif (misses := misses + 1) == _PATIENCE:
            return


def _in_turn(sources: list[Iterator[Case]]) -> Iterator[Case]:
    while sources:
        source = sources.pop(0)
        if case := next(source, None):
            sources.append(source)
            yield case


def _needed(options: HuntOptions) -> Origin | None:
    for count, generator in enumerate(_ADDED_IN_TURN, 1):
        with suppress(ToolError):  # the time limit passed before it got going
            if first_unwanted(replace(options, generators=_ADDED_IN_TURN[:count]))[0]:
                return generator
    return None


def _summarise(results: list[Result]) -> None:
    def row(title: str, chosen: list[Result]) -> tuple[object, ...]:
        ranks = [result.shown[0] for result in chosen if result.shown]
        found = sum(result.needed is not None for result in chosen)
        return title, len(chosen), found, len(ranks), sum(rank <= 3 for rank in ranks), ranks.count(1)

    rows = [row(kind, [result for result in results if result.case.fault.kind == kind]) for kind in KINDS]
    rows += (
        row("all", results),
        row("those that lose a state within the registers", [r for r in results if r.case.loss == "within"]),
    )
    print_table(
        "Faults",
        ["Kind", "Kept", "Found with the reference", "Listed with no hint", "In the first three", "First"],
        rows,
    )
    added = Counter(result.needed for result in results)
    leading = Counter(result.shown[1].origin for result in results if result.shown)
    heading = [
        "Generator",
        "Faults that it adds, with the reference",
        "Best findings that it proposed, with no hint",
    ]
    print_table("Generators", heading, ((name, added[name], leading[name]) for name in _ADDED_IN_TURN))


if __name__ == "__main__":
    main()
