// One bit in each of 512 runs, and the choice of the instructions that work on them.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

namespace simulation {

using Word = std::uint64_t;
using Index = std::uint32_t;
constexpr Index WORDS = 8, LANES = 64 * WORDS;

struct alignas(64) Lanes {
  using Vector = Word __attribute__((vector_size(8 * WORDS)));
  Vector words{};

  static Lanes first(Index count) {
    Lanes lanes;
    for (Index word = 0; 64 * word < count; ++word)
      lanes.words[word] = count - 64 * word >= 64 ? ~Word{0} : (Word{1} << count % 64) - 1;
    return lanes;
  }
  bool has(Index lane) const { return words[lane / 64] >> lane % 64 & 1; }
  void put(Index lane, bool value) { words[lane / 64] ^= Word{has(lane) != value} << lane % 64; }
  bool any() const {
    Word all = 0;
    for (Index word = 0; word < WORDS; ++word) all |= words[word];
    return all;
  }
  // A lane that is set. There must be one. The search starts at the word `from`.
  Index member(Index from) const {
    while (!words[from % WORDS]) ++from;
    return from % WORDS * 64 + std::countr_zero(Word{words[from % WORDS]});
  }
  Lanes rotated(int places) const { return {words << places | words >> (64 - places)}; }
  Lanes inverted_if(bool invert) const { return {words ^ -Word{invert}}; }

  Lanes operator~() const { return {~words}; }
  Lanes operator&(const Lanes& other) const { return {words & other.words}; }
  Lanes operator|(const Lanes& other) const { return {words | other.words}; }
  Lanes operator^(const Lanes& other) const { return {words ^ other.words}; }
  void operator&=(const Lanes& other) { words &= other.words; }
  void operator|=(const Lanes& other) { words |= other.words; }
  void operator^=(const Lanes& other) { words ^= other.words; }
};

inline Lanes mix(const Lanes& mask, const Lanes& chosen, const Lanes& otherwise) {
  return otherwise ^ (mask & (chosen ^ otherwise));
}

// Rows of lanes in the caller's memory. A row may have fewer words than `Lanes`.
struct Rows {
  Word* data;
  std::size_t count, stride, width;

  Lanes load(std::size_t row) const {
    Lanes lanes;
    std::memcpy(&lanes.words, data + row * stride, width == WORDS ? sizeof lanes : 8 * width);
    return lanes;
  }
  void store(std::size_t row, const Lanes& lanes) const {
    if (width == WORDS) std::memcpy(data + row * stride, &lanes.words, sizeof lanes);
    else std::memcpy(data + row * stride, &lanes.words, 8 * width);
  }
};

// The work is compiled once for each kind of processor, with all that it calls inlined.
#if defined(__x86_64__)
template <class Work>
[[gnu::target("avx512f"), gnu::flatten]] void with_avx512(Work& work) { work(); }
template <class Work>
[[gnu::target("avx2"), gnu::flatten]] void with_avx2(Work& work) { work(); }
#endif

template <class Work>
void with_best_instructions(Work work) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) return with_avx512(work);
  if (__builtin_cpu_supports("avx2")) return with_avx2(work);
#endif
  work();
}

}  // namespace simulation
