#include "reuse/encoder.hpp"

namespace pqe {

Dimacs Encoder::encode(const Literals& functions) {
  variable_.resize(graph_.size());
  Dimacs result;
  for (Literal function : functions) {
    load(function);
    result.push_back(literal(function));
  }
  return result;
}

void Encoder::require(const Literals& functions) {
  seen_.clear(2 * graph_.size());
  Literals leaves, open = functions;
  while (!open.empty()) {
    const Literal function = open.back();
    open.pop_back();
    if (!seen_.insert(function)) continue;
    // An OR is spelt out in the clause, which saves it a variable.
    const Node& node = graph_[index_of(function)];
    if (is_negated(function) && node.is_and() && !knows(function))
      open.insert(open.end(), {negate(node.select), negate(node.high)});
    else
      leaves.push_back(function);
  }
  pending_.push_back(encode(leaves));
}

void Encoder::hint(std::span<const Literal> lemma) {
  if (knows(lemma.front())) pending_.push_back(encode({lemma.begin(), lemma.end()}));
}

Dimacs Encoder::phases(const Values& values) const {
  Dimacs result;
  for (int variable = 1; variable < std::ssize(nodes_); ++variable)
    result.push_back(values[nodes_[variable]] ? variable : -variable);
  return result;
}

void Encoder::read(const Dimacs& model, Values& values) const {
  for (int assigned : model)
    if (const Index node = nodes_.at(std::abs(assigned)); node && !graph_[node].is_gate())
      values[node] = assigned > 0;
}

int Encoder::literal(Literal function) const {
  const int variable = variable_[index_of(function)];
  return is_negated(function) ? -variable : variable;
}

void Encoder::load(Literal root) {
  if (knows(root)) return;
  for (Literals path{root}; !path.empty();) {
    const auto operands = graph_[index_of(path.back())].operands();
    const auto missing = std::ranges::find_if(operands, [&](Literal operand) { return !knows(operand); });
    if (missing != operands.end()) {
      path.push_back(*missing);
    } else {
      define(index_of(path.back()));
      path.pop_back();
    }
  }
}

void Encoder::define(Index index) {
  const int output = variable_[index] = static_cast<int>(nodes_.size());
  nodes_.push_back(index);
  const Node& node = graph_[index];
  if (!node.is_gate()) return;
  const int select = literal(node.select), high = literal(node.high), low = literal(node.low);
  const auto add = [&](auto... literals) { pending_.push_back({literals...}); };
  if (node.is_and()) {
    add(-output, select);
    add(-output, high);
    add(output, -select, -high);
    return;
  }
  add(-select, -high, output);
  add(-select, high, -output);
  add(select, -low, output);
  add(select, low, -output);
  if (node.is_xor()) return;
  // These two are implied, but let equal branches decide the output before the select is known.
  add(-high, -low, output);
  add(high, low, -output);
}

}  // namespace pqe
