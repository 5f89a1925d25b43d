"""Partial quantifier elimination on CNF formulas."""

from start_engine.pqe.formula import Formula
from start_engine.pqe.solution import Solution
from start_engine.pqe.solver import Solver, take_out

__all__ = ["Formula", "Solution", "Solver", "take_out"]
