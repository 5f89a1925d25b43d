"""The largest design that is accepted. Past it, the front end refuses at once and names the way out."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from yosys_scripts.design import DesignError

MEMORY_BITS = 2**20
NODES = 20_000_000
"""Nets and multiplexers before any folding."""
RESET_CYCLES = 1000
TOGGLED_BITS = 2048
"""A wider signal gets no probes for coverage. Verilator stops at 256 unless it is told otherwise."""
COVERED_ROUNDS = 50_000
"""Of all loops that are unrolled for coverage. In later ones, fewer arms are decided."""


def check_memories(sizes: Mapping[str, int], place: Callable[[str], str]) -> None:
    """`sizes` has the bits of each memory, and `place` gives the `file:line: ` of one."""
    if sum(sizes.values()) > MEMORY_BITS:
        largest = max(sizes, key=sizes.__getitem__)
        raise DesignError(
            f"{place(largest)}the memory {largest} has {sizes[largest]:,} bits, and all memories together "
            f"may have {MEMORY_BITS:,}; make it smaller with -P, or leave it out with --black-box {largest}"
        )


def check_nodes(count: int, place: Callable[[], str]) -> None:
    if count > NODES:
        raise DesignError(
            f"{place()}the design needs more than {NODES:,} nets and gates; "
            "make it smaller with -P or --top, or leave a module out with --black-box"
        )
