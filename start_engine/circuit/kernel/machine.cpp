#include "machine.hpp"

#include <algorithm>
#include <numeric>
#include <span>

namespace simulation {

namespace {

// A gate that reads the one just before it has to wait for memory. So the gates of each window go level by
// level. A wider window would keep more values alive than the first cache holds.
Indexes staggered(const Netlist& netlist, const Indexes& uses) {
  constexpr std::size_t WINDOW = 128;
  Indexes order, level(netlist.variables());
  for (Index gate = netlist.first_gate(); gate < netlist.variables(); ++gate)
    if (uses[gate]) order.push_back(gate);
  for (std::size_t begin = 0; begin < order.size(); begin += WINDOW) {
    const std::span window(&order[begin], std::min(WINDOW, order.size() - begin));
    for (Index gate : window)
      for (Literal operand : netlist.gates[gate - netlist.first_gate()])
        if (operand >> 1 >= window.front()) level[gate] = std::max(level[gate], level[operand >> 1] + 1);
    std::ranges::stable_sort(window, {}, [&](Index gate) { return level[gate]; });
  }
  return order;
}

}  // namespace

Machine::Machine(const Netlist& netlist, const Literals& kept)
    : first_latch_(netlist.first_latch()), slot_of_(netlist.variables()), following_(netlist.next.size()) {
  const Index first_gate = netlist.first_gate();
  Indexes uses(netlist.variables());
  for (Literal literal : kept) ++uses[literal >> 1];
  for (Literal literal : netlist.next) ++uses[literal >> 1];
  for (Index gate = netlist.variables(); gate-- > first_gate;)
    if (uses[gate])
      for (Literal operand : netlist.gates[gate - first_gate]) ++uses[operand >> 1];

  std::iota(slot_of_.begin(), slot_of_.begin() + first_gate, 0);
  auto offset = [&](Literal literal) { return Index{sizeof(Lanes)} * slot_of_[literal >> 1]; };
  auto sign = [](Literal literal) { return -static_cast<std::int32_t>(literal & 1); };
  Indexes spare;
  Index slots = first_gate;
  for (Index gate : staggered(netlist, uses)) {
    const auto [left, right] = netlist.gates[gate - first_gate];
    for (Index operand : {left >> 1, right >> 1})
      if (!--uses[operand] && operand >= first_gate) spare.push_back(slot_of_[operand]);
    if (spare.empty()) spare.push_back(slots++);
    slot_of_[gate] = spare.back();
    spare.pop_back();
    program_.push_back({offset(left), offset(right), offset(2 * gate), sign(left), sign(right)});
  }
  for (Literal literal : netlist.next) next_.push_back(placed(literal));
  slots_.resize(slots);
}

}  // namespace simulation
