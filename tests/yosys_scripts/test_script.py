"""The `[script]` of an SBY task."""

import pytest

from tests.yosys_scripts.models import Model, write
from yosys_scripts import Design, DesignError, elaborate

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
