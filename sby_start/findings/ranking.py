"""How much a loss looks like a bug, and why.

A loss is the more suspicious, the more the source itself expects the state. A value that the RTL
tests for or assigns comes first. A set of values that it merely has no use for comes last.
"""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import NamedTuple

from sby_start.findings.losses import Loss, kind_of
from sby_start.findings.notes import Notes
from sby_start.findings.wording import value_text
from sby_start.pipeline.subject import Subject, named_values
from sby_start.report.records import Priority
from yosys_scripts.symbols import Location, Port, Register

_HIGH, _MEDIUM = 65, 35
_SMALL_HOLE = 1 / 16


class Score(NamedTuple):
    points: float
    reason: str

    @property
    def priority(self) -> Priority:
        return "high" if self.points >= _HIGH else "medium" if self.points >= _MEDIUM else "low"


class Ranker:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._kinds = Counter(kind_of(subject, word) for word in range(len(subject.registers)))
        self._branches = {subject.literal(b.taken): b.source for b in reversed(subject.symbols.branches)}
        self._scores: dict[Loss, Score] = {}

    def score(self, loss: Loss, notes: Notes) -> Score:
        if loss not in self._scores:
            self._scores[loss] = self._of_register(loss) if len(loss.words) == 1 else self._of_relation(loss)
        score = self._scores[loss]
        if score.points >= _MEDIUM and self._unread.issuperset(loss.words):
            score = Score(score.points * 0.6, f"{score.reason}; no output depends on it")
        if not notes.covers and any(self._subject.registers[word].formal_only for word in loss.words):
            return Score(4, "the register is there only for the formal properties")
        if notes.covers:
            score = Score(99, "a cover statement waits for it")
        elif notes.assumptions:
            score = Score(
                max(score.points, 70 if len(loss.words) == 1 else 45), "it is lost only to an assumption"
            )
        if loss.depth is not None and notes.reference_reaches:
            return Score(60, "the reference reaches it, but here it may only be deep")
        if loss.depth is not None:
            return Score(
                score.points * (0.4 if loss.named and len(loss.words) == 1 else 0.15),
                f"{score.reason}; it may only be deep",
            )
        return score

    @cached_property
    def _unread(self) -> frozenset[int]:
        """The words that only a waveform viewer would miss. In a design without outputs, none."""
        subject, system = self._subject, self._subject.system
        if not subject.symbols.outputs:
            return frozenset()
        cone = subject.seen_at_outputs
        nodes = ({system.literal(bit) >> 1 for bit in word} for word in system.words)
        return frozenset(index for index, own in enumerate(nodes) if cone.isdisjoint(own) and 0 not in own)

    def naming_lines(self, loss: Loss) -> list[Location]:
        """Where the source assigns or tests for the lost states."""
        lines = [self._branches[condition] for condition in loss.awaited if condition in self._branches]
        if len(loss.words) == 1 and loss.named:
            register = self._subject.registers[loss.words[0]]
            mentions = (*register.assigned.items(), *register.compared.items())
            lines = [line for value, line in mentions if value in loss.values] + lines
        return list(dict.fromkeys(lines))

    def _of_register(self, loss: Loss) -> Score:
        register, values = self._subject.registers[loss.words[0]], loss.values
        if register.switched_off:
            return Score(5, "a parameter or a tie switches this register off")
        if len(values.whole_bits) == values.width:
            return self._of_constant(loss, register)
        if loss.named:
            return self._of_named_value(loss, register)
        port, distance = self._input_behind(register)
        if port and (values.inside is None or values.inside[0][0] < 1 << len(port.bits)):
            loads = f"it loads from the input {port.name}"
            if values.share > _SMALL_HOLE:
                return Score(74 - min(distance, 4), f"{loads}, yet cannot hold all of its values")
            one = len(values.patterns) == 1 and "-" not in values.patterns[0]
            return Score(
                96 - min(distance, 4),
                f"{loads}, yet refuses {'this one value' if one else 'these few values'}",
            )
        return self._of_unnamed_values(loss, register)

    def _of_constant(self, loss: Loss, register: Register) -> Score:
        system = self._subject.system
        siblings = self._kinds[kind_of(self._subject, loss.words[0])] - len(loss.copies)
        if siblings:
            others = "other words of the memory" if register.memory else "its twins in other instances"
            return Score(88 if register.memory else 84, f"it never changes, though {others} do")
        if register.memory and not register.unset:
            return Score(10, "it is a table that is never written")
        latch = (system.literal(system.words[loss.words[0]][0]) >> 1) - system.circuit.first_latch
        if len(register.bits) == 1 and 0 <= latch < len(system.circuit.latches):
            following, reset = system.circuit.latches[latch]
            if following == int(not reset):
                return Score(12, "it only marks that the first cycle is over")
        if not self._subject.is_verilog:
            return Score(50, "it never changes")
        if lines := self.naming_lines(loss):
            return Score(82, f"it never changes, though {lines[0]} expects it to")
        return Score(76, "it never changes")

    def _of_named_value(self, loss: Loss, register: Register) -> Score:
        def lost(mentions: dict[int, Location]) -> list[tuple[int, Location]]:
            return [(value, line) for value, line in mentions.items() if value in loss.values]

        tested, assigned = lost(register.compared), lost(register.assigned)
        if assigned:
            value, line = assigned[0]
            return Score(
                92 if tested else 86,
                f"{line} assigns {value_text(register, value)}, but that never takes effect",
            )
        if tested:
            value, line = tested[0]
            return Score(90, f"{line} tests for {value_text(register, value)}, which it never holds")
        if lines := self.naming_lines(loss):
            return Score(78, f"the branch at {lines[0]} waits for it")
        return Score(80, "the source gives this value a name")

    def _of_unnamed_values(self, loss: Loss, register: Register) -> Score:
        values, named = loss.values, named_values(register)
        left = values.others
        if loss.sampled:
            return Score(26, "some of its bits follow others")
        if values.width > 2 and values.leaves_one_hot:
            return Score(20, "the register is one-hot")
        if left is not None and all(value in named or value in values for value in left):
            return Score(36, "these codes are not used")
        from_zero = values.outside and len(values.outside) == 1 and values.outside[0][0] == 0
        peak = values.outside[0][1] if values.outside and from_zero else None
        if peak in named:
            return Score(46, f"it counts up to {peak}, a bound that the source gives")
        stuck = [cube[0] for cube in loss.copies[0] if len(cube) == 1]
        if len(stuck) == len(loss.copies[0]) and any(map(self._subject.system.has_logic_for, stuck[:4])):
            return Score(66 if peak is None else 56, "there is logic to change these bits, but it never does")
        if peak is not None:
            return Score(50, f"it never gets past {peak}")
        if values.share <= _SMALL_HOLE:
            return Score(60, "a few values are missing from a register that takes all others")
        if len(values.whole_bits) == len(values.patterns):
            return Score(48, "some of its bits never change")
        return Score(44, "it takes only some of its values")

    def _of_relation(self, loss: Loss) -> Score:
        registers = [self._subject.registers[word] for word in loss.words]
        cubes = loss.copies[0]
        if loss.named:
            lines = self.naming_lines(loss)
            return Score(72, f"the branch at {lines[0]} waits for it" if lines else "the source waits for it")
        if loss.exclusive:
            return Score(14, "these flags exclude each other, as in a one-hot code")
        if loss.sampled:
            return Score(
                12 - min(len(loss.words), 8) / 2,
                "a relation between bits of several registers",
            )
        if all(len(register.bits) == 1 for register in registers) and len(cubes) * 2 == 1 << len(registers):
            return Score(8, "one flag is a copy or a function of the rest")
        # A lone missing combination is more of a surprise than a register that follows another.
        loneliness = 1 / len(cubes)
        # Registers of different instances have less reason to be free of each other's resets and handshakes.
        apart = len({register.name.rpartition(".")[0] for register in registers}) - 1
        if len(registers) == 2:
            return Score(24 + 10 * loneliness - 6 * apart, "each happens, but never both at once")
        return Score(16 + 8 * loneliness - 4 * apart, "any two of these happen together, but never all three")

    def _input_behind(self, register: Register) -> tuple[Port | None, int]:
        """An input port that is copied into the register, and through how many other registers."""
        subject = self._subject
        ports = {port.name: port for port in subject.symbols.inputs if None not in port.inputs}
        queue, seen = [(register, 0)], {register.name}
        for current, distance in queue:
            if name := next((name for name in current.loads if name in ports), None):
                return ports[name], distance
            for word in subject.words_named(name for name in current.loads if name not in seen):
                queue.append((subject.registers[word], distance + 1))
            seen.update(current.loads)
        return None, 0
