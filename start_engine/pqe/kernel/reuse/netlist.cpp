#include "reuse/netlist.hpp"

namespace pqe {

Netlist::Netlist(const Cnf& formula)
    : cnf(formula), gates(recover_gates(formula)), gate_of(formula.clauses.size(), none) {
  view.functions.assign(cnf.variable_limit(), none);
  for (Index gate = 0; gate < gates.size(); ++gate) {
    view.set(gates.outputs[gate], zero);
    for (Index clause : gates.clauses[gate]) gate_of[clause] = gate;
  }
  for (Literal& function : view.functions)
    if (function == none) function = graph.input();
  for (Index gate = 0; gate < gates.size(); ++gate) view.set(gates.outputs[gate], build(gate, view, graph));
  for (Index clause = 0; clause < cnf.clauses.size(); ++clause)
    if (gate_of[clause] == none) loose.push_back(clause);
}

Literal Netlist::build(Index gate, const View& from, Graph& into) const {
  const auto operands = gates.operands[gate];
  if (gates.is_multiplexer[gate]) return into.choose(from(operands[0]), from(operands[1]), from(operands[2]));
  Literal result = one;
  for (Literal operand : operands) result = into.both(result, from(operand));
  return result;
}

}  // namespace pqe
