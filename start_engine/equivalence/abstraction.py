"""A miter without the wide logic that both versions share, such as the read ports of a register file.

Why a change is harmless seldom depends on the data that passes through it, only on the control around it.
"""

from __future__ import annotations

from start_engine.circuit.aig import FALSE, Builder, Circuit, Latch
from start_engine.equivalence import budgets
from start_engine.equivalence.miter import Miter


def without_shared_data(miter: Miter) -> tuple[Circuit, int]:
    """A circuit with every run of the miter and more, and its literal for `either`."""
    circuit = miter.circuit
    cut = _wide_gates(circuit) & miter.shared_variables()
    cone = _cone(circuit, miter.either, cut)
    free = [variable for variable in cone if variable < circuit.first_latch or variable in cut]
    latches = [variable for variable in cone if circuit.first_latch <= variable < circuit.first_gate]
    builder = Builder(len(free), len(latches))
    image = {0: FALSE} | {variable: builder.input(index) for index, variable in enumerate(free)}
    image |= {variable: builder.latch(index) for index, variable in enumerate(latches)}
    builder.copy(circuit, [variable for variable in cone if variable not in image], image)
    kept = (circuit.latches[variable - circuit.first_latch] for variable in latches)
    smaller = builder.finish([Latch(image[x >> 1] ^ (x & 1), reset) for x, reset in kept])
    return smaller, image[miter.either >> 1] ^ (miter.either & 1)


def _wide_gates(circuit: Circuit) -> set[int]:
    """Those that read many inputs and latches in one cycle."""
    left, right = circuit.operands
    narrow = {variable: frozenset([variable]) for variable in range(circuit.first_gate)}
    wide = set()
    for gate in range(circuit.first_gate, circuit.variables):
        a, b = narrow.get(left[gate] >> 1), narrow.get(right[gate] >> 1)
        if a and b and len(support := a | b) <= budgets.WIDEST_CONTROL:
            narrow[gate] = support
        else:
            wide.add(gate)
    return wide


def _cone(circuit: Circuit, root: int, cut: set[int]) -> list[int]:
    """What a literal depends on in any cycle, as far as the cut, in ascending order."""
    left, right = circuit.operands
    seen, pending = {0}, [root >> 1]
    while pending:
        if (variable := pending.pop()) in seen:
            continue
        seen.add(variable)
        if variable >= circuit.first_gate and variable not in cut:
            pending += left[variable] >> 1, right[variable] >> 1
        elif circuit.first_latch <= variable < circuit.first_gate:
            pending.append(circuit.latches[variable - circuit.first_latch].next >> 1)
    return sorted(seen - {0})
