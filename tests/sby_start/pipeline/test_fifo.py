"""The paper's experiment."""

import json
import random

import pytest

from sby_start import check
from tests.sby_start.pipeline.hunting import BUGGY_FIFO, FIXED_FIFO, hunted, line_of, written
from tests.sby_start.simulators import SIMULATORS, needs_icarus, simulate

SMALL = {"SIZE": "2", "WIDTH": "24", "VAL": "24'h9b3c51"}
BOTH = ("pqe", "sweep")


@pytest.mark.parametrize(("size", "depth"), [(8, 5), (8, 10), (16, 5), (16, 10)])
def test_pqe_finds_the_bug_on_each_row_of_the_papers_table(tmp_path, size, depth):
    value = random.Random(size * depth).getrandbits(32)
    parameters = {"SIZE": str(size), "VAL": f"32'h{value:x}"}
    options = {"generators": ("pqe",), "depth": depth, "reachable": ("Data",), "first": True}
    report = hunted(tmp_path, BUGGY_FIFO, parameters=parameters, **options)
    assert report.ended == "first"
    stored = json.loads((tmp_path / "out" / "report.json").read_text())
    first = stored["findings"][0]
    assert (stored["format"], first["rank"], first["origin"]) == (1, 1, "pqe")
    assert (first["status"], first["verdict"]) == ("proved", "unwanted")
    assert first["cubes"][0] == {"Data[0]": f"{value:032b}"}
    assert f" == 32'h{value:08x}" in first["never"]
    assert first["source"][0] == line_of(BUGGY_FIFO, "dataIn != VAL")


def test_with_no_hint_the_bug_is_first_and_explains_its_consequence(tmp_path):
    report = hunted(tmp_path, BUGGY_FIFO, parameters=SMALL, generators=BOTH)
    first = report.findings[0]
    assert (first.never, first.verdict, first.priority) == (
        "Data[i] == 24'h9b3c51 for i in 0..1",
        "suspect",
        "high",
    )
    assert not first.any_power_up
    assert [each.never for each in report.findings if each.caused_by == first.id] == ["dataOut == 24'h9b3c51"]
    assert report.ended == "exhausted"
    assert all(register.searched for register in report.registers)

    checked = check(tmp_path / "out", [FIXED_FIFO])
    verdicts = {each.id: each.verdict for each in checked.findings}
    assert verdicts == {
        each.id: "unwanted" if "9b3c51" in each.never else "wanted" for each in report.findings
    }
    assert checked.findings[0].be_test.kind == "exposing"


def test_the_corrected_fifo_has_nothing_unwanted(tmp_path):
    options = {"generators": (*BOTH, "reference"), "reachable": ("Data",), "reference": FIXED_FIFO}
    report = hunted(tmp_path, FIXED_FIFO, parameters=SMALL, kinds=(), **options)
    assert report.findings
    assert {(each.verdict, each.be_test.kind) for each in report.findings} == {("wanted", "regression")}
    assert all(each.priority != "high" for each in report.findings)


def test_with_any_power_up_the_memory_hides_the_bug(tmp_path):
    report = hunted(tmp_path, BUGGY_FIFO, parameters=SMALL, generators=BOTH, init="any", reachable=("Data",))
    assert report.findings
    assert all(each.verdict != "unwanted" and each.any_power_up for each in report.findings)


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_the_testbench_tells_the_two_fifos_apart(tmp_path, simulator):
    first = hunted(tmp_path, BUGGY_FIFO, generators=BOTH, reference=FIXED_FIFO, first=True).findings[0]
    assert first.be_test.changed_bits <= 1
    testbench = tmp_path / "out" / first.testbench
    assert simulate(simulator, testbench, [FIXED_FIFO], tmp_path / "fixed").passed
    assert not simulate(simulator, testbench, [BUGGY_FIFO], tmp_path / "buggy").passed


@needs_icarus
def test_a_near_miss_through_the_guard_is_a_be_test_already(tmp_path):
    first = hunted(tmp_path, BUGGY_FIFO, generators=("pqe",), reachable=("Data",), first=True).findings[0]
    assert first.be_test.kind == "near-miss"
    assert simulate("icarus", tmp_path / "out" / first.testbench, [FIXED_FIFO], tmp_path / "fixed").passed


def test_ids_survive_other_seeds_and_unrelated_edits(tmp_path):
    def ids(file, seed):
        report = hunted(tmp_path, file, parameters=SMALL, generators=BOTH, seed=seed)
        return {each.id for each in report.findings if not each.sampled}

    edited = BUGGY_FIFO.read_text().replace("  reg [WIDTH-1:0] Data", "  reg echo;\n\n  reg [WIDTH-1:0] Data")
    edited = edited.replace(
        "  assign full ", "  always @(posedge clk) echo <= dataIn[0] ^ read ^ echo;\n  assign full "
    )
    assert ids(BUGGY_FIFO, 1) == ids(written(tmp_path, edited), 2)


@pytest.mark.parametrize(
    "options", [{"generators": ("reference",)}, {"generators": ("pqe",), "strategy": "paper"}]
)
def test_the_other_ways_find_it_too(tmp_path, options):
    parameters = (
        SMALL if "reference" in options["generators"] else {"SIZE": "2", "WIDTH": "6", "VAL": "6'h2d"}
    )
    first = hunted(
        tmp_path, BUGGY_FIFO, parameters=parameters, reference=FIXED_FIFO, first=True, **options
    ).findings[0]
    assert (first.verdict, first.origin) == ("unwanted", options["generators"][0])
