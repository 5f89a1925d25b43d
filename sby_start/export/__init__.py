"""Findings as Verilog properties, for use in other formal tasks."""
