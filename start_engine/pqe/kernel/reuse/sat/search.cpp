// Decisions and propagation.
#include "reuse/sat/sat.hpp"

namespace pqe {

void Sat::prefer(const Values& values) {
  grow();
  std::ranges::copy(values, phases_.begin());
}

void Sat::read(Values& values) const {
  for (Literal input : model_) values[index_of(input)] = !is_negated(input);
}

std::optional<bool> Sat::solve(const Literals& assumptions, std::size_t effort) {
  bring_into_view(assumptions);
  // With less effort than it takes to assign all in view, asking again might never get any further.
  const std::optional<bool> answer = search(assumptions, propagations_ + std::max(effort, in_view_.size()));
  model_.clear();
  if (answer == true)
    for (Literal literal : trail_)
      if (!graph_[index_of(literal)].is_gate()) model_.push_back(literal);
  backtrack(0);
  // After a refutation, the next question is often the same one with an assumption less.
  if (answer == true) activity_.cool();
  return answer;
}

std::optional<bool> Sat::search(const Literals& assumptions, std::size_t limit) {
  constexpr int conflicts_between_restarts = 100;
  core_.clear();
  justified_ = {};
  for (int conflicts = 0; !is_refuted_;) {
    if (const Clause conflict = propagate(); conflict != none) {
      is_refuted_ = level() == 0;
      if (level() == 1) find_core(literals(conflict));
      if (level() <= 1) return false;
      learn(conflict);
      ++conflicts;
    } else if (propagations_ > limit) {
      return std::nullopt;
    } else if (learnt_.size() > most_learnt_) {
      backtrack(0);
      reduce();
    } else if (level() == 0) {
      if (!assume(assumptions)) return false;
    } else if (conflicts >= conflicts_between_restarts) {
      conflicts = 0;
      backtrack(1);
    } else if (const Literal decision = decide(); decision != none) {
      levels_.push_back({static_cast<Index>(trail_.size()), justified_});
      assign(decision, none);
    } else {
      return true;
    }
  }
  return false;
}

// Each is propagated before the next, so a core is made of early ones where it can be.
bool Sat::assume(const Literals& assumptions) {
  // With no required clause, what holds at level 0 holds for every input, and needs no justification.
  if (!required_.size()) justified_.trail = static_cast<Index>(trail_.size());
  levels_.push_back({static_cast<Index>(trail_.size()), justified_});
  for (Literal assumption : assumptions) {
    if (values_[assumption] == yes) continue;
    if (values_[assumption] == no) {
      find_core({&assumption, 1});
      core_.push_back(assumption);
      return false;
    }
    assign(assumption, none);
    if (const Clause conflict = propagate(); conflict != none) {
      find_core(literals(conflict));
      return false;
    }
  }
  return true;
}

void Sat::assign(Literal literal, Clause reason) {
  values_[literal] = yes;
  values_[negate(literal)] = no;
  assignments_[index_of(literal)] = {level(), reason};
  trail_.push_back(literal);
}

Sat::Clause Sat::propagate() {
  // What follows at level 0 is never undone, and so never looked at again. It must reach beyond the view.
  const int passed_over = level() ? yes | unseen : yes;
  Clause conflict = none;
  while (conflict == none && propagated_ < trail_.size()) {
    ++propagations_;
    const Literal falsified = negate(trail_[propagated_++]);
    std::vector<Watch>& list = watches_[falsified];
    auto kept = list.begin(), next = kept;
    for (const auto end = list.end(); next != end && conflict == none;) {
      Watch& watch = *kept++ = *next++;
      if (values_[watch.blocker] & passed_over) continue;
      if (!watch.is_binary) {
        const auto clause = literals(watch.clause);
        const Literal other = watch.blocker = clause[0] ^ clause[1] ^ falsified;
        if (values_[other] & passed_over) continue;
        const auto last = clause.end();
        auto spare = clause.begin() + 2;
        while (spare != last && values_[*spare] == no) ++spare;
        if (spare != last && values_[*spare] & passed_over) {
          watch.blocker = *spare;
          continue;
        }
        if (spare != last) {
          clause[0] = other;
          clause[1] = std::exchange(*spare, falsified);
          watches_[clause[1]].push_back(*--kept);
          continue;
        }
      }
      if (values_[watch.blocker] == no)
        conflict = watch.clause;
      else
        assign(watch.blocker, watch.clause);
    }
    list.erase(kept, next);
  }
  return conflict;
}

void Sat::backtrack(Index target) {
  if (level() <= target) return;
  const Level undone = levels_[target];
  for (; trail_.size() > undone.start; trail_.pop_back()) {
    const Literal literal = trail_.back();
    values_[literal] = values_[negate(literal)] = open;
    phases_[index_of(literal)] = !is_negated(literal);
    activity_.offer(index_of(literal));
  }
  propagated_ = undone.start;
  justified_ = undone.justified;
  levels_.resize(target);
}

// The variables of recent conflicts come first. Then each assignment is traced back to the inputs.
Literal Sat::decide() {
  for (Index variable; (variable = activity_.pop()) != none;)
    if (values_[positive(variable)] == open) return preferred(variable);
  for (; justified_.trail < trail_.size(); ++justified_.trail)
    if (const Literal decision = justify(trail_[justified_.trail]); decision != none) return decision;
  for (; justified_.clauses < required_.size(); ++justified_.clauses) {
    const Index newest_left = required_.size() - 1 - justified_.clauses;
    if (const Literal decision = satisfy(required_[newest_left]); decision != none) return decision;
  }
  return none;
}

// A decision that helps to make a gate's operands give it its value, or `none` if they already do.
Literal Sat::justify(Literal assigned) const {
  const Node& node = graph_[index_of(assigned)];
  if (!node.is_gate()) return none;
  if (node.is_and())
    return is_negated(assigned) ? satisfy(std::array{negate(node.select), negate(node.high)}) : none;
  // Once the select is known, propagation does the rest. Nor does it matter between equal branches.
  const bool is_moot = values_[node.high] != open && values_[node.high] == values_[node.low];
  return is_moot || values_[node.select] != open ? none : preferred(index_of(node.select));
}

// The literal to decide for a clause, or `none` if it holds. The best has the preferred value already.
Literal Sat::satisfy(std::span<const Literal> clause) const {
  const auto merit = [&](Literal literal) {
    return std::pair(literal == preferred(index_of(literal)), activity_[index_of(literal)]);
  };
  Literal best = none;
  for (Literal literal : clause) {
    if (values_[literal] == yes) return none;
    if (values_[literal] == open && (best == none || merit(literal) > merit(best))) best = literal;
  }
  return best;
}

}  // namespace pqe
