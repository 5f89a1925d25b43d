"""Each kind on its example: the finding, its testbench, `check`, waivers and the gates."""

import json

import pytest

from sby_start import InputError, check, load_report
from tests.sby_start.kinds.completing import passes
from tests.sby_start.pipeline.hunting import EXAMPLES, command, hunted, line_of, written
from tests.sby_start.simulators import needs_icarus


def pair(folder, name):
    return [EXAMPLES / folder / f"{name}_{side}.v" for side in ("buggy", "fixed")]


@needs_icarus
@pytest.mark.parametrize(
    ("kind", "files", "never", "line"),
    [
        ("output", pair("lost_output", "encoder"), "id == 5", "assign id"),
        ("branch", pair("dead_arm", "counter"), "line 12", "push && pop"),
        ("trap", pair("deadlock", "link"), "state != STARVED after credits == 0 &&", "if (credits != 0)"),
    ],
)
def test_the_bug_is_first_and_its_test_tells_the_fix_from_it(tmp_path, kind, files, never, line):
    buggy, fixed = files
    first = hunted(tmp_path, buggy, kinds=()).findings[0]
    assert (first.kind, first.status, first.verdict, first.priority) == (kind, "proved", "suspect", "high")
    assert first.never.startswith(never) and first.source[0] == line_of(buggy, line)
    assert passes(tmp_path, first, buggy) == [False]
    if kind == "trap":
        assert passes(tmp_path, first, fixed) == [True]
    assert f"kind      {kind}" in command(tmp_path, "explain out 1", exits=0)
    assert f'<span class="pill">{kind}</span>' in (tmp_path / "out" / "report.html").read_text()

    checked = check(tmp_path / "out", [fixed]).findings[0]
    assert (checked.id, checked.verdict, checked.be_test.kind) == (first.id, "unwanted", "exposing")
    assert passes(tmp_path, checked, buggy, fixed) == [False, True]
    assert {finding.verdict for finding in check(tmp_path / "out", [buggy]).findings} == {"wanted"}


def test_a_gate_counts_a_new_kind_only_if_named_and_its_waiver_survives_an_edit(tmp_path):
    buggy, fixed = pair("dead_arm", "counter")
    file, hunt = written(tmp_path, buggy.read_text()), "hunt design.v -j 1 --generators sweep --fail-on high"
    assert "never line 12" in command(tmp_path, hunt, exits=0)
    command(tmp_path, f"{hunt} --kinds branch", exits=1)
    command(tmp_path, "waive start_out 1 --reason meant", exits=0)
    file.write_text("\n" + buggy.read_text())
    assert "stale" not in command(tmp_path, f"{hunt} --kinds branch --waivers waivers.toml", exits=0)
    file.write_text(fixed.read_text())
    assert "stale" in command(tmp_path, f"{hunt} --kinds branch --waivers waivers.toml", exits=0)


def test_reachable_may_name_an_output_which_no_old_waiver_or_glob_covers(tmp_path):
    written(tmp_path, pair("lost_output", "encoder")[0].read_text())
    old = (
        'format = 1\n[[waiver]]\nid = "1"\nnever = ""\nreason = "a register once"\ncubes = [{ id = "101" }]\n'
    )
    written(tmp_path, old, "waivers.toml")
    hunt = "hunt design.v -j 1 --generators sweep --waivers waivers.toml --reachable"
    command(tmp_path, f"{hunt} '*'", exits=0)
    assert "add output to --kinds" in command(tmp_path, f"{hunt} id --kinds state", exits=2)
    assert "never id == 5  unwanted" in command(tmp_path, f"{hunt} id --first", exits=1)
    assert "Wrote 1 cover" in command(tmp_path, "export start_out --as covers", exits=0)
    command(tmp_path, "waive start_out 1 --reason meant", exits=0)
    command(tmp_path, f"{hunt} id --resume", exits=0)
    assert json.loads((tmp_path / "start_out/.work/checkpoint.json").read_text())["signals"]
    assert load_report(tmp_path / "start_out").findings[0].verdict_reason == "waived: meant"


def test_pqe_finds_a_hole_in_a_wide_output_of_a_design_with_no_register(tmp_path):
    text = "module top(input [23:0] a, output [23:0] y); assign y = a == 24'h9b3c51 ? 0 : a; endmodule"
    (only,) = hunted(tmp_path, written(tmp_path, text), kinds=("output",), generators=("pqe",)).findings
    assert (only.never, only.origin, only.priority) == ("y == 24'h9b3c51", "pqe", "high")


def test_an_unknown_kind_is_refused(tmp_path):
    with pytest.raises(InputError, match="'traps' is not a kind"):
        hunted(tmp_path, pair("deadlock", "link")[0], kinds=("traps",))


@needs_icarus
def test_an_overflow_is_shown_by_a_run(tmp_path):
    buggy, fixed = pair("dropped_carry", "burst")
    (only,) = hunted(tmp_path, buggy, kinds=("overflow",)).findings
    assert (only.never, only.priority, only.be_test.kind) == ("beats == 16", "medium", "witness")
    assert only.source[0] == line_of(buggy, "length + 1")
    assert passes(tmp_path, only, buggy, fixed) == [False, True]
    checked = next(each for each in check(tmp_path / "out", [fixed]).findings if each.id == only.id)
    assert checked.verdict == "unwanted" and passes(tmp_path, checked, buggy, fixed) == [False, True]
