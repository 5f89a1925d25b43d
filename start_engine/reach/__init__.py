"""States known to be reachable, found by simulation and kept with the runs that lead to them."""
