"""Registers that are too narrow for a value of the reference. Their cubes have the reference's width."""

from __future__ import annotations

from collections.abc import Iterator

from sby_start.design.model import DesignModel
from sby_start.design.reference import Reference
from sby_start.kinds.fact import finding_id
from sby_start.report.records import Finding
from start_engine.circuit.simulate import Trace


def narrow_registers(design: DesignModel, reference: Reference) -> Iterator[tuple[Finding, Trace]]:
    """For each such register, a finding and the reference's run to that value."""
    pool = reference.prover.pool
    for word in reference.pairing.words:
        extra = reference.pairing.extra_bits(word)
        samples = next(filter(None, map(pool.having, extra)), 0)
        if not samples:
            continue
        register = design.registers[word]
        patterns = tuple(reference.design.pattern((bit,)) for bit in extra)
        finding = Finding(
            id=finding_id(patterns),
            rank=0,
            status="proved",
            verdict="unwanted",
            origin="reference",
            never=f"{register.name} >= {1 << len(register.bits)}",
            cubes=patterns,
            source=(str(register.source),),
            priority="high",
            reason=f"the register has only {len(register.bits)} bits",
            verdict_reason="the reference's is wider, and reaches such a value",
            any_power_up=True,
        )
        yield finding, pool.trace(pool.earliest(samples))
