// The notation of the paper's figures.
#include "paper/start.hpp"

namespace pqe {

void Start::trace_implied(const Call& call, std::size_t from) const {
  if (from == trail_.size()) return;
  trace(call, [&] {
    std::string line = "BCP:";
    for (Literal literal : std::span(trail_).subspan(from))
      line += " (" + name(about(literal).reason) + ": " + equation(literal) + ")";
    return line;
  });
}

std::string Start::name(Index clause) const { return 'C' + std::to_string(clauses_[clause].number); }

std::string Start::variable_name(Literal literal) const {
  return (is_free(literal) ? 'y' : 'x') + std::to_string(index_of(literal));
}

std::string Start::equation(Literal literal) const {
  return variable_name(literal) + (is_negated(literal) ? "=0" : "=1");
}

std::string Start::spell(Literals literals) const {
  std::ranges::sort(literals);
  std::string text;
  for (Literal literal : literals)
    text +=
        std::string(text.empty() ? "" : " | ") + (is_negated(literal) ? "~" : "") + variable_name(literal);
  return '(' + text + ')';
}

}  // namespace pqe
