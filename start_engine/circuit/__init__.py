"""Sequential circuits: reading, building, simulating and unrolling them."""
