"""Verdicts, causes and tests, the same for every kind of finding."""
