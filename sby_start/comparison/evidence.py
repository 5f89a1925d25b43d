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
from sby_start.testbench.verilog import SparePort, clock_caveat
from start_engine.equivalence.miter import View
from start_engine.equivalence.witness import Witness
from yosys_scripts.symbols import Symbols
from yosys_scripts.verilog import UNNAMED_BLOCK

_KEY = hashlib.sha256(b"comparison").hexdigest()[:10]
"""Of the same form as a finding's id, so that the folder treats its files as any other test's."""
_PURPOSE = "It passes on the reference and fails on this design: in its last cycle, the two differ."
_CAVEATS = {
    View.EXPECTED: "The value is undefined here, so a simulator may happen to agree with the reference.",
    View.MODELLED: "The reference passes only if its registers power up at 0, as they do in Verilator.",
}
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
                _clocked(ours.symbols, theirs.symbols),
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
                spare_ports=_unshared_ports(matching),
                woken=_woken(matching),
            )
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


def _clocked(ours: Symbols, theirs: Symbols) -> Symbols:
    """The clock must tick even if only the reference has a register."""
    if ours.clocks:
        return ours
    masks = {port.name: port.clock_mask for port in theirs.inputs}
    inputs = tuple(replace(port, clock_mask=masks.get(port.name, 0)) for port in ours.inputs)
    return replace(ours, inputs=inputs, falling_edge=theirs.falling_edge)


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
        _CAVEATS.get(witness.view),
        None if ours.top == theirs.top else _OTHER_TOP.format(theirs.top),
    ]
    return " ".join(filter(None, caveats)) or None


def _unshared_ports(matching: Matching) -> list[SparePort]:
    """An input that only one version has is held at 0 through `.*`, so that one text compiles with both."""
    ours, theirs = matching.ours, matching.theirs
    if ours.inputs.keys() == theirs.inputs.keys():
        return []
    shared = ours.inputs.keys() & theirs.inputs.keys()
    ports = {}
    for side in (ours, theirs):
        for port in (*side.symbols.inputs, *side.symbols.outputs):
            if port.name not in shared:
                is_held = port.name in side.inputs and not port.inout
                ports[port.name] = SparePort(port.path or port.name, len(port.bits), is_held)
    return list(ports.values())


def _woken(matching: Matching) -> list[str]:
    """A short run may end before an `always @*` that reads only initialised registers has ever run.

    To flip a register and flip it back is harmless where none is a clock or an asynchronous reset.
    """
    ours, theirs = matching.ours.model, matching.theirs.model
    for side in (ours, theirs):
        has_gated_state = max(side.system.state, default=0) >> 1 >= side.system.circuit.first_gate
        if side.symbols.multiclock or has_gated_state:
            return []
    registers = [ours.registers[ours.index_of[name]] for name in matching.registers]
    return [
        each.path or each.name
        for each in registers
        if not (each.memory or UNNAMED_BLOCK.search(each.name))
        and not (each.unset and theirs.registers[theirs.index_of[each.name]].unset)
    ]
