"""What can be taken out of the copies when slang rejects it. Each omission only adds behaviours."""

from __future__ import annotations

import re
from collections.abc import Collection

from yosys_scripts.reading.diagnostics import error_lines
from yosys_scripts.reading.rewrites import ARGUMENTS
from yosys_scripts.reading.sources import Sources
from yosys_scripts.reading.text import IDENTIFIER
from yosys_scripts.reading.top import declared_modules

_CONCURRENT_PROPERTY = (
    rf"(?:\b\w+\s*:\s*)?\b(?:assert|assume|cover|restrict)\s+property\s*{ARGUMENTS}"
    rf"(?:\s*else\s*\$\w+\s*(?:{ARGUMENTS})?)?\s*;"
)


def _instance_of(module: str) -> str:
    return rf"(?<![\w$.]){re.escape(module)}(?:\s*#|\s+{IDENTIFIER}\s*(?:\[[^\]]*\]\s*)*\()[^;]*;"


def omit_undefined_black_boxes(sources: Sources, black_boxes: Collection[str]) -> list[str]:
    """slang takes no instance of a module that it has not seen. Without one, its outputs are undriven."""
    undefined = sorted(set(black_boxes) - declared_modules(sources).keys())
    return [name for name in undefined if sources.erase(sources.search(_instance_of(name)))]


def omit_unknown_modules_in_black_boxes(sources: Sources, black_boxes: Collection[str], log: str) -> bool:
    """slang looks inside a black box, which is often a wrapper around a vendor's cells."""
    boxes = [
        box
        for name in black_boxes
        for box in sources.search(rf"\bmodule\s+{re.escape(name)}\b.*?\bendmodule")
    ]
    return sources.erase(
        (file, found)
        for name in set(re.findall(r"unknown module '(\w+)'", log))
        for file, found in sources.search(_instance_of(name))
        if any(file is owner and box.start() < found.start() < box.end() for owner, box in boxes)
    )


def omit_rejected_properties(sources: Sources, log: str) -> list[str]:
    """Returns their places."""
    errors = error_lines(log, sources)
    rejected = [
        (file, found)
        for file, found in sources.search(_CONCURRENT_PROPERTY)
        if any(file.location(found.start()) <= error <= file.location(found.end()) for error in errors)
    ]
    sources.erase(rejected)
    return [str(file.location(found.start())) for file, found in rejected]
