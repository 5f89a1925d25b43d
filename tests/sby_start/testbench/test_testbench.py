"""Testbenches, run on unmodified RTL in real simulators."""

import pytest

from benchmarks.cosimulate import random_inputs, waveform_of
from sby_start.testbench import Waveform, cubes_expression, write_testbench
from start_engine.circuit.simulate import Simulator
from tests.sby_start.simulators import SIMULATORS, needs_icarus, simulate
from tests.yosys_scripts.models import DESIGNS, model_of, write
from yosys_scripts import Design

BUGGY = """
`timescale 1ns / 1ps
module counter #(parameter STEP = 1) (input clk, rst_n, input [2:0] limit);
  reg [2:0] count, peak;
  reg only_in_buggy;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) count <= #1 0;
    else if (count < limit) count <= #1 count + STEP;
  always @(posedge clk) begin
    if (count > peak) peak <= count;
    only_in_buggy <= limit[0];
  end
endmodule
"""
FIXED = BUGGY.replace("[2:0]", "[3:0]").replace("only_in_buggy", "only_in_fixed")
RUN = Waveform(8, {"rst_n": [0] + [1] * 7, "limit": [12] * 8})


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    paths = [write(folder / "buggy.v", BUGGY), write(folder / "fixed.v", FIXED)]
    return [(path, model_of(folder, path, parameters={"STEP": "2"}).symbols) for path in paths]


def verdicts(simulator, pair, folder, cubes, kind="exposing", waveform=RUN, init="zero"):
    """Whether it passes on the buggy design, and on the corrected one."""
    (buggy, symbols), (fixed, reference) = pair
    testbench, title = folder / "tb.v", 'a "title" with %d, `macro, \\ and\na new line */'
    settings = {"title": title, "kind": kind, "init": init, "reference": reference}
    write_testbench(testbench, Design((buggy,)), symbols, waveform, cubes, **settings)
    return [simulate(simulator, testbench, [path], folder / path.stem).passed for path in (buggy, fixed)]


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_it_fails_on_the_buggy_design_and_passes_on_the_wider_one(simulator, pair, tmp_path):
    assert verdicts(simulator, pair, tmp_path, [{"count": "1010", "peak": "10-0"}]) == [False, True]


@needs_icarus
def test_a_regression_test_fails_where_the_state_is_reached(pair, tmp_path):
    assert verdicts("icarus", pair, tmp_path, [{"peak": "1---"}], "regression") == [True, False]
    assert verdicts("icarus", pair, tmp_path, [], "regression") == [True, True]


@needs_icarus
def test_a_narrow_pattern_is_extended_with_zeros(pair, tmp_path):
    assert verdicts("icarus", pair, tmp_path, [{"count": "0-0", "peak": "110"}]) == [False, False]


@needs_icarus
def test_states_during_reset_and_unknown_ones_do_not_count(pair, tmp_path):
    only_reset = Waveform(1, {"rst_n": [0], "limit": [0]})
    assert verdicts("icarus", pair, tmp_path, [{"count": "000"}], waveform=only_reset) == [False, False]
    text = "module m(input clk); reg [1:0] q = 0; always @(posedge clk) q <= 2'b1x; endmodule"
    symbols, testbench = model_of(tmp_path, text).symbols, tmp_path / "tb.v"
    for cubes, reached in (([{"q": "10"}, {"q": "11"}], False), ([{"q": "1-"}], True)):
        write_testbench(
            testbench, Design(), symbols, Waveform(3, {}), cubes, title="", kind="near-miss", init="zero"
        )
        assert simulate("icarus", testbench, [tmp_path / "design.sv"], tmp_path).passed == reached


@needs_icarus
def test_any_power_up_takes_the_first_step_of_the_waveform(pair, tmp_path):
    waveform = Waveform(2, {"rst_n": [0, 1], "limit": [0, 0], "peak": [5, 5]})
    assert verdicts("icarus", pair, tmp_path, [{"peak": "101"}], waveform=waveform, init="any") == [
        True,
        True,
    ]
    assert verdicts("icarus", pair, tmp_path, [{"peak": "101"}], waveform=waveform) == [False, False]


@needs_icarus
def test_registers_of_the_properties_are_left_alone(tmp_path):
    text = """module monitor(input clk, d); reg seen; always @(posedge clk) seen <= d; endmodule
              module m(input clk, d); reg q; always @(posedge clk) q <= d;
              `ifndef FORMAL
              `else
                reg last; always @(posedge clk) begin last <= q; assert (q == $past(d)); end
                monitor watch(clk, d);
              `endif
              endmodule"""
    symbols, testbench = model_of(tmp_path, text, defines={"FORMAL": None}).symbols, tmp_path / "tb.v"
    assert [register.name for register in symbols.registers if register.formal_only] == ["last", "watch.seen"]
    run = Waveform(2, {"d": [1, 1]})
    write_testbench(testbench, Design(), symbols, run, [{"q": "1"}], title="", kind="exposing", init="zero")
    assert simulate("icarus", testbench, [tmp_path / "design.sv"], tmp_path).passed


@pytest.mark.parametrize("name", ["types.sv", "derived_clocks.v"])
def test_verilator_ends_in_the_state_that_the_model_does(tmp_path, name):
    """Icarus is compared in every cycle elsewhere, but cannot read packages and interfaces."""
    model = model_of(tmp_path, DESIGNS / name)
    symbols = model.symbols
    start, inputs = random_inputs(model.circuit, symbols, cycles=40, seed=3, init="any")
    run = Simulator(model.circuit).run(start, inputs, model.circuit.outputs)
    waveform = waveform_of(run, [*symbols.inputs, *symbols.registers])
    last = {r.name: f"{waveform.values[r.name][-1]:0{len(r.bits)}b}" for r in symbols.registers}
    testbench = tmp_path / "tb.v"
    write_testbench(testbench, Design(), symbols, waveform, [last], title=name, kind="exposing", init="any")
    assert simulate("verilator", testbench, [DESIGNS / name], tmp_path).passed


def test_expressions(tmp_path):
    symbols = model_of(tmp_path, DESIGNS / "names.v").symbols
    cubes = [{"a+b": "1-", "chosen.kept": "-"}, {"row[0].q": "0", "dotted.name": "11"}]
    assert cubes_expression(symbols, cubes, scope="u.") == (
        "((u.\\a+b  | 2'b01) == 2'b11) || (u.row[0].q == 1'h0 && u.\\dotted.name  == 2'h3)"
    )
    assert cubes_expression(symbols, []) == "1'b0"
