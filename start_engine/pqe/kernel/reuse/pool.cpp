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

// Each value must falsify some literal, so this is the greedy rule for a weighted hitting set.
Literals Pool::separate(Literals cube, const Literals& candidates, const Pool& wanted,
                        std::size_t most) const {
  // What a literal costs even if it loses nothing that is wanted, since a short clause also covers unseen
  // points.
  constexpr double cost_of_length = 0.1;
  while (meets(cube)) {
    if (!most-- || candidates.empty()) return {};
    std::vector<double> merits = shares_lost(cube, candidates);
    const std::vector<double> costs = wanted.shares_lost(cube, candidates);
    for (std::size_t at = 0; at < merits.size(); ++at) merits[at] /= costs[at] + cost_of_length;
    const auto best = std::ranges::max_element(merits);
    if (*best == 0) return {};
    cube.push_back(candidates[best - merits.begin()]);
  }
  // Later literals may have made an earlier one needless.
  for (std::size_t at = cube.size(); at-- > 0;) {
    const Literal literal = cube[at];
    cube.erase(cube.begin() + at);
    if (meets(cube)) cube.push_back(literal);
  }
  return cube;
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

// For each candidate, about what share of the values in the cube falsify it.
std::vector<double> Pool::shares_lost(const Literals& cube, const Literals& candidates) const {
  // Only the newest count, since a look at all would cost more than a SAT query where Y is large.
  constexpr int most_blocks = 24;
  std::vector<double> shares(candidates.size());
  int blocks = 0, values = 0;
  for (std::size_t age = 1; age <= blocks_.size() && blocks < most_blocks; ++age) {
    const Block& block = blocks_[(recorded_ - age) % blocks_.size()];
    const Lanes inside = block.inside(cube);
    if (!inside) continue;
    ++blocks;
    values += std::popcount(inside);
    for (std::size_t at = 0; at < candidates.size(); ++at)
      if (const Lanes lost = inside & ~block(candidates[at])) shares[at] += std::popcount(lost);
  }
  for (double& share : shares) share /= values + 1;
  return shares;
}

Lanes Pool::Block::inside(const Literals& cube) const {
  Lanes result = valid;
  for (auto literal = cube.begin(); result && literal != cube.end(); ++literal) result &= (*this)(*literal);
  return result;
}

}  // namespace pqe
