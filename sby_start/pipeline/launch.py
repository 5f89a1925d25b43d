"""Setting a hunt up around its models: the workers, the output folder, and what an earlier run left."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from sby_start.design.model import DesignModel
from sby_start.design.sources import Source, doubts_of_reference
from sby_start.judging.judge import Judge
from sby_start.judging.vacuity import ZeroPowerUpExcluded
from sby_start.options import HuntOptions
from sby_start.pipeline import checkpoint
from sby_start.pipeline.clock import Clock
from sby_start.pipeline.finders import check_kinds
from sby_start.pipeline.stages import Stages
from sby_start.report import html, store
from sby_start.report.folder import CHECKPOINT, check_usable, claim, make_room
from sby_start.report.records import Report
from sby_start.waivers import load_waivers
from start_engine.errors import InputError
from start_engine.workers.base import Workers, run_to_end
from start_engine.workers.cluster import ClusterWorkers
from start_engine.workers.local import LocalWorkers

_ANY_INSTEAD = "The assumptions rule out powering up at zero, so this hunt used --init any."
_NOT_BEGUN = "The search had not begun, so {} holds nothing from this hunt."
_SHORTEST_CONNECT = 0.5


def hunt_in(
    sources: Sequence[Source], options: HuntOptions, began: float, on_progress: Callable[[Report], None]
) -> Report:
    """`sources` are the design, and the reference if there is one."""
    clock = Clock(began, options.time_limit)
    try:
        return run_to_end(_run(sources, options, clock, on_progress))
    except ZeroPowerUpExcluded:
        warned = replace(sources[0], warnings=(*sources[0].warnings, _ANY_INSTEAD))
        return run_to_end(_run([warned, *sources[1:]], replace(options, init="any"), clock, on_progress))


async def _run(
    sources: Sequence[Source], options: HuntOptions, clock: Clock, on_progress: Callable[[Report], None]
) -> Report:
    """All that can be found wrong with the input is found before the folder is touched."""
    source, folder = sources[0], options.output
    waivers = load_waivers(options.waivers) if options.waivers else ()
    design, *corrected = (DesignModel(each, options.init) for each in sources)
    check_kinds(options)
    check_usable(folder)
    store.check_recordable(options, design.symbols.files)
    with clock.listening():
        async with await open_workers(options, clock) as workers:
            judge = Judge(options, design, next(iter(corrected), None), workers, clock.search_end, waivers)
            if not await begin(judge, clock):
                model = design.summary(options.design.reset_cycles)
                return Report(model, ended="interrupted", warnings=(_NOT_BEGUN.format(folder),))
            with claim(folder):
                start = _starting_point(source, design, options)
                doubts = (doubt for each in sources[1:] for doubt in doubts_of_reference(each))
                warnings = (*source.warnings, *doubts, *make_room(folder, keep=options.resume))
                store.save_options(options, folder)
                store.save_sources(design.symbols.files, folder, base=options.design.script_dir)
                checkpoint.save_source(source, folder)
                report = await Stages(options, design, judge, clock, start, warnings, on_progress).run()
                store.save_report(report, folder)
                html.write_html(report, folder)
    return report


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
