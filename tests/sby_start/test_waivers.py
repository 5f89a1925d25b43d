import resource
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sby_start.waivers import Waiver, add_waivers, load_waivers
from start_engine.errors import InputError

ONE = Waiver("1a2b3c", "q == 2'd3", ({"q": "11"},), "unused code")
TWO = Waiver("4d5e6f", "a && b", ({"u.a": "1", "m[0]": "-1"}, {"b": "0"}), "größer als nötig")
ENTRY = 'format = 1\n\n[[waiver]]\nid = "a"\nnever = "x"\nreason = "r"\ncubes = [{ q = "1" }]\n'


def test_adding_keeps_comments_and_adds_nothing_twice(tmp_path):
    path = tmp_path / "waivers.toml"
    assert add_waivers(path, [ONE, ONE]) == [ONE]
    path.write_text(path.read_text() + "# agreed with the bus team")
    assert add_waivers(path, [ONE, TWO]) == [TWO]
    assert load_waivers(path) == (ONE, TWO)
    assert "# agreed with the bus team\n" in path.read_text()


@settings(max_examples=50, derandomize=True, deadline=None)
@given(text=st.text(min_size=1).filter(str.strip))
def test_any_text_survives(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("any") / "waivers.toml"
    waiver = Waiver("1a2b3c", text, ({text: "1-0"},), text)
    add_waivers(path, [waiver])
    assert load_waivers(path) == (waiver,)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "waivers.toml"
    add_waivers(path, [TWO])
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    assert load_waivers(path) == (TWO,)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
@pytest.mark.parametrize("text", ["format = 1\r\n# revu par René\r\n\r\n", "# René\r\n# with no line end"])
def test_adding_keeps_the_bytes_the_mode_and_the_links(tmp_path, encoding, text):
    path, old = tmp_path / "waivers.toml", text.encode(encoding)
    path.write_bytes(old)
    path.chmod(0o600)
    (tmp_path / "hard").hardlink_to(path)
    (tmp_path / "soft").symlink_to(path)
    add_waivers(tmp_path / "soft", [TWO])
    new = (tmp_path / "hard").read_bytes()
    assert new.startswith(old) and path.stat().st_mode & 0o777 == 0o600
    assert "\n" not in new.decode(encoding).replace("\r\n", "")
    assert load_waivers(path) == (TWO,)


def test_an_entry_that_runs_out_of_room_is_taken_back(tmp_path):
    path = tmp_path / "waivers.toml"
    path.write_text(ENTRY)
    program = f"from sby_start.waivers import *; add_waivers(Path({str(path)!r}), [{TWO!r}])"
    result = subprocess.run(
        [sys.executable, "-B", "-c", program],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (len(ENTRY) + 20,) * 2),
        capture_output=True,
        text=True,
    )
    assert "cannot be written: File too large" in result.stderr and path.read_text() == ENTRY


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ENTRY + "<<<<<<< HEAD\n", "line 8"),
        (ENTRY.replace("format = 1", "format = 2"), "starts with `format = 1`"),
        (ENTRY.replace("[[waiver]]", "[[waivers]]"), r"a line `\[\[waiver\]\]`"),
        (ENTRY.replace('reason = "r"\n', ""), "waivers.toml:3: .*missing required field `reason`"),
        (ENTRY.replace('"r"', '" "'), "waivers.toml:3: the reason is empty"),
        (ENTRY.replace('"1" }', '"1x" }'), "waivers.toml:3: q has the pattern '1x'"),
        (ENTRY.replace('{ q = "1" }', "{}"), "waivers.toml:3: a cube is missing or empty"),
    ],
)
def test_a_damaged_file_names_the_line_and_is_not_added_to(tmp_path, text, message):
    path = tmp_path / "waivers.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        add_waivers(path, [ONE])
    assert path.read_text() == text
