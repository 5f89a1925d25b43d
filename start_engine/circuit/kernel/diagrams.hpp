// Functions of one register each, as binary decision diagrams with the most significant bit on top.
#pragma once

#include <unordered_map>

#include "netlist.hpp"

namespace simulation {

using Function = Index;  // Twice a node, plus one if negated. 0 is false and 1 is true.

// How far a register's value may move either way. It never wraps, unless there is no limit at all.
struct Room {
  static constexpr Word ENDLESS = ~Word{0};
  Word up = ENDLESS, down = ENDLESS;

  void narrow_to(const Room& other) { up = std::min(up, other.up), down = std::min(down, other.down); }
};

inline Word low_bits(Index count) { return count >= 64 ? ~Word{0} : (Word{1} << count) - 1; }

class Diagrams {
 public:
  struct Full {
    Index owner;
  };

  Diagrams() { clear(); }
  void clear();
  std::size_t size() const { return nodes_.size(); }

  Function bit(Index owner, Index place) { return node(owner, place, 0, 1); }
  Index owner(Function f) const { return nodes_[f >> 1].owner; }
  // The operands belong to one register, or are constant. Throws `Full`.
  Function both(Function f, Function g);
  Function differ(Function f, Function g) { return both(both(f, g) ^ 1, both(f ^ 1, g ^ 1) ^ 1); }

  bool at(Function f, Word value) const;
  // The values around `value` at which a function is as it is there.
  Room room(Function f, Word value, Index width) const;

  Word operations = 0;  // that were not remembered

 private:
  struct Node {
    Index owner, place;
    Function branch[2];
  };
  struct Memo {
    Function f, g, result;
  };
  Function node(Index owner, Index place, Function low, Function high);
  Function branch(Function f, bool side) const { return nodes_[f >> 1].branch[side] ^ (f & 1); }
  Word nearest_change(Function f, Word value, Index width, bool upwards) const;

  std::vector<Node> nodes_;
  std::unordered_map<Word, Index> unique_;
  std::vector<Memo> memos_;
};

}  // namespace simulation
