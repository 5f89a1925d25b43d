"""The kind `branch`: an arm of an `if`, a `case` or a `?:` that never runs, or an assignment that never wins.

The arm's own condition is proved false, inputs included. Only the outermost dead arm is a finding. An arm
that a loop or several instances repeat is one finding, and is suspicious only if every copy is dead.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.reference import Reference
from sby_start.kinds.fact import Fact, Grounds, Notes, Test, note_difference
from sby_start.kinds.finder import BaseFinder, depth_of
from sby_start.kinds.lost_values import MAY_BE_DEEP, LostValues
from sby_start.kinds.rules import Rules, Score, switchers
from sby_start.kinds.statements import Statement, statements
from sby_start.options import HuntOptions
from sby_start.report.records import Finding
from start_engine.certify.claims import never
from start_engine.circuit.aig import FALSE
from start_engine.cubes import Cube
from start_engine.proof.screen import screen
from start_engine.reach.pool import Pool
from start_engine.search.prover import FIRST_ATTEMPTS, Prover
from yosys_scripts.symbols import Branch, Location

_SHOWN_STEERED = 3
_MOST_ARMS_OF_A_MISTAKE = 8
_REPLAY_ONLY = (
    "It takes the design as close to the arm as it gets. No register shows whether the arm runs, so it "
    "always ends by failing: use it to look at the arm's condition in a simulator."
)


class Rule(Rules):
    KNOWN_MISTAKE = 95, "{cause}"
    CONSTANT = 85, "{condition} is always false"
    SHADOWED = 84, "{condition} cannot hold there, whatever the state and the inputs"
    ASSUMED_AWAY = 60, "it is lost only to an assumption"
    UNREACHED = 55, "{condition} never holds there in a reachable state"
    ONE_OF_MANY = 32, "it is one of many arms that can never run, as when parameters switch a feature off"
    FOLLOWS = 30, "it waits for a state that the registers never have"
    DEFENSIVE = 18, "the arms before it take every case that occurs"
    SOME_COPIES = 10, "it runs in other instances, or in other rounds of a loop"
    SWITCHED_OFF = 5, "{switchers} switches it off"


@dataclass(frozen=True, eq=False)
class DeadArm(Fact):
    kind = "branch"
    pool: Pool
    statement: Statement
    dead: tuple[int, ...]
    """The copies that never run."""
    impossible: bool = False
    """Whether that is so in every state."""
    crowded: bool = False
    """Whether the same goes for many other arms, with no cause known."""

    @cached_property
    def id(self) -> str:
        return self.statement.id

    @cached_property
    def never(self) -> str:
        arm, copies = self._arm, len(self.statement.copies)
        what = arm.text or (f"the `else` of {arm.condition}" if arm.form == "else" and arm.condition else "")
        some = f" (in {len(self.dead)} of its {copies} copies)" if len(self.dead) < copies else ""
        return f"line {arm.source.line}{', ' * bool(what)}{what}{some}"

    @cached_property
    def cubes(self) -> tuple[Cube, ...]:
        return tuple(dict.fromkeys(self.design.condition(arm.taken) for arm in self._arms))

    @cached_property
    def switches(self) -> tuple[str, ...] | None:
        if self._arm.cause or not all(arm.parameters for arm in self._arms):
            return None
        return tuple(dict.fromkeys(name for arm in self._arms for name in arm.parameters))

    def score(self, notes: Notes) -> Score:
        arm = self._arm
        score = self._rule(notes).score(
            cause=arm.cause,
            condition=f"`{arm.condition}`" if arm.condition else "its condition",
            switchers=switchers(self.switches or notes.switches or ()),
        )
        return score if self.depth is None else score.scaled(0.3, MAY_BE_DEEP)

    def lines(self) -> list[Location]:
        return [self._arm.source, *self._arm.related]

    def explains(self, other: Fact) -> bool:
        if isinstance(other, LostValues) and len(other.words) == 1:
            return self._explains_values(other)
        if other.kind == "overflow":  # the same constant, where it is assigned
            return other.lines()[0] in self._arm.related
        # A trap is explained by a way out that is broken in itself.
        stuck = next(iter(other.after or ()), None)
        return self.impossible and self.switches is None and any(stuck in arm.steers for arm in self._arms)

    def test(self) -> Test:
        pool, design = self.pool, self.design
        around = [design.symbols.branches[arm] for arm in design.arms_around(self.dead[0])]
        nearest = next(
            filter(None, (pool.where(design.condition(arm.taken)) for arm in around)), pool.everything
        )
        return Test(
            "near-miss",
            pool.trace(pool.earliest(nearest)),
            self.never,
            purpose=_REPLAY_ONLY,
            keeps=[design.literal(arm.taken) for arm in around],
            subjects=around[0].steers[:_SHOWN_STEERED],
        )

    def grounds(self) -> Grounds:
        """An arm does not run during the opening reset either."""
        return Grounds([never([self.design.literal(arm.taken)]) for arm in self._arms], copies=self.dead)

    def counterparts(self, reference: Reference) -> list[Cube]:
        """Those of the statement that does the same. A fix may have changed its line and its condition."""
        ours, theirs = self.statement, statements(reference.design)
        for name in ("id", "role"):
            for statement in theirs:
                if getattr(statement, name) == getattr(ours, name) and len(statement.copies) == len(
                    ours.copies
                ):
                    arms = (statement.copies[ours.copies.index(arm)] for arm in self.dead)
                    branches = reference.design.symbols.branches
                    return [reference.design.condition(branches[arm].taken) for arm in arms]
        return []

    def compare(self, reference: Reference, notes: Notes) -> None:
        theirs = self.counterparts(reference)
        if theirs and all(map(reference.prover.ledger.is_lost, theirs)):
            notes.reference_agrees = "it is proved of the reference too"

    async def contrast(self, reference: Reference, notes: Notes) -> None:
        if ways := reference.prover.pool.ways_to(self.counterparts(reference), budgets.COMPARED_WAYS):
            await note_difference(reference, notes, ways, "takes this arm")

    @cached_property
    def _arms(self) -> list[Branch]:
        return [self.design.symbols.branches[arm] for arm in self.dead]

    @cached_property
    def _arm(self) -> Branch:
        return max(self._arms, key=lambda arm: bool(arm.cause))

    def _rule(self, notes: Notes) -> Rule:
        arm = self._arm
        if arm.cause:
            return Rule.KNOWN_MISTAKE
        if self.switches is not None or notes.switches is not None:
            return Rule.SWITCHED_OFF
        if len(self.dead) < len(self.statement.copies):
            return Rule.SOME_COPIES
        if arm.form == "else":
            return Rule.DEFENSIVE
        if self.impossible and self.crowded:
            return Rule.ONE_OF_MANY
        if self.impossible:
            return Rule.CONSTANT if self.design.literal(arm.taken) == FALSE else Rule.SHADOWED
        if notes.assumptions:
            return Rule.ASSUMED_AWAY
        return Rule.FOLLOWS if notes.causes else Rule.UNREACHED

    def _explains_values(self, lost: LostValues) -> bool:
        """It does if it holds the assignment of a lost value, or steers a register that never changes."""
        design, word = self.design, self.design.words[lost.words[0]]
        if lost.kind == "output":
            return self.impossible and self._arm.text.replace("[", " ").split()[:1] == [word.name]
        if not any((word.memory or word.name) in arm.steers for arm in self._arms):
            return False
        if lost.is_constant or self._arm.cause:
            return True
        for value, line in word.assigned.items():
            holder = design.arm_at(word, line) if value in lost.values else None
            if holder is not None and not set(self.dead).isdisjoint(design.arms_around(holder)):
                return True
        return False


class Finder(BaseFinder):
    def __init__(self, design: DesignModel, prover: Prover, options: HuntOptions) -> None:
        super().__init__(design, prover, options)
        self._arms = design.symbols.branches
        self._cubes = [design.condition(arm.taken) for arm in self._arms]
        self._asked: set[Cube] = set()
        """The conditions that do not hold during the opening reset, where no cube can see them."""
        self._impossible: set[Cube] = set()
        self._crowded = False
        self._known: dict[tuple[object, ...], DeadArm] = {}

    async def propose(self, number: int) -> None:
        if number == 0:
            await self._admit()

    async def go_on(self) -> None:
        """Screening may have run out of time for some."""
        await self.prover.attempt(await self._admit(), "sweep", range(FIRST_ATTEMPTS))

    async def _admit(self) -> list[Cube]:
        pool, cubes = self.prover.pool, dict.fromkeys(self._cubes)
        await self._screen([cube for cube in cubes if not pool.where(cube) and cube not in self._asked])
        arms = zip(self._arms, self._cubes, strict=True)
        worthwhile = (cube for arm, cube in arms if cube in self._asked and not _is_catch_all(arm))
        return self.prover.ledger.admit(worthwhile, "sweep")

    def facts(self) -> list[DeadArm]:
        depths = {arm: depth for arm in range(len(self._arms)) if (depth := self._depth(arm)) != 0}
        facts = []
        for statement in statements(self.design) if depths else ():
            dead = [arm for arm in statement.copies if arm in depths and self._is_outermost(arm, depths)]
            proved = [arm for arm in dead if depths[arm] is None]
            if proved:
                facts.append(self._fact(statement, proved, None))
            elif len(dead) == len(statement.copies):
                facts.append(self._fact(statement, dead, min(depths[arm] or 0 for arm in dead)))
        return facts

    async def restore(self, finding: Finding) -> DeadArm | None:
        """The saved report says that it is proved. If it is so of some copies only, those are found again."""
        statement = next((each for each in statements(self.design) if each.id == finding.id), None)
        if statement is None:
            return None
        cubes = [self._cubes[arm] for arm in statement.copies]
        await self._screen(cubes)
        if len(cubes) == 1:
            return self._fact(statement, list(statement.copies), depth_of(finding))
        await self.prover.decide(filter(self._asked.__contains__, cubes), "sweep")
        dead = [arm for arm in statement.copies if self._depth(arm) is None]
        return self._fact(statement, dead, None) if dead else None

    async def _screen(self, cubes: list[Cube]) -> None:
        if not cubes:
            return
        prover, seconds = self.prover, budgets.QUESTION_SECONDS * self.prover.scale
        by_literal = {prover.system.literal(cube[0]): cube for cube in cubes}
        job = partial(screen, prover.system, list(by_literal), self.design.symbols.reset_steps, seconds)
        if found := await prover.run("screening", "The screening of the arms", seconds, job, vital=True):
            self._impossible.update(by_literal[literal] for literal in found.impossible)
            self._asked.update(by_literal[literal] for literal in (*found.impossible, *found.late))
            for literal in found.impossible:
                prover.record_proof(by_literal[literal], "sweep")
            self._crowded = self._is_crowded()

    def _is_crowded(self) -> bool:
        """One mistake kills a few arms. A feature that is switched off kills many."""
        impossible = {index for index, cube in enumerate(self._cubes) if cube in self._impossible}
        outermost = (self._arms[index] for index in impossible if self._arms[index].parent not in impossible)
        lines = {arm.source for arm in outermost if not (arm.cause or arm.parameters or _is_catch_all(arm))}
        return len(lines) > _MOST_ARMS_OF_A_MISTAKE and any(arm.parameters for arm in self._arms)

    def _depth(self, arm: int) -> int | None:
        """The cycles for which an arm is known not to run, or None if it never does."""
        cube, ledger = self._cubes[arm], self.prover.ledger
        if cube not in self._asked or _is_catch_all(self._arms[arm]):
            return 0
        if ledger.is_lost(cube):
            return None
        return ledger.open[cube].depth if ledger.still_open([cube]) else 0

    def _is_outermost(self, arm: int, depths: dict[int, int | None]) -> bool:
        """A proved arm stands on its own inside one that may only be deep."""
        for outer in self.design.arms_around(arm)[1:]:
            if _is_catch_all(self._arms[outer]) and not self.prover.pool.where(self._cubes[outer]):
                return False
            if outer in depths and (depths[outer] is None or depths[arm] is not None):
                return False
        return True

    def _fact(self, statement: Statement, dead: list[int], depth: int | None) -> DeadArm:
        impossible = all(self._cubes[arm] in self._impossible for arm in dead)
        key = (statement.id, tuple(dead), depth, self._crowded)
        if key not in self._known:
            self._known[key] = DeadArm(
                self.design,
                "sweep",
                depth,
                self.prover.pool,
                statement,
                tuple(dead),
                impossible,
                self._crowded,
            )
        return self._known[key]


def _is_catch_all(arm: Branch) -> bool:
    """A `default` that never runs is good practice, unless a mistake is known to be behind that."""
    return (arm.default or arm.form == "default") and not arm.cause
