"""Guessing which states are never reached. A guess costs only time: nothing counts until ABC proves it."""
