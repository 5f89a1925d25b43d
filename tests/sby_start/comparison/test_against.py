"""Taking the reference from git, by hand, in a hook, in CI and under SBY."""

import json
import re
import shlex

import pytest

from sby_start import Design, InputError, load_report
from sby_start.revision.earlier import at_revision
from tests.sby_start.comparison.repositories import committed, git
from tests.sby_start.pipeline.hunting import FREE, STUCK, command, snapshot
from tests.sby_start.surface.program import PROJECT, run, sby_start

TOP = """`include "width.vh"
module top(input [1:0] a, output [`WIDTH-1:0] y);
  rom u(.a(a), .y(y));
endmodule
"""
ROM = """module rom(input [1:0] a, output [3:0] y);
  reg [3:0] words [0:3];
  initial $readmemh("words.hex", words);
  assign y = words[a];
endmodule
"""


def earlier_aiger(folder, monkeypatch, name, revision="HEAD"):
    monkeypatch.chdir(folder)
    design = Design((folder / name,))
    with at_revision(design, revision) as earlier:
        return earlier.read(design, seconds=300)


def test_the_recipe_for_ci_sees_a_change_in_the_data_of_a_submodule(tmp_path):
    library = committed(tmp_path / "library", {"rom.v": ROM, "words.hex": "1\n2\n3\n4\n"})
    files = {
        "rtl.f": "+incdir+inc\ntop.v\n$PROJECT/ip/rom.v\n",
        "top.v": TOP,
        "inc/width.vh": "`define WIDTH 4\n",
    }
    project = committed(tmp_path / "project", files)
    git(project, "submodule", "add", library, "ip")
    committed(project, {})
    committed(project / "ip", {"words.hex": "1\n2\n7\n4\n"})
    git(project, "mv", "top.v", "chip.v")
    committed(project, {"rtl.f": files["rtl.f"].replace("top.v", "chip.v")})
    before = snapshot(project / ".git")

    recipe = (PROJECT / "docs/changes.md").read_text().partition("## In CI")[2]
    page = tmp_path / "page.md"
    for line in re.findall(r"run: ((?:sby-start|cat) .*)", recipe):
        result = run(
            ["bash", "-ec", line.replace(" hunt ", " hunt --first -j 1 ")],
            project,
            GITHUB_STEP_SUMMARY=str(page),
            PROJECT=str(project),
        )
        assert result.returncode == int(line.startswith("sby-start")), result.stdout + result.stderr
    assert "y is 4'h7, where the reference has 4'h3" in page.read_text()
    uploaded = json.loads((project / re.search(r"sarif_file: (.*)", recipe)[1]).read_text())
    place = uploaded["runs"][0]["results"][0]["locations"][0]["physicalLocation"]
    assert (place["artifactLocation"]["uri"], place["region"]) == ("ip/words.hex", {"startLine": 3})
    assert snapshot(project / ".git") == before


def test_a_renamed_file_is_found_from_a_subfolder_of_a_worktree(tmp_path, monkeypatch):
    project = committed(tmp_path / "project", {"rtl/old.aag": FREE})
    git(project, "worktree", "add", "--detach", tmp_path / "other")
    git(tmp_path / "other", "mv", "rtl/old.aag", "rtl/new name.aag")
    assert earlier_aiger(tmp_path / "other/rtl", monkeypatch, "new name.aag").aiger == FREE.encode()


def test_a_file_that_git_does_not_have_is_no_reference(tmp_path, monkeypatch):
    committed(tmp_path, {".gitignore": "made.aag\n", "made.aag": FREE})
    assert "does not have made.aag" in earlier_aiger(tmp_path, monkeypatch, "made.aag").doubts[0]
    (tmp_path / "added.aag").write_text(FREE)
    assert "files was there yet" in command(tmp_path, "hunt added.aag --against HEAD -j 1", exits=0)


def test_a_path_that_leads_back_to_the_work_tree_is_refused(tmp_path, monkeypatch):
    project = committed(tmp_path / "project", {"real.aag": FREE})
    (tmp_path / "outside").symlink_to(project)
    (project / "link.aag").symlink_to("../outside/real.aag")
    committed(project, {})
    (project / "real.aag").write_text(STUCK)
    with pytest.raises(InputError, match="leads to today's file"):
        earlier_aiger(project, monkeypatch, "link.aag")


def test_a_revision_that_cannot_be_had_is_exit_2_with_the_mend(tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    project = committed(committed(tmp_path / "project", {"a.aag": FREE}), {"a.aag": STUCK})
    git(tmp_path, "clone", "--depth", "1", project.as_uri(), "shallow")
    (tmp_path / "a.aag").write_text(FREE)
    for folder, flags, mend in [
        (tmp_path, "--against HEAD", "hunt in a clone"),
        (project, "--against nonesuch", "fetch it first"),
        (project, "--against=--all", "has no such commit"),
        (tmp_path / "shallow", "--against HEAD~1", "git fetch --unshallow"),
        (project, "--against HEAD --reference a.aag", "keep one"),
        (project, "--require-equivalent", "add --against REV"),
        (project, "--sarif a.aag", "would be overwritten"),
    ]:
        assert mend in command(folder, f"hunt a.aag {flags}", exits=2)
        assert not (folder / "start_out").exists()


def test_the_hook_stops_a_commit_that_loses_a_state(tmp_path):
    entry = re.search(r"entry: (.*)", (PROJECT / ".pre-commit-hooks.yaml").read_text())[1]
    hook = committed(tmp_path, {"a.aag": FREE}) / ".git/hooks/pre-commit"
    hook.parent.mkdir(exist_ok=True)
    hook.write_text(f"#!/bin/sh\n{entry} a.aag -j 1 --first --kinds state\n")
    hook.chmod(0o755)
    (tmp_path / "a.aag").write_text(STUCK)
    result = run(shlex.split("git -c user.name=T -c user.email=t@example.com commit -am Break"), tmp_path)
    assert result.returncode == 1 and "differs from HEAD" in result.stderr


def test_an_engine_line_compares_the_files_of_its_task(tmp_path):
    design = "module m(input a, b, output y);\n  assign y = a & b;\nendmodule\n"
    engine = "start --against HEAD --require-equivalent --first --kinds output -j 1"
    task = f"[options]\nmode prove\n[engines]\n{engine}\n"
    task += "[script]\nread -formal m.v\nprep -top m\n[files]\n../m.v\n"
    committed(tmp_path, {"m.v": design, "formal/task.sby": task})
    (tmp_path / "m.v").write_text(design.replace("&", "|"))
    assert "start: differs from HEAD" in sby_start(tmp_path / "formal", "sby", "-f", "task.sby", exits=2)
    assert load_report(tmp_path / "formal/task/engine_0").comparison.source == ("../m.v:2",)
