"""Output ports, described as registers are, so that their values can be put in the same words."""

from __future__ import annotations

from yosys_scripts.symbols import Register, Symbols


def output_words(symbols: Symbols) -> tuple[Register, ...]:
    return tuple(
        Register(port.name, port.bits, path=port.path, wire=(port.name, len(port.bits), 0))
        for port in symbols.outputs
    )


def words_by_name(symbols: Symbols) -> dict[str, Register]:
    """Outputs and registers. An `output reg` is known as the register."""
    return {word.name: word for word in (*output_words(symbols), *symbols.registers)}
