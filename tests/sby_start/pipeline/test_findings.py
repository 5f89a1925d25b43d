"""Kinds of bug, and what the report says of each."""

import pytest

from sby_start import InputError
from sby_start.waivers import Waiver, add_waivers
from tests.sby_start.pipeline.hunting import EXAMPLES, finding, hunted, line_of, written
from tests.sby_start.simulators import needs_icarus, simulate

SENDER, CLOCK, ARBITER = (
    EXAMPLES / folder / f"{name}_buggy.v"
    for folder, name in (("dead_state", "sender"), ("early_wrap", "clock"), ("tight_assume", "arbiter"))
)


def fixed(buggy):
    return buggy.with_name(buggy.name.replace("buggy", "fixed"))


def module(body, ports="input a, input b"):
    return f"module top(input clk, input rst, {ports});\n{body}\nendmodule\n"


def test_a_dead_state_comes_first_by_its_name(tmp_path):
    first = hunted(tmp_path, SENDER).findings[0]
    assert (first.never, first.priority, first.status) == ("state == RETRY", "high", "proved")
    assert first.guards


@needs_icarus
def test_a_state_lost_over_a_thousand_cycles_deep_gets_its_be_test(tmp_path):
    first = hunted(tmp_path, CLOCK, reference=fixed(CLOCK)).findings[0]
    assert (first.status, first.verdict, first.be_test.kind) == ("proved", "unwanted", "exposing")
    assert {"hours": "10111"} in first.cubes or {"hours": "1-111"} in first.cubes
    assert first.be_test.cycles > 23 * 60
    assert first.guards[0] == line_of(CLOCK, "LAST_HOUR - 1")
    testbench = tmp_path / "out" / first.testbench
    assert simulate("icarus", testbench, [fixed(CLOCK)], tmp_path / "fixed").passed
    assert not simulate("icarus", testbench, [CLOCK], tmp_path / "buggy").passed


def test_a_blocked_cover_makes_a_finding_unwanted_and_asserts_make_one_wanted(tmp_path):
    report = hunted(tmp_path, CLOCK, formal=True)
    first = report.findings[0]
    assert (first.verdict, first.covers) == ("unwanted", (f"last_hour ({line_of(CLOCK, 'last_hour')})",))
    assert finding(report, "minutes >= 60").verdict == "wanted"


def test_a_false_assert_is_no_specification(tmp_path):
    body = "reg [1:0] n; always @(posedge clk) n <= rst || n == 2 ? 0 : n + 1; always @* assert (n < 2);"
    assert finding(hunted(tmp_path, written(tmp_path, module(body))), "n == 3").verdict == "suspect"


def test_a_loss_to_an_assumption_names_that_assumption_alone(tmp_path):
    text = ARBITER.read_text().replace("assert (grant", "assume (!(rst && request[0]));\n assert (grant")
    file = written(tmp_path, text)
    first = hunted(tmp_path, file, formal=True).findings[0]
    assert (first.never, first.priority) == ("waiting == 1", "high")
    (assumption,) = first.assumptions
    assert assumption.endswith(line_of(file, "assume (request"))


def test_contradictory_assumptions_are_named(tmp_path):
    body = "reg r; always @(posedge clk) r <= a;\nalways @* high: assume (a);\n"
    body += "always @* harmless: assume (b || a);\nalways @* low: assume (!a);"
    with pytest.raises(InputError, match=r"contradictory.*: high \(.*:3\), low \(.*:5\);"):
        hunted(tmp_path, written(tmp_path, module(body)))


def test_assumptions_that_rule_out_a_zero_power_up_are_not_contradictory(tmp_path):
    body = "reg [1:0] q; always @(posedge clk) q <= {q[0], q[1]}; initial assume (q != 0);"
    report = hunted(tmp_path, written(tmp_path, module(body)))
    assert (report.model.init, report.findings[0].never) == ("any", "q == 0")
    assert "--init any" in report.warnings[0]


def test_a_flag_in_a_register_whose_logic_never_fires_ranks_above_a_tied_one(tmp_path):
    body = """
    reg [2:0] n; always @(posedge clk) n <= n > 4 ? 0 : n + a;
    always @(posedge clk) begin status <= {a, status[1] | &n[2:1], b}; padded <= {a, 1'b0, b}; end"""
    report = hunted(
        tmp_path, written(tmp_path, module(body, "input a, input b, output reg [2:0] status, padded"))
    )
    assert finding(report, "status[1] == 1").priority == "high"
    assert finding(report, "padded[1] == 1").priority == "medium"


def test_relations_between_two_and_three_flags(tmp_path):
    body = """
    reg x, y, p, q, r;
    always @(posedge clk) begin
      x <= a; y <= b && !a;
      p <= c; q <= d; r <= e && !(c && d);
      if (x && y) both <= 1; else both <= 0;
    end"""
    ports = "input a, input b, input c, input d, input e, output reg both"
    report = hunted(tmp_path, written(tmp_path, module(body, ports)))
    pair = finding(report, "x == 1 && y == 1")
    assert pair.priority == "high"
    assert finding(report, "both == 1").caused_by == pair.id
    assert finding(report, "p == 1 && q == 1 && r == 1").status == "proved"
    assert len(report.findings) == 3


def test_flags_that_exclude_each_other_are_one_low_finding(tmp_path):
    body = "reg p, q, r; always @(posedge clk) begin p <= a && b; q <= a && !b; r <= !a && b; end"
    (only,) = hunted(tmp_path, written(tmp_path, module(body))).findings
    assert (only.never, only.priority) == ("!$onehot0({p, q, r})", "low")


def test_what_is_only_deep_is_never_called_proved(tmp_path):
    body = "reg [39:0] n = 0; always @(posedge clk) n <= n + 1; assign top = n[39];"
    report = hunted(tmp_path, written(tmp_path, module(body, "output top")), reachable=("n",), time_limit=6)
    assert report.findings or report.ended == "time-limit"
    assert all(
        (each.status, each.verdict) == ("bounded", "suspect") and each.depth for each in report.findings
    )


@needs_icarus
def test_a_register_that_is_too_narrow_for_the_reference(tmp_path):
    text = module("reg [3:0] n; reg other; always @(posedge clk) n <= rst ? 0 : n + a;")
    wide = written(tmp_path, text, "wide.v")
    narrow = written(tmp_path, text.replace("[3:0]", "[2:0]"))
    report = hunted(tmp_path, narrow, reference=wide)
    assert (report.findings[0].never, report.findings[0].verdict) == ("n >= 8", "unwanted")
    assert any("n (3 bits against 4)" in warning for warning in report.warnings)
    assert simulate(
        "icarus", tmp_path / "out" / report.findings[0].testbench, [wide], tmp_path / "run"
    ).passed


def test_waivers_cover_states_and_go_stale(tmp_path):
    waivers = tmp_path / "waivers.toml"
    findings = hunted(tmp_path, SENDER).findings
    add_waivers(waivers, [Waiver(each.id, each.never, each.cubes, "meant") for each in findings])
    add_waivers(waivers, [Waiver("0123456789", "gone == 1", ({"gone": "1"},), "old")])
    again = hunted(tmp_path, SENDER, waivers=waivers, reachable=("state",), seed=5)
    assert {(each.verdict, each.verdict_reason) for each in again.findings} == {("wanted", "waived: meant")}
    assert [warning.split()[1] for warning in again.warnings] == ["0123456789"]
    mended = hunted(tmp_path, fixed(SENDER), waivers=waivers)
    assert any(findings[0].id in warning and "now reaches" in warning for warning in mended.warnings)


def test_an_aiger_file_keeps_its_reset_values(tmp_path):
    file = written(tmp_path, "aag 4 1 3 0 0\n2\n4 4 1\n6 6 6\n8 8\n", "held.AAG")
    report = hunted(tmp_path, file, reachable=("l0",))
    assert [(each.cubes, each.verdict) for each in report.findings] == [
        (({"l0": "0"},), "unwanted"),
        (({"l2": "1"},), "suspect"),
    ]
    assert (tmp_path / "out" / report.findings[0].be_test.waveform).exists()


def test_a_design_with_no_registers_has_no_findings(tmp_path):
    report = hunted(
        tmp_path, written(tmp_path, "module top(input a, output b); assign b = a; endmodule"), kinds=()
    )
    assert (report.findings, report.ended) == ((), "exhausted")


def test_a_large_memory_hides_neither_its_own_losses_nor_those_that_rest_on_it(tmp_path):
    body = """reg m [0:79];
      always @(posedge clk) begin
        m[address[5:0]] <= a;
        low <= m[address[5:0]];
        high <= m[{4'b1000, address[2:0]}];
      end"""
    ports = "input a, input [6:0] address, output reg low, output reg high"
    report = hunted(tmp_path, written(tmp_path, module(body, ports)))
    assert {each.never for each in report.findings} == {"m[i] == 1 for i in 64..79", "high == 1"}
    assert all(each.status == "proved" for each in report.findings)
    assert all(register.swept for register in report.registers)


@pytest.mark.parametrize("design", ["always @* q = a & b;", "always @* if (a) q = b;"])
def test_a_reference_may_have_no_register(tmp_path, design):
    ports = "input a, input b, output reg q"
    reference = written(tmp_path, module("always @* q = a | b;", ports), "reference.v")
    file = written(tmp_path, module(design, ports))
    report = hunted(tmp_path, file, reference=reference, generators=("pqe", "sweep", "reference"))
    assert (report.ended, report.findings) == ("exhausted", ())
