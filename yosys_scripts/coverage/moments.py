"""The logic at the moments that lie between the model's steps. A simulator's counters see those too."""

from __future__ import annotations

from collections import defaultdict

from yosys_scripts.model.environment import Environment, ports_of
from yosys_scripts.model.graph import FALSE, TRUE, Substitution, Word
from yosys_scripts.model.netlist import Netlist


class Moments:
    """Free inputs choose the moment. With all of them at 0, each view is the settled step."""

    def __init__(self, netlist: Netlist, environment: Environment, kept: Word) -> None:
        """The views still read the `kept` nets, so that it can be told what depends on those."""
        self._netlist = netlist
        self._environment = environment
        self._graph = graph = netlist.graph
        self._ports = {net for wire in ports_of(netlist, "input") for net in wire.bits}
        unchanged, moving = {net: net for net in kept}, self._moving()
        lagging = unchanged | self._lagging(moving)
        self.at_an_edge = Substitution(graph, lagging).apply
        """An asynchronous reset or a derived clock may not have reached its registers yet."""
        self.at_any_time = Substitution(graph, lagging | self._at_time_zero()).apply
        """Also at time zero, before the testbench has asserted reset or driven the inputs."""
        stored = {net: net for store in netlist.stores for net in store.nets} if moving else {}
        self.as_sampled = Substitution(graph, unchanged | stored | moving).apply
        """What a clocked block sees. Only a clock that it reads as data is in doubt."""
        clocking = environment.clocking
        self._clocks = {self._source(clock): clock for clock in clocking.early if clock is not None}

    def ticks(self, clock: int) -> tuple[int, int]:
        """Whether a clock may tick in a step, and whether it does so as the step ends."""
        clocking, known = self._environment.clocking, self._clocks.get(self._source(clock))
        if known is None:
            return TRUE, FALSE
        late = clocking.late[known][0] if known in clocking.late else FALSE
        return self._graph.either(clocking.early[known], late), clocking.early[known]

    def settled(self, net: int) -> int:
        """With one step a cycle, the clock has no one value. Any test of two cycles gives it both edges."""
        source = self._source(net) & ~1
        is_clock = not self._environment.clocking.multiclock and source in self._environment.shown
        return self._netlist.first_step if is_clock and source in self._ports else net

    def _source(self, literal: int) -> int:
        """The literal that a net is another name for."""
        while isinstance(node := self._graph.nodes[literal >> 1], int):
            literal = node ^ (literal & 1)
        return literal

    def _moving(self) -> dict[int, int]:
        """Clocks have either level as a step ends. So has what is assigned with `=` where one is made."""
        netlist, graph, clocking = self._netlist, self._graph, self._environment.clocking
        after = dict(clocking.next_levels)
        behind = set(graph.support(filter(None, clocking.early))) if clocking.multiclock else set()
        flops = [store for store in netlist.stores if store.writes] if behind else []
        blocks = {store.source for store in flops if not behind.isdisjoint(store.held)}
        for store in (store for store in flops if store.source in blocks and netlist.is_blocking(store)):
            after |= {
                net: netlist.states[held].next for net, held in zip(store.nets, store.held, strict=True)
            }
        return {net: graph.mux(graph.leaf(), value, net) for net, value in after.items()}

    def _lagging(self, moving: dict[int, int]) -> dict[int, int]:
        graph, clocking = self._graph, self._environment.clocking
        lags: defaultdict[object, int] = defaultdict(graph.leaf)
        replacements = dict(moving)
        for store in (store for store in self._netlist.stores if store.writes):
            late = [
                self._source(write.clock)
                for write in store.writes
                if write.clock in clocking.late and write.clock
            ]
            resets = [self._source(override.enables[0]) for override in store.overrides if override.enables]
            if late or resets:
                lag = lags[(*late, *resets)]
                replacements |= {
                    net: graph.mux(lag, held, moving.get(net, net))
                    for net, held in zip(store.nets, store.held, strict=True)
                }
        return replacements

    def _at_time_zero(self) -> dict[int, int]:
        """A reset may have either level then. An input that is tied or assumed of may still be 0."""
        netlist, environment, graph = self._netlist, self._environment, self._graph
        resets = {reset.name for reset in environment.resets}
        assumes = any(check.flavor == "assume" for check in netlist.checks)
        replacements = {}
        for wire in ports_of(netlist, "input"):
            undriven = graph.both(netlist.first_step, graph.leaf())
            for net in (net for net in wire.bits if net not in environment.shown):
                if wire.name[1:] in resets:
                    replacements[net] = graph.xor(undriven, net)
                elif assumes or net not in environment.free:
                    replacements[net] = graph.both(undriven ^ 1, net)
        return replacements
