// Boolean functions as one graph of multiplexers, in which equal structure is one node.
#pragma once

#include <array>

#include "cnf.hpp"

namespace pqe {

constexpr Literal zero = 0;
constexpr Literal one = 1;

// select ? high : low. AND is (a, b, zero), XOR is (a, ¬b, b), and an input is all zero.
struct Node {
  Literal select = zero, high = zero, low = zero;

  bool operator==(const Node&) const = default;
  bool is_gate() const { return select != zero; }
  bool is_and() const { return is_gate() && low == zero; }
  bool is_xor() const { return high == negate(low); }
  std::array<Literal, 3> operands() const { return {select, high, low}; }
};

// The nodes that some functions depend on, in ascending order.
struct Cone {
  std::vector<Index> inputs, gates;
};

// The function that each variable or node stands for.
struct View {
  Literals functions;

  Literal operator()(Literal literal) const {
    return negate_if(functions[index_of(literal)], is_negated(literal));
  }
  Node operator()(const Node& node) const {
    return {(*this)(node.select), (*this)(node.high), (*this)(node.low)};
  }
  void set(Literal literal, Literal function) {
    functions[index_of(literal)] = negate_if(function, is_negated(literal));
  }
};

// Node 0 is the constant, and every node comes after its operands.
class Graph {
 public:
  Index size() const { return static_cast<Index>(nodes_.size()); }
  const Node& operator[](Index node) const { return nodes_[node]; }

  Literal input();
  Literal both(Literal left, Literal right);
  Literal either(Literal left, Literal right) { return negate(both(negate(left), negate(right))); }
  Literal differ(Literal left, Literal right);
  Literal equal(Literal left, Literal right) { return negate(differ(left, right)); }
  Literal choose(Literal select, Literal high, Literal low);
  Literal choose(Node node) { return choose(node.select, node.high, node.low); }

  Cone cone(std::span<const Literal> roots) const;

 private:
  Literal assuming(Literal fact, Literal function);
  Literal share(const Node& node);
  Index& slot(const Node& node);

  std::vector<Node> nodes_{1};
  std::vector<Index> table_ = std::vector<Index>(64);
};

}  // namespace pqe
