#include "timers.hpp"

#include <algorithm>

namespace simulation {

namespace {
constexpr std::size_t LONGEST_LAP = 128;      // stretches; enough for a divider that oversamples 16 times
constexpr Word SHORTEST_WAIT = 8;             // cycles; plain simulation gets through a shorter one
constexpr Word LONGEST_WAIT = Word{1} << 36;  // cycles; a minute at 1 GHz
}  // namespace

void Timers::stop_at(const Conditions& stops) {
  watched_.resize(1);
  watched_.insert(watched_.end(), stops.begin(), stops.end());
}

Word Timers::hold(Bits& latches, const Bits& inputs, Word cycles, Word allowed) {
  begin(latches, inputs);
  Word taken = 0;
  while (taken < cycles && work() < allowed && step()) {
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

Word Timers::wait(Bits& latches, const Bits& inputs, Index steps, bool patient) {
  begin(latches, inputs);
  Word taken = 0, chosen = 0, longest = SHORTEST_WAIT / 2;
  while (steps--) {
    const Bits before = stepper_.latches(state_);
    if (!step()) break;
    if (taken && std::any_of(values_.begin() + 1, values_.end(), std::identity{})) {
      if (chosen && taken - chosen <= 2) return chosen;  // The step before a counter's limit shows that it counts.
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

void Timers::begin(const Bits& latches, const Bits& inputs) {
  stepper_.hold(inputs);
  state_ = {latches, {}};
  history_.clear();
}

// False, with the state as it was, if the cycle breaks a constraint.
bool Timers::step() {
  Stretch stretch{state_, 1, {}};
  const Bits before = stepper_.latches(state_);
  const bool same_counters = stepper_.step(state_, watched_, values_, stretch.rooms);
  if (!values_[0]) {
    state_ = {before, {}};
    return false;
  }
  if (history_.size() == 2 * LONGEST_LAP) history_.erase(history_.begin(), history_.begin() + LONGEST_LAP);
  if (same_counters) history_.push_back(std::move(stretch));
  else history_.clear();
  return true;
}

// The shortest lap that happens again at least twice. If there is none, it has no repeats.
Timers::Lap Timers::last_lap() {
  Lap lap{.rooms = Rooms(state_.counts.size())};
  looked_back_ += history_.size() * lap.rooms.size();
  for (lap.first = history_.size(); lap.first-- > 0;) {
    const Stretch& stretch = history_[lap.first];
    lap.cycles += stretch.cycles;
    bool has_room = true;
    for (Index counter = 0; counter < lap.rooms.size(); ++counter) {
      Room& room = lap.rooms[counter];
      room.narrow_to(stretch.rooms[counter]);
      const Word up = gain(stretch, counter);
      has_room &= room.up / 2 >= up || room.down / 2 >= (-up & stepper_.mask(counter));
    }
    if (!has_room || stretch.start.rest != state_.rest) continue;
    lap.repeats = Room::ENDLESS;
    for (Index counter = 0; counter < lap.rooms.size(); ++counter)
      if (const Word up = gain(stretch, counter); up && lap.rooms[counter].up != Room::ENDLESS) {
        const Room& room = lap.rooms[counter];
        lap.repeats = std::min(lap.repeats, std::max(room.up / up, room.down / (-up & stepper_.mask(counter))));
      }
    return lap;
  }
  return {};
}

// How much a counter has gained since a stretch began. Modulo its size, that is also a way down.
Word Timers::gain(const Stretch& since, Index counter) const {
  return (state_.counts[counter] - since.start.counts[counter]) & stepper_.mask(counter);
}

State Timers::after(const Lap& lap, Word repeats) const {
  State state = state_;
  for (Index counter = 0; counter < state.counts.size(); ++counter) {
    state.counts[counter] += repeats * gain(history_[lap.first], counter);
    state.counts[counter] &= stepper_.mask(counter);
  }
  return state;
}

void Timers::repeat(const Lap& lap, Word repeats) {
  Stretch whole{history_[lap.first].start, (repeats + 1) * lap.cycles, lap.rooms};
  for (Index counter = 0; counter < whole.rooms.size(); ++counter) {
    Room& room = whole.rooms[counter];
    const Word up = gain(whole, counter);
    if (!up || room.up == Room::ENDLESS) continue;
    if (room.up / up >= repeats) room.up -= repeats * up;
    else room.down -= repeats * (-up & stepper_.mask(counter));
  }
  state_ = after(lap, repeats);
  history_.resize(lap.first);
  history_.push_back(std::move(whole));
}

}  // namespace simulation
