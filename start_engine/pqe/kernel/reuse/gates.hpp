// Recovery of the gates that a CNF formula encodes.
#pragma once

#include "cnf.hpp"

namespace pqe {

// Sets of clauses that each say exactly `output` ≡ f(`operands`).
struct Gates {
  Literals outputs;
  std::vector<bool> is_multiplexer;  // of (select, high, low); otherwise the AND of any number of operands
  Lists operands;
  Lists clauses;

  Index size() const { return static_cast<Index>(outputs.size()); }

  void append(Literal output, bool multiplexer, std::span<const Literal> from, std::span<const Index> by) {
    outputs.push_back(output);
    is_multiplexer.push_back(multiplexer);
    operands.append(from);
    clauses.append(by);
  }
};

// Gates in topological order, no two with the same output or a clause in common.
// The choice among overlapping gates affects speed alone.
Gates recover_gates(const Cnf& cnf);

}  // namespace pqe
