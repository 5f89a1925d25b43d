#include "reuse/sample.hpp"

namespace pqe {
namespace {

constexpr int steps = 16;
constexpr Lanes walkers = ~lane_bit(0);

// The clauses that a point must satisfy to be uncovered.
class Region {
 public:
  Region(const Problem& problem, const std::vector<Literals>& learnt) : parts_{&problem.conditions, &learnt} {
    Literals roots;
    for (const auto* part : parts_)
      for (const Literals& clause : *part) roots.insert(roots.end(), clause.begin(), clause.end());
    cone = problem.graph.cone(roots);
  }

  Lanes inside(const Simulator& simulated) const {
    return simulated.satisfying(*parts_[0]) & simulated.satisfying(*parts_[1]);
  }

  Cone cone;

 private:
  std::array<const std::vector<Literals>*, 2> parts_;
};

// For each input of the region, whether its flip alone leads out of it.
std::vector<bool> find_pinned(Round& round, const Region& region) {
  const std::vector<Index>& inputs = region.cone.inputs;
  std::vector<bool> is_pinned(inputs.size());
  if (inputs.size() > lane_count * affordable_runs(region.cone)) return is_pinned;
  round.simulator.probe(region.cone, round.point, inputs, [&](std::size_t first, std::size_t) {
    for_each_lane(~region.inside(round.simulator), [&](std::size_t lane) { is_pinned[first + lane] = true; });
  });
  return is_pinned;
}

// Lanes that are each set with probability 2^-rarity.
Lanes sparse_lanes(Random& random, int rarity) {
  Lanes result = walkers;
  while (rarity--) result &= random();
  return result;
}

}  // namespace

Simulator sample_uncovered(Round& round, const std::vector<Literals>& learnt) {
  const Region region(round.problem, learnt);
  const std::vector<Index>& inputs = region.cone.inputs;
  Simulator& trial = round.simulator;
  trial.grow();
  const std::vector<bool> is_pinned = find_pinned(round, region);

  Simulator sample(round.problem.graph);
  sample.grow();
  for (Index input : round.problem.cone.inputs)
    sample[input] = all_if(round.point[input]) ^ sparse_lanes(round.random, 1);
  sample.spread(region.cone, round.point);
  for (int step = 0; step < steps; ++step) {
    // Strides of four lengths take turns. A pinned input joins the shortest, and seldom.
    const int rarity = 1 + step % 4;
    for (std::size_t at = 0; at < inputs.size(); ++at) {
      trial[inputs[at]] = sample[inputs[at]];
      if (!is_pinned[at] || rarity == 4)
        trial[inputs[at]] ^= sparse_lanes(round.random, is_pinned[at] ? 8 : rarity);
    }
    trial.run(region.cone);
    const Lanes accepted = region.inside(trial);
    for (Index input : inputs) sample[input] ^= (sample[input] ^ trial[input]) & accepted;
  }
  sample.run(round.problem.cone);
  return sample;
}

}  // namespace pqe
