"""The kinds of finding. Each module says what it asks the engine, its words, and how it ranks."""
