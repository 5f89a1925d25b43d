"""Verilog in, a report out."""

from __future__ import annotations

import time
from collections.abc import Callable

from sby_start.options import HuntOptions
from sby_start.pipeline.sources import reference_design, start_reading
from sby_start.report.records import Report


def hunt(options: HuntOptions, on_progress: Callable[[Report], None] | None = None) -> Report:
    """Find the states that a design never reaches, and write the report and its tests to `options.output`.

    `on_progress` is given the report so far, about twice a second. After Ctrl-C or SIGTERM the report holds
    what was proved until then. Bad input raises `DesignError` or `InputError`, and touches no earlier result.
    """
    began = time.monotonic()
    designs = [options.design]
    if options.reference:
        designs.append(reference_design(options.design, options.reference))
    readers = [start_reading(design, 0.9 * options.time_limit) for design in designs]

    # These take as long to import as a small design takes to read, so they wait until Yosys is under way.
    from sby_start.pipeline import checkpoint
    from sby_start.pipeline.clock import Clock
    from sby_start.pipeline.review import Review
    from sby_start.pipeline.session import Session, open_workers
    from sby_start.pipeline.subject import Subject
    from sby_start.report import folder, html, store
    from sby_start.waivers import load_waivers
    from start_engine.workers.base import run_to_end

    waivers = load_waivers(options.waivers) if options.waivers else ()
    source, *references = (read() for read in readers)
    subject, *corrected = (Subject(each, options.init) for each in (source, *references))
    start = checkpoint.Checkpoint(checkpoint.fingerprint(source, options.init))
    if options.resume:
        start = checkpoint.resume(options.output, start.fingerprint)
    clock = Clock(began, options.time_limit)

    async def run() -> Report:
        with clock.listening():
            async with await open_workers(options) as workers:
                review = Review(options, subject, next(iter(corrected), None), workers, clock, waivers)
                session = Session(
                    options, subject, review, clock, start, source.warnings, on_progress or _ignore
                )
                with folder.claim(options.output, keep=options.resume):
                    store.save_options(options, options.output)
                    store.save_sources(subject.symbols.files, options.output, base=options.design.script_dir)
                    checkpoint.save_source(source, options.output)
                    report = await session.run()
                    store.save_report(report, options.output)
                    html.write_html(report, options.output)
                    return report

    return run_to_end(run())


def _ignore(report: Report) -> None:
    pass
