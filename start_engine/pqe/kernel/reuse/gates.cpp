#include "reuse/gates.hpp"

#include <compare>

namespace pqe {
namespace {

// Finds every AND (with units and equivalences as the narrowest), multiplexer and XOR by its clause pattern.
class Matcher {
 public:
  explicit Matcher(const Cnf& cnf) : cnf_(cnf), binary_(2 * cnf.variable_limit(), none) {}

  Gates match() && {
    for (Index variable = 1; variable < cnf_.variable_limit(); ++variable) {
      match_ands(positive(variable));
      match_ands(negate(positive(variable)));
      match_multiplexers(positive(variable));
    }
    return std::move(found_);
  }

 private:
  // A clause of three literals, seen from one of them.
  struct Ternary {
    Literal first, second;
    Index clause;
    auto operator<=>(const Ternary&) const = default;
  };

  // Two clauses that say: if `select`, the output equals `data`.
  struct Branch {
    Literal select, data;
    Index upper, lower;
  };

  void match_ands(Literal output) {
    const auto note_binaries = [&](bool present) {
      for (Index clause : cnf_.occurrences[negate(output)])
        if (const auto pair = cnf_.clauses[clause]; pair.size() == 2)
          binary_[pair[0] ^ pair[1] ^ negate(output)] = present ? clause : none;
    };
    note_binaries(true);
    for (Index clause : cnf_.occurrences[output]) {
      const auto is_matched = [&](Literal other) {
        return other == output || binary_[negate(other)] != none;
      };
      if (!std::ranges::all_of(cnf_.clauses[clause], is_matched) || cnf_.is_tautology(clause)) continue;
      // An equivalence would be found under both signs of its output.
      if (cnf_.clauses[clause].size() == 2 && is_negated(output)) continue;
      operands_.clear();
      clauses_.assign(1, clause);
      for (Literal other : cnf_.clauses[clause]) {
        if (other == output) continue;
        operands_.push_back(negate(other));
        clauses_.push_back(binary_[negate(other)]);
      }
      found_.append(output, false, operands_, clauses_);
    }
    note_binaries(false);
  }

  void match_multiplexers(Literal output) {
    collect_ternaries(negate(output), lower_);
    if (lower_.size() < 4) return;
    collect_ternaries(output, upper_);
    std::ranges::sort(lower_);
    std::ranges::sort(upper_);
    branches_.clear();
    for (auto [first, second, clause] : upper_) {
      const auto twin = std::ranges::lower_bound(lower_, Ternary{first, negate(second), 0});
      if (twin == lower_.end() || twin->first != first || twin->second != negate(second)) continue;
      const Branch branch{negate(first), negate(second), clause, twin->clause};
      // The sort puts the two signs of a select next to each other.
      if (!branches_.empty() && branches_.back().select == negate(branch.select))
        add_multiplexer(output, branch, branches_.back());
      branches_.push_back(branch);
    }
  }

  void add_multiplexer(Literal output, const Branch& high, const Branch& low) {
    const Literal operands[] = {high.select, high.data, low.data};
    const Index clauses[] = {high.upper, high.lower, low.upper, low.lower};
    found_.append(output, true, operands, clauses);
  }

  // Each clause is listed under both orders of its two other literals.
  void collect_ternaries(Literal literal, std::vector<Ternary>& result) const {
    result.clear();
    for (Index clause : cnf_.occurrences[literal]) {
      const auto three = cnf_.clauses[clause];
      if (three.size() != 3 || cnf_.is_tautology(clause)) continue;
      const Literal first = three[three[0] == literal], second = three[2 - (three[2] == literal)];
      result.push_back({first, second, clause});
      result.push_back({second, first, clause});
    }
  }

  const Cnf& cnf_;
  Gates found_;
  std::vector<Index> binary_;  // for each literal, a binary clause by which the output implies it
  Literals operands_;
  std::vector<Index> clauses_;
  std::vector<Ternary> upper_, lower_;
  std::vector<Branch> branches_;
};

// Accepts a candidate once its operands are known, which rules out cycles and orients XORs and equivalences.
class Sorter {
 public:
  Sorter(const Cnf& cnf, const Gates& candidates)
      : cnf_(cnf),
        candidates_(candidates),
        readers_(candidates.operands.inverted(2 * cnf.variable_limit())),
        is_known_(cnf.variable_limit()),
        is_used_(cnf.clauses.size()) {
    for (Index gate = 0; gate < candidates.size(); ++gate) {
      waiting_.push_back(static_cast<Index>(candidates.operands[gate].size()));
      if (!waiting_.back()) ready_.push_back(gate);
    }
  }

  Gates sort() && {
    accept_ready();
    for (Index variable : likely_inputs()) {
      if (!is_known_[variable]) learn(variable);
      accept_ready();
    }
    return std::move(accepted_);
  }

 private:
  // All variables, the likeliest input first: those that no pattern defines, those whose clauses could
  // as well define another variable (X before Y), and the rest. Encoders tend to number inputs first.
  std::vector<Index> likely_inputs() const {
    const Lists claims = candidates_.clauses.inverted(cnf_.clauses.size());
    std::vector<int> rank(cnf_.variable_limit());
    for (Index gate = 0; gate < candidates_.size(); ++gate) {
      const bool is_contested = claims[candidates_.clauses[gate].front()].size() > 1;
      const Index output = index_of(candidates_.outputs[gate]);
      rank[output] = std::max(rank[output], !is_contested ? 3 : cnf_.is_free[output] ? 2 : 1);
    }
    std::vector<Index> order;
    for (int wanted = 0; wanted <= 3; ++wanted)
      for (Index variable = 1; variable < rank.size(); ++variable)
        if (rank[variable] == wanted) order.push_back(variable);
    return order;
  }

  void learn(Index variable) {
    is_known_[variable] = true;
    for (Literal literal : {positive(variable), negate(positive(variable))})
      for (Index gate : readers_[literal])
        if (--waiting_[gate] == 0) ready_.push_back(gate);
  }

  void accept_ready() {
    while (!ready_.empty()) {
      const Index gate = ready_.back();
      ready_.pop_back();
      const Literal output = candidates_.outputs[gate];
      const auto clauses = candidates_.clauses[gate];
      if (is_known_[index_of(output)]) continue;
      if (std::ranges::any_of(clauses, [&](Index clause) { return bool{is_used_[clause]}; })) continue;
      for (Index clause : clauses) is_used_[clause] = true;
      accepted_.append(output, candidates_.is_multiplexer[gate], candidates_.operands[gate], clauses);
      learn(index_of(output));
    }
  }

  const Cnf& cnf_;
  const Gates& candidates_;
  const Lists readers_;
  std::vector<Index> waiting_, ready_;
  std::vector<bool> is_known_, is_used_;
  Gates accepted_;
};

}  // namespace

Gates recover_gates(const Cnf& cnf) {
  const Gates candidates = Matcher(cnf).match();
  return Sorter(cnf, candidates).sort();
}

}  // namespace pqe
