"""What the names in a report stand for, by the saved symbols."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sby_start.checker.netlist import Netlist
from sby_start.checker.queries import Rejected

Json = Mapping[str, Any]
_TRUE = 1


class Meaning:
    """With no symbols, the model is the user's own AIGER file, and each latch is a register."""

    def __init__(self, netlist: Netlist, symbols: Json | None, init: str) -> None:
        self.netlist = netlist
        self.symbols = symbols or {}
        self.counted = netlist.outputs[symbols["counted"]] if symbols else _TRUE
        latches = list(netlist.following)
        zeroed = self.symbols.get("unset_latches", ()) if init == "zero" else ()
        self.power_up = netlist.start | {latches[index]: False for index in zeroed}
        self._words = {"state": self._named("registers"), "output": self._named("outputs")}
        if symbols is None:
            self._words["state"] = {f"l{index}": [2 * latch] for index, latch in enumerate(latches)}

    def literals(self, cube: Mapping[str, str], kind: str = "state") -> list[int]:
        """Those that are true of just the values in a cube."""
        literals = []
        for name, pattern in cube.items():
            bits = self._words[kind].get(name, ())
            if len(bits) != len(pattern) or not set(pattern) <= set("01-"):
                raise Rejected(f"the model has no {name} that {pattern!r} fits")
            literals += [
                bit ^ (digit == "0")
                for bit, digit in zip(bits, reversed(pattern), strict=True)
                if digit != "-"
            ]
        return literals

    def running(self) -> list[int]:
        """The literals that say that the opening reset is over, and that no other is asserted."""
        ports = {port["name"]: port["inputs"] for port in self.symbols["inputs"]}
        released = [
            2 * (1 + index) + (not reset["active_low"])
            for reset in self.symbols["resets"]
            for index in ports.get(reset["name"], ())
            if index is not None
        ]
        return [self.counted, *released]

    def copies_of(self, arm: int) -> list[int]:
        """The arms that the same words on the same line make, in all instances and turns of a loop."""
        arms = self.symbols["branches"]

        def statement(index: int) -> list[object]:
            words, outer, nesting = arms[index], arms[index]["parent"], 0
            while outer is not None:
                outer, nesting = arms[outer]["parent"], nesting + (arms[outer]["source"] == words["source"])
            return [nesting, *(words[key] for key in ("form", "default", "text", "condition"))]

        on_its_line = (index for index, other in enumerate(arms) if other["source"] == arms[arm]["source"])
        return [index for index in on_its_line if statement(index) == statement(arm)]

    def _named(self, section: str) -> dict[str, list[int]]:
        words = self.symbols.get(section, ())
        return {word["name"]: [self.netlist.outputs[probe] for probe in word["bits"]] for word in words}


def cited(symbol: Json) -> str:
    """A symbol's line, as a report gives it."""
    return "{file}:{line}".format_map(symbol["source"])
