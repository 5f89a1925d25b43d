"""The list of what was written to an output folder. Nothing else there is ever removed or overwritten.

It is only appended to, and before each file takes its place, so it is right after a kill at any moment.
"""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from start_engine.errors import InputError

JOURNAL = ".work/written.jsonl"
FORMAT = 1


def record(folder: Path, name: str, content: bytes) -> None:
    path = folder / JOURNAL
    path.parent.mkdir(parents=True, exist_ok=True)
    entry = {"format": FORMAT, "name": name, "sha256": hashlib.sha256(content).hexdigest()}
    with path.open("a", encoding="ascii") as file:
        file.write("\n" + json.dumps(entry))  # The line break comes first, in case the last line is cut off.


class Journal:
    """The journal as it is now."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._digests: defaultdict[str, set[str]] = defaultdict(set)
        path = folder / JOURNAL
        for line in path.read_bytes().split(b"\n") if path.is_file() else ():
            with suppress(ValueError, LookupError, TypeError):
                entry = json.loads(line)
                if entry["format"] != FORMAT:
                    raise InputError(
                        f"{path}: has format {entry['format']!r}, and this sby-start reads format {FORMAT}; "
                        "name another folder with -o, or use the version that wrote it"
                    )
                self._digests[entry["name"]].add(entry["sha256"])

    def vouches_for(self, name: str) -> bool:
        """Whether the file of this name is still one that we wrote."""
        path = self._folder / name
        if name not in self._digests or path.is_symlink() or not path.is_file():
            return False
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() in self._digests[name]
