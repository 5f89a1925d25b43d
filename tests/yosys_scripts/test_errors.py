"""Bad input is refused with its place and a mend, and the child process is kept in hand."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.yosys_scripts.models import DESIGNS, model_of, refusal, write
from yosys_scripts import Design, DesignError, Reset, elaborate

FLOP = "module m(input clk, rst, d); reg q; always @(posedge clk) q <= d; endmodule"
ENDLESS = "module m(output reg o); integer i; always @* for (i = 0; i >= 0; i = i) o = 0; endmodule"
CASES = {
    "syntax": ("module m(input a);\n\nassign = a;\nendmodule", {}, ["design.sv:3: "]),
    "empty": ("// nothing", {}, ["design.sv: holds no module"]),
    "include": ('\n`include "gone.vh"\nmodule m; endmodule', {}, ["design.sv:1: ", "gone.vh", "-I"]),
    "top": (FLOP, {"top": "n; shell"}, ["design.sv: there is no module named n; shell", "from: m"]),
    "two tops": (FLOP + " module n; endmodule", {}, ["choose --top from: m, n"]),
    "reset": (FLOP, {"resets": (Reset("rest"),)}, ["design.sv: the reset rest", "clk, rst, d"]),
    "clock as reset": (FLOP, {"resets": (Reset("clk"),)}, ["clk is the clock"]),
    "reset cycles": (FLOP, {"reset_cycles": 0}, ["--reset-cycles 0"]),
    "parameter": (FLOP, {"parameters": {"DEPTH": "4"}}, ["design.sv", "no parameter DEPTH"]),
    "parameter for slang": (FLOP, {"parameters": {"DEPTH": "4"}, "reader": "slang"}, ["no parameter DEPTH"]),
    "parameter value": (FLOP, {"parameters": {"N": "1)) x(); //"}}, ["-P N="]),
    "define": (FLOP, {"defines": {"A B": "1"}}, ["-D A B"]),
    "black box": (FLOP, {"black_boxes": ("ram",)}, ["--black-box ram: no module or memory"]),
    "loop": (
        "module m(input a, output o);\nwire left, right;\n"
        "assign left = a & right, right = !left, o = left; endmodule",
        {},
        ["design.sv:2: combinational loop", "left", "right"],
    ),
    "name that Yosys cannot resolve": (
        "module s; wire [1:0] w; endmodule\nmodule m(output [1:0] o); s u(); assign o = u.w; endmodule",
        {"reader": "yosys"},
        ["design.sv:2: ", "cannot resolve u.w"],
    ),
    "false assumption": (
        "module m;\nalways @* assume (1 == 2);\nendmodule",
        {},
        ["design.sv:2: this assumption"],
    ),
    "own clock": (
        "module m(input clk); reg q = 1;\nwire c = clk & q;\nalways @(posedge c) q <= 0; endmodule",
        {},
        ["design.sv:3: this block's clock"],
    ),
    "huge memory": (
        "module m(input clk, input [29:0] a);\nreg [31:0] ram [0:2**30-1];\n"
        "always @(posedge clk) ram[a] <= 0; endmodule",
        {},
        ["design.sv:2: the memory ram has 34,359,738,368 bits", "--black-box ram"],
    ),
    "huge memory with a loop": (
        "module m(input [23:0] a, output [7:0] o);\nreg [7:0] ram [0:2**24-1];\n"
        "integer i; assign o = ram[a];\n"
        "initial for (i = 0; i < 2**24; i = i + 1) ram[i] = 0; endmodule",
        {},
        ["design.sv:2: the memory ram", "--black-box ram"],
    ),
    "huge multiplier": (
        "module m(input [9999:0] a, output [9999:0] o);\nassign o = a * a; endmodule",
        {},
        ["design.sv:2: the design needs more than"],
    ),
}


@pytest.mark.parametrize(("text", "settings", "parts"), CASES.values(), ids=CASES)
def test_refusals(tmp_path, text, settings, parts):
    message = refusal(tmp_path, text, **settings)
    for part in parts:
        assert part in message
    assert "sby-start-" not in message, "a copy's path has leaked"


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "cannot be read"), (b"\x7fELF\0\0\1", "is not a text file")]
)
def test_unreadable_files(tmp_path, content, cause):
    if content:
        (tmp_path / "a.v").write_bytes(content)
    with pytest.raises(DesignError, match=f"a.v: {cause}"):
        elaborate(Design((tmp_path / "a.v",)), tmp_path)


def test_a_black_box_is_a_way_out_of_a_huge_memory(tmp_path):
    text, _, _ = CASES["huge memory with a loop"]
    assert len(model_of(tmp_path, text, black_boxes=("ram",)).values("o", 1)[0]) > 100


def test_the_time_limit(tmp_path):
    design = Design((write(tmp_path / "a.v", ENDLESS),), reader="yosys")
    with pytest.raises(DesignError, match="raise --time-limit"):
        elaborate(design, tmp_path, time_limit=0.5)


def test_threads_get_the_same_model(tmp_path):
    design = Design((DESIGNS / "memories.v",))
    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(lambda name: elaborate(design, tmp_path / name), "ab")
    assert one.symbols == other.symbols
    assert one.aiger.read_bytes() == other.aiger.read_bytes()


def test_importing_is_light():
    check = (
        "import sys, yosys_scripts; assert not {'pyosys', 'numpy', 'yosys_scripts.model'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", check], check=True)


def test_the_child_and_yosys_end_with_a_killed_parent(tmp_path):
    source, scratch = write(tmp_path / "a.v", ENDLESS), tmp_path / "scratch"
    scratch.mkdir()
    program = "from pathlib import Path; import sys, yosys_scripts as y; "
    program += "y.elaborate(y.Design((Path(sys.argv[1]),), reader='yosys'), Path(sys.argv[2]))"
    environment = {**os.environ, "TMPDIR": str(scratch)}
    parent = subprocess.Popen(
        [sys.executable, "-c", program, source, tmp_path], env=environment, process_group=0
    )
    wait_until(lambda: any(scratch.glob("*/yosys*.log")))
    parent.kill()
    parent.wait()
    wait_until(lambda: not any(scratch.iterdir()) and not running_in_group(parent.pid))


def running_in_group(group):
    table = subprocess.run(
        ["ps", "-A", "-o", "pgid=,stat="], capture_output=True, text=True, check=True
    ).stdout
    return any(int(row.split()[0]) == group and "Z" not in row for row in table.splitlines())


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
