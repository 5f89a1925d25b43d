"""Getting the reference, from its files or from git, and reading it so that it can be compared."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

from sby_start.design.sources import Source, in_background, read_source, reference_design, with_texts
from sby_start.options import HuntOptions
from sby_start.revision.earlier import at_revision
from start_engine.errors import InputError
from yosys_scripts.design import Design, DesignError, listed

Reader = Callable[[Design], Source]
"""Reads one version with the settings of the design that it is given."""
_OTHER_RESETS = "other resets are inferred for the reference; name them with --reset or --reset-n"


@dataclass(frozen=True)
class Baseline:
    """What a design is compared with."""

    name: str
    source: Source | None = None
    """None if the design did not exist yet."""
    aligned: tuple[Source, Source] | None = None
    """The design and the reference, read with the same resets and the same kind of step."""


@contextmanager
def reading_baseline(options: HuntOptions, seconds: float) -> Iterator[Callable[[Source], Baseline | None]]:
    """Start on the reference, if there is one. The result takes the design once that is read, and waits."""
    design = options.design
    if options.against is not None and options.reference:
        raise InputError("--against and --reference both name the version to compare with; keep one")

    def read_ours(settings: Design) -> Source:
        return with_texts(read_source(settings, seconds), design.script_dir)

    def read_files(settings: Design) -> Source:
        return read_ours(reference_design(settings, options.reference))

    def finish(name: str, waiting: Callable[[], Source], read: Reader, ours: Source) -> Baseline:
        ours = with_texts(ours, design.script_dir)
        theirs = waiting() if options.reference else _with_our_top(design, ours, waiting, read)
        return Baseline(name, theirs, aligned(design, ours, theirs, read, read_ours))

    if options.reference:
        yield partial(finish, name_of_files(options), in_background(partial(read_files, design)), read_files)
    elif options.against is None:
        yield lambda _ours: None
    else:
        with at_revision(design, options.against) as earlier:
            read = partial(earlier.read, seconds=seconds)
            if earlier.exists:
                yield partial(finish, earlier.name, in_background(partial(read, design)), read)
            else:
                yield lambda _ours: Baseline(earlier.name)


def name_of_files(options: HuntOptions) -> str:
    return listed(list(map(str, options.reference)), limit=1)


def _with_our_top(design: Design, ours: Source, waiting: Callable[[], Source], read: Reader) -> Source:
    """The files of an earlier revision may have had another top, or no plain one."""
    if design.top or design.script or ours.symbols is None:
        return waiting()
    named = replace(design, top=ours.symbols.top)
    try:
        theirs = waiting()
    except DesignError:
        return read(named)
    if theirs.symbols and theirs.symbols.top != named.top:
        with suppress(DesignError):
            return read(named)
    return theirs


def aligned(
    design: Design, ours: Source, theirs: Source, read_theirs: Reader, read_ours: Reader | None = None
) -> tuple[Source, Source]:
    """A change can alter which resets are inferred, or gate a clock. One run must still fit both versions.

    Where reading again fails they stay as they are, and the comparison says how they differ.
    """
    here, there = ours.symbols, theirs.symbols
    if here is None or there is None:
        return ours, theirs
    steps_differ = (here.multiclock, here.falling_edge) != (there.multiclock, there.falling_edge)
    multiclock = design.multiclock or (steps_differ and bool(here.clocks and there.clocks))
    settings = replace(design, resets=here.resets, multiclock=multiclock)
    with suppress(DesignError):
        if set(here.resets) != set(there.resets) or (multiclock and not there.multiclock and steps_differ):
            theirs = read_theirs(settings)
        if set(here.resets) != set(there.resets):  # One of them has runs that this model leaves out.
            theirs = replace(theirs, doubts=(*theirs.doubts, _OTHER_RESETS))
        # Assumptions that were written for whole cycles may allow no run in the finer steps.
        if read_ours and multiclock and steps_differ and not here.multiclock and not here.assumptions:
            ours = read_ours(settings)
    return ours, theirs
