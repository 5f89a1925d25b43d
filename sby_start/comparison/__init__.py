"""A design beside its reference: whether they are equivalent, and if not, how they differ."""
