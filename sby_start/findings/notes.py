"""What has been learnt about a loss, beyond the fact of it."""

from __future__ import annotations

from dataclasses import dataclass

from sby_start.report.records import BeTest


@dataclass
class Notes:
    reference_reaches: str | None = None
    """One of its states that the reference reaches, in words."""
    reference_loses: bool = False
    implied_by_asserts: bool = False
    covers: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()
    """The ids of the losses without which it could be entered."""
    any_power_up: bool = False
    guards: tuple[str, ...] = ()
    testbench: str | None = None
    be_test: BeTest | None = None
