// One target at a time, as two circuits over the same inputs.
//
// The `faulty` circuit ranges over the models of (F∖{C}) ∧ ¬C, and the `intact` one over the models of F.
// C is redundant once every input of the faulty circuit that H allows has a repair: an input on
// which the intact circuit gives Y the same values.
#pragma once

#include "reuse/netlist.hpp"

namespace pqe {

// In a repair, `have` must take the value that `want` has at the point.
struct Goal {
  Literal have, want;
};

class Problem {
 public:
  explicit Problem(const Netlist& shared);

  // Drops the previous target from the formula, and makes `clause` the target.
  void aim(Index clause);
  // Adds a free clause to H and to the conditions, and gives that condition.
  const Literals& admit(const Literals& free_clause);

  Index free_goals() const { return static_cast<Index>(netlist.cnf.free.size()); }

  const Netlist& netlist;
  Graph graph;
  View intact, faulty;
  std::vector<Literals> conditions;  // clauses over the faulty circuit: ¬C, the loose ones and H
  std::vector<Goal> goals;  // one for each free variable, then the loose clauses of the intact circuit
  Cone cone;                // of the conditions and goals
  Index limit = 0;          // above every node of the two circuits

 private:
  void drop_target();
  void redefine(View& view, Index gate, Literal function);
  Index defining_gate(Index clause) const;
  void add_condition(std::span<const Literal> clause);
  void list_conditions();
  void list_goals();
  void list_nodes();

  Index target_ = none;
  std::vector<Index> loose_;
  std::vector<bool> is_broken_;  // by gate: it has lost a clause, so its output is an input
  Lists solution_;
  Marks redefined_;
};

}  // namespace pqe
