"""Attempts kept in a file, so that a long benchmark can be resumed, or run in parts and reported as one."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks.pqe_problems import Attempt


class Task(NamedTuple):
    circuit: str
    target: int
    solver: str
    limit: float


class Log:
    """One line of JSON for each attempt. Without a file, nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        rows = map(json.loads, path.read_text().splitlines() if path and path.exists() else [])
        self.attempts = {Task(*task): Attempt(*attempt) for task, attempt in rows}

    def attempt(self, task: Task, run: Callable[[], Attempt]) -> Attempt:
        if task not in self.attempts:
            self.attempts[task] = run()
            if self._path:
                with self._path.open("a") as stream:
                    stream.write(json.dumps([task, self.attempts[task]]) + "\n")
        return self.attempts[task]
