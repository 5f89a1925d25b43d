import random
from pathlib import Path

import numpy as np
import pytest

from start_engine.circuit.aig import Circuit, Latch
from start_engine.circuit.aiger import (
    encode_aiger,
    parse_aiger,
    parse_for_hunt,
    read_aiger,
    with_outputs_as_bads,
)
from start_engine.errors import InputError
from tests.start_engine.circuits import evaluate, random_circuit

# Sparse numbers, gates out of order, each kind of reset, and each section of AIGER 1.9.
TEXT = """\
aag 12 1 3 1 2 1 1 1 1
10
4 24 1
6 5
8 8 8
24
25
11
2
4
6
8
24 20 11
20 4 7
i0 enable
c
größer
"""


def parse(data):
    return parse_aiger(data.encode() if isinstance(data, str) else data, Path("x.aag"))


def same(one, other):
    return np.array_equal(np.sort(one.gates), np.sort(other.gates)) and all(
        getattr(one, field) == getattr(other, field)
        for field in ("inputs", "latches", "outputs", "bads", "constraints")
    )


def test_ascii_file_is_renumbered():
    latches = (Latch(12, True), Latch(5, False), Latch(8, None))
    assert same(parse(TEXT), Circuit(1, latches, np.array([[4, 7], [10, 3]]), (12,), (13,), (3,)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_ascii_file_as_editors_save_it(encoding, ending):
    assert same(parse(TEXT.replace("\n", ending).encode(encoding)), parse(TEXT))


def test_binary_deltas_of_several_bytes():
    circuit = parse(b"aig 201 200 0 1 1\n402\n\x02\x8d\x03")
    assert circuit.gates.tolist() == [[400, 3]]
    assert evaluate(circuit, [], [0] * 199 + [1])(402)


@pytest.mark.parametrize("seed", range(30))
def test_binary_round_trip(seed):
    circuit = random_circuit(seed)
    assert same(parse(encode_aiger(circuit)), circuit)


def test_old_files_state_their_properties_as_outputs():
    assert with_outputs_as_bads(parse("aag 1 1 0 1 0\n2\n3\n")).bads == (3,)
    assert with_outputs_as_bads(parse(TEXT)).bads == (13,)


@pytest.mark.parametrize(("counts", "bads"), [("", (3,)), (" 0", ()), (" 0 0 0 0", ())])
def test_only_the_header_tells_an_old_file(counts, bads):
    circuit, is_old = parse_for_hunt(f"aag 1 1 0 1 0{counts}\n2\n3\n".encode(), Path("x.aag"))
    assert (circuit.bads, is_old) == (bads, bool(bads))


def test_the_limit_on_inputs_is_exact():
    assert parse_for_hunt(b"aig 100000 100000 0 0 0\n", Path("x.aig"))[0].inputs == 100_000
    with pytest.raises(InputError, match=r"x\.aig:1: .* 100,001 inputs, and the limit is 100,000"):
        parse_for_hunt(b"aig 100001 100001 0 0 0\n", Path("x.aig"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "x.aag:1: the file is cut off"),
        ("module m;", "x.aag:1: not an AIGER file"),
        ("aag 1 1\n", "x.aag:1: expected a header"),
        ("aig 4000000000 4000000000 0 0 0\n", "claims 4,000,000,000 .* limit"),
        ("aag 1 1 0 4000000000 0\n2\n2\n", "x.aag:4: the file is cut off where an output"),
        ("aag 1 2 0 0 0\n2\n4\n", "M is 1, but I . L . A is 2"),
        ("aag 1 1 0 1 0\n2\n9\n", "x.aag:3: literal 9 is beyond"),
        ("aag 2 2 0 0 0\n2\n2\n", "x.aag:3: literal 2 is already defined on line 2"),
        ("aag 1 1 0 0 0\n3\n", "x.aag:2: literal 3 cannot be defined"),
        ("aag 2 1 0 1 0\n2\n4\n", "x.aag:3: literal 4 is used but never defined"),
        ("aag 2 1 1 0 0\n2\n4 2 2\n", "x.aag:3: a latch's reset value"),
        ("aag 2 0 0 0 2\n2 4 4\n4 2 2\n", "depends on itself"),
        (b"aig 3 2 0 1 1\n6\n\x02", "cut off after 0 of its 1 gates"),
        (b"aig 6 6 0 1 0\n1", "x.aag:2: the file is cut off in an output"),
        (b"aig 3 2 0 1 1\n6\n\x09\x00", "gate 1 has an impossible operand"),
    ],
)
def test_errors_name_the_line_and_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        parse(data)


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"gone\.aig: cannot be read"):
        read_aiger(tmp_path / "gone.aig")


def test_every_cut_of_a_binary_file_is_refused():
    data = encode_aiger(random_circuit(3))
    for length in range(len(data)):
        with pytest.raises(InputError):
            parse(data[:length])


def test_damaged_files_are_refused_or_give_a_well_formed_circuit():
    rng, accepted = random.Random(0), 0
    samples = [TEXT.encode(), *(encode_aiger(random_circuit(seed)) for seed in range(5))]
    for _ in range(4000):
        data = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(data))
            data[place : place + rng.randint(0, 2)] = rng.choice(
                [rng.randbytes(1), b"\n", b" ", b"1", b"\xff" * 9]
            )
        try:
            circuit = parse(bytes(data))
        except InputError:
            continue
        accepted += 1
        own = 2 * np.arange(circuit.first_gate, circuit.variables)[:, None]
        assert ((circuit.gates >= 0) & (circuit.gates < own)).all()
        assert all(x < 2 * circuit.variables for x in (*circuit.outputs, *(x.next for x in circuit.latches)))
    assert accepted > 100
