import asyncio
import os
import signal
import subprocess
import time
from functools import partial

import psutil
import pytest

from start_engine.errors import JobLost
from start_engine.workers import base
from start_engine.workers.local import LocalWorkers
from tests.start_engine.circuits import random_system


def crash():
    os.abort()


def get_killed():
    os.kill(os.getpid(), signal.SIGKILL)


def exhaust_memory():
    raise MemoryError


def hang_with_a_child(path):
    path.write_text(str(subprocess.Popen(["sleep", "600"]).pid))
    time.sleep(600)


def run_all(*jobs, seconds=60):
    async def run():
        async with LocalWorkers(1) as workers:
            return await asyncio.gather(
                *(workers.run("", seconds, job) for job in jobs), return_exceptions=True
            )

    return asyncio.run(run())


@pytest.mark.parametrize(
    ("job", "cause"), [(crash, "crashed"), (get_killed, "was killed"), (exhaust_memory, "ran out of memory")]
)
def test_a_failing_worker_costs_one_job(job, cause):
    before, lost, after = run_all(partial(abs, -1), partial(job), partial(abs, -2))
    assert (before, after) == (1, 2)
    assert isinstance(lost, JobLost)
    assert cause in str(lost)


def test_a_hung_worker_is_stopped_with_its_children(tmp_path, monkeypatch):
    monkeypatch.setattr(base, "_GRACE_SECONDS", 2)
    (lost,) = run_all(partial(hang_with_a_child, tmp_path / "pid"), seconds=0)
    assert "hung" in str(lost)
    child = int((tmp_path / "pid").read_text())
    while psutil.pid_exists(child) and psutil.Process(child).status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.01)


def test_a_fault_in_a_job_is_raised_as_itself():
    (error,) = run_all(partial(int, "x"))
    assert isinstance(error, ValueError)


def test_a_system_travels_to_a_worker_once():
    system = random_system(0)
    _, first, second = run_all(partial(abs, 0), partial(id, system), partial(id, system))
    assert first == second


def test_a_line_of_short_jobs_is_not_starved():
    async def run():
        order = []

        async def job(line, seconds):
            await workers.run(line, 60, partial(time.sleep, seconds))
            order.append(line)

        async with LocalWorkers(1) as workers:
            await asyncio.gather(job("long", 0.05), job("long", 0.05), job("short", 0))
        return order

    assert asyncio.run(run()) == ["long", "short", "long"]
