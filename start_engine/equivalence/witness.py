"""From a run that parts the two versions to one that a person can read: short, quiet, and with its values."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from start_engine.betest.minimise import Demand, minimise
from start_engine.circuit.aig import FALSE
from start_engine.circuit.simulate import Bits, Trace
from start_engine.equivalence import budgets, checker
from start_engine.equivalence.miter import OURS, THEIRS, Miter, View
from start_engine.equivalence.pair import Twins
from start_engine.proof.abc import AbcFailed


class Parting(NamedTuple):
    """A word that differs. Its values have a `0`, `1` or `x` for each bit, the most significant first."""

    word: int
    cycle: int
    ours: str
    theirs: str


@dataclass(frozen=True)
class Witness:
    ours: Trace
    theirs: Trace
    output: Parting
    """In the last cycle."""
    registers: tuple[Parting, ...]
    """Those that are the first to differ, if any do."""
    shortest: bool
    """Whether it is proved that no shorter run shows a difference of this sort."""
    view: View
    """The strictest in which the two part."""


def witness(miter: Miter, run: Bits, agreeing: int, patience: float) -> Witness:
    """The two have parted in the run's last cycle, and cannot in the first `agreeing` cycles.

    Making the run easier to read takes at most `patience` seconds.
    """
    seconds, quieting = (
        min(budgets.SHORTENING_SECONDS, patience / 2),
        min(budgets.QUIETING_SECONDS, patience / 4),
    )
    if len(run) - 1 > agreeing:
        with suppress(AbcFailed):
            answer = checker.bounded(miter.circuit, miter.parted, len(run) - 1, seconds)
            shorter = None if answer.run is None else miter.until_parted(answer.run)
            run, agreeing = run if shorter is None else shorter, answer.depth
    run = _quietened(miter, _without_detours(miter, run, agreeing, quieting), quieting)
    return Witness(
        miter.run_of(OURS, run),
        miter.run_of(THEIRS, run),
        _first_to_part(miter, run, miter.pair.outputs, since=len(run) - 1)[0],
        _first_to_part(miter, run, miter.pair.registers, since=0),
        shortest=len(run) - 1 <= agreeing,
        view=miter.view,
    )


def _without_detours(miter: Miter, run: Bits, agreeing: int, seconds: float) -> Bits:
    """Leave out stretches of cycles, ever shorter ones, where the two part all the same."""
    deadline, length = time.monotonic() + seconds, len(run)
    while length := length // 2:
        for begin in reversed(range(1, len(run) - length, length)):
            if len(run) - 1 <= agreeing or time.monotonic() > deadline:
                return run
            shorter = miter.until_parted(np.concatenate((run[:begin], run[begin + length :])))
            run = run if shorter is None else shorter
    return run


def _quietened(miter: Miter, run: Bits, seconds: float) -> Bits:
    """With the inputs that do not matter at 0, and the resets inactive."""
    system, every = miter.system, range(miter.circuit.inputs)
    rest = np.zeros(len(every), dtype=bool)
    for reset in system.resets:
        rest[(reset >> 1) - 1] = reset & 1
    in_buses = {index for bus in system.buses for index in bus}
    ports = [*system.buses, *((index,) for index in every if index not in in_buses)]
    demand = Demand(
        system.simulator, miter.trace(run), {i: i for i in every}, (), {len(run) - 1: [miter.parted]}
    )
    deadline = time.monotonic() + seconds
    quiet = miter.until_parted(
        minimise(run, rest, ports, len(run), [demand], budgets.QUIETING_STEPS, deadline)
    )
    return run if quiet is None else quiet


def _first_to_part(miter: Miter, run: Bits, words: Sequence[Twins], since: int) -> tuple[Parting, ...]:
    """The words that differ in the first cycle in which any does."""
    rails: list[int] = []
    owners = []
    for word, twins in enumerate(words):
        for ours, theirs in zip_longest(*twins, fillvalue=FALSE):
            rails += *miter.rails(OURS, ours), *miter.rails(THEIRS, theirs)
            owners.append(word)
    values = miter.replay(run, rails).reshape(len(run), len(owners), 2, 2)
    levels = values.sum(axis=3, dtype=np.int8)  # 0, 1 for unknown, and 2
    differing = np.argwhere(abs(levels[since:, :, OURS] - levels[since:, :, THEIRS]) == 2)
    if not len(differing):
        return ()
    cycle, owner = since + int(differing[0, 0]), np.array(owners)
    partings = []
    for word in dict.fromkeys(owner[differing[differing[:, 0] == cycle - since, 1]].tolist()):
        digits = ["".join("0x1"[level] for level in side[::-1]) for side in levels[cycle, owner == word].T]
        partings.append(Parting(word, cycle, *digits))
    return tuple(partings)
