// The Python face of the simulation kernel. `_simulation.pyi` declares the same interface with types.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "novelty.hpp"
#include "recorder.hpp"
#include "run.hpp"

namespace nb = nanobind;
using namespace simulation;

namespace {

using Array = nb::ndarray<Word, nb::ndim<2>, nb::device::cpu>;
using Gates = nb::ndarray<const std::int64_t, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;
using Holds = std::vector<std::tuple<Index, Index, Word>>;

void require(bool holds, const char* otherwise) {
  if (!holds) throw std::invalid_argument(otherwise);
}

Rows rows_of(const Array& array) {
  require(array.shape(1) <= WORDS && (array.size() <= array.shape(0) || array.stride(1) == 1), "bad rows of lanes");
  return {array.data(), array.shape(0), static_cast<std::size_t>(array.stride(0)), array.shape(1)};
}

template <class Item>
nb::bytes as_bytes(const std::vector<Item>& items) {
  return nb::bytes(items.data(), items.size() * sizeof(Item));
}

template <class Observer, class Finish>
Holds simulate(const Netlist& netlist, const Environment& environment, const Plan& plan, Observer& observer,
               Finish finish) {
  require(plan.start.count == netlist.next.size() && environment.sources.size() == netlist.inputs &&
              plan.inputs.count == plan.moved.count * environment.driven.size(),
          "the plan does not fit the netlist");
  for (Literal literal : observer.literals()) require(literal / 2 < netlist.variables(), "no such literal");
  nb::gil_scoped_release unlocked;
  Run run(netlist, environment, plan, observer);
  Holds holds;
  with_best_instructions([&] {
    for (const auto [row, lane, cycles] : run.go()) holds.emplace_back(row, lane, cycles);
    finish();
  });
  return holds;
}

}  // namespace

NB_MODULE(_simulation, module) {
  using nb::literals::operator""_a;
  module.attr("LANES") = LANES;

  nb::class_<Netlist>(module, "Netlist")
      .def("__init__", [](Netlist* self, Index inputs, Literals next, Gates gates, std::vector<Indexes> registers) {
        new (self) Netlist{inputs, std::move(next), {}, std::move(registers)};
        for (std::size_t gate = 0; gate < gates.shape(0); ++gate)
          self->gates.push_back({static_cast<Literal>(gates(gate, 0)), static_cast<Literal>(gates(gate, 1))});
      });
  nb::class_<Environment>(module, "Environment")
      .def(nb::init<Indexes, Indexes, Literals, std::vector<Indexes>, Literals, std::vector<Indexes>>());
  nb::class_<Outlook>(module, "Outlook").def(nb::init<Literals, Literal, Literals, std::vector<Marks>, Index>());

  nb::class_<Plan>(module, "Plan")
      .def(
          "__init__",
          [](Plan* self, Array start, Array inputs, Array moved, Index scripted, const Holds& holds, Word effort,
             bool obeys, bool may_reset, Word seed, Index stretch, Index waiters) {
            new (self) Plan{rows_of(start), rows_of(inputs), rows_of(moved), scripted, {}, obeys, may_reset,
                            seed,           stretch,         waiters,        effort};
            for (const auto& [row, lane, cycles] : holds) self->holds.push_back({row, lane, cycles});
          },
          "start"_a.noconvert(), "inputs"_a.noconvert(), "moved"_a.noconvert(), "scripted"_a, "holds"_a, "effort"_a,
          "obeys"_a = false, "may_reset"_a = false, "seed"_a = 0, "stretch"_a = 1, "waiters"_a = 0,
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), nb::keep_alive<1, 4>());

  nb::class_<Wishes>(module, "Wishes")
      .def(
          "__init__",
          [](Wishes* self, Marks unseen, Marks rare, Marks stops, bool stops_at_cubes, std::vector<std::array<Index, 3>> tallied,
             nb::bytes seen, std::vector<std::pair<Index, Word>> peaks, std::vector<Marks> cubes, Index script_end,
             Index traces, Index fill_every, Index most) {
            const Bits values(seen.c_str(), seen.c_str() + seen.size());
            new (self) Wishes{unseen, rare,  stops,      stops_at_cubes, tallied,    values,
                              peaks,  cubes, script_end, traces,         fill_every, most};
          },
          "unseen"_a, "rare"_a, "stops"_a, "stops_at_cubes"_a, "tallied"_a, "seen"_a, "peaks"_a, "cubes"_a, "script_end"_a, "traces"_a,
          "fill_every"_a, "most"_a);

  module.def(
      "record",
      [](const Netlist& netlist, const Environment& environment, const Plan& plan, const Literals& literals,
         Array values, bool merged) {
        const Rows rows = rows_of(values);
        require(rows.count == (merged ? 1 : plan.moved.count) * literals.size(), "the values do not fit the plan");
        Recorder recorder(literals, rows, merged);
        simulate(netlist, environment, plan, recorder, [] {});
      },
      "netlist"_a, "environment"_a, "plan"_a, "literals"_a, "values"_a.noconvert(), "merged"_a = false);

  module.def("explore", [](const Netlist& netlist, const Environment& environment, const Plan& plan,
                           const Outlook& outlook, const Wishes& wishes) {
    Novelty novelty(outlook, wishes);
    const Holds holds = simulate(netlist, environment, plan, novelty, [&] { novelty.finish(); });
    const Keeper& kept = novelty.kept;
    return nb::make_tuple(as_bytes(kept.table), as_bytes(kept.valid), as_bytes(kept.places), novelty.frontier,
                          novelty.new_values, novelty.peaks(), holds);
  });
}
