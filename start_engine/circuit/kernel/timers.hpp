// Jumping over timers, exactly.
//
// While a run's inputs are held, it may come back to where it was but for its counters. If each cycle on the
// way had room for the counters to be further on by that much, the whole lap happens again, and so on until
// the room is used up. All those laps are then one stretch with a room of its own, which may in turn be part
// of a lap. So a counter that a prescaler drives is jumped over too.
#pragma once

#include "stepper.hpp"

namespace simulation {

class Timers {
 public:
  // The `constraints` must hold in every cycle that is taken.
  Timers(const Netlist& netlist, const Literals& constraints) : stepper_(netlist), watched_{constraints} {}

  // A wait goes no further than to where one of these is true.
  void stop_at(const Conditions& stops);

  // Both of these move `latches` on with the inputs held, and return by how many cycles.

  // Take so many cycles, or as many as can be before `work()` has grown to what is `allowed`.
  Word hold(Bits& latches, const Bits& inputs, Word cycles, Word allowed);
  // Go to the last lap of the longest timer that so many `steps` show, or of the first if not `patient`.
  // With no timer and no stop, take no cycle.
  Word wait(Bits& latches, const Bits& inputs, Index steps, bool patient);

  Word work() const { return stepper_.work() + 2 * looked_back_; }

 private:
  struct Stretch {
    State start;
    Word cycles;
    Rooms rooms;
  };
  // The end of the history, from `first` on, and how often it happens again.
  struct Lap {
    std::size_t first = 0;
    Word cycles = 0, repeats = 0;
    Rooms rooms;
  };

  void begin(const Bits& latches, const Bits& inputs);
  bool step();
  Lap last_lap();
  Word gain(const Stretch& since, Index counter) const;
  State after(const Lap& lap, Word repeats) const;
  void repeat(const Lap& lap, Word repeats);

  Stepper stepper_;
  Conditions watched_;  // the constraints, and then the stops
  Bits values_;
  State state_;
  std::vector<Stretch> history_;
  Word looked_back_ = 0;
};

}  // namespace simulation
