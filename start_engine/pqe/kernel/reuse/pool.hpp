// Values of Y that simulation has shown.
//
// A clause that excludes a value that F allows is not implied, which spares most of the SAT queries that
// shortening a free clause would take. And the more values of points a clause excludes, the fewer are needed.
#pragma once

#include "reuse/problem.hpp"
#include "reuse/simulator.hpp"

namespace pqe {

// The literals of its cubes are over positions in Y.
class Pool {
 public:
  // Keeps the lanes in which the intact circuit satisfies the loose clauses.
  void record(const Problem& problem, const Simulator& simulated);
  // Keeps the lanes in which the faulty circuit satisfies the conditions.
  void record_points(const Problem& problem, const Simulator& simulated);

  // Whether some value lies in the cube.
  bool meets(const Literals& cube) const;
  // For each literal, about what share of the values falsify it.
  std::vector<double> shares_falsifying(const Literals& literals) const;

 private:
  struct Block {
    Lanes valid;
    std::vector<Lanes> free;

    Lanes operator()(Literal literal) const { return free[index_of(literal)] ^ all_if(is_negated(literal)); }
    Lanes inside(const Literals& cube) const;
  };

  Block& add(const Problem& problem, const Simulator& simulated, Literal Goal::* side);

  std::vector<Block> blocks_;
  std::size_t recorded_ = 0;
};

}  // namespace pqe
