"""The output folder: whose files are in it, and how ours get there whole."""

from __future__ import annotations

import errno
import fcntl
import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

from sby_start.checker.certificate import FOLDER as CERTIFICATES
from sby_start.files import UNFINISHED, encoded, set_aside, write_atomically
from sby_start.report.journal import JOURNAL, Journal, record
from start_engine.errors import InputError

REPORT = "report.json"
PAGE = "report.html"
OPTIONS = "options.json"
SOURCES = "sources.json"
TESTS = "tests"
WORK = ".work"
"""Holds what only the program reads."""
MODEL = f"{WORK}/model.aig"
SYMBOLS = f"{WORK}/symbols.json"
CHECKPOINT = f"{WORK}/checkpoint.json"

_FIXED_NAMES = (REPORT, PAGE, OPTIONS, SOURCES, CHECKPOINT, MODEL, SYMBOLS)
"""The report is first, so that it goes first, and never names a file that is gone."""
_TEST_ENDINGS = ("_tb.v", ".vcd", ".json")
_TEST_NAME = re.compile(r"([0-9a-f]{10}|coverage\d+)(-\d+)?(_tb\.v|\.vcd|\.json)")
_COVERAGE_NAME = re.compile(r"(tests/)?coverage[-\d]*(\.dat|\.info|_tb\.v)")
_MARKER = ".sby-start"
_MARKER_TEXT = "sby-start keeps its results in this folder, and replaces them on its next run here.\n"


def check_usable(folder: Path) -> None:
    """Refuse a folder that cannot take results, without touching it."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; name a folder for the results with -o")
    in_the_way = [name for name in (TESTS, WORK, CERTIFICATES) if not (folder / name).is_dir()]
    if not (folder / _MARKER).is_file():
        in_the_way += [*_FIXED_NAMES, WORK, *_test_names(folder)]
    for path in (folder / name for name in in_the_way):
        if os.path.lexists(path):
            raise InputError(
                f"{path}: would be overwritten, and sby-start did not write it; name another folder with -o"
            )


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Keep other runs out of `folder`. The results in it are left as they are."""
    check_usable(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = _lock(folder / _MARKER)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}; name another with -o") from None
    with lock:
        yield


def make_room(folder: Path, *, keep: bool = False, needed: Sequence[str] = _FIXED_NAMES) -> list[str]:
    """Remove an earlier run's results from a claimed folder, unless told to `keep` them.

    Returns a warning for each file of the user's that had a `needed` name, and has been renamed.
    """
    for place in (folder, folder / TESTS, folder / WORK, folder / CERTIFICATES):
        for draft in place.glob(UNFINISHED):
            draft.unlink()
    if not (folder / JOURNAL).exists():
        _adopt(folder)
    journal = Journal(folder)
    warnings = _set_aside_theirs(folder, journal, needed)
    if not keep:
        _remove_ours(folder, journal, (*_FIXED_NAMES, *_test_names(folder), *_certificate_names(folder)))
        remove_coverage(folder)
        (folder / JOURNAL).unlink(missing_ok=True)
    return warnings


def make_room_for_certificate(folder: Path, needed: Sequence[str]) -> list[str]:
    """The same for the certificate alone, which a resumed hunt replaces."""
    journal = Journal(folder)
    warnings = _set_aside_theirs(folder, journal, needed)
    _remove_ours(folder, journal, _certificate_names(folder))
    return warnings


def remove_coverage(folder: Path) -> None:
    """The coverage files and their tests, which a resumed hunt replaces too."""
    names = (*(path.name for path in folder.glob("coverage*")), *_test_names(folder))
    _remove_ours(folder, Journal(folder), list(filter(_COVERAGE_NAME.fullmatch, names)))


def name_for_coverage(folder: Path, ending: str) -> str:
    """It gives way to a file of the user's, such as the very one that was read."""
    names = (f"coverage{f'-{number}' if number > 1 else ''}{ending}" for number in count(1))
    return next(name for name in names if not os.path.lexists(folder / name))


def _set_aside_theirs(folder: Path, journal: Journal, names: Sequence[str]) -> list[str]:
    theirs = [name for name in names if os.path.lexists(folder / name) and not journal.vouches_for(name)]
    return [set_aside(folder / name) for name in theirs]


def _remove_ours(folder: Path, journal: Journal, names: Sequence[str]) -> None:
    for name in filter(journal.vouches_for, names):
        (folder / name).unlink()


def write_result(folder: Path, name: str, content: str | bytes) -> None:
    data = encoded(content)
    try:
        record(folder, name, data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder / JOURNAL)) from None
    write_atomically(folder / name, data)


def names_for_test(folder: Path, key: str) -> tuple[str, ...]:
    """Those of a finding's testbench, waveform and stimulus. They give way to a file of the user's."""
    for stem in (f"{key}-{number}" if number > 1 else key for number in count(1)):
        names = tuple(f"{TESTS}/{stem}{ending}" for ending in _TEST_ENDINGS)
        taken = [name for name in names if os.path.lexists(folder / name)]
        if not taken or all(map(Journal(folder).vouches_for, taken)):
            break
    return names


def _test_names(folder: Path) -> list[str]:
    return [f"{TESTS}/{path.name}" for path in (folder / TESTS).glob("*") if _TEST_NAME.fullmatch(path.name)]


def _certificate_names(folder: Path) -> list[str]:
    return [f"{CERTIFICATES}/{path.name}" for path in (folder / CERTIFICATES).glob("*")]


def _adopt(folder: Path) -> None:
    """Start the journal of a folder from a release that kept none. There, the report lists the tests."""
    listed = set()
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        for finding in json.loads((folder / REPORT).read_bytes())["findings"]:
            test = finding["be_test"] or {}
            listed |= {finding["testbench"], test.get("waveform"), test.get("stimulus")}
    for name in (*_FIXED_NAMES, *(test for test in _test_names(folder) if test in listed)):
        if (folder / name).is_file():
            record(folder, name, (folder / name).read_bytes())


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
