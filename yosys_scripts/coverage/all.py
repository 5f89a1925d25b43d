"""Put the sites of a design together."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from yosys_scripts.coverage.conditions import Conditions
from yosys_scripts.coverage.copies import Copies
from yosys_scripts.coverage.instances import Instances
from yosys_scripts.coverage.moments import Moments
from yosys_scripts.coverage.nets import Nets, Signal
from yosys_scripts.coverage.parts import Part
from yosys_scripts.coverage.unread import Dependents, Unread
from yosys_scripts.coverage.walk import Walk
from yosys_scripts.coverage.zeros import two_state_zeros
from yosys_scripts.design import Design, DesignError
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.environment import Environment
from yosys_scripts.model.graph import FALSE, TRUE, Word
from yosys_scripts.model.netlist import Netlist
from yosys_scripts.reading.readers import Reading
from yosys_scripts.sites import Net, Site, Sites

_LONGEST_CONDITION = 70
_UNREAD = "it depends on code that Verilator and the model do not share, under `ifdef` or `translate_off`"


class SiteFinder:
    def __init__(
        self,
        settings: Design,
        reading: Reading,
        netlist: Netlist,
        environment: Environment,
        aig: Aig,
        probe: Callable[[Word], tuple[int, ...]],
    ) -> None:
        design = reading.survey.design
        if design.top is None or reading.recipe.reshaped or reading.recipe.lowered:
            raise DesignError(
                f"{reading.unit.first_file()}--coverage needs the design as it is written, and the script "
                "changes it; leave only the commands that read it and name its top"
            )
        self._unit, self._probe = netlist.unit, probe
        self._instances = instances = Instances(design, reading.recipe.black_boxes)
        nets, unread = Nets(netlist, reading.survey), Unread(settings, reading)
        signals, parts = list(nets.signals()), Walk(design, instances).run()
        unknown = (each for each in signals if unread.assigns(each.source.file, each.symbol.name))
        unsure = [net for signal in unknown for net in signal.nets]
        self._unsure, self._moments = Dependents(netlist, unsure), Moments(netlist, environment, unsure)
        choices = list(dict.fromkeys(part.choice for part in parts if part.choice))
        copies = Copies(netlist, aig, instances, choices, reading.slang)
        self._conditions = Conditions(netlist.graph, copies, self._moments, nets)
        self._sites = Sites(
            tuple(instances.listed), tuple(map(self._site, parts)), tuple(map(self._net, signals))
        )
        self._zeros = two_state_zeros(netlist, reading, signals, unread.words) - set(environment.shown)

    def sites(self, inputs: Word) -> Sites:
        """`inputs` has the leaf behind each of the model's."""
        return replace(
            self._sites, zeros=tuple(index for index, leaf in enumerate(inputs) if leaf in self._zeros)
        )

    def _site(self, part: Part) -> Site:
        unit, conditions, text = self._unit, self._conditions, part.condition
        may, does, doubt = conditions.may(part), conditions.does(part), conditions.doubt(part)
        if may in self._unsure or does in self._unsure:
            may, does, doubt = TRUE, FALSE, _UNREAD
        (start, has_columns), (end, _) = unit.position(part.place.start), unit.position(part.place.end - 1)
        return Site(
            part.instance,
            part.form,
            unit.origin(part.place.start).file.shown,
            start,
            end,
            self._probe([may])[0],
            self._probe([does])[0],
            text if len(text) <= _LONGEST_CONDITION else text[: _LONGEST_CONDITION - 3] + "...",
            "" if part.visits else part.ruled_out,
            doubt,
            has_columns,
        )

    def _net(self, signal: Signal) -> Net:
        instance = self._instances.around(signal.scope)
        net = Net(
            instance, (signal.scope + signal.symbol.name).removeprefix(f"{instance}."), signal.source.line
        )
        if any(bit in self._unsure for bit in signal.nets):
            return replace(net, doubt=_UNREAD)
        return replace(
            net,
            bits=signal.selects,
            may=self._probe(list(map(self._moments.at_any_time, signal.nets))),
            does=self._probe(list(map(self._moments.settled, signal.nets))),
            renumbered=signal.renumbered,
        )
