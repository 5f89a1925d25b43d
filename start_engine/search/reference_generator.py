"""The line of work that proposes states which the reference reaches and the design has not been seen to."""

from __future__ import annotations

import asyncio
from itertools import islice

from start_engine import budgets
from start_engine.candidates.hints import Hints
from start_engine.candidates.relations import Relations
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube, CubeIndex, cube_of
from start_engine.proof.prove import Method
from start_engine.reach.novelty import NARROW
from start_engine.search.pairing import Pairing
from start_engine.search.prover import Prover
from start_engine.search.tasks import together
from start_engine.search.widening import prove_and_widen


class ReferenceGenerator:
    def __init__(self, design: Prover, reference: Prover, pairing: Pairing, hints: Hints) -> None:
        self._hints = hints
        self._design = design
        self._reference = reference
        self._pairing = pairing
        self._equivalent = False
        self._explained: set[int] = set()

    async def run(self) -> None:
        self._design.workers.shares["reference"] = 2
        await self._lost_relations()
        await together(self._seek_differences(), self._contrast_while_it_pays())
        await self._contrast_while_it_pays()

    async def _lost_relations(self) -> None:
        """Relations in the control that the design has kept to so far, and the reference has not."""
        design, theirs, pairing = self._design, self._reference.pool, self._pairing
        relations = Relations(design.pool, self._hints)
        for groups in (relations.pairs(), relations.triples()):
            broken: dict[Cube, int] = {}
            for group in islice(groups, budgets.COMPARED_GROUPS):
                translated = ((cube, pairing.cube(cube)) for cube in group if pairing.matches(cube))
                broken |= {
                    cube: seen for cube, other in translated if other and (seen := theirs.where(other))
                }
                await asyncio.sleep(0)
            # What the reference does often is least likely to be missing here by chance.
            likeliest = sorted(broken, key=lambda cube: -broken[cube].bit_count())[
                : budgets.REFERENCE_GUESSES * 4
            ]
            ways = dict.fromkeys(theirs.earliest(broken[cube]) for cube in likeliest)
            await design.follow([pairing.reverse.trace(theirs.trace(sample)) for sample in ways])
            lost = design.ledger.admit(likeliest, "reference")
            await design.attempt_at_once([(lost, Method.CONTROL, budgets.CONTROL_SECONDS)], "reference")

    async def _seek_differences(self) -> None:
        """Ask ABC where the two part, which random inputs may never show, and run that on both sides."""
        design, pairing = self._design, self._pairing
        miter, words = pairing.miter(), list(pairing.words)
        undecided = list(range(len(words)))
        for method, seconds in zip((Method.THOROUGH, Method.BOUNDED), budgets.MITER_SECONDS, strict=True):
            cubes = [(index + 1,) for index in undecided]
            outcome = await design.prove(
                "reference", "The comparison with the reference", cubes, method, seconds, miter, vital=True
            )
            self._equivalent = len(outcome.proved) == len(words)
            latches = len(design.system.circuit.latches)
            traces = [Trace(trace.start[:latches], trace.inputs) for trace in outcome.traces.values()]
            await together(design.follow(traces), self._reference.follow([pairing.trace(t) for t in traces]))
            parted = zip(outcome.traces, traces, strict=True)
            values = [self._their_value(words[undecided[i]], trace) for i, trace in parted]
            await together(design.decide(values, "reference"), self._prove_partings(traces))
            undecided = [
                x for i, x in enumerate(undecided) if i not in outcome.proved and i not in outcome.traces
            ]
            if not undecided:
                break

    async def _prove_partings(self, traces: list[Trace]) -> None:
        """The state in which the reference first goes its own way is the likeliest to be lost."""
        design, theirs = self._design, self._pairing.reverse.bits
        bits = [theirs[bit] for bit in self._control_bits() if bit in theirs]
        states = dict.fromkeys(
            self._ending(trace, bits) for trace in sorted(traces, key=len)[: budgets.PARTINGS]
        )
        await prove_and_widen(
            design, [state for state in states if not design.pool.where(state)], "reference"
        )

    def _their_value(self, word: int, trace: Trace) -> Cube:
        """The value in which the reference ends a trace, if the word is too wide for `_contrast`."""
        bits = [bit for bit in self._pairing.ours.words[word] if bit in self._pairing.bits]
        return self._ending(trace, bits) if len(bits) > NARROW else ()

    def _ending(self, trace: Trace, bits: list[int]) -> Cube:
        """How the reference ends a trace, in the design's bits. Nothing if it is too long to replay here."""
        if len(trace) > self._design.planner.cycles:
            return ()
        values = self._pairing.last_values(trace, bits)
        return cube_of(bit if value else -bit for bit, value in zip(bits, values, strict=True))

    async def _contrast_while_it_pays(self) -> None:
        idle = 0
        while idle < budgets.IDLE_ROUNDS and not self._equivalent:
            await self._reference.wander()
            idle = 0 if await self._contrast() else idle + 1

    async def _contrast(self) -> bool:
        """Replaying the reference's run on the design refutes most guesses. ABC sees only the rest."""
        reference, back = self._reference, self._pairing.reverse
        newest = reference.pool.frontier[-budgets.REFERENCE_SAMPLES // 2 :]
        drawn = reference.planner.rare_samples(budgets.REFERENCE_SAMPLES).tolist()
        samples = [sample for sample in dict.fromkeys(newest + drawn) if sample not in self._explained]
        design, control = self._design, self._control_bits()
        for _ in range(budgets.MIRRORINGS):
            guesses = await self._guess(samples, control)
            await design.follow([back.trace(reference.pool.trace(sample)) for sample in guesses.values()])
            survivors = [cube for cube in guesses if not design.pool.where(cube)]
            if 2 * len(survivors) >= len(guesses):
                break
        anything_new = await design.decide(sorted(survivors, key=len), "reference", attempts=1)
        # Where the short cube was a wrong guess, the whole state may be lost all the same.
        states = (self._their_state(sample, control) for sample in guesses.values())
        unknown = [
            state for state in states if not design.pool.where(state) and not design.ledger.is_lost(state)
        ]
        return await prove_and_widen(design, unknown, "reference") or anything_new

    async def _guess(self, samples: list[int], control: list[int]) -> dict[Cube, int]:
        """Short cubes that tell states of the reference from all known states of the design."""
        pool, ledger = self._design.pool, self._design.ledger
        guessed = CubeIndex(ledger.open)
        guesses: dict[Cube, int] = {}
        for sample in samples:
            if sample in self._explained:
                continue
            state = self._their_state(sample, control)
            if pool.where(state) or ledger.is_lost(state):
                self._explained.add(sample)
            elif not guessed.contains(state) and (cube := pool.exclude((), state, budgets.LONGEST_GUESS)):
                cube = pool.widen(cube)
                guesses[cube] = sample
                guessed.add(cube)
                if len(guesses) >= budgets.REFERENCE_GUESSES:
                    break
                await asyncio.sleep(0)
        return guesses

    def _control_bits(self) -> list[int]:
        """The reference's bits of the narrowest paired words. Wide data would tell any two runs apart."""
        pairing, pool = self._pairing, self._reference.pool
        widths = {word: len(pool.varying(pairing.theirs.words[word])) for word in pairing.words.values()}
        bits: list[int] = []
        for word in sorted(widths, key=widths.__getitem__):
            if widths[word] > NARROW or len(bits) > budgets.MOST_CONTROL_BITS:
                break
            bits += pairing.theirs.words[word]
        return bits

    def _their_state(self, sample: int, bits: list[int]) -> Cube:
        """A state of the reference in the design's bits, without the words whose value would not fit."""
        back = self._pairing.reverse
        state = self._reference.pool.state(sample, bits)
        overflowing = back.ours.words_of(tuple(bit for bit in state if bit > 0 and bit not in back.bits))
        dropped = {bit for word in overflowing for bit in back.ours.words[word]}
        return back.cube(tuple(bit for bit in state if abs(bit) not in dropped)) or ()
