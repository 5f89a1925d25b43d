// The link between the graph and one SAT solver, which is given only the cones that its queries need.
#pragma once

#include <utility>

#include "reuse/simulator.hpp"

namespace pqe {

class Encoder {
 public:
  explicit Encoder(const Graph& graph) : graph_(graph) {}

  // The solver's literals for these functions.
  Dimacs encode(const Literals& functions);
  // Adds the clause that one of these functions holds.
  void require(const Literals& functions);
  // Adds a clause that holds anyway, if its first function is in use.
  void hint(std::span<const Literal> lemma);
  // The clauses that the solver has not had yet.
  std::vector<Dimacs> drain() { return std::exchange(pending_, {}); }

  bool knows(Literal function) const {
    return index_of(function) < variable_.size() && variable_[index_of(function)];
  }
  // Values of nodes as literals of the solver.
  Dimacs phases(const Values& values) const;
  // Writes a model over the values of the inputs that the solver knows.
  void read(const Dimacs& model, Values& values) const;

 private:
  int literal(Literal function) const;
  void load(Literal root);
  void define(Index node);

  const Graph& graph_;
  // Variable 1 is the constant node.
  std::vector<int> variable_{1};    // by node; 0 if not encoded
  std::vector<Index> nodes_{0, 0};  // by variable
  std::vector<Dimacs> pending_{{-1}};
  Marks seen_;
};

}  // namespace pqe
