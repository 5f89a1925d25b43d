// The part of a round that looks for a repair. The fewer inputs it changes, the wider the witness.
#include "reuse/round.hpp"

namespace pqe {

bool Round::repair_by_flips() {
  constexpr int most_flips = 8;
  Goals wrong = missed();
  for (int flips = 0; flips < most_flips && !wrong.empty() && flip_best(wrong); ++flips) wrong = missed();
  if (!wrong.empty()) start_over();
  return wrong.empty();
}

// Mends the first wrong goal by the flip that leaves the fewest missed, unless that is a clear step back.
bool Round::flip_best(const Goals& wrong) {
  // No repair keeps all the inputs that justify a wrong value.
  std::vector<Index> candidates = justify({wrong.front()});
  std::erase_if(candidates, [&](Index input) { return repair[input] != point[input]; });
  if (candidates.empty()) return false;
  candidates.resize(std::min(candidates.size(), lane_count));
  simulator.probe(problem.cone, repair, candidates, [&](auto, auto) { pool_.record(problem, simulator); });

  const Lanes mended = meeting({wrong.front()});
  std::array<std::size_t, lane_count> misses{};
  for (Index goal = 0; goal < problem.goals.size(); ++goal)
    for_each_lane(mended & ~simulator(demand(goal)), [&](std::size_t lane) { ++misses[lane]; });
  std::size_t best = lane_count, fewest = wrong.size() + 2;
  for_each_lane(mended, [&](std::size_t lane) {
    if (misses[lane] < fewest) fewest = misses[best = lane];
  });
  if (best == lane_count) return false;
  simulator.read(problem.cone, best, repair);
  return true;
}

void Round::steer(Sat& repairer, const Goals& goals) const {
  repairer.bring_into_view(demands(goals));
  repairer.prefer(repair);
}

Literals Round::anchors(const Sat& repairer) const {
  std::vector<Index> distance(problem.limit);
  for (auto gate = problem.cone.gates.rbegin(); gate != problem.cone.gates.rend(); ++gate)
    for (Literal operand : problem.graph[*gate].operands())
      distance[index_of(operand)] = std::max(distance[index_of(operand)], distance[*gate] + 1);
  Literals result;
  for (Index input : problem.cone.inputs)
    if (repairer.sees(positive(input))) result.push_back(negate_if(positive(input), !point[input]));
  std::ranges::stable_sort(result, std::greater{}, [&](Literal input) { return distance[index_of(input)]; });
  return result;
}

void Round::adopt(const Sat& repairer, const Goals& asked) {
  repairer.read(repair);
  simulator.settle(problem.cone, repair);
  std::vector<Index> changed = justify(asked);
  std::erase_if(changed, [&](Index input) { return repair[input] == point[input]; });
  repair = point;
  for (Index input : changed) repair[input] ^= 1;
  std::ranges::reverse(changed);
  undo_needless(std::move(changed), asked);
  simulator.settle(problem.cone, repair);
}

// Takes back the changes that the goals can do without.
void Round::undo_needless(std::vector<Index> changed, const Goals& goals) {
  constexpr std::size_t half = lane_count / 2;
  for (std::size_t runs = affordable_runs(problem.cone); runs && !changed.empty(); --runs) {
    // The low lanes undo one change each, and the high lanes the first one, the first two, and so on.
    const std::size_t count = std::min(changed.size(), half);
    simulator.spread(problem.cone, repair);
    for (std::size_t at = 0; at < count; ++at)
      simulator[changed[at]] ^= lane_bit(at) | all_lanes << (half + at);
    simulator.run(problem.cone);
    pool_.record(problem, simulator);
    const Lanes met = meeting(goals);
    const std::size_t undone = std::min<std::size_t>(count, std::bit_width(met >> half));
    for (std::size_t at = 0; at < count; ++at) {
      if (at < undone) repair[changed[at]] ^= 1;
      if (at < undone || !(met & lane_bit(at))) changed[at] = none;
    }
    std::erase(changed, none);
  }
}

}  // namespace pqe
