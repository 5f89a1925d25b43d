"""The symbol file: what the AIGER model's inputs, latches and outputs mean in the designer's words.

Everything that can be watched is an AIGER output, called a probe and known by its output index.
Words are tuples of probes, least significant bit first. The model's bad states and constraints are
the design's asserts and assumptions, in the order listed here.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from yosys_scripts.design import Reset
from yosys_scripts.sites import Sites

Probe = int


@dataclass(frozen=True, order=True)
class Location:
    """A line of a source file. The path is as the user gave it."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Register:
    """A register or one memory word, as the designer sees it."""

    name: str
    """The path below the top, such as `u_fifo.Data[2]`."""
    bits: tuple[Probe, ...]
    labels: tuple[str, ...] = ()
    """What follows the name to select each bit, such as `[7]`. Empty for a scalar."""
    source: Location | None = None
    memory: str | None = None
    """The path of the memory that this is a word of."""
    value_names: dict[int, str] = field(default_factory=dict)
    """Enum members, and the parameters that the RTL uses as this register's values."""
    compared: dict[int, Location] = field(default_factory=dict)
    """Constants that the whole register is tested for, by `==`, `!=` or a case label."""
    assigned: dict[int, Location] = field(default_factory=dict)
    """Constants that are assigned to the whole register."""
    loads: tuple[str, ...] = ()
    """Input ports and registers that are copied into this one, whole and through multiplexers alone."""
    path: str = ""
    """The name as Verilog must spell it, if that differs: `u.\\a+b [2]` for an escaped name."""
    wire: tuple[str, int, int] = ("", 0, 0)
    """Where Yosys keeps it: the wire or `memory[address]`, its width, and the position of the lowest bit."""
    unset: bool = False
    """Whether some bit has no initial value."""
    formal_only: bool = False
    """Part of the properties and not of the design: it exists only under `ifdef FORMAL`."""
    switched_off: bool = False
    """Constant or unused only because a parameter or a tie switches its logic off. A guess, for ranking."""
    spellings: dict[int, str] = field(default_factory=dict)
    """How the source wrote the values that have no name, such as `10'd700` or `"retirq"`."""
    bounds: tuple[int, ...] = ()
    """Constants that the whole register is compared with by `<`, `<=`, `>` or `>=`."""
    ruled_out: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """Values that the source assigns only where these parameters have other values. A guess, for ranking."""


@dataclass(frozen=True)
class Branch:
    """An arm of an `if` or `case` in the RTL. Those that a parameter or a tie switches off are left out."""

    taken: Probe
    """True in the cycles where the arm runs: its own condition and those of the arms around it."""
    source: Location
    """The line of the `if`, `else` or case label."""
    steers: tuple[str, ...] = ()
    """The registers and memories whose next value depends on what the arm assigns."""
    parent: int | None = None
    """The index of the branch that this one is nested in."""
    default: bool = False
    """Whether this is the `default` of a case."""
    text: str = ""
    """What the arm does, as written: `state <= REQUEST`."""
    condition: str = ""
    """Its test or labels, as written."""
    form: Literal["if", "else", "case", "default", "choice", "assignment"] = "if"
    """A `choice` is an arm of `?:`. An `assignment` is taken if it runs and is not overridden later."""
    cause: str = ""
    """Why it can never be taken, if that is known and looks like a mistake."""
    related: tuple[Location, ...] = ()
    """Other lines to cite."""
    parameters: tuple[str, ...] = ()
    """The parameters or ties that switch it off, if any do."""
    assignments: tuple[tuple[str, str], ...] = ()
    """Each variable that the arm itself gives a name or a number, with that as it is written."""


@dataclass(frozen=True)
class Overflow:
    """A place where a value that the source computes may be dropped. Deliberate wraps are left out."""

    happens: Probe
    """True in a cycle in which the value is dropped. It may be constant."""
    source: Location
    target: str
    """The register, port or array."""
    never: str
    """The words after "never", such as `beats == 16`."""
    cause: str
    """The reason to print."""
    steers: tuple[str, ...] = ()
    """The registers whose stuck values may follow from it."""
    sure: bool = False
    """Whether it is a constant that cannot fit, or an index out of range."""
    shown_by: str = ""
    """A Verilog condition over names such as `dut.x`, true just when it happens. Empty if there is none."""


@dataclass(frozen=True)
class Guard:
    """A one-bit condition that the logic branches on: a multiplexer's select, or a comparison."""

    value: Probe
    source: Location
    steers: tuple[str, ...] = ()
    """The registers and memories whose next value depends on it."""


@dataclass(frozen=True)
class Port:
    """A port of the top module."""

    name: str
    bits: tuple[Probe, ...]
    """The value on the port, with reset and ties applied."""
    inputs: tuple[int | None, ...] = ()
    """For an input port, the AIGER input behind each bit; None where the bit is not free."""
    inout: bool = False
    """An `inout` port. It is listed with the inputs, and is free whenever the design does not drive it."""
    path: str = ""
    """The name as Verilog must spell it, if it is an escaped one."""
    clock_mask: int = 0
    """The bits that are clocks."""
    lines: tuple[Location, ...] = ()
    """For an output, the first few that drive it, and then its declaration."""


@dataclass(frozen=True)
class Property:
    """An `assert`, `assume` or `cover` statement."""

    name: str
    source: Location | None = None
    hit: Probe | None = None
    """For a cover, true in the cycles that reach it."""


@dataclass(frozen=True)
class Symbols:
    """The meaning of one AIGER model."""

    top: str
    registers: tuple[Register, ...]
    counted: Probe
    """True once reset is over. Only then do states count."""
    unset_latches: tuple[int, ...] = ()
    """The AIGER latches of registers with no initial value. They are uninitialised in the file."""
    inputs: tuple[Port, ...] = ()
    outputs: tuple[Port, ...] = ()
    clocks: tuple[str, ...] = ()
    resets: tuple[Reset, ...] = ()
    resets_inferred: bool = False
    asserts: tuple[Property, ...] = ()
    assumptions: tuple[Property, ...] = ()
    covers: tuple[Property, ...] = ()
    branches: tuple[Branch, ...] = ()
    guards: tuple[Guard, ...] = ()
    files: tuple[str, ...] = ()
    """Every file that was read, includes and `$readmemh` data too."""
    notes: tuple[str, ...] = ()
    """What else a reader must know of the model, a sentence each: black boxes, ties, ignored constructs."""
    reset_steps: int = 0
    """The number of steps for which reset is forced, and so the first step at which `counted` is true."""
    multiclock: bool = False
    """False: a step is a clock cycle. True: a clock port's value is the level it takes as the step ends."""
    delays: bool = False
    """Whether the source delays its assignments, as in `q <= #1 d`. The model ignores that."""
    falling_edge: bool = False
    """Whether the one clock ticks by falling."""
    parameters: dict[str, str] = field(default_factory=dict)
    """The top's overridden parameters, as Verilog expressions."""
    sources: tuple[str, ...] = ()
    """The files to give a simulator, in order, with file lists expanded. They are absolute paths."""
    include_dirs: tuple[str, ...] = ()
    defines: dict[str, str | None] = field(default_factory=dict)
    """The macros that were defined from outside, by flags, file lists or the script."""
    second_opinion: str = ""
    """Which check of the model was had and what it came to, or why there was none."""
    distrusted: tuple[str, ...] = ()
    """The registers, memories and outputs in which that check found a difference. They take any value."""
    overflows: tuple[Overflow, ...] = ()
    sites: Sites | None = None
    """What a simulator's coverage counts, if the design was read for that."""
