"""From what the engine decided about two circuits to what may be said of two designs."""

from __future__ import annotations

from dataclasses import dataclass, replace

from sby_start.comparison.changes import is_same_code
from sby_start.comparison.evidence import save_evidence, verilog_value
from sby_start.comparison.matching import Matching, Version
from sby_start.options import HuntOptions
from sby_start.report.records import Comparison, Parting
from start_engine.equivalence import witness as engine
from start_engine.equivalence.decide import Decision, Result
from start_engine.equivalence.miter import View
from yosys_scripts.design import listed

_MOST_LINES = 20
_MOST_DOUBTS = 3


@dataclass(frozen=True)
class Answer:
    """A comparison whose test has not been written yet."""

    comparison: Comparison
    evidence: tuple[Matching, engine.Witness] | None = None

    def saved(self, options: HuntOptions) -> Comparison:
        if self.evidence is None:
            return self.comparison
        testbench, be_test = save_evidence(*self.evidence, options)
        return replace(self.comparison, testbench=testbench, be_test=be_test)


def at_a_glance(matching: Matching) -> Comparison | None:
    """The answer, if it takes no search. The same code is the same design, whatever is undefined in it."""
    ours, theirs = matching.ours, matching.theirs
    if obstacle := matching.obstacle():
        return Comparison("undecided", obstacle)
    if not matching.has_outputs or theirs.source.doubts or _recipe(ours) != _recipe(theirs):
        return None
    if ours.has_texts and theirs.has_texts and is_same_code(ours.source.texts, theirs.source.texts):
        return Comparison("equivalent", "the code is the same, but for comments and spacing")
    return None


def _recipe(version: Version) -> tuple[object, ...]:
    """The model, and all but the code that it was made from."""
    return version.source.aiger, version.symbols.top, version.symbols.parameters, version.symbols.defines


def in_words(matching: Matching, decision: Decision, options: HuntOptions) -> Comparison:
    if decision.witness:
        return _difference(matching, decision.witness)
    doubts = list(matching.doubts())
    if decision.result is Result.EQUAL and not doubts:
        return _equivalence(matching, options)
    if decision.result is Result.EQUAL:
        reason = f"all that they share is proved equal, but {_some_of(doubts)}"
        return Comparison("undecided", reason)
    if decision.result is Result.UNSHOWABLE:
        causes = [*doubts, *_unshowable(matching)] or ["their inputs are not driven alike"]
        reason = f"they may differ in a way that no test shows: {_some_of(causes)}"
        return Comparison("undecided", reason, depth=decision.depth)
    reason = "time ran out with neither a proof nor a difference; raise --time-limit, or lower a size with -P"
    return Comparison("undecided", reason, depth=decision.depth)


def _equivalence(matching: Matching, options: HuntOptions) -> Comparison:
    symbols = matching.ours.symbols
    when = "in every cycle after the opening reset" if symbols.reset_steps else "in every cycle"
    outputs = "the output is" if len(matching.outputs) == 1 else f"all {len(matching.outputs):,} outputs are"
    notes = []
    if options.init == "zero" and (lost := matching.lost_initial_values()):
        notes.append(f"Only the reference initialises {listed(lost, 5)}; --init any compares that.")
    return Comparison("equivalent", f"{outputs} proved equal {when}, under the model", notes=tuple(notes))


def _unshowable(matching: Matching) -> list[str]:
    """What the run that refuted the proof may have rested on."""
    pair, sides = matching.pair(), (matching.ours, matching.theirs)
    causes = [f"an output may depend on {what}" for side in sides for what in side.left_out]
    if any(side.symbols.assumptions for side in sides):
        causes.append("their assumptions may allow different runs")
    if any(side.undefined for side in pair.sides):
        causes.append("an output may be undefined, as by an x, a z, an index out of range or a clock as data")
    if any(latch.reset is None for side in pair.sides for latch in side.system.circuit.latches):
        causes.append("an output may show a power-up value that only one of them has")
    return list(dict.fromkeys(causes))


def _some_of(phrases: list[str]) -> str:
    more = len(phrases) - _MOST_DOUBTS
    return "; ".join(phrases[:_MOST_DOUBTS]) + (f"; and {more} more" if more > 0 else "")


def _difference(matching: Matching, witness: engine.Witness) -> Comparison:
    output = _named(witness.output, matching.compared)
    registers = [_named(each, matching.registers) for each in witness.registers]
    unshared = sorted(matching.ours.inputs.keys() ^ matching.theirs.inputs.keys())
    verb = "is undefined, and can be" if witness.view is View.EXPECTED else "is"
    values = f"{verb} {output.value}, where the reference has {output.expected}"
    return Comparison(
        "differs",
        f"in cycle {output.cycle}, {output.name} {values}",
        output=output,
        register=registers[0] if registers else None,
        shortest=witness.shortest,
        source=_blamed(matching, [*(each.name for each in registers), output.name]),
        notes=(f"Held at 0, as only one of the two has it: {listed(unshared, 5)}.",) * bool(unshared),
    )


def _named(parting: engine.Parting, names: list[str]) -> Parting:
    return Parting(
        names[parting.word], parting.cycle, verilog_value(parting.ours), verilog_value(parting.theirs)
    )


def _blamed(matching: Matching, parted: list[str]) -> tuple[str, ...]:
    from sby_start.comparison.blame import lines_to_blame  # Only this needs slang, which is slow to import.

    texts = matching.ours.source.texts, matching.theirs.source.texts
    return tuple(map(str, lines_to_blame(*texts, parted, matching.registers)[:_MOST_LINES]))
