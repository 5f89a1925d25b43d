// A CDCL solver for questions about the graph, whose nodes are its variables.
//
// `reuse` asks thousands of questions, each about a small part of a large circuit. So this solver propagates
// only in the cones that it is asked about, and stops as soon as the inputs assigned so far justify every
// other assignment. A general solver would go on to assign every variable.
#pragma once

#include <optional>

#include "reuse/sat/activity.hpp"
#include "reuse/simulator.hpp"

namespace pqe {

class Sat {
 public:
  explicit Sat(const Graph& graph) : graph_(graph) {}

  // Adds the clause that one of these functions holds.
  void require(const Literals& functions);
  // Adds a clause that holds anyway, if its first function is in view.
  void hint(std::span<const Literal> lemma);
  // Leaves the cones of earlier questions out of view, until they are asked about again.
  // It is for a solver that never has a required clause.
  void clear_view();
  void bring_into_view(std::span<const Literal> functions);
  bool sees(Literal function) const { return function < values_.size() && values_[function] != unseen; }
  // Makes these the values that decisions try first.
  void prefer(const Values& values);

  // Whether the functions can all hold, or nothing if that takes more propagations than `effort`.
  std::optional<bool> solve(const Literals& assumptions, std::size_t effort);
  // After true: writes the inputs that matter over `values`. The others may be anything.
  void read(Values& values) const;
  // After false: assumptions that cannot hold together.
  const Literals& core() const { return core_; }

 private:
  // One bit each, so that a single test passes over the clauses that hold and those that are out of view.
  enum Value : std::uint8_t { open = 0, no = 1, yes = 2, unseen = 4 };

  // A place in `arena_`, which holds the size, the glue and then the literals.
  using Clause = Index;
  struct Watch {
    Literal blocker;
    Index clause : 31;
    Index is_binary : 1;
  };
  struct Assignment {
    Index level = 0;
    Clause reason = none;
  };
  // How much of the trail, and how many of the required clauses, are justified.
  struct Justified {
    Index trail = 0, clauses = 0;
  };
  struct Level {
    Index start;
    Justified justified;
  };

  Index level() const { return static_cast<Index>(levels_.size()); }
  std::span<Literal> literals(Clause clause) { return {&arena_[clause + 2], arena_[clause]}; }
  // The number of levels in a learnt clause, or 0 if the clause is never to be dropped.
  Index& glue(Clause clause) { return arena_[clause + 1]; }

  // clauses.cpp
  void grow();
  void define(Index gate);
  void add(std::span<const Literal> literals);
  Clause store(std::span<const Literal> literals, Index glue);
  void reduce();

  // search.cpp
  std::optional<bool> search(const Literals& assumptions, std::size_t limit);
  bool assume(const Literals& assumptions);
  void assign(Literal literal, Clause reason);
  Clause propagate();
  void backtrack(Index level);
  Literal decide();
  Literal justify(Literal assigned) const;
  Literal satisfy(std::span<const Literal> clause) const;
  Literal preferred(Index node) const { return negate_if(positive(node), !phases_[node]); }

  // analyze.cpp
  void learn(Clause conflict);
  bool is_implied(Literal literal, int depth);
  void find_core(std::span<const Literal> falsified);

  const Graph& graph_;
  bool is_refuted_ = false;
  std::vector<Index> arena_;
  std::vector<std::vector<Watch>> watches_;  // by literal: the clauses to visit when it becomes false
  std::vector<Clause> learnt_;
  std::size_t most_learnt_ = 4000;
  Lists required_;
  std::vector<bool> is_defined_;  // by node: it has its clauses
  std::vector<Index> in_view_;

  std::vector<Value> values_{no, yes};  // by literal
  std::vector<Assignment> assignments_;
  Values phases_;
  Literals trail_;
  std::vector<Level> levels_;  // All assumptions share the first.
  Index propagated_ = 0;
  Justified justified_;
  std::size_t propagations_ = 0;

  Activity activity_;
  Marks seen_, implied_, clause_levels_;
  Literals scratch_, model_, core_;
};

}  // namespace pqe
