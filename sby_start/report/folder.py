"""The output folder: whose files are in it, and how ours get there whole."""

from __future__ import annotations

import errno
import fcntl
import os
import re
import shutil
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO

from start_engine.errors import InputError

REPORT = "report.json"
PAGE = "report.html"
OPTIONS = "options.json"
SOURCES = "sources.json"
TESTS = "tests"
"""Holds testbenches and their companions. Each name starts with a finding's id, then `_` or `.`."""
WORK = ".work"
"""Holds models, checkpoints and whatever else only the program reads. All of it is ours."""

_MARKER = ".sby-start"
_MARKER_TEXT = "sby-start keeps its results in this folder, and replaces them on its next run here.\n"
_TEST_NAME = re.compile(r"[0-9a-f]{6,}([_.]\w+)*\.(v|sv|vcd|json)")
_UNFINISHED = ".sby-start-*.part"


def claim(folder: Path, *, keep: bool = False) -> AbstractContextManager[object]:
    """Make `folder` ready for a run, and remove an earlier run's results unless told to `keep` them.

    Nothing else in the folder is touched. Other runs are kept out until the result is closed.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; name a folder for the results with -o")
    marker = folder / _MARKER
    if not marker.is_file() and (theirs := _results(folder)):
        raise InputError(
            f"{theirs[0]}: would be overwritten, and sby-start did not write it; name another folder with -o"
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = _lock(marker)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}; name another with -o") from None
    unfinished = [*folder.glob(_UNFINISHED), *(folder / TESTS).glob(_UNFINISHED)]
    for path in unfinished if keep else [*unfinished, *_results(folder)]:
        _remove(path)
    return lock


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, so that a kill or a full disk leaves the old content whole."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    target = path.resolve()  # Write through a symbolic link, not over it.
    unfinished = target.with_name(_UNFINISHED.replace("*", os.urandom(6).hex()))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.is_char_device() or path.is_fifo():  # Such as /dev/stdout, which cannot be replaced.
            path.write_bytes(data)
            return
        try:
            unfinished.write_bytes(data)
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def _results(folder: Path) -> list[Path]:
    """What is in the folder under a name that a run writes. The report is first, so it goes first."""
    named = [folder / name for name in (REPORT, PAGE, OPTIONS, SOURCES, WORK)]
    tests = [path for path in (folder / TESTS).glob("*") if _TEST_NAME.fullmatch(path.name)]
    return [path for path in (*named, *tests) if os.path.lexists(path)]


def _lock(marker: Path) -> IO[str]:
    """A record lock, because forked workers do not inherit one, and it dies with its process."""
    file = marker.open("a")
    try:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means a file system without locks, which is no reason to refuse.
        if error.errno in (errno.EACCES, errno.EAGAIN):
            file.close()
            raise InputError(
                f"{marker.parent}: another run is writing here; wait for it, or name another folder with -o"
            ) from None
    if file.tell() == 0:
        file.write(_MARKER_TEXT)
        file.flush()
    return file


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink()
