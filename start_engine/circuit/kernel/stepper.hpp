// One cycle of one run, together with how far its counters could be moved without making a difference.
#pragma once

#include <map>

#include "diagrams.hpp"

namespace simulation {

using Bits = std::vector<std::uint8_t>;

// A counter is a register that has changed while the inputs were held. Its latches are 0 in `rest`.
struct State {
  Bits rest;
  std::vector<Word> counts;
};
using Rooms = std::vector<Room>;
using Conditions = std::vector<Literals>;  // Each is true if all of its literals are.

class Stepper {
 public:
  explicit Stepper(const Netlist& netlist);

  // Start a stretch with these inputs and no counters.
  void hold(const Bits& inputs);
  Index width(Index counter) const { return netlist_.registers[counters_[counter]].size(); }
  Word mask(Index counter) const { return masks_[counter]; }
  Bits latches(const State& state) const;

  // Take a cycle. Add to each counter any offset within its `rooms`, and the next state has the same offsets
  // and is otherwise the same, as are the values of the `watched`. False if the counters are now
  // others, so that the rooms say nothing.
  bool step(State& state, const Conditions& watched, Bits& values, Rooms& rooms);

  // What all steps so far have cost, in gates of plain simulation.
  Word work() const;

 private:
  static constexpr Index NONE = ~Index{0}, MANY = NONE - 1;
  struct Register {
    Index counter = NONE;
    bool intricate = false;  // Its functions do not fit the diagrams.
    Word stride = 0;         // The last change that was not by one.
    std::map<Word, std::vector<Function>> sums;
  };

  void attempt(const State& state, const Conditions& watched, Bits& values, State& next);
  Function read(Literal literal) const { return functions_[literal >> 1] ^ (literal & 1); }
  Function conjoin(Index served, Function f, Function g);
  bool now(Function f) const;
  bool pin(Function f);
  Word advance(Index counter);
  const std::vector<Function>& sum(Index owner, Word addend);
  bool wake(const Bits& before, State& after);
  void forget_diagrams();

  const Netlist& netlist_;
  Diagrams diagrams_;
  std::vector<Register> registers_;
  Indexes register_of_;  // by latch
  Indexes serves_;       // by variable: the one register whose next value it bears on
  Indexes counters_;
  std::vector<Function> functions_;
  std::vector<Word> masks_, counts_;
  Rooms rooms_;
  Function last_pinned_ = 0;
  Word steps_ = 0, counted_bits_ = 0;
};

}  // namespace simulation
