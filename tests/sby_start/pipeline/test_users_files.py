"""Whole commands in folders that hold the user's own files."""

import shutil

import pytest

from sby_start import load_report
from tests.sby_start.pipeline.hunting import FREE, STUCK, command, hunted, snapshot, written
from tests.sby_start.simulators import needs_icarus, simulate
from tests.sby_start.surface.program import PROJECT, run

LOOKALIKES = ["tests/decade_counter_tb.v", "tests/facade.sv", "tests/20261221_regress.vcd"]


def mine(folder, names):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(f"mine: {name}")
    return {folder / name: f"mine: {name}".encode() for name in names}


def test_only_what_was_written_is_removed_and_an_edited_test_keeps_its_place(tmp_path):
    written(tmp_path, STUCK, "stuck.aag")
    written(tmp_path, FREE, "free.aag")
    theirs = mine(tmp_path, LOOKALIKES)
    command(tmp_path, "hunt stuck.aag -j 1 -o .", exits=0)
    test = load_report(tmp_path).findings[0].be_test
    theirs |= mine(tmp_path, ["tests/0123456789_tb.v", ".work/notes.txt", test.waveform])
    for line, exits in (("check . --reference free.aag", 1), ("hunt stuck.aag -j 1 -o .", 0)):
        command(tmp_path, line, exits)
        waveform = load_report(tmp_path).findings[0].be_test.waveform
        assert "$enddefinitions" in (tmp_path / waveform).read_text()
    command(tmp_path, "hunt free.aag -j 1 -o .", exits=0)
    assert theirs.items() <= snapshot(tmp_path).items()
    assert set((tmp_path / "tests").iterdir()) <= theirs.keys()


def test_a_file_or_link_of_theirs_under_one_of_our_names_is_kept(tmp_path):
    written(tmp_path, STUCK, "stuck.aag")
    command(tmp_path, "hunt stuck.aag -j 1 -o .", exits=0)
    mine(tmp_path, ["options.json", "options.json.kept", "precious"])
    (tmp_path / "report.html").unlink()
    (tmp_path / "report.html").symlink_to("precious")
    assert "kept as options.json.kept2" in command(tmp_path, "hunt stuck.aag -j 1 -o . --resume", exits=0)
    kept = [(tmp_path / name).read_text() for name in ("options.json.kept", "options.json.kept2", "precious")]
    assert kept == ["mine: options.json.kept", "mine: options.json", "mine: precious"]


def test_in_a_folder_with_no_journal_the_report_says_which_tests_are_ours(tmp_path):
    folder = shutil.copytree(PROJECT / "tests" / "sby_start" / "surface" / "samples", tmp_path / "out")
    written(folder / "tests", "// as the report lists it", "89fd0dfb62_tb.v")
    theirs = mine(folder, [*LOOKALIKES, "tests/0123456789_tb.v"])
    assert hunted(tmp_path, written(tmp_path, FREE, "free.aag")).warnings == ()
    assert snapshot(folder / "tests") == theirs and (folder / "waivers.toml").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("hunt never.aag", "the assumptions are contradictory"),
        ("hunt stuck.aag --reference never.aag", "the reference assumptions are contradictory"),
        ("check start_out --reference never.aag", "the reference assumptions are contradictory"),
        ("hunt big.aig", "big.aig:1: the header claims 9,999,998 inputs, and the limit is 100,000"),
        ("hunt stuck.aag --waivers \udcff.toml", "not UTF-8"),
        ("hunt free.aag --resume", "have changed"),
    ],
)
def test_bad_input_leaves_earlier_results_whole(tmp_path, line, message):
    written(tmp_path, STUCK, "stuck.aag")
    written(tmp_path, FREE, "free.aag")
    written(tmp_path, "aag 2 1 1 0 0 0 1\n2\n4 4\n4\n", "never.aag")
    written(tmp_path, "aig 9999999 9999998 1 0 0\n2\n", "big.aig")
    written(tmp_path, "format = 1", "\udcff.toml")
    command(tmp_path, "hunt stuck.aag -j 1 --generators sweep", exits=0)
    before = snapshot(tmp_path)
    assert message in command(tmp_path, line, exits=2)
    assert snapshot(tmp_path) == before


@needs_icarus
def test_the_command_in_a_testbench_runs_where_the_hunt_did(tmp_path):
    (tmp_path / "my rtl" / "inc").mkdir(parents=True)
    written(tmp_path / "my rtl" / "inc", "`define LAST 9\n", "last.vh")
    text = "module top(input clk, output reg [3:0] n = 0); always @(posedge clk) n <= n == `LAST ? 0 : n + 1;"
    written(tmp_path / "my rtl", f'`include "last.vh"\n{text} endmodule')
    written(tmp_path / "my rtl", "+incdir+inc\ndesign.v\n", "all.f")
    command(tmp_path, "hunt 'my rtl/all.f' -j 1 --generators sweep -o 'the results'", exits=0)
    (testbench,) = (tmp_path / "the results" / "tests").glob("*_tb.v")
    line = testbench.read_text().split("// Run: ")[1].split("\n")[0]
    assert "the design never reached: n >= 10" in run(["sh", "-c", line], tmp_path).stdout


BOARD = """module board(input osc, input rst, output reg [1:0] st = 0);
  wire clk;
  CLKBUF b(.I(osc), .O(clk));
  always @(posedge clk) st <= rst || st == 2 ? 0 : st + 1;
endmodule
"""


def hunt_on_board(folder, text, flags=""):
    written(folder, text, "bug.v")
    written(folder, text.replace(" || st == 2", ""), "fixed.v")
    line = f"hunt bug.v --reference fixed.v --black-box CLKBUF --generators sweep -j 1 {flags}"
    printed = command(folder, line, exits=1)
    return printed, folder / "start_out" / load_report(folder / "start_out").findings[0].testbench


@needs_icarus
@pytest.mark.parametrize("edge", ["posedge", "negedge"])
def test_a_clock_from_a_black_box_is_forced(tmp_path, edge):
    printed, testbench = hunt_on_board(tmp_path, BOARD.replace("posedge", edge))
    assert "so the testbench forces it" in printed
    buffer = written(tmp_path, "module CLKBUF(input I, output O); assign O = I; endmodule", "buf.v")
    runs = [
        simulate("icarus", testbench, [tmp_path / name, buffer], tmp_path) for name in ("bug.v", "fixed.v")
    ]
    assert [each.passed for each in runs] == [False, True]


def test_a_clock_that_cannot_be_forced_is_said_not_to_replay(tmp_path):
    printed, testbench = hunt_on_board(tmp_path, BOARD, "--multiclock")
    assert "does not replay" in printed and "does not replay" in testbench.read_text()
