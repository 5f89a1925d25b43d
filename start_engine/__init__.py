"""The mathematics of sby-start: circuits, partial quantifier elimination, and the search for invariants.

What this module and `start_engine.pqe` export is public. All else may change.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from start_engine.errors import InputError, ToolError

if TYPE_CHECKING:
    from start_engine.invariants import Invariant, find_invariants

__all__ = ["InputError", "Invariant", "ToolError", "find_invariants"]


def __getattr__(name: str) -> Any:
    """py-aiger is slow to import, and the command line has no need of it."""
    if name in __all__:
        return getattr(import_module("start_engine.invariants"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
