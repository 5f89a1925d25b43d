"""A search that did not take place is never a pass."""

import asyncio
import json
import os
import signal
import time

import aiger
import pytest

from sby_start import InputError, ToolError, check, load_report
from sby_start.judging import diagnosis, vacuity
from sby_start.pipeline.clock import Clock
from start_engine import find_invariants
from start_engine.proof import abc
from start_engine.search import explorer, harvester, prover, schedule
from tests.sby_start.pipeline.hunting import FREE, STUCK, command, hunted, snapshot, written

HUNT = "hunt stuck.aag -j 1 --reachable l0"
REAL_ABC = abc.abc_path()


@pytest.fixture
def folder(tmp_path):
    written(tmp_path, STUCK, "stuck.aag")
    written(tmp_path, FREE, "free.aag")
    return tmp_path


@pytest.fixture
def fake_abc(tmp_path, monkeypatch):
    def install(script, mode=0o755):
        path = written(tmp_path, f"#!/bin/sh\n{script}\n", "abc")
        path.chmod(mode)
        monkeypatch.setattr(abc, "abc_path", lambda: path)

    return install


def die(*_arguments):
    os.kill(os.getpid(), signal.SIGKILL)


def time_is_up_in(monkeypatch, owner, name, when=lambda *_: True):
    """Has the stage end by its time limit at the moment when a coroutine is called."""
    stage, original, clocks = Clock.stage, getattr(owner, name), []

    async def noting(clock, *arguments):
        clocks.append(clock)
        return await stage(clock, *arguments)

    async def stalled(*arguments, **keywords):
        if not when(*arguments):
            return await original(*arguments, **keywords)
        clocks[-1].stop("time-limit")
        return await asyncio.Future()

    monkeypatch.setattr(Clock, "stage", noting)
    monkeypatch.setattr(owner, name, stalled)


@pytest.mark.parametrize(
    ("script", "mode", "cause"),
    [
        ("kill -9 $$", 0o755, "ABC was killed"),
        ("kill -9 $PPID", 0o755, "its worker was killed"),
        ("kill -SEGV $$", 0o755, "ABC crashed"),
        ('echo "$@"; echo garbage', 0o755, "ABC stopped early with status 0, after printing 'garbage'"),
        (f'rm batch.aig; exec {REAL_ABC} "$@"', 0o755, "ABC stopped early"),
        (f'case "$3" in *bmc3*) exec {REAL_ABC} "$@";; esac; exit 3', 0o755, "with status 3"),
        ("", 0o644, "ABC could not be started"),
    ],
)
def test_a_dead_abc_is_exit_2(folder, fake_abc, script, mode, cause):
    fake_abc(script, mode)
    printed = command(folder, f"{HUNT} --generators sweep", exits=2)
    assert cause in printed and "Nothing was left" not in printed and "No findings" not in printed
    report = load_report(folder / "start_out")
    assert report.ended == "failed" and "never had a proof attempt" in report.failure


def test_a_silent_abc_has_hung(tmp_path, fake_abc, monkeypatch):
    fake_abc("exec sleep 600")
    monkeypatch.setattr(abc, "_STARTING_SECONDS", 0)
    with pytest.raises(ToolError, match="ABC hung"):
        abc.run_abc("version", tmp_path, 0.05)


def test_one_kill_is_reported_and_recovered_from(folder, fake_abc):
    fake_abc(f'mkdir {folder}/once 2>/dev/null && kill -9 $$; exec {REAL_ABC} "$@"')
    assert "A proof was run again: ABC was killed" in command(folder, HUNT, exits=1)


def test_a_candidate_that_abc_tried_and_left_open_is_no_error(folder, fake_abc):
    fake_abc(f'mkdir {folder}/once 2>/dev/null || kill -9 $$; exec {REAL_ABC} -c "echo ${{3##* }}"')
    printed = command(folder, f"{HUNT} --generators sweep", exits=0)
    assert "having given up on" in printed and "Nothing was left" not in printed


def test_a_dead_abc_fails_the_api_the_engine_and_a_later_check_but_not_a_resume(
    folder, fake_abc, monkeypatch
):
    fake_abc("kill -9 $$")
    with pytest.raises(ToolError, match="never had a proof attempt"):
        hunted(folder, folder / "stuck.aag", generators=("pqe",), reachable=("l0",))
    with pytest.raises(ToolError, match="never had a proof attempt"):
        find_invariants(aiger.parse(STUCK + "i0 x\nl0 a\n"), jobs=1)
    (folder / "src").mkdir()
    (folder / "engine").mkdir()
    written(folder / "src", "module m(input c, output reg q); always @(posedge c) q <= 0; endmodule")
    task = {
        "script": ["read -formal design.v"],
        "names": {},
        "multiclock": False,
        "deadline": None,
        "depth": 2,
    }
    written(folder / "engine", json.dumps(task), "task.json")
    assert "ABC was killed" in command(folder, f"engine {folder}/engine -j 1 --generators sweep", exits=2)
    assert not (folder / "engine" / "result.json").exists()

    monkeypatch.undo()
    assert "does not count as a pass" in command(folder, "check out --reference stuck.aag", exits=2)
    command(folder, f"{HUNT} --generators pqe --resume -o out", exits=1)


@pytest.mark.parametrize(
    ("module", "job", "flags", "message"),
    [
        (explorer, "explore", "", "no first state was found, because a simulation was given up"),
        (harvester, "take_out_all", "--generators pqe", "most PQE targets were given up"),
    ],
)
def test_a_line_of_work_that_always_dies_is_exit_2(folder, monkeypatch, module, job, flags, message):
    monkeypatch.setattr(module, job, die)
    assert message in command(folder, f"{HUNT} {flags}", exits=2)


def test_a_lost_check_of_the_covers_is_exit_2(tmp_path, monkeypatch):
    monkeypatch.setattr(diagnosis, "blockers", die)
    written(
        tmp_path,
        "module m(input c, output reg q); always @(posedge c) q <= 0; always @* cover (q); endmodule",
    )
    assert "the check of the covers was given up" in command(tmp_path, "hunt design.v -j 1", exits=2)


def test_the_reference_generator_needs_a_reference(folder):
    assert "add --reference" in command(folder, f"{HUNT} --generators reference", exits=2)


@pytest.mark.parametrize(
    ("owner", "name", "message"),
    [
        (vacuity, "find_a_state", "before a first state was found"),
        (schedule.Schedule, "_generate_then_finish", "before any register was searched"),
        (prover.Prover, "prove", "before ABC had tried any candidate"),
    ],
)
@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
def test_a_hunt_that_never_got_going_is_exit_2(folder, monkeypatch, owner, name, message):
    time_is_up_in(monkeypatch, owner, name)
    assert message in command(folder, f"{HUNT} --generators pqe", exits=2)


def test_a_hunt_that_searched_may_pass_at_its_time_limit(folder, monkeypatch):
    time_is_up_in(monkeypatch, prover.Prover, "persist", lambda prover, *_: prover.ledger.proved)
    assert "Stopped by the time limit" in command(
        folder, "hunt stuck.aag --generators sweep --time-limit 60", exits=0
    )


def test_assumptions_that_are_not_decided_in_time_are_named(folder, monkeypatch):
    written(folder, "aag 2 1 1 0 0 0 1\n2\n4 4\n4\n", "never.aag")
    time_is_up_in(monkeypatch, prover.Prover, "prove")
    with pytest.raises(InputError, match="no run was found that keeps the assumptions: constraint 0"):
        hunted(folder, folder / "never.aag")
    assert not (folder / "out").exists()


def test_a_hunt_that_is_interrupted_before_its_first_state_touches_nothing(folder, fake_abc):
    written(folder, "aag 2 1 1 0 0 0 1\n2\n4 4\n4\n", "never.aag")
    fake_abc(f"kill -TERM {os.getpid()}; exec sleep 600")
    assert "interrupted before it began" in command(folder, "hunt never.aag -j 1", exits=2)
    assert not (folder / "start_out").exists()


def is_reference(prover, *_):
    return prover.name == "reference "


def test_a_reference_that_never_got_going_fails_hunt_and_check_and_changes_nothing(folder, monkeypatch):
    command(folder, "hunt stuck.aag --reference free.aag -j 1", exits=1)
    before = snapshot(folder)
    time_is_up_in(monkeypatch, vacuity, "find_a_state", is_reference)
    for line in ("check start_out", "hunt stuck.aag"):
        assert "before a first reference state" in command(folder, f"{line} --reference free.aag", exits=2)
    assert snapshot(folder) == before


@pytest.mark.parametrize("fault", ["time", "abc", "interrupt"])
def test_a_check_with_no_answer_clears_nothing(folder, monkeypatch, fake_abc, fault):
    command(folder, "hunt stuck.aag --reference free.aag -j 1", exits=1)
    before = snapshot(folder / "start_out")
    if fault == "time":
        time_is_up_in(monkeypatch, prover.Prover, "prove", is_reference)
    else:
        fake_abc("kill -9 $$" if fault == "abc" else f"kill -TERM {os.getpid()}; exec sleep 600")
    assert "start_out is as it was" in command(folder, "check start_out --reference stuck.aag", exits=2)
    assert snapshot(folder / "start_out") == before


def test_a_finding_about_one_references_width_goes_with_the_next_check(tmp_path):
    text = "module m(input c, input en, output reg [1:0] n); always @(posedge c) n <= n + en; endmodule"
    narrow, wide = written(tmp_path, text), written(tmp_path, text.replace("[1:0]", "[2:0]"), "wide.v")
    assert [each.never for each in hunted(tmp_path, narrow, reference=wide).findings] == ["n >= 4"]
    assert [each.verdict for each in check(tmp_path / "out", [wide]).findings] == ["unwanted"]
    again = check(tmp_path / "out", [narrow])
    assert (again.findings, again.warnings) == ((), ())


def test_a_step_that_does_not_watch_the_clock_is_stopped_all_the_same(folder, monkeypatch):
    monkeypatch.setattr("sby_start.commands.deadline._GRACE_SECONDS", 0)
    command(folder, HUNT, exits=1)
    before = snapshot(folder)
    monkeypatch.setattr(explorer.Planner, "wander", lambda *_: time.sleep(600))
    for line in (HUNT, "check start_out --reference free.aag"):
        assert "--time-limit 0.5 is too short" in command(folder, f"{line} --time-limit 0.5", exits=2)
    assert snapshot(folder) == before
