"""`verify DIR` accepts what a hunt certified, and nothing that says more."""

import json
import shutil
from dataclasses import replace

import pytest

from sby_start import Design, HuntOptions, check, hunt, load_report
from sby_start.checker.certificate import CERTIFICATE, MODEL, sha256
from tests.sby_start.pipeline.hunting import FREE, STUCK, command, hunted, written
from tests.sby_start.surface.test_formats import SAMPLES

EVERY_KIND = """module top(input clk, rst, go, input [1:0] size, output [1:0] grant, o, output busy);
  reg [2:0] count;
  reg [1:0] state, beats;
  reg done;
  assign grant = {count == 1, count == 2};
  assign o = beats;
  always @(posedge clk) begin
    count <= count == 4 ? 0 : count + 1;
    if (count == 6) beats <= 0;
    else if (go) beats <= size + 1;
    if (state == 3) done <= 1;
    case (state)
      0: if (go) state <= size[0] ? 1 : 3;
      1: if (done) state <= 2;
      default: state <= 0;
    endcase
    if (rst) begin count <= 0; state <= 0; done <= 0; end
  end
  assign busy = state != 0;
endmodule
"""


@pytest.fixture(scope="module")
def certified(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certified")
    hunted(folder, written(folder, EVERY_KIND), kinds=(), generators=("sweep",))
    return folder / "out"


@pytest.fixture
def folder(certified, tmp_path):
    return shutil.copytree(certified, tmp_path / "out")


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def of_kind(folder, kind):
    """The place in the report, and in the certificate, of its first finding of a kind."""
    findings = load_report(folder).findings
    place = next(index for index, each in enumerate(findings) if each.kind == kind)
    claims = json.loads((folder / CERTIFICATE).read_text())["claims"]
    return place, [claim["id"] for claim in claims].index(findings[place].id)


def rejection(folder):
    return command(folder, "verify .", exits=1)


def test_every_kind_is_certified(folder):
    findings = load_report(folder).findings
    assert {each.kind for each in findings} == {"state", "output", "branch", "overflow", "trap"}
    assert all(each.certified for each in findings)
    assert command(folder, "verify .", exits=0).startswith(f"verified: {len(findings)} findings")
    assert "certified sby-start verify ." in command(folder, "explain . 1", exits=0)


@pytest.mark.parametrize("kind", ["state", "output"])
def test_a_widened_finding_is_rejected(folder, kind):
    def widen(report):
        cubes = report["findings"][of_kind(folder, kind)[0]]["cubes"]
        cubes[0] = {name: "-" * (len(bits) - 1) + bits[-1] for name, bits in list(cubes[0].items())[:1]}

    edit(folder / "report.json", widen)
    assert "does not exclude" in rejection(folder)


def test_a_widened_trap_is_rejected(folder):
    place = of_kind(folder, "trap")[0]
    edit(folder / "report.json", lambda report: report["findings"][place]["after"].pop("done"))
    assert "does not hold of the whole trap" in rejection(folder)


@pytest.mark.parametrize(
    ("kind", "field", "value", "why"),
    [
        ("state", "never", "count == 1", "it was certified as"),
        ("state", "id", "0123456789", "does not speak of it"),
        ("branch", "source", ["design.v:10"], "another line"),
        ("overflow", "never", "beats == 9", "its overflow is another"),
    ],
)
def test_other_words_are_rejected(folder, kind, field, value, why):
    place = of_kind(folder, kind)[0]
    edit(folder / "report.json", lambda report: report["findings"][place].update({field: value}))
    assert why in rejection(folder)


def test_a_dropped_clause_is_rejected(folder):
    edit(folder / CERTIFICATE, lambda certificate: certificate["invariant"]["clauses"].pop())
    assert "clauses" in rejection(folder)
    edit(folder / CERTIFICATE, lambda certificate: certificate["invariant"].update(count=0, clauses=[]))
    assert "does not exclude" in rejection(folder)


@pytest.mark.parametrize(("clause", "why"), [([2], "does not hold at the start"), ([10**6], "no literal")])
def test_a_false_clause_is_rejected(folder, clause, why):
    edit(folder / CERTIFICATE, lambda certificate: certificate["invariant"].update(count=1, clauses=[clause]))
    assert why in rejection(folder)


@pytest.mark.parametrize("kind", ["overflow", "trap"])
def test_a_run_that_does_not_get_there_is_rejected(folder, kind):
    place = of_kind(folder, kind)[1]
    edit(folder / CERTIFICATE, lambda certificate: certificate["claims"][place]["run"].update(rows=[]))
    assert f"its run does not end in the {kind}" in rejection(folder)


def test_a_changed_model_is_rejected_even_with_its_digest(tmp_path):
    hunted(tmp_path, written(tmp_path, STUCK, "design.aag"))
    folder = tmp_path / "out"
    assert "verified: 1 finding" in command(folder, "verify .", exits=0)
    (folder / MODEL).write_text(FREE)
    assert "is not the file that the certificate is about" in rejection(folder)
    edit(folder / CERTIFICATE, lambda certificate: certificate.update(model=sha256(folder / MODEL)))
    assert "is not kept from one cycle to the next" in rejection(folder)


@pytest.mark.parametrize("name", [CERTIFICATE, "report.json"])
def test_a_file_that_is_cut_off_is_named(folder, name):
    (folder / name).write_bytes((folder / name).read_bytes()[:200])
    assert f"{name}: is damaged" in rejection(folder)


def test_a_folder_of_an_earlier_release_has_no_certificate(tmp_path):
    assert "there is no certificate" in rejection(SAMPLES)
    assert "give the output folder of a hunt" in command(tmp_path, "verify .", exits=2)


def test_the_saved_sample_verifies():
    assert "verified: " in command(SAMPLES.with_name("samples_with_certificate"), "verify .", exits=0)


def test_check_keeps_the_certificate(folder, certified):
    assert all(each.certified for each in check(folder, [certified.parent / "design.v"]).findings)
    command(folder, "verify .", exits=0)


def test_a_long_reset_from_any_power_up_and_a_resumed_hunt(tmp_path):
    design = Design((written(tmp_path, EVERY_KIND),), reset_cycles=3)
    settings = {"init": "any", "generators": ("sweep",), "jobs": 1, "time_limit": 300}
    options = HuntOptions(design=design, output=tmp_path / "out", **settings)
    for resume in (False, True):
        findings = hunt(replace(options, resume=resume)).findings
        assert findings and all(each.certified for each in findings)
        command(tmp_path, "verify out", exits=0)
