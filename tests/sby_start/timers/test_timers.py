"""Designs that wait for up to 10^9 cycles. The line with a `BUG:` comment has its faulty form after that."""

import re
from pathlib import Path

import pytest

from sby_start import Design, HuntOptions, check, hunt
from sby_start.report.reading import fold
from sby_start.testbench import Waveform
from tests.sby_start.simulators import needs_icarus, simulate

HERE = Path(__file__).parent


def hunted(folder, file, reference=(), **parameters):
    design = Design((file,), parameters={name: str(value) for name, value in parameters.items()})
    settings = {"time_limit": 200, "end_when_settled": True, "first": bool(reference), "jobs": 1}
    return hunt(HuntOptions(design=design, reference=reference, output=folder / "out", **settings))


def with_bug(folder, name):
    (folder / name).write_text(re.sub(r"\S.*// BUG: ", "", (HERE / name).read_text()))
    return folder / name


def group_of(report):
    first = fold(report)[0]
    return {each.never: each for each in (first.finding, *first.consequences)}


def first_unwanted(report):
    """Which sign of the bug stops the hunt depends on the order in which they are proved."""
    lost = next(each for each in report.findings if each.verdict == "unwanted")
    assert lost.be_test.kind == "exposing"
    return lost


@pytest.mark.parametrize(("name", "down"), [("boot.v", 0), ("debounce.v", 1)])
def test_a_correct_design_leaves_no_open_suspect(tmp_path, name, down):
    report = hunted(tmp_path, HERE / name, DOWN=down)
    assert report.settled
    assert [each.never for each in report.findings if (each.status, each.priority) != ("proved", "low")] == []


def test_a_bug_behind_a_timer_is_first(tmp_path):
    lost = group_of(hunted(tmp_path, with_bug(tmp_path, "debounce.v")))["mode == FAST"]
    assert (lost.status, lost.priority) == ("proved", "high")


def test_the_reference_is_followed_past_its_timer(tmp_path):
    lost = first_unwanted(hunted(tmp_path, with_bug(tmp_path, "boot.v"), (HERE / "boot.v",), DOWN=1))
    stored = Waveform.load(tmp_path / "out" / lost.be_test.stimulus)
    assert stored.cycles == lost.be_test.cycles > 9 * 10**8 and stored.steps < 10_000


def test_a_later_check_follows_the_fix_past_its_timer_too(tmp_path):
    hunted(tmp_path, with_bug(tmp_path, "debounce.v"))
    assert check(tmp_path / "out", [HERE / "debounce.v"], time_limit=30).findings[0].verdict == "unwanted"


@needs_icarus
def test_a_testbench_waits_in_a_loop(tmp_path):
    buggy, fixed = with_bug(tmp_path, "boot.v"), HERE / "boot.v"
    lost = first_unwanted(hunted(tmp_path, buggy, (fixed,), DELAY=70_000))
    testbench = tmp_path / "out" / lost.testbench
    runs = [simulate("icarus", testbench, [design], tmp_path / "run") for design in (buggy, fixed)]
    assert [run.passed for run in runs] == [False, True]
    assert f"in cycle {lost.be_test.cycles - 1} " in runs[1].output
    assert lost.be_test.cycles > 70_000 and "step_end" in testbench.read_text()


def test_the_top_of_a_free_running_counter_is_no_suspect(tmp_path):
    (tmp_path / "blink.v").write_text(
        "module blink(input clk, output led, output [47:0] now);\n"
        "  reg [47:0] count = 0;\n"
        "  always @(posedge clk) count <= count + 1;\n"
        "  assign led = count[29], now = count;\n"
        "endmodule\n"
    )
    assert hunted(tmp_path, tmp_path / "blink.v").findings == ()
