"""Expand includes and macros once, with slang's preprocessor, so that the readers get plain text."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from pyslang import Bag, DiagnosticEngine, Diags, SourceLocation, SourceManager
from pyslang.parsing import LexerOptions, PreprocessorOptions
from pyslang.syntax import CommentHandler, SyntaxTree

from yosys_scripts.design import DesignError
from yosys_scripts.source.expansion import Expander, Expansion
from yosys_scripts.source.files import Files, SourceFile
from yosys_scripts.source.text import from_ascii, to_ascii

Defines = dict[str, str | None]

_NOWHERE = "/dev/null/{}/_/_/_/_/_/_/_/_/<source>"
"""Where slang is told that a file lies. So it opens no include itself, even by `../`, but gets ours."""
_DEEPEST = 32
_MOST_REPEATED_BYTES = 2_000_000
"""A file may include itself behind guards. It is a recursion once it is so deep, or so long in all."""
_LEAST_BYTES = 4000
"""What opening a file costs, in terms of its length."""
_MENDS = {
    Diags.UnknownDirective: "define it with -D, or put the file that defines it first",
    Diags.RecursiveMacro: "a macro cannot use itself, directly or through others",
    Diags.MissingEndIfDirective: "close each `ifdef",
    Diags.UnexpectedConditionalDirective: "pair it with an `ifdef",
    Diags.ExpectedIncludeFileName: "put the name in double quotes",
    Diags.ExpectedMacroArgs: "give the macro its arguments",
    Diags.NotEnoughMacroArgs: "give as many as its `define has",
    Diags.TooManyActualMacroArgs: "give as many as its `define has",
    Diags.UnbalancedMacroArgDims: "close each bracket in the arguments",
    Diags.UnterminatedBlockComment: "close it with */",
    Diags.UnclosedTranslateOff: "end the part with translate_on",
    Diags.ProtectedEnvelope: "give the plain source, or leave the module out with --black-box",
}
"""The faults after which the text would not be the design. The readers report any other."""


class Preprocessor:
    """As in Yosys, a macro lasts from one file to the next."""

    def __init__(self, files: Files, *, as_yosys: bool) -> None:
        """To Yosys, as to a simulator, a `define counts even where `translate_off` hides the code."""
        self.given: Defines = {}
        """The macros that come from outside the sources."""
        self._files = files
        self._as_yosys = as_yosys
        self._macros: dict[str, str] = {}
        """The `define line of each macro that is in force."""
        self._headers: dict[str, SourceFile] = {}
        """By the path at which slang looks for each."""
        self._folders: dict[Path, int] = {}
        self._depth = 2
        """How deep includes may nest. It grows by one at a time, so that a recursion is met while small."""

    def define(self, name: str, value: str | None) -> None:
        self.given[name] = value
        self._macros[name] = definition(name, value)

    def undefine(self, name: str) -> None:
        self.given.pop(name, None)
        self._macros.pop(name, None)

    def expand(self, path: Path, local: Mapping[str, str | None]) -> Expansion:
        """`local` holds macros for this file alone. They give way to the lasting ones."""
        file = self._files.load(path)
        macros = {name: definition(name, value) for name, value in local.items()} | self._macros
        tree, by_buffer = self._parse(file, "".join(macros.values()))
        expander = Expander(tree, by_buffer, self._macros)
        return Expansion(file, {**local, **self.given}, *expander.run())

    def _parse(self, file: SourceFile, prelude: str) -> tuple[SyntaxTree, dict[int, SourceFile]]:
        """Each round finds the includes that the one before it missed."""
        folder = self._folders.setdefault(file.path.parent, len(self._folders))
        while True:
            manager = SourceManager()
            for path, header in self._headers.items():
                manager.assignText(path, header.text)
            main = manager.assignText(_NOWHERE.format(folder), file.text)
            tree = SyntaxTree.fromBuffers(
                [manager.assignText(prelude), main],
                manager,
                _options(self._depth, skipping=not self._as_yosys),
            )
            by_buffer = {main.id.id: file}
            found_more = self._find_headers(tree, by_buffer)
            too_deep = [each for each in tree.diagnostics if each.code == Diags.ExceededMaxIncludeDepth]
            if too_deep:
                _refuse_recursion(manager, too_deep[0].location, by_buffer, self._depth)
                self._depth += 1
            elif not found_more:
                _refuse_faults(tree, by_buffer)
                return tree, by_buffer

    def _find_headers(self, tree: SyntaxTree, by_buffer: dict[int, SourceFile]) -> bool:
        """Note the file of each buffer. Returns whether a header has turned up that slang did not have."""
        manager, known, missing = tree.sourceManager, dict(self._headers), None
        for include in tree.getIncludeDirectives():
            place = manager.getFullyExpandedLoc(include.syntax.directive.location)
            includer = by_buffer.get(place.buffer.id)
            path = os.path.normpath(manager.getFullPath(place.buffer).parent / include.path)
            if path in known and include.buffer:
                by_buffer[include.buffer.id.id] = known[path]
            elif includer and path not in known:
                header = self._files.find(from_ascii(include.path), [includer.path.parent])
                if header:
                    self._headers[path] = header
                elif not includer.is_hidden(place.offset):
                    missing = missing or f"{_place(manager, place, by_buffer)}{from_ascii(include.path)}"
        if missing and len(self._headers) == len(known):
            raise DesignError(f"{missing}: no such include file; add its folder with -I")
        return len(self._headers) > len(known)


def definition(name: str, value: str | None) -> str:
    return to_ascii(f"`define {name} {'1' if value is None else value}\n")


def _options(include_depth: int, *, skipping: bool) -> Bag:
    preprocessor, lexer = PreprocessorOptions(), LexerOptions()
    preprocessor.maxIncludeDepth = include_depth
    preprocessor.undefines = ["__slang__"]
    skipped = {"translate_off": CommentHandler(CommentHandler.Kind.TranslateOff, "translate_on")}
    lexer.commentHandlers = {"synopsys": skipped} if skipping else {}
    lexer.maxErrors = 2**31  # it would stop at the limit, and the rest of the file would be lost
    return Bag([preprocessor, lexer])


def _place(manager: SourceManager, location: SourceLocation, by_buffer: Mapping[int, SourceFile]) -> str:
    location = manager.getFullyExpandedLoc(location)
    file = by_buffer.get(location.buffer.id)
    return f"{file.shown}:{file.line_of(location.offset)}: " if file else ""


def _refuse_recursion(
    manager: SourceManager, location: SourceLocation, by_buffer: Mapping[int, SourceFile], depth: int
) -> None:
    """`location` is that of an include below `depth` others."""
    file = by_buffer.get(manager.getFullyExpandedLoc(location).buffer.id)
    repeated = list(by_buffer.values()).count(file) * max(len(file.text), _LEAST_BYTES) if file else 0
    if depth >= _DEEPEST or repeated > _MOST_REPEATED_BYTES:
        raise DesignError(
            f"{_place(manager, location, by_buffer)}this include is recursive: the file includes itself, "
            "directly or through others; remove the include, or guard the file with `ifndef"
        )


def _refuse_faults(tree: SyntaxTree, by_buffer: Mapping[int, SourceFile]) -> None:
    manager = tree.sourceManager
    for fault in tree.diagnostics:
        place = manager.getFullyExpandedLoc(fault.location)
        file = by_buffer.get(place.buffer.id)
        if fault.code in _MENDS and not (
            file and file.is_hidden(place.offset - 1) and fault.code == Diags.UnknownDirective
        ):
            cause = DiagnosticEngine(manager).formatMessage(fault)
            raise DesignError(f"{_place(manager, fault.location, by_buffer)}{cause}; {_MENDS[fault.code]}")
