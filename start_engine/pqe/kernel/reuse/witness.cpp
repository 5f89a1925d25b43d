#include "reuse/witness.hpp"

#include "reuse/sample.hpp"
#include "reuse/substitution.hpp"

namespace pqe {
namespace {

// The roots of wide AND trees, such as the comparison of a word with a constant.
std::vector<bool> find_comparators(const Problem& problem) {
  constexpr Index wide = 16;
  std::vector<Index> leaves(problem.limit, 1);
  std::vector<bool> is_comparator(problem.limit);
  for (Index gate : problem.cone.gates) {
    const Node& node = problem.graph[gate];
    const auto width = [&](Literal operand) { return is_negated(operand) ? 1 : leaves[index_of(operand)]; };
    if (node.is_and()) leaves[gate] = std::min(wide, width(node.select) + width(node.high));
    for (Literal operand : node.operands())
      if (leaves[index_of(operand)] == wide && (is_negated(operand) || !node.is_and()))
        is_comparator[index_of(operand)] = true;
  }
  return is_comparator;
}

// Copies the intact circuit under a substitution. The guard is that the copy meets the goals.
class Copier {
 public:
  Copier(Round& round, const Simulator& sample, const Substitution& substitution, bool is_narrow)
      : problem_(round.problem),
        graph_(round.problem.graph),
        before_(sample),
        after_(round.simulator),
        substitution_(substitution),
        is_narrow_(is_narrow && !substitution.is_from_scratch),
        is_comparator_(find_comparators(round.problem)),
        difference_(round.problem.limit, zero) {}

  Witness copy() && {
    for (Index node = 0; node < problem_.limit; ++node) witness_.image.functions.push_back(positive(node));
    for (std::size_t at = 0; at < problem_.cone.inputs.size(); ++at) {
      const Literal input = positive(problem_.cone.inputs[at]), function = substitution_.functions[at];
      witness_.image.set(input, function);
      difference_[index_of(input)] = graph_.differ(input, function);
      witness_.changed_inputs += function != input;
    }
    for (Index gate : problem_.cone.gates) copy_gate(gate);
    for (auto [have, want] : problem_.goals)
      assume(have == want ? negate(difference_[index_of(have)]) : graph_.equal(witness_.image(have), want));
    return std::move(witness_);
  }

 private:
  void assume(Literal function) {
    if (function != one) witness_.guard.push_back(function);
  }

  void copy_gate(Index gate) {
    const Node node = graph_[gate], copied = witness_.image(node);
    if (copied == node) return;
    const Literal original = positive(gate);
    Literal image = graph_.choose(copied);
    if (is_comparator_[gate]) image = cut_off(original, image);
    if (image == original) return;
    const bool is_unrelated = image <= one || substitution_.is_from_scratch;
    difference_[gate] =
        is_unrelated ? graph_.differ(image, original) : pass_difference(node, image, original);
    // A narrow witness follows a difference only as far as the sample shows it to go.
    if (is_narrow_ && !((before_(original) ^ after_(original)) & substitution_.covered))
      assume(negate(std::exchange(difference_[gate], zero)));
    if (difference_[gate] != zero) witness_.image.set(original, image);
  }

  // A data bit reaches the whole control logic through a comparator that it hardly ever trips.
  // Assuming that it does not costs the guard little, and saves copying all that logic.
  Literal cut_off(Literal original, Literal image) {
    if (after_(original) & substitution_.covered) return image;
    if (!substitution_.is_from_scratch && before_(original) & substitution_.covered) return image;
    const Literal stand_in = substitution_.is_from_scratch ? zero : original;
    assume(graph_.equal(image, stand_in));
    return stand_in;
  }

  // Where a gate differs from its copy, in terms of where its operands do. As in test pattern
  // generation, the finder is several times faster if it can follow a difference back to its source.
  Literal pass_difference(const Node& node, Literal image, Literal original) {
    const Literal select = difference_[index_of(node.select)];
    const Literal high = difference_[index_of(node.high)], low = difference_[index_of(node.low)];
    if (node.is_xor()) return graph_.differ(select, high);
    if (select == zero) return graph_.choose(node.select, high, low);
    if (high == zero && low == zero) return graph_.both(select, graph_.differ(node.high, node.low));
    const Literal result = graph_.differ(image, original);
    witness_.lemmas.append(std::array{negate(result), select, high, low});
    return result;
  }

  const Problem& problem_;
  Graph& graph_;
  const Simulator &before_, &after_;
  const Substitution& substitution_;
  const bool is_narrow_;
  const std::vector<bool> is_comparator_;
  Literals difference_;  // by node: the XOR of the node and its image
  Witness witness_;
};

}  // namespace

Witness Cover::add_witness() {
  is_volatile_.resize(round_.problem.limit);
  for (Index input : round_.problem.cone.inputs)
    if (round_.point[input] != round_.repair[input]) is_volatile_[input] = true;
  const Simulator& sample = sample_.emplace(sample_uncovered(round_, learnt_));
  const Substitution substitution = generalize(round_, sample, is_volatile_);
  Witness witness = Copier(round_, sample, substitution, is_narrow_).copy();
  spare_ = ~substitution.covered;

  Literals outside = witness.guard;
  for (Literal& function : outside) function = negate(function);
  finder_.require(outside);
  learnt_.push_back(std::move(outside));
  for (Index lemma = witness.lemmas.size(); lemma-- > 0;) finder_.hint(witness.lemmas[lemma]);
  return witness;
}

void Cover::add_free_clause(const Literals& clause) {
  const Literals& condition = round_.problem.admit(clause);
  finder_.require(condition);
  if (spare_) spare_ &= sample_->satisfying({condition});
}

bool Cover::take_spare_point() {
  if (!spare_) return false;
  sample_->read(round_.problem.cone, std::bit_width(spare_) - 1, round_.point);
  round_.start_over();
  return true;
}

}  // namespace pqe
