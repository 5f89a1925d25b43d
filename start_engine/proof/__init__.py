"""Deciding which states are never reached, and what follows from that."""
