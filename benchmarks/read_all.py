"""Read every module that Yosys takes in some folders of Verilog, and compare its model with Icarus Verilog.

    python -m benchmarks.read_all FOLDER...

It is meant for the `tests` folder of Yosys's own sources. Each file is a design of its own, and each module
in it that no other instantiates is a top. As in `benchmarks.fuzz_readers`, the model has had its second
opinion, so a mismatch is one that a hunt would not have reported.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import closing
from pathlib import Path

from benchmarks.cosimulate import CannotCompile, cosimulate
from yosys_scripts import Design, DesignError, elaborate
from yosys_scripts.reading.yosys import Yosys

_SECONDS = 30
_CYCLES = 100


def tops_in(file: Path, scratch: Path) -> list[str]:
    """None, unless Yosys reads and elaborates the file by itself."""
    for language in ("-sv", ""):
        commands = [
            f'read_verilog {language} "{file.name}"',
            "hierarchy -check",
            "proc",
            "select -list-mod * */c:* %M %d",
        ]
        with closing(Yosys(scratch)) as yosys:
            succeeded, log = yosys.run(commands, file.parent)
        if succeeded:
            return re.findall(r"^([A-Za-z_]\w*)$", log.rpartition("-list-mod")[2], re.MULTILINE)
    return []


def judge(file: Path, top: str, scratch: Path) -> tuple[str, str]:
    try:
        model = elaborate(Design((file,), top=top), scratch, time_limit=_SECONDS, second_opinion=True)
        mismatches = cosimulate(model, cycles=_CYCLES).mismatches
    except DesignError as error:
        return "refused", str(error)
    except (CannotCompile, subprocess.TimeoutExpired):
        return "beyond Icarus", ""
    if mismatches:
        return "unreported", mismatches[0]
    return ("reported", model.warnings[-1]) if model.symbols.distrusted else ("agrees", "")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="+")
    counts: Counter[str] = Counter()
    files = (
        path.resolve() for folder in parser.parse_args().folders for path in sorted(folder.rglob("*.*v"))
    )
    with tempfile.TemporaryDirectory() as name:
        for file in (file for file in files if file.suffix in (".v", ".sv")):
            for top in tops_in(file, Path(name)):
                result, detail = judge(file, top, Path(name))
                counts[result] += 1
                if detail:
                    print(f"{result}: {file} {top}: {detail}", flush=True)
    print(", ".join(f"{result}: {count}" for result, count in counts.most_common()))
    return int(counts["unreported"] > 0)


if __name__ == "__main__":
    sys.exit(main())
