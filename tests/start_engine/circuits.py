"""Random small systems, and their reachable states by explicit search. None of the engine's logic is used."""

import itertools
import random

import numpy as np

from start_engine.circuit.aig import Circuit, Latch
from start_engine.system import System


def random_circuit(seed, *, plain=False):
    """Unless `plain`, it may have uninitialised latches and constraints."""
    rng = random.Random(seed)
    inputs, latches = rng.randint(0, 3), rng.randint(2, 6)
    variables, gates = 1 + inputs + latches, []
    for _ in range(rng.randint(3, 24)):
        gates.append([rng.randrange(2, 2 * variables) for _ in range(2)])
        variables += 1

    def literal():
        return rng.randrange(2 * variables)

    resets = [False, False, True] if plain else [False, False, False, True, None]
    constraints = [] if plain else [rng.randrange(2 * (variables - 3), 2 * variables) | 1] * rng.randint(0, 1)
    return Circuit(
        inputs,
        tuple(Latch(literal(), rng.choice(resets)) for _ in range(latches)),
        np.array(gates),
        outputs=(literal(), literal()),
        constraints=tuple(constraints),
    )


def random_system(seed):
    """Half have a reset cycle that does not count, words of two bits, and a state bit that is a gate."""
    circuit = random_circuit(seed)
    if seed % 2:
        return System.of_latches(circuit)
    latches = (Latch(1, False), *circuit.latches[1:])
    circuit = Circuit(circuit.inputs, latches, circuit.gates, constraints=circuit.constraints)
    started, *state = circuit.latch_literals
    state.append(2 * circuit.first_gate)
    bits = range(1, len(state) + 1)
    return System(
        circuit, tuple(state), tuple(tuple(bits[i : i + 2]) for i in range(0, len(bits), 2)), started
    )


def evaluate(circuit, latches, inputs):
    """A function from literals to their values in one cycle."""
    values = [False, *map(bool, inputs), *map(bool, latches)]

    def value(literal):
        return values[literal >> 1] != literal & 1

    for left, right in circuit.gates.tolist():
        values.append(value(left) and value(right))
    return value


def reachable(system):
    """Each reachable state, as its set of true cube literals, with the first cycle in which it shows."""
    circuit, states = system.circuit, {}
    choices = [(False, True) if latch.reset is None else (latch.reset,) for latch in circuit.latches]
    layer = set(itertools.product(*choices))
    seen = set(layer)
    cycle = 0
    while layer:
        following = set()
        for latches, inputs in itertools.product(layer, itertools.product((0, 1), repeat=circuit.inputs)):
            value = evaluate(circuit, latches, inputs)
            if all(map(value, circuit.constraints)):
                following.add(tuple(value(latch.next) for latch in circuit.latches))
                if value(system.counted):
                    states.setdefault(state_of(system, value), cycle)
        layer = following - seen
        seen |= layer
        cycle += 1
    return states


def layers(circuit):
    """For each cycle from power-up, the values of the literals in every step that a run can take."""
    choices = [(False, True) if latch.reset is None else (latch.reset,) for latch in circuit.latches]
    states = set(itertools.product(*choices))
    while True:
        pairs = itertools.product(states, itertools.product((0, 1), repeat=circuit.inputs))
        steps = [value for pair in pairs if all(map(value := evaluate(circuit, *pair), circuit.constraints))]
        yield steps
        states = {tuple(value(latch.next) for latch in circuit.latches) for value in steps}


def state_of(system, value):
    return frozenset(bit if value(literal) else -bit for bit, literal in enumerate(system.state, 1))


def last_state(system, trace):
    """The state that a trace ends in. It must be a legal run, and the state must count."""
    circuit, latches = system.circuit, trace.start
    assert all(latch.reset in (None, start) for latch, start in zip(circuit.latches, latches, strict=True))
    for inputs in trace.inputs:
        value = evaluate(circuit, latches, inputs)
        assert all(map(value, circuit.constraints))
        latches = [value(latch.next) for latch in circuit.latches]
    assert value(system.counted)
    return state_of(system, value)


def first_cycle(states, cube):
    return min((cycle for state, cycle in states.items() if state.issuperset(cube)), default=None)


def short_cubes(system, length):
    bits = range(1, len(system.state) + 1)
    return [
        tuple(sign * bit for sign, bit in zip(signs, chosen, strict=True))
        for size in range(1, length + 1)
        for chosen in itertools.combinations(bits, size)
        for signs in itertools.product((1, -1), repeat=size)
    ]
