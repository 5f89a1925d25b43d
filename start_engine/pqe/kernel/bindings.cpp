// The Python face of the kernel. `_kernel.pyi` declares the same interface with types.
#include <nanobind/nanobind.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "paper/start.hpp"
#include "reuse/transcript.hpp"

namespace nb = nanobind;
using namespace pqe;

namespace {

using unlocked = nb::call_guard<nb::gil_scoped_release>;
using borrows = nb::keep_alive<1, 2>;

void read_clause(nb::handle clause, int variables, Index position, Literals& literals) {
  literals.clear();
  for (nb::handle item : clause) {
    int literal = 0;
    if (!nb::try_cast(item, literal) || literal == 0 || literal < -variables || literal > variables)
      throw std::invalid_argument("the clause at index " + std::to_string(position) + " holds " +
                                  nb::repr(item).c_str() + ", but the variables are 1 to " +
                                  std::to_string(variables));
    literals.push_back(from_dimacs(literal));
  }
  std::ranges::sort(literals);
  literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
}

// `free` is in ascending order.
void read_cnf(Cnf* place, nb::iterable clauses, int variables, std::vector<Index> free) {
  Cnf cnf;
  Index last = free.empty() ? 0 : free.back();
  Literals literals;
  for (nb::handle clause : clauses) {
    read_clause(clause, variables, cnf.clauses.size(), literals);
    if (!literals.empty()) last = std::max(last, index_of(literals.back()));
    cnf.clauses.append(literals);
  }
  cnf.is_free.resize(last + 1);
  for (Index variable : free) cnf.is_free[variable] = true;
  cnf.free = std::move(free);
  cnf.occurrences = cnf.clauses.inverted(2 * cnf.variable_limit());
  new (place) Cnf(std::move(cnf));
}

void bind_reuse(nb::module_& module) {
  nb::class_<Netlist>(module, "Netlist").def(nb::init<const Cnf&>(), borrows(), unlocked());
  nb::class_<Problem>(module, "Problem")
      .def(nb::init<const Netlist&>(), borrows())
      .def("aim", &Problem::aim, unlocked())
      .def_prop_ro("goals", [](const Problem& self) { return self.goals.size(); })
      .def_prop_ro("free_goals", &Problem::free_goals);
  nb::class_<Sat>(module, "Sat")
      .def(
          "__init__", [](Sat* self, const Problem& problem) { new (self) Sat(problem.graph); }, borrows())
      .def("clear_view", &Sat::clear_view)
      .def("solve", &Sat::solve, unlocked())
      .def("core", &Sat::core);
  nb::class_<Round>(module, "Round")
      .def(nb::init<Problem&, std::uint64_t>(), borrows())
      .def("place", &Round::place, unlocked())
      .def("free_values", &Round::free_values)
      .def("start_over", &Round::start_over)
      .def("repair_by_flips", &Round::repair_by_flips, unlocked())
      .def("adopt", &Round::adopt, unlocked())
      .def("missed", &Round::missed)
      .def("demands", &Round::demands)
      .def("anchors", &Round::anchors, unlocked())
      .def("steer", &Round::steer, unlocked())
      .def("is_known_possible", &Round::is_known_possible)
      .def("explore", &Round::explore, unlocked())
      .def("scatter", &Round::scatter, unlocked())
      .def("rank_goals", &Round::rank_goals, unlocked());
  nb::class_<Witness>(module, "Witness")
      .def_ro("changed_inputs", &Witness::changed_inputs)
      .def_prop_ro("guard_size", [](const Witness& self) { return self.guard.size(); });
  nb::class_<Cover>(module, "Cover")
      .def(nb::init<Round&, Sat&, bool>(), borrows(), nb::keep_alive<1, 3>())
      .def("take_spare_point", &Cover::take_spare_point)
      .def("add_witness", &Cover::add_witness, unlocked())
      .def("add_free_clause",
           [](Cover& self, const Dimacs& clause) { self.add_free_clause(from_dimacs(clause)); });
  nb::class_<Transcript>(module, "Transcript")
      .def(nb::init<Problem&, int>(), borrows())
      .def("begin_target", &Transcript::begin_target, unlocked())
      .def("write", &Transcript::write, unlocked());
}

void run_start(const Cnf& cnf, const std::vector<Index>& targets, decltype(Host::solve) solve,
               decltype(Host::add_to_solution) add_to_solution, decltype(Host::poll) poll,
               decltype(Host::trace) trace) {
  Start(cnf, targets, {solve, add_to_solution, poll, trace}).take_out();
}

}  // namespace

NB_MODULE(_kernel, module) {
  // A solver that is still alive when the interpreter exits is no leak.
  nb::set_leak_warnings(false);
  nb::class_<Cnf>(module, "Cnf").def("__init__", &read_cnf);
  bind_reuse(module);
  module.def("is_trivial", &is_trivial, unlocked());
  module.def("run_start", &run_start, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             unlocked());
}
