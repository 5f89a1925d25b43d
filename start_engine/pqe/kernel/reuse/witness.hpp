// Witness certificates: a substitution, and the guard under which it gives a repair.
#pragma once

#include "reuse/round.hpp"

namespace pqe {

struct Witness {
  Literals guard;  // a conjunction of functions of the faulty circuit's inputs
  View image;      // where the guard holds, the value that each node of the problem's cone has in the repair
  Lists lemmas;    // tautologies that help the finder, in topological order
  Index changed_inputs = 0;
};

// The certificates that have been derived for one target.
class Cover {
 public:
  // A narrow witness covers fewer points, but gives the finder far less to search.
  Cover(Round& round, Sat& finder, bool is_narrow) : round_(round), finder_(finder), is_narrow_(is_narrow) {}

  // Makes the round's repair into a witness that covers its point, and bars the finder from all it covers.
  Witness add_witness();
  // Adds a participant certificate to H.
  void add_free_clause(const Literals& clause);
  // Moves the round to a sampled point that is still uncovered, if there is one. That spares the finder.
  bool take_spare_point();

 private:
  Round& round_;
  Sat& finder_;
  const bool is_narrow_;
  std::vector<Literals> learnt_;  // the negation of each guard
  std::vector<bool> is_volatile_;
  std::optional<Simulator> sample_;  // of the last witness
  Lanes spare_ = 0;                  // its points that no certificate covers
};

}  // namespace pqe
