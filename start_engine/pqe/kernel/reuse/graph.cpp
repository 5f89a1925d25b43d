#include "reuse/graph.hpp"

#include <bit>

namespace pqe {

Literal Graph::input() {
  nodes_.emplace_back();
  return positive(size() - 1);
}

Literal Graph::both(Literal left, Literal right) {
  if (left > right) std::swap(left, right);
  if (left == zero || left == negate(right)) return zero;
  if (left == one || left == right) return right;
  if (const Literal simpler = assuming(left, right); simpler != right) return both(left, simpler);
  const Node first = nodes_[index_of(left)], second = nodes_[index_of(right)];
  if (first.is_and() && second.is_and() && is_negated(left) == is_negated(right))
    for (auto [select, high] : {std::pair{first.select, first.high}, {first.high, first.select}}) {
      if (second.select != negate(select) && second.high != negate(select)) continue;
      if (!is_negated(left)) return zero;
      // ¬(s ∧ h) ∧ ¬(¬s ∧ l) is how an and-inverter graph spells a multiplexer or an XOR.
      return negate(choose(select, high, second.select == negate(select) ? second.high : second.select));
    }
  return share({left, right, zero});
}

// A function, simplified for the case that one of its own operands is known.
Literal Graph::assuming(Literal fact, Literal function) {
  const Node node = nodes_[index_of(function)];
  const auto known = [&](Literal operand) {
    return index_of(operand) == index_of(fact) ? Literal{operand == fact} : operand;
  };
  const Node simpler{known(node.select), known(node.high), known(node.low)};
  return simpler == node ? function : negate_if(choose(simpler), is_negated(function));
}

Literal Graph::differ(Literal left, Literal right) {
  const bool inverted = is_negated(left ^ right);
  left = positive(index_of(left));
  right = positive(index_of(right));
  if (left > right) std::swap(left, right);
  if (left == right) return negate_if(zero, inverted);
  return negate_if(left == zero ? right : share({left, negate(right), right}), inverted);
}

Literal Graph::choose(Literal select, Literal high, Literal low) {
  if (is_negated(select)) return choose(negate(select), low, high);
  if (select == zero || high == low) return low;
  if (low == zero || low == select) return both(select, high);
  if (low == one || low == negate(select)) return either(negate(select), high);
  if (high == zero || high == negate(select)) return both(negate(select), low);
  if (high == one || high == select) return either(select, low);
  if (high == negate(low)) return differ(select, low);
  const bool inverted = is_negated(high);
  return negate_if(share({select, negate_if(high, inverted), negate_if(low, inverted)}), inverted);
}

Cone Graph::cone(std::span<const Literal> roots) const {
  std::vector<char> needed(size());
  for (Literal root : roots) needed[index_of(root)] = true;
  Cone result;
  for (Index node = size(); --node > 0;) {
    if (!needed[node]) continue;
    (nodes_[node].is_gate() ? result.gates : result.inputs).push_back(node);
    for (Literal operand : nodes_[node].operands()) needed[index_of(operand)] = true;
  }
  std::ranges::reverse(result.inputs);
  std::ranges::reverse(result.gates);
  return result;
}

Literal Graph::share(const Node& node) {
  if (2 * nodes_.size() > table_.size()) {
    table_.assign(std::bit_ceil(4 * nodes_.size()), 0);
    for (Index old = 1; old < size(); ++old)
      if (nodes_[old].is_gate()) slot(nodes_[old]) = old;
  }
  Index& found = slot(node);
  if (!found) {
    found = size();
    nodes_.push_back(node);
  }
  return positive(found);
}

Index& Graph::slot(const Node& node) {
  std::uint64_t hash = 0;
  for (Literal operand : node.operands()) hash = (hash + operand) * 0x9e3779b97f4a7c15;
  for (hash >>= 32;; ++hash) {
    Index& entry = table_[hash & (table_.size() - 1)];
    if (!entry || nodes_[entry] == node) return entry;
  }
}

}  // namespace pqe
