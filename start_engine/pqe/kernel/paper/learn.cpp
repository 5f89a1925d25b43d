// From the certificate of a leaf to one that the search can backtrack on.
#include "paper/start.hpp"

namespace pqe {

Certificate Start::learn(const Call& call, Certificate certificate) {
  trace(call, [&] { return "initial certificate " + spell(certificate.literals); });
  if (certificate.uses_target) {
    resolve(call, certificate, true);
    // The caller takes over a conflict that holds in the whole of its subspace.
    if (call.depth > 0 && is_falsified_before(call, certificate)) return certificate;
    add_participant(call, certificate);
    certificate.uses_target = false;
  }
  const Literals unresolved = certificate.literals;
  resolve(call, certificate, false);
  if (host_.trace && !std::ranges::is_permutation(unresolved, certificate.literals))
    trace(call, [&] { return "witness certificate " + spell(certificate.literals); });
  return certificate;
}

// Resolves out derived assignments, the latest first, until the latest one left is a decision.
//
// A clause that is to join the formula may be resolved with implied clauses only. It also sheds the
// derived X-literals of earlier levels, since a quantified participant is one more clause to take out.
void Start::resolve(const Call& call, Certificate& certificate, bool for_formula) {
  seen_.clear(assignments_.size());
  Literals kept;
  std::size_t pending = 0;
  // A literal shared with the target stays, whether it is false, open, or the true one of an implied target.
  const auto stays = [&](Literal literal) {
    return !for_formula && (is_shared(call, literal) || is_shared(call, negate(literal)));
  };
  const auto merge = [&](const Literals& literals, bool uses_f1) {
    certificate.uses_f1 |= uses_f1;
    for (Literal literal : literals) {
      if (!seen_.insert(index_of(literal))) continue;
      if (is_false(literal) && about(literal).is_fact)
        certificate.uses_f1 |= about(literal).uses_f1;
      else if (stays(literal) || about(literal).position < call.base)
        kept.push_back(literal);
      else
        ++pending;
    }
  };
  merge(certificate.literals, false);

  bool has_met_decision = false;
  for (std::size_t position = trail_.size(); pending > 0;) {
    const Literal literal = negate(trail_[--position]);
    // A fact is not pending, and may stand on the trail after assignments that are.
    if (!seen_.has(index_of(literal)) || stays(literal) || about(literal).is_fact) continue;
    --pending;
    const Assignment& assignment = about(literal);
    const bool is_decision = assignment.reason == none && !assignment.certificate;
    has_met_decision |= is_decision;
    if (for_formula ? !assignment.is_implied || (has_met_decision && is_free(literal)) : has_met_decision) {
      kept.push_back(literal);
    } else if (assignment.certificate) {
      certificate.is_implied &= assignment.is_implied;
      merge(assignment.certificate->literals, assignment.certificate->uses_f1);
    } else {
      merge(clauses_[assignment.reason].literals, clauses_[assignment.reason].is_in_f1);
    }
  }
  ticks_ += kept.size();
  certificate.literals = std::move(kept);
}

void Start::add_participant(const Call& call, const Certificate& certificate) {
  const bool is_free_clause = !is_quantified(cnf_, certificate.literals);
  if (!is_free_clause && is_duplicate(certificate.literals)) {
    trace(call, [&] { return "duplicate clause " + spell(certificate.literals); });
    throw GiveUp{};
  }
  const Index clause = attach({certificate.literals, ++last_number_, certificate.uses_f1});
  trace(call, [&] {
    const bool is_special = std::ranges::any_of(certificate.literals, [&](Literal literal) {
      return about(literal).level == level() && about(literal).certificate;
    });
    return (is_special ? "special clause " : "participant certificate ") + name(clause) + " = " +
           spell(certificate.literals) + " is added to " + (certificate.uses_f1 ? "F1" : "F2");
  });
  if (!is_free_clause) return;
  unposed_.push_back(to_dimacs(certificate.literals));
  if (certificate.uses_f1) host_.add_to_solution(unposed_.back());
}

bool Start::is_duplicate(const Literals& literals) const {
  const Literal rarest =
      std::ranges::min(literals, {}, [&](Literal literal) { return occurrences_[literal].size(); });
  return std::ranges::any_of(occurrences_[rarest], [&](Index clause) {
    return std::ranges::is_permutation(clauses_[clause].literals, literals);
  });
}

// Backtracks to the lowest level at which the conditional is unit, and derives an assignment from it.
// False if q_init falsifies the conditional, which is the end of the call.
bool Start::assert_conditional(const Call& call, Certificate& certificate) {
  Literals conditional = certificate.literals;
  std::erase_if(conditional, [&](Literal literal) {
    return is_shared(call, literal) || about(literal).position < call.base;
  });
  if (conditional.empty()) return false;
  std::ranges::sort(conditional, std::greater{}, [&](Literal literal) { return about(literal).position; });
  const Literal unit = conditional.front();
  backtrack(conditional.size() > 1 ? about(conditional[1]).level : call.level);
  trace(call,
        [&] { return "backtrack to level " + std::to_string(level()) + " and derive " + equation(unit); });
  // While a shared literal is open, the assignment holds only where the target is falsified.
  certificate.is_implied &= std::ranges::all_of(
      certificate.literals, [&](Literal literal) { return literal == unit || is_false(literal); });
  assign(unit, none, std::move(certificate));
  return true;
}

bool Start::is_falsified_before(const Call& call, const Certificate& certificate) const {
  return std::ranges::all_of(certificate.literals, [&](Literal literal) {
    return is_false(literal) && about(literal).position < call.base;
  });
}

}  // namespace pqe
