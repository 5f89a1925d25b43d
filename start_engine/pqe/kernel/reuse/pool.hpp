// Values of Y that simulation has shown F to allow. A clause that excludes one of them is not implied,
// which spares most of the SAT queries that shortening a free clause would take.
#pragma once

#include "reuse/problem.hpp"
#include "reuse/simulator.hpp"

namespace pqe {

class Pool {
 public:
  // Keeps the lanes in which the intact circuit satisfies the loose clauses.
  void record(const Problem& problem, const Simulator& simulated) {
    const std::size_t capacity = std::clamp<std::size_t>(most_words / (problem.free_goals() + 1), 16, 512);
    if (blocks_.size() < capacity) blocks_.emplace_back();
    Block& block = blocks_[recorded_++ % capacity];
    block.valid = all_lanes;
    block.free.clear();
    for (auto [have, want] : problem.goals)
      if (block.free.size() < problem.free_goals())
        block.free.push_back(simulated(have));
      else
        block.valid &= simulated(have);
  }

  // Whether some value lies in the cube, whose literals are over positions in Y.
  bool meets(const Literals& cube) const {
    return std::ranges::any_of(blocks_, [&](const Block& block) {
      Lanes inside = block.valid;
      for (auto literal = cube.begin(); inside && literal != cube.end(); ++literal)
        inside &= block.free[index_of(*literal)] ^ all_if(is_negated(*literal));
      return inside != 0;
    });
  }

 private:
  static constexpr std::size_t most_words = 1 << 19;

  struct Block {
    Lanes valid;
    std::vector<Lanes> free;
  };

  std::vector<Block> blocks_;
  std::size_t recorded_ = 0;
};

}  // namespace pqe
