"""The cheap guesses about one word: stuck bits, values never seen, and all above a counter's peak."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from start_engine.cubes import Cube, cube_of, value_cube
from start_engine.reach.novelty import NARROW
from start_engine.reach.samples import Samples
from start_engine.system import Word

_MOST_GAPS = 160
_FEW_VALUES = 32


def sweep_word(pool: Samples, word: Word, named: Sequence[int] = ()) -> list[Cube]:
    """Cubes over one word that hold no known state."""
    varying = pool.varying(word)
    cubes: list[Cube] = [(x,) for bit in word for x in (bit, -bit) if not pool.having(x)]
    if _has_few_values(pool, word, varying, named) and (gaps := _gaps(pool, varying)) is not None:
        cubes += gaps
    elif _counts(pool, word):
        cubes += _above(word, pool.peak(word))
    # A counter that is too slow for simulation still shows its bound in the source.
    if (bound := max(named, default=0)) >= max(pool.peak(word), 1):
        cubes += _above(word, bound)
    return cubes + [value_cube(word, value) for value in named]


def is_full(pool: Samples, word: Word) -> bool:
    """Whether every value of a word has been seen."""
    return len(word) <= NARROW and _gaps(pool, word) == []


def is_a_count(pool: Samples, cube: Cube) -> bool:
    """Whether a cube is a range of values of a wide counter. Only time may be keeping that out of it."""
    system = pool.system
    index, *others = system.words_of(cube)
    word = system.every_word[index]
    return not others and len(cube) < len(word) and len(word) > NARROW and _counts(pool, word)


def _counts(pool: Samples, word: Word) -> bool:
    """Whether it has been seen on its way to its peak."""
    return bool(pool.where(value_cube(word, pool.peak(word) - 1)))


def _has_few_values(pool: Samples, word: Word, varying: Word, named: Sequence[int]) -> bool:
    """A wide word with few values so far may be hard-to-reach data, unless it counts or holds codes."""
    if len(word) <= NARROW or not varying or varying[-1] - varying[0] < NARROW:
        return True
    codes = {value_cube(word, value) for value in named}
    seen = pool.values(word, _FEW_VALUES)
    return seen is not None and all(cube in codes or sum(bit > 0 for bit in cube) <= 1 for cube in seen)


def _gaps(pool: Samples, bits: Word) -> list[Cube] | None:
    """The unseen values as cubes that fix the high bits, or None if they are too scattered."""
    gaps: list[Cube] = []
    pending: list[tuple[Cube, int]] = [((), pool.everything)]
    while pending and len(gaps) <= _MOST_GAPS:
        cube, samples = pending.pop()
        if not samples:
            gaps.append(cube)
        elif len(cube) < len(bits):
            bit = bits[-1 - len(cube)]
            pending += (((x, *cube), samples & pool.having(x)) for x in (bit, -bit))
    return None if len(gaps) > _MOST_GAPS else gaps


def _above(word: Word, value: int) -> Iterator[Cube]:
    """A larger value has a 1 where `value` has a 0, and all of its 1s above that."""
    for place, bit in enumerate(word):
        if not value >> place & 1:
            yield cube_of([bit, *(word[high] for high in range(place + 1, len(word)) if value >> high & 1)])
