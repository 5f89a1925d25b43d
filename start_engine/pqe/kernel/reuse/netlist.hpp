// A formula read as a circuit: every variable is a function of the inputs, and loose clauses constrain them.
#pragma once

#include "reuse/gates.hpp"
#include "reuse/graph.hpp"

namespace pqe {

// The set-up that all targets of a formula share. It never changes.
struct Netlist {
  explicit Netlist(const Cnf& formula);

  // A gate's function in terms of what the view says of its operands.
  Literal build(Index gate, const View& from, Graph& into) const;

  const Cnf& cnf;
  Gates gates;
  std::vector<Index> gate_of;  // by clause; `none` for a loose clause
  std::vector<Index> loose;
  Graph graph;
  View view;
};

}  // namespace pqe
