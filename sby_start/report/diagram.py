"""A state machine laid out in rows for the HTML page.

States come in the order in which a search from the first meets them, each below all earlier ones that it has
an arc with. An arc that passes a row has a place of its own there, so it never runs through a state.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from sby_start.report.records import Machine, MachineArc, MachineState

_LETTER = 7.3
_LONGEST_LABEL = 28
_BOX_HEIGHT = 30
_ROW_HEIGHT = 76
_GAP = 18
_MARGIN = 24
_SWEEPS = 4


@dataclass(eq=False)
class Place:
    """The box of a state, or the spot where an arc passes a row. `x` is its middle."""

    row: int
    state: MachineState | None = None
    x: float = 0
    above: list[Place] = field(default_factory=list, repr=False)
    below: list[Place] = field(default_factory=list, repr=False)

    @property
    def label(self) -> str:
        name = self.state.name if self.state else ""
        return name if len(name) <= _LONGEST_LABEL else "…" + name[1 - _LONGEST_LABEL :]

    @property
    def width(self) -> int:
        ports = max(len(self.above), len(self.below))
        return round(max(_LETTER * len(self.label) + 24, 12 * ports + 16, 64)) if self.state else 0

    @property
    def top(self) -> int:
        return _MARGIN + self.row * _ROW_HEIGHT

    @property
    def bottom(self) -> int:
        return self.top + _BOX_HEIGHT


@dataclass(frozen=True)
class Arrow:
    arc: MachineArc
    path: str
    head: str


@dataclass(frozen=True)
class Diagram:
    machine: Machine
    width: int
    height: int
    boxes: list[Place]
    arrows: list[Arrow]


def lay_out_machine(machine: Machine) -> Diagram:
    boxes = _boxes(machine)
    arcs = [arc for arc in machine.arcs if len(boxes.keys() & {arc.origin, arc.target}) == 2]
    routes = [_route(boxes[arc.origin], boxes[arc.target]) for arc in arcs]
    rows: defaultdict[int, list[Place]] = defaultdict(list)
    for place in (*boxes.values(), *(place for route in routes for place in route[1:-1])):
        rows[place.row].append(place)
    width = _arrange([rows[row] for row in sorted(rows)])
    ports = _ports(routes)
    arrows = [
        _arrow(arc, route, ports[index, route[0]], ports[index, route[-1]])
        for index, (arc, route) in enumerate(zip(arcs, routes, strict=True))
    ]
    height = max((box.bottom for box in boxes.values()), default=0) + _MARGIN
    return Diagram(machine, width, height, list(boxes.values()), arrows)


def _boxes(machine: Machine) -> dict[str, Place]:
    states = {state.name: state for state in machine.states}
    order: list[str] = []
    for root in sorted(states, key=lambda name: name != machine.start):
        queue = [root]
        for name in queue:
            if name in states and name not in order:
                order.append(name)
                queue += [arc.target for arc in machine.arcs if arc.origin == name]
    joined = {frozenset((arc.origin, arc.target)) for arc in machine.arcs}
    boxes: dict[str, Place] = {}
    for name in order:
        earlier = [box.row for other, box in boxes.items() if frozenset((name, other)) in joined]
        boxes[name] = Place(max(earlier, default=-1) + 1, states[name])
    return boxes


def _route(one: Place, other: Place) -> list[Place]:
    """The places of an arc, from the top down."""
    upper, lower = (one, other) if one.row < other.row else (other, one)
    route = [upper, *map(Place, range(upper.row + 1, lower.row)), lower]
    for first, second in pairwise(route):
        first.below.append(second)
        second.above.append(first)
    return route


def _arrange(rows: list[list[Place]]) -> int:
    """Move each place towards its neighbours, going down and up in turn. Returns the width of the whole."""
    for row in rows:
        _spread(row, dict.fromkeys(row, 0.0))
    for sweep in range(2 * _SWEEPS + 1):
        for row in rows[::-1] if sweep % 2 else rows:
            wishes = {}
            for place in row:
                neighbours = (place.below if sweep % 2 else place.above) or [place]
                wishes[place] = sum(each.x for each in neighbours) / len(neighbours)
            row.sort(key=wishes.__getitem__)
            _spread(row, wishes)
    places = [place for row in rows for place in row]
    left = min((place.x - place.width / 2 for place in places), default=0)
    for place in places:
        place.x = round(place.x - left + _MARGIN)
    return round(max((place.x + place.width / 2 for place in places), default=0) + _MARGIN)


def _spread(row: list[Place], wishes: dict[Place, float]) -> None:
    """Keep the order and the gaps. Places that crowd each other form a block around their mean wish."""
    offsets = [0.0]
    for left, right in pairwise(row):
        offsets.append(offsets[-1] + (left.width + right.width) / 2 + _GAP)
    blocks: list[list[float]] = []
    for place, offset in zip(row, offsets, strict=True):
        block = [wishes[place] - offset]
        while blocks and sum(blocks[-1]) / len(blocks[-1]) > sum(block) / len(block):
            block = blocks.pop() + block
        blocks.append(block)
    shifts = [sum(block) / len(block) for block in blocks for _ in block]
    for place, offset, shift in zip(row, offsets, shifts, strict=True):
        place.x = offset + shift


def _ports(routes: list[list[Place]]) -> dict[tuple[int, Place], int]:
    """Where each route meets each of its two boxes. They share an edge in the order of where they lead."""
    edges = defaultdict(list)
    for index, route in enumerate(routes):
        edges[route[0], "bottom"].append((route[1].x, index))
        edges[route[-1], "top"].append((route[-2].x, index))
    ports = {}
    for (box, _), ends in edges.items():
        step = min((box.width - 16) / len(ends), 26)
        for position, (_, index) in enumerate(sorted(ends)):
            ports[index, box] = round(box.x + step * (position - (len(ends) - 1) / 2))
    return ports


def _arrow(arc: MachineArc, route: list[Place], upper_port: int, lower_port: int) -> Arrow:
    xs = [upper_port, *(round(place.x) for place in route[1:-1]), lower_port]
    path = f"M{upper_port} {route[0].bottom}"
    for (upper, lower), (x_from, x_to) in zip(pairwise(route), pairwise(xs), strict=True):
        middle = (upper.bottom + lower.top) // 2
        path += f"V{upper.bottom + 6}C{x_from} {middle} {x_to} {middle} {x_to} {lower.top - 6}V{lower.top}"
    if route[0].state and route[0].state.name == arc.origin:
        return Arrow(arc, path, f"M{lower_port} {route[-1].top}l-4 -8h8z")
    return Arrow(arc, path, f"M{upper_port} {route[0].bottom}l-4 8h8z")
