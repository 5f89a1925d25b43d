"""Loads the jinja2 templates of testbenches, exports and the HTML report."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined, Template
from jinja2.bccache import Bucket


class _Cache(FileSystemBytecodeCache):
    """Compiling the templates takes a tenth of a short hunt. A cache that fails only costs that time."""

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def load_template(beside: str, name: str, **filters: Callable[..., Any]) -> Template:
    """The template `name` in the `templates` folder beside a module's file. HTML ones escape all values."""
    environment = Environment(
        loader=FileSystemLoader(Path(beside).with_name("templates")),
        autoescape=".html" in name,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    with suppress(OSError, RuntimeError):  # There may be no temporary folder that is ours alone.
        environment.bytecode_cache = _Cache(pattern="sby-start-%s.cache")
    environment.filters.update(filters)
    return environment.get_template(name)
