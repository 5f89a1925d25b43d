"""What must be shown of a coverage point that is certified as unreachable.

The point's meaning is worked out here, from its entry in the report and the sites in the saved symbols.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from fnmatch import fnmatchcase

from sby_start.checker.certificate import HoleEvidence, Invariant
from sby_start.checker.meaning import Json, Meaning
from sby_start.checker.queries import Cycles, Rejected, proved_invariant, units


class PointChecker:
    def __init__(self, meaning: Meaning, evidence: HoleEvidence, init: str) -> None:
        self._netlist, sites = meaning.netlist, meaning.symbols["sites"]
        self._instances = {each["path"]: each for each in sites["instances"]}
        self._arms, self._nets = defaultdict(list), defaultdict(list)
        for arm in sites["arms"]:
            self._arms[arm["instance"], arm["file"], arm["form"]].append(arm)
        for net in sites["nets"]:
            self._nets[net["instance"]].append((_plain(net["name"]), net))
        zeros = [2 * (1 + index) + 1 for index in sites["zeros"] if init == "zero"]
        self._always = _proved(meaning, evidence.always, [])
        self._in_two_states = _proved(meaning, evidence.in_two_states, zeros) if zeros else self._always

    def check(self, hole: Json) -> None:
        if hole["status"] != "unreachable":
            raise Rejected("only what is unreachable can be certified")
        self._require_every_instance(hole)
        if hole["kind"] == "toggle":
            excluded = [self._never_toggles(bit, hole["name"]) for bit in self._bits(hole)]
        else:
            excluded = [not self._always.allow([literal]) for literal in self._arms_of(hole)]
        if not excluded:
            raise Rejected("the model has nothing that it counts")
        if not all(excluded):
            raise Rejected("the invariant does not exclude it")

    def _require_every_instance(self, hole: Json) -> None:
        """Verilator adds up those that its hierarchy fits, if they have the same parameters."""
        listed = [self._instances[path] for path in hole["instances"]]
        pattern = hole["hierarchy"].replace("[", "[[]")
        for instance in listed:
            if not f"{hole['module']}__".startswith(f"{instance['module']}__"):
                raise Rejected(f"{instance['path']} is an instance of another module")
        kinds = [_kind(instance) for instance in listed]
        for path, other in self._instances.items():
            is_named = fnmatchcase(path, pattern) and other["module"] == listed[0]["module"]
            if is_named and other not in listed and (path == hole["hierarchy"] or _kind(other) in kinds):
                raise Rejected(f"it stands for {path} too")

    def _arms_of(self, hole: Json) -> Iterator[int]:
        """The one at its place, or else all of its form on its line."""
        file, _, number = hole["source"].rpartition(":")
        line, form = int(number), "if" if hole["name"] == "elsif" else hole["name"]
        arms = [arm for path in hole["instances"] for arm in self._arms[path, file, form]]
        lines = [line] if any(_spans(arm, line) for arm in arms) else _macros_before(arms, line)
        for arm in arms:
            if any(_spans(arm, each) for each in lines) and hole["place"] in (None, arm["start"]):
                yield self._netlist.outputs[arm["may"]]

    def _bits(self, hole: Json) -> Iterator[int]:
        """Under every numbering of an ascending range that its release of Verilator may have."""
        name, _, edge = _plain(hole["name"]).partition(":")
        line = int(hole["source"].rpartition(":")[2])
        for path in hole["instances"]:
            named = []
            for plain, net in self._nets[path]:
                heads = [plain, *[plain.rpartition(".")[2]] * (net["line"] == line)]
                for head in (each for each in heads if name.startswith(each)):
                    select = name[len(head) :]
                    select = net["bits"][0] if len(net["bits"]) == 1 and select in ("", "[0]") else select
                    named += [(net, select)] * (select in net["bits"])
            for net, select in [each for each in named if each[0]["line"] == line] or named:
                for numbering in (net["bits"], *net["renumbered"][not edge :][:1]):
                    yield self._netlist.outputs[net["may"][numbering.index(select)]]

    def _never_toggles(self, bit: int, name: str) -> bool:
        """Verilator starts from 0. A bit that is ever 1 has risen, but one that stays so has not fallen."""
        allow, following = self._in_two_states.allow, self._netlist.following.get(bit >> 1)
        if not allow([bit]):
            return True
        if not name.endswith(":1->0"):
            return False
        return not allow([bit ^ 1]) or (following is not None and not allow([bit, following ^ (bit & 1) ^ 1]))


def _proved(meaning: Meaning, invariant: Invariant, given: list[int]) -> Cycles:
    if len(invariant.clauses) != invariant.count:
        raise Rejected(f"an invariant has {len(invariant.clauses)} of its {invariant.count} clauses")
    return proved_invariant(meaning.netlist, invariant.clauses, units(meaning.power_up), given)


def _kind(instance: Json) -> list[str]:
    return [parameter["text"] for parameter in instance["parameters"]]


def _spans(arm: Json, line: int) -> bool:
    return bool(arm["start"][0] <= line <= arm["end"][0])


def _macros_before(arms: list[Json], line: int) -> list[int]:
    """The model has a macro's arms on the first line of its call, and Verilator on a later one."""
    earlier = [arm["start"][0] for arm in arms if arm["start"][0] < line and not arm["has_columns"]]
    return sorted(earlier)[-1:]


def _plain(name: str) -> str:
    return re.sub(r"(?<![^.])genblk\d+(\.|(?=\[))", "", name)
