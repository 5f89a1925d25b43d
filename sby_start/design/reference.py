"""The corrected design, and how it lines up with the one that is hunted."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, partial

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.wording import describe
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from start_engine.errors import InputError
from start_engine.reach.samples import lowest
from start_engine.search.difference import Difference, first_difference
from start_engine.search.pairing import Pairing
from start_engine.search.prover import Prover

_LISTED_NAMES = 8
_MISSING = "The reference has no register named"
_EXTRA = "Only the reference has"
_RESIZED = "Compared with zeros in front, since the reference's width differs:"
UNDECIDED = "The reference was neither seen to reach nor proved to lose the states of"


class Reference:
    def __init__(self, ours: DesignModel, design: DesignModel, prover: Prover) -> None:
        self.design = design
        self.prover = prover
        self.pairing = ours.paired_with(design)
        self._ours = ours
        self._cubes: dict[Cube, Cube | None] = {}
        if ours.registers and design.registers and not self.pairing.words:
            raise InputError(
                f"--reference: {design.symbols.top} has no register of the same name as one in "
                f"{ours.symbols.top}; give the corrected version of the same design"
            )

    @cached_property
    def output_pairing(self) -> Pairing:
        return self._ours.paired_with(self.design, "output")

    def has_words_of(self, cube: Cube) -> bool:
        return self._pairing_for(cube).matches(cube)

    def translated(self, cubes: Iterable[Cube]) -> list[Cube]:
        """Our cubes in the reference's bits, as far as it has the words for them."""
        found = []
        for cube in cubes:
            if cube not in self._cubes:
                self._cubes[cube] = self._pairing_for(cube).cube(cube) if self.has_words_of(cube) else None
            if (theirs := self._cubes[cube]) is not None:
                found.append(theirs)
        return found

    def _pairing_for(self, cube: Cube) -> Pairing:
        return self.pairing if self._ours.system.is_about_state(cube) else self.output_pairing

    def reached(self, cubes: Iterable[Cube]) -> str | None:
        """A state in one of its cubes that the reference has been seen in, in words."""
        pool, design = self.prover.pool, self.design
        for cube in cubes:
            if samples := pool.where(cube):
                bits = (
                    bit for word in design.system.words_of(cube) for bit in design.system.every_word[word]
                )
                return self.in_words(pool.state(lowest(samples), bits))
        return None

    def in_words(self, cube: Cube) -> str:
        design = self.design
        words = (design.words[word] for word in design.system.words_of(cube))
        return describe([design.pattern(cube)], {word.name: word for word in words})

    async def difference(self, traces: Sequence[Trace]) -> Difference | None:
        """Where the outputs differ at the end of one of the reference's runs, or soon after it."""
        if not traces or not self.output_pairing.words:
            return None
        pairing = self.output_pairing
        job = partial(first_difference, pairing.ours, pairing.theirs, pairing.words, pairing.inputs, traces)
        what = "The comparison of the outputs"
        return await self.prover.run("diagnosis", what, budgets.QUESTION_SECONDS, job, vital=True)

    def beyond(self, words: Iterable[int]) -> list[Cube]:
        """The reference's states that some of the design's registers are too narrow to hold."""
        return [
            (bit,) for word in words if word in self.pairing.words for bit in self.pairing.extra_bits(word)
        ]

    def warnings(self) -> list[str]:
        ours, theirs = self._ours.registers, self.design.registers
        paired = [(ours[a], theirs[b]) for a, b in self.pairing.words.items()]
        lists = {
            _MISSING: [r.name for r in ours if r.name not in self.design.index_of],
            _EXTRA: [r.name for r in theirs if r.name not in self._ours.index_of],
            _RESIZED: [
                f"{a.name} ({len(a.bits)} bits against {len(b.bits)})"
                for a, b in paired
                if len(a.bits) != len(b.bits)
            ],
        }
        return [f"{text} {listed(names)}." for text, names in lists.items() if names]


def is_about_reference(warning: str) -> bool:
    """Such a warning says nothing once the findings are checked against another reference."""
    return warning.startswith((_MISSING, _EXTRA, _RESIZED, UNDECIDED, "No reference run"))


def listed(names: Sequence[str]) -> str:
    more = len(names) - _LISTED_NAMES
    return ", ".join(names[:_LISTED_NAMES]) + (f" and {more} more" if more > 0 else "")
