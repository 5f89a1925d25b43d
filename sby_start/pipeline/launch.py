"""Setting a hunt up around its models: the workers, the output folder, and what an earlier run left."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sby_start.design.model import DesignModel
from sby_start.design.sources import Source, doubts_of_reference
from sby_start.judging.judge import Judge
from sby_start.judging.vacuity import ZeroPowerUpExcluded
from sby_start.options import HuntOptions
from sby_start.pipeline import checkpoint
from sby_start.pipeline.baseline import Baseline
from sby_start.pipeline.clock import Clock
from sby_start.pipeline.compare import compare, ends_hunt
from sby_start.pipeline.finders import check_kinds
from sby_start.pipeline.stages import Stages
from sby_start.pipeline.turnover import seconds_for_turnover, with_turnover
from sby_start.report import html, store
from sby_start.report.folder import CHECKPOINT, check_usable, claim, make_room
from sby_start.report.records import Comparison, RegisterCoverage, Report, Statistics
from sby_start.waivers import load_waivers
from start_engine.errors import InputError
from start_engine.workers.base import Workers, run_to_end
from start_engine.workers.cluster import ClusterWorkers
from start_engine.workers.local import LocalWorkers

if TYPE_CHECKING:
    from sby_start.coverage.points import CoverageFile
    from sby_start.pipeline.holes import Holes

OnProgress = Callable[[Report], None]

_ALL_RENAMED = "The reference has no register of the same name as one here, so no finding is judged by it."
_ANY_INSTEAD = "The assumptions rule out powering up at zero, so this hunt used --init any."
_NOT_BEGUN = "The search had not begun, so {} holds nothing from this hunt."
_SHORTEST_CONNECT = 0.5


def hunt_in(
    source: Source,
    baseline: Baseline | None,
    files: Sequence[CoverageFile],
    options: HuntOptions,
    began: float,
    on_progress: OnProgress,
) -> Report:
    clock = Clock(began, options.time_limit - (seconds_for_turnover(options) if baseline else 0))
    try:
        return run_to_end(_run(source, baseline, files, options, clock, on_progress))
    except ZeroPowerUpExcluded:
        warned = replace(source, warnings=(*source.warnings, _ANY_INSTEAD))
        return run_to_end(_run(warned, baseline, files, replace(options, init="any"), clock, on_progress))


async def _run(
    source: Source,
    baseline: Baseline | None,
    files: Sequence[CoverageFile],
    options: HuntOptions,
    clock: Clock,
    on_progress: OnProgress,
) -> Report:
    """All that can be found wrong with the input is found before the folder is touched."""
    folder = options.output
    waivers = load_waivers(options.waivers) if options.waivers else ()
    design = DesignModel(source, options.init)
    corrected, doubts = _reference_for_findings(design, baseline, options)
    check_kinds(options)
    check_usable(folder)
    store.check_recordable(options, design.symbols.files)
    with clock.listening():
        async with await open_workers(options, clock) as workers:
            judge = Judge(options, design, corrected, workers, clock.search_end, waivers)
            holes = _holes(files, design, judge, options)
            model = design.summary(options.design.reset_cycles)
            if not await begin(judge, clock):
                return Report(model, ended="interrupted", warnings=(_NOT_BEGUN.format(folder),))
            with claim(folder):
                start = _starting_point(source, design, options)
                warnings = (*source.warnings, *doubts, *make_room(folder, keep=options.resume))
                store.save_options(options, folder)
                store.save_sources(design.symbols.files, folder, base=options.design.script_dir)
                checkpoint.save_source(source, folder)
                comparison = (
                    (await compare(baseline, options, judge, clock)).saved(options) if baseline else None
                )

                def tell(report: Report) -> None:
                    on_progress(replace(report, comparison=comparison))

                if comparison and not holes and ends_hunt(comparison, options, design):
                    report = _unsearched(design, Report(model, warnings=warnings), comparison, clock)
                else:
                    stages = Stages(options, design, judge, clock, start, warnings, tell, holes=holes)
                    report = await stages.run()
                    report = await with_turnover(report, comparison, design, judge, options)
                store.save_report(report, folder)
                html.write_html(report, folder)
    return report


def _holes(
    files: Sequence[CoverageFile], design: DesignModel, judge: Judge, options: HuntOptions
) -> Holes | None:
    if not files:
        return None
    from sby_start.pipeline.holes import Holes

    return Holes(files, design, judge.prover, options)


def _reference_for_findings(
    design: DesignModel, baseline: Baseline | None, options: HuntOptions
) -> tuple[DesignModel | None, list[str]]:
    """The model that findings are judged by, and warnings about it.

    A change may rename every register. If the outputs are the same, or git says so, it is still one design.
    """
    if baseline is None or baseline.source is None:
        return None, []
    corrected = DesignModel(baseline.source, options.init)
    is_renamed = (
        design.registers and corrected.registers and design.index_of.keys().isdisjoint(corrected.index_of)
    )
    if is_renamed and (
        options.against or (design.outputs and design.outputs.keys() == corrected.outputs.keys())
    ):
        return None, [_ALL_RENAMED]
    return corrected, doubts_of_reference(baseline.source)


def _unsearched(design: DesignModel, report: Report, comparison: Comparison, clock: Clock) -> Report:
    system = design.system
    return replace(
        report,
        ended="exhausted",
        registers=tuple(
            RegisterCoverage(each.name, len(each.bits), str(each.source) if each.source else None)
            for each in design.registers
        ),
        statistics=Statistics(round(clock.elapsed, 3), len(system.state), len(system.circuit.gates)),
        comparison=replace(comparison, ended_hunt=True),
    )


async def begin(judge: Judge, clock: Clock) -> bool:
    """Find a first state of the design and of its reference, or raise why not. False if interrupted."""
    if await clock.stage(judge.start_pools(), clock.search_end) == "interrupted":
        return False
    judge.require_states()
    return True


def _starting_point(source: Source, design: DesignModel, options: HuntOptions) -> checkpoint.Checkpoint:
    if not options.resume:
        return checkpoint.Checkpoint(checkpoint.fingerprint(source, options.init))
    saved = checkpoint.resume(source, options)
    if not saved.fits(len(design.system.state)):
        raise InputError(f"{options.output / CHECKPOINT}: is damaged; hunt without --resume")
    return saved


async def open_workers(options: HuntOptions, clock: Clock) -> Workers:
    if options.scheduler:
        seconds = max(clock.end - time.monotonic(), _SHORTEST_CONNECT)
        return await ClusterWorkers.connect(options.scheduler, options.jobs, seconds)
    return LocalWorkers(options.jobs)
