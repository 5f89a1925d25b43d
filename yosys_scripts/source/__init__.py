"""The user's Verilog as slang sees it: preprocessed text, a syntax tree, and the elaborated design."""
