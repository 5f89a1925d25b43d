#include "reuse/substitution.hpp"

#include <unordered_map>

namespace pqe {
namespace {

// The goals that the flip of one input changes.
struct Effect {
  std::uint64_t hash = 0;
  Index count = 0;
  Index goal = 0;  // one of them, and the one that it owns if there is such
  bool owns_goal = false;
};

std::uint64_t scramble(std::uint64_t value) {
  value = (value + 1) * 0x9e3779b97f4a7c15;
  return (value ^ value >> 29) * 0xbf58476d1ce4e5b9;
}

// A goal can be fed through one input only. Goals with little choice pick first, and each takes the input
// with the fewest side effects.
void match_goals(const Problem& problem, const std::vector<std::vector<Index>>& movers,
                 std::vector<Effect>& effects) {
  Goals order;
  for (Index goal = 0; goal < movers.size(); ++goal)
    if (!movers[goal].empty() && problem.goals[goal].want > one) order.push_back(goal);
  std::ranges::stable_sort(order, {}, [&](Index goal) { return movers[goal].size(); });
  const auto cost = [&](Index at) { return std::pair(effects[at].count, effects[at].owns_goal); };
  for (Index goal : order) {
    Effect& purest = effects[std::ranges::min(movers[goal], {}, cost)];
    if (!std::exchange(purest.owns_goal, true)) purest.goal = goal;
  }
}

// What each input does to one side of the goals, around the given values.
std::vector<Effect> find_effects(Round& round, const Values& around, Literal Goal::* side) {
  const Problem& problem = round.problem;
  const Cone& cone = problem.cone;
  std::vector<Effect> effects(cone.inputs.size());
  if (cone.inputs.size() > lane_count * affordable_runs(cone)) return effects;
  std::vector<std::vector<Index>> movers(problem.goals.size());
  round.simulator.probe(cone, around, cone.inputs, [&](std::size_t first, std::size_t) {
    for (Index goal = 0; goal < problem.goals.size(); ++goal) {
      const Literal function = problem.goals[goal].*side;
      for_each_lane(round.simulator(negate_if(function, value_of(around, function))), [&](std::size_t lane) {
        Effect& effect = effects[first + lane];
        effect = {effect.hash + scramble(goal), effect.count + 1, goal};
        movers[goal].push_back(static_cast<Index>(first + lane));
      });
    }
  });
  match_goals(problem, movers, effects);
  return effects;
}

// Proposes functions for each input by matching what inputs do at the point with what they do in the repair.
class Proposer {
 public:
  Proposer(Round& round, const std::vector<bool>& is_volatile)
      : round_(round),
        inputs_(round.problem.cone.inputs),
        is_volatile_(is_volatile),
        before_(find_effects(round, round.point, &Goal::want)),
        after_(find_effects(round, round.repair, &Goal::have)) {
    for (std::size_t at = 0; at < inputs_.size(); ++at)
      if (before_[at].count) input_with_effect_[before_[at].hash] = inputs_[at];
  }

  // Leaves an input alone unless it has changed, or has taken on another role.
  Literal local(std::size_t at) const {
    const bool has_changed = round_.point[inputs_[at]] != round_.repair[inputs_[at]];
    if (!after_[at].count) return has_changed ? constant(at) : itself(at);
    if (keeps_role(at) && !has_changed) return itself(at);
    if (after_[at].count == 1) return goal(at);
    if (keeps_role(at)) return itself(at);
    if (const Literal other = predecessor(at); other != none) return other;
    return has_changed || !before_[at].count ? constant(at) : itself(at);
  }

  // Feeds each data input from the free variable that it ends up in, and fixes all others.
  Literal from_scratch(std::size_t at) const { return is_data(at) ? goal(at) : constant(at); }

  Literals alternatives(std::size_t at) const {
    if (!is_volatile_[inputs_[at]] && keeps_role(at)) return {};
    Literals result{constant(at), itself(at)};
    // An input that does not matter in the repair may as well take the other value.
    if (!after_[at].count) result.push_back(negate(constant(at)));
    if (after_[at].count == 1) result.push_back(goal(at));
    if (!keeps_role(at) && predecessor(at) != none) result.push_back(predecessor(at));
    return result;
  }

 private:
  bool keeps_role(std::size_t at) const { return before_[at].hash == after_[at].hash; }
  bool is_data(std::size_t at) const { return after_[at].owns_goal && after_[at].count <= 2; }

  // The function or its negation, whichever gives the input's value in the repair.
  Literal following(Literal function, std::size_t at) const {
    return negate_if(function, value_of(round_.point, function) != round_.repair[inputs_[at]]);
  }
  Literal constant(std::size_t at) const { return following(zero, at); }
  Literal itself(std::size_t at) const { return following(positive(inputs_[at]), at); }
  Literal goal(std::size_t at) const { return following(round_.problem.goals[after_[at].goal].want, at); }

  // The input that did at the point what this one does in the repair.
  Literal predecessor(std::size_t at) const {
    const auto found = input_with_effect_.find(after_[at].hash);
    return found == input_with_effect_.end() ? none : following(positive(found->second), at);
  }

  const Round& round_;
  const std::vector<Index>& inputs_;
  const std::vector<bool>& is_volatile_;
  const std::vector<Effect> before_, after_;
  std::unordered_map<std::uint64_t, Index> input_with_effect_;
};

// How well a rule does on the sample. Goals that are met count even in points that are not repaired,
// so that a word can be got right one bit at a time.
struct Score {
  Lanes covered = all_lanes;
  long misses = 0;

  bool is_better_than(const Score& other) const {
    const auto rank = [](const Score& score) {
      return std::tuple(score.covered & lane_bit(0), std::popcount(score.covered), -score.misses);
    };
    return rank(*this) > rank(other);
  }
};

Score evaluate(Round& round, const Simulator& sample, const Literals& functions) {
  const Cone& cone = round.problem.cone;
  for (std::size_t at = 0; at < functions.size(); ++at)
    round.simulator[cone.inputs[at]] = sample(functions[at]);
  round.simulator.run(cone);
  Score score;
  for (auto [have, want] : round.problem.goals)
    if (const Lanes wrong = round.simulator(have) ^ sample(want)) {
      score.covered &= ~wrong;
      score.misses += std::popcount(wrong);
    }
  return score;
}

// Tries the alternatives for one input after another, and keeps each that helps.
Substitution climb(Round& round, const Simulator& sample, const Proposer& proposer, bool from_scratch) {
  Literals functions(round.problem.cone.inputs.size());
  for (std::size_t at = 0; at < functions.size(); ++at)
    functions[at] = from_scratch ? proposer.from_scratch(at) : proposer.local(at);
  Score best = evaluate(round, sample, functions);
  long runs = static_cast<long>(affordable_runs(round.problem.cone) / 16);
  for (std::size_t at = 0; at < functions.size() && best.misses && runs > 0; ++at)
    for (Literal alternative : proposer.alternatives(at)) {
      if (alternative == functions[at]) continue;
      std::swap(functions[at], alternative);
      --runs;
      if (const Score score = evaluate(round, sample, functions); score.is_better_than(best))
        best = score;
      else
        functions[at] = alternative;
    }
  return {std::move(functions), from_scratch, best.covered};
}

// Whether most inputs take both values.
bool is_lively(const Problem& problem, const Simulator& sample) {
  const auto varies = [&](Index input) { return sample(positive(input)) && ~sample(positive(input)); };
  return 2 * std::ranges::count_if(problem.cone.inputs, varies) > std::ssize(problem.cone.inputs);
}

}  // namespace

Substitution generalize(Round& round, const Simulator& sample, const std::vector<bool>& is_volatile) {
  constexpr int few = 3;
  const Proposer proposer(round, is_volatile);
  Substitution best = climb(round, sample, proposer, false);
  int changed = 0, substituted = 0;
  for (std::size_t at = 0; at < best.functions.size(); ++at) {
    const Index input = round.problem.cone.inputs[at];
    changed += round.point[input] != round.repair[input];
    substituted += best.functions[at] != positive(input);
  }
  if (std::max(changed, substituted) > few) {
    Substitution other = climb(round, sample, proposer, true);
    // Its constants make for a small copy, but a tie says little if the sample is too coarse for either.
    // And a sample that could hardly move does not show how much of Y those constants pin down.
    const int bonus = (changed > few || best.covered == all_lanes) && is_lively(round.problem, sample);
    if (std::popcount(other.covered) + bonus > std::popcount(best.covered)) best = std::move(other);
  }
  evaluate(round, sample, best.functions);
  return best;
}

}  // namespace pqe
