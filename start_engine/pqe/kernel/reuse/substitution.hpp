// From one repair to a rule that repairs many points.
//
// A rule sets each input of the intact circuit to a function of the point: a constant, itself or its
// negation, another input, or a free variable. Any rule that gives the repair at the point is sound.
#pragma once

#include "reuse/round.hpp"

namespace pqe {

struct Substitution {
  Literals functions;  // one for each input of the problem's cone
  // Whether it was built to depend on Y and little else, as opposed to changing as little as it can.
  bool is_from_scratch = false;
  Lanes covered = 0;  // the sampled points that it repairs
};

// The rule that repairs the most of the sample. The round's simulator is left holding its result there.
// `is_volatile` marks, by node, the inputs that some repair has changed.
Substitution generalize(Round& round, const Simulator& sample, const std::vector<bool>& is_volatile);

}  // namespace pqe
