"""The way between the designer's names and the engine's bits."""
