"""Put the sites of a design together."""

from __future__ import annotations

from dataclasses import replace

from yosys_scripts.coverage.conditions import Conditions
from yosys_scripts.coverage.copies import Copies
from yosys_scripts.coverage.instances import Instances
from yosys_scripts.coverage.moments import Moments
from yosys_scripts.coverage.nets import Nets, Probing
from yosys_scripts.coverage.parts import Part
from yosys_scripts.coverage.walk import Walk
from yosys_scripts.coverage.zeros import two_state_zeros
from yosys_scripts.design import DesignError
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.environment import Environment
from yosys_scripts.model.netlist import Netlist
from yosys_scripts.reading.readers import Reading
from yosys_scripts.sites import Site, Sites
from yosys_scripts.source.unit import Unit

_LONGEST_CONDITION = 70


class SiteFinder:
    def __init__(self, reading: Reading, netlist: Netlist, environment: Environment, aig: Aig, probe: Probing) -> None:
        design = reading.survey.design
        if design.top is None or reading.recipe.reshaped or reading.recipe.lowered:
            raise DesignError(
                f"{reading.unit.first_file()}--coverage needs the design as it is written, and the script "
                "changes it; leave only the commands that read it and name its top"
            )
        instances, moments = Instances(design, reading.recipe.black_boxes), Moments(netlist, environment)
        nets, parts = Nets(netlist, reading.survey), Walk(design, instances).run()
        choices = list(dict.fromkeys(part.choice for part in parts if part.choice))
        copies = Copies(netlist, aig, instances, choices, reading.slang)
        conditions = Conditions(netlist.graph, copies, moments, nets)
        self._sites = Sites(
            tuple(instances.listed),
            tuple(_site(part, conditions, netlist.unit, probe) for part in parts),
            tuple(nets.describe(instances, moments.at_any_time, probe)),
        )
        self._zeros = two_state_zeros(netlist, reading, nets) - set(environment.shown)

    def sites(self, inputs: list[int]) -> Sites:
        """`inputs` has the leaf behind each of the model's."""
        return replace(self._sites, zeros=tuple(index for index, leaf in enumerate(inputs) if leaf in self._zeros))


def _site(part: Part, conditions: Conditions, unit: Unit, probe: Probing) -> Site:
    may, does = probe([conditions.may(part), conditions.does(part)])
    (start, is_exact), (end, _) = unit.position(part.place.start), unit.position(part.place.end - 1)
    text = part.condition
    return Site(
        part.instance,
        part.form,
        unit.origin(part.place.start).file.shown,
        start,
        end,
        may,
        does,
        text if len(text) <= _LONGEST_CONDITION else text[: _LONGEST_CONDITION - 3] + "...",
        "" if part.visits else part.ruled_out,
        conditions.doubt(part),
        is_exact,
    )
