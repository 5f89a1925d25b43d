"""The check of each model against Icarus Verilog, or against the other reader."""

import os
import pickle
import shutil
import subprocess
import sys

import pytest

from benchmarks.fuzz_readers import batch
from tests.sby_start.simulators import needs_icarus
from tests.yosys_scripts.models import DESIGNS, MISREAD, READERS, Model, write
from yosys_scripts import Design, elaborate

pytestmark = needs_icarus

SWITCHED_OFF = {
    "readmem_after_fill": "yosys_scripts.source.survey.run_initial_blocks = lambda *_: InitialValues()",
    "narrow_index": "yosys_scripts.mends.all.mend_indices = lambda *_, **__: None\n"
    "yosys_scripts.reading.readers.restore_indices = lambda _: []",
}
FRONT_END = """
import math, pickle, sys
from pathlib import Path
import yosys_scripts.reading.readers
from yosys_scripts import Design, child, launch
from yosys_scripts.source.initial import InitialValues
{}
source, folder, reader, checked = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3], sys.argv[4] == "True"
request = launch.Request(Design((source,), reader=reader), folder / "model.aig", folder, checked, math.inf)
sys.stdout.buffer.write(pickle.dumps(child.run(request)))
"""


@pytest.fixture(params=["with Icarus", "without"])
def icarus(request, monkeypatch):
    if request.param == "without":
        folders = os.environ["PATH"].split(os.pathsep)
        monkeypatch.setenv(
            "PATH", os.pathsep.join(f for f in folders if not shutil.which("iverilog", path=f))
        )
    return request.param != "without"


def checked(folder, source, **settings):
    path = write(folder / "design.sv", source) if isinstance(source, str) else source
    return Model(elaborate(Design((path,), **settings), folder, second_opinion=True))


def with_mend_off(folder, name, *, reader="auto", second_opinion=True):
    arguments = [MISREAD / f"{name}.sv", folder, reader, str(second_opinion)]
    program = [sys.executable, "-c", FRONT_END.format(SWITCHED_OFF[name]), *arguments]
    return Model(pickle.loads(subprocess.run(program, capture_output=True, check=True).stdout))


@pytest.mark.parametrize(
    ("name", "register", "value"), [("readmem_after_fill", "q", 3), ("narrow_index", "full[0]", 1)]
)
def test_it_alone_stops_a_false_proof(tmp_path, icarus, name, register, value):
    misread = with_mend_off(tmp_path, name, second_opinion=False)
    assert value not in set.union(*misread.values(register, 8))
    model = with_mend_off(tmp_path, name)
    assert value in set.union(*model.values(register, 8))
    assert "cycle" in model.elaborated.warnings[-1]
    assert ("Icarus Verilog agrees" in model.symbols.second_opinion) == icarus
    assert bool(model.symbols.distrusted) != icarus


def test_a_forced_reader_is_kept_and_distrusted(tmp_path):
    model = with_mend_off(tmp_path, "narrow_index", reader="yosys")
    assert model.symbols.distrusted == ("full",)
    assert model.values("full[0]", 1) == [{0, 1}]


@pytest.mark.parametrize("name", ["two_clocks.v", "memories.v", "latches.v", "delays.v", "names.v"])
def test_a_right_model_is_left_as_it_is(tmp_path, icarus, name):
    model = checked(tmp_path, DESIGNS / name)
    assert model.symbols.second_opinion.startswith(
        "Icarus Verilog agrees" if icarus else "the model from slang agrees"
    )
    assert model.symbols.distrusted == ()


def test_only_what_differs_is_given_up(tmp_path):
    text = """module m(input clk, a, b); reg t, q, stuck = 0;
              always @(a) t = a & b;
              always @(posedge clk) begin q <= t; stuck <= 0; end endmodule"""
    model = checked(tmp_path, text)
    assert model.symbols.distrusted == ("q",)
    assert "design.sv:1: In cycle " in model.elaborated.warnings[0]
    assert (model.values("q", 2, a=0)[1], model.values("stuck", 2)[1]) == ({0, 1}, {0})


def test_it_says_when_there_was_none(tmp_path):
    model = checked(tmp_path, DESIGNS / "types.sv")
    assert model.symbols.second_opinion.startswith(
        "no second opinion was had, as Icarus Verilog cannot compile"
    )


def test_the_simulation_overwrites_nothing(tmp_path):
    kept, data = write(tmp_path / "kept.log", "mine"), write(tmp_path / "w.hex", "1\n2\n")
    text = """module m(input clk); reg [3:0] w [0:1], q; integer f; always @(posedge clk) q <= w[1];
              initial begin $readmemh("w.hex", w); $writememh("w.hex", w);
                f = $fopen("{}", "w"); end endmodule"""
    assert checked(tmp_path, text.format("kept.log")).symbols.second_opinion.startswith("Icarus")
    assert "might overwrite a file" in checked(tmp_path, text.format(kept)).symbols.second_opinion
    assert (kept.read_text(), data.read_text()) == ("mine", "1\n2\n")


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(
    ("family", "seeds"), [("one clock", range(70)), ("clocks", range(30)), ("grids", range(8))]
)
def test_seeded_modules_agree_with_icarus(family, seeds, reader):
    outcomes = batch(seeds, family, reader)
    assert [outcome for outcome in outcomes if outcome.result != "agrees"] == []
    assert len(outcomes) > len(seeds) / 2
