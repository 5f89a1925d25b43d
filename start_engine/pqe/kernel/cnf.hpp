// Literals and clause storage, which both strategies share.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <utility>
#include <vector>

namespace pqe {

// Twice the index of a variable or graph node, plus one if it is negated.
using Literal = std::uint32_t;
using Index = std::uint32_t;
using Literals = std::vector<Literal>;
using Dimacs = std::vector<int>;

constexpr Index none = ~Index{0};

constexpr Index index_of(Literal literal) { return literal >> 1; }
constexpr bool is_negated(Literal literal) { return literal & 1; }
constexpr Literal positive(Index index) { return index << 1; }
constexpr Literal negate(Literal literal) { return literal ^ 1; }
constexpr Literal negate_if(Literal literal, bool condition) { return literal ^ Literal{condition}; }

inline Literal from_dimacs(int literal) { return negate_if(positive(std::abs(literal)), literal < 0); }

inline int to_dimacs(Literal literal) {
  const int variable = static_cast<int>(index_of(literal));
  return is_negated(literal) ? -variable : variable;
}

inline Dimacs to_dimacs(std::span<const Literal> literals) {
  Dimacs result(literals.size());
  std::ranges::transform(literals, result.begin(), [](Literal literal) { return to_dimacs(literal); });
  return result;
}

inline Literals from_dimacs(const Dimacs& literals) {
  Literals result(literals.size());
  std::ranges::transform(literals, result.begin(), [](int literal) { return from_dimacs(literal); });
  return result;
}

inline bool contains(std::span<const Literal> literals, Literal literal) {
  return std::ranges::find(literals, literal) != literals.end();
}

// Many short lists in one allocation.
class Lists {
 public:
  Index size() const { return static_cast<Index>(starts_.size() - 1); }

  std::span<const Index> operator[](Index list) const {
    return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
  }

  void append(std::span<const Index> list) {
    items_.insert(items_.end(), list.begin(), list.end());
    starts_.push_back(items_.size());
  }

  // For each value below `limit`, the lists that hold it.
  Lists inverted(Index limit) const {
    Lists result;
    result.starts_.assign(limit + 1, 0);
    for (Index item : items_) ++result.starts_[item];
    for (Index item = 0; item < limit; ++item) result.starts_[item + 1] += result.starts_[item];
    result.items_.resize(items_.size());
    for (Index list = size(); list-- > 0;)
      for (Index item : (*this)[list]) result.items_[--result.starts_[item]] = list;
    return result;
  }

 private:
  std::vector<Index> items_;
  std::vector<std::size_t> starts_{0};
};

// ∃X[F]. Each clause is sorted and has no literal twice.
struct Cnf {
  Lists clauses;
  Lists occurrences;          // the clauses of each literal
  std::vector<Index> free;    // Y, in ascending order
  std::vector<bool> is_free;  // by variable

  // One more than the last variable, since index 0 is not used.
  Index variable_limit() const { return static_cast<Index>(is_free.size()); }

  bool is_tautology(Index clause) const {
    const auto opposite = [](Literal left, Literal right) { return left == negate(right); };
    return std::ranges::adjacent_find(clauses[clause], opposite) != clauses[clause].end();
  }
};

// A set of small numbers that is emptied in constant time.
class Marks {
 public:
  void clear(std::size_t limit) {
    stamps_.resize(limit);
    if (++now_ != 0) return;
    std::ranges::fill(stamps_, 0);
    now_ = 1;
  }
  void grow(std::size_t limit) { stamps_.resize(limit); }
  bool has(Index item) const { return item < stamps_.size() && stamps_[item] == now_; }
  // Whether the item is new.
  bool insert(Index item) { return stamps_[item] != now_ && (stamps_[item] = now_); }

 private:
  std::vector<std::uint32_t> stamps_;
  std::uint32_t now_ = 1;
};

}  // namespace pqe
