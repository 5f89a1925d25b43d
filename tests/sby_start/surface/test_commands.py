"""What a person sees of whole commands."""

import contextlib
import json
import os
import pty
import signal
import subprocess

import pytest

from tests.sby_start.surface.program import COMMAND, copy_example, environment, sby_start

QUICK = ("--generators", "sweep", "-j", "1")


def on_terminal(folder, *arguments, **variables):
    ours, theirs = pty.openpty()
    settings = environment(TERM="xterm", **variables)
    with subprocess.Popen([*COMMAND, *arguments], cwd=folder, env=settings, stdout=theirs, stderr=theirs):
        os.close(theirs)
        printed = b""
        with contextlib.suppress(OSError):  # Linux reports the end of a terminal's output as an error.
            while chunk := os.read(ours, 4096):
                printed += chunk
    os.close(ours)
    return printed.decode()


def test_colour_and_the_status_line_are_for_terminals_only(tmp_path):
    hunt = ("hunt", "sender_buggy.v", *QUICK)
    copy_example("dead_state", tmp_path)
    assert not {"\x1b", "\r"} & set(sby_start(tmp_path, *hunt))
    shown = on_terminal(tmp_path, *hunt)
    assert "\x1b[33m" in shown and "/60 s" in shown
    assert shown.index("Model of sender") < shown.index("never state == RETRY")
    assert "\x1b" not in on_terminal(tmp_path, "explain", "start_out", "1", NO_COLOR="1")


def test_a_review_works_from_elsewhere_after_the_source_is_mended(tmp_path):
    project, elsewhere = tmp_path / "my rtl", tmp_path / "elsewhere"
    project.mkdir()
    elsewhere.mkdir()
    sby_start(copy_example("dead_state", project), "hunt", "sender_buggy.v", *QUICK)
    (project / "sender_fixed.v").replace(project / "sender_buggy.v")
    results = project / "start_out"
    assert "(timer == TIMEOUT) state <= RETRY" in sby_start(elsewhere, "explain", results, "1")
    assert "Wrote 2 covers" in sby_start(elsewhere, "export", results, "--as", "covers")
    assert "(exposing)" in sby_start(
        elsewhere, "check", results, "--reference", project / "sender_buggy.v", exits=1
    )


def test_a_waiver_covers_consequences_survives_an_edit_and_goes_stale_with_the_fix(tmp_path):
    source = copy_example("dead_state", tmp_path) / "sender_buggy.v"
    gate = (*QUICK, "--fail-on", "high")
    sby_start(tmp_path, "hunt", source.name, *gate, exits=1)
    assert "Added 4 waivers" in sby_start(tmp_path, "waive", "start_out", "1", "--reason", "No retries yet")
    source.write_text("// A new first line.\n" + source.read_text().replace("IDLE", "READY"))
    waived = (*gate, "--waivers", "waivers.toml", "--seed", "5")
    assert "stale" not in sby_start(tmp_path, "hunt", source.name, *waived)
    assert "stale" in sby_start(tmp_path, "hunt", "sender_fixed.v", *waived)


def test_an_interrupted_hunt_leaves_a_report_and_does_not_pass(tmp_path):
    command = [*COMMAND, "hunt", "fifo_fixed.v", "-P", "SIZE=64", "-j", "1"]
    folder = copy_example("fifo_verilog", tmp_path)
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as hunt:
        assert hunt.stdout.readline() == "Model of fifo\n"
        hunt.send_signal(signal.SIGINT)
        printed = hunt.stdout.read()
    assert hunt.returncode == 2 and "does not count as a pass" in printed and "Traceback" not in printed
    assert json.loads((folder / "start_out" / "report.json").read_text())["ended"] == "interrupted"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("hunt absent.v", "absent.v"),
        ("hunt broken.v", "broken.v:2"),
        ("explain nowhere 1", "nowhere/report.json: not found"),
        ("check nowhere", "name the corrected design with --reference"),
        ("waive nowhere --reason x", "either the ids of findings or --all"),
    ],
)
def test_bad_input_exits_2_with_its_cause(tmp_path, arguments, message):
    (tmp_path / "broken.v").write_text("module broken(input a);\n  assign = ;\nendmodule\n")
    assert message in sby_start(tmp_path, *arguments.split(), exits=2)


def test_the_version_names_the_tools(tmp_path):
    names = [line.split()[0] for line in sby_start(tmp_path, "--version").splitlines()]
    assert names[:4] == ["sby-start", "Yosys", "ABC", "SBY"]
