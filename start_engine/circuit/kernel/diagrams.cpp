#include "diagrams.hpp"

namespace simulation {

namespace {
// A counter with its comparisons needs a few thousand nodes, and a multiplier more than any limit.
constexpr Index NODE_BITS = 17, MEMO_BITS = 14;
}  // namespace

void Diagrams::clear() {
  nodes_.assign(1, {~Index{0}, 0, {0, 0}});
  unique_.clear();
  memos_.assign(1 << MEMO_BITS, {});
}

Function Diagrams::node(Index owner, Index place, Function low, Function high) {
  if (low == high) return low;
  if (low & 1) return node(owner, place, low ^ 1, high ^ 1) ^ 1;
  if (nodes_.size() >> NODE_BITS) throw Full{owner};
  const Word key = ((Word{owner} << 6 | place) << (NODE_BITS + 1) | low) << (NODE_BITS + 1) | high;
  const auto [entry, is_new] = unique_.try_emplace(key, nodes_.size());
  if (is_new) nodes_.push_back({owner, place, {low, high}});
  return 2 * entry->second;
}

Function Diagrams::both(Function f, Function g) {
  if (f > g) std::swap(f, g);
  if (f == 0 || f == (g ^ 1)) return 0;
  if (f == 1 || f == g) return g;
  Memo& memo = memos_[(f * 0x9e3779b1u + g) * 0x85ebca6bu >> (32 - MEMO_BITS)];
  if (memo.f == f && memo.g == g) return memo.result;
  ++operations;
  const Index top = std::max(nodes_[f >> 1].place, nodes_[g >> 1].place);
  auto part = [&](Function h, bool side) { return nodes_[h >> 1].place == top ? branch(h, side) : h; };
  const Function low = both(part(f, 0), part(g, 0)), high = both(part(f, 1), part(g, 1));
  memo = {f, g, node(owner(f), top, low, high)};
  return memo.result;
}

bool Diagrams::at(Function f, Word value) const {
  while (f > 1) f = branch(f, value >> nodes_[f >> 1].place & 1);
  return f;
}

Room Diagrams::room(Function f, Word value, Index width) const {
  const Word above = nearest_change(f, value, width, true), below = nearest_change(f, value, width, false);
  return {above == value ? low_bits(width) - value : above - value - 1, below == value ? value : value - below - 1};
}

// The answer shares the longest possible prefix with `value`, has the next bit the other way, and then
// keeps as close as it can. It is `value` itself if there is none.
Word Diagrams::nearest_change(Function f, Word value, Index width, bool upwards) const {
  const Function same = at(f, value);
  Function rest = same;
  Index parting = 0;
  for (Index place = width; place-- > 0 && f > 1;) {
    const bool own = value >> place & 1, tested = nodes_[f >> 1].place == place;
    if (const Function other = tested ? branch(f, !own) : f; own != upwards && other != same)
      rest = other, parting = place;
    if (tested) f = branch(f, own);
  }
  if (rest == same) return value;
  Word found = (value ^ Word{1} << parting) & ~low_bits(parting);
  if (!upwards) found |= low_bits(parting);
  while (rest > 1) {
    const bool must_leave = branch(rest, !upwards) == same;
    found ^= Word{must_leave} << nodes_[rest >> 1].place;
    rest = branch(rest, upwards == must_leave);
  }
  return found;
}

}  // namespace simulation
