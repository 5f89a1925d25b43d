"""Coverage in a user's flow: the second hunt, the SBY engine, and designs with other kinds of clock."""

import shutil

from sby_start import load_report
from sby_start.checker.verify import verify
from sby_start.coverage.points import HEADER
from tests.sby_start.coverage.closing import EXAMPLE, closed
from tests.sby_start.pipeline.hunting import command, written

DIVIDED = """\
module divided(input clk, d, output reg half = 0, output reg late = 0, output reg dead = 0);
  wire stopped = clk && late && !late;
  wire skewed = half && !late;
  reg twin = 0; always @(posedge clk) {half, twin} <= {2{!half}};
  always @(posedge half) if (twin) late <= 1;
  always @(posedge stopped) dead <= d;
  reg made = 0, seen = 0;
  always @(posedge clk) made = !made;
  always @(negedge made) if (!made && d) seen <= 1;
endmodule
"""


def unhit(folder, module, *points):
    """A file in which no point has been hit."""
    lines = [HEADER]
    for line, kind, name in points:
        fields = {
            "f": f"{module}.v",
            "l": line,
            "page": f"v_{kind}/{module}",
            "o": name,
            "h": f"TOP.{module}",
        }
        lines.append("C '" + "".join(f"\x01{key}\x02{value}" for key, value in fields.items()) + "' 0")
    return written(folder, "\n".join(lines), "unhit.dat")


def test_a_derived_clock_is_followed_between_the_steps(tmp_path):
    """`skewed` is 1 only while `late` has yet to follow `half`. `made` is 0 once it has fallen."""
    points = [(3, "toggle", "skewed"), (4, "line", "block"), (5, "branch", "else"), (6, "line", "block")]
    points.append((9, "branch", "if"))
    report = closed(tmp_path, written(tmp_path, DIVIDED, "divided.v"), unhit(tmp_path, "divided", *points))
    assert [hole.status for hole in report.coverage] == [
        "undecided",
        "reachable",
        "unreachable",
        "unreachable",
        "undecided",
    ]
    assert verify(tmp_path / "out").points == 2


def test_a_design_with_no_register_has_holes_too(tmp_path):
    design = written(
        tmp_path, "module gate(input a, output y, z);\nassign y = a, z = a & !a;\nendmodule", "gate.v"
    )
    report = closed(
        tmp_path, design, unhit(tmp_path, "gate", (1, "toggle", "y:1->0"), (1, "toggle", "z:0->1"))
    )
    assert [hole.status for hole in report.coverage] == ["reachable", "unreachable"]


def test_a_second_hunt_takes_the_first_ones_file_and_keeps_an_edited_test(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    line = "hunt retry.v --kinds overflow -j 1 --coverage"
    assert "Coverage was 80.0%, is 86.9% without" in command(tmp_path, f"{line} coverage.dat", exits=0)
    edited = written(tmp_path / "start_out" / "tests", "// mine", "coverage1_tb.v")
    printed = command(tmp_path, f"{line} start_out/coverage.dat --resume", exits=0)
    assert "9 coverage holes: 9 reachable. Coverage was 86.9%" in printed
    summary = load_report(tmp_path / "start_out").coverage_summary
    assert (summary.data_file, summary.tests[0].testbench) == ("coverage.dat", "tests/coverage1-2_tb.v")
    assert edited.read_text() == "// mine"
