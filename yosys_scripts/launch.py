"""Run the front end in a child process, where it can be timed out and can crash without harm."""

from __future__ import annotations

import math
import os
import pickle
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from yosys_scripts.design import Design, DesignError
from yosys_scripts.symbols import Symbols


@dataclass(frozen=True)
class Elaborated:
    """A design's model."""

    aiger: Path
    symbols: Symbols
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Request:
    """What the child is to do."""

    design: Design
    aiger: Path
    scratch: Path
    second_opinion: bool
    deadline: float
    """By `time.time`."""


def elaborate(
    design: Design, folder: Path, *, time_limit: float | None = None, second_opinion: bool = False
) -> Elaborated:
    """Write the design's model to `folder/model.aig`, or raise `DesignError`. Any thread may call it.

    With `second_opinion`, the model is checked against a simulator, and claims nothing where they differ.
    """
    import tempfile  # here, since the child imports this package too and has no use for it

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DesignError(f"{folder}: cannot be made: {error.strerror}; choose another folder") from None
    with tempfile.TemporaryDirectory(prefix="sby-start-", dir=_plain(tempfile.gettempdir())) as scratch:
        deadline = math.inf if time_limit is None else time.time() + time_limit
        request = Request(design, folder / "model.aig", Path(scratch), second_opinion, deadline)
        answer: Elaborated | DesignError = pickle.loads(_ask_child(pickle.dumps(request), time_limit))
    if isinstance(answer, DesignError):
        raise answer
    return answer


def _plain(folder: str) -> str:
    """A folder whose path needs no quoting, since Yosys commands have no reliable way to quote."""
    return folder if all(c.isascii() and (c.isalnum() or c in "/_-.") for c in folder) else "/tmp"


def _ask_child(request: bytes, time_limit: float | None) -> bytes:
    import subprocess

    # The child is handed our import path, which saves it the start-up cost of `site`.
    path = [str(Path(__file__).parent.parent), *filter(None, sys.path)]
    with subprocess.Popen(
        [sys.executable, "-S", "-P", "-c", "from yosys_scripts.child import main; main()", str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(path)},
    ) as child:
        try:
            answer, complaint = child.communicate(request, timeout=time_limit)
        except subprocess.TimeoutExpired:
            raise DesignError(
                f"the design was still being read after {time_limit:.3g} s; raise --time-limit, "
                "choose a smaller --top, or leave out large memories and modules with --black-box"
            ) from None
        finally:
            child.terminate()
    if child.returncode != 0:
        last_words = complaint.decode(errors="replace").strip().splitlines()[-1:]
        cause = last_words[0] if last_words else f"status {child.returncode}, perhaps for lack of memory"
        raise DesignError(f"the front end stopped unexpectedly: {cause}")
    return answer
