"""The verdicts on holes, against what Verilator itself counts."""

import json
import shutil
import subprocess

import pytest

from benchmarks.verilator_runs import simulate
from sby_start import Design
from sby_start.checker.queries import Rejected
from sby_start.checker.verify import verify
from tests.sby_start.coverage.closing import EXAMPLE, KNOTS, SAMPLES, closed, counts, key_of

TESTED = "sby_start_testbench.dut"
BEYOND_A_TEST = ("racing", "dips:1->0", "wide[32]", "wide[64]", "for_waves", "echoed", "if")
"""What only a moment between cycles hits, Verilator's echoes, and code that it alone has."""


def assert_agrees_with(report, long_run, undecided):
    """The long run has hit all that any run can."""
    verdicts = {hole: long_run[key_of(hole)] > 0 for hole in report.coverage if hole.status != "undecided"}
    assert [hole for hole, is_hit in verdicts.items() if is_hit != (hole.status == "reachable")] == []
    left = [hole for hole in report.coverage if hole.status == "undecided"]
    assert [hole for hole in left if not hole.name.startswith(undecided)] == []
    assert sum(hole.kind != "toggle" for hole in left) == 2 and all(hole.reason for hole in left)
    assert all(hole.certified == (hole.status == "unreachable") for hole in report.coverage)


@pytest.fixture(scope="module")
def knots(tmp_path_factory):
    folder = tmp_path_factory.mktemp("knots")
    return closed(folder, KNOTS, SAMPLES / "short.dat", reader="slang"), folder / "out"


def test_the_example_comes_to_100_percent_and_every_test_hits_its_points(tmp_path, knots):
    """Both builds are here, so that they share Verilator's own objects."""
    report = closed(tmp_path, EXAMPLE / "retry.v", EXAMPLE / "coverage.dat")
    before, summary = counts(EXAMPLE / "coverage.dat", "retry_tb.dut"), report.coverage_summary
    assert sum(map(bool, before.values())) / len(before) == 0.8
    (test,) = summary.tests
    added = counts(
        simulate(tmp_path / "out" / test.testbench, Design((EXAMPLE / "retry.v",)), tmp_path), TESTED
    )
    kept = counts(tmp_path / "out" / summary.data_file, "retry_tb.dut")
    assert [key for key in before if before[key] or added[key]] == [key for key in before if key in kept]

    report, folder = knots
    (test,) = report.coverage_summary.tests
    added = counts(simulate(folder / test.testbench, Design((KNOTS,)), tmp_path), TESTED)
    decided = [hole for hole in report.coverage if hole.status != "undecided"]
    assert [hole for hole in decided if bool(added[key_of(hole)]) != (hole.status == "reachable")] == []


def test_with_slang_what_a_long_run_never_hits_is_proved_and_verified(knots):
    report, folder = knots
    assert_agrees_with(report, counts(SAMPLES / "long.dat", "knots_tb.dut"), BEYOND_A_TEST)
    assert verify(folder).points == sum(hole.status == "unreachable" for hole in report.coverage) > 150
    reasons = {(hole.name, hole.module): hole.reason for hole in report.coverage}
    assert reasons["q[1]:0->1", "lane"] == "`q[1]` is always 0, in all 2 instances"
    assert reasons["sticky:1->0", "knots"] == "`sticky` stays 1 once it is set"
    assert reasons["unknown:0->1", "knots"] == "`unknown` is always 0, with `x` as 0"
    assert reasons["elsif", "lane"].startswith("constants decide `MODE == 1 && a`")


def test_so_it_is_with_yosys_and_an_older_verilator(tmp_path):
    report = closed(tmp_path, KNOTS, SAMPLES / "old_short.dat", reader="yosys")
    assert_agrees_with(report, counts(SAMPLES / "old_long.dat", ".knots"), (*BEYOND_A_TEST, "rising"))
    assert verify(tmp_path / "out").points > 80


def certify_instead(name, **changes):
    def edit(report, _certificate):
        hole = next(hole for hole in report["coverage"] if hole["name"] == name and not hole["certified"])
        hole.update({"status": "unreachable", "certified": True, **changes})

    return edit


def drop_a_clause(_report, certificate):
    certificate["holes"]["in_two_states"]["clauses"].pop()


def forget_the_invariant(_report, certificate):
    certificate["holes"]["always"] = {"count": 0, "clauses": []}


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (certify_instead("sticky:0->1"), r"sticky:0->1 at .*: the invariant does not exclude it"),
        (certify_instead("dips:1->0"), "does not exclude it"),
        (certify_instead("case"), "does not exclude it"),
        (certify_instead("a:0->1", instances=["u_tied"]), "it stands for u_free too"),
        (certify_instead("echoed:0->1"), "the model has nothing that it counts"),
        (drop_a_clause, r"has \d+ of its \d+ clauses"),
        (forget_the_invariant, "does not exclude it"),
    ],
)
def test_verify_rejects_what_is_not_proved(tmp_path, knots, edit, message):
    folder = shutil.copytree(knots[1], tmp_path / "out")
    paths = folder / "report.json", folder / "certificate" / "certificate.json"
    documents = [json.loads(path.read_text()) for path in paths]
    edit(*documents)
    for path, document in zip(paths, documents, strict=True):
        path.write_text(json.dumps(document))
    with pytest.raises(Rejected, match=message):
        verify(folder)


@pytest.mark.skipif(not shutil.which("lcov"), reason="lcov is not installed")
def test_lcov_reads_the_score_without_what_is_unreachable(knots):
    report, folder = knots
    summary = report.coverage_summary
    command = ["lcov", "--rc", "lcov_branch_coverage=1", "--summary", folder / summary.lcov_file]
    printed = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=True)
    scores = [score for score in summary.scores if score.kind != "line"]
    hit, possible = sum(each.hit for each in scores), sum(each.points - each.unreachable for each in scores)
    assert f"({hit} of {possible} branches)" in printed.stdout


def test_the_page_has_each_hole_under_its_line(knots):
    page = (knots[1] / "report.html").read_text()
    line = page.index("lost &lt;= ")
    assert "no reachable state takes `case (hot) default` (certified)" in page[line : line + 400]
    assert '<a href="tests/coverage1_tb.v">' in page


def test_a_hit_that_the_model_rules_out_is_loud_and_nothing_is_excluded(tmp_path):
    """The simulation has refused a word, and the hunt is told that none ever is."""
    theirs = tmp_path / "out" / "coverage.dat"
    theirs.parent.mkdir()
    shutil.copy(EXAMPLE / "coverage.dat", theirs)
    report = closed(tmp_path, EXAMPLE / "retry.v", theirs, ties={"nack": "0"})
    summary = report.coverage_summary
    assert "nack:0->1" in {hole.name for hole in summary.contradictions}
    assert report.warnings[0].startswith("THE MODEL IS WRONG FOR THIS SIMULATION, so nothing is excluded")
    assert not any(hole.status == "unreachable" or hole.certified for hole in report.coverage)
    assert (
        summary.data_file == "coverage-2.dat"
        and theirs.read_bytes() == (EXAMPLE / "coverage.dat").read_bytes()
    )
    assert counts(theirs.with_name(summary.data_file), "retry_tb") == counts(theirs, "retry_tb")
