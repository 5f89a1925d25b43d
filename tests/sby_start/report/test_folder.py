import resource
import subprocess
import sys

import pytest

from sby_start.report.folder import WORK, claim, write_atomically
from start_engine.errors import InputError

OURS = ["report.json", "report.html", "tests/1a2b3c_tb.v", "tests/1a2b3c.vcd", f"{WORK}/model/design.aig"]
THEIRS = ["notes.txt", "tests/alu_tb.v", "tests/add_tb.v", "rtl/report.json"]


def fill(folder, names):
    for name in names:
        write_atomically(folder / name, name)


def present(folder, names):
    return [name for name in names if (folder / name).exists()]


def test_a_second_run_removes_only_our_files(tmp_path):
    fill(tmp_path, THEIRS[:2])
    with claim(tmp_path):
        fill(tmp_path, OURS + THEIRS[2:])
    with claim(tmp_path):
        assert present(tmp_path, OURS + THEIRS) == THEIRS


def test_resuming_keeps_results_and_drops_half_written_files(tmp_path):
    with claim(tmp_path):
        fill(tmp_path, [*OURS, ".sby-start-00ff.part"])
    with claim(tmp_path, keep=True):
        assert present(tmp_path, [*OURS, ".sby-start-00ff.part"]) == OURS


@pytest.mark.parametrize("name", OURS)
def test_a_folder_with_such_files_of_their_own_is_refused_untouched(tmp_path, name):
    fill(tmp_path, [name])
    for _attempt in range(2):
        with pytest.raises(InputError, match="sby-start did not write it; name another folder with -o"):
            claim(tmp_path)
    assert (tmp_path / name).read_text() == name


def test_a_file_is_not_a_folder(tmp_path):
    fill(tmp_path, ["out"])
    with pytest.raises(InputError, match="out: is a file"):
        claim(tmp_path / "out")
    with pytest.raises(InputError, match="cannot be written"):
        claim(tmp_path / "out" / "below")


def test_a_link_in_place_of_our_folder_is_not_followed(tmp_path):
    fill(tmp_path, ["precious/data"])
    with claim(tmp_path / "out"):
        (tmp_path / "out" / WORK).symlink_to(tmp_path / "precious")
    with claim(tmp_path / "out"):
        assert (tmp_path / "precious/data").exists()


def in_another_process(statement, **options):
    program = f"from pathlib import Path; from sby_start.report.folder import *; {statement}"
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, **options)


def test_two_runs_cannot_share_a_folder(tmp_path):
    second_run = f"claim(Path({str(tmp_path)!r}))"
    with claim(tmp_path):
        assert "another run is writing here" in in_another_process(second_run).stderr
    assert in_another_process(second_run).returncode == 0


def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path):
    path = tmp_path / "report.json"
    path.write_text("old")
    result = in_another_process(
        f"write_atomically(Path({str(path)!r}), 'x' * 2_000_000)",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000)),
    )
    assert f"File too large: '{path}'" in result.stderr
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("report.json", "old")]
