// Points that no certificate covers yet, on which a witness can be tried before it is paid for.
#pragma once

#include "reuse/round.hpp"

namespace pqe {

// Simulates the problem on 64 points that satisfy its conditions and the `learnt` clauses.
// Lane 0 is the round's point, and the others are the ends of random walks from it.
Simulator sample_uncovered(Round& round, const std::vector<Literals>& learnt);

}  // namespace pqe
