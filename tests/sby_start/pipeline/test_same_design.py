"""A hunt, its reference, a later check and a resumed run all see the same design."""

import json

import pytest

from sby_start import load_report
from tests.sby_start.pipeline.hunting import command, finding, written
from tests.sby_start.simulators import needs_icarus
from tests.sby_start.surface.program import sby_start

COUNTER = """module top #(parameter MAX = 9) (input clk, rst, en, output reg [3:0] n);
`ifdef SHORT
  localparam LAST = 5;
`else
  localparam LAST = MAX;
`endif
  always @(posedge clk) if (rst) n <= 0; else if (en) n <= n == LAST ? 0 : n + 1;
endmodule
"""
QUICK = "-j 1 --generators sweep --kinds state"


def test_the_reference_takes_the_macros_of_a_file_list(tmp_path):
    written(tmp_path, COUNTER)
    listing = written(tmp_path, "+define+SHORT\ndesign.v\n", "all.f")
    command(tmp_path, f"hunt all.f --reference design.v {QUICK}", exits=0)
    assert finding(load_report(tmp_path / "start_out"), "n >= 6").verdict == "wanted"
    listing.unlink()
    command(tmp_path, "check start_out --reference design.v", exits=0)


@pytest.mark.parametrize(
    "script", ["read -formal design.v\nchparam -set MAX 5 top", "read -define SHORT\nread -formal design.v"]
)
def test_the_reference_takes_the_settings_of_a_script(tmp_path, script):
    written(tmp_path, COUNTER)
    written(tmp_path, COUNTER.replace("module top", "module fixed"), "same.v")
    task = f"[options]\nmode bmc\ndepth 2\n[engines]\nstart {QUICK} --reference same.v\n"
    written(tmp_path, f"{task}[script]\n{script}\nprep -top top\n[files]\ndesign.v\nsame.v\n", "task.sby")
    sby_start(tmp_path, "sby", "-f", "task.sby", exits=0)
    assert finding(load_report(tmp_path / "task/engine_0"), "n >= 6").verdict == "wanted"


@needs_icarus
def test_the_header_tells_of_the_second_opinion(tmp_path):
    racy = "module m(input clk, a, b); reg t, q = 0;\nalways @(a) t = a & b;\n"
    written(tmp_path, racy + "always @(posedge clk) q <= t & !b; endmodule")
    output = command(tmp_path, f"hunt design.v {QUICK}", exits=0)
    assert "checked   Icarus Verilog differs in q" in output
    assert "of a random run, q is 1'b1 in Icarus Verilog" in output
    assert load_report(tmp_path / "start_out").findings == ()


def test_a_run_with_another_releases_model_resumes_by_proving_again(tmp_path):
    design = written(tmp_path, COUNTER)
    command(tmp_path, f"hunt design.v {QUICK}", exits=0)
    path = tmp_path / "start_out/.work/checkpoint.json"
    saved = json.loads(path.read_text())
    false_proof = [[1], "pqe"]
    path.write_text(json.dumps(saved | {"fingerprint": "other", "proved": [*saved["proved"], false_proof]}))
    design.write_text(COUNTER.replace("= 9", "= 8"))
    assert "hunt without --resume" in command(tmp_path, f"hunt design.v --resume {QUICK}", exits=2)
    design.write_text(COUNTER)
    command(tmp_path, f"hunt design.v --resume {QUICK}", exits=0)
    assert [each.never for each in load_report(tmp_path / "start_out").findings] == ["n >= 10"]
