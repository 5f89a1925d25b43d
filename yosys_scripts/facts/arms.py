"""Where an arm of an `if` or `case` stands in the source. Neither reader points at a case label itself."""

from __future__ import annotations

import re

from yosys_scripts.model.netlist import Arm
from yosys_scripts.reading.sources import Sources
from yosys_scripts.reading.text import Span

_KEYWORD = re.compile(r"\b(?:(if)|case[xz]?)\b")
_LABEL_AFTER = re.compile(r"(?:[^;:\n]*;)??\s*((?:[^;:\[]|::|\[[^\];]*\])+?)\s*:(?!:)")
_LABEL_BEFORE = re.compile(r"(?:.*(?:;|\bend\b|\bcase[xz]?\s*\([^()]*\)))?\s*(\S.*?)\s*:?\s*\Z", re.DOTALL)
_LONGEST_LABEL = 300


class ArmText:
    def __init__(self, sources: Sources, slang: bool) -> None:
        self._sources = sources
        self._slang = slang
        self._headings: dict[tuple[str, str, bool], Span | None] = {}

    def is_if(self, arm: Arm) -> bool:
        span = self._sources.span(arm.switch.source)
        keyword = span and _KEYWORD.search(span.file.code, span.start)
        return len(arm.switch.selector) == 1 and (not keyword or bool(keyword[1]))

    def heading(self, arm: Arm) -> Span | None:
        """The `if`, the `else` or the labels. None for an `else` or `default` that is not written."""
        key = arm.switch.source, arm.case.source, bool(arm.case.labels)
        if key not in self._headings:
            self._headings[key] = self._find_heading(arm)
        return self._headings[key]

    def body(self, arm: Arm) -> Span | None:
        """From the heading to the next arm."""
        heading, whole = self.heading(arm), self._sources.span(arm.switch.source)
        if heading is None or whole is None:
            return None
        later = (self._sources.span(case.source) for case in arm.switch.cases)
        ends = [span.start for span in later if span and not self._slang and span.start > heading.end]
        own = self._sources.span(arm.case.source) if self._slang else None
        return own or Span(heading.file, heading.start, min(ends, default=whole.end))

    def _find_heading(self, arm: Arm) -> Span | None:
        own, whole = self._sources.span(arm.case.source), self._sources.span(arm.switch.source)
        if self.is_if(arm) and arm.case.labels:
            return whole and Span(
                whole.file, whole.start, max(own.start, whole.start) if own else whole.start
            )
        if own is None:
            return None
        code = own.file.code
        if self._slang:  # it points at the statement
            found = _LABEL_BEFORE.match(code, max(own.start - _LONGEST_LABEL, 0), own.start)
            if found and self.is_if(arm):
                return Span(own.file, found.end(1) - 1, found.end(1))
        else:  # it points at `else`, or just past the arm before
            found = (
                None if self.is_if(arm) else _LABEL_AFTER.match(code, own.start, own.start + _LONGEST_LABEL)
            )
        return Span(own.file, *found.span(1)) if found else own
