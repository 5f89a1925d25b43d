#include "reuse/round.hpp"

#include <cmath>
#include <numeric>

namespace pqe {

bool Round::place(Sat& finder) {
  point.resize(problem.limit);
  simulator.grow();
  for (Index input : problem.cone.inputs) point[input] = random() & 1;
  finder.read(point);
  simulator.settle(problem.cone, point);
  repair = point;
  bool is_valid = true;
  for (const Literals& condition : problem.conditions) {
    if (std::ranges::any_of(condition, [&](Literal function) { return value_of(point, function); })) continue;
    finder.require(condition);
    is_valid = false;
  }
  return is_valid;
}

Dimacs Round::free_values() const {
  Dimacs result;
  for (Index variable : problem.netlist.cnf.free)
    result.push_back(
        to_dimacs(negate_if(positive(variable), !value_of(point, problem.faulty(positive(variable))))));
  return result;
}

Literal Round::demand(Index goal) const {
  const auto [have, want] = problem.goals[goal];
  return negate_if(have, !value_of(point, want));
}

Literals Round::demands(const Goals& goals) const {
  Literals result;
  for (Index goal : goals) result.push_back(demand(goal));
  return result;
}

Goals Round::missed() const {
  Goals result;
  for (Index goal = 0; goal < problem.goals.size(); ++goal)
    if (!value_of(repair, demand(goal))) result.push_back(goal);
  return result;
}

Lanes Round::meeting(const Goals& goals) const {
  Lanes result = all_lanes;
  for (Index goal : goals) result &= simulator(demand(goal));
  return result;
}

// Inputs whose values in the repair suffice to give the goals the values that they have, nearest first.
std::vector<Index> Round::justify(const Goals& goals) {
  visited_.clear(repair.size());
  std::vector<Index> inputs, open;
  const auto visit = [&](Literal function) {
    if (index_of(function) && visited_.insert(index_of(function))) open.push_back(index_of(function));
  };
  // One false operand explains a false AND. The best is already explained, or else false at the point too.
  const auto merit = [&](Literal operand) {
    return std::array{!value_of(repair, operand), visited_.has(index_of(operand)), !value_of(point, operand)};
  };
  for (Index goal : goals) visit(problem.goals[goal].have);
  for (std::size_t next = 0; next < open.size(); ++next) {
    const Index index = open[next];
    const Node& node = problem.graph[index];
    if (!node.is_gate()) {
      inputs.push_back(index);
    } else if (node.is_and() && !repair[index]) {
      visit(merit(node.select) > merit(node.high) ? node.select : node.high);
    } else {
      visit(value_of(repair, node.select) ? node.high : node.low);
      visit(node.select);
    }
  }
  return inputs;
}

// The values that the point gives these free goals, in the pool's terms.
Literals Round::cube(const Goals& goals) const {
  Literals result;
  for (Index goal : goals)
    result.push_back(negate_if(positive(goal), !value_of(point, problem.goals[goal].want)));
  return result;
}

bool Round::is_known_possible(const Goals& goals) const { return pool_.meets(cube(goals)); }

void Round::scatter() {
  constexpr int runs = 8, lanes_for_each_distance = 12;
  for (int run = 0; run < runs; ++run) {
    for (Index input : problem.cone.inputs) {
      // The first lanes flip every other input, and each further group half as many.
      Lanes flips = random();
      for (int group = 1; group < 5; ++group)
        flips &= random() | (lane_bit(group * lanes_for_each_distance) - 1);
      simulator[input] = all_if(point[input]) ^ flips;
    }
    simulator.run(problem.cone);
    pool_.record(problem, simulator);
    points_.record_points(problem, simulator);
  }
}

Goals Round::rank_goals(const Goals& favoured) const {
  constexpr int grades = 10;
  Goals all(problem.free_goals());
  std::iota(all.begin(), all.end(), 0);
  const std::vector<double> rarities = points_.shares_falsifying(cube(all));
  std::vector<Index> places(problem.goals.size(), none);
  for (Index place = static_cast<Index>(favoured.size()); place-- > 0;) places[favoured[place]] = place;
  std::vector<std::pair<long, Index>> keys;
  for (Index goal : all) keys.emplace_back(std::lround(rarities[goal] * grades), places[goal]);
  std::ranges::stable_sort(all, {}, [&](Index goal) { return keys[goal]; });
  return all;
}

void Round::explore(const Sat& repairer, const Goals& goals) {
  constexpr std::size_t word_sized = 12;
  const Values previous = repair;
  repairer.read(repair);
  simulator.settle(problem.cone, repair);
  std::vector<Index> needed = justify(goals);
  for (Index input : problem.cone.inputs)
    if (!visited_.has(input)) simulator[input] = (simulator[input] & 1) | (random() & ~Lanes{1});
  // Half of the lanes stay within the goals. The others flip an input, and may then miss just one of them.
  std::ranges::shuffle(needed, random);
  for (std::size_t at = 0; at < std::min(needed.size(), lane_count / 2); ++at)
    simulator[needed[at]] ^= lane_bit(lane_count / 2 + at);
  simulator.run(problem.cone);
  pool_.record(problem, simulator);
  if (goals.size() >= word_sized) move_difference(previous, needed);
}

// If a word must not equal a constant, two models that each miss one bit of it differ in two inputs.
// Moving either difference to every other input shows, in a few runs, that each bit of the clause is needed.
void Round::move_difference(const Values& previous, const std::vector<Index>& needed) {
  constexpr std::size_t most_differences = 4;
  const Cone& cone = problem.cone;
  std::vector<Index> differences = needed;
  std::erase_if(differences, [&](Index input) { return repair[input] == previous[input]; });
  if (differences.size() > most_differences) return;
  if (differences.size() * needed.size() > lane_count * affordable_runs(cone)) return;
  for (Index input : differences) {
    repair[input] ^= 1;
    simulator.probe(cone, repair, needed, [&](auto, auto) { pool_.record(problem, simulator); });
    repair[input] ^= 1;
  }
}

}  // namespace pqe
