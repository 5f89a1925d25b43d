// Evaluation of the graph on 64 inputs at once.
#pragma once

#include <bit>
#include <random>

#include "reuse/graph.hpp"

namespace pqe {

using Lanes = std::uint64_t;       // one bit for each of the 64
using Values = std::vector<char>;  // of each node under one input
using Random = std::mt19937_64;

constexpr std::size_t lane_count = 64;
constexpr Lanes all_lanes = ~Lanes{0};
constexpr Lanes lane_bit(std::size_t lane) { return Lanes{1} << lane; }
constexpr Lanes all_if(bool condition) { return condition ? all_lanes : 0; }

// How many gates one optional step may evaluate: about a tenth of a second, however large the formula.
constexpr std::size_t gate_budget = 30'000'000;
inline std::size_t affordable_runs(const Cone& cone) {
  return gate_budget / (cone.gates.size() + cone.inputs.size() + 1);
}

inline bool value_of(const Values& values, Literal function) {
  return values[index_of(function)] ^ is_negated(function);
}

template <class Visit>
void for_each_lane(Lanes lanes, Visit visit) {
  for (; lanes; lanes &= lanes - 1) visit(static_cast<std::size_t>(std::countr_zero(lanes)));
}

class Simulator {
 public:
  explicit Simulator(const Graph& graph) : graph_(graph) {}

  // Makes room for the nodes that the graph has gained.
  void grow() { lanes_.resize(graph_.size()); }

  Lanes operator()(Literal function) const {
    return lanes_[index_of(function)] ^ all_if(is_negated(function));
  }
  Lanes& operator[](Index node) { return lanes_[node]; }

  // The lanes in which each clause has a function that holds.
  Lanes satisfying(const std::vector<Literals>& clauses) const {
    Lanes result = all_lanes;
    for (const Literals& clause : clauses) {
      Lanes satisfied = 0;
      for (Literal function : clause) satisfied |= (*this)(function);
      result &= satisfied;
    }
    return result;
  }

  // Gives every lane the same input.
  void spread(const Cone& cone, const Values& values) {
    for (Index input : cone.inputs) lanes_[input] = all_if(values[input]);
  }

  void run(const Cone& cone) {
    for (Index gate : cone.gates) {
      const Node& node = graph_[gate];
      const Lanes select = (*this)(node.select);
      lanes_[gate] = (select & (*this)(node.high)) | (~select & (*this)(node.low));
    }
  }

  void read(const Cone& cone, std::size_t lane, Values& values) const {
    for (Index input : cone.inputs) values[input] = lanes_[input] >> lane & 1;
    for (Index gate : cone.gates) values[gate] = lanes_[gate] >> lane & 1;
  }

  // Brings the values of the gates into line with those of the inputs.
  void settle(const Cone& cone, Values& values) {
    spread(cone, values);
    run(cone);
    read(cone, 0, values);
  }

  // Flips each of `inputs` alone, and calls visit(first, count) while lane i holds the flip of inputs[first +
  // i].
  template <class Visit>
  void probe(const Cone& cone, const Values& values, std::span<const Index> inputs, Visit visit) {
    for (std::size_t first = 0; first < inputs.size(); first += lane_count) {
      const std::size_t count = std::min(lane_count, inputs.size() - first);
      spread(cone, values);
      for (std::size_t lane = 0; lane < count; ++lane) lanes_[inputs[first + lane]] ^= lane_bit(lane);
      run(cone);
      visit(first, count);
    }
  }

 private:
  const Graph& graph_;
  std::vector<Lanes> lanes_;
};

}  // namespace pqe
