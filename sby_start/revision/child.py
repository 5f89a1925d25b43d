"""Reads a design in another working directory: a pickled request on standard input, the answer on output.

File lists and includes are looked up from that directory, which a thread cannot have to itself.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from pathlib import Path

from sby_start.design.sources import Source, read_source
from start_engine.errors import InputError
from yosys_scripts.design import Design, DesignError


def read_in(directory: Path, design: Design, seconds: float) -> Source:
    path = [str(Path(__file__).parents[2]), *(str(Path(each).absolute()) for each in sys.path if each)]
    child = subprocess.run(
        [sys.executable, "-S", "-P", "-m", __name__],
        input=pickle.dumps((design, seconds)),
        capture_output=True,
        cwd=directory,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(path)},
        check=False,
    )
    if child.returncode != 0:
        last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise DesignError(f"its reader stopped unexpectedly: {last_words or child.returncode}")
    answer: Source | str = pickle.loads(child.stdout)
    if isinstance(answer, str):
        raise DesignError(answer)
    return answer


def main() -> None:
    answer: Source | str
    try:
        answer = read_source(*pickle.load(sys.stdin.buffer))
    except (DesignError, InputError) as error:
        answer = str(error)
    with os.fdopen(sys.stdout.fileno(), "wb") as output:
        pickle.dump(answer, output)


if __name__ == "__main__":
    main()
