"""A second opinion on the model, from Icarus Verilog or the other reader. Each has bugs of its own."""
