"""The kind `state`: values that registers never have.

They are the more suspicious, the more the source itself expects them. A value that the RTL tests for
or assigns comes first. A set of values that it merely has no use for comes last.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from sby_start.design.machines import has_one_hot_codes
from sby_start.design.model import named_values
from sby_start.design.wording import value_text
from sby_start.kinds.fact import Notes
from sby_start.kinds.lost_values import DEEP, MAY_BE_DEEP, LostValues
from sby_start.kinds.merging import ValueFinder
from sby_start.kinds.rules import MEDIUM, Rules, Score, switchers
from start_engine.proof.relate import can_be_entered
from yosys_scripts.symbols import Location, Register

_SMALL_HOLE = 1 / 16
"""The share of a register's values that still counts as a few."""
_DEEP_BUT_NAMED = 0.35
_REGISTERS_OF_A_PROCESSOR = 32
_NARROWEST_ADDRESS = 16


class Rule(Rules):
    COVER_WAITS = 99, "a cover statement waits for it"
    REFUSES_INPUT = 96, "it loads from the input {port}, yet refuses {values}"
    ASSIGNED_AND_TESTED = 92, "{line} assigns {value}, but that never takes effect"
    TESTED = 90, "{line} tests for {value}, which it never holds"
    DEAD_MEMORY_WORD = 88, "it never changes, though other words of the memory do"
    ASSIGNED = 86, "{line} assigns {value}, but that never takes effect"
    DEAD_INSTANCE = 84, "it never changes, though its twins in other instances do"
    EXPECTED_TO_CHANGE = 82, "it never changes, though {line} expects it to"
    NAMED = 80, "the source gives this value a name"
    BRANCH_WAITS = 78, "the branch at {line} waits for it"
    AWAITED = 77, "a condition or a cover in the source waits for it"
    CONSTANT = 76, "it never changes"
    NARROWS_INPUT = 74, "it loads from the input {port}, yet cannot hold all of its values"
    AWAITED_RELATION = 72, "{waiter} waits for it"
    ASSUMED_AWAY = 70, "it is lost only to an assumption"
    IDLE_LOGIC = 66, "there is logic to change these bits, but it never does"
    DEEP_IN_REFERENCE = 60, "the reference reaches it, but here it may only be deep"
    FEW_MISSING = 60, "a few values are missing from a register that takes all others"
    IDLE_TOP_BITS = 56, "there is logic to change these bits, but it never does"
    NEVER_DRIVEN = 55, "the source gives it only this value, and nothing in the design tests it"
    CONSTANT_LATCH = 50, "it never changes"
    PEAK = 50, "it stays below {bound}"
    STUCK_BITS = 48, "some of its bits never change"
    RELATION_ASSUMED_AWAY = 45, "it is lost only to an assumption"
    SOME_VALUES = 44, "it takes only some of its values"
    NAMED_BOUND = 34, "it stays within {peak}, a bound that the source gives"
    SPARE_LABEL = 33, "{line} only lists {value} with values that do occur"
    UNUSED_CODES = 32, "these codes are not used"
    ALIGNED = 31, "only its lowest bits stay 0, as in an aligned address"
    BITS_FOLLOW = 26, "some of its bits follow others"
    PAIR = 20, "each happens, but never both at once"
    ONE_HOT = 19, "the register is one-hot"
    TRIPLE = 16, "any two of these happen together, but never all three"
    EXCLUSIVE_FLAGS = 14, "these flags exclude each other, as in a one-hot code"
    MARKS_THE_START = 12, "it only marks that the first cycle is over"
    CHANCE_RELATION = 12, "a relation between bits of several registers"
    ZERO_REGISTER = 11, "the source keeps the first word at 0, as a processor does its zero register"
    TABLE = 10, "it is a table that is never written"
    COPY = 8, "one flag is a copy or a function of the rest"
    SWITCHED_OFF = 5, "{switchers} switches this register off"
    VALUE_SWITCHED_OFF = 5, "{switchers} switches off all that assigns it"
    FORMAL_ONLY = 4, "the register is there only for the formal properties"


class LostStates(LostValues):
    kind = "state"

    def score(self, notes: Notes) -> Score:
        score, alone = self._own_score, len(self.words) == 1
        if notes.covers:
            score = Rule.COVER_WAITS.score()
        elif any(self.design.registers[word].formal_only for word in self.words):
            return Rule.FORMAL_ONLY.score()
        elif notes.switches is not None:
            return Rule.SWITCHED_OFF.score(switchers=switchers(notes.switches))
        elif notes.assumptions:
            assumed = (Rule.ASSUMED_AWAY if alone else Rule.RELATION_ASSUMED_AWAY).score()
            score = assumed._replace(points=max(score.points, assumed.points))
        if self.depth is None:
            return score
        if notes.reference_differs:
            return Rule.DEEP_IN_REFERENCE.score()
        return score.scaled(_DEEP_BUT_NAMED if self.named and alone else DEEP, MAY_BE_DEEP)

    def lines(self) -> list[Location]:
        declared = (self.design.registers[word].source for word in self.words)
        return [*self._naming_lines[:3], *filter(None, declared)]

    @cached_property
    def switches(self) -> tuple[str, ...] | None:
        if len(self.words) > 1:
            return None
        register, lost = self._register, self.values.inside
        if register.switched_off:
            return ()
        if self.named and lost and all(low == high and low in register.ruled_out for low, high in lost):
            return tuple(dict.fromkeys(name for value, _ in lost for name in register.ruled_out[value]))
        return None

    @cached_property
    def _own_score(self) -> Score:
        score = self._of_register() if len(self.words) == 1 else self._of_relation()
        if score.points >= MEDIUM and all(map(self.design.is_unread, self.words)):
            return score.scaled(0.6, "no output depends on it")
        return score

    @property
    def _register(self) -> Register:
        return self.design.registers[self.words[0]]

    @cached_property
    def _naming_lines(self) -> list[Location]:
        """Where the source assigns or tests for the lost states."""
        lines: list[Location] = []
        if len(self.words) == 1 and self.named:
            for mentions in (self._register.assigned, self._register.compared):
                lines += self._lost_among(mentions).values()
        branches = self.design.branch_lines
        lines += [branches[condition] for condition in self.awaited if condition in branches]
        return list(dict.fromkeys(lines))

    def _lost_among(self, mentions: dict[int, Location]) -> dict[int, Location]:
        return {value: line for value, line in mentions.items() if value in self.values}

    def _of_register(self) -> Score:
        register, values = self._register, self.values
        if self.switches is not None:
            rule = Rule.SWITCHED_OFF if register.switched_off else Rule.VALUE_SWITCHED_OFF
            return rule.score(switchers=switchers(self.switches))
        if self.is_constant:
            return self._of_constant()
        if self.named:
            return self._of_named_value()
        port, distance = self.design.input_behind(register)
        if port and (values.inside is None or values.inside[0][0] < 1 << len(port.bits)):
            if values.share > _SMALL_HOLE:
                return Rule.NARROWS_INPUT.score(-min(distance, 4), port=port.name)
            one = len(values.patterns) == 1 and "-" not in values.patterns[0]
            refused = "this one value" if one else "these few values"
            return Rule.REFUSES_INPUT.score(-min(distance, 4), port=port.name, values=refused)
        return self._of_unnamed_values()

    def _of_constant(self) -> Score:
        design, register, system = self.design, self._register, self.design.system
        if design.instances[design.declaration(self.words[0])] > len(self.copies):
            if self._is_zero_register():
                return Rule.ZERO_REGISTER.score()
            return (Rule.DEAD_MEMORY_WORD if register.memory else Rule.DEAD_INSTANCE).score()
        if register.memory and not register.unset:
            return Rule.TABLE.score()
        latch = (system.literal(system.words[self.words[0]][0]) >> 1) - system.circuit.first_latch
        if len(register.bits) == 1 and 0 <= latch < len(system.circuit.latches):
            following, reset = system.circuit.latches[latch]
            if following == int(not reset):
                return Rule.MARKS_THE_START.score()
        if not design.is_verilog:
            return Rule.CONSTANT_LATCH.score()
        if self._naming_lines:
            return Rule.EXPECTED_TO_CHANGE.score(line=self._naming_lines[0])
        bits = [cube[0] for cube in self.copies[0]]
        if any(map(design.is_tested, bits)) or any(map(system.has_logic_for, bits[:4])):
            return Rule.CONSTANT.score()
        return Rule.NEVER_DRIVEN.score()

    def _is_zero_register(self) -> bool:
        """Whether just the start of a memory stays 0: one word that no state can write, or a 32nd of many."""
        design, memory = self.design, self._register.memory
        words = design.words_named([memory] if memory else ())
        lost = [design.system.words_of(copy[0])[0] for copy in self.copies]
        if not words or lost[0] != words[0] or 0 in self.values:
            return False
        if len(lost) > 1:
            return set(lost).issubset(words[: len(words) // _REGISTERS_OF_A_PROCESSOR])
        return not can_be_entered(design.system, self.copies[0])

    def _is_aligned(self) -> bool:
        """Whether a few low bits are stuck at 0. If there is logic behind them, the word must be wide."""
        stuck, width = self.values.whole_bits, self.values.width
        low_bits = dict.fromkeys(range(len(self.copies[0])), "1")
        if stuck != low_bits or len(stuck) > width // 2:
            return False
        has_logic = any(self.design.system.has_logic_for(cube[0]) for cube in self.copies[0][:4])
        return not has_logic or (width >= _NARROWEST_ADDRESS and len(stuck) <= 2)

    def _of_named_value(self) -> Score:
        register = self._register
        tested, assigned = self._lost_among(register.compared), self._lost_among(register.assigned)
        live_lines = {line for value, line in register.compared.items() if value not in tested}
        is_spare = not assigned and tested.keys().isdisjoint(register.value_names)
        if tested and is_spare and live_lines.issuperset(tested.values()):
            value, line = next(iter(tested.items()))
            return Rule.SPARE_LABEL.score(line=line, value=value_text(register, value))
        if tested or assigned:
            rule = Rule.TESTED if not assigned else Rule.ASSIGNED_AND_TESTED if tested else Rule.ASSIGNED
            value, line = next(iter((assigned or tested).items()))
            return rule.score(line=line, value=value_text(register, value))
        if self._naming_lines:
            return Rule.BRANCH_WAITS.score(line=self._naming_lines[0])
        return (
            Rule.NAMED if any(value in self.values for value in register.value_names) else Rule.AWAITED
        ).score()

    def _of_unnamed_values(self) -> Score:
        values, named = self.values, named_values(self._register)
        if self.sampled:
            return Rule.BITS_FOLLOW.score()
        if self.leaves_one_hot or (values.width > 2 and has_one_hot_codes(self._register)):
            return Rule.ONE_HOT.score()
        if values.others is not None and all(value in named for value in values.others):
            return Rule.UNUSED_CODES.score()
        if self._is_aligned():
            return Rule.ALIGNED.score()
        peak = values.peak
        if peak is not None and self._is_given_bound(peak):
            return Rule.NAMED_BOUND.score(peak=peak)
        stuck = [cube[0] for cube in self.copies[0] if len(cube) == 1]
        if len(stuck) == len(self.copies[0]) and any(map(self.design.system.has_logic_for, stuck[:4])):
            return (Rule.IDLE_LOGIC if peak is None else Rule.IDLE_TOP_BITS).score()
        if peak is not None:
            return Rule.PEAK.score(bound=peak + 1)
        if values.share <= _SMALL_HOLE:
            return Rule.FEW_MISSING.score()
        if len(values.whole_bits) == len(values.patterns):
            return Rule.STUCK_BITS.score()
        return Rule.SOME_VALUES.score()

    def _is_given_bound(self, peak: int) -> bool:
        """A counter may take one more step as its limit is seen, or stop just short of it."""
        register = self._register
        near_a_bound = any(abs(bound - peak) <= 1 for bound in register.bounds)
        return near_a_bound or peak in named_values(register) or (peak > 2 and peak - 1 in register.compared)

    def _of_relation(self) -> Score:
        registers = [self.design.registers[word] for word in self.words]
        cubes = self.copies[0]
        if self.named:
            lines = self._naming_lines
            return Rule.AWAITED_RELATION.score(waiter=f"the branch at {lines[0]}" if lines else "the source")
        if self.exclusive:
            return Rule.EXCLUSIVE_FLAGS.score()
        if self.sampled:
            return Rule.CHANCE_RELATION.score(-min(len(registers), 8) / 2)
        if all(len(register.bits) == 1 for register in registers) and len(cubes) * 2 == 1 << len(registers):
            return Rule.COPY.score()
        # A lone missing combination is more of a surprise than a register that follows another.
        loneliness = 1 / len(cubes)
        # Registers of different instances have less reason to be free of each other's resets and handshakes.
        apart = len({register.name.rpartition(".")[0] for register in registers}) - 1
        if len(registers) == 2:
            return Rule.PAIR.score(10 * loneliness - 6 * apart)
        return Rule.TRIPLE.score(8 * loneliness - 4 * apart)


class Finder(ValueFinder):
    """The engine's schedule looks for lost states, and every hunt is built around that."""

    kind = LostStates

    @cached_property
    def words(self) -> Sequence[int]:
        return range(len(self.design.registers))
