// An and-inverter graph, numbered as in `aig.py`.
#pragma once

#include <array>
#include <vector>

#include "lanes.hpp"

namespace simulation {

using Literal = Index;
using Literals = std::vector<Literal>;
using Indexes = std::vector<Index>;

struct Netlist {
  Index inputs;
  Literals next;  // for each latch
  std::vector<std::array<Literal, 2>> gates;
  std::vector<Indexes> registers;  // latches that form a number, the least significant first

  Index first_latch() const { return 1 + inputs; }
  Index first_gate() const { return first_latch() + next.size(); }
  Index variables() const { return first_gate() + gates.size(); }
};

}  // namespace simulation
