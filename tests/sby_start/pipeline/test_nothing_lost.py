"""Signals, kills and bad input, from outside the process."""

import json
import signal
import subprocess
import time

import psutil
import pytest

from tests.sby_start.pipeline.hunting import written
from tests.sby_start.surface.program import COMMAND, environment, sby_start

# `stuck` is proved at once, and the counter keeps a hunt busy for long after.
SLOW = """module slow(input clk, input a, output reg stuck = 0, output reg [63:0] n = 0);
  always @(posedge clk) begin stuck <= stuck & a; n <= n + 1; end
endmodule
"""


def stored(folder):
    path = folder / "start_out" / "report.json"
    return json.loads(path.read_text()) if path.exists() else {"findings": []}


def proved(folder):
    return [each["never"] for each in stored(folder)["findings"] if each["status"] == "proved"]


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def hunt_until_proof_then(folder, number):
    written(folder, SLOW)
    command = [*COMMAND, "hunt", "design.v", "--time-limit", "120"]
    with subprocess.Popen(command, cwd=folder, env=environment(), stdout=subprocess.DEVNULL) as process:
        while not proved(folder):
            assert process.poll() is None
            time.sleep(0.05)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
    assert children
    return process.returncode, children


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_whole_report_and_no_child(tmp_path, number):
    code, children = hunt_until_proof_then(tmp_path, number)
    assert (code, stored(tmp_path)["ended"], proved(tmp_path)) == (2, "interrupted", ["stuck == 1"])
    assert (tmp_path / "start_out" / stored(tmp_path)["findings"][0]["testbench"]).exists()
    assert not any(map(alive, children))


def test_resume_after_a_kill_keeps_the_proofs_of_unchanged_sources_only(tmp_path):
    _, children = hunt_until_proof_then(tmp_path, signal.SIGKILL)
    while any(map(alive, children)):
        time.sleep(0.05)
    # With no generator that could find it again, the finding can only come from the checkpoint.
    resume = "hunt", "design.v", "--resume", "--generators", "reference", "--reachable", "stuck", "--first"
    sby_start(tmp_path, *resume, exits=1)
    assert proved(tmp_path) == ["stuck == 1"]

    written(tmp_path, SLOW.replace("stuck & a", "stuck | a"))
    assert "have changed" in sby_start(tmp_path, *resume, exits=2)
    assert proved(tmp_path) == ["stuck == 1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["broken.v"], "broken.v:3"),
        (["missing.v"], "missing.v"),
        (["design.v", "--top", "slwo"], "slwo"),
        (["design.v", "--reset", "nothing"], "nothing"),
        (["design.v", "--reachable", "stuk"], "try stuck"),
        (["design.v", "--reference", "other.v"], "no register of the same name"),
        (["cut.aig"], "cut.aig: the file is cut off"),
        (["cut.aig", "design.v"], "give it alone"),
    ],
)
def test_bad_input_is_exit_2_and_touches_nothing(tmp_path, arguments, message):
    written(tmp_path, SLOW)
    written(tmp_path, SLOW.replace("end\n", "\n"), "broken.v")
    written(
        tmp_path,
        "module slow(input clk, input a, output reg q); always @(posedge clk) q <= a; endmodule",
        "other.v",
    )
    (tmp_path / "cut.aig").write_bytes(b"aig 3 2 0 1 1\n6\n\x02")
    assert message in sby_start(tmp_path, "hunt", *arguments, exits=2)
    assert not (tmp_path / "start_out").exists()
