"""Ordinary Verilog that a reader gets wrong by itself. What a simulator reaches, the model reaches."""

import numpy as np
import pytest

from tests.yosys_scripts.models import MISREAD, READERS, Model, model_of, refusal, write
from yosys_scripts import Design, DesignError, elaborate

REACHED = {
    "async_set_clear": {"set": 1, "clear": 0, "q": 0},
    "black_box_loop": {"data": 3},
    "blocking_divider": {"sample": 2},
    "clock_as_data": {"seen": 1},
    "cut_index": {"tried": 1, "hit": 0},
    "dropped_property": {"state": 2},
    "initialiser_once": {"c": 6},
    "loop_break": {"both": 1, "winner": 0},
    "mixed_assignments": {"m[0]": 9},
    "narrow_index": {"full[0]": 1},
    "random_index": {"grant": 4},
    "random_initial": {"ring": 5},
    "readmem_after_fill": {"q": 3},
    "slang_initial_case": {"ring": 3},
}
NEVER = {
    "blocking_divider": {"sample": 1},
    "cut_index": {"tried": 0, "hit": 1},
    "dropped_property": {"state": 3},
    "loop_break": {"both": 1, "winner": 1},
    "narrow_index": {"full[2]": 1},
    "readmem_after_fill": {"q": 5},
    "slang_initial_case": {"ring": 0},
}
"""The model is no wider than it need be."""
BEYOND_SLANG = ("async_set_clear", "mixed_assignments")


def reaches(model, state):
    hit = True
    for name, value in state.items():
        bits = model.bits([model.circuit.outputs[probe] for probe in model.registers[name].bits], 16)
        hit &= (bits << np.arange(bits.shape[1])[:, None]).sum(axis=1) == value
    return hit.any()


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("name", REACHED)
def test_the_model_reaches_what_a_simulator_does(tmp_path, name, reader):
    path, boxes = MISREAD / f"{name}.sv", ("data",) if name == "black_box_loop" else ()
    if reader == "slang" and name in BEYOND_SLANG:
        assert f"{name}.sv:" in refusal(tmp_path, path, reader=reader)
        return
    model = model_of(
        tmp_path, path, reader=reader, black_boxes=boxes if reader == "yosys" else ("ram",) * bool(boxes)
    )
    assert reaches(model, REACHED[name])
    assert name not in NEVER or not reaches(model, NEVER[name])


@pytest.mark.parametrize("reader", READERS)
def test_a_word_has_its_declared_labels(tmp_path, reader):
    word = model_of(tmp_path, MISREAD / "word_labels.sv", reader=reader).registers["tag[0]"]
    assert word.labels == ("[2]", "[3]", "[4]", "[5]")


def test_likely_mistakes_are_named(tmp_path):
    (mixed,) = model_of(tmp_path, MISREAD / "mixed_assignments.sv").elaborated.warnings
    assert "mixed_assignments.sv:6: This `=` to m is overridden by the `<=` at line 5" in mixed
    once = model_of(tmp_path, MISREAD / "initialiser_from_inputs.sv").elaborated.warnings[0]
    assert "inputs.sv:2: The value in the declaration of both is taken once" in once


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (["event_control.sv"], "event_control.sv:4: this block waits for time or an event"),
        (["inverted_reset.v"], "reset.v:3: this tests rst_n high, while line 2 waits for its falling edge"),
        (["slow.v", "slow_tb.v"], "slow_tb.v:5: the top tb is a testbench.*choose --top slow"),
    ],
)
def test_what_is_no_hardware_is_refused_with_its_line(tmp_path, files, message):
    with pytest.raises(DesignError, match=message):
        elaborate(Design(tuple(MISREAD / name for name in files)), tmp_path)


def test_a_loop_that_may_go_back_is_refused(tmp_path):
    text = """module m(input clk, input [3:0] d); reg [3:0] q; integer i; always @(posedge clk)
              for (i = 0; i < 4; i = i + 1) if (d[i]) begin q <= i; i = i - 1; end endmodule"""
    assert "design.sv:2: this loop cannot be unrolled" in refusal(tmp_path, text)


def test_a_boxed_memory_may_have_byte_enables(tmp_path):
    model = model_of(tmp_path, MISREAD / "byte_enable.sv", black_boxes=("mem",))
    assert list(model.registers) == ["q"]
    assert len(model.values("q", 2, d=0)[1]) > 100


def test_a_boxed_memory_may_have_become_registers(tmp_path):
    text = """module m(input clk, rst, at, output [1:0] o); reg [1:0] w [0:1]; assign o = w[at];
              always @(posedge clk, posedge rst) if (rst) {w[0], w[1]} <= 0; else w[at] <= 0; endmodule"""
    model = model_of(tmp_path, text, black_boxes=("w",))
    assert (model.registers, model.values("o", 1)) == ({}, [{0, 1, 2, 3}])


@pytest.mark.parametrize(
    ("name", "defines", "left_out", "covers"),
    [
        ("named_property", {}, "a_hold at {}:8", 1),
        ("named_property", {"INLINE": None}, "a_hold at {}:5", 1),
        ("named_sequence", {}, "c1 at {}:4", 0),
    ],
)
def test_a_property_is_left_out_alone_and_named(tmp_path, name, defines, left_out, covers):
    path = MISREAD / f"{name}.sv"
    model = model_of(tmp_path, path, defines=defines)
    assert len(model.symbols.covers) == covers
    assert [warning.partition("ignored: ")[2] for warning in model.elaborated.warnings] == [
        f"{left_out.format(path)}."
    ]


def test_a_property_takes_its_name_and_the_defaults(tmp_path):
    text = """module m(input clk, off, d); reg q; always @(posedge clk) q <= d;
              default clocking @(posedge clk); endclocking default disable iff (off);
              property high; d; endproperty assume property (high); endmodule"""
    model = model_of(tmp_path, text, resets=())
    assert model.bits(model.circuit.constraints, 3, d=[0, 0, 1], off=[0, 1, 0])[:, 0, 0].tolist() == [0, 1, 1]


@pytest.mark.parametrize("reader", READERS)
def test_a_write_past_the_end_of_a_row_is_dropped(tmp_path, reader):
    text = """module m(input clk, row, input [1:0] column); reg g [0:1][0:2];
              always @(posedge clk) g[row][column] <= 1; endmodule"""
    model = model_of(tmp_path, text, reader=reader)
    assert model.values("g[1][0]", 3, row=[0, 1, 0], column=[3, 0, 0]) == [{0}, {0}, {1}]


@pytest.mark.parametrize("reader", READERS)
def test_a_memory_that_a_parameter_switches_off(tmp_path, reader):
    text = """module m #(parameter STAGES = 0) (input clk, d, output o); reg pipe [0:STAGES-1];
              always @(posedge clk) if (STAGES > 0) pipe[0] <= d; else pipe[$signed(d)] <= 1;
              assign o = pipe[-1]; endmodule"""
    assert model_of(tmp_path, text, reader=reader).values("o", 3, d=[0, 1, 0]) == [{0}, {0}, {1}]


def test_tables_that_an_initial_block_works_out_are_constants(tmp_path):
    text = """module m(input clk, output reg [15:0] q); reg [15:0] mask [0:199]; integer i, j;
              initial begin for (i = 0; i < 200; i = i + 1) mask[i] = i;
                for (i = 0; i < 200; i = i + 1) for (j = 199; j > 0; j = j - 1) mask[j] = mask[j] ^ mask[j-1];
              end always @(posedge clk) q <= mask[199]; endmodule"""
    mask = list(range(200))
    for _ in range(200):
        mask = [mask[0], *(mask[j] ^ mask[j - 1] for j in range(1, 200))]
    model = model_of(tmp_path, text)
    assert (list(model.registers), model.values("q", 2)[1]) == (["q"], {mask[199]})


@pytest.mark.parametrize(
    "check",
    [
        'initial if (W < 4) begin $error("W is %0d, below 4", W); $finish; end',
        'if (W < 4) $fatal(1, "W is %0d, below 4", W);',
    ],
)
def test_a_check_of_a_parameter_speaks_for_itself(tmp_path, check):
    text = f"module m #(parameter W = 8) (input clk); reg q; always @(posedge clk) q <= 1;\n{check} endmodule"
    assert model_of(tmp_path, text).elaborated.warnings == ()
    assert "design.sv:2: the design's own check fails: W is 2, below 4" in refusal(
        tmp_path, text, parameters={"W": "2"}
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('`include "design.sv"\nmodule m; endmodule', "design.sv:1: this include is recursive"),
        ('`define I `include "design.sv"\n`I\n`I\n', "design.sv:2: this include is recursive"),
        (
            "`define A `A `A\nmodule m;\nwire w = `A; endmodule",
            "design.sv:3: expansion of macro '`A' is recursive",
        ),
        ("module m;\nwire w = `B; endmodule", "design.sv:2: unknown macro"),
        (
            'module m; reg r [0:1];\ninitial $readmemh("gone.hex", r); endmodule',
            "design.sv:2: gone.hex: no such",
        ),
    ],
)
def test_faults_in_includes_macros_and_data(tmp_path, text, message):
    assert message in refusal(tmp_path, text)


def test_macros_may_paste_names_and_hide_behind_translate_off(tmp_path):
    text = """`define N top
              // synthesis translate_off
              `define WIDTH 2
              `include "only_in_simulation.vh"
              // synopsys translate_on
              module the_`N(input clk); reg [`WIDTH:0] q; always @(posedge clk) q <= `WIDTH'd1; endmodule"""
    model = Model(elaborate(Design((write(tmp_path / "a.v", text),)), tmp_path))
    assert (model.symbols.top, model.registers["q"].source.line, model.values("q", 2)[1]) == (
        "the_top",
        6,
        {1},
    )
