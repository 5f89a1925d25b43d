"""Self-checking Verilog testbenches and waveforms for a run of the model."""

from sby_start.testbench.expression import cubes_expression
from sby_start.testbench.verilog import write_testbench
from sby_start.testbench.waveform import Waveform, write_vcd

__all__ = ["Waveform", "cubes_expression", "write_testbench", "write_vcd"]
