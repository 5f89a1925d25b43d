"""What makes a finding wanted or unwanted, and what `--resume` may skip."""

import json

import pytest

from sby_start.waivers import Waiver, add_waivers
from tests.sby_start.pipeline.hunting import STUCK, command, finding, hunted, written

TWO_STUCK_FLAGS = """module top(input clk, input rst, input go, output reg req, output reg busy);
  reg [3:0] n;
  always @(posedge clk)
    if (rst) begin n <= 0; req <= 0; busy <= 0; end
    else begin n <= n + go; if (n == 16) begin req <= 1; busy <= 1; end end
  always @(*) assert (req == busy);
endmodule
"""


def verdicts(report):
    return {each.never: each.verdict for each in report.findings}


def test_two_suspects_do_not_excuse_each_other_but_a_waived_one_does(tmp_path):
    file = written(tmp_path, TWO_STUCK_FLAGS)
    assert verdicts(hunted(tmp_path, file)) == {"req == 1": "suspect", "busy == 1": "suspect"}
    add_waivers(tmp_path / "w.toml", [Waiver("1", "req == 1", ({"req": "1"},), "no requests yet")])
    report = hunted(tmp_path, file, waivers=tmp_path / "w.toml")
    assert finding(report, "busy == 1").verdict_reason == "the design's asserts imply it"


def test_an_assert_may_wait_for_past_valid(tmp_path):
    text = """module top(input clk, input rst, output reg [1:0] n);
      reg past_valid = 0;
      always @(posedge clk) begin past_valid <= 1; n <= rst || n == 2 ? 0 : n + 1; end
      always @* if (past_valid) assert (n != 3);
    endmodule"""
    assert finding(hunted(tmp_path, written(tmp_path, text)), "n == 3").verdict == "wanted"


@pytest.mark.parametrize(("rest", "exits"), [("0 0 1\n2\n4 4\n4\n2\n", 1), ("0\n2\n4 4\n4\n", 0)])
def test_outputs_are_asserts_only_in_an_old_aiger_file_and_the_model_says_so(tmp_path, rest, exits):
    written(tmp_path, f"aag 2 1 1 1 {rest}", "o.aag")
    printed = command(tmp_path, "hunt o.aag -j 1 --fail-on suspect", exits)
    assert ("each output is taken as an assert" in printed) == (exits == 0)


def test_a_cover_that_is_hit_only_at_the_start_is_not_blocked(tmp_path):
    text = """module top(input clk, input [31:0] key, output reg booting = 1, output reg again = 0);
      always @(posedge clk) begin again <= again; booting <= again; end
      always @(*) cover (booting && key == 32'hdeadbeef);
    endmodule"""
    assert verdicts(hunted(tmp_path, written(tmp_path, text))) == {"again == 1": "suspect"}
    text = """module top(input clk, input rst, input go, output reg [1:0] st = 0);
      always @(posedge clk) if (rst) st <= 2; else if (go && st != 0) st <= st == 1 ? 2 : 1;
      always @* cover (st == 0);
    endmodule"""
    assert set(verdicts(hunted(tmp_path, written(tmp_path, text))).values()) == {"suspect"}


def test_a_cover_is_blocked_by_a_state_with_no_predecessor_by_an_assumption_and_through_past(tmp_path):
    text = """module top(input clk, input rst, input go, input [1:0] d, output reg [1:0] st, m, q);
      reg [2:0] n;
      always @(posedge clk) begin
        if (rst) begin st <= 0; n <= 0; end
        else case (st)
          0: if (go) begin st <= 1; n <= 0; end
          1: begin n <= n + 1; if (n == 4'd8) st <= 2; end
          2: st <= 0;
        endcase
        m <= d;
        q <= {go, 1'b0};
        if (!rst) late: cover (ticks == 7 && $past(q, 3) == 3);
      end
      reg [2:0] ticks = 0;
      always @(posedge clk) ticks <= ticks + 1;
      always @* begin done: cover (st == 2); assume (m != 3); full: cover (m == 3); end
    endmodule"""
    report = hunted(tmp_path, written(tmp_path, text))
    blamed = {each.never: each.covers[0].split()[0] for each in report.findings if each.verdict == "unwanted"}
    assert blamed == {"st == 2": "done", "m == 3": "full", "q[0] == 1": "late"}


def dying_after(cycles):
    return f"""module pre(input clk, input rst);
      reg [7:0] cyc = 0;
      always @(posedge clk) cyc <= cyc + 1;
      always @* opening: assume (rst == (cyc == 0));
      always @* if (cyc == {cycles}) at_check: assume (rst);
      always @* harmless: assume (cyc != 254);
    endmodule"""


@pytest.mark.parametrize(("cycles", "exits"), [(8, 2), (120, 0)])
def test_assumptions_that_end_every_run_are_named_and_fail_if_that_is_soon(tmp_path, cycles, exits):
    written(tmp_path, dying_after(cycles))
    printed = command(tmp_path, "hunt design.v -j 1 --generators sweep --reset rst", exits)
    assert (
        f"No run is longer than {cycles} cycles, because of: opening (design.v:4), at_check (design.v:5)."
        in printed
    )


def test_a_reference_whose_runs_end_soon_excuses_nothing(tmp_path):
    written(tmp_path, "aag 2 0 2 0 0\n2 2\n4 1\n", "design.aag")
    written(tmp_path, "aag 2 0 2 0 0 0 1\n2 4\n4 1\n5\n", "short.aag")
    for line in ("hunt design.aag -j 1", "check start_out"):
        printed = command(tmp_path, f"{line} --reference short.aag --fail-on suspect", exits=2)
        assert "No reference run is longer than 1 cycle," in printed
    assert "No reference run" not in command(tmp_path, "check start_out --reference design.aag", exits=0)


def test_resume_skips_rounds_only_under_the_same_settings(tmp_path):
    text = """module top(input clk, input [15:0] x, y, input we, output reg [15:0] a, b);
      always @(posedge clk) if (we && !(x == 16'hbeef && y == 16'h1234)) begin a <= x; b <= y; end
    endmodule"""
    file, pqe = written(tmp_path, text), {"generators": ("pqe",)}
    assert hunted(tmp_path, file, **pqe).statistics.targets
    assert not hunted(tmp_path, file, resume=True, **pqe).statistics.targets
    resumed = hunted(tmp_path, file, resume=True, reachable=("a", "b"), first=True, **pqe)
    assert verdicts(resumed) == {"a == 16'hbeef && b == 16'h1234": "unwanted"}


@pytest.mark.parametrize(
    ("edit", "exits"),
    [
        ({"proved": [], "settings": None, "paying": None, "undecided": None}, 1),
        ({"proved": [], "undecided": [[[1], 0]]}, 1),
        ({"proved": [], "paying": [0]}, 1),
        ({"proved": [[[7], "pqe"]]}, 2),
        ({"paying": [8]}, 2),
    ],
)
def test_resume_takes_up_what_a_checkpoint_left_open_and_refuses_a_damaged_one(tmp_path, edit, exits):
    written(tmp_path, STUCK, "stuck.aag")
    hunt = "hunt stuck.aag -j 1 --generators pqe --reachable l0 --resume"
    command(tmp_path, hunt, exits=1)
    path = tmp_path / "start_out" / ".work" / "checkpoint.json"
    edited = json.loads(path.read_text()) | edit
    assert edited["rounds_done"] == 8
    path.write_text(json.dumps({name: value for name, value in edited.items() if value is not None}))
    assert ("checkpoint.json: is damaged" in command(tmp_path, hunt, exits)) == (exits == 2)
