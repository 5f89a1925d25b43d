"""Stored waveforms and VCD files."""

import pytest
from vcd.reader import TokenKind, tokenize

from sby_start.testbench import Waveform, write_vcd
from start_engine.errors import InputError
from yosys_scripts.symbols import Port, Register, Symbols


def test_wide_values_survive_storage(tmp_path):
    waveform = Waveform(2, {"data": [2**320 - 1, 0]})
    waveform.save(tmp_path / "run.json")
    assert Waveform.load(tmp_path / "run.json") == waveform


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": 2}', "has format 2"),
        ('{"format": 1, "cyc', "is not a stored waveform"),
        ('{"format": 1, "cycles": 2, "values": {"a": ["1"]}}', "a has 1 values for 2 cycles"),
    ],
)
def test_bad_files_are_named(tmp_path, text, cause):
    (tmp_path / "run.json").write_text(text)
    with pytest.raises(InputError, match=f"run.json: .*{cause}"):
        Waveform.load(tmp_path / "run.json")


def test_a_vcd_has_the_hierarchy_the_clock_and_the_values(tmp_path):
    ports = (Port("clk", (0,)), Port("go", (1,)))
    symbols = Symbols("top", (Register("u.count", (2, 3)),), 4, inputs=ports, clocks=("clk",))
    write_vcd(tmp_path / "run.vcd", symbols, Waveform(2, {"clk": [0, 0], "go": [1, 0], "u.count": [0, 3]}))
    names, scope, changes, time = {}, [], [], 0
    with (tmp_path / "run.vcd").open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.SCOPE:
                scope.append(token.scope.ident)
            elif token.kind is TokenKind.VAR:
                names[token.var.id_code] = ".".join([*scope, token.var.reference])
            elif token.kind is TokenKind.CHANGE_TIME:
                time = token.time_change
            elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR):
                changes.append((time, names[token.data.id_code], int(token.data.value)))
    assert {change for change in changes if change[0] == 10} == {
        (10, "top.clk", 1),
        (10, "top.go", 0),
        (10, "top.u.count", 3),
    }
