import random

import pytest

from sby_start.design.values import Values
from sby_start.design.wording import describe, describe_each
from yosys_scripts.symbols import Register


def register(name, width, labels=None, **fields):
    labels = labels or tuple(f"[{place}]" for place in range(width))
    return Register(name, tuple(range(width)), labels if width > 1 else (), **fields)


REGISTERS = {
    each.name: each
    for each in (
        register("n", 4),
        register("go", 1),
        register("word", 16),
        register("up", 8, tuple(f"[{8 - place}]" for place in range(8))),
        register("state", 2, value_names={0: "IDLE", 1: "SEND", 2: "WAIT", 3: "DONE"}),
    )
}
TWO_SET = ["11--", "1-1-", "1--1", "-11-", "-1-1", "--11"]


@pytest.mark.parametrize(
    ("name", "patterns", "text"),
    [
        ("go", ["1"], "go == 1"),
        ("word", ["0101111011101101"], "word == 16'h5eed"),
        ("word", ["--------11000101"], "word[7:0] == 8'hc5"),
        ("word", ["--------------1-", "---------------1"], "word[1:0] != 0"),
        ("up", ["-1------", "--1-----"], "up[2:3] != 0"),
        ("word", ["-------------1-0"], "word[2:0] ==? 3'b1?0"),
        ("n", ["11--", "1-1-"], "n >= 10"),
        ("n", ["1---", "-1--", "--1-", "---1"], "n != 0"),
        ("n", ["0011", "01--"], "n inside {[3:7]}"),
        ("n", TWO_SET, "!$onehot0(n)"),
        ("n", [*TWO_SET, "0000"], "!$onehot(n)"),
        ("state", ["10"], "state == WAIT"),
        ("state", ["1-"], "state inside {WAIT, DONE}"),
    ],
)
def test_one_register(name, patterns, text):
    assert describe([{name: pattern} for pattern in patterns], REGISTERS) == text


def test_relations():
    cubes = [{"go": "1", "state": "00"}, {"go": "1", "state": "11"}, {"go": "0", "state": "01"}]
    assert (
        describe(cubes, REGISTERS) == "(go == 1 && state inside {IDLE, DONE}) || (go == 0 && state == SEND)"
    )


@pytest.mark.parametrize(
    ("names", "text"),
    [
        (["m[1]", "m[2]", "m[3]", "m[10]"], "m[i] == 1 for i in 1..3, 10"),
        (["g[0].m[1]", "g[1].m[1]"], "g[i].m[1] == 1 for i in 0..1"),
        (["m[0][0]", "m[0][1]", "m[1][0]"], "m[0][0] == 1, and likewise for m[0][1], m[1][0]"),
        (["rx.busy", "tx.busy"], "rx.busy == 1, and likewise for tx.busy"),
    ],
)
def test_copies(names, text):
    assert describe_each(f"{names[0]} == 1", [[name] for name in names]) == text


@pytest.mark.parametrize("seed", range(30))
def test_intervals_hold_just_the_values_of_the_patterns(seed):
    rng = random.Random(seed)
    values = Values("".join(rng.choice("01-") for _ in range(6)) for _ in range(rng.randint(1, 5)))
    inside, outside = (
        [v for low, high in side for v in range(low, high + 1)] for side in (values.inside, values.outside)
    )
    assert inside == [value for value in range(64) if value in values]
    assert sorted(inside + outside) == list(range(64))
    assert values.share == len(inside) / 64
