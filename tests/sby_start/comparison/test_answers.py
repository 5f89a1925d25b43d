"""What may be said of two designs. The search itself is tested in `tests/start_engine/equivalence`."""

import pytest

from sby_start import Design, HuntOptions, hunt, load_report
from sby_start.comparison.blame import lines_to_blame
from tests.sby_start.pipeline.hunting import command, written
from tests.sby_start.simulators import needs_icarus, simulate

QUICK = "-j 1 --first"
HELD = "aag 2 1 1 1 0 0\n2\n4 2\n4\n"
"""An output that is the input of the cycle before."""
HELD_INVERTED = "aag 2 1 1 1 0 0\n2\n4 3 1\n5\n"
NEVER_SET = "aag 3 1 1 1 1 0\n2\n4 6\n4\n6 4 2\n"


def compared(folder, ours, theirs, **settings):
    design, reference = written(folder, ours), written(folder, theirs, "reference.v")
    quick = {"first": True, "kinds": ("overflow",), "jobs": 1, "time_limit": 300, "output": folder / "out"}
    return hunt(HuntOptions(design=Design((design,), **settings), reference=(reference,), **quick)).comparison


def module(body, ports="input clk, rst, a, output reg y"):
    return f"module m({ports});\n{body}\nendmodule\n"


@pytest.mark.parametrize(
    ("ours", "theirs", "settings", "cause"),
    [
        ("always @* y = a ? rst : 1'b0;", "always @* y = a ? rst : 1'bx;", {}, "may be undefined"),
        (
            "wire g; GATE u(.i(clk), .en(a), .o(g)); always @(posedge g) y <= a;",
            "wire g; GATE u(.i(clk), .en(rst), .o(g)); always @(posedge g) y <= a;",
            {"black_boxes": ("GATE",)},
            "a clock comes from a black box",
        ),
    ],
)
def test_what_the_model_leaves_open_is_not_equivalent(tmp_path, ours, theirs, settings, cause):
    box = "module GATE(input i, en, output o); assign o = i & en; endmodule\n"
    comparison = compared(tmp_path, module(ours) + box, module(theirs) + box, top="m", **settings)
    assert comparison.result == "undecided" and cause in comparison.reason


@needs_icarus
def test_one_testbench_fits_versions_with_other_resets_ports_and_registers(tmp_path):
    ours = module("always @(posedge clk) y <= a | b;", "input clk, rst, a, b, output reg y")
    theirs = module("reg late; always @(posedge clk) begin late <= a; y <= rst ? 0 : late; end")
    comparison = compared(tmp_path, ours, theirs)
    assert (comparison.result, comparison.output.name, comparison.shortest) == ("differs", "y", True)
    testbench, versions = tmp_path / "out" / comparison.testbench, ("reference.v", "design.v")
    passed = [simulate("icarus", testbench, [tmp_path / name], tmp_path / "run").passed for name in versions]
    assert passed == [True, False]


@pytest.fixture
def circuits(tmp_path):
    wider = HELD.replace("1 1 1 0 0", "1 1 2 0 0") + "2\n"
    ending = "aag 2 1 1 1 0 0 1\n2\n4 1\n2\n5\n"
    texts = {"held": HELD, "inverted": HELD_INVERTED, "never": NEVER_SET, "wider": wider, "ending": ending}
    for name, text in (texts | {"silent": "aag 2 1 1 0 0\n2\n4 2\n"}).items():
        written(tmp_path, text, f"{name}.aag")
    return tmp_path


@pytest.mark.parametrize(
    ("ours", "theirs", "exits", "answer"),
    [
        ("held", "inverted", 0, "equivalent to inverted.aag: the output is proved equal"),
        ("held", "wider", 2, "but o1 is no port here, and a 1-bit output in the reference"),
        ("silent", "silent", 2, "but the design has no outputs"),
        ("ending", "ending", 2, "the assumptions end every run after 1 cycle"),
    ],
)
def test_the_answer_comes_first_and_can_be_required(circuits, ours, theirs, exits, answer):
    printed = command(
        circuits, f"hunt {ours}.aag --reference {theirs}.aag {QUICK} --require-equivalent", exits
    )
    assert answer in printed.split("\n")[0]


def test_a_difference_alone_passes_and_tells_what_was_removed(circuits):
    printed = command(circuits, "hunt held.aag --reference never.aag -j 1 --kinds state", exits=0)
    assert printed.startswith("differs from never.aag: in cycle 1, o0 is 1'b1, where the reference has 1'b0")
    comparison = load_report(circuits / "start_out").comparison
    assert ([each.never for each in comparison.removed], comparison.brought_in) == (["l0 == 1"], ())
    assert 'id="comparison"' in (circuits / "start_out/report.html").read_text()
    command(circuits, "check start_out --reference inverted.aag --require-equivalent", exits=0)
    assert load_report(circuits / "start_out").comparison.result == "equivalent"


def test_equivalence_ends_only_a_hunt_that_was_asked_nothing_else(circuits):
    line = f"hunt never.aag --reference never.aag {QUICK}"
    assert "nothing was searched" in command(circuits, line, exits=0)
    assert "no findings to check" in command(circuits, "check start_out --reference held.aag", exits=2)
    for more in ("--reachable l0", "--fail-on suspect", "--resume"):
        alone = command(circuits, f"{line} {more}", exits=int("reachable" in more))
        assert "nothing was searched" not in alone and load_report(circuits / "start_out").findings


BEFORE = """module m(input clk, a, b, output reg y, output reg z);
  localparam LAST = 3;
  reg [1:0] n;
  wire full = n == LAST;  // é
  always @(posedge clk) begin
    n <= n + a;
    z <= b;
    if (full)
      y <= 1;
    if (b) y <= 0;
  end
endmodule
"""


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [("LAST = 3", "LAST = 2", 2), ("if (full)", "if (!full)", 8), ("    if (b) y <= 0;\n", "", 9)],
)
def test_only_the_changed_lines_behind_a_signal_are_blamed(old, new, line):
    after = (
        BEFORE.replace(old, new).replace("z <= b", "z <= a").replace("n + a", "a + n").replace("é", "full")
    )
    blamed = lines_to_blame({"new.v": after}, {"old.v": BEFORE}, parted=["y"], agreed=["n", "y", "z"])
    assert list(map(str, blamed)) == [f"new.v:{line}"]
