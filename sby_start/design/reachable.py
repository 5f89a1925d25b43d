"""The registers and outputs that `--reachable` names."""

from __future__ import annotations

import re
from collections.abc import Iterable
from difflib import get_close_matches

from sby_start.design.model import DesignModel
from sby_start.options import HuntOptions
from sby_start.report.records import KINDS, Kind
from start_engine.errors import InputError


def reachable_words(design: DesignModel, options: HuntOptions) -> frozenset[int]:
    """The words that `--reachable` names. A kind that is not looked for would let them pass unseen."""
    words = _matching(design, options.reachable, outputs_too="output" in options.kinds)
    kinds: dict[int, Kind] = {word: "state" if word < len(design.registers) else "output" for word in words}
    sought = frozenset(word for word in words if kinds[word] in (options.kinds or KINDS))
    covered = {design.words[word].name for word in sought}
    for word in sorted(words):
        if design.words[word].name not in covered:
            raise InputError(f"--reachable names {design.words[word].name}, so add {kinds[word]} to --kinds")
    return sought


def _matching(design: DesignModel, globs: Iterable[str], *, outputs_too: bool) -> frozenset[int]:
    """The words that globs name. Only `*` and `?` are special, since brackets are indexes.

    A glob that matches a register means no output, unless `outputs_too`.
    """
    words: set[int] = set()
    for glob in globs:
        pattern = re.compile(re.escape(glob).replace(r"\*", ".*").replace(r"\?", "."))
        found = design.words_named(filter(pattern.fullmatch, design.words_by_name))
        if outputs_too or not found:
            found += tuple(word for name, word in design.outputs.items() if pattern.fullmatch(name))
        if not found:
            names = list(design.words_by_name | design.outputs)
            close = get_close_matches(glob, names, cutoff=0.3) or names[:3]
            mend = f"try {' or '.join(close)}" if close else "it has none"
            raise InputError(
                f"--reachable {glob}: names no register of {design.symbols.top}, and no output; {mend}"
            )
        words.update(found)
    return frozenset(words)
