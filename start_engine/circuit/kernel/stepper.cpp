// Each gate's value is a constant, or a function of one counter. To "pin" a function is to narrow that
// counter's room to where the function keeps its present value, and then to use that value. This is always
// right, and is done where two counters meet, and where a counter bears on anything but itself.
#include "stepper.hpp"

#include <algorithm>
#include <utility>

namespace simulation {

namespace {
constexpr std::size_t KEPT_NODES = 1 << 16;  // With more, the next stretch starts afresh.
constexpr Word STEP_COST = 500, BIT_COST = 50, OPERATION_COST = 120;
}  // namespace

Stepper::Stepper(const Netlist& netlist)
    : netlist_(netlist),
      registers_(netlist.registers.size()),
      register_of_(netlist.next.size(), MANY),
      serves_(netlist.variables(), NONE),
      functions_(netlist.variables()) {
  for (Index owner = 0; owner < registers_.size(); ++owner)
    for (Index latch : netlist.registers[owner]) register_of_[latch] = owner;
  auto serve = [&](Literal literal, Index owner) {
    Index& known = serves_[literal >> 1];
    if (owner != NONE) known = known == NONE || known == owner ? owner : MANY;
  };
  for (Index latch = 0; latch < netlist.next.size(); ++latch) serve(netlist.next[latch], register_of_[latch]);
  for (Index gate = netlist.gates.size(); gate-- > 0;)
    for (Literal operand : netlist.gates[gate]) serve(operand, serves_[netlist.first_gate() + gate]);
}

void Stepper::hold(const Bits& inputs) {
  std::ranges::copy(inputs, functions_.begin() + 1);
  for (Index owner : std::exchange(counters_, {})) registers_[owner].counter = NONE;
  if (diagrams_.size() > KEPT_NODES) forget_diagrams();
}

void Stepper::forget_diagrams() {
  diagrams_.clear();
  for (Register& each : registers_) each.sums.clear();
}

Word Stepper::work() const {
  return steps_ * (3 * netlist_.variables() / 2 + STEP_COST) + counted_bits_ * BIT_COST + diagrams_.operations * OPERATION_COST;
}

Bits Stepper::latches(const State& state) const {
  Bits bits = state.rest;
  for (Index counter = 0; counter < state.counts.size(); ++counter)
    for (Index place = 0; Index latch : netlist_.registers[counters_[counter]])
      bits[latch] = state.counts[counter] >> place++ & 1;
  return bits;
}

bool Stepper::step(State& state, const Conditions& watched, Bits& values, Rooms& rooms) {
  State next;
  try {
    attempt(state, watched, values, next);
  } catch (const Diagrams::Full& full) {
    registers_[full.owner].intricate = true;
    state = {latches(state), {}};
    for (Index owner : std::exchange(counters_, {})) registers_[owner].counter = NONE;
    forget_diagrams();
    step(state, watched, values, rooms);
    return false;
  }
  const bool woke = wake(state.rest, next);
  state = std::move(next), rooms = rooms_;
  return !woke;
}

void Stepper::attempt(const State& state, const Conditions& watched, Bits& values, State& next) {
  const Index first_latch = netlist_.first_latch();
  ++steps_;
  counts_ = state.counts, last_pinned_ = 0;
  rooms_.assign(counters_.size(), {});
  std::ranges::copy(state.rest, functions_.begin() + first_latch);
  for (Index owner : counters_)
    for (auto bit = sum(owner, 0).begin(); Index latch : netlist_.registers[owner])
      functions_[first_latch + latch] = *bit++;

  for (Index gate = netlist_.first_gate(); const auto& [left, right] : netlist_.gates) {
    const Function f = read(left), g = read(right);
    const auto [lesser, greater] = std::minmax(f, g);
    functions_[gate] = lesser <= 1 ? greater & -lesser : conjoin(serves_[gate], f, g);
    ++gate;
  }

  values.clear();
  for (const Literals& condition : watched) {
    Function all = 1;
    counted_bits_ += 1 + condition.size() / 8;
    for (std::size_t place = 0; all && place < condition.size(); ++place)
      all = conjoin(MANY, all, read(condition[place]));
    values.push_back(pin(all));
  }
  next.rest.resize(state.rest.size());
  for (Index latch = 0; latch < next.rest.size(); ++latch)
    if (functions_[first_latch + latch] <= 1) next.rest[latch] = pin(read(netlist_.next[latch]));
  for (Index counter = 0; counter < counters_.size(); ++counter) next.counts.push_back(advance(counter));
}

// A counter's own logic must stay a function of it. Elsewhere one false operand is enough to pin.
Function Stepper::conjoin(Index served, Function f, Function g) {
  if (f <= 1 || g <= 1 || diagrams_.owner(f) == diagrams_.owner(g)) return diagrams_.both(f, g);
  if (diagrams_.owner(f) == served || (diagrams_.owner(g) != served && !now(g))) std::swap(f, g);
  return pin(f) ? g : 0;
}

bool Stepper::now(Function f) const {
  return f <= 1 ? f : diagrams_.at(f, counts_[registers_[diagrams_.owner(f)].counter]);
}

bool Stepper::pin(Function f) {
  if (f > 1 && std::exchange(last_pinned_, f | 1) != (f | 1)) {
    const Index counter = registers_[diagrams_.owner(f)].counter;
    rooms_[counter].narrow_to(diagrams_.room(f, counts_[counter], width(counter)));
  }
  return now(f);
}

// A counter's next value. Its room is where it moves by as much as it does now.
Word Stepper::advance(Index counter) {
  const Index owner = counters_[counter];
  const Word all = mask(counter);
  std::vector<Function> following;
  counted_bits_ += width(counter);
  Word value = 0;
  for (Index latch : netlist_.registers[owner]) {
    const Function f = read(netlist_.next[latch]);
    value |= Word{now(f)} << following.size();
    following.push_back(diagrams_.owner(f) == owner ? f : pin(f));
  }
  const Word stride = (value - counts_[counter]) & all;
  // Data changes by another amount each time, and is not worth an adder.
  if (stride > 1 && stride != all && std::exchange(registers_[owner].stride, stride) != stride) {
    rooms_[counter] = {0, 0};
    return value;
  }
  Function agrees = 1;
  for (Index place = 0; Function expected : sum(owner, stride))
    agrees = diagrams_.both(agrees, diagrams_.differ(expected, following[place++]) ^ 1);
  pin(agrees);
  return value;
}

const std::vector<Function>& Stepper::sum(Index owner, Word addend) {
  std::vector<Function>& bits = registers_[owner].sums[addend];
  Function carry = 0;
  for (Index place = bits.size(); place < netlist_.registers[owner].size(); ++place) {
    const Function bit = diagrams_.bit(owner, place), added = addend >> place & 1;
    bits.push_back(diagrams_.differ(bit, carry) ^ added);
    carry = diagrams_.both(bit ^ added, carry ^ added) ^ added;
  }
  return bits;
}

// Make a counter of each register that has changed, and tell whether there was one.
bool Stepper::wake(const Bits& before, State& after) {
  const std::size_t known = counters_.size();
  for (Index latch = 0; latch < before.size(); ++latch) {
    const Index owner = register_of_[latch];
    if (before[latch] == after.rest[latch] || owner == MANY) continue;
    if (registers_[owner].intricate || registers_[owner].counter != NONE) continue;
    registers_[owner].counter = counters_.size();
    masks_.resize(counters_.size());
    masks_.push_back(low_bits(netlist_.registers[owner].size()));
    counters_.push_back(owner);
    Word value = 0;
    for (Index place = 0; Index each : netlist_.registers[owner])
      value |= Word{std::exchange(after.rest[each], 0)} << place++;
    after.counts.push_back(value);
  }
  return counters_.size() > known;
}

}  // namespace simulation
