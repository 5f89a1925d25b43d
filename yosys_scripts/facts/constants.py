"""What is constant in a design: its parameters, and the arms that they switch off."""

from __future__ import annotations

import re

from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.model.netlist import Arm, Netlist
from yosys_scripts.reading.readers import Reading
from yosys_scripts.reading.rtlil import WILDCARD, Cell, Signal

_PROCESS_RESULT = re.compile(r"\$\d+\\")
_LOGIC = ("$logic_and", "$logic_or", "$and", "$or", "$mux")


class Constants:
    def __init__(self, reading: Reading, netlist: Netlist, aig: Aig) -> None:
        self._netlist = netlist
        self._aig = aig
        self._drivers = {net: cell for cell in netlist.operators for net in cell.ports["Y"]}
        self._configured: dict[int, bool] = {FALSE: True, TRUE: True}
        self._configured_cells: dict[int, bool] = {}
        self.values = reading.survey.declarations.constants | netlist.module.parameters()
        """Parameters and enum members, by path."""
        self.dead_arms = self._find_dead_arms()
        """The `id` of each arm that a parameter or a tie switches off."""

    def configured(self, net: int) -> bool:
        """Whether a net is constant by the doing of parameters and ties.

        One that a mistake could have made so is not: `count == 16` of a 4-bit count, the top of a shift
        that cannot go so far, or an enable that every arm sets to 0.
        """
        if net not in self._configured:
            self._configured[net] = False
            self._configured[net] = self._aig.peek(net) in (FALSE, TRUE) and self._from_configuration(net)
        return self._configured[net]

    def _is_constant(self, signal: Signal) -> bool:
        return all(self._aig.peek(bit) in (FALSE, TRUE) for bit in signal)

    def _from_configuration(self, net: int) -> bool:
        module, cell, node = self._netlist.module, self._drivers.get(net), self._netlist.graph.nodes[net >> 1]
        if cell is None:
            connected = module.is_net(net) and not _PROCESS_RESULT.search(module.wire_of(net).name)
            return connected and isinstance(node, int) and self.configured(node)
        if id(cell) not in self._configured_cells:
            self._configured_cells[id(cell)] = self._has_configured_operands(cell)
        return self._configured_cells[id(cell)]

    def _has_configured_operands(self, cell: Cell) -> bool:
        operands = [cell.ports[port] for port in ("S" if cell.kind == "$mux" else "AB") if port in cell.ports]
        constant = [operand for operand in operands if self._is_constant(operand)]
        enough = len(constant) == len(operands) or (bool(constant) and cell.kind in _LOGIC)
        return enough and all(self.configured(bit) for operand in constant for bit in operand)

    def _find_dead_arms(self) -> set[int]:
        dead: set[int] = set()
        decided: set[int] = set()
        for arm in self._netlist.arms:
            if id(arm.parent) in dead or id(arm.switch) in decided:
                dead.add(id(arm))
            elif self._aig.fold(arm.matches) <= TRUE and self._is_decided(arm):
                if self._aig.fold(arm.matches) == TRUE:
                    decided.add(id(arm.switch))
                else:
                    dead.add(id(arm))
        return dead

    def _is_decided(self, arm: Arm) -> bool:
        bits = [bit for signal in (arm.switch.selector, *arm.case.labels) for bit in signal if bit > WILDCARD]
        self._aig.word(bits)
        return all(map(self.configured, bits))
