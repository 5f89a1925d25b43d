// START, from E. Goldberg, "Partial Quantifier Elimination By Certificate Clauses".
//
//   the main loop       take_out             prove.cpp
//   PrvRed              prove_redundant      prove.cpp
//   MakeDec             decide               prove.cpp
//   Rcrs and GenCert    recurse              prove.cpp
//   BCP                 find_leaf            leaves.cpp, trail.cpp
//   Lrn                 learn                learn.cpp
//   Backtrack           assert_conditional   learn.cpp
//   the SAT check       check_trivial        oracle.cpp
//   START*              settle_by_sat        oracle.cpp
//
// A certificate for the target C claims this: every model of F∖{C} that falsifies both C and the
// certificate can be made a model of F without changing Y, or any variable that was assigned when
// PrvRed was called for C. Resolution preserves that claim.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "paper/preprocess.hpp"

namespace pqe {

// What the search asks of its caller. Any of these may throw to end it.
struct Host {
  // Adds clauses to a SAT solver and solves under assumptions: true with a model, or false with a core.
  std::function<std::pair<bool, Dimacs>(const std::vector<Dimacs>&, const Dimacs&)> solve;
  std::function<void(const Dimacs&)> add_to_solution;
  std::function<void()> poll;
  std::function<void(const std::string&)> trace;  // may be empty
};

struct Certificate {
  Literals literals;
  bool is_implied = true;    // derived from clauses of F alone, with no blocked clause
  bool uses_f1 = false;      // otherwise F2 implies it, and it never has to be taken out
  bool uses_target = false;  // it certifies nothing until it has been added to F
};

class Start {
 public:
  Start(const Cnf& cnf, const std::vector<Index>& targets, Host host);
  void take_out();

 private:
  // One activation of PrvRed.
  struct Call {
    Index target;
    std::size_t base = 0;  // the length of q_init on the trail
    Index level = 0;       // the level of q_init
    int depth = 0;
  };

  struct Assignment {
    Index level = 0, position = 0;
    Index reason = none;  // a clause, if one became unit
    // Otherwise the certificate whose conditional became unit. A decision has neither.
    std::optional<Certificate> certificate;
    // It follows from earlier assignments by F, so it may be resolved out of a clause that joins F.
    bool is_implied = false;
    // At level 0, whether it follows from F with no assumption, and if so whether F1 is needed.
    bool is_fact = false, uses_f1 = false;
  };

  struct Watch {
    Index clause;
    Literal blocker;
  };

  // Ends all recursive calls, so that a SAT solver can settle the current subspace of Y.
  struct GiveUp {};

  // prove.cpp
  Certificate prove_redundant(const Call& call);
  Certificate prove_primary(Index target);
  Certificate next_leaf(const Call& call);
  Literal next_free_literal(const Call& call);
  void decide(const Call& call, Literal literal);
  Certificate recurse(const Call& call, Literal pivot);
  Certificate prove_partners(const Call& call, Literal pivot, std::vector<Index>& removed);
  Certificate conflict_on_pivot(const Call& call, Literal pivot, Certificate certificate) const;
  void count_effort(const Call& call);

  // leaves.cpp
  std::optional<Certificate> find_leaf(const Call& call);
  std::optional<Certificate> if_blocked(const Call& call, Literal pivot);
  Literal best_excuse(const Call& call, Index partner, Literal pivot) const;
  Certificate as_certificate(Index clause) const;

  // learn.cpp
  Certificate learn(const Call& call, Certificate leaf);
  void resolve(const Call& call, Certificate& certificate, bool for_formula);
  void add_participant(const Call& call, const Certificate& certificate);
  bool is_duplicate(const Literals& literals) const;
  bool assert_conditional(const Call& call, Certificate& certificate);
  bool is_falsified_before(const Call& call, const Certificate& certificate) const;
  bool is_shared(const Call& call, Literal literal) const {
    return contains(clauses_[call.target].literals, literal);
  }

  // trail.cpp
  Index attach(Clause clause);
  void assign(Literal literal, Index reason, std::optional<Certificate> certificate = {});
  void open_level(Literal literal);
  void undo_to(std::size_t length);
  void backtrack(Index level);
  Index propagate(Index target);
  bool move_watch(Index clause);
  Index level() const { return static_cast<Index>(levels_.size()); }
  bool is_true(Literal literal) const { return is_true_[literal]; }
  bool is_false(Literal literal) const { return is_true_[negate(literal)]; }
  bool is_open(Literal literal) const { return !is_true(literal) && !is_false(literal); }
  bool is_free(Literal literal) const { return cnf_.is_free[index_of(literal)]; }
  const Assignment& about(Literal literal) const { return assignments_[index_of(literal)]; }

  // oracle.cpp
  void pose_formula();
  std::optional<Certificate> check_trivial(const Call& call);
  std::optional<Certificate> refute_subspace();
  Certificate settle_by_sat(const Call& call);
  std::pair<bool, Literals> ask(const Literals& assumptions);
  Literal switch_of(std::size_t at) const { return positive(cnf_.variable_limit() + static_cast<Index>(at)); }

  // trace.cpp
  template <class Message>
  void trace(const Call& call, Message message) const {
    if (host_.trace) host_.trace(std::string(2 * call.depth, ' ') + message());
  }
  void trace_implied(const Call& call, std::size_t from) const;
  std::string name(Index clause) const;
  std::string variable_name(Literal literal) const;
  std::string equation(Literal literal) const;
  std::string spell(Literals literals) const;

  const Cnf& cnf_;
  const Host host_;

  std::vector<Clause> clauses_;
  Index last_number_;
  std::vector<std::vector<Index>> occurrences_;  // by literal
  std::vector<std::vector<Watch>> watches_;      // by literal
  std::vector<Index> short_clauses_;             // those with too few literals to be watched

  Literals trail_;
  std::vector<std::size_t> levels_;  // where on the trail each level above 0 begins
  std::size_t propagated_ = 0;
  std::vector<char> is_true_;            // by literal
  std::vector<Assignment> assignments_;  // by variable
  Marks seen_;

  Literals free_order_;  // Y in the order of decisions, each with the value to try
  std::size_t free_cursor_ = 0;
  bool has_checked_ = false;   // the SAT check has been made for the current primary target
  bool is_check_due_ = false;  // the SAT check has not seen the current subspace
  std::size_t effort_ = 0;     // recursive calls in the current subspace of Y
  std::size_t ticks_ = 0;      // work since the host was last polled

  std::vector<Dimacs> unposed_;  // clauses that the SAT solver has not had yet
  std::vector<Index> switched_;  // the given targets, each of which has a switch in the SAT solver
};

}  // namespace pqe
