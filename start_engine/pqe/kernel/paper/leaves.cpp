// The three backtracking conditions: a conflict, an implied target and a blocked target.
#include "paper/start.hpp"

namespace pqe {

std::optional<Certificate> Start::find_leaf(const Call& call) {
  const std::size_t before = trail_.size();
  Index conflict = propagate(call.target);
  trace_implied(call, before);
  const Literals& target = clauses_[call.target].literals;

  // The reason of a later true literal could hold the negation of the first.
  const auto when_true = [&](Literal literal) { return is_true(literal) ? about(literal).position : none; };
  if (const Literal satisfied = std::ranges::min(target, {}, when_true); is_true(satisfied)) {
    // No decision satisfies the target, and no conditional shares a variable with it.
    const Index reason = about(satisfied).reason;
    trace(call, [&] { return "leaf: " + name(reason) + " implies " + name(call.target); });
    return as_certificate(reason);
  }

  if (conflict == none && std::ranges::all_of(target, [&](Literal literal) { return is_false(literal); }))
    conflict = call.target;
  if (conflict != none) {
    trace(call, [&] {
      return "leaf: conflict at level " + std::to_string(level()) + ", " + name(conflict) + " is falsified";
    });
    Certificate certificate = as_certificate(conflict);
    certificate.uses_target = conflict == call.target;
    return certificate;
  }

  for (Literal pivot : target)
    if (is_open(pivot) && !is_free(pivot))
      if (auto certificate = if_blocked(call, pivot)) return certificate;
  return {};
}

std::optional<Certificate> Start::if_blocked(const Call& call, Literal pivot) {
  Certificate certificate{{pivot}, false};
  for (Index partner : occurrences_[negate(pivot)]) {
    ++ticks_;
    if (clauses_[partner].is_removed) continue;
    const Literal excuse = best_excuse(call, partner, pivot);
    if (excuse == none) return {};
    if (!contains(certificate.literals, negate(excuse))) certificate.literals.push_back(negate(excuse));
  }
  trace(call, [&] { return "leaf: " + name(call.target) + " is blocked at " + variable_name(pivot); });
  return certificate;
}

// A literal that keeps a clause satisfied when the pivot is flipped: best one that holds wherever the
// target is falsified, and else the earliest on the trail.
Literal Start::best_excuse(const Call& call, Index partner, Literal pivot) const {
  Literal best = none;
  for (Literal literal : clauses_[partner].literals) {
    if (literal == negate(pivot)) continue;
    if (is_shared(call, negate(literal))) return literal;
    if (is_true(literal) && (best == none || about(literal).position < about(best).position)) best = literal;
  }
  return best;
}

Certificate Start::as_certificate(Index clause) const {
  return {clauses_[clause].literals, true, clauses_[clause].is_in_f1};
}

}  // namespace pqe
