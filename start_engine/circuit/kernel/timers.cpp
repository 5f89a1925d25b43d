#include "timers.hpp"

#include <algorithm>

namespace simulation {

namespace {
constexpr std::size_t LONGEST_LAP = 128;      // stretches; enough for a divider that oversamples 16 times
constexpr Word SHORTEST_WAIT = 8;             // cycles; plain simulation gets through a shorter one
constexpr Word LONGEST_WAIT = Word{1} << 36;  // cycles; a minute at 1 GHz

// How often a counter can move `up`, or by the same amount modulo its size down, and stay in its room.
Word times_up(const Room& room, Word up) { return room.up == Room::ENDLESS ? Room::ENDLESS : room.up / up; }
Word times_down(const Room& room, Word up, Index width) { return room.down / (-up & low_bits(width)); }
}  // namespace

Word Timers::hold(Bits& latches, const Bits& inputs, Word cycles, Index effort) {
  begin(latches, inputs, {});
  Word taken = 0;
  while (taken < cycles && effort-- && step()) {
    ++taken;
    const Lap lap = last_lap();
    if (const Word repeats = lap.repeats ? std::min(lap.repeats, (cycles - taken) / lap.cycles) : 0) {
      repeat(lap, repeats);
      taken += repeats * lap.cycles;
    }
  }
  latches = stepper_.latches(state_);
  return taken;
}

Word Timers::wait(Bits& latches, const Bits& inputs, const Literals& stops, bool patient, Index effort) {
  begin(latches, inputs, stops);
  Word taken = 0, chosen = 0, longest = SHORTEST_WAIT / 2;
  while (effort--) {
    const Bits before = stepper_.latches(state_);
    if (!step()) break;
    if (taken && std::any_of(values_.begin() + constraints_.size(), values_.end(), std::identity{})) {
      latches = before;
      return taken;
    }
    ++taken;
    const Lap lap = last_lap();
    if (!lap.repeats) continue;
    if (lap.repeats > LONGEST_WAIT / lap.cycles) break;
    if (const Word jumped = lap.repeats * lap.cycles; jumped >= 2 * longest) {
      latches = stepper_.latches(after(lap, lap.repeats - 1));
      longest = jumped, chosen = taken + jumped - lap.cycles;
      if (!patient) break;
    }
    repeat(lap, lap.repeats);
    taken += lap.repeats * lap.cycles;
  }
  return chosen;
}

void Timers::begin(const Bits& latches, const Bits& inputs, const Literals& stops) {
  stepper_.hold(inputs);
  state_ = {latches, {}};
  history_.clear();
  watched_ = constraints_;
  watched_.insert(watched_.end(), stops.begin(), stops.end());
}

// False, with the state as it was, if the cycle breaks a constraint.
bool Timers::step() {
  ++steps;
  Stretch stretch{state_, 1, {}};
  const Bits before = stepper_.latches(state_);
  const bool same_counters = stepper_.step(state_, watched_, values_, stretch.rooms);
  if (!std::all_of(values_.begin(), values_.begin() + constraints_.size(), std::identity{})) {
    state_ = {before, {}};
    return false;
  }
  if (history_.size() == 2 * LONGEST_LAP) history_.erase(history_.begin(), history_.begin() + LONGEST_LAP);
  if (same_counters) history_.push_back(std::move(stretch));
  else history_.clear();
  return true;
}

// The shortest lap that happens again at least twice. If there is none, it has no repeats.
Timers::Lap Timers::last_lap() const {
  Lap lap{.rooms = Rooms(state_.counts.size())};
  for (lap.first = history_.size(); lap.first-- > 0;) {
    const Stretch& stretch = history_[lap.first];
    lap.cycles += stretch.cycles;
    lap.repeats = Room::ENDLESS;
    for (Index counter = 0; counter < lap.rooms.size(); ++counter) {
      Room& room = lap.rooms[counter];
      room.narrow_to(stretch.rooms[counter]);
      const Index width = stepper_.width(counter);
      const Word up = (state_.counts[counter] - stretch.start.counts[counter]) & low_bits(width);
      if (up && lap.repeats)
        lap.repeats = std::min(lap.repeats, std::max(times_up(room, up), times_down(room, up, width)));
    }
    if (lap.repeats > 1 && stretch.start.rest == state_.rest) return lap;
  }
  return {};
}

State Timers::after(const Lap& lap, Word repeats) const {
  State state = state_;
  for (Index counter = 0; Word& count : state.counts) {
    count += repeats * (count - history_[lap.first].start.counts[counter]);
    count &= low_bits(stepper_.width(counter++));
  }
  return state;
}

void Timers::repeat(const Lap& lap, Word repeats) {
  Stretch whole{history_[lap.first].start, (repeats + 1) * lap.cycles, lap.rooms};
  for (Index counter = 0; counter < whole.rooms.size(); ++counter) {
    Room& room = whole.rooms[counter];
    const Word all = low_bits(stepper_.width(counter));
    const Word up = (state_.counts[counter] - whole.start.counts[counter]) & all;
    if (!up || room.up == Room::ENDLESS) continue;
    if (times_up(room, up) >= repeats) room.up -= repeats * up;
    else room.down -= repeats * (-up & all);
  }
  state_ = after(lap, repeats);
  history_.resize(lap.first);
  history_.push_back(std::move(whole));
}

}  // namespace simulation
