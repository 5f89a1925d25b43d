"""Everything that the symbols say of the source, beyond the ports and the properties."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

from yosys_scripts.facts import misfits
from yosys_scripts.facts.arms import ArmText
from yosys_scripts.facts.branches import BranchFinder
from yosys_scripts.facts.constants import Constants
from yosys_scripts.facts.formal import formal_only
from yosys_scripts.facts.guards import describe_guards
from yosys_scripts.facts.influence import Influence
from yosys_scripts.facts.live import LiveCode
from yosys_scripts.facts.narrow_copies import narrow_copies
from yosys_scripts.facts.needed import Needed
from yosys_scripts.facts.overflows import OverflowFinder
from yosys_scripts.facts.switched_off import find_switched_off
from yosys_scripts.facts.values import ValueFinder
from yosys_scripts.facts.ways import WayFinder, when_it_runs
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import Word
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Netlist
from yosys_scripts.reading.readers import Reading
from yosys_scripts.symbols import Branch, Guard, Overflow, Probe, Register
from yosys_scripts.verilog import hierarchical_name


class Facts(NamedTuple):
    registers: tuple[Register, ...]
    branches: tuple[Branch, ...]
    guards: tuple[Guard, ...]
    overflows: tuple[Overflow, ...]


def gather_facts(
    reading: Reading,
    netlist: Netlist,
    aig: Aig,
    variables: list[Variable],
    observed: Collection[int],
    probe_word: Callable[[Word], tuple[Probe, ...]],
) -> Facts:
    """`observed` holds the leaves that the ports and checks depend on."""

    def probe(literal: int) -> Probe:
        return probe_word([literal])[0]

    design, text, needed = reading.survey.design, ArmText(netlist.unit), Needed(netlist)
    code, constants = LiveCode(design), Constants(reading, netlist, aig)
    ways = WayFinder(netlist, aig, constants).find(text, needed)
    probe_word([])  # which follows the latches that the ways have come upon
    influence = Influence(netlist, aig, variables)
    values = ValueFinder(netlist, aig, variables, text, constants).find()
    branches = BranchFinder(netlist, aig, code, variables, influence)
    off = find_switched_off(netlist, aig, variables, constants, influence, observed) - branches.disabled
    formal = formal_only(variables, design) if "FORMAL" in reading.recipe.defines else set()
    unset = netlist.held.keys() - netlist.initial.keys()
    registers = []
    for variable in variables:
        found, path = values[variable.name], hierarchical_name(variable.name, netlist.unit.escaped_names)
        ruled_out = {}
        for value, name in list(found.names.items()):  # the source expects it only with other parameters
            if name in branches.blame.ruled_out_values and value not in found.assigned:
                ruled_out[value] = branches.blame.ruled_out_values[name]
                del found.names[value]
                found.compared.pop(value, None)
        register = Register(
            variable.name,
            probe_word(variable.nets),
            variable.labels,
            variable.source,
            variable.memory,
            dict(sorted(found.names.items())),
            dict(sorted(found.compared.items())),
            dict(sorted(found.assigned.items())),
            tuple(found.loads),
            path="" if path == variable.name else path,
            wire=variable.wire,
            formal_only=variable.name in formal,
            switched_off=variable.name in off,
            spellings={value: text for value, text in found.spellings.items() if value not in found.names},
            bounds=tuple(sorted(found.bounds)),
            ruled_out=ruled_out,
            unset=not unset.isdisjoint(variable.nets),
        )
        registers.append(register)
    names = {variable.name for variable in variables}
    from_outside = {register.name for register in registers if not names.issuperset(register.loads)}
    cut, finder = misfits.constant_misfits(code), OverflowFinder(netlist, aig, variables, influence)
    runs = when_it_runs(netlist, ways)
    overflows = [
        *finder.constants(cut, runs),
        *finder.copies(narrow_copies(code, netlist), runs),
        *finder.ports(misfits.narrow_nets(design)),
        *finder.indices(needed, from_outside),
        *finder.counts(text),
    ]
    return Facts(
        tuple(registers),
        tuple(branches.describe(ways, cut, off, probe)),
        tuple(describe_guards(netlist, aig, text, influence, probe)),
        tuple(finder.probed(overflows, probe)),
    )
