"""sby-start finds the hardware bugs that assertions miss: states that should be reachable and are not.

What this module exports is public. All else in the package may change.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sby_start.options import HuntOptions
    from sby_start.pipeline.check import check
    from sby_start.pipeline.hunt import hunt
    from sby_start.report.records import Finding, Report
    from sby_start.report.store import load_report
    from start_engine.errors import InputError, ToolError
    from yosys_scripts.design import Design, DesignError, Reset

__all__ = [
    "Design",
    "DesignError",
    "Finding",
    "HuntOptions",
    "InputError",
    "Report",
    "Reset",
    "ToolError",
    "check",
    "hunt",
    "load_report",
]

# The lightest first. They are imported on demand, since start-up is much of a short hunt.
_HOMES = (
    "start_engine.errors",
    "yosys_scripts.design",
    "sby_start.report.records",
    "sby_start.pipeline.hunt",
    "sby_start.report.store",
    "sby_start.pipeline.check",
)


def __getattr__(name: str) -> Any:
    for home in map(import_module, _HOMES if name in __all__ else ()):
        if hasattr(home, name):
            return getattr(home, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
