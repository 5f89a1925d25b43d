// How much each variable has had to do with recent conflicts, and a queue of the most active.
#pragma once

#include "cnf.hpp"

namespace pqe {

// Only variables that have been bumped since `cool` are ever in the queue.
class Activity {
 public:
  void grow(Index variables) {
    scores_.resize(variables);
    places_.resize(variables, none);
    hot_.grow(variables);
  }
  double operator[](Index variable) const { return scores_[variable]; }

  void bump(Index variable) {
    scores_[variable] += step_;
    hot_.insert(variable);
    if (places_[variable] != none) rise(variable, places_[variable]);
  }

  void decay() {
    constexpr double rate = 0.92, largest = 1e100;
    if ((step_ /= rate) < largest) return;
    for (double& score : scores_) score /= largest;
    step_ /= largest;
  }

  void cool() {
    for (Index variable : heap_) places_[variable] = none;
    heap_.clear();
    hot_.clear(scores_.size());
  }

  void offer(Index variable) {
    if (!hot_.has(variable) || places_[variable] != none) return;
    heap_.push_back(variable);
    rise(variable, static_cast<Index>(heap_.size() - 1));
  }

  // The most active variable in the queue, or `none`.
  Index pop() {
    if (heap_.empty()) return none;
    const Index best = heap_.front(), last = heap_.back();
    heap_.pop_back();
    places_[best] = none;
    if (!heap_.empty()) sink(last);
    return best;
  }

 private:
  void put(Index variable, Index place) { heap_[places_[variable] = place] = variable; }

  void rise(Index variable, Index place) {
    for (; place && scores_[heap_[(place - 1) / 2]] < scores_[variable]; place = (place - 1) / 2)
      put(heap_[(place - 1) / 2], place);
    put(variable, place);
  }

  void sink(Index variable) {
    Index place = 0;
    for (Index child = 1; child < heap_.size(); place = child, child = 2 * child + 1) {
      if (child + 1 < heap_.size() && scores_[heap_[child + 1]] > scores_[heap_[child]]) ++child;
      if (scores_[heap_[child]] <= scores_[variable]) break;
      put(heap_[child], place);
    }
    put(variable, place);
  }

  std::vector<double> scores_;
  double step_ = 1;
  std::vector<Index> heap_, places_;
  Marks hot_;
};

}  // namespace pqe
