// One round's point, which is an input of the faulty circuit, and the search for a repair near it.
#pragma once

#include "reuse/pool.hpp"
#include "reuse/sat/sat.hpp"

namespace pqe {

using Goals = std::vector<Index>;  // positions in `Problem::goals`

class Round {
 public:
  Round(Problem& posed, std::uint64_t seed) : problem(posed), simulator(posed.graph), random(seed) {}

  // Moves the point to the finder's model, with random values for the inputs that do not matter to it.
  // If that breaks conditions, they are given to the finder and the answer is false.
  bool place(Sat& finder);
  // Y at the point.
  Dimacs free_values() const;

  // Takes the repair back to the point.
  void start_over() { repair = point; }
  // Tries to reach a repair by flipping one input at a time.
  bool repair_by_flips();
  // Moves the repair to a model of the goals that were asked for, with as few changed inputs as it can.
  void adopt(const Sat& repairer, const Goals& asked);
  // The goals that the repair misses.
  Goals missed() const;
  // For each goal, a function that holds exactly if it is met.
  Literals demands(const Goals& goals) const;
  // Shows the repairer the cones of these goals, and has it try the repair's values first.
  void steer(Sat& repairer, const Goals& goals) const;
  // The point's values of the inputs that the repairer sees, those farthest from the goals first.
  Literals anchors(const Sat& repairer) const;

  // Whether F is known to allow these free goals to be met together.
  bool is_known_possible(const Goals& goals) const;
  // Adds a model of these goals, and its neighbours, to what is known. It takes the place of the repair.
  void explore(const Sat& repairer, const Goals& goals);
  // Adds random inputs, near the point and far from it, to what is known.
  void scatter();
  // All free goals, those whose value at this point is commonest among other points first.
  // The `favoured` ones lead their near equals.
  Goals rank_goals(const Goals& favoured) const;

  Problem& problem;
  Simulator simulator;
  Random random;
  Values point, repair;

 private:
  Literal demand(Index goal) const;
  Literals cube(const Goals& goals) const;
  Lanes meeting(const Goals& goals) const;
  std::vector<Index> justify(const Goals& goals);
  void move_difference(const Values& previous, const std::vector<Index>& needed);
  bool flip_best(const Goals& wrong);
  void undo_needless(std::vector<Index> changed, const Goals& goals);

  Pool pool_;    // values that F allows
  Pool points_;  // values of points, for this target or an earlier one
  Marks visited_;
};

}  // namespace pqe
