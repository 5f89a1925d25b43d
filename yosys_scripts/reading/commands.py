"""The language of Yosys scripts: how it is split, and what its commands do to a design."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from yosys_scripts.design import DesignError
from yosys_scripts.source.text import read_text

CHOOSES_TOP = re.compile(r"hierarchy|prep|synth(_\w+)?")
EDITS = (
    "attrmap",
    "attrmvcp",
    "blackbox",
    "cd",
    "chformal",
    "delete",
    "flatten",
    "select",
    "setattr",
    "uniquify",
)
RESHAPING_EDITS = ("chtype", "copy", "design", "rename", "setparam")
NETLIST_EDITS = (
    *("add", "connect", "cutpoint", "expose", "fmcombine", "fminit", "miter", "mutate", "setundef", "sim"),
)
_HARMLESS = re.compile(
    r"proc\w*|opt\w*|memory\w*|write_\w+|fsm\w*|abc9?|clean|check|stat|log|logger|echo|ls|dump|show|plugin|"
    r"async2sync|dffunmap|dfflegalize|wreduce|peepopt|share|alumacc|aigmap|simplemap|splitnets|splitcells|"
    r"pmuxtree|bmuxmap|demuxmap|bwmuxmap|autoname|tribuf|scratchpad|sort|scc|torder"
)
_WORD = re.compile(r'"[^"]*";*|\S+')
_DEEPEST_NESTING = 20
_OUR_EXPORT = "Written by `sby-start export`"


def commands_of(lines: Iterable[str], directory: Path, depth: int = 0) -> Iterator[list[str]]:
    """Each command's words. `script` gives way to its file's commands, and `tee` to the one that it runs."""
    for words in _split(lines):
        while words and words[0] in ("tee", "debug", "trace"):
            words = words[1:]
            while words and words[0].startswith(("-", "+")):
                words = words[2 if words[0] in ("-o", "-a", "-s") else 1 :]
        if words[:1] == ["script"] and len(words) == 2 and depth < _DEEPEST_NESTING:
            path = words[1].strip('"')
            included = read_text(directory / path, path).split("\n")
            if _OUR_EXPORT not in included[0]:  # which only adds what a hunt has proved already
                yield from commands_of(included, directory, depth + 1)
        elif words:
            yield words


def _split(lines: Iterable[str]) -> Iterator[list[str]]:
    """As Yosys does: a word that ends in `;` ends a command, and one that starts with `#` the line."""
    for line in "\n".join(lines).replace("\\\n", " ").split("\n"):
        words: list[str] = []
        for word in _WORD.findall(line):
            if word.startswith("#"):
                break
            words += filter(None, [word.rstrip(";")])
            if word.endswith(";") and words:
                yield words
                words = []
        if words:
            yield words


def options(words: Iterable[str], with_argument: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Pairs of option and argument. A file has no option, and a flag has no argument."""
    remaining = iter(words)
    for word in remaining:
        long, equals, value = word.partition("=")
        if word in with_argument:
            yield word, next(remaining, "")
        elif equals and long in with_argument:
            yield long, value
        elif word[:2] in with_argument:
            yield word[:2], word[2:]
        else:
            yield (word, "") if word.startswith(("-", "+")) and word[1:2] != "/" else ("", word)


def is_harmless(name: str, arguments: list[str]) -> bool:
    """Whether a command only optimises, reports or lowers, so that it can be skipped."""
    if name == "techmap":
        return "-map" not in arguments
    if name == "chformal":
        return "-early" in arguments or "-lower" in arguments
    return bool(_HARMLESS.fullmatch(name))


def refusal(words: Iterable[str], cause: str) -> DesignError:
    return DesignError(
        f"the script's `{' '.join(words)}` cannot be followed: {cause}; "
        "give the start engine a task whose script does without it"
    )
