"""A design as it was at a revision of its git repository."""
