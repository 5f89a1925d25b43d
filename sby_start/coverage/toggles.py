"""Which bit a toggle point counts."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from sby_start.coverage.hierarchy import SAME_SETTINGS
from sby_start.coverage.points import Point
from sby_start.coverage.targets import Bit, Target
from start_engine.errors import InputError
from yosys_scripts.sites import Instance, Net
from yosys_scripts.verilog import without_unnamed_blocks

_RISES, _FALLS = ":0->1", ":1->0"
"""Older releases have one point for both."""
_WORD = 32


def bit_of(name: str) -> str:
    return name.removesuffix(_RISES).removesuffix(_FALLS)


def names_in(name: str) -> list[str]:
    """One of these is the signal's own. The others are of blocks around it, or of its fields."""
    return [part.partition("[")[0] for part in bit_of(name).split(".")]


class Toggles:
    def __init__(self, nets: Sequence[Net]) -> None:
        self._by_name: defaultdict[tuple[str, str], list[Net]] = defaultdict(list)
        self._by_line: defaultdict[tuple[str, str, int], list[Net]] = defaultdict(list)
        for net in nets:
            self._by_name[net.instance, without_unnamed_blocks(net.name)].append(net)
            self._by_line[net.instance, net.name.rpartition(".")[2], net.line].append(net)
        self._counted: dict[Target, list[tuple[Net, str]]] = {}

    def read(self, target: Target, groups: list[list[Instance]]) -> None:
        point = target.point
        found = [[each for instance in group for each in self._named(instance, point)] for group in groups]
        named = [each for group in found for each in group]
        if absent := [net for net, _ in named if not net.bits]:
            target.unmatched = (
                absent[0].doubt or "the model does not have this signal, which is a temporary or is very wide"
            )
            return
        whole = [group for group in found if group and all(select in net.bits for net, select in group)]
        if named and not whole:
            net, select = next((net, select) for net, select in named if select not in net.bits)
            if _shape(select) == _shape(net.bits[0]) or {_shape(select), _shape(net.bits[0])} == {"", "[]"}:
                raise _other_width(point, f"it counts {bit_of(point.name)}", net)
            target.unmatched = "the model names the bits of this signal in another way"
        readings = [reading for group in whole for reading in _readings(point, group)]
        target.readings = tuple(dict.fromkeys(readings))
        target.has_echoes = any(len(reading) > max(map(len, whole)) for reading in readings)
        self._counted[target] = whole[0] if len(whole) == 1 else []

    def require_whole(self, points: Sequence[tuple[Point, Target]]) -> None:
        """Refuse a file that has only some of a signal's bits."""
        seen: defaultdict[tuple[str, str, int], set[str]] = defaultdict(set)
        firsts: dict[tuple[str, str, int], tuple[Point, Net]] = {}
        for point, target in points:
            for net, select in self._counted.get(target, ()):
                seen[net.instance, net.name, net.line].add(select)
                firsts.setdefault((net.instance, net.name, net.line), (point, net))
        for key, (point, net) in firsts.items():
            if len(seen[key]) < len(net.bits) and not any("." in select for select in net.bits):
                raise _other_width(point, f"it counts only {len(seen[key])} of the bits of {net.name}", net)

    def _named(self, instance: Instance, point: Point) -> list[tuple[Net, str]]:
        """The signals that a point may be of, each with what selects the bit.

        Older releases leave out the generate blocks around a signal, and add up its copies.
        """
        name, found = without_unnamed_blocks(bit_of(point.name)), {}
        for end in re.finditer(r"[.\[]|$", name):
            head, select = name[: end.start()], name[end.start() :]
            for net in (*self._by_name[instance.path, head], *self._by_line[instance.path, head, point.line]):
                found[net.name] = net, net.bits[0] if len(net.bits) == 1 and select in ("", "[0]") else select
        on_its_line = [(net, select) for net, select in found.values() if net.line == point.line]
        return on_its_line or list(found.values())


def _readings(point: Point, named: list[tuple[Net, str]]) -> Iterator[tuple[Bit, ...]]:
    """The bits that its name says, and those that its release of Verilator may count under that name."""
    is_old = bit_of(point.name) == point.name

    def bits(places: list[tuple[Net, int]]) -> tuple[Bit, ...]:
        falls = point.name.endswith(_FALLS)
        return tuple(
            Bit(net.may[place], net.does[place], "falls" if falls else "rises") for net, place in places
        )

    as_named = [(net, net.bits.index(select)) for net, select in named]
    renumbered = [
        (net, (net.renumbered[is_old] if net.renumbered else net.bits).index(select)) for net, select in named
    ]
    for places in (as_named, renumbered):
        yield bits(places)
        if not is_old:
            yield bits(places + [(net, echo) for net, place in places for echo in _echoes(net, place)])


def _echoes(net: Net, place: int) -> range:
    """In a vector of over 64 bits, Verilator 5.048 also counts the bits 32, 64 and so on further down."""
    if len(net.bits) <= 2 * _WORD:
        return range(0)
    vector = net.bits[place].rpartition("[")[0]
    places = [index for index, select in enumerate(net.bits) if select.rpartition("[")[0] == vector]
    return range(place - _WORD, places[0] - 1, -_WORD) if len(places) > 2 * _WORD else range(0)


def _shape(select: str) -> str:
    return re.sub(r"-?\d+(?=\])", "", select)


def _other_width(point: Point, theirs: str, net: Net) -> InputError:
    ours = f"{net.name}{net.bits[-1]} to {net.name}{net.bits[0]}" if len(net.bits) > 1 else "one bit"
    return InputError(
        f"{point.origin}: is from other sources or parameters, or is cut off: {theirs}, and the design has "
        f"{ours}; {SAME_SETTINGS}"
    )
