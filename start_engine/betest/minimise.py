"""Putting to rest the inputs that a run does not need. Each lane of a simulation tries one change."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from start_engine import budgets
from start_engine.circuit.aig import TRUE
from start_engine.circuit.simulate import LANES, Bits, Simulator, Trace, Words, broadcast, pack, unpack
from start_engine.reach.stimulus import noise

Groups = NDArray[np.intp]
"""For each cycle and input, the group that it is put to rest with, or -1."""

_TRIALS = 127
"""Groups in one simulation. With the run as it stands they fill whole words."""
_CHOICES, _LAST_CHOICES = 8, 64
"""Of undefined values: for each trial, and for the result."""
_GATES_OF_A_CALL, _GATES_OF_AN_INPUT = 200_000, 20
"""Setting a simulation up, and one input of one row, take as long as so many gates do."""
_STEPS_OF_A_HOLD = 6


@dataclass(frozen=True)
class Demand:
    """What a run must go on doing to one circuit. It must also keep each constraint where it kept it."""

    simulator: Simulator
    trace: Trace
    """The run, in this circuit's inputs."""
    inputs: Mapping[int, int]
    """This circuit's input for each that may be changed. Its `undefined` ones take any value."""
    undefined: Sequence[int]
    kept: Mapping[int, Sequence[int]]
    """For some cycles, the literals that must keep their values."""


def minimise(
    inputs: Bits,
    rest: Bits,
    ports: Sequence[Sequence[int]],
    free_cycles: int,
    demands: Sequence[Demand],
    steps: int,
    deadline: float,
) -> Bits:
    """Give the ports' inputs their `rest` values in the first cycles, as far as the demands allow.

    Whole ports are tried, then their cycles, and then single bits, for at most `steps` gates.
    """
    judges = [_Judge(demand) for demand in demands]
    port_of = np.full(inputs.shape[1], -1)
    for number, port in enumerate(ports):
        port_of[list(port)] = number
    away = (inputs != rest) & (port_of >= 0)
    away[free_cycles:] = False
    unseen = away & ~np.any([judge.sees(inputs.shape[1]) for judge in judges], axis=0)
    search = _Search(judges, away & ~unseen, steps, deadline)
    cycle, index = np.indices(inputs.shape)
    for keys in (port_of[index], port_of[index] * len(inputs) + cycle, index * len(inputs) + cycle):
        search.try_each(np.asarray(keys))
    flipped: Bits = inputs ^ (search.dependable_result() | unseen)
    return flipped


def needed_holds(demands: Sequence[Demand], deadline: float) -> dict[int, int]:
    """The holds of the demands' common run that it cannot do without. The longest are tried first."""
    judges, holds = [_Judge(demand) for demand in demands], dict(demands[0].trace.holds)
    for row in sorted(holds, key=lambda row: -holds[row])[:_TRIALS]:
        fewer = {other: cycles for other, cycles in holds.items() if other != row}
        if time.monotonic() < deadline and all(judge.passes_with(fewer) for judge in judges):
            holds = fewer
    return holds


class _Judge:
    """Simulates changes to the run of one demand."""

    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        circuit = demand.simulator.circuit
        roots = [
            *circuit.constraints,
            *(literal for literals in demand.kept.values() for literal in literals),
        ]
        self._column = {literal: place for place, literal in enumerate(dict.fromkeys([TRUE, *roots]))}
        self._cone = circuit.cone(roots, across_latches=True)
        self.undefined = [index for index in demand.undefined if index + 1 in self._cone]

    def sees(self, inputs: int) -> Bits:
        seen = np.zeros(inputs, dtype=bool)
        seen[[index for index, own in self._demand.inputs.items() if own + 1 in self._cone]] = True
        return seen

    def cost(self, lanes: int) -> int:
        """In gates, each for all lanes of the kernel."""
        trace, circuit = self._demand.trace, self._demand.simulator.circuit
        gates = circuit.variables + _GATES_OF_AN_INPUT * circuit.inputs
        jumps = _STEPS_OF_A_HOLD * len(trace.holds) * lanes
        return (
            _GATES_OF_A_CALL + len(trace) * -(-lanes // LANES) * gates + jumps * (gates + budgets.JUMP_GATES)
        )

    def passes(self, groups: Groups, changes: Bits, choices: int) -> Bits:
        """Which trials do as well as the first, which changes nothing, for each choice of undefined values.

        `changes` says for each group in which trials it is put to rest. The first choice is the run's own.
        """
        demand, trials = self._demand, changes.shape[1]
        masks = pack(np.vstack((changes, np.zeros(trials, dtype=bool))).repeat(choices, axis=1))
        inputs = self._inputs(masks.shape[1], choices)
        inputs[:, list(demand.inputs.values())] ^= masks[groups[:, list(demand.inputs)]]
        values = self._run(inputs, demand.trace.holds)
        lanes = self._agreeing(values, values)[: trials * choices].reshape(trials, choices)
        passed: Bits = (lanes | ~lanes[0]).all(axis=1) & lanes[0, 0]
        return passed

    def passes_with(self, holds: Mapping[int, int]) -> bool:
        """Whether the run does as well with these holds in place of its own."""
        inputs = self._inputs(1, _CHOICES)
        own = self._run(inputs, self._demand.trace.holds)
        before, after = self._agreeing(own, own), self._agreeing(self._run(inputs, holds), own)
        return bool(before[0] and (after | ~before).all())

    def _inputs(self, words: int, choices: int) -> Words:
        inputs = broadcast(self._demand.trace.inputs).repeat(words, axis=2)
        inputs[:, self.undefined] ^= _for_each_trial(noise((len(inputs), len(self.undefined), 1)), choices)
        return inputs

    def _run(self, inputs: Words, holds: Mapping[int, int]) -> Words:
        demand = self._demand
        start = broadcast(demand.trace.start).repeat(inputs.shape[2], axis=1)
        return demand.simulator.run(start, inputs, list(self._column), holds, lawful=True)

    def _agreeing(self, values: Words, model: Words) -> Bits:
        """The lanes that get to the end, and meet the demand as the first lane of the `model` does."""
        wanted = broadcast(model[:, :, 0] & np.uint64(1) != 0)
        constraints = [self._column[literal] for literal in self._demand.simulator.circuit.constraints]
        good = np.bitwise_and.reduce(values[:, constraints] | ~wanted[:, constraints], axis=(0, 1))
        for row, literals in self._demand.kept.items():
            columns = [self._column[literal] for literal in literals]
            good &= np.bitwise_and.reduce(values[row, columns] ^ ~wanted[row, columns], axis=0)
        return unpack(good & values[-1, self._column[TRUE]])


def _for_each_trial(bits: Words, choices: int) -> Words:
    """Repeat the first lanes all through the word, with none in the first."""
    return (bits & np.uint64(2**choices - 2)) * np.uint64((2**64 - 1) // (2**choices - 1))


def _among(keys: Groups, chosen: Groups) -> Bits:
    """`chosen` ascends. numpy's set functions import `numpy.ma`, which a short hunt would notice."""
    found: Bits = chosen.take(np.searchsorted(chosen, keys), mode="clip") == keys
    return found


class _Search:
    def __init__(self, judges: Sequence[_Judge], away: Bits, steps: int, deadline: float) -> None:
        self._judges = judges
        self._away = away
        self._steps = steps
        self._deadline = deadline
        self._choices = _CHOICES if any(judge.undefined for judge in judges) else 1
        self._results = [np.zeros_like(away)]
        """The bits that are put to rest, after each success."""

    def try_each(self, keys: Groups) -> None:
        """Bits with the same key go together. Where there are too many keys, neighbours go together first."""
        for coarse in (True, False):
            left = np.array(sorted(set(keys[self._away & ~self._results[-1]].tolist())), dtype=np.intp)
            if coarse and len(left) > _TRIALS:
                self._try(np.searchsorted(left, keys) * _TRIALS // len(left), np.arange(_TRIALS))
            for begin in range(0, 0 if coarse else len(left), _TRIALS):
                if not self._try(keys, left[begin : begin + _TRIALS]):
                    return

    def _try(self, keys: Groups, chosen: Groups) -> bool:
        """Of the groups that can go alone, take as many as can go together. False once the work is spent."""
        while len(chosen):
            alone = self._passing(keys, chosen, np.eye(len(chosen), dtype=bool))
            if alone is None:
                return False
            chosen, most = chosen[alone], 1
            if len(chosen) > 1:
                together = self._passing(keys, chosen, np.triu(np.ones((len(chosen),) * 2, dtype=bool)))
                most = 1 if together is None else int(np.flatnonzero(together).max(initial=0)) + 1
            if len(chosen):
                self._results.append(self._results[-1] | self._away & _among(keys, chosen[:most]))
            chosen = chosen[most + 1 :]
        return True

    def _passing(self, keys: Groups, chosen: Groups, changes: Bits) -> Bits | None:
        """The trials that meet every demand, on top of what is at rest already."""
        self._steps -= sum(judge.cost((len(chosen) + 1) * self._choices) for judge in self._judges)
        if self._steps < 0 or time.monotonic() > self._deadline:
            return None
        groups = np.where(self._away & _among(keys, chosen), np.searchsorted(chosen, keys), -1)
        groups[self._results[-1]] = len(chosen)
        table = np.zeros((len(chosen) + 1, len(chosen) + 1), dtype=bool)
        table[:-1, 1:], table[-1, 1:] = changes, True
        verdicts = [judge.passes(groups, table, self._choices)[1:] for judge in self._judges]
        return np.asarray(np.all(verdicts, axis=0))

    def dependable_result(self) -> Bits:
        """The last result that also stands with many more choices of undefined values."""
        if self._choices == 1 or len(self._results) == 1:
            return self._results[-1]
        results = [self._results[0], *self._results[1:][-_CHOICES + 1 :]]
        groups = np.full(self._away.shape, -1)
        for number in reversed(range(len(results))):
            groups[results[number]] = number
        table = np.triu(np.ones((len(results),) * 2, dtype=bool))
        verdicts = [judge.passes(groups, table, _LAST_CHOICES) for judge in self._judges]
        return results[int(np.flatnonzero(np.all(verdicts, axis=0))[-1])]
