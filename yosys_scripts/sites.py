"""What a simulator's coverage counts, as probes of the model. It is part of the symbols if it is asked for.

Each site has two probes, since a simulator also evaluates logic between the model's steps. `may` is true in
some step of the model if any simulation gets there, and so serves proofs. `does` serves tests.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Form = Literal["block", "if", "else", "case", "cond_then", "cond_else"]
"""A `block` is a procedure, a subroutine, an initial value or a loop's body. The last two are of `?:`."""


@dataclass(frozen=True)
class Parameter:
    name: str
    value: int | None = None
    """None unless it is a plain number."""
    default: int | None = None
    """If it is overridden, what it would be otherwise, if that is written as a number."""
    bits: int = 0
    text: str = ""
    """Its value or type, which tells instances apart."""
    is_type: bool = False


@dataclass(frozen=True)
class Instance:
    path: str
    """Below the top, whose own is empty. A package is listed as `name::`."""
    module: str
    parameters: tuple[Parameter, ...] = ()
    is_boxed: bool = False
    left_out: tuple[tuple[str, int, int], ...] = ()
    """The file, first line and last line of each generate block that its parameters do not choose."""


@dataclass(frozen=True)
class Site:
    """An arm or a block of one instance, with all the copies that loops and calls make of it."""

    instance: str
    form: Form
    file: str
    start: tuple[int, int]
    """The line and column of its keyword, of a label's colon, or of the first value of a `?:`."""
    end: tuple[int, int]
    """Where that ends."""
    may: int
    does: int
    condition: str = ""
    """Its test or labels, as written."""
    ruled_out: str = ""
    """If constants alone keep it from running, how, in a phrase."""
    doubt: str = ""
    """Why `may` can be true though `does` is not, in a phrase, if a reason is known."""
    has_columns: bool = True
    """False on a line that a macro has changed."""


@dataclass(frozen=True)
class Net:
    """The bits of a variable or net of one instance."""

    instance: str
    name: str
    """Below the instance, such as `lane[1].count`."""
    line: int
    bits: tuple[str, ...] = ()
    """What follows the name to select each. Empty if the model does not have them."""
    may: tuple[int, ...] = ()
    """Each bit's value at any moment of a step."""
    does: tuple[int, ...] = ()
    """Its value once the step has settled."""
    renumbered: tuple[tuple[str, ...], ...] = ()
    """If it has an ascending range, `bits` as the releases of Verilator name them that count from its end."""
    doubt: str = ""
    """Why it has no `bits`, in a phrase, if a reason is known."""


@dataclass(frozen=True)
class Sites:
    instances: tuple[Instance, ...]
    arms: tuple[Site, ...]
    nets: tuple[Net, ...]
    zeros: tuple[int, ...] = ()
    """The AIGER inputs that are 0 in a two-state simulator: an `x` that is assigned, and an undriven net."""
