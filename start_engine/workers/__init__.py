"""Where jobs run: in child processes, or on a Dask cluster.

A job is a `partial` of a module-level function, with positional arguments only. Each `System` among them
travels to a worker once.
"""
