"""What a hunt does with no hint and no time limit, and that it does the same each time."""

import pytest

from sby_start import load_report
from tests.sby_start.pipeline.hunting import EXAMPLES, command, hunted, written

PAIR = """
module pair(input clk, input go, output reg a = 0, output reg b = 0);
  always @(posedge clk) begin a <= go; b <= !go; end
endmodule
"""
RELATION = "a == 1 && b == 1"


def test_by_default_it_ends_once_settled_and_says_how_to_go_on(tmp_path):
    written(tmp_path, PAIR)
    printed = command(tmp_path, "hunt design.v -j 1", exits=0)
    report = load_report(tmp_path / "start_out")
    assert (report.ended, report.settled, report.ended_early, report.findings) == (
        "exhausted",
        True,
        True,
        (),
    )
    assert report.left_open == ("relations between registers, which rank low",)
    assert "--time-limit 60 goes on" in printed and report.left_open[0] in printed


@pytest.mark.parametrize(
    ("flags", "exits"), [("--time-limit 200", 0), ("--fail-on suspect", 1), ("--reachable '*'", 1)]
)
def test_a_limit_or_a_hint_makes_it_go_on_to_relations(tmp_path, flags, exits):
    written(tmp_path, PAIR)
    command(tmp_path, f"hunt design.v -j 1 --generators sweep {flags}", exits=exits)
    report = load_report(tmp_path / "start_out")
    assert report.settled and not report.ended_early
    assert [each.never for each in report.findings] == [RELATION]


def test_the_seed_and_the_workers_change_neither_a_finding_nor_its_test(tmp_path):
    design, answers = next((EXAMPLES / "deadlock").glob("*buggy*v")), []
    for seed, jobs in ((0, 1), (7, 2)):
        options = {"kinds": (), "generators": ("pqe", "sweep"), "end_when_settled": True}
        report = hunted(tmp_path, design, seed=seed, jobs=jobs, **options)
        leading = [each for each in report.findings if each.priority != "low"]
        answers.append([(each, (tmp_path / "out" / each.be_test.stimulus).read_text()) for each in leading])
    assert answers[0] == answers[1] != []
