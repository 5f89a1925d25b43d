"""Which kinds a hunt looks for, and when each has its turn."""

from __future__ import annotations

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.kinds.fact import Fact
from sby_start.kinds.finder import BaseFinder, load_finder
from sby_start.options import HuntOptions
from sby_start.report.records import KINDS, Kind
from start_engine.budgets import WARM_UP_SECONDS
from start_engine.errors import InputError
from start_engine.search.prover import Prover
from start_engine.search.schedule import Schedule, explore
from start_engine.search.tasks import together, wait_at_most


def check_kinds(options: HuntOptions) -> None:
    for kind in options.kinds:
        if kind not in KINDS:
            raise InputError(f"{kind!r} is not a kind; choose from {', '.join(KINDS)}")


class Finders:
    def __init__(self, design: DesignModel, prover: Prover, options: HuntOptions) -> None:
        self._design = design
        self._prover = prover
        self._options = options
        self._asked_for = set(options.kinds)
        """A hunt that did not get to one of these is no pass."""
        if any(word >= len(design.registers) for word in design.reachable(options)):
            self._asked_for.add("output")
        self._kinds = [kind for kind in options.kinds or KINDS if self._has_generator(kind)]
        if not design.registers:
            self._asked_for.update(self._kinds)
        self.started: dict[Kind, BaseFinder] = {}
        if "state" in self._kinds:
            self._start("state")

    def facts(self) -> list[Fact]:
        return [fact for finder in self.started.values() for fact in finder.facts()]

    async def run(self, schedule: Schedule) -> None:
        """Lost states have a head start. The others are looked for then, and again when more is known."""
        later = [kind for kind in self._kinds if kind != "state"]
        if not later:
            return
        if self._asked_for.isdisjoint(later):
            seconds = budgets.FIRST_HEAD_START_SECONDS if self._options.first else budgets.HEAD_START_SECONDS
            await schedule.head_start(min(seconds, self._prover.seconds_left / 4))
        else:
            await schedule.head_start(0)
        self._prover.workers.shares.update(signals=budgets.SIGNALS_SHARE, traps=budgets.TRAPS_SHARE)
        if not self._prover.answers:  # No search for states has filled the pool.
            await explore(self._prover, WARM_UP_SECONDS)
        await together(*(self._search(self._start(kind), schedule) for kind in later))

    def gap(self) -> str | None:
        for kind in self._kinds:
            finder = self.started.get(kind)
            if kind != "state" and kind in self._asked_for and not (finder and finder.searched):
                return f"the time limit passed before the kind {kind} was searched; allow more time"
        return None

    def _has_generator(self, kind: Kind) -> bool:
        """Conditions and traps count as guesses of the sweep, unless they were asked for."""
        generators = {"sweep", "pqe"} if kind == "output" else {"sweep"}
        return (
            kind == "state" or kind in self._asked_for or not generators.isdisjoint(self._options.generators)
        )

    def _start(self, kind: Kind) -> BaseFinder:
        self.started[kind] = load_finder(kind, self._design, self._prover, self._options)
        return self.started[kind]

    async def _search(self, finder: BaseFinder, schedule: Schedule) -> None:
        await finder.search()
        await wait_at_most(schedule.generated, self._prover.seconds_left / 2)
        await finder.search()
