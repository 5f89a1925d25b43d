"""From a whole state that is lost to a short cube that says why."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from start_engine import budgets
from start_engine.cubes import Cube
from start_engine.proof.prove import Method
from start_engine.search.ledger import Origin
from start_engine.search.prover import Prover


async def prove_and_widen(prover: Prover, states: Sequence[Cube], origin: Origin) -> bool:
    """Record a few of the states that are lost, each as widely as it can be proved, if there are any."""
    lost = await _provable(prover, states, origin)
    for _, cube in zip(
        range(budgets.MOST_WIDENED), (c for c in lost if not prover.ledger.is_lost(c)), strict=False
    ):
        try:
            for _ in range(budgets.WIDENING_ROUNDS):
                known, chain = prover.pool.size, list(_ever_wider(prover, cube))
                cube = min([cube, *await _provable(prover, chain, origin)], key=len)
                if not chain or cube == chain[-1] or prover.pool.size == known:
                    break
        finally:  # If time runs out, what is proved so far still stands.
            prover.record_proof(cube, origin)
    return bool(lost)


def _ever_wider(prover: Prover, cube: Cube) -> Iterator[Cube]:
    """Drop whole words, the widest first, and then single bits, as far as the pool allows."""
    system = prover.system
    for word in sorted((system.words[index] for index in system.words_of(cube)), key=len, reverse=True):
        wider = tuple(bit for bit in cube if abs(bit) not in word)
        if not prover.pool.where(wider):
            yield (cube := wider)
    if (widest := prover.pool.widen(cube)) != cube:
        yield widest


async def _provable(prover: Prover, cubes: Sequence[Cube], line: str) -> list[Cube]:
    """The cubes that ABC proves soon. The ledger is left alone, but the pool learns from the others."""
    if not cubes:
        return []
    outcome = await prover.prove(
        line, "The widening of a cube", cubes, Method.THOROUGH, budgets.WIDENING_SECONDS, vital=True
    )
    await prover.follow(list(outcome.traces.values()))
    return [cubes[index] for index in sorted(outcome.proved)]
