// The states that a simulation keeps, in groups of 64 that are laid out as the pool's table is.
#pragma once

#include "netlist.hpp"

namespace simulation {

class Keeper {
 public:
  explicit Keeper(Index table_rows) : rows(table_rows) {}

  Index rows;
  std::vector<Word> table;  // by group and row
  std::vector<Word> valid;  // by group
  Indexes places;           // by sample: the row of the run, and the lane
  Index count = 0;

  // Keep 64 neighbouring lanes at once.
  void keep_word(const Lanes* values, const Lanes& lanes, Index word, Index when) {
    if (!lanes.words[word]) return;
    const Index group = new_group();
    for (Index row = 0; row < rows; ++row) table[std::size_t{group} * rows + row] = values[row].words[word];
    valid[group] = lanes.words[word];
    for (Index bit = 0; bit < 64; ++bit) place(64 * group + bit, when, 64 * word + bit);
  }

  Index new_sample() {
    if (count++ % 64 == 0) next_ = 64 * new_group();
    valid[next_ / 64] |= Word{1} << next_ % 64;
    return next_++;
  }

  void write(Index sample, const Lanes* values, Index lane, Index when) {
    Word* const column = &table[std::size_t{sample / 64} * rows];
    const Word own = Word{1} << sample % 64;
    for (Index row = 0; row < rows; ++row) column[row] = (column[row] & ~own) | (-Word{values[row].has(lane)} & own);
    place(sample, when, lane);
  }

 private:
  [[gnu::noinline]] Index new_group() {
    table.resize(table.size() + rows);
    places.resize(places.size() + 2 * 64);
    valid.push_back(0);
    return valid.size() - 1;
  }
  void place(Index sample, Index when, Index lane) { places[2 * sample] = when, places[2 * sample + 1] = lane; }

  Index next_ = 0;
};

}  // namespace simulation
