"""From the files that the user names to one flat word-level module, by way of Yosys."""
