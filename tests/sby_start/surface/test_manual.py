"""The commands that the manual shows are run, and print what it says.

In a `console` block, `$ ` starts a command. Each line shown after it, but for `...`, must be part of
a line that it prints, times and spacing aside. A command that shows no output must exit 0.
"""

import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.sby_start.surface.program import PROJECT, run

PAGES = [
    "README.md",
    "docs/tutorial.md",
    *sorted(str(p.relative_to(PROJECT)) for p in PROJECT.glob("examples/*/README.md")),
]
NOT_RUN = ("make test", "pip ", "git clone", "source ", "cd sby-start")
"""These install the project or run this very test. CI runs them."""
INSTALLED_MAKE = (
    f'make() {{ command make --old-file=.venv/.installed BIN="{Path(sys.executable).parent}" "$@"; }}; '
)


def commands(page):
    for block in re.findall(r"^```console\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        for step in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, *shown = step.splitlines()
            yield command, [plain(line) for line in shown if line.strip() not in ("", "...")]


def plain(line):
    return " ".join(re.sub(r"\d+\.\d+ s\b", "T s", line).split())


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_print_what_is_shown(tmp_path, page):
    shutil.copytree(PROJECT / "examples", tmp_path / "examples")
    shutil.copy(PROJECT / "Makefile", tmp_path)
    folder = tmp_path / Path(page).parent if page.startswith("examples") else tmp_path
    steps = [step for step in commands((PROJECT / page).read_text()) if not step[0].startswith(NOT_RUN)]
    assert steps
    for command, shown in steps:
        if command.startswith("cd "):
            folder /= command.removeprefix("cd ")
        elif not command.startswith("iverilog") or shutil.which("iverilog"):
            result = run(["bash", "-c", INSTALLED_MAKE + command], folder)
            printed = result.stdout + result.stderr
            lines = list(map(plain, printed.splitlines()))
            assert [line for line in shown if not any(line in each for each in lines)] == [], printed
            assert shown or result.returncode == 0, printed
            assert "Error:" not in printed


def test_links_between_pages_lead_somewhere():
    pages = [PROJECT / "README.md", *PROJECT.glob("docs/*.md"), *PROJECT.glob("examples/**/README.md")]
    broken = []
    for page in pages:
        for target, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            path = page.parent / target if target else page
            if not path.exists() or (anchor and anchor not in anchors(path)):
                broken.append(f"{page.name}: {target}#{anchor}")
    assert broken == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
