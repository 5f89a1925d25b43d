// The loop of every simulation: scripted cycles, then random ones, each shown to an observer.
// That answers with the lanes whose state counts.
#pragma once

#include <algorithm>
#include <optional>

#include "stimulus.hpp"
#include "timers.hpp"

namespace simulation {

// In one row of its run, a lane keeps its inputs for so many cycles. The observer sees only the first.
struct Hold {
  Index row, lane;
  Word cycles;
};

struct Plan {
  Rows start;   // by latch
  Rows inputs;  // by row and driven input. The script is there already, and else the first row holds a habit.
  Rows moved;   // by row, the lanes that take it. Those that break a constraint are taken out.
  Index scripted;
  std::vector<Hold> holds;  // of the script, in order
  bool obeys;               // Whether a lane stands still where it would break a constraint.
  bool may_reset;
  Word seed;
  Index stretch;  // The lanes change their ways after so many random rows.
  Index waiters;  // So many lanes jump over the timers that they come across.
  Word effort;    // The work that all holds and waits may take, in gates.
};

template <class Observer>
class Run {
 public:
  Run(const Netlist& netlist, const Environment& environment, const Plan& plan, Observer& observer)
      : netlist_(netlist),
        environment_(environment),
        plan_(plan),
        observer_(observer),
        machine_(netlist, joined(observer.literals(), environment.constraints)),
        stimulus_(environment, plan.seed, plan.may_reset),
        before_(netlist.inputs) {}

  // Returns the holds as they were taken.
  std::vector<Hold> go() {
    for (Index latch = 0; latch < netlist_.next.size(); ++latch) machine_.latch(latch) = plan_.start.load(latch);
    for (Index row = 0; row < plan_.moved.count && !(plan_.waiters && is_spent()); ++row) {
      Lanes moving = plan_.moved.load(row);
      if (row < plan_.scripted || row == 0)
        for (std::size_t place = row * driven().size(); Index index : driven())
          machine_.input(index) = plan_.inputs.load(place++);
      if (row < plan_.scripted) evaluate();
      else improvise(row);
      if (plan_.obeys) {
        for (Literal constraint : environment_.constraints) moving &= machine_.value(constraint);
        plan_.moved.store(row, moving);
      }
      // No lane waits before its state counts. The opening reset would end within the hold, at a port too.
      const Lanes counting = observer_.see(machine_, moving & ~lost_);
      const Lanes jumped = row < plan_.scripted ? hold(row, moving) : wait(row, counting);
      machine_.clock(moving & ~jumped);
    }
    return taken_;
  }

 private:
  static constexpr int RETRIES = 4;
  // Lanes wait in every eighth row. Most then keep their inputs until the timer has done its work: for a few
  // rows, or until they wait again.
  static constexpr Index WAIT_EVERY = 8, LINGERING = 4;
  // The steps in which to find a plain timer, one behind a prescaler, and one behind several.
  static constexpr Index GLANCE = 8, LOOK = 40, STUDY = 400;

  static Literals joined(Literals first, const Literals& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  const Indexes& driven() const { return environment_.driven; }

  void evaluate() {
    if (driven().size() < netlist_.inputs)
      for (Index index = 0; Index source : environment_.sources) machine_.input(index++) = machine_.input(source);
    machine_.evaluate();
  }

  void improvise(Index row) {
    if ((row - plan_.scripted) % plan_.stretch == 0) stimulus_.change_ways(machine_);
    if (!environment_.constraints.empty())
      for (Index index : driven()) before_[index] = machine_.input(index);
    stimulus_.drive(machine_, (row - 1) % WAIT_EVERY < LINGERING ? lingering_ : staying_);
    for (int attempt = 0;; ++attempt) {
      evaluate();
      if (attempt == RETRIES || !mend(attempt)) break;
    }
    for (std::size_t place = row * driven().size(); Index index : driven())
      plan_.inputs.store(place++, machine_.input(index));
  }

  // Give other inputs to the lanes that break a constraint, if there are any.
  bool mend(int attempt) {
    bool mended = false;
    for (Index place = 0; place < environment_.constraints.size(); ++place)
      if (const Lanes broken = ~machine_.value(environment_.constraints[place]); broken.any()) {
        stimulus_.mend(machine_, place, broken, attempt, before_.data());
        mended = true;
      }
    return mended;
  }

  // Both of these return the lanes whose latches they have moved on.
  Lanes hold(Index row, const Lanes& moving) {
    Lanes jumped;
    for (; next_hold_ < plan_.holds.size() && plan_.holds[next_hold_].row == row; ++next_hold_) {
      const auto [_, lane, cycles] = plan_.holds[next_hold_];
      if (!moving.has(lane) || lost_.has(lane)) continue;
      const Word taken = jump(row, lane, [&](Bits& latches, const Bits& inputs) {
        if (std::tie(latches, inputs, cycles) != std::tie(last_.from, last_.inputs, last_.wanted)) {
          last_ = {latches, inputs, latches, cycles, 0};
          last_.taken = timers().hold(last_.to, inputs, cycles, plan_.effort);
        }
        latches = last_.to;
        return last_.taken;
      });
      jumped.put(lane, taken);
      lost_.put(lane, taken < cycles);
    }
    return jumped;
  }

  Lanes wait(Index row, const Lanes& moving) {
    Lanes jumped;
    if (!plan_.waiters || row % WAIT_EVERY) return jumped;
    timers().stop_at(observer_.stops());
    for (Index waiter = 0; waiter < plan_.waiters && !is_spent(); ++waiter) {
      const Index lane = waiter % WORDS * 64 + waiter / WORDS;
      const Index steps = ++waits_ % 97 == 0 ? STUDY : waits_ % 5 == 0 ? LOOK : GLANCE;
      auto waiting = [&](Bits& latches, const Bits& inputs) {
        return timers_->wait(latches, inputs, steps, steps > GLANCE);
      };
      if (moving.has(lane)) jumped.put(lane, jump(row, lane, waiting));
    }
    lingering_ = jumped & ~stimulus_.noise(8);
    staying_ = lingering_ & stubborn_;
    return jumped;
  }

  template <class Move>
  [[gnu::noinline]] Word jump(Index row, Index lane, Move move) {
    Bits latches(netlist_.next.size()), inputs(netlist_.inputs);
    for (Index index = 0; index < latches.size(); ++index) latches[index] = machine_.latch(index).has(lane);
    for (Index index = 0; index < inputs.size(); ++index) inputs[index] = machine_.input(index).has(lane);
    const Word cycles = move(latches, inputs);
    for (Index index = 0; cycles && index < latches.size(); ++index) machine_.latch(index).put(lane, latches[index]);
    if (cycles > 1) taken_.push_back({row, lane, cycles});
    return cycles;
  }

  Timers& timers() { return timers_ ? *timers_ : timers_.emplace(netlist_, environment_.constraints); }
  bool is_spent() const { return timers_ && timers_->work() >= plan_.effort; }

  const Netlist& netlist_;
  const Environment& environment_;
  const Plan& plan_;
  Observer& observer_;
  Machine machine_;
  Stimulus stimulus_;
  std::vector<Lanes> before_;
  Lanes lingering_, staying_, stubborn_ = stimulus_.noise();
  Lanes lost_;  // A lane is lost once a hold of its script could not be taken whole.
  std::optional<Timers> timers_;
  std::vector<Hold> taken_;
  std::size_t next_hold_ = 0, waits_ = 0;
  struct {
    Bits from, inputs, to;
    Word wanted = 0, taken = 0;
  } last_;  // Neighbouring lanes often hold alike.
};

}  // namespace simulation
