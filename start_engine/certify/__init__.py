"""Turning what ABC has proved into an inductive invariant, which plain SAT queries can check."""
