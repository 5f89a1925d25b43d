"""Assumptions that allow no run, or only short ones. They would prove everything."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from sby_start.pipeline.subject import Subject, cite
from sby_start.report.phrases import count
from start_engine.errors import InputError, ToolError
from start_engine.proof.dead_end import dead_end
from start_engine.search.campaign import find_a_state
from start_engine.search.search import Search

_DEAD_END_SECONDS = 1.0
"""Most assumptions show a run that loops within milliseconds. The rest cost a worker this much."""


class ZeroPowerUpExcluded(InputError):
    """The assumptions are contradictory only because registers with no initial value start at 0."""


async def start_pool(subject: Subject, search: Search) -> None:
    """Find a first state, or raise an error that names the assumptions to blame."""
    found = await find_a_state(search)
    if found:
        return
    if found is None:
        raise no_first_state(subject, search)
    system, free = subject.system, subject.any_power_up
    if free is not system and await find_a_state(search.beside(free, "power-up")):
        raise ZeroPowerUpExcluded(
            f"the {search.name}assumptions rule out powering up at zero; hunt with --init any"
        )
    kept = dict(enumerate(system.circuit.constraints))
    for index in list(kept):
        others = tuple(literal for other, literal in kept.items() if other != index)
        if await find_a_state(search.beside(system.assuming(others), "assumptions")) is False:
            del kept[index]
    raise _contradiction(subject, search, kept)


def no_first_state(subject: Subject, search: Search) -> InputError | ToolError:
    """The error for a search whose time or patience ended while its pool was still empty."""
    every = range(len(subject.symbols.assumptions))
    if search.ledger.is_lost(()):
        return _contradiction(subject, search, every)
    if outage := search.workers.outage:
        return ToolError(outage)
    if every:
        return InputError(
            f"no {search.name}run was found that keeps the assumptions: {_names(subject, every)}; "
            "loosen them, or allow more time"
        )
    return ToolError(
        f"the time limit passed before a first {search.name}state was found, so nothing was searched; "
        "allow more time"
    )


async def longest_run(subject: Subject, search: Search) -> int | None:
    """The cycles after which the assumptions end every run, if they are found to. That is also a warning."""
    if not subject.system.circuit.constraints:
        return None
    job = partial(dead_end, subject.system, _DEAD_END_SECONDS)
    end = await search.run("inquiry", "The check of the assumptions", _DEAD_END_SECONDS, job)
    if end is None:
        return None
    search.troubles.warn(
        f"No {search.name}run is longer than {count(end.cycles, 'cycle')}, because of: "
        f"{_names(subject, end.constraints)}. Any state or assert that lies further on is never reached."
    )
    return end.cycles


def _contradiction(subject: Subject, search: Search, places: Iterable[int]) -> InputError:
    return InputError(
        f"the {search.name}assumptions are contradictory, so no state is reachable: "
        f"{_names(subject, places)}; loosen one of them"
    )


def _names(subject: Subject, places: Iterable[int]) -> str:
    return ", ".join(cite(subject.symbols.assumptions[place]) for place in places)
