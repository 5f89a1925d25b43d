// The two uses of a SAT solver: trivial redundancy, and the guard of START*.
#include "paper/start.hpp"

namespace pqe {

// The solver has the preprocessed formula and the free participants. Each given target has a switch.
void Start::pose_formula() {
  for (Index clause = 0; clause < clauses_.size(); ++clause) {
    unposed_.push_back(to_dimacs(clauses_[clause].literals));
    if (!clauses_[clause].is_in_f1) continue;
    unposed_.back().push_back(to_dimacs(negate(switch_of(switched_.size()))));
    switched_.push_back(clause);
  }
}

// A model, or the clause that the core forbids.
std::pair<bool, Literals> Start::ask(const Literals& assumptions) {
  const auto [has_model, answer] = host_.solve(std::exchange(unposed_, {}), to_dimacs(assumptions));
  Literals literals = from_dimacs(answer);
  std::erase_if(literals, [&](Literal literal) { return literal >= switch_of(0); });
  if (!has_model)
    for (Literal& literal : literals) literal = negate(literal);
  return {has_model, std::move(literals)};
}

// The target is trivially redundant in a subspace where the other clauses imply it.
std::optional<Certificate> Start::check_trivial(const Call& call) {
  has_checked_ = true;
  Literals assumptions;
  for (std::size_t at = 0; at < switched_.size(); ++at)
    if (switched_[at] != call.target && !clauses_[switched_[at]].is_removed)
      assumptions.push_back(switch_of(at));
  for (Literal literal : clauses_[call.target].literals) assumptions.push_back(negate(literal));
  for (Literal literal : trail_)
    if (about(literal).reason == none) assumptions.push_back(literal);
  auto [has_model, literals] = ask(assumptions);
  if (!has_model) {
    trace(call, [&] { return "leaf: the SAT check finds " + name(call.target) + " trivially redundant"; });
    return Certificate{std::move(literals), true, true};
  }
  // The model's values of Y lead to a subspace where the redundancy is not trivial.
  seen_.clear(2 * assignments_.size());
  for (Literal literal : literals) seen_.insert(literal);
  for (Literal& literal : free_order_) literal = negate_if(literal, seen_.has(negate(literal)));
  return {};
}

// A free clause that F implies and the current values of Y falsify, if there is one.
std::optional<Certificate> Start::refute_subspace() {
  // With every switch on, the solver's formula allows the same values of Y as the current one.
  Literals assumptions;
  for (std::size_t at = 0; at < switched_.size(); ++at) assumptions.push_back(switch_of(at));
  std::ranges::copy_if(trail_, std::back_inserter(assumptions),
                       [&](Literal literal) { return is_free(literal); });
  auto [has_model, literals] = ask(assumptions);
  if (has_model) return {};
  return Certificate{std::move(literals), true, true, true};
}

Certificate Start::settle_by_sat(const Call& call) {
  // A certificate may derive an X-literal, and so a quantified participant, before all of Y is assigned.
  for (Literal literal; (literal = next_free_literal(call)) != none;) decide(call, literal);
  trace(call, [&] { return "leaf: START* settles the subspace with a SAT solver"; });
  if (auto certificate = refute_subspace()) return *std::move(certificate);
  Certificate certificate{clauses_[call.target].literals, false};
  std::erase_if(certificate.literals, [&](Literal literal) { return is_free(literal); });
  for (Literal literal : trail_)
    if (is_free(literal)) certificate.literals.push_back(negate(literal));
  return certificate;
}

}  // namespace pqe
