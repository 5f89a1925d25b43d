import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

from sby_start.cli import cli
from tests.start_engine.pqe.random_problems import parity

SAMPLES = Path(__file__).parents[2] / "start_engine" / "pqe" / "samples"
SOLUTION = "c status solved\np cnf 3 1\n1 0\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    shutil.copy(SAMPLES / "example.qdimacs", tmp_path / "f.qdimacs")
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(cli, shlex.split(line))


@pytest.mark.parametrize("strategy", ["reuse", "paper"])
def test_standard_output_is_dimacs_even_with_a_trace(run, strategy):
    result = run(f"pqe f.qdimacs --take-out 1 --strategy {strategy} --trace")
    assert (result.exit_code, result.stdout) == (0, SOLUTION)
    assert "participant certificate" in result.stderr


def test_a_certificate_is_verified_and_a_changed_one_is_not(run):
    assert run("pqe f.qdimacs --take-out 1,2-3 --certificate proof").exit_code == 0
    result = run("verify f.qdimacs proof")
    assert (result.exit_code, result.stdout) == (0, f"c valid certificate for taking out 1,2,3\n{SOLUTION}")
    proof = Path("proof").read_text()
    line = proof.splitlines().index("h 1 0") + 1
    Path("proof").write_text(proof.replace("h 1 0", "h -1 0"), encoding="utf-16")
    result = run("verify f.qdimacs proof")
    assert result.exit_code == 1 and f"proof:{line}: the formula does not imply" in result.stderr


def test_a_race_writes_the_certificate_of_its_solution(run):
    assert run("pqe f.qdimacs --take-out 1 --jobs 2 --certificate proof").stdout == SOLUTION
    assert run("verify f.qdimacs proof").stdout.endswith(SOLUTION)


def test_the_time_limit_gives_a_partial_answer_that_does_not_verify(run):
    result = run("pqe f.qdimacs --take-out 1 --time-limit 0 --certificate proof")
    assert (result.exit_code, result.stdout) == (0, "c status partial\np cnf 3 0\n")
    assert run("verify f.qdimacs proof").exit_code == 1


def test_the_time_limit_also_ends_reading_and_checking(run, monkeypatch):
    assert run("pqe f.qdimacs --take-out 1 --certificate proof").exit_code == 0
    proof = Path("proof").read_text()
    monkeypatch.setattr("sby_start.commands.pqe._SHORTEST_READING", 0.01)
    monkeypatch.setattr("start_engine.pqe.qdimacs._Parser.parse", lambda *_: time.sleep(600))
    result = run("pqe f.qdimacs --take-out 1 --time-limit 0 --certificate proof")
    assert (result.exit_code, result.stdout) == (0, "c status partial\np cnf 3 0\n")
    result = run("verify f.qdimacs proof --time-limit 0.01")
    assert result.exit_code == 2 and "still being checked" in result.stderr
    assert Path("proof").read_text() == proof


def test_an_interrupted_run_leaves_the_earlier_certificate(run, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    Path("proof").write_text("earlier")
    monkeypatch.setattr("start_engine.pqe.recorder.Recorder.end_target", interrupt)
    assert run("pqe f.qdimacs --take-out 1 --certificate proof").exit_code == 2
    assert (Path("proof").read_text(), len(list(Path().iterdir()))) == ("earlier", 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("pqe f.qdimacs --take-out 4", "there is no clause 4: f.qdimacs:2 declares 3 clauses"),
        ("pqe bad.qdimacs --take-out 1", "bad.qdimacs:2: expected a whole number"),
        ("pqe none.qdimacs --take-out 1", "none.qdimacs: cannot be read"),
        ("pqe f.qdimacs --take-out 1 --time-limit nan", "not a number"),
        ("pqe f.qdimacs --take-out 1 --certificate ./f.qdimacs", "the formula's own file"),
        ("pqe f.qdimacs --take-out 1 --certificate none/proof", "No such file"),
        ("pqe f.qdimacs --take-out 1 --certificate proof --strategy paper", "only --strategy reuse"),
        ("pqe f.qdimacs --take-out 1 --jobs 2 --strategy paper", "only --strategy reuse"),
        ("verify bad.qdimacs f.qdimacs", "bad.qdimacs:2:"),
        ("verify f.qdimacs none", "none: cannot be read"),
    ],
)
def test_bad_input_is_exit_2(run, line, message):
    Path("bad.qdimacs").write_text("p cnf 1 1\nx 0\n")
    result = run(line)
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.parametrize("strategy", ["reuse", "paper"])
def test_ctrl_c_ends_a_run_that_would_never_finish(tmp_path, strategy):
    formula, path = parity(60), tmp_path / "parity.qdimacs"
    quantified = [variable for variable in range(1, formula.variables + 1) if variable not in formula.free]
    rows = [["p cnf", formula.variables, len(formula.clauses)], ["e", *quantified, 0]]
    path.write_text("\n".join(" ".join(map(str, row)) for row in rows + [[*c, 0] for c in formula.clauses]))
    flags = ["--take-out", str(len(formula.clauses)), "--strategy", strategy, "--trace"]
    with subprocess.Popen(
        [sys.executable, "-m", "sby_start", "pqe", path, *flags],
        stderr=subprocess.PIPE,
        text=True,
        # A test runner that was started in the background hands down a SIGINT that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "participant" in line)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().endswith("interrupted\n")
    assert process.returncode == 2


@pytest.mark.parametrize("page", ["pqe.md", "algorithm.md"])
def test_the_manual_shows_what_happens(run, page):
    shutil.copy("f.qdimacs", "example.qdimacs")
    text = (Path(__file__).parents[3] / "docs" / page).read_text()
    sessions = re.findall(r"```console\n\$ sby-start (.*?)\n(.*?)(?:\.\.\.\n)?```", text, re.DOTALL)
    assert sessions
    for line, shown in sessions:
        assert run(line).output.startswith(shown)
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, {})
