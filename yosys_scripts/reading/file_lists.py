"""Expand `.f` file lists, in the dialect that simulators share."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from yosys_scripts.design import Design, DesignError
from yosys_scripts.source.text import read_text

_WORD = re.compile(r"""(?:"[^"]*"|'[^']*'(?!\S)|\S)+""")
_COMMENT = re.compile(r'"[^"\n]*"|(?<!\S)(?://|#)[^\n]*|(?<!\S)/\*.*?\*/', re.DOTALL)
_WITH_ARGUMENT = ("-f", "-F", "-v", "-y", "-I", "-D", "--top", "--top-module", "-top", "-s", "-timescale")


@dataclass
class Inputs:
    """What the command line and its file lists come to."""

    files: list[Path] = field(default_factory=list)
    include_dirs: list[Path] = field(default_factory=list)
    defines: dict[str, str | None] = field(default_factory=dict)
    library_dirs: list[Path] = field(default_factory=list)
    libraries: list[Path] = field(default_factory=list)
    """Files whose modules are read but cannot be the top."""
    top: str | None = None
    lent_top: str | None = None
    """The top that a list of `settings_from` names."""
    warnings: list[str] = field(default_factory=list)


def gather_inputs(design: Design) -> Inputs:
    """The design's own settings win over those of its file lists."""
    inputs = Inputs(include_dirs=list(design.include_dirs))
    for folder in design.include_dirs:
        if not folder.is_dir():
            raise DesignError(f"{folder}: no such include folder; check the path")
    for path in design.files:
        if path.suffix.lower() == ".f":
            _read_list(path, inputs, ())
        elif path.suffix.lower() in (".il", ".rtlil"):
            raise DesignError(f"{path}: RTLIL is read only through an SBY script; write `read_rtlil` in one")
        else:
            inputs.files.append(path)
    for path in filter(Path.exists, design.settings_from):
        _borrow(path, inputs)
    inputs.defines.update(design.defines)
    inputs.top = design.top or inputs.top
    if not inputs.files:
        named = f"{design.files[0]}: names no source file" if design.files else "no source file was given"
        raise DesignError(f"{named}; list the design's Verilog files")
    return inputs


def _borrow(path: Path, inputs: Inputs) -> None:
    """Take a list's settings, but not its files. They give way to all that is there already."""
    lent = Inputs()
    _read_list(path, lent, ())
    inputs.defines = lent.defines | inputs.defines
    inputs.include_dirs += lent.include_dirs
    inputs.library_dirs += lent.library_dirs
    inputs.lent_top = lent.top or inputs.lent_top


def _words(path: Path) -> Iterator[tuple[int, str]]:
    text = read_text(path, str(path))
    text = _COMMENT.sub(
        lambda found: found[0] if found[0][0] == '"' else " " + "\n" * found[0].count("\n"), text
    )
    for number, line in enumerate(text.split("\n"), 1):
        line = os.path.expandvars(re.sub(r"\$\((\w+)\)", r"${\1}", line.strip()))
        if line and _locate(line, path):
            yield number, line  # a path with spaces needs no quotes on a line of its own
            continue
        for word in _WORD.findall(line):
            keeps_quotes = word.startswith(("+define+", "-D"))
            yield number, word if keeps_quotes else re.sub(r"^'(.*)'$", r"\1", word.replace('"', ""))


def _locate(name: str, listing: Path, *, beside: bool = False) -> Path | None:
    """Tools differ on whether a path starts from the working directory or the list, so both are tried."""
    folders = (listing.parent, Path()) if beside else (Path(), listing.parent)
    paths = (folder / spelling for spelling in (name, name.replace("\\", "/")) for folder in folders)
    return next((path for path in paths if os.path.exists(path)), None)  # noqa: PTH110


def _read_list(path: Path, inputs: Inputs, open_lists: tuple[Path, ...], *, beside: bool = False) -> None:
    if path.resolve() in open_lists:
        raise DesignError(f"{path}: the file list includes itself; remove that line")

    def find(name: str, line: int) -> Path:
        found = _locate(name, path, beside=beside)
        if found is None:
            raise DesignError(f"{path}:{line}: {name}: no such file or folder; check the path")
        return found

    words = _words(path)
    for line, word in words:
        option, values = _split_option(word)
        if option in _WITH_ARGUMENT and not values:
            values = [next(words, (line, ""))[1]]
            if not values[0]:
                raise DesignError(f"{path}:{line}: {option} needs an argument")
        match option:
            case "-f" | "-F":
                _read_list(
                    find(values[0], line), inputs, (*open_lists, path.resolve()), beside=option == "-F"
                )
            case "" if word.lower().endswith(".f"):
                _read_list(find(word, line), inputs, (*open_lists, path.resolve()))
            case "":
                inputs.files.append(find(word, line))
            case "-v":
                inputs.libraries.append(find(values[0], line))
            case "-y":
                inputs.library_dirs.append(find(values[0], line))
            case "-I" | "+incdir":
                inputs.include_dirs += [find(value, line) for value in values]
            case "-D" | "+define":
                for name, equals, value in (definition.partition("=") for definition in values):
                    inputs.defines[name] = value if equals else None
            case "--top" | "--top-module" | "-top" | "-s":
                inputs.top = values[0]
            case "+libext" | "-sv" | "-sverilog" | "-timescale":
                pass
            case _:
                inputs.warnings.append(f"{path}:{line}: the option {word} is ignored.")


def _split_option(word: str) -> tuple[str, list[str]]:
    if word.startswith("+"):
        name, *values = word[1:].split("+")
        return f"+{name}", [value for value in values if value]
    if word.startswith(("-I", "-D")) and word[2:]:
        return word[:2], [word[2:]]
    return (word if word.startswith("-") else ""), []
