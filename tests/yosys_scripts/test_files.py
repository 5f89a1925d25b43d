"""Sources as people save and list them."""

import codecs
from pathlib import Path

import pytest

from tests.yosys_scripts.models import READERS, Model, model_of, write
from yosys_scripts import Design, DesignError, elaborate

FILES = {
    "top.v": """`resetall
// Größe: 4 µs
`include "sizes.vh"
module top(input clk, input at, output reg [`WIDTH-1:0] q);
  reg [`WIDTH-1:0] rom [0:1];
  initial $readmemh("rom.hex", rom);
  always @(posedge clk) q <= rom[at];
endmodule
""",
    "sizes.vh": "// Länge\n`define WIDTH 4\n",
    "rom.hex": "// Maße\na\n5\n",
}
SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "a byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "a code page": lambda text: text.encode("cp1252") + b"\x1a",
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
}


@pytest.mark.parametrize(
    ("saved_as", "reader"), [*((name, "yosys") for name in SAVED_AS), ("utf-16", "slang")]
)
def test_encodings_and_awkward_paths(tmp_path, saved_as, reader):
    folder = tmp_path / 'my "best" design; it\'s #1 $HOME é'
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name.replace("top.v", "-TOP.V")).write_bytes(SAVED_AS[saved_as](text))
    model = model_of(tmp_path, folder / "-TOP.V", reader=reader)
    assert str(model.registers["rom[0]"].source) == f"{folder / '-TOP.V'}:5"
    assert model.values("q", 3, at=[0, 1, 0]) == [{0}, {10}, {5}]
    assert {Path(name).name for name in model.symbols.files} == {"-TOP.V", "sizes.vh", "rom.hex"}


def test_file_lists(tmp_path):
    write(tmp_path / "rtl dir/top.v", '`include "w.vh"\nmodule top(output [`W:0] o); leaf l(o); endmodule')
    write(tmp_path / "inc/w.vh", "`define W 3")
    write(tmp_path / "lib/leaf.v", "module leaf(output [3:0] o); assign o = `VALUE; endmodule")
    write(tmp_path / "spare.v", "module spare; endmodule")
    write(tmp_path / "lists/inner.f", "+incdir+..\\inc // a comment\n-y ../lib +libext+.v\n-v ../spare.v\n")
    listing = tmp_path / "ALL.F"
    listing.write_text(
        "# sources\r\n-F lists/inner.f\r\n+define+VALUE=4'd9+OTHER\r\nrtl dir/top.v\r\n-xyz\r\n", "utf-16"
    )
    model = model_of(tmp_path, listing)
    assert model.values("o", 1) == [{9}]
    assert model.elaborated.warnings == (f"{listing}:5: the option -xyz is ignored.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n\nmissing.v", r"all.f:3: missing.v: no such file"),
        ("-f all.f", "includes itself"),
        ("", "names no source"),
    ],
)
def test_bad_file_lists(tmp_path, text, message):
    (tmp_path / "all.f").write_text(text)
    with pytest.raises(DesignError, match=message):
        model_of(tmp_path, tmp_path / "all.f")


@pytest.mark.parametrize("reader", READERS)
def test_defines_include_folders_and_data_named_by_a_parameter(tmp_path, reader):
    write(tmp_path / "headers/body.vh", "reg [3:0] rom [0:0];\ninitial $readmemh(DATA, rom);")
    write(tmp_path / "init.hex", "7\n")
    text = """module m #(parameter DATA = "init.hex") (output [3:0] o);
              `include "body.vh"
              assign o = rom[0] + `SUM; endmodule"""
    model = model_of(
        tmp_path, text, include_dirs=(tmp_path / "headers",), defines={"SUM": "(1 + 2)"}, reader=reader
    )
    assert model.values("o", 1) == [{10}]
    assert str(model.registers["rom[0]"].source) == f"{tmp_path / 'headers/body.vh'}:1"


def test_plain_verilog_may_use_systemverilog_keywords(tmp_path):
    path = write(
        tmp_path / "old.v",
        "module m(input clk, bit); reg logic; always @(posedge clk) logic <= bit; endmodule",
    )
    assert list(model_of(tmp_path, path).registers) == ["logic"]


def test_the_top_is_inferred_past_comments_and_ifdefs(tmp_path):
    files = (
        write(tmp_path / "a.v", "// module ghost;\n`ifdef TESTING\nmodule bench; endmodule\n`endif\n"),
        write(
            tmp_path / "b.v",
            "module leaf #(N = 1) (); endmodule module root(input a); leaf #(2) l(); endmodule",
        ),
    )
    assert Model(elaborate(Design(files), tmp_path)).symbols.top == "root"
