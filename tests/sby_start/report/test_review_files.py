"""The SARIF file and the Markdown summary."""

import json
import re
from pathlib import Path
from urllib.parse import unquote

from markdown_it import MarkdownIt

from sby_start.report.markdown import as_markdown
from sby_start.report.records import Change, Comparison, Model, Parting
from sby_start.report.sarif import as_sarif
from tests.sby_start.report.made_up import finding, report

ODD = "`a|b` <img src=x> [x](y) *{0}* @me \\"
ODD_FILE = "r t#l/é%20:[x].v"


def odd_report():
    parting, place = Parting(ODD, 1, "1'b0", "1'b1"), (f"{ODD_FILE}:3",)
    changes = (Change("1", "state", ODD),)
    comparison = Comparison("differs", ODD, ODD, None, parting, source=place, removed=changes, notes=(ODD,))
    odd = finding(1, never=ODD, reason=f"{ODD}\n# heading", source=place)
    return report(odd, model=Model(ODD), warnings=(ODD,), comparison=comparison)


def results(saved, directory):
    return json.loads(as_sarif(saved, directory))["runs"][0]["results"]


def test_odd_names_stay_text_in_markdown():
    blocks = MarkdownIt("commonmark").enable("table").parse(as_markdown(odd_report(), Path("out")))
    spans = [span for block in blocks for span in block.children or ()]
    assert {span.type for span in spans} == {"text", "code_inline", "strong_open", "strong_close"}
    assert not any("@me" in span.content for span in spans if span.type == "text")
    assert {ODD, f"{ODD_FILE}:3"} <= {span.content for span in spans if span.type == "code_inline"}


def test_odd_names_stay_text_in_sarif_and_paths_count_from_the_repository(tmp_path):
    (tmp_path / ".git").mkdir()
    difference, found = results(odd_report(), tmp_path / "formal")
    for result in (difference, found):
        uri = result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
        assert unquote(uri) == f"formal/{ODD_FILE}" and re.fullmatch(r"[\w%./]+", uri, re.ASCII)
        assert "<img src=x> [x] (y) *{0}*" in result["message"]["text"].format()


def test_waivers_are_suppressions_and_fingerprints_outlast_a_move(tmp_path):
    waived = finding(2, verdict="wanted", verdict_reason="waived: not BCD")
    implied = finding(3, verdict="wanted", verdict_reason="the asserts imply it")
    first, second = results(report(finding(1, verdict="unwanted"), waived, implied), tmp_path)
    assert (first["level"], first["suppressions"]) == ("error", [])
    assert second["suppressions"][0]["justification"] == "not BCD"
    (moved,) = results(report(finding(1, source=("other.v:40",))), tmp_path)
    assert moved["partialFingerprints"] == first["partialFingerprints"] != second["partialFingerprints"]
