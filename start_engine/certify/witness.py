"""Claims and their evidence, in the forms that the hardware model checking competition checks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from start_engine.certify.claims import Never
from start_engine.circuit.aig import Builder, Circuit
from start_engine.circuit.simulate import Bits, Trace


def failing_on(circuit: Circuit, claims: Iterable[Never]) -> Circuit:
    """The circuit with one bad state, in which some claim is broken. With an invariant, it is a witness."""
    more = Builder(circuit.variables - 1, 0)
    bad = more.any_of([more.all_of(claim) for claim in claims])
    return replace(
        circuit, gates=np.concatenate((circuit.gates, more.finish(()).gates)), outputs=(), bads=(bad,)
    )


def digits(bits: Bits) -> str:
    return (bits.astype(np.uint8) + ord("0")).tobytes().decode()


def counterexample(trace: Trace) -> str:
    """A run to the first bad state, as an AIGER witness file."""
    rows = (digits(inputs) for row, inputs in enumerate(trace.inputs) for _ in range(trace.holds.get(row, 1)))
    return "\n".join(("1", "b0", digits(trace.start), *rows, ".", ""))
