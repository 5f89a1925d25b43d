"""Probes for what a simulator's coverage counts: arms, blocks and the bits of every signal."""
