"""The testbench, waveform and stimulus that show a difference."""

from __future__ import annotations

import hashlib
import tempfile
from dataclasses import replace
from pathlib import Path

from sby_start.comparison.matching import Matching
from sby_start.design.signals import telling_waveform
from sby_start.options import HuntOptions
from sby_start.ports import words_by_name
from sby_start.report.folder import names_for_test, write_result
from sby_start.report.records import BeTest
from sby_start.testbench import Waveform, write_testbench, write_vcd
from sby_start.testbench.expression import number
from sby_start.testbench.verilog import clock_caveat
from start_engine.equivalence.witness import Witness

_KEY = hashlib.sha256(b"comparison").hexdigest()[:10]
"""Of the same form as a finding's id, so that the folder treats its files as any other test's."""
_PURPOSE = "It passes on the reference and fails on this design: in its last cycle, the two differ."
_UNDEFINED = "The value is undefined in this design, so a simulator may happen to agree with the reference."
_OTHER_TOP = "The reference's top module is {}; give it this one's name to run the testbench on it."


def save_evidence(matching: Matching, witness: Witness, options: HuntOptions) -> tuple[str | None, BeTest]:
    """The testbench's name, if the design is Verilog, and the record of the run."""
    ours, theirs = matching.ours, matching.theirs
    waveform = _waveform(matching, witness)
    has_testbench = ours.model.is_verilog and theirs.model.is_verilog
    caveat = _caveat(matching, witness) if has_testbench else None
    testbench, dump, stimulus = names = names_for_test(options.output, _KEY)
    with tempfile.TemporaryDirectory(prefix="sby-start-") as scratch:
        drafts = {name: Path(scratch, Path(name).name) for name in names}
        write_vcd(drafts[dump], ours.symbols, waveform)
        waveform.save(drafts[stimulus])
        if has_testbench:
            title, failure = _failure(matching, witness)
            write_testbench(
                drafts[testbench],
                options.design,
                ours.symbols,
                waveform,
                (),
                title=title,
                kind="exposing",
                init=options.init,
                reference=theirs.symbols,
                home=options.output / testbench,
                caveat=caveat,
                since=witness.output.cycle,
                failure=failure,
                purpose=_PURPOSE,
            )
            drafts[testbench].write_bytes(_with_unshared_inputs(drafts[testbench].read_bytes(), matching))
        for name in (name for name in names if drafts[name].exists()):
            write_result(options.output, name, drafts[name].read_bytes())
    record = BeTest("exposing", waveform.cycles, waveform=dump, stimulus=stimulus, caveat=caveat)
    return testbench if has_testbench else None, record


def _waveform(matching: Matching, witness: Witness) -> Waveform:
    """Our run, with the bits that only the reference's wider inputs have."""
    parted = [matching.registers[each.word] for each in witness.registers[:1]]
    name = matching.compared[witness.output.word]
    waveform = telling_waveform(matching.ours.model, witness.ours, [name, *parted])
    values, their_values = dict(waveform.values), matching.theirs.model.waveform(witness.theirs, ()).values
    for port, own in matching.ours.inputs.items():
        other = matching.theirs.inputs.get(port)
        if other and len(other.bits) > len(own.bits):
            values[port] = their_values[port]
        if own.inout:  # It shows what the design drives, and the testbench drives it only weakly.
            values[port] = their_values.get(port, values[port])
    return replace(waveform, values=values)


def _failure(matching: Matching, witness: Witness) -> tuple[str, str]:
    """In words and in Verilog. Only the bits are tested that differ, since others may be undefined."""
    name, parting = matching.compared[witness.output.word], witness.output
    symbols, width = matching.ours.symbols, len(parting.theirs)
    path = (matching.ours.inputs.get(name) or words_by_name(symbols)[name]).path or name
    mask = int("".join(str(int({a, b} == {"0", "1"})) for a, b in zip(*parting[2:], strict=True)), 2)
    expected = int(parting.theirs.replace("x", "0"), 2)
    failure = f"(dut.{path} & {number(mask, width)}) !== {number(expected & mask, width)}"
    return f"{name} != {verilog_value(parting.theirs)}", failure


def verilog_value(digits: str) -> str:
    if "x" in digits or len(digits) == 1:
        return f"{len(digits)}'b{digits}"
    return number(int(digits, 2), len(digits))


def _caveat(matching: Matching, witness: Witness) -> str | None:
    ours, theirs = matching.ours.symbols, matching.theirs.symbols
    caveats = [
        clock_caveat(ours, theirs),
        None if witness.defined else _UNDEFINED,
        None if ours.top == theirs.top else _OTHER_TOP.format(theirs.top),
    ]
    return " ".join(filter(None, caveats)) or None


def _with_unshared_inputs(testbench: bytes, matching: Matching) -> bytes:
    """An input that only one version has is held at 0 through `.*`, so that one text compiles with both."""
    ours, theirs = matching.ours, matching.theirs
    if ours.inputs.keys() == theirs.inputs.keys():
        return testbench
    shared = ours.inputs.keys() & theirs.inputs.keys()
    wires = {}
    for side in (ours, theirs):
        for port in (*side.symbols.inputs, *side.symbols.outputs):
            if port.name not in shared:
                held = " = 0" if port.name in side.inputs and not port.inout else ""
                wires[port.name] = f"  wire [{len(port.bits) - 1}:0] {port.path or port.name}{held};\n"
    module, instance = b"module sby_start_testbench;\n", b" dut (\n"
    testbench = testbench.replace(module, module + "".join(wires.values()).encode(), 1)
    return testbench.replace(instance, instance + (b"    .*,\n" if shared else b"    .*\n"), 1)
