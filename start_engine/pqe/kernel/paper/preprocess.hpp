// What START does before it searches: unit propagation, and removal of blocked clauses.
#pragma once

#include "cnf.hpp"

namespace pqe {

struct Clause {
  Literals literals;
  Index number;             // counted from 1: the file's clauses, then the derived ones
  bool is_in_f1 = false;    // it must leave the scope of the quantifiers
  bool is_removed = false;  // proved redundant, for good or in the current subspace
};

// A problem whose solutions solve the given one too.
std::vector<Clause> preprocess(const Cnf& cnf, const std::vector<Index>& targets);

inline bool is_quantified(const Cnf& cnf, std::span<const Literal> literals) {
  return std::ranges::any_of(literals, [&](Literal literal) { return !cnf.is_free[index_of(literal)]; });
}

// Whether preprocessing alone leaves no quantified clause in F1.
bool is_trivial(const Cnf& cnf, const std::vector<Index>& targets);

}  // namespace pqe
