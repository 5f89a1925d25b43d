"""What looks for the facts of one kind."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from sby_start.design.model import DesignModel
from sby_start.kinds.fact import Fact
from sby_start.options import HuntOptions
from sby_start.report.records import KINDS, Finding, Kind
from start_engine.search.prover import Prover


class BaseFinder(ABC):
    """All finders of a hunt share one prover, so each has the use of the others' states and proofs."""

    def __init__(self, design: DesignModel, prover: Prover, options: HuntOptions) -> None:
        self.design = design
        self.prover = prover
        self.options = options

    async def propose(self, number: int) -> None:  # noqa: B027
        """Admit its cubes to the ledger, for the pass of settling that has this number."""

    async def settle(self) -> None:  # noqa: B027
        """Any jobs of its own, once the passes are over. They must leave the pool as it is."""

    async def go_on(self) -> None:  # noqa: B027
        """Look further, if the hunt has time. It may be cancelled at any point."""

    @abstractmethod
    def facts(self) -> Sequence[Fact]:
        """What is known by now. A fact that has not changed is the same object as before."""

    @abstractmethod
    async def restore(self, finding: Finding) -> Fact | None:
        """The fact behind a saved finding, for `check`. None if it cannot be shown again."""


def import_kinds() -> dict[Kind, ModuleType]:
    return {kind: import_module(f"sby_start.kinds.{kind}") for kind in KINDS}


def load_finder(kind: Kind, design: DesignModel, prover: Prover, options: HuntOptions) -> BaseFinder:
    finder: BaseFinder = import_kinds()[kind].Finder(design, prover, options)
    return finder


def depth_of(finding: Finding) -> int | None:
    return None if finding.status == "proved" else finding.depth or 0
