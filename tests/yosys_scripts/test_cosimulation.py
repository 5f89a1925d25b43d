"""The model against Icarus Verilog, on seeded random inputs."""

import random

import pytest

from benchmarks.cosimulate import cosimulate, entered
from tests.sby_start.simulators import needs_icarus
from tests.yosys_scripts.models import DESIGNS, READERS, model_of

pytestmark = needs_icarus

BEYOND_ICARUS = ("types.sv",)
BEYOND_SLANG = ("async_resets.v",)  # it takes one asynchronous reset a block
CASES = [
    (path.name, reader)
    for path in sorted(DESIGNS.iterdir())
    for reader in READERS
    if path.name not in BEYOND_ICARUS and (reader == "yosys" or path.name not in BEYOND_SLANG)
]


def check(model, **settings):
    comparison = cosimulate(model.elaborated, **settings)
    assert comparison.mismatches == []
    assert comparison.unknown == 0, "the model is sure of a value that is X"
    assert comparison.bits > 100
    assert comparison.cycles == settings["cycles"]
    return comparison


@pytest.mark.parametrize(("name", "reader"), CASES)
def test_designs_agree_cycle_by_cycle(tmp_path, name, reader):
    check(model_of(tmp_path, DESIGNS / name, reader=reader), cycles=200, seed=1)


@pytest.mark.parametrize("name", ["memories.v", "async_resets.v", "names.v", "two_clocks.v"])
def test_any_power_up_and_a_long_reset(tmp_path, name):
    check(model_of(tmp_path, DESIGNS / name, reset_cycles=3), cycles=60, seed=2, init="any")


def test_one_clock_as_a_free_clock(tmp_path):
    check(model_of(tmp_path, DESIGNS / "cases.v", multiclock=True), cycles=200)


def test_a_wrong_model_is_noticed(tmp_path):
    text = (
        "module m(input clk, input [3:0] d, output reg [3:0] q); always @(posedge clk) q <= q + d; endmodule"
    )
    model = model_of(tmp_path, text)
    (tmp_path / "design.sv").write_text(text.replace("+", "-"))
    assert "q is" in cosimulate(model.elaborated, cycles=50).mismatches[0]


def test_entered_ignores_unknown_bits():
    samples = [{"a": "1x", "b": "0"}, {"a": "01", "b": "1"}]
    assert entered(samples, [{"a": "11"}, {"a": "-1", "b": "1"}])
    assert not entered(samples, [{"a": "11"}, {"a": "1-", "b": "1"}])


def random_operators(seed: int) -> str:
    """One output for each operator, over operands of random width and sign."""
    chance = random.Random(seed)

    def declare(direction, name):
        return f"{direction} {chance.choice(['', 'signed '])}[{chance.randrange(9)}:0] {name}"

    arithmetic, logic = "+ - * / % ** << >> <<< >>>", "& | ^ ~^ < <= > >= == != === !== && ||"
    binary = f"{arithmetic} {logic}".split()
    forms = [f"{{}} {operator} {{}}" for operator in binary] * 2
    forms += [f"{operator}{{}}" for operator in ["-", "~", "!", "&", "|", "^", "~^", "+"]]
    forms += [
        "{} ? {} : {}",
        "wide[{}]",
        "wide[{} +: 3]",
        "wide[{} -: 5]",
        "{} / 3",
        "{} % 4'sd5",
        "2'sd1 ** {}",
    ]
    names = [f"i{index}" for index in range(8)]
    ports = ["input [11:0] wide", *(declare("input", name) for name in names)]
    ports += [declare("output", f"o{index}") for index in range(len(forms))]
    body = [f"assign o{index} = {form.format(*chance.sample(names, 3))};" for index, form in enumerate(forms)]
    return "\n".join([f"module operators({', '.join(ports)});", *body, "endmodule"])


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("seed", range(2))
def test_operators_agree(tmp_path, seed, reader):
    comparison = cosimulate(model_of(tmp_path, random_operators(seed), reader=reader).elaborated, seed=seed)
    assert comparison.mismatches == []
    assert comparison.bits > 10_000
