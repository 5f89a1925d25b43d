"""Exported properties, judged by real SBY."""

import time

import pytest

from sby_start.report.records import Model
from tests.sby_start.pipeline.hunting import command
from tests.sby_start.report.made_up import finding, report, save
from tests.sby_start.surface.program import sby_start
from yosys_scripts import Reset

DESIGN = """\
(* keep_hierarchy *)
module store #(parameter SKIPPED = 0) (input clk, input clear, input a, input [1:0] d, output [1:0] q);
  reg [1:0] words [2:3];
  reg stuck;
  always @(posedge clk)
    if (clear) begin words[2] <= 0; stuck <= 0; end
    else if (d != SKIPPED) words[2 + a] <= d;
  assign q = words[2 + a];
endmodule

module top #(parameter SKIPPED = 3) (
    input clk, input rst_n, input a, input [1:0] d, output [1:0] q, output cell_out);
  reg [1:0] late;
  always @(posedge clk) late <= !rst_n ? {late[0], 1'b0} : late;
  struct packed { logic [1:0] kept; logic zero; } pair;
  reg grid [1:2][0:2];
  always @(posedge clk) pair <= {d, 1'b0};
  always @(posedge clk) begin grid[1 + a][d == 0] <= d[0]; grid[2][2] <= 0; end
  assign cell_out = grid[1 + a][d];
  generate if (1) begin : lane
    store #(SKIPPED) u (clk, !rst_n, a, d, q);
  end endgenerate
endmodule
"""
MODEL = Model("top", clocks=("clk",), resets=("!rst_n",), reset_cycles=2)
TRUE_AFTER_RESET = (
    finding(1, cubes=({"lane.u.words[2]": "11"},), any_power_up=True),
    finding(
        2,
        cubes=({"lane.u.stuck": "1"}, {"pair.zero": "1"}, {"grid[2][2]": "1"}),
        any_power_up=True,
        verdict="wanted",
    ),
)
ONLY_FROM_ZERO = finding(3, cubes=({"lane.u.words[3]": "11"},))
NOT_INDUCTIVE = finding(6, cubes=({"late": "1-"},), any_power_up=True)


def saved(tmp_path, *findings):
    resets = (Reset("rst_n", active_low=True),)
    return save(tmp_path / "out", report(*findings, model=MODEL), DESIGN, resets=resets, reset_cycles=2)


def run_task(folder, mode, stem, exits, setting=""):
    (folder / "task.sby").write_text(
        f"[options]\nmode {mode}\ndepth 5\n[engines]\nsmtbmc z3\n"
        f"[script]\nread -formal top.v\n{setting}\nscript {stem}.ys\nprep -top top\n"
        f"[files]\ntop.v\n{stem}.ys\n{stem}.sv\n"
    )
    return sby_start(folder, "sby", "-f", "task.sby", exits=exits)


def test_helpers_reach_memories_and_stuck_registers_below_the_top(tmp_path):
    saved(tmp_path, *TRUE_AFTER_RESET, ONLY_FROM_ZERO, finding(4, status="bounded", cubes=({"late": "11"},)))
    printed = sby_start(tmp_path, "export", "out", "--assume-reset")
    assert "Wrote 2 asserts" in printed and printed.count("Left out 1 finding") == 2
    assert "successful proof by k-induction" in run_task(tmp_path, "prove", "helpers", exits=0)
    assert "never_abc001" in run_task(
        tmp_path, "bmc", "helpers", exits=2, setting="chparam -set SKIPPED 0 top"
    )


def test_a_helper_is_kept_only_with_those_that_make_it_inductive(tmp_path):
    saved(tmp_path, *TRUE_AFTER_RESET, NOT_INDUCTIVE)
    assert "1 finding: true, but not inductive" in sby_start(tmp_path, "export", "out", "--assume-reset")
    run_task(tmp_path, "prove", "helpers", exits=0)
    saved(tmp_path, NOT_INDUCTIVE, finding(7, cubes=({"late": "-1"},), any_power_up=True))
    assert "Wrote 2 asserts" in sby_start(tmp_path, "export", "out", "--assume-reset")
    run_task(tmp_path, "prove", "helpers", exits=0)


def test_a_task_without_the_opening_reset_is_told_so_and_not_narrowed(tmp_path):
    saved(tmp_path, *TRUE_AFTER_RESET)
    sby_start(tmp_path, "export", "out")
    assert "opens_with_reset" in run_task(tmp_path, "bmc", "helpers", exits=2)


def test_a_cover_is_reached_only_once_the_bug_is_mended(tmp_path):
    saved(tmp_path, *TRUE_AFTER_RESET, ONLY_FROM_ZERO)
    assert "Wrote 2 covers" in sby_start(tmp_path, "export", "out", "--as", "covers", "-o", "lost.sv")
    assert run_task(tmp_path, "cover", "lost", exits=2).count("Unreached cover statement") == 2
    run_task(tmp_path, "cover", "lost", exits=0, setting="chparam -set SKIPPED 0 top")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["3"], "not proved for every power-up value"),
        (["8"], "a register that has changed since the hunt"),
        (["1", "-o", "mine"], "mine.sv: exists, and is not an earlier export"),
        (["1", "-o", "two words"], "cannot be written in a Yosys script"),
    ],
)
def test_refusals(tmp_path, arguments, message):
    saved(tmp_path, *TRUE_AFTER_RESET, ONLY_FROM_ZERO, finding(8, cubes=({"late": "111"},)))
    (tmp_path / "mine.sv").write_text("module mine; endmodule")
    assert message in sby_start(tmp_path, "export", "out", *arguments, exits=2)
    assert not list(tmp_path.glob("*.ys"))


def test_an_edited_export_is_kept_and_an_untouched_one_is_replaced(tmp_path):
    saved(tmp_path, *TRUE_AFTER_RESET)
    command(tmp_path, "export out --as covers", exits=0)
    module = tmp_path / "covers.sv"
    edited = module.read_text() + "// Reviewed.\n"
    module.write_text(edited)
    assert "kept as covers.sv.kept" in command(tmp_path, "export out --as covers", exits=0)
    assert {path.name: path.read_text() for path in tmp_path.glob("*.kept*")} == {"covers.sv.kept": edited}


def test_an_export_can_be_given_a_time_limit(tmp_path, monkeypatch):
    saved(tmp_path, *TRUE_AFTER_RESET)
    monkeypatch.setattr("sby_start.export.selection.inductive_subset", lambda *_: time.sleep(600))
    assert "within the time limit" in command(tmp_path, "export out --time-limit 0.1", exits=2)
    assert not list(tmp_path.glob("helpers.*"))
