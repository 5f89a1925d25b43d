// What a conflict teaches: a clause, or a core of the assumptions.
#include "reuse/sat/sat.hpp"

namespace pqe {

// Learns the first-UIP clause, goes back to the level at which it is unit, and asserts it.
void Sat::learn(Clause conflict) {
  Literals& clause = scratch_ = {none};
  seen_.clear(assignments_.size());
  auto place = trail_.end();
  for (int unresolved = 0; unresolved || place == trail_.end();) {
    for (Literal literal : literals(conflict)) {
      const Index variable = index_of(literal), its_level = assignments_[variable].level;
      if (!its_level || !seen_.insert(variable)) continue;
      activity_.bump(variable);
      if (its_level == level())
        ++unresolved;
      else
        clause.push_back(literal);
    }
    while (!seen_.has(index_of(*--place))) {
    }
    conflict = assignments_[index_of(*place)].reason;
    --unresolved;
  }
  activity_.decay();
  clause[0] = negate(*place);

  const auto level_of = [&](Literal literal) { return assignments_[index_of(literal)].level; };
  clause_levels_.clear(level() + 1);
  Index its_glue = 0;
  for (Literal literal : clause) its_glue += clause_levels_.insert(level_of(literal));
  implied_.clear(values_.size());
  const auto is_needless = [&](Literal literal) { return is_implied(literal, 0); };
  clause.erase(std::remove_if(clause.begin() + 1, clause.end(), is_needless), clause.end());

  if (clause.size() == 1) {
    backtrack(0);
    assign(clause[0], none);
    return;
  }
  std::iter_swap(clause.begin() + 1,
                 std::ranges::max_element(clause.begin() + 1, clause.end(), {}, level_of));
  backtrack(level_of(clause[1]));
  assign(clause[0], store(clause, clause.size() == 2 ? 0 : its_glue));
}

// Whether the other literals of the clause being learnt make this one false.
// `implied_` remembers a success under the literal itself, and a failure under its negation.
bool Sat::is_implied(Literal literal, int depth) {
  constexpr int deepest = 200;
  const auto [its_level, reason] = assignments_[index_of(literal)];
  if (!its_level || implied_.has(literal) || (depth && seen_.has(index_of(literal)))) return true;
  if (reason == none || !clause_levels_.has(its_level) || depth > deepest || implied_.has(negate(literal)))
    return false;
  const bool result = std::ranges::all_of(literals(reason), [&](Literal other) {
    return other == negate(literal) || is_implied(other, depth + 1);
  });
  implied_.insert(negate_if(literal, !result));
  return result;
}

// The assumptions that have made these literals false.
void Sat::find_core(std::span<const Literal> falsified) {
  seen_.clear(assignments_.size());
  for (Literal literal : falsified) seen_.insert(index_of(literal));
  for (std::size_t at = trail_.size(); at-- > levels_.front().start;) {
    if (!seen_.has(index_of(trail_[at]))) continue;
    if (const Clause reason = assignments_[index_of(trail_[at])].reason; reason == none)
      core_.push_back(trail_[at]);
    else
      for (Literal literal : literals(reason)) seen_.insert(index_of(literal));
  }
}

}  // namespace pqe
