"""Partial quantifier elimination on CNF formulas, and a checker for its answers."""

from start_engine.pqe.checker import InvalidCertificate, Verified, verify
from start_engine.pqe.formula import Formula
from start_engine.pqe.qdimacs import read_qdimacs
from start_engine.pqe.solution import Solution
from start_engine.pqe.solver import Solver, Strategy, take_out

__all__ = [
    "Formula",
    "InvalidCertificate",
    "Solution",
    "Solver",
    "Strategy",
    "Verified",
    "read_qdimacs",
    "take_out",
    "verify",
]
