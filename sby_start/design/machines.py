"""The state machines that the source has. This only says what to draw, and no proof rests on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from sby_start.design.model import DesignModel, named_values
from start_engine.reach.moves import Move, values_allowing
from yosys_scripts.symbols import Register
from yosys_scripts.verilog import base_name, parse_number

MOST_STATES = 40
_WIDEST = 64


def may_be_machine(register: Register) -> bool:
    """Whether the source tests a register for a few constants, and gives it such or has names for them."""
    if register.memory or register.formal_only or len(register.bits) > _WIDEST:
        return False
    if len(named_values(register)) > MOST_STATES or not register.compared:
        return False
    if len(register.value_names) > 1:
        return True
    return len(register.bits) > 1 and len(register.compared) > 1 and len(register.assigned) > 1


def has_one_hot_codes(register: Register) -> bool:
    """Whether the source gives each state a bit of its own, but for one that may be 0."""
    codes = [value for value in named_values(register) if value]
    return len(codes) > 2 and all(value.bit_count() == 1 for value in codes)


def written_moves(design: DesignModel, word: int, states: list[int]) -> dict[Move, list[int]]:
    """The changes of state that the source has, each with the arms that make it.

    An arm that may run in every state, as that of a reset does, makes none.
    """
    register, arms = design.registers[word], design.symbols.branches
    targets = list(_targets(design, register))
    around = list({outer for arm, _ in targets for outer in design.arms_around(arm)})
    conditions = [design.literal(arms[arm].taken) for arm in around]
    allowing = values_allowing(design.system, design.system.words[word], states, conditions)
    origins = dict(zip(around, allowing, strict=True))
    moves = defaultdict(list)
    for arm, target in targets:
        # An arm whose condition is constant runs in no state, so it is placed by the arms around it.
        chain = [outer for outer in design.arms_around(arm) if origins[outer]]
        skipped = design.arms_around(arm)[: -len(chain)]
        if not chain or len(origins[chain[0]]) == len(states) or any(arms[each].default for each in skipped):
            continue
        for origin in origins[chain[0]]:
            if origin != target and target in states:
                moves[origin, target].append(arm)
    return dict(moves)


def _targets(design: DesignModel, register: Register) -> Iterator[tuple[int, int]]:
    """Arms with a constant that they give the register, or the variable that holds its next value."""
    arms, steering = design.symbols.branches, design.arms_steering(register)
    by_name = {name: value for value, name in register.value_names.items()}
    others = {base_name(each.name) for each in design.words} - {base_name(register.name)}
    for arm in steering:
        for target, text in arms[arm].assignments:
            value = None if target in others else by_name.get(text.rpartition("::")[2])
            if value is None and target == base_name(register.name):
                value = parse_number(text)
            if value is not None:
                yield arm, value
