import itertools

import aiger
import numpy as np
import pytest
from pysat.solvers import Glucose4

from start_engine.circuit.aiger import encode_aiger
from start_engine.circuit.pyaiger import from_pyaiger
from start_engine.circuit.simulate import Simulator, Trace
from start_engine.circuit.unroll import unroll
from tests.start_engine.circuits import evaluate, random_circuit


def ascii_text(circuit):
    """With names that sort in the order of the file."""
    header = encode_aiger(circuit).split(b"\n")[0].decode().replace("aig", "aag")
    lines = [header, *(str(2 * i + 2) for i in range(circuit.inputs))]
    lines += (
        f"{own} {x.next} {int(x.reset)}"
        for own, x in zip(circuit.latch_literals, circuit.latches, strict=True)
    )
    lines += map(str, circuit.outputs)
    lines += (f"{2 * (circuit.first_gate + i)} {a} {b}" for i, (a, b) in enumerate(circuit.gates))
    for kind, count in (("i", circuit.inputs), ("l", len(circuit.latches)), ("o", len(circuit.outputs))):
        lines += (f"{kind}{i} {kind}{i}" for i in range(count))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("seed", range(25))
def test_simulator_and_conversion_agree_with_py_aiger(seed):
    circuit = random_circuit(seed, plain=True)
    theirs = aiger.parse(ascii_text(circuit))
    inputs = np.random.default_rng(seed).random((12, circuit.inputs)) < 0.5
    steps = theirs.simulate([{f"i{i}": bool(x) for i, x in enumerate(row)} for row in inputs])
    expected = [[outputs["o0"], outputs["o1"]] for outputs, _ in steps]
    assert Simulator(circuit).replay(power_up(circuit, inputs), circuit.outputs).tolist() == expected
    converted = from_pyaiger(theirs)
    assert Simulator(converted).replay(power_up(converted, inputs), converted.outputs).tolist() == expected


def power_up(circuit, inputs):
    return Trace(np.array([latch.reset for latch in circuit.latches]), inputs)


@pytest.mark.parametrize("seed", range(40))
def test_unrolling_has_just_the_states_of_its_last_frame(seed):
    circuit, depth = random_circuit(seed), seed % 4
    states = set(itertools.product(*((0, 1) if x.reset is None else (x.reset,) for x in circuit.latches)))
    for _ in range(depth + 1):
        inputs = itertools.product((0, 1), repeat=circuit.inputs)
        steps = [(state, evaluate(circuit, state, x)) for state, x in itertools.product(states, inputs)]
        steps = [(state, value) for state, value in steps if all(map(value, circuit.constraints))]
        states = {tuple(value(latch.next) for latch in circuit.latches) for _, value in steps}
    unrolled = unroll(circuit, depth)
    with Glucose4(unrolled.formula.clauses) as solver:
        found = {
            state
            for state in itertools.product((0, 1), repeat=len(circuit.latches))
            if solver.solve([y if bit else -y for y, bit in zip(unrolled.free, state, strict=True)])
        }
    assert found == {state for state, _ in steps}
