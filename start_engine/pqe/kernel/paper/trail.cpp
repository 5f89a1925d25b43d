// Clauses, assignments and unit propagation, as in a SAT solver but for the target, which never propagates.
#include "paper/start.hpp"

namespace pqe {

Index Start::attach(Clause clause) {
  const auto index = static_cast<Index>(clauses_.size());
  Literals& literals = clauses_.emplace_back(std::move(clause)).literals;
  for (Literal literal : literals) occurrences_[literal].push_back(index);
  if (literals.size() < 2) {
    short_clauses_.push_back(index);
    return index;
  }
  // A derived clause is falsified, and is watched where backtracking frees it first.
  const auto lateness = [&](Literal literal) { return is_false(literal) ? about(literal).position : none; };
  std::ranges::partial_sort(literals, literals.begin() + 2, std::greater{}, lateness);
  watches_[literals[0]].push_back({index, literals[1]});
  watches_[literals[1]].push_back({index, literals[0]});
  return index;
}

void Start::assign(Literal literal, Index reason, std::optional<Certificate> certificate) {
  Assignment& assignment = assignments_[index_of(literal)];
  assignment.level = level();
  assignment.position = static_cast<Index>(trail_.size());
  assignment.reason = reason;
  assignment.is_implied = reason != none || (certificate && certificate->is_implied);
  assignment.is_fact = assignment.is_implied && level() == 0;
  if (assignment.is_fact) {
    assignment.uses_f1 = certificate ? certificate->uses_f1 : clauses_[reason].is_in_f1;
    for (Literal other : certificate ? certificate->literals : clauses_[reason].literals) {
      assignment.is_fact &= about(other).is_fact;
      assignment.uses_f1 |= about(other).uses_f1;
    }
  }
  assignment.certificate = std::move(certificate);
  is_true_[literal] = true;
  trail_.push_back(literal);
}

void Start::open_level(Literal literal) {
  levels_.push_back(trail_.size());
  assign(literal, none);
}

void Start::undo_to(std::size_t length) {
  for (; trail_.size() > length; trail_.pop_back()) {
    is_true_[trail_.back()] = false;
    if (is_free(trail_.back())) free_cursor_ = 0;
  }
  propagated_ = std::min(propagated_, length);
}

void Start::backtrack(Index to_level) {
  if (to_level >= level()) return;
  undo_to(levels_[to_level]);
  levels_.resize(to_level);
}

// Gives a falsified clause, or `none`.
Index Start::propagate(Index target) {
  while (propagated_ < trail_.size()) {
    const Literal falsified = negate(trail_[propagated_++]);
    std::vector<Watch>& watches = watches_[falsified];
    ticks_ += 1 + watches.size();
    Index conflict = none;
    std::erase_if(watches, [&](const Watch& watch) {
      if (conflict != none || is_true(watch.blocker)) return false;
      if (watch.clause == target || clauses_[watch.clause].is_removed) return false;
      Literals& literals = clauses_[watch.clause].literals;
      if (literals[0] == falsified) std::swap(literals[0], literals[1]);
      if (is_true(literals[0])) return false;
      if (move_watch(watch.clause)) return true;
      if (is_false(literals[0]))
        conflict = watch.clause;
      else
        assign(literals[0], watch.clause);
      return false;
    });
    if (conflict != none) return conflict;
  }
  return none;
}

// Replaces the clause's second watch by a literal that is not false, if it has one.
bool Start::move_watch(Index clause) {
  Literals& literals = clauses_[clause].literals;
  const auto found =
      std::find_if(literals.begin() + 2, literals.end(), [&](Literal other) { return !is_false(other); });
  if (found == literals.end()) return false;
  std::swap(literals[1], *found);
  watches_[literals[1]].push_back({clause, literals[0]});
  return true;
}

}  // namespace pqe
