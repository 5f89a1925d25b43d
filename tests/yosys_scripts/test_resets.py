"""Resets are inferred from what an input does, with its name only as a hint."""

import pytest

from tests.yosys_scripts.models import model_of

CASES = {
    "synchronous": ("rst", "always @(posedge clk) if (rst) q <= 0; else q <= d;", ["rst"]),
    "a name that hides the polarity": (
        "reset",
        "always @(posedge clk) if (!reset) q <= 3; else q <= d;",
        ["!reset"],
    ),
    "in a ternary": ("rst_n", "always @(posedge clk) q <= rst_n ? d : 0;", ["!rst_n"]),
    "last in the block": ("rst", "always @(posedge clk) begin q <= d; if (rst) q <= 0; end", ["rst"]),
    "asynchronous, unnamed": ("x", "always @(posedge clk or negedge x) if (!x) q <= 0; else q <= d;", ["!x"]),
    "synchronous, unnamed": ("clear", "always @(posedge clk) if (clear) q <= 1; else q <= q + d;", ["clear"]),
    "through a register": (
        "rst",
        "reg r; always @(posedge clk) begin r <= rst; q <= r ? 0 : d; end",
        ["rst"],
    ),
    "two": (
        "a_rst, b_rst",
        "always @(posedge clk) q <= {a_rst ? 2'd0 : d[3:2], b_rst ? 2'd0 : d[1:0]};",
        ["a_rst", "b_rst"],
    ),
    "only a name": ("reset_value", "always @(posedge clk) q <= {d[2:0], reset_value};", []),
    "an unused name": ("rst", "always @(posedge clk) q <= d;", []),
    "a word that contains one": ("burst", "always @(posedge clk) q <= burst ? d : 0;", []),
    "an enable": ("enable", "always @(posedge clk) if (enable) q <= d; else q <= 0;", []),
    "a clear beside the reset": (
        "rst, reset_low_bits",
        "always @(posedge clk) if (rst) q <= 0; else if (reset_low_bits) q[1:0] <= 0; else q <= d;",
        ["rst"],
    ),
    "a trigger for a register with an initial value": (
        "trigger",
        "initial q = 0; always @(posedge clk or posedge trigger) if (trigger) q <= 15; else q <= q;",
        [],
    ),
    "one that an assumption forbids": (
        "rst",
        "always @(posedge clk) q <= rst ? 0 : d; initial assume (!rst);",
        [],
    ),
}


@pytest.mark.parametrize(("inputs", "body", "expected"), CASES.values(), ids=CASES)
def test_inference(tmp_path, inputs, body, expected):
    text = f"module m(input clk, {inputs}, input [3:0] d); reg [3:0] q; {body} endmodule"
    symbols = model_of(tmp_path, text).symbols
    assert ["!" * reset.active_low + reset.name for reset in symbols.resets] == expected
    assert symbols.resets_inferred
