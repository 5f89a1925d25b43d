"""Adds the engine `start` to a running SBY, which has no interface for plugins.

This file runs inside SBY, perhaps under another and older Python that lacks this package. So it
stands alone, and leaves the hunt to a child process (`sby_start.commands.engine`).

The rules that it keeps:
- `start` says nothing of the task's own properties. A stock engine always checks those.
- PASS needs both. Another engine's PASS is held back until every hunt has ended well.
"""

from __future__ import annotations

import html
import json
import os
import re
import shlex
import shutil
import time
from pathlib import Path
from typing import Any

ENGINE = "start"
Task = Any
"""An `sby_core.SbyTask`."""


def register(engine_command: list[str], tools: dict[str, str], solver_folder: str) -> None:
    """Teach SBY the engine. `tools` and `solver_folder` stand in for programs that are not installed."""
    from sby_core import SbyTask

    stock_setup = SbyTask.setup_procs
    if hasattr(stock_setup, "knows_start"):  # SBY runs a file's Python blocks once for each task.
        return
    os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), solver_folder])

    def setup_procs(task: Task, setupmode: bool, *arguments: Any) -> None:
        for name, command in tools.items():
            if task.exe_paths[name] in ("yosys", f"yosys-{name}") and not shutil.which(task.exe_paths[name]):
                task.exe_paths[name] = command
        every_engine = task.engine_list
        task.engine_list = lambda: _stock_engines(task, every_engine)
        try:
            stock_setup(task, setupmode, *arguments)
        finally:
            task.engine_list = every_engine
        lines = [(index, words) for index, words in every_engine() if words[0] == ENGINE]
        if lines and not setupmode and task.opt_mode != "prep":
            verdict = _Verdict(task, len(lines))
            _escape_junit(task)
            for index, words in lines:
                _launch(task, index, words, engine_command, verdict)

    setup_procs.knows_start = True  # type: ignore[attr-defined]
    SbyTask.setup_procs = setup_procs


def _stock_engines(task: Task, every_engine: Any) -> list[tuple[int, list[str]]]:
    """The engines that SBY knows. If `start` would be alone, one is added to check the task's properties."""
    names = {words[0] for _, words in every_engine()}
    if names - {"none"} == {ENGINE} and task.opt_mode != "prep":
        task.engines.setdefault(task.opt_mode, []).append(_checker(task))
    return [(index, words) for index, words in every_engine() if words[0] != ENGINE]


def _checker(task: Task) -> list[str]:
    solver = "yices" if shutil.which("yices-smt2") else "z3"
    if task.opt_mode == "live":
        return ["aiger", "suprove"]
    if task.opt_mode == "prove" and not (task.opt_smtc or task.opt_skip):
        task.options.setdefault("aigsmt", solver)
        return ["abc", "pdr"]  # Unlike k-induction, it needs no helper asserts.
    return ["smtbmc", solver]  # ABC's `bmc3` is an error on a task with no asserts.


class _Verdict:
    """Joins the hunts' results with the stock engines', in whichever order they come."""

    def __init__(self, task: Task, hunts: int) -> None:
        self._task = task
        self._hunts_to_pass = hunts
        self._others_passed = False
        self._set_status = task.update_status
        task.update_status = self._from_stock_engine

    def _from_stock_engine(self, status: str, *details: Any) -> None:
        if status != "PASS" or self._hunts_to_pass == 0:
            self._set_status(status, *details)
            return
        self._others_passed = True
        if self._task.opt_mode in ("bmc", "prove"):
            self._task.pass_unknown_asserts({"source": "task_status"})

    def from_hunt(self, failed: bool) -> None:
        if failed:
            self._set_status("FAIL")
            if self._task.opt_mode != "cover":
                self._task.terminate()
            return
        self._hunts_to_pass -= 1
        if self._hunts_to_pass == 0 and self._others_passed and self._task.status == "UNKNOWN":
            self._set_status("PASS")


def _launch(task: Task, index: int, words: list[str], engine_command: list[str], verdict: _Verdict) -> None:
    from sby_core import SbyProc

    class Hunt(SbyProc):  # type: ignore[misc]
        def terminate(self, force: bool = False) -> None:
            """Outlive a PASS, which is not final, and an unreached cover, which a finding may explain."""
            if force or task.status == "ERROR" or (task.status == "FAIL" and task.opt_mode != "cover"):
                super().terminate(force)

    name = f"engine_{index}"
    folder = Path(task.workdir, name)
    task.log_prefix(name, " ".join(words))
    task.makedirs(str(folder))
    (folder / "task.json").write_text(json.dumps(_describe(task)))
    command = "exec " + shlex.join([*engine_command, str(folder), *words[1:]])
    hunt = Hunt(task, name, task.model("base"), command, logfile=(folder / "logfile.txt").open("w"))
    task.precise_prop_status = True  # A JUnit row for each property.
    hunt.checkretcode = True
    hunt.retcodes = [0, 1]

    def on_exit(_code: int) -> None:
        if not (folder / "result.json").is_file():
            task.log_prefix(name, "ended without a result. ERROR.")
            task.proc_failed(hunt)
            return
        result = json.loads((folder / "result.json").read_text())
        _record(task, index, result)
        verdict.from_hunt(result["failed"])

    hunt.register_exit_callback(on_exit)


def _describe(task: Task) -> dict[str, Any]:
    from sby_core import process_filename

    # Findings cite the user's own files, not SBY's copies of them.
    names = {name: str(Path(task.workdir, "src", name)) for name in task.verbatim_files}
    names.update((name, str(process_filename(original))) for name, original in task.files.items())
    deadline = None
    if task.opt_timeout is not None:
        deadline = time.time() + task.opt_timeout - (time.monotonic() - task.start_clock_time)
    return {
        "script": task.script,
        "names": names,
        "multiclock": task.opt_multiclock,
        "deadline": deadline,
        "depth": task.opt_depth if task.opt_mode in ("bmc", "cover") else None,
    }


def _record(task: Task, index: int, result: dict[str, Any]) -> None:
    """Put the result in SBY's summary, its status database and its JUnit file."""
    status = "FAIL" if result["failed"] else "PASS"
    task.summary.set_engine_status(index, status)
    task.summary.extend(result["summary"])
    _add_property(task, index, f"{ENGINE}_{index}", status)
    for finding in result["findings"]:
        name = f"{ENGINE}_{index}_{finding['id']}"
        _add_property(task, index, name, "FAIL", finding["source"], finding["testbench"])
        if finding["waveform"]:
            task.summary.add_event(engine_idx=index, trace=finding["id"], path=finding["waveform"])


def _add_property(task: Task, index: int, name: str, status: str, source: str = "", trace: str = "") -> None:
    from sby_design import SbyProperty

    top = task.design.hierarchy
    row = SbyProperty(
        name=name,
        path=(*top.path, "\\" + name),
        type=SbyProperty.Type.ASSERT,
        location=source,
        hierarchy=top.name,
        status=status,
        tracefiles=[trace] if trace else [],
    )
    top.properties.append(row)
    task.status_db.create_task_properties([row])
    task.status_db.set_task_property_status(row, data={"source": ENGINE, "engine": f"engine_{index}"})


def _escape_junit(task: Task) -> None:
    """SBY writes each property's fields into its JUnit file unescaped, once it has no other use for them."""
    print_junit = task.print_junit_result

    def print_escaped(*arguments: Any, **keywords: Any) -> None:
        for row in task.design.hierarchy.get_property_list() if task.design else ():
            row.name, row.hierarchy, row.location = map(_for_xml, (row.name, row.hierarchy, row.location))
            row.tracefiles = [_for_xml(str(path)) for path in row.tracefiles]
        print_junit(*arguments, **keywords)

    task.print_junit_result = print_escaped


def _for_xml(text: str) -> str:
    """XML has no way to write a control character."""
    return html.escape(re.sub(r"[\0-\x1f]", " ", text))
