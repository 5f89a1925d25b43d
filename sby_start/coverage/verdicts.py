"""What has become of each hole, in the report's words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from sby_start.coverage.closure import Closure
from sby_start.coverage.targets import Bit, Target
from sby_start.coverage.toggles import bit_of
from sby_start.report.coverage_records import Hole
from sby_start.report.phrases import count
from start_engine.budgets import TOUR_CYCLES
from yosys_scripts.sites import Site

_CONTRADICTED = "it is proved of the model, but the simulation has hit other points that are"


def contradictions(closure: Closure) -> list[Hole]:
    """A package's functions may have been called by the testbench."""
    hit = (
        target for target in closure.matched.targets if target.count and closure.proofs.is_unreachable(target)
    )
    return [_unreachable(closure, target) for target in hit if not target.instances[0].endswith("::")]


def verdict(closure: Closure, target: Target, tests: Mapping[int, str], *, is_contradicted: bool) -> Hole:
    """`tests` has the testbench of each tour."""
    hole = _entry(target)
    if not target.readings:
        return replace(hole, reason=target.unmatched)
    if closure.proofs.is_unreachable(target):
        if is_contradicted:
            return replace(hole, reason=_CONTRADICTED)
        return replace(_unreachable(closure, target), certified=closure.proofs.is_certified(target))
    tour = closure.runs.tour_for(target)
    if tour is not None:
        return replace(hole, status="reachable", testbench=tests[tour])
    if reason := _obstacle(closure, target):
        return replace(hole, reason=reason)
    depth = closure.runs.depth(target)
    known = f"no test of up to {count(depth, 'cycle')} hits it" if depth else "no test was found"
    return replace(hole, depth=depth, reason=f"{known}, and there is no proof")


def _entry(target: Target) -> Hole:
    point = target.point
    return Hole(
        f"{target.file}:{point.line}",
        point.kind,
        "undecided",
        name=point.name,
        column=point.column,
        module=point.module,
        hierarchy=target.hierarchy,
        instances=target.instances,
        place=target.place,
    )


def _unreachable(closure: Closure, target: Target) -> Hole:
    proofs, members = closure.proofs, target.members
    if isinstance(members[0], Bit):
        reason = f"`{bit_of(target.point.name)}` {' or '.join(dict.fromkeys(map(proofs.words_for, members)))}"
        if any(proofs.reads_x(proofs.proof_of(member) or ()) for member in members):
            reason += ", with `x` as 0"
    else:
        reason = "; ".join(dict.fromkeys(_never_runs(each) for each in members if isinstance(each, Site)))
    where = f", in all {len(target.instances)} instances" if len(target.instances) > 1 else ""
    return replace(_entry(target), status="unreachable", reason=reason + where)


def _never_runs(site: Site) -> str:
    if site.ruled_out:
        return site.ruled_out
    if site.form == "block":
        return "no reachable state runs it"
    if site.form == "case":
        return f"no reachable state takes `{site.condition}`"
    value = "false" if site.form.endswith("else") else "true"
    return f"no reachable state gets there with `{site.condition}` {value}"


def _obstacle(closure: Closure, target: Target) -> str | None:
    """Why more time would not decide it, if that is known."""
    runs, proofs = closure.runs, closure.proofs
    doubts = [each.doubt for each in target.members if isinstance(each, Site) and each.doubt]
    if runs.is_seen(target):
        cycles = runs.first_seen(target)
        if cycles > TOUR_CYCLES:
            return f"a run hits it, but the shortest that is known takes {cycles:,} cycles"
        if not runs.has_had_its_turn(target):
            return "a run hits it, but time ran out before it had a test"
        return "a run hits it, but no test was made that does so whatever the undefined values are"
    if proofs.rests_on_x(target):
        return target.unprovable or "it is unreachable only if each `x` is 0"
    if proofs.is_only_echoed(target):
        return "the bit never does so, but Verilator may count the bits 32, 64 and so on below it here too"
    if runs.is_hopeless(target) and any(
        runs.is_seen(replace(target, readings=(one,))) for one in target.readings
    ):
        return "the file does not tell which arm, bit or instances it counts, and only some can be hit"
    if not runs.is_hopeless(target):
        return None
    if doubts:
        return doubts[0]
    if proofs.is_refuted(target):
        return "no test hits it, but an undefined value, power-up or a moment between two cycles may"
    return None
