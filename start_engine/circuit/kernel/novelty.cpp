#include "novelty.hpp"

#include <algorithm>

namespace simulation {

Novelty::Novelty(const Outlook& outlook, Wishes wishes)
    : kept(outlook.watched.size() + outlook.registers),
      outlook_(outlook),
      wishes_(std::move(wishes)),
      table_(kept.rows + outlook.words.size()),
      next_(table_) {
  for (const auto [word, bits, offset] : wishes_.tallied) {
    const Index values = 1 << bits;
    std::vector<std::uint16_t> missing(2 * values);
    for (Index value = 0; value < values; ++value) missing[values + value] = !wishes_.seen[offset + value];
    for (Index node = values; --node;) missing[node] = missing[2 * node] + missing[2 * node + 1];
    tallies_.push_back({word, bits, offset, std::move(missing), FIRST_NODES});
  }
  for (const auto& [word, value] : wishes_.peaks) peaks_.push_back({word, value});
  std::ranges::sort(wishes_.stops);
}

Literals Novelty::literals() const {
  Literals literals = outlook_.watched;
  literals.push_back(outlook_.counted);
  return literals;
}

Conditions Novelty::stops() const {
  auto literal = [&](Index mark) { return outlook_.watched[mark >> 1] ^ (mark & 1); };
  Conditions conditions;
  for (Index mark : wishes_.unseen)
    if (std::ranges::binary_search(wishes_.stops, mark)) conditions.push_back({literal(mark)});
  if (wishes_.stops_at_cubes)
    for (const Marks& cube : wishes_.cubes)
      std::ranges::transform(cube, std::back_inserter(conditions.emplace_back()), literal);
  return conditions;
}

std::vector<std::pair<Index, Word>> Novelty::peaks() const {
  std::vector<std::pair<Index, Word>> risen;
  for (const Peak& peak : peaks_)
    if (peak.found) risen.emplace_back(peak.word, peak.value);
  return risen;
}

void Novelty::note(Tally& tally, Index leaf, Index sample) {
  new_values.push_back(tally.offset + leaf - (1 << tally.bits));
  for (Index node = leaf; node; node /= 2) --tally.missing[node];
  if (!tally.found++) frontier.push_back(sample);
  tally.latest = sample;
}

}  // namespace simulation
