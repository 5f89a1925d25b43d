// Random inputs. Uniform noise alone never fills a FIFO, so each lane drives each input in its own way.
#pragma once

#include <random>

#include "machine.hpp"

namespace simulation {

// What is known of a circuit's surroundings.
struct Environment {
  Indexes driven;   // the inputs that have values of their own, in ascending order
  Indexes sources;  // for each input, the one of those whose value it takes
  Literals constraints;
  std::vector<Indexes> constrained;  // the inputs that each constraint reads
  Literals resets;
  std::vector<Indexes> buses;  // inputs that form a number, the least significant first
};

// A xorshift128+ generator for each word.
class Noise {
 public:
  explicit Noise(Word seed) {
    std::mt19937_64 seeder(seed);
    for (Index word = 0; word < WORDS; ++word) older_.words[word] = seeder(), newer_.words[word] = seeder();
  }
  // Each lane is set once in `one_in` times, which is a power of two.
  Lanes operator()(int one_in = 2) {
    Lanes lanes = draw();
    for (; one_in > 2; one_in /= 2) lanes &= draw();
    return lanes;
  }

 private:
  Lanes draw() {
    const Lanes::Vector mixed = older_.words ^ older_.words << 23;
    older_ = newer_;
    newer_.words = mixed ^ older_.words ^ mixed >> 18 ^ older_.words >> 5;
    return {newer_.words + older_.words};
  }
  Lanes older_, newer_;
};

class Stimulus {
 public:
  Stimulus(const Environment& environment, Word seed, bool may_reset)
      : noise(seed), environment_(environment), may_reset_(may_reset), manners_(environment.sources.size()) {}

  // Each input of each lane gets a usual value, and leaves it never, seldom, or half of the time.
  // Half of the lanes go on with the inputs that the machine has.
  void change_ways(Machine& machine) {
    const Lanes faithful = noise(), uniform = noise(4), level = noise();
    const Lanes sparse = noise(), wild = noise(8), nervous = noise();
    for (Index index : environment_.driven)
      manners_[index] = {.usual = mix(faithful, machine.input(index), mix(uniform, level, noise())),
                         .busy = mix(sparse, noise(8), noise()) | wild,
                         .restless = noise() & nervous,
                         .allowed = ~Lanes{}};
    // A bus may set a delay or a length, and then only small numbers let anything happen.
    const Lanes all_small = noise(4);
    for (const Indexes& bus : environment_.buses) {
      const Lanes small = all_small | noise(8);
      for (Index place = 0; place < bus.size(); ++place)
        manners_[bus[place]].allowed = ~(place < 2 ? small & noise() : small);
    }
    drifting_ = noise(), hasty_ = noise();
    resetting_ = may_reset_ ? noise(8) : Lanes{};
  }

  // The `held` lanes keep their inputs.
  void drive(Machine& machine, const Lanes& held) {
    for (Index index : environment_.driven) {
      Manner& manner = manners_[index];
      const Lanes a = noise(), b = noise(), c = noise();  // A rotation stands for another draw.
      const Lanes rare = a & b & c;
      manner.usual ^= rare & ((a & b).rotated(7) | hasty_) & drifting_;
      const Lanes value = manner.usual ^ (c.rotated(19) & manner.busy) ^ (rare.rotated(31) & manner.restless);
      machine.input(index) = mix(held, machine.input(index), value & manner.allowed);
    }
    for (Literal reset : environment_.resets)
      machine.input(reset / 2 - 1) = (noise(32) & resetting_ & ~held).inverted_if(reset & 1);
  }

  // Most protocols allow holding an input, and most of the rest allow it to be low.
  void mend(Machine& machine, Index constraint, const Lanes& broken, int attempt, const Lanes* before) {
    for (Index index : environment_.constrained[constraint]) {
      const Lanes other = attempt == 0 ? before[index] : noise(attempt & 1 ? 2 : 8);
      machine.input(index) = mix(broken, other, machine.input(index));
    }
  }

  Noise noise;

 private:
  struct Manner {
    Lanes usual, busy, restless, allowed;
  };
  const Environment& environment_;
  bool may_reset_;
  std::vector<Manner> manners_;
  Lanes drifting_, hasty_, resetting_;
};

}  // namespace simulation
