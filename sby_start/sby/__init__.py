"""The `start` engine for SBY, and what upstream SBY needs to run from pip alone."""
