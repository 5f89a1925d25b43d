"""The kinds of finding. Each module says what it asks the engine, its words, and how it ranks.

A kind is the module of its name, with a subclass of `Fact`, and one of `BaseFinder` that is called `Finder`.
"""
