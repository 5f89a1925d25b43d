"""The front end: Verilog in, an AIGER model and its symbols out."""

from yosys_scripts.design import Design, DesignError, Reset
from yosys_scripts.launch import Elaborated, elaborate
from yosys_scripts.symbols import Symbols

__all__ = ["Design", "DesignError", "Elaborated", "Reset", "Symbols", "elaborate"]
