"""Finding and loading the files of one design, under the names that the user knows them by."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from yosys_scripts.design import Design, DesignError
from yosys_scripts.source.text import read_text, to_ascii

HIDE, SHOW = "synopsys translate_off", "synopsys translate_on"
_DEEPEST_PARENT = 8
"""How many `../` a data file's name may have. Each is one more folder above the tools' working directory."""


class SourceFile:
    """A file's text, in ASCII."""

    def __init__(self, path: Path, original: Path, shown: str, vendors: str) -> None:
        self.path = path
        self.original = original
        self.shown = shown
        text = to_ascii(read_text(original, shown)).replace("\f", " ") + "\n"
        # One vendor's comment may end what another's began, so they are all spelled alike.
        self.text = re.sub(
            rf"(/[/*])[ \t]*(?:{vendors})[ \t]*(?:translate|synthesis)_(on|off)\b",
            r"\1 synopsys translate_\2",
            text,
        )

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def is_hidden(self, offset: int) -> bool:
        """By `translate_off`."""
        return self.text.rfind(HIDE, 0, offset) > self.text.rfind(SHOW, 0, offset)

    def line(self, number: int) -> str:
        return self.text[self._line_starts[number - 1] : self._line_starts[number]]

    def line_of(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)


class Files:
    """Relative paths start from `directory`."""

    def __init__(self, design: Design, scratch: Path) -> None:
        self.scratch = scratch
        self.directory = design.script_dir or Path()
        self.include_dirs: list[Path] = []
        self.loaded: dict[Path, SourceFile] = {}
        """Every file, includes and data too, by its absolute path."""
        self.workplace = scratch.joinpath(*"w" * _DEEPEST_PARENT)
        """Where Yosys and Icarus run. It holds copies of the data files, so they cannot harm the user's."""
        self.workplace.mkdir(parents=True, exist_ok=True)
        # Whose `translate_off` counts. A script's other engines get only what Yosys knows.
        self._vendors = "synopsys|synthesis" if design.script else "synopsys|synthesis|pragma|xilinx"
        self._names = {Path(inside): Path(shown) for inside, shown in design.source_names.items()}

    def load(self, path: Path) -> SourceFile:
        original = Path(os.path.realpath(self.directory / path))
        if original not in self.loaded:
            self.loaded[original] = SourceFile(path, original, self._shown(path), self._vendors)
        return self.loaded[original]

    def adopt(self, path: Path) -> Path:
        """A path from the working directory, as one that holds from `directory` too."""
        self._names[path.absolute()] = path
        return path.absolute()

    def mention(self, word: str) -> bool:
        return any(word in file.text for file in self.loaded.values())

    def names(self) -> list[str]:
        return [file.shown for file in self.loaded.values()]

    def folders(self) -> list[Path]:
        """Where an include or a data file is sought, in order."""
        beside = (file.path.parent for file in self.loaded.values())
        return list(dict.fromkeys((Path(), *self.include_dirs, *beside)))

    def include_path(self) -> tuple[str, ...]:
        """The same folders, for a simulator."""
        return tuple(dict.fromkeys(str((self.directory / folder).resolve()) for folder in self.folders()))

    def find(self, name: str, first: Iterable[Path] = ()) -> SourceFile | None:
        name = name.replace("\\\\", "/").replace("\\", "/")
        for folder in (*first, *self.folders()):
            if os.path.isfile(self.directory / folder / name):  # noqa: PTH113, as `name` may be any string
                return self.load(folder / name)
        return None

    def offer_data(self, name: str, beside: Path) -> SourceFile | None:
        """Find a file for `$readmem`, and put a clean copy where the tools will look for it."""
        try:
            file = self.find(name, (Path(), beside))
        except DesignError:  # a string that happens to name some other kind of file
            return None
        copy = Path(os.path.normpath(self.workplace / name))
        if file and copy.is_relative_to(self.scratch):
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(file.text)
        return file

    def write(self, name: str, text: str) -> Path:
        """A file of our own. Its path needs no quoting."""
        (self.scratch / name).write_text(text, "utf-8", "surrogateescape")
        return self.scratch / name

    def _shown(self, path: Path) -> str:
        for inside in (path, *path.parents):
            if inside in self._names:
                return str(self._names[inside] / path.relative_to(inside))
        return str(path)
