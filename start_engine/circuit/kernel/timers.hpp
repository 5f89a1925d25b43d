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
  Timers(const Netlist& netlist, const Literals& constraints) : stepper_(netlist), constraints_(constraints) {}

  // Both of these move `latches` on with the inputs held, and return by how many cycles.
  // They simulate at most `effort` cycles one by one.

  // Take so many cycles, or as many as can be.
  Word hold(Bits& latches, const Bits& inputs, Word cycles, Index effort);
  // Go to the last lap of the longest timer in sight, or of the first if not `patient`. Go no further than
  // to where one of the `stops` is true. With no timer, take no cycle.
  Word wait(Bits& latches, const Bits& inputs, const Literals& stops, bool patient, Index effort);

  Word steps = 0;  // How many cycles have been simulated one by one.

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

  void begin(const Bits& latches, const Bits& inputs, const Literals& stops);
  bool step();
  Lap last_lap() const;
  State after(const Lap& lap, Word repeats) const;
  void repeat(const Lap& lap, Word repeats);

  Stepper stepper_;
  Literals constraints_, watched_;
  Bits values_;
  State state_;
  std::vector<Stretch> history_;
};

}  // namespace simulation
