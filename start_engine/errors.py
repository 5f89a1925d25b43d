"""The errors that the engine raises on purpose."""


class InputError(Exception):
    """A file or argument is malformed. The message names the place and the mend."""


class ToolError(Exception):
    """A program that the engine relies on is missing or has failed."""


class JobLost(Exception):
    """A worker or its ABC crashed, hung or ran out of memory. The message says which."""
