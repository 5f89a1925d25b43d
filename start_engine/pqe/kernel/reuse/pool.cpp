#include "reuse/pool.hpp"

namespace pqe {

void Pool::record(const Problem& problem, const Simulator& simulated) {
  Block& block = add(problem, simulated, &Goal::have);
  for (Index goal = problem.free_goals(); goal < problem.goals.size(); ++goal)
    block.valid &= simulated(problem.goals[goal].have);
}

void Pool::record_points(const Problem& problem, const Simulator& simulated) {
  add(problem, simulated, &Goal::want).valid = simulated.satisfying(problem.conditions);
}

bool Pool::meets(const Literals& cube) const {
  return std::ranges::any_of(blocks_, [&](const Block& block) { return block.inside(cube) != 0; });
}

std::vector<double> Pool::shares_falsifying(const Literals& literals) const {
  // Only the newest count, since a look at all would cost more than a SAT query where Y is large.
  constexpr int most_blocks = 24;
  std::vector<double> shares(literals.size());
  int blocks = 0, values = 0;
  for (std::size_t age = 1; age <= blocks_.size() && blocks < most_blocks; ++age) {
    const Block& block = blocks_[(recorded_ - age) % blocks_.size()];
    if (!block.valid) continue;
    ++blocks;
    values += std::popcount(block.valid);
    for (std::size_t at = 0; at < literals.size(); ++at)
      if (const Lanes lost = block.valid & ~block(literals[at])) shares[at] += std::popcount(lost);
  }
  for (double& share : shares) share /= values + 1;
  return shares;
}

// A full pool gives up its oldest block.
Pool::Block& Pool::add(const Problem& problem, const Simulator& simulated, Literal Goal::* side) {
  constexpr std::size_t most_words = 1 << 19;
  const std::size_t capacity = std::clamp<std::size_t>(most_words / (problem.free_goals() + 1), 16, 512);
  if (blocks_.size() < capacity) blocks_.emplace_back();
  Block& block = blocks_[recorded_++ % capacity];
  block.valid = all_lanes;
  block.free.clear();
  for (Index goal = 0; goal < problem.free_goals(); ++goal)
    block.free.push_back(simulated(problem.goals[goal].*side));
  return block;
}

Lanes Pool::Block::inside(const Literals& cube) const {
  Lanes result = valid;
  for (auto literal = cube.begin(); result && literal != cube.end(); ++literal) result &= (*this)(*literal);
  return result;
}

}  // namespace pqe
