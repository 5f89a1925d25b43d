// Witnesses in the terms of the formula, as lines of a certificate file.
#pragma once

#include <string>

#include "reuse/witness.hpp"

namespace pqe {

class Transcript {
 public:
  // Variables that the certificate defines are numbered from `variables` + 1.
  Transcript(Problem& problem, int variables) : problem_(problem), last_variable_(variables) {}

  // To be called for each new target, since a variable may then stand for another function.
  void begin_target();
  // A `w` line, after the `d` lines that it needs.
  std::string write(const Witness& witness);

 private:
  View complete(const Witness& witness);
  void define(const Literals& functions, std::string& text);
  std::string spell(Literal function) const;

  Problem& problem_;
  int last_variable_;
  Cone everything_;
  Dimacs names_;  // by node: a literal that equals it in all models of (F∖{C}) ∧ ¬C, or 0
};

}  // namespace pqe
