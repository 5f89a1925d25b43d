// The observer that writes some literals down.
#pragma once

#include "machine.hpp"
#include "stepper.hpp"

namespace simulation {

class Recorder {
 public:
  // A literal is 0 in a lane that is not seen. If `merged`, there is one row: whether each was ever true.
  Recorder(const Literals& literals, const Rows& values, bool merged)
      : literals_(literals), values_(values), merged_(merged) {}

  const Literals& literals() const { return literals_; }
  Conditions stops() const { return {}; }

  Lanes see(Machine& machine, const Lanes& lanes) {
    if (merged_) written_ = 0;
    for (Literal literal : literals_) {
      const Lanes earlier = merged_ ? values_.load(written_) : Lanes{};
      values_.store(written_++, earlier | (machine.value(literal) & lanes));
    }
    return lanes;
  }

 private:
  const Literals& literals_;
  const Rows& values_;
  bool merged_;
  std::size_t written_ = 0;
};

}  // namespace simulation
