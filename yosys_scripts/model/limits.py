"""The largest design that is accepted. Past it, the front end refuses at once and names the way out."""

from __future__ import annotations

from collections.abc import Collection

from yosys_scripts.design import DesignError
from yosys_scripts.model.graph import Graph
from yosys_scripts.reading.rtlil import Cell, Module
from yosys_scripts.reading.sources import Sources

MEMORY_BITS = 2**20
NODES = 20_000_000
"""Nets and multiplexers in the graph. Each takes about 250 bytes by the time that the AIGER is written."""
RESET_CYCLES = 1000
_QUADRATIC = ("$mul", "$div", "$mod", "$pow")


def check_size(module: Module, sources: Sources, boxed: Collection[str]) -> None:
    sizes = {
        name: memory.width * memory.size for name, memory in module.memories.items() if name not in boxed
    }
    if not sizes:
        return
    for name, memory in module.memories.items():
        if name in sizes and memory.offset < 0:
            raise DesignError(
                f"{sources.place(memory.attributes.get('src', ''))}the memory {name[1:]} has negative "
                f"indices; start them at 0 or above, or leave it out with --black-box {name[1:]}"
            )
    if sum(sizes.values()) > MEMORY_BITS:
        largest = max(sizes, key=sizes.__getitem__)
        raise DesignError(
            f"{sources.place(module.memories[largest].attributes.get('src', ''))}the memory {largest[1:]} "
            f"has {sizes[largest]:,} bits, and all memories together may have {MEMORY_BITS:,}; "
            f"make it smaller with -P, or leave it out with --black-box {largest[1:]}"
        )


def check_operator(cell: Cell, sources: Sources) -> None:
    if cell.kind in _QUADRATIC and 8 * len(cell.ports["Y"]) * len(cell.ports["B"]) > NODES:
        raise too_much_logic(sources, cell.source)


def check_logic(graph: Graph, sources: Sources, source: str) -> None:
    if len(graph.nodes) > NODES:
        raise too_much_logic(sources, source)


def too_much_logic(sources: Sources, source: str) -> DesignError:
    return DesignError(
        f"{sources.place(source)}the design needs more than {NODES:,} nets and gates; "
        "make it smaller with -P or --top, or leave a module out with --black-box"
    )
