"""Seeded pairs of small circuits, compared by explicit search with none of the engine's logic."""

import itertools
import random
from dataclasses import replace

import numpy as np

from start_engine.circuit.aig import Circuit, Latch
from start_engine.equivalence.decide import Result, decide
from start_engine.equivalence.miter import View
from start_engine.equivalence.pair import Pair, Side, Twins
from start_engine.system import System
from tests.start_engine.circuits import evaluate, random_circuit

X = None


def random_pair(seed):
    """Some have undefined inputs, free power-up values, assumptions, an opening reset or wrong guesses."""
    rng = random.Random(seed)
    ours = random_circuit(seed, plain=rng.random() < 0.5)
    outputs = rng.sample(ours.latch_literals, 2) + [2 * ours.variables - 1] * rng.randint(0, 1)
    ours = replace(ours, outputs=tuple(outputs))
    counted = 1
    if rng.random() < 0.3:
        ours, counted = replace(ours, latches=(Latch(1, False), *ours.latches[1:])), 2 * ours.first_latch
    theirs = ours
    for _ in range(rng.randint(1, 3)):
        theirs = rng.choice(
            [_rewired, _rewired, _rewired, _inverted, _inverted, _padded, _restarted, _assuming]
        )(theirs, rng)
    undefined = frozenset([0] if ours.inputs and rng.random() < 0.3 else [])
    twins = list(range(len(ours.latches)))
    if rng.random() < 0.3:
        rng.shuffle(twins)
    return Pair(
        Side(System(ours, (), (), counted), undefined),
        Side(System(theirs, (), (), counted), undefined),
        (Twins(ours.outputs, theirs.outputs),),
        {index: index for index in range(ours.inputs) if index not in undefined},
        latches=dict(enumerate(twins)),
    )


def _rewired(circuit, rng):
    """A gate reads something else. It is one that the outputs depend on, if there is any."""
    seen = sorted(
        variable - circuit.first_gate for variable in circuit.cone(circuit.outputs, across_latches=True)
    )
    gates, row = circuit.gates.copy(), rng.choice([row for row in seen if row >= 0] or [0])
    gates[row, rng.randrange(2)] = rng.randrange(2 * (circuit.first_gate + row))
    return replace(circuit, gates=gates)


def _inverted(circuit, rng):
    """A latch, other than the first, holds the opposite of what it did."""
    index = rng.randrange(1, len(circuit.latches))

    def read(literal):
        return literal ^ (literal >> 1 == circuit.first_latch + index)

    latches = [Latch(read(latch.next), latch.reset) for latch in circuit.latches]
    following, reset = latches[index]
    latches[index] = Latch(following ^ 1, None if reset is None else not reset)
    outputs, constraints = (tuple(map(read, each)) for each in (circuit.outputs, circuit.constraints))
    return Circuit(circuit.inputs, tuple(latches), read(circuit.gates), outputs, (), constraints)


def _padded(circuit, rng):
    """A latch's next value f becomes (f and g) or (f and not g)."""
    index, other = rng.randrange(len(circuit.latches)), rng.randrange(2 * circuit.variables)
    (following, reset), new = circuit.latches[index], 2 * circuit.variables
    gates = np.vstack((circuit.gates, [[following, other], [following, other ^ 1], [new + 1, new + 3]]))
    latches = (*circuit.latches[:index], Latch(new + 5, reset), *circuit.latches[index + 1 :])
    return replace(circuit, gates=gates, latches=latches)


def _restarted(circuit, rng):
    *others, last = circuit.latches
    return replace(circuit, latches=(*others, Latch(last.next, rng.choice([False, True, None]))))


def _assuming(circuit, rng):
    extra = [rng.randrange(2, 2 * circuit.variables)] * (rng.random() < 0.3)
    return replace(circuit, constraints=(*circuit.constraints, *extra))


def _evaluate(circuit, latches, inputs):
    """With X for an unknown value."""
    values = [False, *inputs, *latches]

    def value(literal):
        plain = values[literal >> 1]
        return X if plain is X else plain != literal & 1

    for left, right in circuit.gates.tolist():
        operands = (value(left), value(right))
        values.append(False if False in operands else X if X in operands else True)
    return value


def _clash(ours, theirs):
    return ours is not X and theirs is not X and ours != theirs


def _starts(pair, unknown):
    circuits = [side.system.circuit for side in pair.sides]
    shared = [(a, b) for b, a in pair.latches.items() if circuits[0].latches[a].reset is X]
    shared = [(a, b) for a, b in shared if circuits[1].latches[b].reset is X]
    choices = []
    for side, circuit in enumerate(circuits):
        own = {twins[side] for twins in shared}
        free = [
            (X,) if unknown[side] and i not in own else (False, True) for i in range(len(circuit.latches))
        ]
        each = [free[i] if latch.reset is X else (latch.reset,) for i, latch in enumerate(circuit.latches)]
        choices.append(list(itertools.product(*each)))
    return {(a, b) for a, b in itertools.product(*choices) if all(a[i] == b[j] for i, j in shared)}


def _inputs(pair, unknown):
    choices = []
    for side, is_unknown in zip(pair.sides, unknown, strict=True):
        indexes = range(side.system.circuit.inputs)
        each = [(X,) if is_unknown and index in side.undefined else (False, True) for index in indexes]
        choices.append(list(itertools.product(*each)))
    return [
        (a, b) for a, b in itertools.product(*choices) if all(a[i] == b[j] for j, i in pair.inputs.items())
    ]


def first_parting(pair, unknown):
    """The first cycle in which the two can part. With nothing unknown, the assumptions may part them too."""
    systems, inputs = [side.system for side in pair.sides], _inputs(pair, unknown)
    layer = _starts(pair, unknown)
    seen = set(layer)
    cycle = 0
    while layer:
        following = set()
        for state, applied in itertools.product(layer, inputs):
            circuits = [system.circuit for system in systems]
            ours, theirs = values = list(map(_evaluate, circuits, state, applied))
            allowed = [
                all(map(value, each.constraints)) for value, each in zip(values, circuits, strict=True)
            ]
            agreed = not _clash(ours(systems[0].counted), theirs(systems[1].counted))
            if not any(unknown) and (allowed[0] != allowed[1] or not agreed):
                return cycle
            if all(allowed) and agreed:
                bits = zip(*pair.outputs[0], strict=True)
                if ours(systems[0].counted) and any(_clash(ours(a), theirs(b)) for a, b in bits):
                    return cycle
                sides = zip(values, circuits, strict=True)
                following.add(tuple(tuple(value(x.next) for x in each.latches) for value, each in sides))
        layer = following - seen
        seen |= layer
        cycle += 1
    return None


def _last_outputs(side, trace):
    circuit, latches = side.system.circuit, trace.start
    assert all(latch.reset in (None, start) for latch, start in zip(circuit.latches, latches, strict=True))
    for inputs in trace.inputs:
        value = evaluate(circuit, latches, inputs)
        assert all(map(value, circuit.constraints))
        latches = [value(latch.next) for latch in circuit.latches]
    assert value(side.system.counted)
    return list(map(value, circuit.outputs))


def checked_result(seed):
    """The engine's answer for a pair, once explicit search has agreed with it."""
    pair = random_pair(seed)
    decision = decide(pair, seconds=120)
    if first_parting(pair, (False, False)) is None:
        assert decision.result is Result.EQUAL, seed
        return decision.result
    defined = first_parting(pair, (True, True))
    cycle = first_parting(pair, (False, True)) if defined is None else defined
    assert decision.result is (Result.UNSHOWABLE if cycle is None else Result.DIFFERENT), seed
    if witness := decision.witness:
        assert witness.view is (View.EXPECTED if defined is None else View.DEFINED), seed
        assert witness.output.cycle == cycle or (witness.output.cycle > cycle and not witness.shortest), seed
        assert _last_outputs(pair.ours, witness.ours) != _last_outputs(pair.theirs, witness.theirs), seed
        for theirs, ours in pair.inputs.items():
            assert (witness.ours.inputs[:, ours] == witness.theirs.inputs[:, theirs]).all(), seed
    return decision.result
