"""To and from the circuits of the py-aiger library."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce
from operator import and_

import aiger
from aiger.aig import AndGate, ConstFalse, Input, Inverter, LatchIn

from start_engine.circuit.aig import FALSE, Builder, Circuit, Latch
from start_engine.errors import InputError


def from_pyaiger(source: aiger.AIG, bads: Iterable[str] = (), constraints: Iterable[str] = ()) -> Circuit:
    """Inputs, latches and outputs are numbered in the order of their names."""
    inputs, latches = sorted(source.inputs), sorted(source.latches)
    builder = Builder(len(inputs), len(latches))
    literals = {ConstFalse(): FALSE}
    literals |= {Input(name): builder.input(index) for index, name in enumerate(inputs)}
    literals |= {LatchIn(name): builder.latch(index) for index, name in enumerate(latches)}
    pending = [*source.node_map.values(), *source.latch_map.values()]
    while pending:
        node = pending[-1]
        if missing := [child for child in node.children if child not in literals]:
            pending += missing
            continue
        if isinstance(node, AndGate):
            literals[node] = builder.both(literals[node.left], literals[node.right])
        elif isinstance(node, Inverter):
            literals[node] = literals[node.input] ^ 1
        pending.pop()

    def output(name: str) -> int:
        if name not in source.outputs:
            raise InputError(
                f"the circuit has no output {name!r}; it has {', '.join(sorted(source.outputs)) or 'none'}"
            )
        return literals[source.node_map[name]]

    return builder.finish(
        [Latch(literals[source.latch_map[name]], source.latch2init.get(name)) for name in latches],
        outputs=map(output, sorted(source.outputs)),
        bads=map(output, bads),
        constraints=map(output, constraints),
    )


def clause_circuit(never: Mapping[str, bool], output: str) -> aiger.AIG:
    """A circuit with an input for each name, whose output is false just when all have the given values."""
    terms = (Input(name) if value else ~Input(name) for name, value in never.items())
    return aiger.AIG(inputs=frozenset(never), node_map={output: ~reduce(and_, terms, ~ConstFalse())})
