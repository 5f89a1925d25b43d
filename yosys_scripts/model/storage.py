"""Give each store its visible value and its next value."""

from __future__ import annotations

from collections.abc import Iterable

from yosys_scripts.model.clocks import Clocking
from yosys_scripts.model.graph import FALSE, TRUE, Graph, Rewriter, Word
from yosys_scripts.model.netlist import Netlist, State, Store, Write


def settle_latches(netlist: Netlist) -> None:
    for store in netlist.stores:
        if not store.writes:
            _settle(netlist, store, store.held, [], [[FALSE] * len(store.nets)] * len(store.overrides))


def settle_flip_flops(netlist: Netlist, clocking: Clocking) -> None:
    stores = [store for store in netlist.stores if store.writes]
    # These views of the logic are taken while every flip-flop is still a leaf.
    ticked = [_after_late_edges(netlist.graph, store, clocking) for store in stores]
    early = [
        [(clocking.early[write.clock], clocking.sampled(write)) for write in store.writes] for store in stores
    ]
    lapses = list(map(_Lapses(netlist).of, stores))
    for store, value, writes, lapse in zip(stores, ticked, early, lapses, strict=True):
        _settle(netlist, store, value, writes, lapse)


class _Lapses:
    """When an asynchronous load may fail to show until the clock ticks.

    Hardware follows a load for as long as it is asserted. A simulator runs the block only at an edge, so it
    misses a change of the data, the end of a reset that had priority, and a reset that an initial value
    asserts. The model allows both.
    """

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._plain = Rewriter(netlist.graph)
        flops = (net for store in netlist.stores if store.writes for net in store.nets)
        self._at_start = Rewriter(
            netlist.graph, {net: netlist.initial[net] for net in flops if net in netlist.initial}
        )
        self._missed: dict[int, int] = {}

    def of(self, store: Store) -> list[Word]:
        """For each load and bit."""
        lapses = []
        for priority, override in enumerate(store.overrides):
            lapse = []
            for enable, data, held in zip(override.enables, override.data, store.held, strict=True):
                steady = priority == 0 and (data == held or self._plain.rewrite(data) <= TRUE)
                lapse.append(
                    FALSE if steady and not self._starts_asserted(enable) else self._may_be_missed(enable)
                )
            lapses.append(lapse)
        return lapses

    def _starts_asserted(self, enable: int) -> bool:
        return self._at_start.rewrite(enable) == TRUE != self._plain.rewrite(enable)

    def _may_be_missed(self, enable: int) -> int:
        netlist, graph = self._netlist, self._netlist.graph
        if enable not in self._missed:
            from_start = netlist.first_step if self._starts_asserted(enable) else FALSE
            self._missed[enable] = graph.both(graph.either(from_start, netlist.delay(enable)), graph.leaf())
        return self._missed[enable]


def _after_late_edges(graph: Graph, store: Store, clocking: Clocking) -> Word:
    writes = []
    for write in store.writes:
        if write.clock in clocking.late:
            ticked, view = clocking.late[write.clock]
            writes.append(
                (ticked, Write(None, view.word(write.enables), view.word(write.data), write.writer))
            )
    return _written(graph, store.held, writes)


def _written(graph: Graph, word: Word, writes: Iterable[tuple[int, Write]]) -> Word:
    """The word after those of the writes whose clocks tick."""
    earlier: list[tuple[int, Word]] = []
    for ticks, write in writes:
        gated = {enable: graph.both(ticks, enable) for enable in dict.fromkeys(write.enables)}
        enables, data = [gated[enable] for enable in write.enables], write.data
        rivals = [others for writer, others in earlier if writer != write.writer]
        if rivals:  # either write may win a race
            raced = (graph.any(bits) for bits in zip(*rivals, strict=True))
            data = [
                graph.mux(graph.both(race, graph.leaf()), old, new)
                for race, old, new in zip(raced, word, data, strict=True)
            ]
        word = list(map(graph.mux, enables, data, word))
        earlier.append((write.writer, enables))
    return word


def _settle(
    netlist: Netlist, store: Store, visible: Word, writes: list[tuple[int, Write]], lapses: list[Word]
) -> None:
    graph, nets = netlist.graph, store.nets
    following = _written(graph, nets, writes)
    initial = [netlist.initial.get(net) for net in nets]
    # `--init zero` is about the designer's registers: `$past` starts with any value.
    helper = bool(nets) and netlist.module.is_net(nets[0]) and netlist.name_of(nets[0]) is None
    if helper or not netlist.arbitrary.isdisjoint(nets):
        visible = list(visible)
        for position, net in enumerate(nets):
            if initial[position] is None and (helper or net in netlist.arbitrary):
                visible[position] = graph.mux(netlist.first_step, graph.leaf(), visible[position])
                initial[position] = FALSE
    idle = graph.any(ticks for ticks, _ in writes) ^ 1 if store.overrides else FALSE
    for override, lapse in zip(reversed(store.overrides), reversed(lapses), strict=True):
        shows = [
            graph.both(enable, missed ^ 1) for enable, missed in zip(override.enables, lapse, strict=True)
        ]
        stays = list(map(graph.mux, [idle] * len(nets), shows, override.enables))
        visible = list(map(graph.mux, shows, override.data, visible))
        following = list(map(graph.mux, stays, override.data, following))
    graph.drive_word(nets, visible)
    following = following if store.writes else nets
    netlist.states.update(zip(store.held, map(State, following, initial), strict=True))
