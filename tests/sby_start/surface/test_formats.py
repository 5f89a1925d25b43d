"""Files that format 1 wrote stay readable. Never regenerate `samples`: add new ones beside them."""

import json
import re
import shutil
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest

from sby_start import check
from sby_start.pipeline import checkpoint
from sby_start.report import coverage_records, records
from sby_start.report.folder import make_room
from sby_start.report.html import write_html
from sby_start.report.store import load_options, load_record, load_report, load_sources, save_report
from sby_start.waivers import Waiver, load_waivers
from start_engine.errors import InputError
from tests.sby_start.surface.program import PROJECT

SAMPLES = Path(__file__).with_name("samples")
JOURNALLED = Path(__file__).with_name("samples_with_journal")
"""A hunt whose ABC was killed."""


def test_the_report_sample_reads_and_is_written_back_with_every_field(tmp_path):
    report = load_report(SAMPLES)
    first = report.findings[0]
    assert (first.never, first.cubes, first.be_test.kind) == (
        "state == RETRY",
        ({"state": "11"},),
        "exposing",
    )
    save_report(report, tmp_path)
    assert load_report(tmp_path) == report
    old, new = (json.loads((folder / "report.json").read_text()) for folder in (SAMPLES, tmp_path))
    assert old.keys() <= new.keys() and old["findings"][0].keys() <= new["findings"][0].keys()


def test_the_options_sample_leads_to_its_files_from_anywhere():
    options = load_options(SAMPLES)
    assert options.design.files == (Path("/home/designer/sender/sender_buggy.v"),)
    assert options.reference == (Path("/home/designer/sender/sender_fixed.v"),)
    assert (options.generators, options.output) == (("sweep",), SAMPLES)


def test_the_sources_and_stimulus_samples_make_a_page(tmp_path):
    assert "timer == TIMEOUT" in load_sources(SAMPLES)["sender_buggy.v"][37]
    folder = shutil.copytree(SAMPLES, tmp_path / "out")
    write_html(load_report(folder), folder)
    page = (folder / "report.html").read_text()
    assert "<title>state = 'h3</title>" in page and 'id="s0-38"' in page


def test_the_saved_model_can_be_checked_against_a_fix_and_resumed(tmp_path):
    folder = shutil.copytree(SAMPLES, tmp_path / "out")
    assert checkpoint.resume(checkpoint.load_source(folder), load_options(folder)).proved
    unfixed = PROJECT / "examples" / "dead_state" / "sender_buggy.v"
    assert {finding.verdict for finding in check(folder, (unfixed,), time_limit=30).findings} == {"wanted"}


def test_the_sample_of_a_failed_hunt_and_its_journal(tmp_path):
    report = load_report(JOURNALLED)
    assert (report.ended, report.statistics.given_up) == ("failed", 4) and "ABC was killed" in report.failure
    saved = load_record(checkpoint.Checkpoint, JOURNALLED / ".work" / "checkpoint.json")
    assert saved.bookmark(saved.settings).undecided == (((1,), 0),)
    folder = shutil.copytree(JOURNALLED, tmp_path / "out")
    assert make_room(folder) == []
    assert [path.name for path in folder.rglob("*") if path.is_file()] == [".sby-start"]


def test_the_waiver_sample_and_the_manuals_example_read(tmp_path):
    assert load_waivers(SAMPLES / "waivers.toml")[0].cubes == ({"state": "11"},)
    example = re.search(r"```toml\n(.*?)```", (PROJECT / "docs" / "formats.md").read_text(), re.DOTALL)[1]
    (tmp_path / "waivers.toml").write_text(example)
    assert len(load_waivers(tmp_path / "waivers.toml")) == 1


def test_every_field_is_in_the_manual():
    manual = (PROJECT / "docs" / "formats.md").read_text()
    kinds = [Waiver, *filter(is_dataclass, (vars(records) | vars(coverage_records)).values())]
    assert [field.name for kind in kinds for field in fields(kind) if f"`{field.name}`" not in manual] == []


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text[:200], "report.json: is damaged"),
        (lambda text: "[]", "report.json: is damaged"),
        (
            lambda text: text.replace('"format": 1', '"format": 2'),
            "has format 2, and this sby-start reads format 1",
        ),
        (lambda text: text.replace('"proved",', '"maybe",', 1), r"'maybe' - at `\$.findings\[0\].status`"),
    ],
)
def test_a_damaged_report_is_refused(tmp_path, edit, message):
    (tmp_path / "report.json").write_text(edit((SAMPLES / "report.json").read_text()))
    with pytest.raises(InputError, match=message):
        load_report(tmp_path)


def test_fields_from_a_later_release_are_ignored(tmp_path):
    (tmp_path / "report.json").write_text(
        (SAMPLES / "report.json").read_text().replace('"rank"', '"new": 0, "rank"')
    )
    assert load_report(tmp_path) == load_report(SAMPLES)


def test_the_samples_of_the_other_kinds_read_and_a_finding_with_no_kind_is_a_state():
    samples = SAMPLES.with_name("samples_with_kinds")
    trap = load_report(samples).findings[0]
    assert (trap.kind, trap.cubes, trap.after) == ("trap", (), {"state": "10", "credits": "00"})
    assert [(each.kind, each.id) for each in load_waivers(samples / "waivers.toml")] == [("trap", trap.id)]
    assert load_record(checkpoint.Checkpoint, samples / ".work" / "checkpoint.json").signals
    assert load_report(SAMPLES).findings[0].kind == load_waivers(SAMPLES / "waivers.toml")[0].kind == "state"


def test_the_sample_with_coverage_reads_and_an_older_report_has_no_holes():
    report = load_report(SAMPLES.with_name("samples_with_coverage"))
    assert {(hole.kind, hole.status, hole.testbench) for hole in report.coverage} >= {
        ("line", "unreachable", None),
        ("branch", "reachable", "tests/coverage1_tb.v"),
    }
    assert sum(score.hit for score in report.coverage_summary.scores) == 60
    assert (load_report(SAMPLES).coverage, load_report(SAMPLES).coverage_summary) == ((), None)
