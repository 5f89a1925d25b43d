import click
import pytest

from sby_start.report import terminal
from sby_start.report.gates import failing
from sby_start.report.reading import excerpt, find, fold
from start_engine.errors import InputError
from tests.sby_start.report.made_up import SOURCE, finding, report

SOURCES = {"top.v": SOURCE.splitlines()}


def ranks(entries):
    return {entry.finding.rank: [each.rank for each in entry.consequences] for entry in entries}


def test_consequences_fold_under_their_first_cause():
    chain = report(finding(1), finding(2, caused_by="abc001"), finding(3, caused_by="abc002"), finding(4))
    assert ranks(fold(chain)) == {1: [2, 3], 4: []}


def test_folding_never_hides_a_graver_finding_or_loses_one():
    tangle = report(
        finding(1, verdict="unwanted", caused_by="abc002"),
        finding(2, caused_by="abc003"),
        finding(3, caused_by="abc002"),
        finding(4, caused_by="gone"),
        finding(5, caused_by="abc005"),
    )
    assert ranks(fold(tangle)) == {1: [], 2: [3], 4: [], 5: []}


@pytest.mark.parametrize(("gate", "expected"), [("unwanted", [1]), ("high", [1, 2]), ("suspect", [1, 2, 3])])
def test_gates(gate, expected):
    mixed = report(
        finding(1, verdict="unwanted"),
        finding(2, priority="high"),
        finding(3),
        finding(4, priority="high", status="bounded"),
        finding(5, priority="high", verdict="wanted"),
        finding(6, priority="high", sampled=True),
    )
    assert [each.rank for each in failing(mixed, gate)] == expected


def test_a_finding_is_found_by_id_rank_or_prefix():
    two = report(finding(1, id="12ab34"), finding(2, id="12ab56"))
    assert [find(two, key).rank for key in ("12ab56", "1", "12AB5")] == [2, 1, 2]
    with pytest.raises(InputError, match="starts several ids"):
        find(two, "12ab")
    with pytest.raises(InputError, match="no finding 12; give a rank, or an id such as 12ab34, 12ab56"):
        find(two, "12")


def test_excerpts_stop_at_the_ends_of_the_file():
    assert [line.number for line in excerpt(SOURCES, "top.v:1", 2)] == [1, 2, 3]
    assert [line.text for line in excerpt(SOURCES, "top.v:4")] == ["q <= d;"]
    assert excerpt(SOURCES, "top.v:99") == excerpt(SOURCES, "other.v:1") == excerpt(SOURCES, "top.v") == []


def as_text(shown, folder, sources=SOURCES):
    return click.unstyle("\n".join(terminal.result_lines(shown, folder, sources)))


def test_the_terminal_shows_ten_with_their_guards_and_counts_the_rest(tmp_path):
    findings = [finding(rank) for rank in range(1, 14)]
    many = report(*findings, finding(14, caused_by="abc001"), finding(15, verdict="wanted"))
    text = as_text(many, tmp_path)
    assert " 10. never r10 == 2'd3" in text and "r11" not in text
    assert text.count("top.v:3  if (d != 3)  // the guard") == 10
    assert "so also   never r14 == 2'd3" in text
    assert "... and 4 more: 3 suspect, 1 wanted" in text
    assert "Searched 1 of 2 registers." in text


def test_a_bounded_finding_states_its_depth(tmp_path):
    assert "not proved: holds for 40 cycles" in as_text(
        report(finding(1, status="bounded", depth=40)), tmp_path
    )


def test_design_text_cannot_steer_the_terminal(tmp_path):
    text = as_text(report(finding(1, never="a\x1b]0;x\x07")), tmp_path, {"top.v": ["", "", "\x1b[2J\x9b"]})
    assert not {"\x1b", "\x07", "\x9b"} & set(text)


def test_the_terminal_only_counts_low_findings_and_says_when_all_is_well(tmp_path):
    quiet = [finding(1, priority="low"), finding(2, priority="high", verdict="wanted")]
    text = as_text(report(*quiet), tmp_path)
    assert (
        "Nothing looks like a bug. The report has 1 suspect of low priority." in text and "never" not in text
    )
    assert "looks like" not in as_text(report(*quiet, finding(3)), tmp_path)
    assert "looks like" not in as_text(report(*quiet, ended="interrupted"), tmp_path)
