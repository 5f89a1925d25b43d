"""Values appear as the source wrote them."""

from sby_start.design.wording import describe
from tests.yosys_scripts.models import model_of

SOURCE = """module top(input clk, input go,
           output reg [9:0] count, output reg [47:0] last, output reg [2:0] hot);
  localparam LIMIT = 10'd900;
  reg [47:0] name;
  always @(posedge clk) begin
    count <= count == 10'd700 || count == LIMIT || count == 10'd3 ? 512 : count + 1;
    name <= "";
    if (go) name <= "retirq";
    last <= name;
    hot <= hot == 3'b001 ? 3'b100 : 3'b001;
  end
endmodule
"""


def test_literals_are_kept_apart_from_names_and_are_used_in_findings(tmp_path):
    registers = model_of(tmp_path, SOURCE).registers
    count = registers["count"]
    assert (count.value_names, count.spellings) == ({900: "LIMIT"}, {512: "512", 700: "10'd700"})
    values = {"count": 700, "last": int.from_bytes(b"retirq"), "hot": 4}
    cube = {name: f"{value:0{len(registers[name].bits)}b}" for name, value in values.items()}
    assert describe([cube], registers) == "count == 10'd700 && last == \"retirq\" && hot == 3'b100"
