"""The `reuse` strategy: one target at a time, with witness certificates that hold in any context.

Each round finds a point that no certificate covers: a model of (F∖{C}) ∧ ¬C ∧ H. If F has a model with the
same Y, the way to get there becomes a witness. If not, the reason becomes a free clause of H.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TextIO

from start_engine.pqe import _kernel
from start_engine.pqe.formula import Formula
from start_engine.pqe.progress import Progress, Trace
from start_engine.pqe.recorder import Recorder
from start_engine.pqe.repair import Repairer
from start_engine.pqe.sat import Sat


class Reuse:
    """One run of the strategy. Narrow witnesses cover fewer points, but keep the finder's queries easy."""

    def __init__(
        self,
        formula: Formula,
        netlist: _kernel.Netlist,
        seed: int,
        progress: Progress,
        certificate: TextIO | None,
        trace: Trace | None,
        *,
        is_narrow: bool,
    ) -> None:
        self._is_narrow = is_narrow
        self._formula = formula
        self._progress = progress
        self._problem = _kernel.Problem(netlist)
        self._round = _kernel.Round(self._problem, seed % 2**64)
        self._repairer = Repairer(self._problem, self._round, progress)
        self._recorder = Recorder(formula, self._problem, certificate, trace)

    def take_out(self, targets: Sequence[int]) -> None:
        self._recorder.begin(targets)
        for target in targets:
            self._progress.check()
            self._prove_redundant(target)

    def _prove_redundant(self, target: int) -> None:
        self._problem.aim(target)
        self._repairer.begin_target()
        self._recorder.begin_target(target)
        # Witnesses hold for one target only, and so does the finder that is barred from them.
        finder = Sat(self._problem, self._progress)
        cover = _kernel.Cover(self._round, finder.kernel, self._is_narrow)

        clause = self._formula.clauses[target]
        if self._formula.free.issuperset(map(abs, clause)):
            self._add_free_clause(cover, clause, None)
        else:
            while cover.take_spare_point() or self._find_point(finder):
                self._progress.check()
                self._cover_point(cover)
        self._recorder.end_target(target)

    def _find_point(self, finder: Sat) -> bool:
        while finder.solve():
            if self._round.place(finder.kernel):
                return True
        return False

    def _cover_point(self, cover: _kernel.Cover) -> None:
        conflict = self._repairer.repair()
        if conflict is None:
            self._recorder.witness(cover.add_witness())
        else:
            point = self._round.free_values()
            self._add_free_clause(cover, [-point[goal] for goal in sorted(conflict)], point)

    def _add_free_clause(
        self, cover: _kernel.Cover, clause: Sequence[int], point: Sequence[int] | None
    ) -> None:
        self._progress.add(clause, point)
        self._recorder.free_clause(clause)
        cover.add_free_clause([int(literal) for literal in clause])
