"""What the name that Verilator gives a module tells of its parameters: `fifo__D10` has DEPTH = 16."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from yosys_scripts.sites import Instance, Parameter

_SETTING = re.compile(r"([A-Z]+)([0-9a-f]+|z\d+)")
"""A number is in hexadecimal. Any other value gets a serial number."""


def disagreement(name: str, instance: Instance) -> str | None:
    """How an instance's parameters differ from those that the name shows. A long name shows none."""
    suffix = name.removeprefix(instance.module).removeprefix("__")
    settings = [_SETTING.fullmatch(each) for each in suffix.split("_") if suffix]
    if not all(settings):
        return None
    shown = {setting[1]: setting[2] for setting in settings if setting}
    for letters, parameter in _abbreviated(instance):
        digits = shown.get(letters)
        theirs = parameter.default if digits is None else None if digits[0] == "z" else int(digits, 16)
        ours, modulus = parameter.value, 1 << min(parameter.bits, 32)
        if ours is not None and theirs is not None and (ours - theirs) % modulus:
            return f"{parameter.name} was {theirs} in the simulation, and is {ours} here"
    return None


def _abbreviated(instance: Instance) -> Iterator[tuple[str, Parameter]]:
    """Each goes by its first letter, and by more if an earlier one has that."""
    used: Counter[str] = Counter()
    for parameter in instance.parameters:
        initial = "T" if parameter.is_type else parameter.name[0].upper()
        initial = initial if "A" <= initial <= "Z" else "Z"
        letters, index = initial, used[initial]
        while index:
            letters, index = letters + chr(ord("A") + index % 25), index // 26
        used[initial] += 1
        yield letters, parameter
