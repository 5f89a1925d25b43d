"""Deciding the points that a simulation never hit: proved unreachable, or hit by a new test."""
