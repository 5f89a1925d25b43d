"""Clean copies of the user's files, under plain names, and the way back from a copy to its original.

Yosys sees only the copies. So no encoding can trip its lexer, and no path is ever part of a command.
"""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from pathlib import Path

from yosys_scripts.design import Design
from yosys_scripts.reading.rewrites import overwritten, rewrite
from yosys_scripts.reading.text import STRING, SourceFile, Span, read_text, to_ascii, without_comments
from yosys_scripts.symbols import Location
from yosys_scripts.verilog import parse_number

_FILE_REFERENCE = re.compile(rf"(`include\s*|\$readmem[hb]\s*\(\s*)({STRING})")
_POSITION = re.compile(r"(.*):(\d+)(?:\.(\d+)(?:-(\d+)\.(\d+))?)?")


class Sources:
    """The files of one design. Relative paths start from `directory`."""

    def __init__(self, scratch: Path, design: Design) -> None:
        self.scratch = scratch
        self.directory = design.script_dir or Path()
        self.include_dirs: list[Path] = []
        self.files: dict[str, SourceFile] = {}
        """The Verilog files, by the name of the copy."""
        self.read: list[str] = []
        """Every file, data too, as the user knows it."""
        self._names = {Path(inside): Path(shown) for inside, shown in design.source_names.items()}
        self._black_boxes = design.black_boxes
        self._copies: dict[Path, Path] = {}
        self._links: dict[Path, Path] = {}
        self._spans: dict[str, Span | None] = {}

    def add(self, path: Path, *, verilog: bool = True) -> Path:
        """Copy a file, and those that it includes or loads. Returns the copy."""
        original = (self.directory / path).resolve()
        if original in self._copies:
            return self._copies[original]
        shown = self._shown(path)
        text = to_ascii(read_text(original, shown))
        copy = self._copies[original] = self.scratch / f"source{len(self._copies)}.v"
        self.read.append(shown)
        if verilog:
            text = self._redirect(rewrite(text, self._black_boxes), path.parent)
            self.files[copy.name] = SourceFile(shown, text)
        copy.write_text(text + "\n", "utf-8", "surrogateescape")
        return copy

    def originals(self, copies: Collection[Path]) -> tuple[str, ...]:
        by_copy = {copy: original for original, copy in self._copies.items()}
        return tuple(str(by_copy[copy]) for copy in copies if copy in by_copy)

    def erase(self, matches: Iterable[tuple[SourceFile, re.Match[str]]]) -> bool:
        """Blank out what `search` has found, in the copies. Returns whether there was anything."""
        changed = set()
        for file, found in list(matches):
            file.text = file.text[: found.start()] + overwritten(found[0], "") + file.text[found.end() :]
            changed.add(file)
        for name, file in self.files.items():
            if file in changed:
                self.write(name, file.text + "\n")
        return bool(changed)

    def write(self, name: str, text: str) -> Path:
        """Put a file of our own beside the copies."""
        (self.scratch / name).write_text(text, "utf-8", "surrogateescape")
        return self.scratch / name

    def search_path(self) -> list[Path]:
        """Plain names for the folders in which to find an include whose name a macro makes."""
        originals = [self.directory, *self.include_dirs, *(path.parent for path in self._copies)]
        for folder in ((self.directory / folder).resolve() for folder in originals):
            if folder not in self._links:
                self._links[folder] = self.scratch / f"folder{len(self._links)}"
                self._links[folder].symlink_to(folder)
        return list(self._links.values())

    def include_path(self) -> tuple[str, ...]:
        """The folders in which includes have been sought."""
        return tuple(map(str, self._links))

    def _shown(self, path: Path) -> str:
        for inside in (path, *path.parents):
            if inside in self._names:
                return str(self._names[inside] / path.relative_to(inside))
        return str(path)

    def _find(self, name: str, *folders: Path) -> Path | None:
        name = re.sub(r"\\+", "/", name)
        paths = (folder / name for folder in (*folders, *self.include_dirs))
        return next((path for path in paths if os.path.isfile(self.directory / path)), None)  # noqa: PTH113

    def _redirect(self, text: str, folder: Path) -> str:
        """Point each `include` and `$readmem` at a copy. One that is missing is left for Yosys to report."""
        code = without_comments(text)
        for found in reversed(list(_FILE_REFERENCE.finditer(code))):
            include = found[1].startswith("`")
            path = self._find(found[2][1:-1], *((folder, Path()) if include else (Path(), folder)))
            if path is not None:
                text = f'{text[: found.start(2)]}"{self.add(path, verilog=include)}"{text[found.end(2) :]}'
        for name in re.findall(r'=\s*"([^"\n]+\.\w+)"|\(\s*"([^"\n]+\.\w+)"\s*\)', code):
            self.offer_data("".join(name), folder)
        return text

    def offer_data(self, name: str, folder: Path) -> None:
        """A parameter may name a data file. Yosys will look for it beside the copy of the source."""
        path = self._find(name, Path(), folder)
        beside = Path(os.path.normpath(self.scratch / name))
        if path is None or not beside.is_relative_to(self.scratch) or os.path.lexists(beside):
            return
        beside.parent.mkdir(parents=True, exist_ok=True)
        beside.symlink_to((self.directory / path).resolve())
        self.read.append(self._shown(path))

    def span(self, source: str) -> Span | None:
        """The text that a Yosys `src` attribute points at."""
        if source not in self._spans:
            self._spans[source] = self._parse_span(source)
        return self._spans[source]

    def _parse_span(self, source: str) -> Span | None:
        found = _POSITION.fullmatch(source.rpartition("|")[2])
        file = found and self.files.get(found[1].rpartition("/")[2])
        if not found or not file or found[2] == "0":
            return None
        start = file.offset(int(found[2]), int(found[3] or 1))
        if not found[4]:
            return Span(file, start, start)
        line_start, line_end = file.offset(int(found[4]), 1), file.offset(int(found[4]), len(file.text))
        shifted = "`" in file.code[line_start:line_end]  # Yosys counts columns once macros are expanded
        return Span(file, start, line_end if shifted else file.offset(int(found[4]), int(found[5])))

    def location(self, source: str) -> Location | None:
        span = self.span(source)
        return span.location if span else None

    def place(self, source: str) -> str:
        """`file:line: `, to open a message with."""
        location = self.location(source)
        return f"{location}: " if location else ""

    def restore_names(self, message: str) -> str:
        """Put the user's paths in place of the copies'."""
        scratch = rf"[^\s`'\"]*{re.escape(self.scratch.name)}/"
        shown = {name: file.shown for name, file in self.files.items()}
        shown |= {link.name: str(folder) for folder, link in self._links.items()}
        return re.sub(rf"{scratch}([\w.]*\w)", lambda found: shown.get(found[1], found[1]), message)

    def search(self, pattern: str) -> Iterator[tuple[SourceFile, re.Match[str]]]:
        """Every match in the code of every file."""
        compiled = re.compile(pattern, re.DOTALL)
        return ((file, found) for file in self.files.values() for found in compiled.finditer(file.code))

    @cached_property
    def escaped_names(self) -> frozenset[str]:
        """The escaped identifiers, without their backslash. Yosys does not mark them."""
        return frozenset(found[1] for _, found in self.search(rf"{STRING}|\\(\S+)") if found[1])

    @cached_property
    def macros(self) -> dict[str, int | None]:
        """The value of each macro that is a plain number."""
        return {
            found[1]: parse_number(found[2]) for _, found in self.search(r"`define[ \t]+(\w+)[ \t]+([^\n]+)")
        }
