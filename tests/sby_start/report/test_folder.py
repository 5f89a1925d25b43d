import resource
import subprocess
import sys

import pytest

from sby_start.files import write_atomically
from sby_start.report.folder import MODEL, WORK, claim, make_room, write_result
from sby_start.report.journal import JOURNAL, record
from start_engine.errors import InputError

OURS = ["report.json", "report.html", "tests/1a2b3c4d5e_tb.v", "tests/1a2b3c4d5e.vcd", MODEL]
THEIRS = ["notes.txt", "tests/alu_tb.v", "tests/add_tb.v", "rtl/report.json", "tests/5e4d3c2b1a_tb.v"]


def fill(folder, names):
    for name in names:
        if name in OURS and (folder / ".sby-start").exists():
            write_result(folder, name, name)
        else:
            write_atomically(folder / name, name)


def present(folder, names):
    return [name for name in names if (folder / name).exists()]


def start_run(folder, **options):
    with claim(folder):
        return make_room(folder, **options)


def test_a_second_run_removes_only_our_files(tmp_path):
    fill(tmp_path, THEIRS[:2])
    with claim(tmp_path):
        fill(tmp_path, OURS + THEIRS[2:])
    assert start_run(tmp_path) == []
    assert present(tmp_path, OURS + THEIRS) == THEIRS


def test_resuming_keeps_results_and_drops_half_written_files(tmp_path):
    with claim(tmp_path):
        fill(tmp_path, [*OURS, ".sby-start-00ff.part"])
    start_run(tmp_path, keep=True)
    assert present(tmp_path, [*OURS, ".sby-start-00ff.part"]) == OURS


def test_a_kill_while_recording_or_before_writing_confuses_nothing(tmp_path):
    with claim(tmp_path):
        fill(tmp_path, OURS[:3])
        record(tmp_path, OURS[0], b"a newer report, which never took its place")
        record(tmp_path, THEIRS[-1], b"a test, which was never written")
        (tmp_path / JOURNAL).write_text((tmp_path / JOURNAL).read_text() + '\n{"format": 1, "na')
        fill(tmp_path, [*OURS[3:], THEIRS[-1]])
    assert start_run(tmp_path) == []
    assert present(tmp_path, OURS + THEIRS) == THEIRS[-1:]


@pytest.mark.parametrize("name", [*OURS, "tests", f"{WORK}/anything"])
def test_a_folder_with_such_files_of_their_own_is_refused_untouched(tmp_path, name):
    fill(tmp_path, [name])
    for _attempt in range(2):
        with pytest.raises(InputError, match="sby-start did not write it; name another folder with -o"):
            start_run(tmp_path)
    assert (tmp_path / name).read_text() == name


def test_a_file_is_not_a_folder(tmp_path):
    fill(tmp_path, ["out"])
    with pytest.raises(InputError, match="out: is a file"):
        start_run(tmp_path / "out")
    with pytest.raises(InputError, match="cannot be written"):
        start_run(tmp_path / "out" / "below")


def test_a_link_in_place_of_our_folder_is_not_followed(tmp_path):
    fill(tmp_path, ["precious/data"])
    with claim(tmp_path / "out"):
        (tmp_path / "out" / WORK).symlink_to(tmp_path / "precious")
    start_run(tmp_path / "out")
    assert (tmp_path / "precious/data").exists()


def test_a_replaced_file_keeps_its_mode_and_its_link(tmp_path):
    fill(tmp_path, ["private"])
    (tmp_path / "private").chmod(0o600)
    (tmp_path / "link").symlink_to("private")
    write_atomically(tmp_path / "link", "new")
    assert ((tmp_path / "private").read_text(), (tmp_path / "private").stat().st_mode & 0o777) == (
        "new",
        0o600,
    )


def in_another_process(statement, **options):
    program = f"from pathlib import Path; from sby_start.report.folder import *; {statement}"
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, **options)


def test_two_runs_cannot_share_a_folder(tmp_path):
    second_run = f"claim(Path({str(tmp_path)!r})).__enter__()"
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
