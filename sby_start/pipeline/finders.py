"""Which kinds a hunt looks for."""

from __future__ import annotations

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.reachable import reachable_words
from sby_start.kinds.fact import Fact
from sby_start.kinds.finder import load_finder
from sby_start.options import HuntOptions
from sby_start.report.records import KINDS, Kind
from start_engine.errors import InputError
from start_engine.search.prover import Prover
from start_engine.search.settling import Proposer
from start_engine.search.tasks import together


def check_kinds(options: HuntOptions) -> None:
    for kind in options.kinds:
        if kind not in KINDS:
            raise InputError(f"{kind!r} is not a kind; choose from {', '.join(KINDS)}")


class Finders:
    def __init__(self, design: DesignModel, prover: Prover, options: HuntOptions) -> None:
        self._prover = prover
        self._options = options
        self._asked_for = set(options.kinds)
        """A hunt that did not get to one of these is no pass."""
        if any(word >= len(design.registers) for word in reachable_words(design, options)):
            self._asked_for.add("output")
        self._kinds = [kind for kind in options.kinds or KINDS if self._has_generator(kind)]
        if not design.registers:
            self._asked_for.update(self._kinds)
        self.started = {kind: load_finder(kind, design, prover, options) for kind in self._kinds}
        self.settled = False
        """Whether each has made its first attempts on all that it has to ask."""

    def facts(self) -> list[Fact]:
        return [fact for finder in self.started.values() for fact in finder.facts()]

    def proposers(self) -> list[Proposer]:
        return [finder.propose for kind, finder in self.started.items() if kind != "state"]

    async def settle(self) -> None:
        await together(*(finder.settle() for finder in self.started.values()))
        self.settled = True

    async def go_on(self) -> None:
        self._prover.workers.shares.update(signals=budgets.SIGNALS_SHARE, traps=budgets.TRAPS_SHARE)
        await together(*(finder.go_on() for finder in self.started.values()))

    def gap(self, passes: int) -> str | None:
        """`passes` are those of settling that are done. Traps are looked for after the last."""
        for kind in self._kinds:
            searched = self.settled or kind == "state" or (passes and kind != "trap")
            if kind in self._asked_for and not searched:
                return f"the time limit passed before the kind {kind} was searched; allow more time"
        return None

    def _has_generator(self, kind: Kind) -> bool:
        """Conditions and traps count as guesses of the sweep, unless they were asked for."""
        generators = {"sweep", "pqe"} if kind == "output" else {"sweep"}
        return (
            kind == "state" or kind in self._asked_for or not generators.isdisjoint(self._options.generators)
        )
