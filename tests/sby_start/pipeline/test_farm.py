"""A real Dask scheduler and workers on loopback, and local workers that die."""

import os
import signal

import pytest
from distributed import LocalCluster

from sby_start import InputError, ToolError, load_report
from start_engine.candidates.take_out import take_out_all
from start_engine.search import harvester
from tests.sby_start.pipeline.hunting import BUGGY_FIFO, STUCK, hunted, written

OPTIONS = {"parameters": {"SIZE": "2", "WIDTH": "16", "VAL": "16'h3c51"}, "generators": ("pqe", "sweep")}


def steady(report):
    return {each.id for each in report.findings if not each.sampled}


def test_killing_a_dask_worker_in_mid_hunt_loses_no_finding(tmp_path):
    expected = steady(hunted(tmp_path, BUGGY_FIFO, **OPTIONS))
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path / "dask"),
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster:
        victims = [nanny.pid for nanny in cluster.workers.values()][:1]

        def kill_one(report):
            if report.statistics.targets and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        report = hunted(
            tmp_path,
            BUGGY_FIFO,
            scheduler=cluster.scheduler_address,
            jobs=None,
            on_progress=kill_one,
            **OPTIONS,
        )
    assert not victims
    assert (steady(report), report.warnings) == (expected, ())


def on_a_cluster(tmp_path, workers):
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    return LocalCluster(n_workers=workers, threads_per_worker=1, processes=False, protocol="tcp", **settings)


def test_a_cluster_with_no_workers_is_no_pass(tmp_path):
    file = written(tmp_path, STUCK, "stuck.aag")
    with on_a_cluster(tmp_path, 0) as cluster, pytest.raises(ToolError, match="has no workers"):
        hunted(tmp_path, file, scheduler=cluster.scheduler_address, time_limit=3)


def test_a_lost_scheduler_is_said_to_be(tmp_path):
    file = written(tmp_path, STUCK, "stuck.aag")
    with on_a_cluster(tmp_path, 1) as cluster, pytest.raises(ToolError, match=r"scheduler at .* was lost"):
        hunted(tmp_path, file, scheduler=cluster.scheduler_address, on_progress=lambda _: cluster.close())
    assert load_report(tmp_path / "out").ended == "failed"


def test_a_bad_scheduler_address_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="no Dask scheduler answers at nonsense://"):
        hunted(tmp_path, BUGGY_FIFO, scheduler="nonsense://127.0.0.1:1")


class DiesOnWord:
    def __init__(self, word):
        self.word = word

    def __call__(self, system, problems, *arguments):
        if any(problem.word == self.word for problem in problems):
            os.kill(os.getpid(), signal.SIGKILL)
        return take_out_all(system, problems, *arguments)


def test_a_crashing_target_is_reported_and_costs_only_itself(tmp_path, monkeypatch):
    names = [
        register.name for register in hunted(tmp_path, BUGGY_FIFO, **OPTIONS | {"generators": ()}).registers
    ]
    monkeypatch.setattr(harvester, "take_out_all", DiesOnWord(names.index("dataOut")))
    report = hunted(tmp_path, BUGGY_FIFO, **OPTIONS)
    assert report.findings[0].never == "Data[i] == 16'h3c51 for i in 0..1"
    assert any(warning.startswith("A PQE target of dataOut was given up") for warning in report.warnings)
