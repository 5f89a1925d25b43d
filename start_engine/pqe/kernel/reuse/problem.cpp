#include "reuse/problem.hpp"

namespace pqe {

Problem::Problem(const Netlist& shared)
    : netlist(shared),
      graph(shared.graph),
      intact(shared.view),
      loose_(shared.loose),
      is_broken_(shared.gates.size()) {}

void Problem::aim(Index clause) {
  if (target_ != none) drop_target();
  target_ = clause;
  faulty = intact;
  if (const Index gate = defining_gate(clause); gate != none) {
    const Literal output = netlist.gates.outputs[gate];
    redefine(faulty, gate, contains(netlist.cnf.clauses[clause], output) ? zero : one);
  }
  list_conditions();
  list_goals();
  list_nodes();
}

const Literals& Problem::admit(const Literals& free_clause) {
  solution_.append(free_clause);
  Literals& condition = conditions.emplace_back();
  for (Literal literal : free_clause) condition.push_back(faulty(literal));
  return condition;
}

void Problem::drop_target() {
  if (const Index gate = defining_gate(target_); gate != none) {
    is_broken_[gate] = true;
    const auto clauses = netlist.gates.clauses[gate];
    loose_.insert(loose_.end(), clauses.begin(), clauses.end());
    redefine(intact, gate, graph.input());
  }
  std::erase(loose_, target_);
}

// Gives a gate's output another function, and rebuilds what reads it.
void Problem::redefine(View& view, Index gate, Literal function) {
  const Gates& all = netlist.gates;
  const auto is_redefined = [&](Literal operand) { return redefined_.has(index_of(operand)); };
  redefined_.clear(view.functions.size());
  for (Index next = gate; next < all.size(); ++next) {
    if (next != gate && (is_broken_[next] || std::ranges::none_of(all.operands[next], is_redefined)))
      continue;
    view.set(all.outputs[next], next == gate ? function : netlist.build(next, view, graph));
    redefined_.insert(index_of(all.outputs[next]));
  }
}

Index Problem::defining_gate(Index clause) const {
  const Index gate = netlist.gate_of[clause];
  return gate == none || is_broken_[gate] ? none : gate;
}

void Problem::add_condition(std::span<const Literal> clause) {
  Literals condition;
  for (Literal literal : clause) condition.push_back(faulty(literal));
  if (!contains(condition, one)) conditions.push_back(std::move(condition));
}

void Problem::list_conditions() {
  const Lists& clauses = netlist.cnf.clauses;
  conditions.clear();
  for (Literal literal : clauses[target_]) conditions.push_back({negate(faulty(literal))});
  if (const Index gate = defining_gate(target_); gate != none)
    for (Index clause : netlist.gates.clauses[gate])
      if (clause != target_) add_condition(clauses[clause]);
  for (Index clause : loose_)
    if (clause != target_) add_condition(clauses[clause]);
  for (Index clause = 0; clause < solution_.size(); ++clause) add_condition(solution_[clause]);
}

void Problem::list_goals() {
  goals.clear();
  for (Index variable : netlist.cnf.free)
    goals.push_back({intact.functions[variable], faulty.functions[variable]});
  for (Index clause : loose_) {
    Literal satisfied = zero;
    for (Literal literal : netlist.cnf.clauses[clause]) satisfied = graph.either(satisfied, intact(literal));
    if (satisfied != one) goals.push_back({satisfied, one});
  }
}

void Problem::list_nodes() {
  Literals roots;
  for (const Literals& condition : conditions) roots.insert(roots.end(), condition.begin(), condition.end());
  for (auto [have, want] : goals) roots.insert(roots.end(), {have, want});
  cone = graph.cone(roots);
  limit = graph.size();
}

}  // namespace pqe
