#include "paper/preprocess.hpp"

namespace pqe {
namespace {

class Preprocessor {
 public:
  Preprocessor(const Cnf& cnf, const std::vector<Index>& targets)
      : cnf_(cnf),
        is_target_(cnf.clauses.size()),
        is_gone_(cnf.clauses.size()),
        is_true_(2 * cnf.variable_limit()) {
    for (Index target : targets) is_target_.at(target) = true;
  }

  std::vector<Clause> run() && {
    // If F2 is unsatisfiable, every target is redundant as it stands.
    if (!propagate_units()) return {};
    for (Index clause = 0; clause < cnf_.clauses.size(); ++clause)
      if (cnf_.is_tautology(clause)) is_gone_[clause] = true;
    remove_blocked();
    return remainder();
  }

 private:
  // Only F2 propagates, since what a target implies is lost when the target is taken out.
  bool propagate_units() {
    std::vector<Index> open(cnf_.clauses.size());
    for (Index clause = 0; clause < open.size(); ++clause)
      open[clause] = static_cast<Index>(cnf_.clauses[clause].size());
    const auto examine = [&](Index clause) {
      if (is_target_[clause] || is_gone_[clause] || open[clause] > 1) return true;
      const auto literals = cnf_.clauses[clause];
      const auto unit =
          std::ranges::find_if(literals, [&](Literal literal) { return !is_true_[negate(literal)]; });
      if (unit == literals.end()) return false;
      is_true_[*unit] = true;
      units_.push_back({*unit, clause});
      for (Index satisfied : cnf_.occurrences[*unit]) is_gone_[satisfied] = true;
      return true;
    };
    for (Index clause = 0; clause < open.size(); ++clause)
      if (!examine(clause)) return false;
    for (std::size_t next = 0; next < units_.size(); ++next)
      for (Index clause : cnf_.occurrences[negate(units_[next].literal)]) {
        --open[clause];
        if (!examine(clause)) return false;
      }
    return true;
  }

  void remove_blocked() {
    // Beyond this many clauses to resolve with, a blocked clause is not one of those that are easy to find.
    constexpr std::size_t most_partners = 100;
    std::vector<bool> is_queued(is_true_.size());
    Literals queue;
    const auto enqueue = [&](Literal literal) {
      if (is_queued[literal] || cnf_.is_free[index_of(literal)] || is_true_[negate(literal)]) return;
      if (cnf_.occurrences[negate(literal)].size() > most_partners) return;
      is_queued[literal] = true;
      queue.push_back(literal);
    };
    for (Literal literal = positive(1); literal < is_true_.size(); ++literal) enqueue(literal);
    while (!queue.empty()) {
      const Literal pivot = queue.back();
      queue.pop_back();
      is_queued[pivot] = false;
      for (Index clause : cnf_.occurrences[pivot]) {
        if (is_gone_[clause] || !is_blocked(clause, pivot)) continue;
        is_gone_[clause] = true;
        for (Literal literal : cnf_.clauses[clause]) enqueue(negate(literal));
      }
    }
  }

  bool is_blocked(Index clause, Literal pivot) const {
    const auto clashes = [&](Literal literal) {
      return literal != negate(pivot) && std::ranges::binary_search(cnf_.clauses[clause], negate(literal));
    };
    return std::ranges::all_of(cnf_.occurrences[negate(pivot)], [&](Index partner) {
      return is_gone_[partner] || std::ranges::any_of(cnf_.clauses[partner], clashes);
    });
  }

  std::vector<Clause> remainder() const {
    std::vector<Clause> result;
    for (auto [literal, clause] : units_)
      if (cnf_.is_free[index_of(literal)]) result.push_back({{literal}, clause + 1});
    for (Index clause = 0; clause < cnf_.clauses.size(); ++clause) {
      if (is_gone_[clause]) continue;
      Literals literals(cnf_.clauses[clause].begin(), cnf_.clauses[clause].end());
      std::erase_if(literals, [&](Literal literal) { return bool{is_true_[negate(literal)]}; });
      result.push_back({std::move(literals), clause + 1, is_target_[clause]});
    }
    return result;
  }

  struct Unit {
    Literal literal;
    Index clause;
  };

  const Cnf& cnf_;
  std::vector<bool> is_target_, is_gone_, is_true_;
  std::vector<Unit> units_;
};

}  // namespace

std::vector<Clause> preprocess(const Cnf& cnf, const std::vector<Index>& targets) {
  return Preprocessor(cnf, targets).run();
}

bool is_trivial(const Cnf& cnf, const std::vector<Index>& targets) {
  return std::ranges::none_of(preprocess(cnf, targets), [&](const Clause& clause) {
    return clause.is_in_f1 && is_quantified(cnf, clause.literals);
  });
}

}  // namespace pqe
