"""A test's run with every input that does not matter at rest: at 0, or for a reset at its inactive level."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.kinds.fact import Test
from sby_start.report.records import Pattern
from start_engine.betest.minimise import Demand, minimise, needed_holds
from start_engine.circuit.simulate import Trace


def quiet_run(test: Test, design: DesignModel, reference: DesignModel | None, deadline: float) -> Trace:
    """The result is a run of the same design as the test's own: of the reference, if it is exposing."""
    runner = reference if reference and test.kind == "exposing" else design
    trace, last = test.trace, len(test.trace) - 1
    kept = defaultdict(list, {len(trace) - max(test.tail, 1): list(test.keeps)})
    kept[last].append(runner.system.counted)
    if test.kind != "witness":
        kept[last] += _nearest_watched(runner, trace, test.watched)
    ports = _changeable(runner)
    own = {index: index for port in ports for index in port}
    demands = [_demand(runner, trace, own, kept)]
    if runner is not design and test.since == last:  # The two designs must go on differing there.
        pairing = runner.paired_with(design)
        ours = pairing.trace(trace)
        differing = [literal for pattern in test.watched for literal in _literals(design, pattern)]
        demands.append(_demand(design, ours, pairing.inputs, {last: differing}))
    if trace.holds:
        holds = needed_holds(demands, deadline)
        demands = [replace(demand, trace=replace(demand.trace, holds=holds)) for demand in demands]
    rest = np.zeros(runner.system.circuit.inputs, dtype=bool)
    for reset in runner.system.resets:
        rest[(reset >> 1) - 1] = reset & 1
    free_cycles = len(trace) - test.tail
    inputs = minimise(trace.inputs, rest, ports, free_cycles, demands, budgets.QUIETING_STEPS, deadline)
    return replace(demands[0].trace, inputs=inputs)


def _changeable(design: DesignModel) -> list[list[int]]:
    """The circuit's inputs behind each port, without the clocks."""
    return [
        [
            index
            for place, index in enumerate(port.inputs)
            if index is not None and not port.clock_mask >> place & 1
        ]
        for port in design.symbols.inputs
    ]


def _demand(
    design: DesignModel, trace: Trace, inputs: Mapping[int, int], kept: Mapping[int, Sequence[int]]
) -> Demand:
    return Demand(design.system.simulator, trace, inputs, design.system.undefined, kept)


def _nearest_watched(design: DesignModel, trace: Trace, watched: Sequence[Pattern]) -> list[int]:
    """The literals of the pattern that the run ends in, or else of the one that it comes closest to."""
    patterns = [_literals(design, pattern) for pattern in watched]
    literals = list({literal for pattern in patterns for literal in pattern})
    if not literals or len(patterns) == 1:
        return literals
    ending = dict(zip(literals, design.system.simulator.replay(trace, literals)[-1].tolist(), strict=True))
    return min(patterns, key=lambda pattern: sum(not ending[literal] for literal in pattern))


def _literals(design: DesignModel, pattern: Pattern) -> list[int]:
    """Those that are true in a pattern. A word that is wider than its digits has zeros above them."""
    literals = []
    for name, digits in pattern.items():
        word = design.index_of.get(name, design.outputs.get(name))
        bits = () if word is None else design.system.every_word[word]
        for bit, digit in zip(bits, reversed(digits.zfill(len(bits))), strict=False):
            if digit != "-":
                literals.append(design.system.literal(bit if digit == "1" else -bit))
    return literals
