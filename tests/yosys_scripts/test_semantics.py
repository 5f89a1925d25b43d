"""What the model means where a simulator has no answer: X, black boxes, properties, power-up."""

import pytest

from tests.yosys_scripts.models import DESIGNS, READERS, model_of, refusal
from yosys_scripts import Reset

ANY_PAIR = {0, 1, 2, 3}


@pytest.mark.parametrize("reader", READERS)
def test_undefined_values_are_free(tmp_path, reader):
    model = model_of(
        tmp_path,
        """
        module m(input clk, input [2:0] at, input [1:0] zero, output [1:0] x, floating, word, part, quotient);
          reg [1:0] words [0:4];
          wire [3:0] vector = 4'b0000;
          always @(posedge clk) words[at] <= 0;
          assign x = at[0] ? 2'bx : 2'b00;
          assign word = words[at];
          assign part = vector[at +: 2];
          assign quotient = 2'd1 / zero;
        endmodule
        """,
        reader=reader,
    )
    for name in ("x", "floating", "word", "part", "quotient"):
        assert model.values(name, 1, at=5, zero=0) == [ANY_PAIR], name
    for name in ("x", "word", "part"):
        assert model.values(name, 1, at=2) == [{0}], name


@pytest.mark.parametrize("reader", READERS)
def test_an_unsized_x_fills_a_wide_word(tmp_path, reader):
    text = "module m(output [1:0] top); wire [39:0] w = 'bx; assign top = w[39:38]; endmodule"
    assert model_of(tmp_path, text, reader=reader).values("top", 1) == [ANY_PAIR]


def test_bad_wiring_is_named(tmp_path):
    text = """module m(input a, b, output o);
              wire both, typo; assign both = a, both = b, o = both ^ typo; endmodule"""
    contested, undriven = model_of(tmp_path, text).elaborated.warnings
    assert contested.endswith("design.sv:2: Where several drivers disagree, either value is possible: both.")
    assert undriven.endswith("design.sv:2: With no driver, any value is possible: typo.")


def test_a_memory_write_adds_no_free_inputs(tmp_path):
    text = """module m(input clk, a, b, input [1:0] at, input [7:0] d); reg [7:0] w [0:3];
              always @(posedge clk) if (a) begin if (b) w[at] <= d; end endmodule"""
    assert model_of(tmp_path, text).circuit.inputs == 12


def test_an_x_written_to_a_memory_is_free(tmp_path):
    text = (
        "module m(input clk, a, at); reg [1:0] w [0:1]; always @(posedge clk) if (a) w[at] <= 'bx; endmodule"
    )
    assert model_of(tmp_path, text).values("w[1]", 2, a=1, at=1) == [{0}, ANY_PAIR]


def test_writes_from_two_blocks_race(tmp_path):
    model = model_of(
        tmp_path,
        """module m(input clk, a, b); reg [1:0] w [0:1];
           always @(posedge clk) w[a] <= 2'b01;
           always @(posedge clk) w[b] <= 2'b10; endmodule""",
    )
    assert model.values("w[0]", 2, a=0, b=0)[1] >= {1, 2}
    assert model.values("w[0]", 2, a=0, b=1)[1] == {1}


@pytest.mark.parametrize("reader", READERS)
def test_stuck_unused_and_duplicate_registers_stay(tmp_path, reader):
    model = model_of(
        tmp_path,
        """module m(input clk, d); reg stuck = 0, unused, twin = 1, other_twin = 1;
           always @(posedge clk) begin stuck <= 0; unused <= d; twin <= d; other_twin <= d; end endmodule""",
        reader=reader,
    )
    assert list(model.registers) == ["other_twin", "stuck", "twin", "unused"]
    assert [latch.reset for latch in model.circuit.latches] == [True, False, True, None]
    assert model.symbols.unset_latches == (3,)
    assert [register.unset for register in model.symbols.registers] == [False, False, False, True]


def test_initial_values_may_come_from_each_other_but_not_from_an_input(tmp_path):
    text = """module m(input clk, d); reg a = 1, b, c; initial b = a; initial c = b;
              always @(posedge clk) {a, b, c} <= {3{d}}; endmodule"""
    assert model_of(tmp_path, text).values("c", 1) == [{1}]
    assert "is taken from the input d" in refusal(tmp_path, text.replace("c = b", "c = d"))


def test_reset_is_forced_and_then_free(tmp_path):
    text = "module m(input clk, a, b); reg q; always @(posedge clk) q <= a & b; endmodule"
    model = model_of(tmp_path, text, resets=(Reset("a"), Reset("b", active_low=True)), reset_cycles=3)
    assert model.values("a", 5) == [{1}] * 3 + [{0, 1}] * 2
    assert model.values("b", 5) == [{0}] * 3 + [{0, 1}] * 2
    assert model.probe([model.symbols.counted], 9) == [{0}] * 3 + [{1}] * 6
    assert (model.symbols.reset_steps, model.symbols.resets_inferred) == (3, False)


def test_two_clocks_are_independent(tmp_path):
    model = model_of(
        tmp_path,
        """module toggle(input c, output reg q = 0); always @(posedge c) q <= !q; endmodule
           module m(input a, b, output differ); wire p, q, alias_of_b = b;
           toggle one(a, p); toggle two(alias_of_b, q); assign differ = p ^ q; endmodule""",
    )
    assert set(model.symbols.clocks) == {"a", "b"}
    assert model.values("differ", 2) == [{0}, {0, 1}]


def test_aliases_of_one_clock_are_one_clock(tmp_path):
    model = model_of(
        tmp_path,
        """module m(input clk, d); parameter GATED = 0; reg a, b; wire copy = ~(~clk) & (d || !GATED);
           always @(posedge clk) a <= d; always @(posedge copy) b <= d; endmodule""",
    )
    assert not model.symbols.multiclock


def test_every_clock_ticks_during_reset(tmp_path):
    model = model_of(tmp_path, DESIGNS / "two_clocks.v")
    assert model.symbols.reset_steps == 2
    assert model.values("fallen", 3)[2] == {7}


def test_ties(tmp_path):
    text = "module m(input [3:0] mode, output [3:0] o); assign o = mode; endmodule"
    model = model_of(tmp_path, text, ties={"mode": "4'ha"})
    assert model.values("o", 1) == [{10}]
    assert model.symbols.inputs[0].inputs == (None,) * 4
    assert model.symbols.notes == ("The input mode is tied to 4'ha.",)
    assert "expected a number of 4 bits" in refusal(tmp_path, text, ties={"mode": "16"})
    assert "choose from: mode" in refusal(tmp_path, text, ties={"mood": "1"})


@pytest.mark.parametrize("reader", READERS)
def test_black_boxes_are_free(tmp_path, reader):
    text = """module zeros #(parameter W = 1) (output [W-1:0] o); assign o = 0; endmodule
              module m(input clk, at, output [1:0] boxed, read); zeros #(2) z(boxed);
              reg [1:0] w [0:1]; always @(posedge clk) w[at] <= 0; assign read = w[at]; endmodule"""
    model = model_of(tmp_path, text, black_boxes=("zeros", "w"), reader=reader)
    assert model.values("boxed", 1) == model.values("read", 1) == [ANY_PAIR]
    assert not model.registers
    assert len(model.symbols.notes) == 2


@pytest.mark.parametrize("reader", READERS)
def test_a_missing_module_must_be_boxed(tmp_path, reader):
    text = "module m(input d, output [1:0] o);\nvendor_cell c(.in(d), .out(o));\nendmodule"
    message = refusal(tmp_path, text, reader=reader)
    assert "design.sv:2: " in message
    assert "vendor_cell" in message
    assert "--black-box" in message
    model = model_of(tmp_path, text, black_boxes=("vendor_cell",), reader=reader)
    assert model.values("o", 1) == [ANY_PAIR]
    assert model.symbols.notes == ("The module vendor_cell is a black box: its outputs are free.",)


@pytest.mark.parametrize("reader", READERS)
def test_a_black_box_may_hold_missing_modules(tmp_path, reader):
    text = """module wrapper(output [1:0] o); vendor_cell #(.N(2)) c(.out(o)); endmodule
              module m(output [1:0] o); wrapper w(o); endmodule"""
    assert model_of(tmp_path, text, black_boxes=("wrapper",), reader=reader).values("o", 1) == [ANY_PAIR]


def test_anyconst_anyseq_and_past(tmp_path):
    model = model_of(
        tmp_path,
        """module m(input clk, output [1:0] fixed, moving, output steady, output reg before_start);
           (* anyconst *) reg [1:0] c; (* anyseq *) reg [1:0] s; reg [1:0] last;
           always @(posedge clk) begin last <= c; before_start <= $past(c[0]); end
           assign fixed = c, moving = s ^ last, steady = last == c; endmodule""",
        defines={"FORMAL": None},
    )
    assert model.values("fixed", 2) == model.values("moving", 2) == [ANY_PAIR] * 2
    assert model.values("steady", 3)[1:] == [{1}] * 2
    assert model.values("before_start", 2)[1] == {0, 1}
    assert list(model.registers) == ["before_start", "last"]


PROPERTIES = """
module m(input clk, rst, input [1:0] d);
  reg [1:0] q;
  always @(posedge clk) q <= rst ? 2'd1 : d;
  always @(posedge clk) never_zero: assert (q != 0);
  always @(posedge clk) if (!rst) assume (d != 3);
  always @* cover (q == 2);
`ifdef FORMAL
  always @* assert (q != 3);
`endif
endmodule
"""


@pytest.mark.parametrize("reader", READERS)
def test_properties_act_in_the_step_that_they_sample(tmp_path, reader):
    model = model_of(tmp_path, PROPERTIES, reader=reader)
    symbols, circuit, inputs = model.symbols, model.circuit, {"rst": 0, "d": [3, 0, 2, 3]}
    assert [(check.name, check.source.line) for check in symbols.asserts] == [("never_zero", 4)]
    assert [check.source.line for check in (*symbols.assumptions, *symbols.covers)] == [5, 6]
    assert model.bits(circuit.bads, 4, **inputs)[:, 0, 0].tolist() == [0, 0, 1, 0]
    assert model.bits(circuit.constraints, 4, **inputs)[:, 0, 0].tolist() == [1, 1, 1, 0]
    assert model.probe([symbols.covers[0].hit], 4, **inputs) == [{0}, {0}, {0}, {1}]
    assert len(model_of(tmp_path, PROPERTIES, reader=reader, defines={"FORMAL": None}).symbols.asserts) == 2


@pytest.mark.parametrize("reader", READERS)
def test_an_assumption_in_a_block_with_an_asynchronous_reset_waits_for_it(tmp_path, reader):
    text = """module m(input clk, rst_n, d); reg q;
              always @(posedge clk or negedge rst_n) if (!rst_n) q <= 0; else begin q <= d; assume (d); end
              endmodule"""
    model = model_of(tmp_path, text, reader=reader)
    assert not model.symbols.multiclock
    assert model.bits(model.circuit.constraints, 3, d=0, rst_n=[0, 1, 0])[:, 0, 0].tolist() == [1, 0, 1]


def test_only_the_properties_that_no_reader_takes_are_dropped(tmp_path):
    text = """module m(input logic clk, a); logic q; always_ff @(posedge clk) q <= a;
              late: assert property (@(posedge clk) a |=> ##[1:3] q) else $error("no (reply)");
              assume property (@(posedge clk) a); endmodule"""
    model = model_of(tmp_path, text)
    assert [len(model.symbols.asserts), len(model.symbols.assumptions)] == [0, 1]
    assert model.elaborated.warnings[0].endswith("design.sv:2.")


def test_a_bound_module_counts(tmp_path):
    text = """module checks(input d); always @* assume (d); endmodule module m(input d); endmodule
              bind m checks bound(d);"""
    assert len(model_of(tmp_path, text).symbols.assumptions) == 1


def test_tasks_for_simulation_are_passed_over(tmp_path):
    text = """module m(input clk, stop); integer log; initial log = $fopen("a;b.txt");
              always @(posedge clk) begin $fwrite(log, "%t (\\" $finish;", // and more
                $time); if (stop) $finish; end
              reg [1:0] q; always @(posedge clk) q <= $random; endmodule"""
    model = model_of(tmp_path, text)
    assert model.values("q", 2)[1] == ANY_PAIR
    assert model.registers["q"].source.line == 4


def test_a_negative_index_may_miss(tmp_path):
    text = (
        "module m(input clk, input signed [1:0] at); reg w [0:3]; always @(posedge clk) w[at] <= 1; endmodule"
    )
    model = model_of(tmp_path, text)
    assert model.values("w[1]", 2, at=1)[1] == {1}
    assert 0 in model.values("w[3]", 2, at=3)[1]


def test_an_index_that_yosys_cuts_short_is_restored_or_may_miss(tmp_path):
    text = """module m(input clk, rst, a, b); reg w [0:1];
              always @(posedge clk or posedge rst) if (rst) {w[0], w[1]} <= 0; else w[{a, b}] <= 1;
              endmodule"""
    assert model_of(tmp_path, text).values("w[0]", 3, rst=0, a=1, b=0)[2] == {0}
    assert model_of(tmp_path, text, reader="yosys").values("w[0]", 3, rst=0, a=1, b=0)[2] == {0}
    # slang cannot tell the index's type in a block that it does not understand.
    forced = model_of(tmp_path, text.replace("<= 1;", "<= {1} | {0{a}};"), reader="yosys")
    assert forced.values("w[0]", 3, rst=0, a=1, b=0)[2] == {0, 1}
    assert "design.sv:2: " in forced.elaborated.warnings[0]


def test_a_hierarchical_reference_goes_to_slang(tmp_path):
    text = "module s; wire one = 1; endmodule module m(output o); s inner(); assign o = inner.one; endmodule"
    assert model_of(tmp_path, text).values("o", 1) == [{1}]


def test_parameters_keep_their_sign_and_width(tmp_path):
    text = """module m #(parameter N = 1, parameter [39:0] WIDE = 0, parameter MODE = "slow")
              (output negative, fast, output [3:0] top);
              assign negative = N - 18 < 0, top = WIDE[39:36], fast = MODE == "fast"; endmodule"""
    for reader in READERS:
        model = model_of(
            tmp_path, text, parameters={"N": "17", "WIDE": str(9 << 36), "MODE": "fast"}, reader=reader
        )
        assert [model.values(name, 1) for name in ("negative", "top", "fast")] == [[{1}], [{9}], [{1}]]
