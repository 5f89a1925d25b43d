"""Code that Verilator compiles and the model does not have, or the other way round, and all that it bears on.

That is what stands under `translate_off`, or under an `ifdef` of SYNTHESIS, YOSYS or VERILATOR.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable

from yosys_scripts.design import Design, DesignError
from yosys_scripts.model.netlist import Netlist
from yosys_scripts.reading.readers import Reading
from yosys_scripts.source.files import HIDE, Files
from yosys_scripts.source.preprocess import Preprocessor

_MARKS = (HIDE, "SYNTHESIS", "VERILATOR", "verilator", "YOSYS")
_NAME = r"[A-Za-z_][\w$]*"
_ASSIGNED = re.compile(
    rf"(?:^|[;):\]]|\b(?:begin|end|else|assign|initial|force|wire|reg|logic))\s*"
    rf"(\{{[^;={{}}]*\}}|{_NAME})\s*(?:\[[^;=]*\]\s*|\.{_NAME}\s*)*(?:[<+\-|&^]?=(?!=)|\+\+|--)",
    re.MULTILINE,
)
_LOADED = re.compile(rf"\$readmem[hb]\s*\([^,;]*,\s*({_NAME})")


class Unread:
    """That code need not parse, so it is searched as text. A name found in error only costs proofs."""

    def __init__(self, design: Design, reading: Reading) -> None:
        self._texts = _differences(design, reading) if any(map(reading.recipe.files.mention, _MARKS)) else {}
        self._assigned = {
            file: set(re.findall(_NAME, " ".join([*_ASSIGNED.findall(text), *_LOADED.findall(text)])))
            for file, text in self._texts.items()
        }
        self.words = {word for text in self._texts.values() for word in re.findall(_NAME, text)}

    def assigns(self, file: str, name: str) -> bool:
        """`file` is where the signal is declared."""
        return name in self._assigned.get(file, ())


def _differences(design: Design, reading: Reading) -> dict[str, str]:
    """The lines of each file that only one of the two has."""
    ours = {(origin.file.original, origin.line) for part in reading.unit.parts for origin in part.origins}
    files = Files(design, reading.recipe.files.scratch)
    files.include_dirs = list(reading.recipe.files.include_dirs)
    preprocessor = Preprocessor(files, as_yosys=True)
    for name, value in {"VERILATOR": None, "verilator": None, **reading.recipe.defines}.items():
        preprocessor.define(name, value)
    try:
        parts = [preprocessor.expand(part.file.path, {}) for part in reading.unit.parts]
        theirs = {(origin.file.original, origin.line) for part in parts for origin in part.origins}
    except DesignError:  # It needs files or macros that only the simulation was given.
        theirs = None
    texts = {}
    for file in reading.recipe.files.loaded.values():
        differing, offset = [], 0
        for number, line in enumerate(file.text.split("\n"), 1):
            place = file.original, number
            is_theirs = theirs is None or place in theirs or (HIDE in file.text and file.is_hidden(offset))
            if is_theirs != (place in ours):
                differing.append(line.partition("//")[0])
            offset += len(line) + 1
        texts[file.shown] = "\n".join(differing)
    return texts


class Dependents:
    """The logic that some nets bear on, in any later cycle too."""

    def __init__(self, netlist: Netlist, nets: Iterable[int]) -> None:
        self._nodes = netlist.graph.nodes
        self._found = {net >> 1 for net in nets}
        self._looked_at = len(self._nodes)
        readers = defaultdict(list)
        for index in range(len(self._nodes) if self._found else 0):
            for operand in self._operands(index):
                readers[operand].append(index)
        for leaf, state in netlist.states.items():
            readers[state.next >> 1].append(leaf >> 1)
        queue = list(self._found)
        for index in queue:
            fresh = set(readers[index]) - self._found
            self._found |= fresh
            queue += fresh

    def __contains__(self, literal: int) -> bool:
        """Nodes that have been made since come after those that they read."""
        for index in range(self._looked_at, len(self._nodes)) if self._found else ():
            if not self._found.isdisjoint(self._operands(index)):
                self._found.add(index)
        self._looked_at = len(self._nodes)
        return literal >> 1 in self._found

    def _operands(self, index: int) -> list[int]:
        node = self._nodes[index]
        return [] if node is None else [node >> 1] if isinstance(node, int) else [each >> 1 for each in node]
