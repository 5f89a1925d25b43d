"""What a hunt has to say. `report.json` holds these records field for field."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, get_args

from sby_start.report.coverage_records import CoverageSummary, Hole

Status = Literal["proved", "bounded"]
Verdict = Literal["unwanted", "suspect", "wanted"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
"""The gravest first."""
Priority = Literal["high", "medium", "low"]
Origin = Literal["pqe", "sweep", "reference"]
Kind = Literal["state", "output", "branch", "overflow", "trap"]
KINDS: tuple[Kind, ...] = get_args(Kind)
TestKind = Literal["exposing", "near-miss", "regression", "witness"]
Pattern = dict[str, str]
"""A set of states: each register's bits as `0`, `1` or `-`, most significant first."""


@dataclass(frozen=True)
class BeTest:
    """The input sequence behind a finding's testbench."""

    kind: TestKind
    """`exposing` is a run of the reference. On the design, `near-miss` comes close and `witness` shows it."""
    cycles: int
    changed_bits: int | None = None
    """How many input bits an exposing test differs by from the near miss that it was made from."""
    waveform: str | None = None
    """A VCD file, relative to the report's folder."""
    stimulus: str | None = None
    """The input values of each cycle, relative to the report's folder."""
    caveat: str | None = None
    """Why a simulator may not follow the run, in a sentence."""


@dataclass(frozen=True)
class Finding:
    """Something that the design never does."""

    id: str
    rank: int
    status: Status
    verdict: Verdict
    origin: Origin
    never: str
    """The excluded states in the designer's words, such as `Data[2] == 8'hc5`."""
    cubes: tuple[Pattern, ...]
    source: tuple[str, ...] = ()
    """`file:line` of the guards that keep the state away, then of uses and declarations."""
    testbench: str | None = None
    priority: Priority = "low"
    reason: str = ""
    """Why it has this rank, in a phrase."""
    verdict_reason: str = ""
    """What makes it unwanted or wanted, in a phrase. Empty for a suspect."""
    guards: tuple[str, ...] = ()
    """The leading entries of `source` that are guards."""
    depth: int | None = None
    """For a bounded finding, the number of cycles in which it is known to hold."""
    any_power_up: bool = False
    """Proved for every power-up value too."""
    assumptions: tuple[str, ...] = ()
    """The `assume` statements without which the state is reached."""
    covers: tuple[str, ...] = ()
    """The `cover` statements that this finding blocks."""
    caused_by: str | None = None
    """The id of the finding that this one follows from."""
    be_test: BeTest | None = None
    sampled: bool = False
    """A relation that PQE or the reference happened upon. Another seed may not find it."""
    kind: Kind = "state"
    after: Pattern | None = None
    """For a trap, the states that have no way out. The register that is stuck comes first."""
    certified: bool = False
    """Whether the folder's certificate proves it."""


@dataclass(frozen=True)
class Model:
    """What "reachable" meant in this hunt."""

    top: str
    clocks: tuple[str, ...] = ()
    resets: tuple[str, ...] = ()
    """Each as the condition that asserts it: `rst` or `!rst_n`."""
    resets_inferred: bool = False
    reset_cycles: int = 1
    init: Literal["zero", "any", "aiger"] = "zero"
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    second_opinion: str = ""
    """Which check of the model was had and what it came to, or why there was none. Empty for AIGER."""


@dataclass(frozen=True)
class RegisterCoverage:
    """How much of the search a register has had."""

    name: str
    width: int
    source: str | None = None
    swept: bool = False
    targets: int = 0
    """Clauses of this register that PQE was asked to take out."""
    solved: int = 0

    @property
    def searched(self) -> bool:
        return self.swept or self.targets > 0


@dataclass(frozen=True)
class MachineState:
    name: str
    status: Literal["live", "unseen", "dead", "trap"]
    finding: str | None = None
    """The id of the proved finding that makes it dead, or a trap."""


@dataclass(frozen=True)
class MachineArc:
    """A change from one state to another, other than by a reset."""

    origin: str
    target: str
    status: Literal["live", "unseen", "dead"]
    finding: str | None = None
    """The id of the proved finding that makes it dead."""


@dataclass(frozen=True)
class Machine:
    """A state machine. What is `live` has been in a run, and of what is `unseen` nothing is known."""

    register: str
    start: str
    states: tuple[MachineState, ...]
    arcs: tuple[MachineArc, ...]
    one_hot: bool = False
    """Whether each state has a bit of its own, but for one that may have none."""


@dataclass(frozen=True)
class Statistics:
    """What the hunt did."""

    seconds: float = 0.0
    state_bits: int = 0
    gates: int = 0
    targets: int = 0
    solved: int = 0
    proved: int = 0
    """Candidate clauses, before they are merged into findings. So are `refuted` and `bounded`."""
    refuted: int = 0
    bounded: int = 0
    first_proof_seconds: float | None = None
    given_up: int = 0
    """Jobs whose worker or ABC died each time that they were run."""
    settled_seconds: float | None = None
    certifying_seconds: float = 0.0


@dataclass(frozen=True)
class Parting:
    """An output or a register at the moment when it differs from the reference's."""

    name: str
    cycle: int
    value: str
    """As a Verilog number."""
    expected: str
    """The reference's."""


@dataclass(frozen=True)
class Change:
    """A finding that only one of the two versions has."""

    id: str
    kind: Kind
    never: str


@dataclass(frozen=True)
class Comparison:
    """Whether the design behaves as its reference does."""

    result: Literal["equivalent", "differs", "undecided"]
    reason: str
    """What is proved, how the two differ, or why neither is known, in a phrase."""
    reference: str = ""
    """Its files, or its revision."""
    depth: int | None = None
    """If undecided, the cycles from power-up in which no output that is defined in both can differ."""
    output: Parting | None = None
    register: Parting | None = None
    """The first that differs in the same run."""
    shortest: bool = False
    """Whether it is proved that no shorter run shows a difference."""
    source: tuple[str, ...] = ()
    """`file:line` of the changed lines that matter to the difference, the nearest first."""
    testbench: str | None = None
    be_test: BeTest | None = None
    brought_in: tuple[Change, ...] = ()
    removed: tuple[Change, ...] = ()
    notes: tuple[str, ...] = ()
    ended_hunt: bool = False
    """Whether nothing was searched, because the two are equivalent."""
    seconds: float = 0.0


@dataclass(frozen=True)
class Report:
    """The result of a hunt."""

    model: Model
    findings: tuple[Finding, ...] = ()
    """In rank order."""
    ended: Literal["running", "exhausted", "first", "time-limit", "interrupted", "failed"] = "running"
    registers: tuple[RegisterCoverage, ...] = ()
    statistics: Statistics = field(default_factory=Statistics)
    warnings: tuple[str, ...] = ()
    """Lost targets, stale waivers and registers with no match in the reference, a sentence each."""
    failure: str | None = None
    """If the hunt ended as `failed`, why."""
    longest_run: int | None = None
    """The cycles after which the assumptions end every run of the design or its reference, if they do."""
    kinds: tuple[Kind, ...] = ()
    """Those that `--kinds` named. Empty if it was not given, and so every kind was looked for."""
    machines: tuple[Machine, ...] = ()
    settled: bool = False
    """Whether all that could rank high or medium has had its attempts, and its verdict."""
    left_open: tuple[str, ...] = ()
    """What was not searched or not decided, a phrase each."""
    ended_early: bool = False
    """Whether the hunt ended as `exhausted` because it had settled, with time left for what ranks low."""
    comparison: Comparison | None = None
    """None without a reference."""
    coverage: tuple[Hole, ...] = ()
    """With coverage files, each point of the design that they never hit."""
    coverage_summary: CoverageSummary | None = None

    @property
    def ended_at_comparison(self) -> bool:
        return self.comparison is not None and self.comparison.ended_hunt
