"""Where jobs run: in child processes, or on a Dask cluster.

A job is a module-level function of plain data. Each `System` among its arguments travels to a worker once.
"""
