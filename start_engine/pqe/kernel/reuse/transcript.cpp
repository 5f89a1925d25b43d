#include "reuse/transcript.hpp"

namespace pqe {

void Transcript::begin_target() {
  everything_ = problem_.graph.cone(problem_.intact.functions);
  names_.assign(problem_.graph.size(), 0);
  const Literals& functions = problem_.faulty.functions;
  for (Index variable = static_cast<Index>(functions.size()); --variable > 0;)
    names_[index_of(functions[variable])] =
        to_dimacs(negate_if(positive(variable), is_negated(functions[variable])));
}

std::string Transcript::write(const Witness& witness) {
  const View image = complete(witness);
  const Cnf& cnf = problem_.netlist.cnf;
  std::vector<Index> variables;
  Literals values;
  for (Index variable = 1; variable < cnf.variable_limit(); ++variable) {
    const Literal value = image(problem_.intact.functions[variable]);
    if (cnf.is_free[variable] || value == problem_.faulty.functions[variable]) continue;
    variables.push_back(variable);
    values.push_back(value);
  }
  std::string text;
  define(witness.guard, text);
  define(values, text);
  text += "w";
  for (Literal function : witness.guard) text += spell(function);
  text += " 0";
  for (std::size_t at = 0; at < values.size(); ++at)
    text += ' ' + std::to_string(variables[at]) + spell(values[at]);
  return text + " 0\n";
}

// Extends the image to the gates that no goal depends on, whose clauses must be satisfied all the same.
View Transcript::complete(const Witness& witness) {
  View image = witness.image;
  for (Index gate : everything_.gates) {
    if (std::ranges::binary_search(problem_.cone.gates, gate)) continue;
    const Node node = problem_.graph[gate], copied = image(node);
    if (copied != node) image.set(positive(gate), problem_.graph.choose(copied));
  }
  return image;
}

void Transcript::define(const Literals& functions, std::string& text) {
  names_.resize(problem_.graph.size());
  const auto is_nameless = [&](Literal function) {
    return index_of(function) && !names_[index_of(function)];
  };
  for (Literals path = functions; !path.empty();) {
    const Literal function = path.back();
    const auto operands = problem_.graph[index_of(function)].operands();
    if (!is_nameless(function)) {
      path.pop_back();
    } else if (const auto missing = std::ranges::find_if(operands, is_nameless); missing != operands.end()) {
      path.push_back(*missing);
    } else {
      text += "d " + std::to_string(names_[index_of(function)] = ++last_variable_);
      for (Literal operand : operands) text += spell(operand);
      text += " 0\n";
    }
  }
}

std::string Transcript::spell(Literal function) const {
  if (function <= one) return function == one ? " T" : " F";
  const int name = names_[index_of(function)];
  return ' ' + std::to_string(is_negated(function) ? -name : name);
}

}  // namespace pqe
