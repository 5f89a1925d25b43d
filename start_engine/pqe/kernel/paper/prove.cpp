// The main loop, PrvRed, and the recursion on a unit target.
#include "paper/start.hpp"

namespace pqe {
namespace {

constexpr int most_depth = 1000;      // of recursive calls, to stay within the stack
constexpr std::size_t patience = 64;  // recursive calls in a subspace of Y before asking if it has a model
constexpr std::size_t poll_ticks = 200'000;  // a few milliseconds

void unite(Literals& clause, const Literals& more) {
  for (Literal literal : more)
    if (!contains(clause, literal)) clause.push_back(literal);
}

}  // namespace

Start::Start(const Cnf& cnf, const std::vector<Index>& targets, Host host)
    : cnf_(cnf),
      host_(std::move(host)),
      last_number_(cnf.clauses.size()),
      occurrences_(2 * cnf.variable_limit()),
      watches_(2 * cnf.variable_limit()),
      is_true_(2 * cnf.variable_limit()),
      assignments_(cnf.variable_limit()) {
  for (Clause& clause : preprocess(cnf, targets)) attach(std::move(clause));
  for (Index variable : cnf.free) free_order_.push_back(negate(positive(variable)));
}

void Start::take_out() {
  const Call top{none};
  trace(top, [&] { return "preprocessing leaves " + std::to_string(clauses_.size()) + " clauses"; });
  for (const Clause& clause : clauses_)
    if (clause.is_in_f1 && !is_quantified(cnf_, clause.literals))
      host_.add_to_solution(to_dimacs(clause.literals));
  pose_formula();
  // Quantified participants join the end of the list, so their turn comes.
  for (Index clause = 0; clause < clauses_.size(); ++clause) {
    if (!clauses_[clause].is_in_f1 || !is_quantified(cnf_, clauses_[clause].literals)) continue;
    const Certificate certificate = prove_primary(clause);
    trace(top, [&] {
      return name(clause) + " is removed from F1 by the global certificate " + spell(certificate.literals);
    });
    clauses_[clause].is_removed = true;
  }
}

Certificate Start::prove_primary(Index target) {
  // The facts of the previous target may rest on this one.
  backtrack(0);
  undo_to(0);
  has_checked_ = is_check_due_ = false;
  effort_ = 0;
  for (Index clause : short_clauses_) {
    const Literals& literals = clauses_[clause].literals;
    if (clause == target || clauses_[clause].is_removed) continue;
    if (literals.empty() || is_false(literals[0])) return {};
    if (is_open(literals[0])) assign(literals[0], clause);
  }
  return prove_redundant({target});
}

Certificate Start::prove_redundant(const Call& call) {
  trace(call, [&] {
    return "PrvRed: target " + name(call.target) + " = " + spell(clauses_[call.target].literals);
  });
  while (true) {
    Certificate certificate;
    try {
      certificate = learn(call, next_leaf(call));
    } catch (const GiveUp&) {
      if (call.depth > 0) throw;
      certificate = learn(call, settle_by_sat(call));
    }
    if (call.depth == 0) {
      // The free variables that mattered in this subspace are decided first in the next.
      std::ranges::stable_partition(free_order_,
                                    [&](Literal literal) { return seen_.has(index_of(literal)); });
      free_cursor_ = effort_ = 0;
      is_check_due_ = true;
    }
    if (!assert_conditional(call, certificate)) return certificate;
  }
}

// Extends the assignment until a backtracking condition is met.
Certificate Start::next_leaf(const Call& call) {
  while (true) {
    if (++ticks_ > poll_ticks) {
      ticks_ = 0;
      host_.poll();
    }
    if (auto leaf = find_leaf(call)) return *std::move(leaf);
    if (call.depth == 0) {
      if (std::exchange(is_check_due_, false))
        if (auto leaf = check_trivial(call)) return *std::move(leaf);
      if (const Literal literal = next_free_literal(call); literal != none) {
        decide(call, literal);
        continue;
      }
    }
    Literals open = clauses_[call.target].literals;
    std::erase_if(open, [&](Literal literal) { return !is_open(literal); });
    if (open.size() == 1) return recurse(call, open.front());
    decide(call, negate(std::ranges::max(open)));
  }
}

// The next decision on Y, or `none`. The target's own variables come first, and falsify it.
Literal Start::next_free_literal(const Call& call) {
  for (Literal literal : clauses_[call.target].literals)
    if (is_free(literal) && is_open(literal)) return negate(literal);
  for (; free_cursor_ < free_order_.size(); ++free_cursor_)
    if (is_open(free_order_[free_cursor_])) return free_order_[free_cursor_];
  return none;
}

void Start::decide(const Call& call, Literal literal) {
  // The SAT check waits for a first decision, which is often all that a target takes.
  if (level() == 0 && !has_checked_) is_check_due_ = true;
  open_level(literal);
  trace(call, [&] { return "decision " + equation(literal) + " at level " + std::to_string(level()); });
}

// The target is unit. It is blocked if the clauses that resolve with it are redundant once it is satisfied.
Certificate Start::recurse(const Call& call, Literal pivot) {
  trace(call, [&] { return name(call.target) + " is unit: recursion with " + equation(pivot); });
  count_effort(call);
  const Index outer_level = level();
  std::vector<Index> removed;
  const auto restore = [&] {
    backtrack(outer_level);
    for (Index clause : removed) clauses_[clause].is_removed = false;
  };
  try {
    Certificate certificate = prove_partners(call, pivot, removed);
    restore();
    return certificate;
  } catch (const GiveUp&) {
    restore();
    throw;
  }
}

Certificate Start::prove_partners(const Call& call, Literal pivot, std::vector<Index>& removed) {
  const Index outer_level = level();
  Literals blocked{pivot};
  // The list grows as participants are added, and they need a proof too.
  for (std::size_t next = 0; next < occurrences_[negate(pivot)].size(); ++next) {
    const Index partner = occurrences_[negate(pivot)][next];
    if (clauses_[partner].is_removed) continue;
    if (const Literal excuse = best_excuse(call, partner, pivot); excuse != none) {
      unite(blocked, {negate(excuse)});
      continue;
    }
    open_level(pivot);
    const Call inner{partner, trail_.size(), level(), call.depth + 1};
    Certificate certificate = prove_redundant(inner);
    if (certificate.is_implied && is_falsified_before(inner, certificate))
      return conflict_on_pivot(call, pivot, std::move(certificate));
    backtrack(outer_level);
    trace(inner, [&] {
      return name(partner) + " is temporarily removed by the certificate " + spell(certificate.literals);
    });
    clauses_[partner].is_removed = true;
    removed.push_back(partner);
    // Where a shared literal is true the partner needs no proof, so only the conditional is passed on.
    std::erase_if(certificate.literals, [&](Literal literal) { return is_shared(inner, literal); });
    unite(blocked, certificate.literals);
  }
  trace(call, [&] { return "leaf: " + name(call.target) + " is blocked at " + variable_name(pivot); });
  return {std::move(blocked), false};
}

// The formula has no model that satisfies the target by its pivot, so it has none in this subspace.
Certificate Start::conflict_on_pivot(const Call& call, Literal pivot, Certificate certificate) const {
  trace(call,
        [&] { return "leaf: conflict in the recursion, " + spell(certificate.literals) + " is falsified"; });
  certificate.uses_target = contains(certificate.literals, negate(pivot));
  if (certificate.uses_target) {
    unite(certificate.literals, clauses_[call.target].literals);
    std::erase_if(certificate.literals,
                  [&](Literal literal) { return index_of(literal) == index_of(pivot); });
    certificate.uses_f1 |= clauses_[call.target].is_in_f1;
  }
  return certificate;
}

// Recursion is a slow way to find that a subspace has no model, so a long one is checked once.
void Start::count_effort(const Call& call) {
  if (call.depth >= most_depth || (++effort_ == patience && refute_subspace())) throw GiveUp{};
}

}  // namespace pqe
