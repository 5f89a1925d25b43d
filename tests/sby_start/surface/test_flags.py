"""From the words on a command line to `HuntOptions`, and from a hunt's end to an exit code."""

import errno
import re
from dataclasses import fields
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from sby_start.cli import COMMANDS, cli
from sby_start.commands import hunt as hunt_command
from sby_start.options import HuntOptions
from tests.sby_start.report.made_up import finding, report
from tests.sby_start.surface.program import PROJECT
from yosys_scripts.design import Design, Reset


@pytest.fixture
def hunt_with(monkeypatch, tmp_path):
    """Runs the command around a hunt that ends as told. Gives the result and the hunt's options."""
    monkeypatch.chdir(tmp_path)

    def invoke(line, ending=None):
        passed = []

        def ended(options):
            passed.append(options)
            if isinstance(ending, BaseException):
                raise ending
            return ending or report()

        monkeypatch.setattr(hunt_command, "hunt_aloud", ended)
        return CliRunner().invoke(cli, ["hunt", *line.split()]), passed

    return invoke


def test_the_defaults_are_those_of_the_api_but_for_the_early_end(hunt_with):
    assert hunt_with("a.v")[1] == [HuntOptions(design=Design(files=(Path("a.v"),)), end_when_settled=True)]


def test_every_flag_arrives(hunt_with):
    _, (options,) = hunt_with(
        "a.v b.sv --top t -P W=8 -PS=a=b -D X -D Y= -I inc --reader slang --reset r --reset-n n"
        " --reset-cycles 3 --init any --tie m=1 --black-box ram --multiclock --reference c.v"
        " --reference d.v --reachable D* --waivers w.toml --kinds trap,state"
        " --coverage c.dat --against HEAD --fail-on high --first --time-limit 2.5 --depth 4"
        " --generators sweep,pqe --strategy paper --seed 7 -j 3 --scheduler farm --resume -o out"
    )
    assert options.design == Design(
        files=(Path("a.v"), Path("b.sv")),
        top="t",
        parameters={"W": "8", "S": "a=b"},
        defines={"X": None, "Y": ""},
        include_dirs=(Path("inc"),),
        resets=(Reset("r"), Reset("n", active_low=True)),
        reset_cycles=3,
        ties={"m": "1"},
        black_boxes=("ram",),
        reader="slang",
        multiclock=True,
    )
    plain = HuntOptions(design=Design())
    assert [
        each.name for each in fields(plain) if getattr(options, each.name) == getattr(plain, each.name)
    ] == ["end_when_settled"]
    assert hunt_with("a.v --no-reset")[1][0].design.resets == ()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-P W", "'W' is not of the form NAME=VALUE"),
        ("--tie =1", "'=1' is not of the form INPUT=VALUE"),
        ("--generators pqe,magic", "'magic' is not one of pqe, sweep, reference"),
        ("--time-limit nan", "nan is not a positive number of seconds"),
        ("--time-limit 0", "0 is not a positive number of seconds"),
        ("--reset r --reset-n r", "r is given to both"),
        ("--reset r --no-reset", "--no-reset contradicts"),
        ("-j 0", "0 is not in the range"),
    ],
)
def test_a_bad_flag_is_named(hunt_with, flags, message):
    result, passed = hunt_with(f"a.v {flags}")
    assert (result.exit_code, passed) == (2, []) and message in result.stderr


@pytest.mark.parametrize(
    ("flags", "ending", "code", "message"),
    [
        ("", report(finding(1)), 0, "none unwanted"),
        ("--fail-on suspect", report(finding(1)), 1, "Failed by --fail-on suspect: 1 suspect"),
        ("", report(finding(1, verdict="unwanted"), ended="interrupted"), 1, "Interrupted"),
        ("", report(ended="interrupted"), 2, "does not count as a pass"),
        ("", KeyboardInterrupt(), 2, "interrupted"),
        ("", OSError(errno.ENOSPC, "No space left on device", "out/x"), 2, "out/x: No space left on device"),
        ("", KeyError("oops"), 2, "internal error (KeyError: 'oops')"),
    ],
)
def test_exit_codes(hunt_with, flags, ending, code, message):
    result, _ = hunt_with(f"a.v {flags}", ending)
    assert result.exit_code == code and message in result.output


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example_and_its_flags_are_in_the_manual(name):
    command = cli.get_command(click.Context(cli), name)
    assert f"sby-start {name} " in command.help
    manual = "".join((PROJECT / "docs" / page).read_text() for page in ("cli.md", "pqe.md", "sby.md"))
    flags = [flag for option in command.params for flag in option.opts if flag.startswith("-")]
    assert [flag for flag in flags if not re.search(rf"{flag}\b", manual)] == []
