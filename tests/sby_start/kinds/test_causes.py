"""One bug is one group, and what the source plainly means is no alarm."""

from pathlib import Path

import pytest

from sby_start import DesignError
from sby_start.report.reading import fold
from tests.sby_start.pipeline.hunting import EXAMPLES, finding, hunted, line_of, written

CAUSES = Path(__file__).parent / "causes"
SENDER = EXAMPLES / "dead_state" / "sender_buggy.v"


def test_a_dead_arm_leads_all_that_follows_from_it(tmp_path):
    report = hunted(tmp_path, SENDER, kinds=())
    arm, state, *rest = report.findings
    assert (arm.kind, arm.reason, arm.source[0]) == (
        "branch",
        "`timer == TIMEOUT` cannot hold, as TIMEOUT needs 5 bits and `timer` has 4",
        line_of(SENDER, "== TIMEOUT"),
    )
    assert (state.never, state.id, state.caused_by) == ("state == RETRY", "89fd0dfb62", arm.id)
    assert (arm.priority, state.priority) == ("high", "high")
    assert rest and all(each.caused_by for each in rest)


def test_what_a_parameter_switches_off_is_low_and_names_it(tmp_path):
    text = """module top #(parameter RETRIES = 0) (input clk, rst, lost, output reg resent);
      always @(posedge clk) if (rst) resent <= 0; else if (RETRIES && lost) resent <= 1;
    endmodule"""
    report = hunted(tmp_path, written(tmp_path, text), kinds=())
    assert {each.priority for each in report.findings} == {"low"}
    assert all("RETRIES" in each.reason for each in (report.findings[0], finding(report, "resent == 1")))


@pytest.mark.parametrize(
    ("name", "kind", "line", "reason", "consequence"),
    [
        (
            "slow",
            "branch",
            6,
            "`ticks == HALF` cannot hold, as HALF needs 5 bits and `ticks` has 4",
            "lamp == 1",
        ),
        ("implicit", "overflow", 8, "`value` is not declared, so it has 1 bit", "b.hit == 1"),
        ("blink", "branch", 4, "line 9 always overrides it", "ticks != 0"),
        ("framer", "branch", 11, "S_DRAIN needs 3 bits and `st` has 2", "nx == S_DRAIN"),
        ("guard", "overflow", 7, "LIMIT needs 9 bits and `left` has 8", "left != 0"),
    ],
)
def test_the_cause_comes_first_with_its_line(tmp_path, name, kind, line, reason, consequence):
    path = CAUSES / f"{name}.v"
    report = hunted(tmp_path, path, kinds=())
    first, *others = fold(report)
    assert (first.finding.kind, first.finding.priority, first.finding.source[0]) == (
        kind,
        "high",
        f"{path}:{line}",
    )
    assert reason in first.finding.reason
    assert consequence in [each.never for each in first.consequences]
    assert not any(group.finding.priority == "high" for group in others)


def test_a_reset_that_acts_at_both_levels_is_named(tmp_path):
    (warning,) = hunted(tmp_path, CAUSES / "inverted.v").warnings
    assert warning.startswith("rst resets at both levels: u.n ") and "when it is low, and beat " in warning


def test_rtlil_is_no_verilog(tmp_path):
    with pytest.raises(DesignError, match="RTLIL is read only through an SBY script"):
        hunted(tmp_path, written(tmp_path, "attribute \\top 1\n", "t.il"))


def test_a_reference_that_only_takes_an_arm_makes_nothing_unwanted(tmp_path):
    text = """module top(input clk, input a, input b, output reg q, output [1:0] y);
      always @(posedge clk)
        if (FIRST) q <= 1;
        else if (SECOND) q <= 1;
        else q <= 0;
      assign y = b ? {1'b0, a} : FILL;
    endmodule"""
    design = written(tmp_path, text.replace("FIRST", "a").replace("SECOND", "a && b").replace("FILL", "2'b0"))
    same = text.replace("FIRST", "a && b").replace("SECOND", "a").replace("FILL", "2'bx")
    report = hunted(tmp_path, design, kinds=(), reference=written(tmp_path, same, "same.v"))
    assert sorted((each.kind, each.verdict) for each in report.findings) == [
        ("branch", "suspect"),
        ("output", "suspect"),
    ]


@pytest.mark.parametrize(
    "body",
    [
        "always @(posedge clk) if (rst) state <= 0; else case (state) 0: if (a) state <= 1;"
        " 1: state <= b ? 2 : 0; 2: state <= 2; default: state <= 0; endcase",
        "reg [1:0] hold; always @(posedge clk) hold <= rst ? 3 : hold >> 1;"
        " always @(posedge clk) if (hold[0]) state <= 0; else case (state) 0: if (a) state <= 1;"
        " 1: state <= b ? 2 : 0; 2: state <= 2; endcase",
        "reg ready; always @(posedge clk) if (rst) state <= 0; else case (state) 0: state <= 1;"
        " 1: state <= 2; 2: if (a) state <= 1; endcase"
        " always @(posedge clk) if (state == 0) ready <= 0; else ready <= 1;",
    ],
    ids=["an error state", "with a reset of its own", "a start-up that is over"],
)
def test_what_only_a_reset_is_meant_to_undo_is_no_trap(tmp_path, body):
    text = f"module top(input clk, input rst, input a, input b, output reg [1:0] state);\n{body}\nendmodule"
    assert hunted(tmp_path, written(tmp_path, text), kinds=("trap",)).findings == ()


def test_a_zero_register_an_aligned_address_and_a_tied_output_are_low(tmp_path):
    text = """module top(input clk, input rst, input [1:0] rd, input d,
               output q, output [1:0] id, output reg [3:0] pc);
      reg x [0:3];
      always @(posedge clk) begin
        if (rd != 0) x[rd] <= d;
        pc <= rst ? 0 : pc + 4;
      end
      assign q = x[rd], id = 2;
    endmodule"""
    report = hunted(tmp_path, written(tmp_path, text), kinds=())
    assert {each.priority for each in report.findings} == {"low"}
    assert {"x[0] == 1", "pc[1:0] != 0", "id != 2"} <= {each.never for each in report.findings}


def test_a_cut_constant_does_not_lend_its_name_to_the_value(tmp_path):
    text = """module top #(parameter LIMIT = 4)(input clk, input go, output reg [1:0] left);
      always @(posedge clk) if (go) left <= LIMIT; else if (left != 0) left <= left - 1;
    endmodule"""
    assert hunted(tmp_path, written(tmp_path, text)).findings[0].never == "left != 0"


def test_a_cover_that_no_lost_state_explains_is_named_with_its_assumption(tmp_path):
    text = """module top(input clk, input rst, input req, output reg busy);
      reg ok = 0;
      always @(posedge clk) begin ok <= 1; busy <= !rst && req; end
      always @(posedge clk) if (ok && $past(busy)) once: assume (!busy);
      always @(posedge clk) if (ok) begin twice: cover (busy && $past(busy)); fine: cover (busy); end
    endmodule"""
    (warning,) = hunted(tmp_path, written(tmp_path, text)).warnings
    assert warning.startswith("The cover twice ") and "is never hit" in warning and "breaks once " in warning


@pytest.mark.parametrize(("arms", "priority"), [(2, "high"), (10, "low")])
def test_many_dead_arms_in_a_configured_design_are_its_configuration(tmp_path, arms, priority):
    shadowed = "".join(f"else if (go && a == {value}) q <= {value};\n" for value in range(arms))
    text = f"""module top #(parameter TRACE = 0) (input clk, go, input [3:0] a,
      output reg [3:0] q, output reg t);
      always @(posedge clk) if (TRACE && go) t <= 1; else if (go) t <= 0;
      always @(posedge clk) if (go) q <= a;\n{shadowed}endmodule"""
    findings = hunted(tmp_path, written(tmp_path, text), kinds=("branch",)).findings
    assert [each.priority for each in findings if "q <=" in each.never] == [priority] * arms
