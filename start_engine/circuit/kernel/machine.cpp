#include "machine.hpp"

#include <numeric>

namespace simulation {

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
  Indexes spare;
  Index slots = first_gate;
  for (Index gate = first_gate; gate < netlist.variables(); ++gate) {
    if (!uses[gate]) continue;
    const auto [left, right] = netlist.gates[gate - first_gate];
    for (Index operand : {left >> 1, right >> 1})
      if (!--uses[operand] && operand >= first_gate) spare.push_back(slot_of_[operand]);
    if (spare.empty()) spare.push_back(slots++);
    slot_of_[gate] = spare.back();
    spare.pop_back();
    program_.push_back({placed(left), placed(right), slot_of_[gate]});
  }
  for (Literal literal : netlist.next) next_.push_back(placed(literal));
  slots_.resize(slots);
}

}  // namespace simulation
