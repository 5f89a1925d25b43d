// The gates of a netlist as a straight program over lanes.
#pragma once

#include "netlist.hpp"

namespace simulation {

class Machine {
 public:
  // Only the `kept` literals can be read. Every other gate hands its slot on after its last use, so that
  // the values of a large circuit still fit the cache.
  Machine(const Netlist& netlist, const Literals& kept);

  Lanes& input(Index index) { return slots_[1 + index]; }
  Lanes& latch(Index index) { return slots_[first_latch_ + index]; }
  Lanes value(Literal literal) const { return read(placed(literal)); }

  void evaluate() {
    Lanes* const slots = slots_.data();
    const Lanes signs[2] = {{}, ~Lanes{}};
    for (const auto [left, right, result] : program_)
      slots[result] = (slots[left >> 1] ^ signs[left & 1]) & (slots[right >> 1] ^ signs[right & 1]);
  }

  // The lanes that are not `moving` keep their state.
  void clock(const Lanes& moving) {
    for (Index index = 0; index < next_.size(); ++index) following_[index] = read(next_[index]);
    for (Index index = 0; index < next_.size(); ++index) latch(index) = mix(moving, following_[index], latch(index));
  }

 private:
  struct Instruction {
    Literal left, right;
    Index result;
  };
  Literal placed(Literal literal) const { return 2 * slot_of_[literal >> 1] + (literal & 1); }
  Lanes read(Literal literal) const { return slots_[literal >> 1].inverted_if(literal & 1); }

  Index first_latch_;
  Indexes slot_of_;
  Literals next_;
  std::vector<Instruction> program_;
  std::vector<Lanes> slots_, following_;
};

}  // namespace simulation
