"""What the front end takes for a mistake, and what it takes to be meant."""

import pytest

from tests.yosys_scripts.models import READERS, model_of

HEAD = """module m #(parameter OFF = 0, ENABLE_X = 1, DEPTH = 8)
  (input clk, rst, go, input [2:0] a, input [7:0] d, output reg [2:0] q, output reg f);
"""


def mistakes(folder, body, **settings):
    symbols = model_of(folder, f"{HEAD}{body}\nendmodule", **settings).symbols
    return [each.cause for each in (*symbols.branches, *symbols.overflows) if each.cause]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("always @(posedge clk) f <= go && a == DEPTH;", "`a == DEPTH` cannot hold, as DEPTH needs 4 bits"),
        ("always @(posedge clk) if (a != 9) q <= a; else q <= 1;", "`a != 9` always holds"),
        ("always @(posedge clk) q <= go ? 12 : a;", "12 needs 4 bits and `q` has 3, so it is assigned 4"),
        ("always @(posedge clk) if (go) q <= d[DEPTH +: 3];", "selects [10:8], and `d` has only [7:0]"),
        ("always @(posedge clk) begin if (rst) q <= 0; q <= a; end", "line 3 always overrides it"),
        ("always @(posedge clk) begin f <= go && !ENABLE_X; if (f) q <= a; end", "ENABLE_X is on"),
        (
            "always @(posedge clk) begin q <= q + 1; f <= a[q]; end",
            "goes past the end of `a`, which has 3 bits",
        ),
        ("reg w [0:4]; always @(posedge clk) begin q <= q + 1; w[q] <= go; end", "which has 5 words"),
        ("always @(posedge clk) if (go) q <= d[7:4];", "`d[7:4]` has 4 bits, and `q` only 3"),
        ("localparam [3:0] BIG = 9; always @(posedge clk) q <= BIG;", "BIG needs 4 bits and `q` has 3"),
        ("wire [6:0] w; assign w = d;", "`d` has 8 bits, and `w` only 7"),
        ("always @(posedge clk) q <= {go, a};", "`{go, a}` has 4 bits, and `q` only 3"),
    ],
)
def test_a_mistake_is_named(tmp_path, body, cause):
    assert [cause in found for found in mistakes(tmp_path, body)] == [True]


@pytest.mark.parametrize("reader", READERS)
def test_what_is_meant_is_not(tmp_path, reader):
    body = """reg [2:0] ones, pointer, guarded, unused, sum, pulse; reg chosen, slow, fast;
        always @(posedge clk) begin
          ones <= go ? ~0 : 8'hff;
          if (pointer == DEPTH[2:0] - 1) pointer <= 0; else pointer <= pointer + 1;
          if (a < DEPTH) guarded <= a;
          if (OFF) unused <= d[DEPTH +: 3];
          sum <= sum + a;
          pulse <= 0; pulse <= a;
          chosen <= q[a];
          slow <= go && !ENABLE_X; fast <= go && ENABLE_X;
          q <= pointer + 1;
        end"""
    assert mistakes(tmp_path, body, reader=reader) == []


@pytest.mark.parametrize("reader", READERS)
def test_a_copy_may_drop_a_lap_a_carry_a_sign_or_most_of_a_word(tmp_path, reader):
    body = """reg [3:0] pointer; reg [2:0] address, low, shifted, signs; wire [3:0] total = a + d[2:0];
        wire signed [3:0] number = d[3:0];
        always @(posedge clk) begin
          pointer <= pointer + go; address <= pointer; q <= total; low <= d; signs <= number;
          shifted <= {shifted, go}; f <= d[1:0];
        end"""
    assert mistakes(tmp_path, body, reader=reader) == []


@pytest.mark.parametrize("reader", READERS)
def test_a_copy_drops_its_top_only_in_the_instance_that_runs_it(tmp_path, reader):
    body = """part one(clk, go, d[3:0]), two(clk, !go, d[7:4]);
        endmodule
        module part(input clk, load, input [0:3] word); reg [2:0] held;
        always @(posedge clk) if (load) held <= word[0:3];"""
    model = model_of(tmp_path, f"{HEAD}{body}\nendmodule", reader=reader)
    inputs = {"go": [1, 1, 0, 0], "d": [0x08, 0xF7, 0x7F, 0x80]}
    seen = {each.target: model.probe([each.happens], 4, **inputs) for each in model.symbols.overflows}
    assert seen == {"one.held": [{1}, {0}, {0}, {0}], "two.held": [{0}, {0}, {0}, {1}]}


def test_an_overflow_happens_just_when_the_value_is_dropped(tmp_path):
    model = model_of(tmp_path, f"{HEAD}always @(posedge clk) if (go) q <= a + 2; else q <= q - 1;\nendmodule")
    (overflow,) = model.symbols.overflows
    assert model.probe([overflow.happens], 4, go=[1, 1, 1, 0], a=[5, 6, 7, 7]) == [{0}, {1}, {1}, {0}]


@pytest.mark.parametrize("reader", READERS)
def test_arms_are_quoted_as_they_were_written(tmp_path, reader):
    body = "reg [2:0] w [0:7];\nalways @(posedge clk) if (w[~a] == 1) w[a] <= go ? 2 : a; else q <= 0;"
    branches = model_of(tmp_path, f"{HEAD}{body}\nendmodule", reader=reader).symbols.branches
    assert [(arm.form, arm.condition, arm.text) for arm in branches[:2]] == [
        ("if", "w[~a] == 1", "w[a] <= go ? 2 : a"),
        ("else", "w[~a] == 1", "q <= 0"),
    ]
    assert reader == "slang" or (branches[2].form, branches[2].text, branches[2].parent) == (
        "choice",
        "w[a] <= 2",
        0,
    )
