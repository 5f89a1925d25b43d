"""Checking a hunt's certificate. It imports nothing that the search uses, and never calls ABC."""
