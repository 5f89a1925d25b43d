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
    using Halves = std::int32_t __attribute__((vector_size(sizeof(Lanes)), may_alias));
    auto at = [base = reinterpret_cast<char*>(slots_.data())](Index offset) -> Halves& {
      return *reinterpret_cast<Halves*>(base + offset);
    };
    for (const Instruction& gate : program_)
      at(gate.result) = (at(gate.left) ^ gate.left_sign) & (at(gate.right) ^ gate.right_sign);
  }

  // The lanes that are not `moving` keep their state.
  void clock(const Lanes& moving) {
    for (Index index = 0; index < next_.size(); ++index) following_[index] = read(next_[index]);
    for (Index index = 0; index < next_.size(); ++index) latch(index) = mix(moving, following_[index], latch(index));
  }

 private:
  struct Instruction {
    Index left, right, result;          // in bytes
    std::int32_t left_sign, right_sign;  // all ones to negate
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
