"""The engine inside real upstream SBY."""

import json
import shutil
import sys
from xml.etree import ElementTree

import pytest

from sby_start.sby.launcher import installed_sby, wheel_sby
from tests.sby_start.surface.program import PROJECT, copy_example, run, sby_start

EXIT_CODES = {"PASS": 0, "FAIL": 2, "UNKNOWN": 4, "TIMEOUT": 8, "ERROR": 16}
DESIGN = """\
module top(input clk, input [1:0] d, output reg [1:0] q = 0, output reg [1:0] pair = 0);
  always @(posedge clk) begin
`ifdef LOSES_STATE
    if (d != 3)
`endif
      q <= d;
    if (d[0]) pair <= {pair[0], 1'b0};
  end
  always @(*) begin
`ifdef FALSE_ASSERT
    mine : assert (q != 2);
`elsif NOT_INDUCTIVE
    mine : assert (pair != 2);
`elsif NO_ASSERT
`else
    mine : assert (q <= 3);
`endif
`ifdef COVER
    three : cover (q == 3);
`endif
  end
endmodule
"""
QUICK = "start --generators sweep --time-limit 20 -j 1"
START = f"{QUICK} --reachable q --first"


def write_task(folder, engines=(START,), options=("mode prove",), defines=(), prep="prep -top top"):
    (folder / "rtl").mkdir()
    (folder / "rtl" / "top.v").write_text(DESIGN)
    script = [*(f"read -define {name}" for name in defines), "read -formal top.v", prep]
    sections = {
        "options": [*options, "depth 3"],
        "engines": engines,
        "script": script,
        "files": ["rtl/top.v"],
    }
    text = "".join(f"[{name}]\n" + "\n".join(lines) + "\n" for name, lines in sections.items())
    (folder / "task.sby").write_text(text)


def expect(status, folder, *flags, **variables):
    log = sby_start(folder, "sby", "-f", *flags, "task.sby", exits=EXIT_CODES[status], **variables)
    assert f"DONE ({status}," in log
    return log


def junit(folder):
    """What became of each property."""
    cases = ElementTree.parse(folder / "task" / "task.xml").iter("testcase")
    return {case.get("id"): case[0].tag if len(case) else "passed" for case in cases if case.get("id")}


def findings(folder, index=0):
    return json.loads((folder / "task" / f"engine_{index}" / "report.json").read_text())["findings"]


def test_the_buggy_fifo_fails_with_its_testbench_though_its_asserts_hold(tmp_path):
    log = sby_start(copy_example("fifo_verilog", tmp_path), "sby", "-f", "fifo.sby", "buggy", exits=2)
    summary = (tmp_path / "fifo_buggy" / "FAIL").read_text()
    assert "never Data[" in summary and "c5a396e7" in summary.replace("_", "")
    assert "(abc pdr) returned PASS" in summary, log
    assert (tmp_path / summary.split("testbench: ")[1].split()[0]).is_file()


def test_the_corrected_fifo_passes_unless_an_assert_is_false(tmp_path):
    source = copy_example("fifo_verilog", tmp_path) / "fifo_fixed.v"
    task = tmp_path / "fifo.sby"
    task.write_text(task.read_text().replace("--time-limit 10", "-j 1"))
    task.write_text(task.read_text().replace("prep -top", "chparam -set SIZE 2 -set WIDTH 8 fifo\nprep -top"))
    sby_start(tmp_path, "sby", "-f", "fifo.sby", "fixed", exits=0)
    source.write_text(source.read_text().replace("currSize <= SIZE);", "currSize < 2);"))
    assert "failed assertion" in sby_start(tmp_path, "sby", "-f", "fifo.sby", "fixed", exits=2)


@pytest.mark.parametrize("mode", ["prove", "bmc"])
def test_alone_it_has_the_asserts_checked(tmp_path, mode):
    write_task(tmp_path, options=[f"mode {mode}"], defines=["FALSE_ASSERT"])
    expect("FAIL", tmp_path)
    assert junit(tmp_path)["mine"] == "failure"


@pytest.mark.parametrize("mode", ["prove", "bmc", "cover"])
def test_a_task_with_no_properties_passes(tmp_path, mode):
    write_task(tmp_path, options=[f"mode {mode}"], defines=["NO_ASSERT"], prep="hierarchy -top top; proc")
    expect("PASS", tmp_path)
    assert junit(tmp_path) == {"start_0": "passed"}


def test_a_clean_hunt_does_not_settle_what_induction_leaves_open(tmp_path):
    write_task(tmp_path, engines=["smtbmc z3", START], defines=["NOT_INDUCTIVE"])
    expect("UNKNOWN", tmp_path)
    assert junit(tmp_path)["mine"] != "passed"


def slowed(folder, variable, tool):
    """Has one of SBY's tools wait until the hunt has ended."""
    script = folder / "late"
    script.write_text(
        f'until grep -q "engine_0: finished" logfile.txt; do sleep 0.1; done; sleep 0.5; exec {tool} "$@"\n'
    )
    return {variable: f"sh {script}"}


@pytest.mark.parametrize(("wait", "asserts"), [("on", "passed"), ("off", "skipped")])
def test_a_failing_hunt_that_ends_first(tmp_path, wait, asserts):
    write_task(tmp_path, [START, "smtbmc z3"], ["mode bmc", f"wait {wait}"], ["LOSES_STATE"])
    expect(
        "FAIL",
        tmp_path,
        "-j",
        "3",
        **slowed(tmp_path, "SMTBMC", f"{sys.executable} -m sby_start.sby.shims smtbmc"),
    )
    (lost,) = [each for each in findings(tmp_path) if each["verdict"] == "unwanted"]
    assert lost["source"][0] == "rtl/top.v:4"
    assert junit(tmp_path) == {"mine": asserts, "start_0": "failure", f"start_0_{lost['id']}": "failure"}
    status = sby_start(tmp_path, "sby", "--status", "task.sby")
    assert f"start_0_{lost['id']} FAIL" in status
    assert ("mine PASS" in status) == (wait == "on")


def with_engine_command(folder, shell_line):
    """An unmodified SBY, with the hook loaded from the .sby file and its hunt run by `shell_line`."""
    hook = sby_start(folder, "sby", "--hook")
    assert hook.count("register(['env',") == 1
    hook = hook.replace("register(['env',", f"register(['sh', '-c', {shell_line!r}, 'sh', 'env',")
    (folder / "hook.py").write_text(hook)
    load_first(folder, '--pycode-begin--\nexec(open("hook.py").read())\n--pycode-end--\n')
    return unmodified_sby(folder)


def load_first(folder, block):
    (folder / "task.sby").write_text(block + (folder / "task.sby").read_text())


def unmodified_sby(folder):
    wheel = wheel_sby()
    return run(
        [sys.executable, wheel.script, "-j", "3", "-f", "task.sby"], folder, PYTHONPATH=str(wheel.modules)
    )


AFTER_THE_OTHER = 'until grep -q "Status returned by engine: pass" task/logfile.txt; do sleep 0.1; done; '


@pytest.mark.parametrize(
    ("ending", "status"),
    [('exec "$@"', "FAIL"), ("kill -9 $$", "ERROR"), ("exit 0", "ERROR"), ("exit 1", "ERROR")],
)
def test_a_pass_that_comes_first_does_not_hide_a_failing_or_crashed_hunt(tmp_path, ending, status):
    write_task(tmp_path, ["smtbmc z3", START], ["mode bmc"], ["LOSES_STATE"])
    result = with_engine_command(tmp_path, AFTER_THE_OTHER + ending)
    assert result.returncode == EXIT_CODES[status], result.stdout + result.stderr
    assert "PASS" not in sby_start(tmp_path, "sby", "--taskstatus", "task.sby")


def test_a_hunt_cut_off_by_the_timeout_is_not_a_pass(tmp_path):
    write_task(tmp_path, ["smtbmc z3", START], ["mode bmc", "timeout 4"])
    assert with_engine_command(tmp_path, "sleep 100").returncode == EXIT_CODES["TIMEOUT"]


def test_the_documented_block_loads_the_engine_into_an_unmodified_sby(tmp_path):
    write_task(tmp_path, defines=["LOSES_STATE"], options=["mode prove", "expect fail"])
    assert "Invalid engine 'start'" in unmodified_sby(tmp_path).stdout
    manual = (PROJECT / "docs" / "sby.md").read_text()
    load_first(
        tmp_path,
        manual[manual.index("--pycode-begin--") : manual.index("--pycode-end--")] + "--pycode-end--\n",
    )
    result = unmodified_sby(tmp_path)
    assert "DONE (FAIL, rc=0)" in result.stdout and "never q == " in result.stdout


def test_a_blocked_cover_makes_its_finding_unwanted(tmp_path):
    write_task(tmp_path, [QUICK], ["mode cover"], ["LOSES_STATE", "COVER"])
    expect("FAIL", tmp_path)
    first = findings(tmp_path)[0]
    assert first["verdict"] == "unwanted" and "three" in first["covers"][0]


@pytest.mark.parametrize(("mode", "status"), [("prove", "ERROR"), ("bmc", "PASS")])
def test_assumptions_that_end_every_run_are_an_error_unless_the_task_looks_no_further(tmp_path, mode, status):
    write_task(tmp_path, [QUICK], [f"mode {mode}"])
    ending = """reg [2:0] cycle = 0;
      always @(posedge clk) cycle <= cycle + 1;
      always @* ends: assume (cycle != 3);"""
    (tmp_path / "rtl" / "top.v").write_text(DESIGN.replace("endmodule", f"{ending} endmodule"))
    assert "No run is longer than 3 cycles, because of: ends" in expect(status, tmp_path)


def test_names_are_escaped_in_the_junit_file(tmp_path):
    body = "always @(posedge c) q <= 0; always @* assert (!q);"
    (tmp_path / "a&b.v").write_text(f"module \\r&d (input c, output reg q = 0); {body} endmodule")
    sections = f"[options]\nmode bmc\ndepth 2\n[engines]\n{START}\n[files]\nd.v a&b.v\n"
    (tmp_path / "task.sby").write_text(f"{sections}[script]\nread_verilog -formal d.v\nprep -auto-top\n")
    expect("FAIL", tmp_path)
    names = [case.get("name") for case in ElementTree.parse(tmp_path / "task" / "task.xml").iter("testcase")]
    assert "Property ASSERT in r&d at a&b.v:1" in names


def test_a_bad_engine_line_is_an_error(tmp_path):
    write_task(tmp_path, ["start --dpeth 3"])
    assert "--dpeth" in expect("ERROR", tmp_path)


@pytest.mark.parametrize("real_script", ["bin/sby", "libexec/sby"])
def test_the_users_own_sby_is_preferred(tmp_path, monkeypatch, real_script):
    suite = tmp_path / "suite"
    shutil.copytree(wheel_sby().modules, suite / "share" / "yosys" / "python3")
    for name, text in {"bin/sby": "#!/bin/sh\n", real_script: "print('mine')\nimport sby_core\n"}.items():
        (suite / name).parent.mkdir(exist_ok=True)
        (suite / name).write_text(text)
        (suite / name).chmod(0o755)
    assert sby_start(tmp_path, "sby", PATH=str(suite / "bin")) == "mine\n"
    monkeypatch.setenv("PATH", str(tmp_path))
    assert installed_sby() is None


def test_the_engine_line_takes_kinds(tmp_path):
    engine = f"{QUICK} --kinds trap --fail-on high"
    script = "[script]\nread -formal link_buggy.v\nprep -top link\n[files]\nlink_buggy.v\n"
    (copy_example("deadlock", tmp_path) / "task.sby").write_text(
        f"[options]\nmode bmc\ndepth 2\n[engines]\n{engine}\n{script}"
    )
    assert "suspect: never state != STARVED after" in expect("FAIL", tmp_path)
    assert junit(tmp_path)[f"start_0_{findings(tmp_path)[0]['id']}"] == "failure"
