"""Tests hold idle inputs at rest, and their waveforms show what matters."""

import math

import numpy as np
import pytest

from sby_start.testbench import Waveform
from start_engine.betest.minimise import Demand, minimise
from start_engine.circuit.aiger import parse_aiger
from start_engine.circuit.simulate import Simulator, Trace
from tests.sby_start.kinds.completing import passes
from tests.sby_start.pipeline.hunting import finding, hunted, written

LOCK = """module top(input clk, input rst_n, input go, input [7:0] key, input [7:0] noise, input alive,
           output open, output reg [7:0] echo);
  localparam SHUT = 0, ARMED = 1, OPEN = 2;
  reg [1:0] state;
  assign open = state == OPEN;
  always @(posedge clk) echo <= noise;
  always @(posedge clk)
    if (!rst_n) state <= SHUT;
    else case (state)
      SHUT: if (go) state <= ARMED;
      ARMED: if (key[2] && key[5] && BUG) state <= OPEN; else if (noise == 77) state <= SHUT;
      OPEN: state <= SHUT;
    endcase
`ifdef FORMAL
  always @(*) assume (alive);
`endif
endmodule
"""
EITHER = b"aag 3 2 0 1 1\n2\n4\n7\n6 3 5\n"
"""The output is true if either input is."""


def test_an_exposing_test_sets_only_what_it_needs_and_still_tells_the_designs_apart(tmp_path):
    buggy = written(tmp_path, LOCK.replace("BUG", "key[5:2] == 0"), "buggy.v")
    fixed = written(tmp_path, LOCK.replace("BUG", "1"), "fixed.v")
    lost = finding(hunted(tmp_path, buggy, reference=fixed, formal=True), "state == OPEN")
    waveform = Waveform.load(tmp_path / "out" / lost.be_test.stimulus)
    values = waveform.values
    assert (sum(values["go"]), sum(values["key"]), sum(values["noise"])) == (1, 0b100100, 0)
    assert all(values["alive"][1:]) and all(values["rst_n"][1:])
    assert passes(tmp_path, lost, buggy, fixed) == [False, True]
    assert set(waveform.shown) == {"clk", "rst_n", "go", "key", "alive", "open", "state"}
    dump = (tmp_path / "out" / lost.be_test.waveform).read_text()
    assert "sARMED" in dump and "noise" not in dump
    assert "<title>state = ARMED, 'h1</title>" in (tmp_path / "out" / "report.html").read_text()


@pytest.mark.parametrize(
    ("changeable", "undefined", "steps", "left"),
    [([0, 1], [], 10**7, 1), ([0], [1], 10**7, 2), ([0, 1], [], 0, 2)],
    ids=["one of two is enough", "an undefined value is not relied on", "no work is allowed"],
)
def test_a_run_keeps_what_it_needs(changeable, undefined, steps, left):
    circuit = parse_aiger(EITHER, "either.aag")
    trace = Trace(np.zeros(0, dtype=bool), np.ones((1, 2), dtype=bool))
    demand = Demand(Simulator(circuit), trace, {i: i for i in changeable}, undefined, {0: circuit.outputs})
    ports = [[index] for index in changeable]
    assert minimise(trace.inputs, np.zeros(2, dtype=bool), ports, 1, [demand], steps, math.inf).sum() == left
