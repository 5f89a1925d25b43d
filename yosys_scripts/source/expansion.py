"""Write a preprocessed file out again as plain text, and keep the origin of each line."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pyslang.parsing import Token, TokenKind, TriviaKind
from pyslang.syntax import SyntaxKind, SyntaxTree

from yosys_scripts.source.files import HIDE, SHOW, SourceFile
from yosys_scripts.symbols import Location
from yosys_scripts.verilog import parse_number

_HINTS = ("_case", "_off", "_on")
"""Comments that a reader acts on: `full_case`, `translate_off` and the like."""


class Origin(NamedTuple):
    """Where a line of plain text came from."""

    file: SourceFile
    line: int
    formal: bool
    """Whether it is there only if FORMAL is defined."""
    macros: tuple[tuple[str, int], ...] = ()
    """The macros that were used in it and stand for a number."""

    @property
    def location(self) -> Location:
        return Location(self.file.shown, self.line)


class Expansion(NamedTuple):
    """A source file with its includes and macros expanded."""

    file: SourceFile
    defines: dict[str, str | None]
    """The macros from outside under which it was read."""
    lines: list[str]
    origins: list[Origin]


class Expander:
    """Text between directives is copied as it stands. The rest is put together from tokens."""

    def __init__(self, tree: SyntaxTree, files: Mapping[int, SourceFile], macros: dict[str, str]) -> None:
        """`files` is by buffer. The file's `define and `undef lines are applied to `macros`."""
        self._tree = tree
        self._manager = tree.sourceManager
        self._files = files
        self._macros = macros
        self._lines: list[str] = []
        self._origins: list[Origin] = []
        self._hidden = False
        self._branches: list[tuple[bool, bool]] = []
        """For each open `ifdef: whether this arm needs FORMAL, and whether the later ones do."""

    def run(self) -> tuple[list[str], list[Origin]]:
        buffer, start, end, limit = None, 0, 0, 0
        for token in self._tokens():
            location, text = token.location, "" if token.isMissing else token.rawText
            if location.buffer.id == buffer and location.offset + len(text) <= limit:
                end = location.offset + len(text) if text else end
                continue
            if buffer is not None:
                self._append(self._files[buffer].text[start:end])
                buffer = None
            spaced = self._follow_trivia(token)
            if not text or self._hidden:
                continue
            self._move_to(token)
            self._append(" " * spaced + text)
            file = self._files.get(location.buffer.id)
            if file and file.text.startswith(text, location.offset):
                buffer = location.buffer.id
                start = end = location.offset + len(text)
                limit = _next_directive(file.text, start)
        if buffer is not None:
            self._append(self._files[buffer].text[start:end])
        return self._lines, self._origins

    def _tokens(self) -> list[Token]:
        """What the parser has skipped is kept, since Yosys may understand it."""
        tokens = _tokens_of(self._tree.root)
        if any(diagnostic.isError() for diagnostic in self._tree.diagnostics):
            return [each for token in tokens for each in _with_skipped(token)]
        return tokens

    def _append(self, text: str) -> None:
        first, *rest = text.split("\n")
        self._lines[-1] += first
        self._lines += rest
        file, line, formal, _ = self._origins[-1]
        self._origins += [Origin(file, line + step, formal) for step in range(1, len(rest) + 1)]

    def _move_to(self, token: Token) -> None:
        """Begin a new line, unless the token stands on the line that is being written."""
        location = self._manager.getFullyExpandedLoc(token.location)
        if file := self._files.get(location.buffer.id):
            origin = Origin(file, file.line_of(location.offset), any(arm for arm, _ in self._branches))
            if not self._origins or self._origins[-1][:3] != origin[:3]:
                self._lines.append("")
                self._origins.append(origin)

    def _follow_trivia(self, token: Token) -> bool:
        """Act on the directives before a token. Returns whether anything parts it from the last one."""
        spaced = False
        for trivia in token.trivia:
            if trivia.kind == TriviaKind.Directive:
                directive: Any = trivia.syntax()
                spaced |= self._follow_trivia(directive.directive) or directive.kind != SyntaxKind.MacroUsage
                if self._manager.getFullyExpandedLoc(directive.directive.location).buffer.id in self._files:
                    self._follow_directive(directive)
                continue
            spaced |= trivia.kind not in (TriviaKind.SkippedTokens, TriviaKind.SkippedSyntax)
            self._hidden &= trivia.kind != TriviaKind.DisabledText or SHOW not in trivia.getRawText()
            if trivia.kind in (TriviaKind.LineComment, TriviaKind.BlockComment):
                self._follow_comment(trivia.getRawText().strip("/*").split())
        return spaced

    def _follow_comment(self, words: list[str]) -> None:
        if " ".join(words[:2]) in (HIDE, SHOW):
            self._hidden = " ".join(words[:2]) == HIDE
        elif len(words) > 1 and words[1].endswith(_HINTS) and self._lines and not self._hidden:
            self._append(f" /* {' '.join(words).replace('*/', '')} */")

    def _follow_directive(self, directive: Any) -> None:
        match directive.kind:
            case SyntaxKind.MacroUsage:
                self._note_macro(directive.directive)
            case SyntaxKind.DefineDirective:
                name, body = directive.name.valueText, "".join(map(str, directive.body))
                self._macros[name] = (
                    f"`define {directive.name.rawText}{directive.formalArguments or ''} {body}\n"
                )
            case SyntaxKind.UndefDirective:
                self._macros.pop(directive.name.valueText, None)
            case SyntaxKind.UndefineAllDirective:
                self._macros.clear()
            case SyntaxKind.DefaultNetTypeDirective | SyntaxKind.ResetAllDirective:
                reset = directive.kind == SyntaxKind.ResetAllDirective
                self._move_to(directive.directive)
                self._append(f" `default_nettype {'wire' if reset else directive.netType.rawText} ")
            case SyntaxKind.IfDefDirective:
                self._branches.append((_tests_formal(directive), False))
            case SyntaxKind.IfNDefDirective:
                self._branches.append((False, _tests_formal(directive)))
            case SyntaxKind.ElsIfDirective | SyntaxKind.ElseDirective if self._branches:
                later = self._branches[-1][1]
                own = directive.kind == SyntaxKind.ElsIfDirective and _tests_formal(directive)
                self._branches[-1] = later or own, later
            case SyntaxKind.EndIfDirective if self._branches:
                self._branches.pop()

    def _note_macro(self, usage: Token) -> None:
        words = self._macros.get(usage.rawText[1:], "").split(maxsplit=2)
        value = parse_number(words[2]) if len(words) == 3 else None
        if value is not None:
            self._move_to(usage)
            origin = self._origins[-1]
            self._origins[-1] = origin._replace(macros=(*origin.macros, (usage.rawText, value)))


def _tokens_of(node: Any) -> list[Token]:
    tokens: list[Token] = []
    node.visit(lookup_table=dict.fromkeys(TokenKind, tokens.append))
    return tokens


def _with_skipped(token: Token) -> Iterator[Token]:
    for trivia in token.trivia:
        skipped = _tokens_of(trivia.syntax()) if trivia.kind == TriviaKind.SkippedSyntax else []
        for each in trivia.getSkippedTokens() if trivia.kind == TriviaKind.SkippedTokens else skipped:
            yield from _with_skipped(each)
    yield token


def _next_directive(text: str, start: int) -> int:
    """No directive, macro or skipped part begins between `start` and this offset."""
    backtick = text.find("`", start)
    end = backtick if backtick >= 0 else len(text) - 1
    skipped = text.find("translate_off", start, end)
    return skipped if skipped >= 0 else end


def _tests_formal(directive: Any) -> bool:
    return bool(directive.expr.getLastToken().valueText == "FORMAL")
