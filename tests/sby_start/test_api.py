import dataclasses
import re
from pathlib import Path

import pytest

import sby_start
import start_engine

PROJECT = Path(__file__).parents[2]
PAGE = (PROJECT / "docs" / "api.md").read_text()


@pytest.mark.parametrize("code", re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL), ids=["hunt", "circuit"])
def test_the_documented_examples_hold(code, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(PROJECT / "examples")
    monkeypatch.chdir(tmp_path)
    assert "assert" in code
    exec(code, {})


@pytest.mark.parametrize("package", [sby_start, start_engine])
def test_every_public_name_exists_and_is_documented(package):
    for name in package.__all__:
        assert getattr(package, name).__name__ == name
        assert re.search(rf"`{name}\b", PAGE)
    assert not hasattr(package, "Search")


def test_every_option_is_documented():
    for field in dataclasses.fields(sby_start.HuntOptions):
        assert f"`{field.name}`" in PAGE
