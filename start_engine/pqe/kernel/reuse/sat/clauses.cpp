// The solver's clauses: those of the gates in view, the caller's, and the learnt ones.
#include <new>

#include "reuse/sat/sat.hpp"

namespace pqe {

void Sat::require(const Literals& functions) {
  seen_.clear(2 * graph_.size());
  Literals leaves, pending = functions;
  while (!pending.empty()) {
    const Literal function = pending.back();
    pending.pop_back();
    if (!seen_.insert(function)) continue;
    // An OR is spelt out in the clause, which saves it a variable.
    const Node& node = graph_[index_of(function)];
    if (is_negated(function) && node.is_and() && !sees(function))
      pending.insert(pending.end(), {negate(node.select), negate(node.high)});
    else
      leaves.push_back(function);
  }
  required_.append(leaves);
  bring_into_view(leaves);
  add(leaves);
}

void Sat::hint(std::span<const Literal> lemma) {
  if (!sees(lemma.front())) return;
  bring_into_view(lemma);
  add(lemma);
}

void Sat::clear_view() {
  for (Index node : in_view_)
    if (values_[positive(node)] == open) values_[positive(node)] = values_[negate(positive(node))] = unseen;
  in_view_.clear();
}

void Sat::bring_into_view(std::span<const Literal> functions) {
  grow();
  std::vector<Index> fresh;
  const auto reach = [&](Literal function) {
    if (values_[function] != unseen) return;
    values_[function] = values_[negate(function)] = open;
    in_view_.push_back(index_of(function));
  };
  std::size_t next = in_view_.size();
  for (Literal function : functions) reach(function);
  for (; next < in_view_.size(); ++next) {
    const Index node = in_view_[next];
    if (!is_defined_[node] && graph_[node].is_gate()) fresh.push_back(node);
    for (Literal operand : graph_[node].operands()) reach(operand);
  }
  std::ranges::sort(fresh);
  for (Index gate : fresh) define(gate);
}

void Sat::grow() {
  const Index nodes = graph_.size();
  values_.resize(2 * nodes, unseen);
  watches_.resize(2 * nodes);
  assignments_.resize(nodes);
  phases_.resize(nodes);
  is_defined_.resize(nodes);
  activity_.grow(nodes);
}

void Sat::define(Index gate) {
  is_defined_[gate] = true;
  const Node& node = graph_[gate];
  const auto [select, high, low] = node.operands();
  const Literal output = positive(gate);
  const auto clause = [&](auto... literals) { add(std::array{literals...}); };
  if (node.is_and()) {
    clause(negate(output), select);
    clause(negate(output), high);
    clause(output, negate(select), negate(high));
    return;
  }
  clause(output, negate(select), negate(high));
  clause(negate(output), negate(select), high);
  clause(output, select, negate(low));
  clause(negate(output), select, low);
  if (node.is_xor()) return;
  // These two are implied, but let equal branches decide the output before the select is known.
  clause(output, negate(high), negate(low));
  clause(negate(output), high, low);
}

// Adds a clause for good, at level 0, without what is already known.
void Sat::add(std::span<const Literal> given) {
  scratch_.clear();
  for (Literal literal : given) {
    if (values_[literal] == yes) return;
    if (values_[literal] != no && !contains(scratch_, literal)) scratch_.push_back(literal);
  }
  if (scratch_.empty())
    is_refuted_ = true;
  else if (scratch_.size() == 1)
    assign(scratch_.front(), none);
  else
    store(scratch_, 0);
}

// The first two literals of a clause are the watched ones.
Sat::Clause Sat::store(std::span<const Literal> given, Index its_glue) {
  if (arena_.size() > none / 2) throw std::bad_alloc();
  const Clause clause = static_cast<Clause>(arena_.size());
  arena_.insert(arena_.end(), {static_cast<Index>(given.size()), its_glue});
  arena_.insert(arena_.end(), given.begin(), given.end());
  watches_[given[0]].push_back({given[1], clause, given.size() == 2});
  watches_[given[1]].push_back({given[0], clause, given.size() == 2});
  if (its_glue) learnt_.push_back(clause);
  return clause;
}

// Drops the worse half of the learnt clauses, and closes the gaps. At level 0 no reason is looked at again.
void Sat::reduce() {
  constexpr std::size_t growth = 500;
  most_learnt_ += growth;
  std::ranges::reverse(learnt_);  // Of two with the same glue, the newer stays.
  std::ranges::stable_sort(learnt_, {}, [&](Clause clause) { return glue(clause); });
  for (std::size_t at = learnt_.size() / 2; at < learnt_.size(); ++at) glue(learnt_[at]) = none;
  learnt_.clear();
  for (auto& list : watches_) list.clear();
  const std::vector<Index> old = std::exchange(arena_, {});
  arena_.reserve(old.size());
  for (std::size_t at = 0; at < old.size(); at += 2 + old[at])
    if (old[at + 1] != none) store({&old[at + 2], old[at]}, old[at + 1]);
}

}  // namespace pqe
