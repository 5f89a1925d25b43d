"""The one pipeline behind the command line, the SBY engine and the Python API."""
