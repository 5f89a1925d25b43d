"""Runs the `sby-start` command as a user does: in a process of its own, from some other folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).parents[3]
COMMAND = [sys.executable, "-m", "sby_start"]


def environment(**changes):
    """Ours, with `sby-start` on the PATH, and without the job server of a `make` that runs the tests."""
    inherited = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "NO_COLOR")}
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    return {**inherited, "PATH": path, **changes}


def run(command, folder, **variables):
    return subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=300,
    )


def sby_start(folder, *arguments, exits=0, **variables):
    """All that the command printed, once its exit code is known to be right."""
    result = run([*COMMAND, *arguments], folder, **variables)
    printed = result.stdout + result.stderr
    assert result.returncode == exits, printed
    assert "Traceback" not in printed, printed
    return printed


def copy_example(name, folder):
    for path in (PROJECT / "examples" / name).glob("*.*"):
        if path.suffix in (".v", ".sby"):
            shutil.copy(path, folder)
    return folder
