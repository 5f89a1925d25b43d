"""From a whole state that is lost to a short cube that says why."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from start_engine.cubes import Cube
from start_engine.proof.prove import Method
from start_engine.search.ledger import Origin
from start_engine.search.search import Search

_SECONDS = 1.5
_MOST_ROUNDS = 8
_MOST_WIDENED = 2


async def prove_and_widen(search: Search, states: Sequence[Cube], origin: Origin) -> bool:
    """Record a few of the states that are lost, each as widely as it can be proved, if there are any."""
    lost = await _provable(search, states, origin)
    for _, cube in zip(range(_MOST_WIDENED), (c for c in lost if not search.ledger.is_lost(c)), strict=False):
        try:
            for _ in range(_MOST_ROUNDS):
                known, chain = search.pool.size, list(_ever_wider(search, cube))
                cube = min([cube, *await _provable(search, chain, origin)], key=len)
                if not chain or cube == chain[-1] or search.pool.size == known:
                    break
        finally:  # If time runs out, what is proved so far still stands.
            search.record_proof(cube, origin)
    return bool(lost)


def _ever_wider(search: Search, cube: Cube) -> Iterator[Cube]:
    """Drop whole words, the widest first, and then single bits, as far as the pool allows."""
    system = search.system
    for word in sorted((system.words[index] for index in system.words_of(cube)), key=len, reverse=True):
        wider = tuple(bit for bit in cube if abs(bit) not in word)
        if not search.pool.where(wider):
            yield (cube := wider)
    if (widest := search.pool.widen(cube)) != cube:
        yield widest


async def _provable(search: Search, cubes: Sequence[Cube], line: str) -> list[Cube]:
    """The cubes that ABC proves soon. The ledger is left alone, but the pool learns from the others."""
    if not cubes:
        return []
    outcome = await search.prove(line, "The widening of a cube", cubes, Method.THOROUGH, _SECONDS, vital=True)
    await search.follow(list(outcome.traces.values()))
    return [cubes[index] for index in sorted(outcome.proved)]
