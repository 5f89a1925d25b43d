"""Assumptions that allow no run, or only short ones. They would prove everything."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from sby_start.design.model import DesignModel, cite
from sby_start.report.phrases import count
from start_engine.errors import InputError, ToolError
from start_engine.proof.dead_end import dead_end
from start_engine.search.laps import find_a_state
from start_engine.search.prover import Prover

_DEAD_END_SECONDS = 1.0
"""Most assumptions show a run that loops within milliseconds. The rest cost a worker this much."""


class ZeroPowerUpExcluded(InputError):
    """The assumptions are contradictory only because registers with no initial value start at 0."""


async def start_pool(design: DesignModel, prover: Prover) -> None:
    """Find a first state, or raise an error that names the assumptions to blame."""
    found = await find_a_state(prover)
    if found:
        return
    if found is None:
        raise no_first_state(design, prover)
    system, free = design.system, design.any_power_up
    if free is not system and await find_a_state(prover.beside(free, "power-up")):
        raise ZeroPowerUpExcluded(
            f"the {prover.name}assumptions rule out powering up at zero; hunt with --init any"
        )
    kept = dict(enumerate(system.circuit.constraints))
    for index in list(kept):
        others = tuple(literal for other, literal in kept.items() if other != index)
        if await find_a_state(prover.beside(system.assuming(others), "assumptions")) is False:
            del kept[index]
    raise _contradiction(design, prover, kept)


def no_first_state(design: DesignModel, prover: Prover) -> InputError | ToolError:
    """The error for a search whose time or patience ended while its pool was still empty."""
    every = range(len(design.symbols.assumptions))
    if prover.ledger.is_lost(()):
        return _contradiction(design, prover, every)
    if outage := prover.workers.outage:
        return ToolError(outage)
    if every:
        return InputError(
            f"no {prover.name}run was found that keeps the assumptions: {_names(design, every)}; "
            "loosen them, or allow more time"
        )
    return ToolError(
        f"the time limit passed before a first {prover.name}state was found, so nothing was searched; "
        "allow more time"
    )


async def longest_run(design: DesignModel, prover: Prover) -> int | None:
    """The cycles after which the assumptions end every run, if they are found to. That is also a warning."""
    if not design.system.circuit.constraints:
        return None
    job = partial(dead_end, design.system, _DEAD_END_SECONDS)
    end = await prover.run("diagnosis", "The check of the assumptions", _DEAD_END_SECONDS, job)
    if end is None:
        return None
    prover.troubles.warn(
        f"No {prover.name}run is longer than {count(end.cycles, 'cycle')}, because of: "
        f"{_names(design, end.constraints)}. Any state or assert that lies further on is never reached."
    )
    return end.cycles


def _contradiction(design: DesignModel, prover: Prover, places: Iterable[int]) -> InputError:
    return InputError(
        f"the {prover.name}assumptions are contradictory, so no state is reachable: "
        f"{_names(design, places)}; loosen one of them"
    )


def _names(design: DesignModel, places: Iterable[int]) -> str:
    return ", ".join(cite(design.symbols.assumptions[place]) for place in places)
