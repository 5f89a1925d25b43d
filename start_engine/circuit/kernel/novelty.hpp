// The observer that keeps the states which show something new.
//
// Its table has a row for each watched literal, and then one for each register, which says that it is about
// to change. So it looks at each cycle once the next is known. A "mark" is twice a row, plus one if negated.
#pragma once

#include "keeper.hpp"
#include "machine.hpp"
#include "stepper.hpp"

namespace simulation {

using Marks = std::vector<Index>;

// What is to be seen of a circuit.
struct Outlook {
  Literals watched;
  Literal counted;
  Literals resets;
  std::vector<Marks> words;  // The first so many are the registers.
  Index registers;
};

// What is looked for in one simulation.
struct Wishes {
  Marks unseen, rare;
  Marks stops;                                 // Those of `unseen` that a jump must not pass.
  bool stops_at_cubes;
  std::vector<std::array<Index, 3>> tallied;   // A word, how many of its low bits, and where in `seen`.
  std::vector<std::uint8_t> seen;              // By value.
  std::vector<std::pair<Index, Word>> peaks;   // A word, and its largest value so far.
  std::vector<Marks> cubes;
  Index script_end, traces;  // The first so many lanes are kept in this row.
  Index fill_every;          // Some ordinary lanes are kept once in so many rows.
  Index most;                // With so many states kept, new values of words are passed over.
};

class Novelty {
 public:
  Novelty(const Outlook& outlook, Wishes wishes);

  Literals literals() const;
  Conditions stops() const;

  Lanes see(Machine& machine, const Lanes& lanes) {
    const Index watched = outlook_.watched.size();
    for (Index row = 0; row < watched; ++row) next_[row] = machine.value(outlook_.watched[row]);
    Lanes calm = ~Lanes{};
    for (Literal reset : outlook_.resets) calm &= ~machine.value(reset);
    for (Index word = 0; word < outlook_.words.size(); ++word) {
      Lanes changed;
      for (Index mark : outlook_.words[word]) changed |= next_[mark >> 1] ^ table_[mark >> 1];
      if (word < outlook_.registers) table_[watched + word] = changed & calm & calm_, next_[watched + word] = {};
      next_[kept.rows + word] = changed | ~valid_;
    }
    if (row_++) examine();
    std::swap(table_, next_);
    valid_ = lanes & machine.value(outlook_.counted), calm_ = calm;
    return valid_;
  }

  // Look at the last cycle.
  void finish() {
    if (row_++) examine();
    for (const Tally& tally : tallies_)
      if (tally.found) frontier.push_back(tally.latest);
    for (const Peak& peak : peaks_)
      if (peak.counts) frontier.push_back(peak.samples[0]);
  }

  std::vector<std::pair<Index, Word>> peaks() const;

  Keeper kept;
  Indexes frontier;    // the samples that are best to go on from
  Indexes new_values;  // places in `seen`

 private:
  // A word's low bits, and a binary tree that says how many of the values below each node are unseen.
  struct Tally {
    Index word, bits, offset;
    std::vector<std::uint16_t> missing;
    long credit;
    Index found = 0, latest = 0;
  };
  // The samples with the largest value and the one before, which shows whether the word counts.
  struct Peak {
    Index word;
    Word value;
    Index found = 0, samples[2] = {};
    bool counts = false;
  };
  // Scattered gaps make a tree slow to search, so each has only so many nodes a cycle, beyond a first sum.
  static constexpr long NODES_A_CYCLE = 24, FIRST_NODES = 30'000;

  Lanes read(Index mark) const { return table_[mark >> 1].inverted_if(mark & 1); }
  // The lanes in which a word has a value that it had not in the cycle before.
  Lanes entered(Index word) const { return table_[kept.rows + word] & valid_; }
  Index when() const { return row_ - 2; }

  void examine() {
    chosen_ = {};
    if (when() == wishes_.script_end)
      for (Index word = 0; 64 * word < wishes_.traces; ++word) kept.keep_word(table_.data(), valid_, word, when());
    if (wishes_.fill_every && (when() + 1) % wishes_.fill_every == 0)
      kept.keep_word(table_.data(), valid_, when() / wishes_.fill_every % WORDS, when());
    take(wishes_.unseen, true, [&](Index mark) { return read(mark); });
    take(wishes_.rare, false, [&](Index mark) { return read(mark); });
    take(wishes_.cubes, true, [&](const Marks& cube) {
      Lanes inside = ~Lanes{};
      for (Index mark : cube) inside &= read(mark);
      return inside;
    });
    for (Tally& tally : tallies_) search(tally);
    for (Peak& peak : peaks_) climb(peak);
  }

  // Keep a state for each wish that has come true, and drop the wish. Mostly none has.
  template <class Wish, class Where>
  void take(std::vector<Wish>& wishes, bool leads_on, Where where) {
    Lanes any;
    for (const Wish& wish : wishes) any |= where(wish);
    if (!(any & valid_).any()) return;
    for (std::size_t index = wishes.size(); index-- > 0;)
      if (const Lanes lanes = where(wishes[index]) & valid_; lanes.any()) {
        const Index sample = keep(lanes);
        if (leads_on) frontier.push_back(sample);
        std::swap(wishes[index], wishes.back());
        wishes.pop_back();
      }
  }

  // One of the lanes, and if possible one that is kept already.
  Index keep(const Lanes& lanes) {
    if ((lanes & chosen_).any()) return sample_of_[(lanes & chosen_).member(0)];
    const Index lane = lanes.member(kept.count);
    chosen_.put(lane, true);
    kept.write(sample_of_[lane] = kept.new_sample(), table_.data(), lane, when());
    return sample_of_[lane];
  }

  void search(Tally& tally) {
    tally.credit += NODES_A_CYCLE;
    if (!tally.missing[1] || tally.credit < 0 || kept.count >= wishes_.most) return;
    const Marks& marks = outlook_.words[tally.word];
    Index size = 0;
    pending_[size] = entered(tally.word), nodes_[size++] = 1;
    while (size--) {
      const Lanes lanes = pending_[size];
      const Index node = nodes_[size], depth = std::bit_width(node) - 1;
      if (!lanes.any()) continue;
      if (depth == tally.bits) {
        note(tally, node, keep(lanes));
        continue;
      }
      --tally.credit;
      const Lanes bit = read(marks[tally.bits - 1 - depth]);
      if (tally.missing[2 * node]) pending_[size] = lanes & ~bit, nodes_[size++] = 2 * node;
      if (tally.missing[2 * node + 1]) pending_[size] = lanes & bit, nodes_[size++] = 2 * node + 1;
    }
  }

  void climb(Peak& peak) {
    const Marks& marks = outlook_.words[peak.word];
    Lanes level = entered(peak.word), above;
    if (!level.any()) return;
    for (Index place = marks.size(); place-- > 0;)
      if (peak.value >> place & 1) level &= read(marks[place]);
      else above |= level & read(marks[place]);
    if (!above.any()) return;
    Word value = 0;
    for (Index place = marks.size(); place-- > 0;)
      if (const Lanes higher = above & read(marks[place]); higher.any()) above = higher, value |= Word{1} << place;
    std::swap(peak.samples[0], peak.samples[1]);
    if (peak.found++ < 2) peak.samples[0] = kept.new_sample();
    kept.write(peak.samples[0], table_.data(), above.member(0), when());
    peak.counts = value == peak.value + 1, peak.value = value;
  }

  void note(Tally& tally, Index leaf, Index sample);

  const Outlook& outlook_;
  Wishes wishes_;
  std::vector<Tally> tallies_;
  std::vector<Peak> peaks_;
  std::vector<Lanes> table_, next_;  // Beyond the table's rows, they say where each word has just changed.
  Lanes valid_, calm_, chosen_, pending_[18];
  Index row_ = 0, nodes_[18], sample_of_[LANES];
};

}  // namespace simulation
