"""Reports written by hand, for testing what reads them."""

from dataclasses import replace

from sby_start.options import HuntOptions
from sby_start.report import store
from sby_start.report.records import Finding, Model, RegisterCoverage, Report
from yosys_scripts.design import Design

SOURCE = """\
module top(input clk, input [1:0] d, output reg [1:0] q);
  always @(posedge clk)
    if (d != 3)  // the guard
      q <= d;
endmodule
"""


def finding(rank, **changes):
    plain = Finding(
        id=f"abc{rank:03x}",
        rank=rank,
        status="proved",
        verdict="suspect",
        origin="sweep",
        never=f"r{rank} == 2'd3",
        cubes=({f"r{rank}": "11"},),
        source=("top.v:3", "top.v:1"),
        guards=("top.v:3",),
        priority="medium",
        reason="a hole",
    )
    return replace(plain, **changes)


def report(*findings, **changes):
    registers = (RegisterCoverage("r1", 2, swept=True), RegisterCoverage("missed", 8))
    model = Model("top", clocks=("clk",), resets=("!rst_n",), resets_inferred=True)
    return replace(Report(model, findings, ended="exhausted", registers=registers), **changes)


def save(folder, saved, source=SOURCE, **design):
    """Lay out an output folder as a hunt of `top.v` would."""
    (folder.parent / "top.v").write_text(source)
    store.save_options(HuntOptions(design=Design(files=(folder.parent / "top.v",), **design)), folder)
    store.save_sources(["top.v"], folder, base=folder.parent)
    store.save_report(saved, folder)
    return folder
