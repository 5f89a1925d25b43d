"""The `[script]` of an SBY task."""

from contextlib import closing

import pytest

from tests.yosys_scripts.models import Model, write
from yosys_scripts import Design, DesignError, elaborate
from yosys_scripts.reading.yosys import Yosys

SOURCE = """
module step #(parameter BY = 1) (input [3:0] a, output [3:0] o); assign o = a + BY; endmodule
module counter #(parameter START = 0) (input clk);
  reg [3:0] count = START;
  reg unused;
  wire [3:0] more;
  step add(count, more);
  always @(posedge clk) begin count <= more `EXTRA; unused <= 0; end
`ifdef FORMAL
  always @* limit: assume (count != 15);
`endif
endmodule
"""
READ = "read -define EXTRA=+0; read -formal counter.sv"


def run(folder, *script):
    write(folder / "src/counter.sv", SOURCE)
    design = Design(
        script=script, script_dir=folder / "src", source_names={"counter.sv": "rtl/my counter.sv"}
    )
    return Model(elaborate(design, folder))


@pytest.mark.parametrize(
    ("script", "counts"),
    [
        ([READ, "prep -top counter"], [0, 1]),
        (["# no top, and no prep", "read_verilog -formal -DEXTRA=+1 *.sv"], [0, 2]),
        ([READ, "hierarchy -top counter -chparam START 5", "prep -flatten", "opt -full", "memory"], [5, 6]),
        ([READ, "chparam -set START 3 counter", "synth -top counter"], [3, 4]),
        (
            ["read_verilog -formal -D EXTRA= counter.sv", "chparam -set BY 4 step", "prep -top counter"],
            [0, 4],
        ),
        (["plugin -i slang", "read_slang -DFORMAL -D EXTRA=+2 -G START=1 --top counter counter.sv"], [1, 4]),
    ],
)
def test_scripts_keep_every_register(tmp_path, script, counts):
    model = run(tmp_path, *script)
    assert model.values("count", 2) == [{count} for count in counts]
    assert str(model.registers["unused"].source) == "rtl/my counter.sv:4"
    assert [assumption.name for assumption in model.symbols.assumptions] == ["limit"]


def test_formal_is_defined_only_on_request(tmp_path):
    assert not run(tmp_path, "read -sv -DEXTRA= counter.sv").symbols.assumptions


def test_later_commands_are_honoured(tmp_path):
    prepared = (READ, "hierarchy -top counter -chparam START 2", "prep")
    assert not run(tmp_path, *prepared, "chformal -assume -remove").symbols.assumptions
    assert len(run(tmp_path, *prepared, "cutpoint counter/more").values("count", 2)[1]) == 16
    assert len(run(tmp_path, *prepared, "blackbox step").values("count", 2)[1]) == 16
    assert run(tmp_path, *prepared, "clk2fflogic").symbols.multiclock


@pytest.mark.parametrize("command", ["zinit -all", "!touch made", "techmap -map my.v", "read -vhdl a.vhd"])
def test_other_commands_are_refused(tmp_path, command):
    with pytest.raises(DesignError, match="cannot be followed"):
        run(tmp_path, READ, "prep -top counter", command)
    assert not (tmp_path / "src/made").exists()


CHOICES = """
module top(input clk, output reg [7:0] n);
  parameter P = 1;
`ifdef SHORT
  localparam M = 16;
`else
  localparam M = 32;
`endif
  (* uninitialized *) reg r = 1;
  wire [7:0] k;
  leaf l(k);
  always @(posedge clk) begin n <= P + M + k + r; r <= r; end
endmodule
"""
LEAF = "module leaf #(parameter K = 64) (output [7:0] k); assign k = K `ifdef SHORT + 64 `endif; endmodule"
BOTH = "read_verilog -sv leaf.v top.v"


@pytest.mark.parametrize(
    "script",
    [
        [
            "verilog_defaults -add -DSHORT",
            "read_verilog leaf.v",
            "verilog_defaults -clear",
            "read_verilog top.v",
        ],
        [
            "verilog_defaults -push; verilog_defaults -add -DSHORT; read -sv top.v; verilog_defaults -pop",
            "read -sv leaf.v",
        ],
        ["read_verilog -DSHORT top.v", "read_verilog leaf.v"],
        ["read -define SHORT", "read -sv leaf.v", "read -undef SHORT", "read -sv top.v"],
        ["verilog_defines -DSHORT", "verilog_defines -reset", BOTH],
        [BOTH, "hierarchy -top top -chparam P 5", "chparam -set P 7 top"],
        [BOTH, "chparam -set P 7 top", "hierarchy -top top -chparam P 5"],
        ["read -formal leaf.v top.v", "tee -q chparam -set P 5 top"],
        ["read -sv leaf.v top.v", "chparam -set K 8 leaf"],
        [BOTH, "proc", "attrmap -remove init a:uninitialized"],
        ["read -formal leaf.v top.v", "proc", "attrmap -remove init a:uninitialized"],
        [BOTH, "prep -top top", "setattr -unset init w:r"],
    ],
)
def test_the_design_is_the_one_that_yosys_builds(tmp_path, script):
    write(tmp_path / "top.v", CHOICES)
    write(tmp_path / "leaf.v", LEAF)
    script = [*script, "prep -top top"]
    commands = "; ".join([*script, "write_rtlil built.il"]).split("; ")
    with closing(Yosys(tmp_path)) as yosys:
        assert yosys.run(commands, tmp_path).succeeded
    ours, theirs = (
        Model(elaborate(Design(script=tuple(lines), script_dir=tmp_path), tmp_path / name))
        for name, lines in (("ours", script), ("theirs", ["read_rtlil built.il"]))
    )
    assert ours.values("n", 2)[1] == theirs.values("n", 2)[1]


def test_a_reference_is_read_as_the_script_reads_the_design(tmp_path):
    for folder in ("src", "fixed"):
        write(
            tmp_path / folder / "top.v",
            CHOICES.replace("P + M", "P + M + 2" if folder == "fixed" else "P + M"),
        )
        write(tmp_path / folder / "leaf.v", LEAF)
    script = ("read_verilog -DSHORT top.v", "read_verilog leaf.v", "chparam -set P 4 top", "prep -top top")
    fixed = (tmp_path / "fixed/leaf.v", tmp_path / "fixed/top.v")
    model = Model(elaborate(Design(fixed, script=script, script_dir=tmp_path / "src"), tmp_path))
    assert model.values("n", 2)[1] == {4 + 16 + 2 + 64 + 1}


def test_an_initialiser_has_the_meaning_of_yosys_as_well_as_a_simulators(tmp_path):
    write(
        tmp_path / "a.sv",
        "module m(input clk); reg c = 0, q = 0; logic odd = c;\n"
        "always @(posedge clk) {c, q} <= {!c, odd}; endmodule",
    )
    model = Model(elaborate(Design(script=("read -sv a.sv",), script_dir=tmp_path), tmp_path))
    assert model.values("q", 3)[2] == {0, 1}
