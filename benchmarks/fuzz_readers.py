"""Compare both readers' models of seeded modules with Icarus Verilog.

    python -m benchmarks.fuzz_readers [--modules 20000] [--first SEED]

Each model has had the hunt's own second opinion. It is then compared once more, in a whole run from power-up
that shares no code with that check. What differs there is a mismatch that a hunt would not have reported.
"""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Literal, NamedTuple

from benchmarks.cosimulate import CannotCompile, cosimulate
from benchmarks.random_verilog import DATA, DATA_FILE, Module, design_of, random_module
from yosys_scripts import Design, DesignError, Reset, elaborate
from yosys_scripts.design import Reader

_BATCH = 50
"""Modules that share a top, and so the cost of starting each tool."""
_FAMILIES = ("one clock",) * 14 + ("clocks",) * 5 + ("grids",)
_CYCLES = 80


class Outcome(NamedTuple):
    seed: int
    reader: Reader
    result: Literal["agrees", "refused", "reported", "unreported"]
    detail: str = ""


def batch(seeds: Iterable[int], family: str, reader: Reader) -> list[Outcome]:
    modules = {seed: random_module(seed, family) for seed in seeds}
    taken = {seed: module for seed, module in modules.items() if reader != "slang" or not module.yosys_only}
    return list(_compare(taken, reader))


def _compare(modules: dict[int, Module], reader: Reader) -> Iterator[Outcome]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / DATA_FILE).write_text(DATA)
        text = design_of(modules)
        (folder / "top.sv").write_text(text)
        design = Design((folder / "top.sv",), top="top", resets=(Reset("rst"),), reader=reader)
        try:
            model = elaborate(design, folder, second_opinion=True)
            mismatches = cosimulate(model, cycles=_CYCLES, seed=min(modules)).mismatches
        except (DesignError, CannotCompile) as error:
            yield from _without_the_refused(modules, reader, text, str(error))
            return
    for seed in modules:
        own = [mismatch for mismatch in mismatches if f"u{seed}." in mismatch]
        if own:
            yield Outcome(seed, reader, "unreported", own[0])
        elif any(name.startswith(f"u{seed}.") for name in model.symbols.distrusted):
            yield Outcome(seed, reader, "reported")
        else:
            yield Outcome(seed, reader, "agrees")


def _without_the_refused(
    modules: dict[int, Module], reader: Reader, text: str, error: str
) -> Iterator[Outcome]:
    """The message's line tells which module it is. Where it has none, the batch is halved."""
    seeds, line = list(modules), re.search(r"top\.sv:(\d+)", error)
    above = re.findall(r"module m(\d+)", "\n".join(text.split("\n")[: int(line[1])])) if line else []
    if len(seeds) == 1 or above:
        refused = int(above[-1]) if above else seeds[0]
        yield Outcome(refused, reader, "refused", error)
        parts = [[seed for seed in seeds if seed != refused]]
    else:
        parts = [seeds[::2], seeds[1::2]]
    for part in filter(None, parts):
        yield from _compare({seed: modules[seed] for seed in part}, reader)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--modules", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    starts = range(arguments.first, arguments.first + arguments.modules, _BATCH)
    counts: Counter[tuple[str, str]] = Counter()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        jobs = [
            (family, pool.submit(batch, range(start, min(start + _BATCH, starts.stop)), family, reader))
            for start in starts
            for family in [_FAMILIES[start // _BATCH % len(_FAMILIES)]]
            for reader in ("yosys", "slang")
        ]
        for family, job in jobs:
            for seed, reader, result, detail in job.result():
                counts[reader, result] += 1
                if result != "agrees":
                    print(f"{result}: {reader}, seed {seed} of {family}: {detail}")
                    print(random_module(seed, family).body, end="\n\n", flush=True)
    print(", ".join(f"{reader} {result}: {count:,}" for (reader, result), count in sorted(counts.items())))
    return int(any(result == "unreported" for _, result in counts))


if __name__ == "__main__":
    sys.exit(main())
