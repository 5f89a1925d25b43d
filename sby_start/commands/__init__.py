"""The subcommands of `sby-start`, one a module."""
