"""Seeded small Verilog modules, each built around a construct that readers are apt to get wrong."""

from __future__ import annotations

import random
from collections.abc import Callable
from typing import NamedTuple

PORTS = (
    "input clk, input clk2, input rst, input [3:0] a, input signed [2:0] s, input c, input e, input [7:0] d"
)
CONNECTIONS = "clk, clk2, rst, a, s, c, e, d"
DATA_FILE = "words.hex"
DATA = "5 a\n@3 f // a comment\n1\n"


class Module(NamedTuple):
    body: str
    construct: str
    yosys_only: bool = False
    """slang refuses it, with its line."""


class _Writer:
    def __init__(self, seed: int) -> None:
        self.chance = random.Random(seed)
        self.yosys_only = False

    def pick(self, *choices: str) -> str:
        return self.chance.choice(choices)

    def between(self, low: int, high: int) -> int:
        return self.chance.randint(low, high)

    def range(self, size: int, *, negative: bool = True) -> tuple[str, int]:
        """A declared range, either way round, and its lowest index."""
        low = self.chance.choice([0, 0, 0, 1, 2, 5, -2 if negative else 3])
        ends = (low, low + size - 1)[:: self.chance.choice([1, -1])]
        return f"[{ends[0]}:{ends[1]}]", low

    def number(self) -> str:
        width = self.between(1, 5)
        value = self.chance.getrandbits(width)
        return self.pick(str(value), f"{width}'d{value}", f"{width}'sb{value:b}")

    def operand(self) -> str:
        return self.pick("a", "s", "c", "e", "a[1:0]", "d[4:2]", "$signed(a[1:0])", "$unsigned(s)", "d")

    def expression(self, depth: int = 2) -> str:
        if depth == 0 or self.chance.random() < 0.25:
            return self.operand()
        left = self.expression(depth - 1)
        right = self.number() if self.chance.random() < 0.4 else self.expression(depth - 1)
        operator = self.pick("+", "-", "&", "|", "^", "<<", ">>", ">>>", "<", ">=", "==", "*")
        return self.pick(
            *[f"({left} {operator} {right})"] * 4,
            f"({self.pick('~', '-', '!', '^')}{left})",
            "{" + self.operand() + self.pick(", c}", ", 1'b0}", ", a[1:0]}"),
            f"(e ? {left} : {right})",
        )

    def index(self) -> str:
        return self.expression(self.between(0, 1))

    def address(self, lowest: int = 0) -> str:
        """An array's index. Icarus 11 lets a sum grow there, and may take an unsigned one for negative."""
        index = self.index()
        if lowest < 0:
            return f"$signed({index})"
        return f"{self.pick('$signed', '$unsigned')}({index})" if set(index) & set("+-*<") else index

    def condition(self) -> str:
        return self.pick("c", "e", "!c", "a[0]", "a < 6", "s < 0", "d[7] ^ c")

    def array(self) -> str:
        size, width = self.between(1, 6), self.between(1, 4)
        (words, low), (bits, low_bit) = self.range(size), self.range(width)
        assign = self.pick("<=", "<=", "=")
        part = self.pick("", "", f"[{low_bit}]", f"[{self.index()}]")
        write = f"if ({self.condition()}) m[{self.address(low)}]{part} {assign} {self.expression()};"
        read = f"m[{self.address(low)}]"
        clear = f"for (i = {low}; i < {low + size}; i = i + 1) m[i] {assign} i;"
        block = self.pick(
            f"always @(posedge clk) begin {write} q <= {read}; end",
            f"always @(posedge clk) begin if (rst) {clear} else {write} q <= {read}; end",
            f"always @(posedge clk or posedge rst) if (rst) {clear} else {write}",
        )
        outside = f"wire [5:0] w = {read}; always @(posedge clk) r <= w;" if assign == "<=" else ""
        return (
            f"reg {self.pick('', 'signed')} {bits} m {words}; reg [5:0] q, r; integer i;\n{block}\n{outside}"
        )

    def grid(self) -> str:
        """In Icarus 11, a write past the end of a row reaches the next, so none is made."""
        size = self.between(2, 3)
        (rows, _), (columns, low) = self.range(3, negative=False), self.range(size, negative=False)
        return (
            f"reg [1:0] g {rows}{columns}; reg [1:0] q;\n"
            f"always @(posedge clk) begin g[{self.address()}][{low} + $unsigned({self.index()}) % {size}]"
            " <= d; "
            f"q <= g[{self.address()}][{self.address()}]; end"
        )

    def select(self) -> str:
        def part() -> str:
            return (
                f"v[{self.index()}{self.pick('', f' +: {self.between(1, 3)}', f' -: {self.between(1, 3)}')}]"
            )

        assign = self.pick("<=", "=")
        return (
            f"reg {self.range(self.between(3, 9))[0]} v; reg [3:0] q;\n"
            f"always @(posedge clk) begin if (rst) v {assign} d; {part()} {assign} {self.expression()}; "
            f"q <= {part()}; end"
        )

    def initial(self) -> str:
        words, low = self.range(self.between(4, 6), negative=False)
        steps = [
            f"for (i = 0; i < 12; i = i + 1) m[i] = {self.pick('0', 'i', '~i', 'twice(i)')};",
            f'$readmemh("{DATA_FILE}", m, {low});' if low < 3 else f"m[{low}][1:0] = 2;",
            f"m[{low + self.between(0, 3)}] = {self.number()};",
            f"r {self.pick('=', '<=')} {self.number()};",
            f"r[{self.between(0, 3)}] = 1;",
            f"case (P) 1: r = 3; 2, 3: r = 9; default: r = {self.number()}; endcase",
            f"if (P > {self.between(0, 3)}) k = {self.number()}; else k = 6;",
            f"begin m[{low}] = 7; r = m[{low}] + P; end",
        ]
        chosen = " ".join(self.chance.sample(steps, self.between(1, 5)))
        write = self.pick("", f"if (c) m[{self.address()}] <= a;", f"if (c) m[{low}] <= a;")
        return (
            f"parameter P = {self.between(0, 4)}; reg [3:0] m {words}; integer i;\n"
            f"reg [3:0] r{self.pick('', ' = 12')}, k = 1, q, u;\n"
            "function [3:0] twice(input [3:0] x); twice = x << 1; endfunction\n"
            f"initial begin {chosen} end\n"
            f"always @(posedge clk) begin {write} q <= m[a]; u <= k; r <= {{r[2:0], r[3]}}; end"
        )

    def wildcards(self) -> str:
        """Icarus 11 may extend the sign of a selector though a label has none, so they are not mixed."""
        keyword = self.pick("casez", "casez", "casex", "case")
        selector = self.pick("a", "s", "a[1:0]", "{c, s}", "a + d[1:0]", "{a[1:0], 1'bz}", "4'b0110")

        def label() -> str:
            width = self.between(1, 5)
            digits = "".join(
                self.pick("0", "1", "0", "1", "?", "z", "x") for _ in range(self.between(1, width))
            )
            if selector == "s":
                return self.pick(f"{width}'sb{digits}", str(self.between(-4, 4)))
            return self.pick(f"{width}'b{digits}", f"{width}'b{digits}", self.number(), "L", "-1")

        arms = " ".join(f"{label()}{self.pick('', f', {label()}')}: q <= {value};" for value in range(1, 5))
        return (
            "localparam L = 3'b1?0; reg [2:0] q;\n"
            f"always @(posedge clk) {keyword} ({selector}) {arms} {self.pick('', 'default: q <= 7;')} endcase"
        )

    def randomness(self) -> str:
        call = self.pick("$random", "$urandom", "$urandom_range(3)", "$random(seed)", "$time")
        use = self.pick(
            f"q <= 0; q[{{{call}}} % 4] <= 1;",
            f"if ({call} & 1) q <= a;",
            f"q <= {call} >> 1;",
            f"for (i = 0; i < 4; i = i + 1) q[i] <= {call};",
            f"case ({{{call}}} % 3) 0: q <= 1; 1: q <= 2; default: q <= 4; endcase",
        )
        start = self.pick("", "initial r = $random;", "initial if ($random & 1) r = 3; else r = 5;")
        return (
            f"reg [3:0] q, r; integer i, seed = 1; {start}\n"
            f"always @(posedge clk) begin {use} r <= {{r[2:0], r[3]}}; end"
        )

    def loop(self) -> str:
        header, leave, skip = self.chance.choice(
            [
                ("i = 0; i < 4; i = i + 1", "i = 4;", "i = i + 1;"),
                ("i = 3; i >= 0; i = i - 1", "i = -1;", "i = i - 2;"),
                ("i = 0; i < 8; i = i + 2", "i = 100;", "i = i + 2;"),
            ]
        )
        early = self.pick("", leave, skip, "disable outer;", "disable round;")
        work = self.pick("t = t + i;", "t = i;", "t[i] = c;", "repeat (2) t = t << 1 | e;")
        after = self.pick("", "t = t ^ 1;", "if (c) t = t + d[i];")
        loop = f"for ({header}) begin : round if (d[i]) begin {work} {early} end {after} end"
        body = f"t = a; begin : outer {loop} t = ~t; end"
        return "reg [4:0] q, n, t; integer i;\n" + self.pick(
            f"always @(posedge clk) begin {body} q <= t; n <= i; end",
            f"always @* begin {body} end always @(posedge clk) q <= t;",
            f"function [4:0] f(input [7:0] d); reg [4:0] t; integer i; begin {body} f = t; end endfunction\n"
            "always @(posedge clk) q <= f(d);",
        )

    def events(self) -> str:
        value = self.expression()
        return "reg [3:0] q, t;\n" + self.pick(
            f"always begin @(posedge clk); q <= {value}; end",
            f"always begin @(posedge clk) q <= {value}; t <= q; end",
            f"always @(posedge clk) q <= #1 {value};",
            f"always @(a, s, c or e or d) t = {value}; always @(posedge clk) q <= t;",
            f"always @(posedge clk, posedge rst) if (rst) q <= 5; else q <= q + {value};",
            f"logic [3:0] once = {self.number()}; logic [3:0] next = once + 1;\n"
            "always @(posedge clk) q <= next;",
        )

    def mixed(self) -> str:
        self.yosys_only = True
        whole, other = self.chance.choice([("v", "v"), ("v", "v[1:0]"), ("m[c]", "m[0]"), ("m[1]", "m[e]")])
        steps = [
            f"if ({self.condition()}) {whole} <= {self.expression(1)};",
            f"if ({self.condition()}) {other} = {self.expression(1)};",
            f"q <= {whole};",
            self.pick("", f"if (e) {other} <= a;", f"{whole} = {whole} + 1;"),
        ]
        self.chance.shuffle(steps)
        block = self.pick(
            "(posedge clk)", f"(posedge clk or posedge rst) if (rst) {other.replace('e', '1')} <= 2; else"
        )
        return f"reg [3:0] v, q, m [0:1];\nalways @{block} begin {' '.join(steps)} end"

    def set_and_clear(self) -> str:
        self.yosys_only = True
        return "reg set = 0, clear = 0; reg [1:0] q;\nalways @(posedge clk) {set, clear} <= d;\n" + self.pick(
            "always @(posedge clk or posedge set or posedge clear) if (clear) q <= 0; else if (set) q <= 3;",
            "always @(posedge clk or negedge set or posedge clear) "
            "if (!set) q <= 1; else if (clear) q <= 2; else q <= a;",
            "always @(posedge clk or posedge set) if (set) q <= a; else q <= q + 1;",
        )

    def clocks(self) -> str:
        edge, assign = self.pick("posedge", "negedge"), self.pick("=", "<=")
        made = self.pick(
            f"reg k = 0; always @(posedge clk) k {assign} ~k;",
            f"reg [1:0] p = 0; always @(posedge clk) p {assign} p + c; wire k = p[1];",
            f"reg h = 0, k = 0; always @(posedge clk) h {assign} ~h;\n"
            f"always @(posedge h) k {self.pick('=', '<=')} ~k;",
            "reg open = 0; always @(clk or e) if (!clk) open = e; wire k = clk & open;",
            "wire k = ~clk;",
            "wire k = clk2;",
        )
        use = self.pick(
            "q <= n;", "q <= n + a;", "if (k) q <= n;", "if (!k && c) q <= q + 1;", "q <= {clk2, n[0]};"
        )
        return f"reg [2:0] n = 0, q = 0; always @(posedge clk) n <= n + 1;\n{made}\nalways @({edge} k) {use}"

    def arithmetic(self) -> str:
        kind = f"{self.pick('', 'signed')} [{self.between(0, 9)}:0]"
        return (
            f"reg {kind} q; wire {kind} w = {self.expression(3)};\n"
            f"always @(posedge clk) q <= w + {self.expression()};"
        )


_ONE_CLOCK: list[Callable[[_Writer], str]] = [
    *(_Writer.array, _Writer.array, _Writer.select, _Writer.select, _Writer.initial, _Writer.wildcards),
    *(
        _Writer.randomness,
        _Writer.loop,
        _Writer.events,
        _Writer.mixed,
        _Writer.set_and_clear,
        _Writer.arithmetic,
    ),
]
FAMILIES: dict[str, list[Callable[[_Writer], str]]] = {
    "one clock": _ONE_CLOCK,
    "clocks": [_Writer.clocks] * 6 + _ONE_CLOCK,
    "grids": [_Writer.grid],
}
"""Modules of one family can share a top. A second clock, or an array of arrays, changes how all are read."""


def random_module(seed: int, family: str) -> Module:
    writer = _Writer(seed)
    construct = writer.chance.choice(FAMILIES[family])
    body = construct(writer)
    return Module(body, construct.__name__, writer.yosys_only)


def design_of(modules: dict[int, Module]) -> str:
    """The module of seed 7 is the instance `u7` of the top."""
    declared = (f"module m{seed}({PORTS});\n{module.body}\nendmodule\n" for seed, module in modules.items())
    instances = (f"m{seed} u{seed}({CONNECTIONS});\n" for seed in modules)
    return f"{''.join(declared)}module top({PORTS});\n{''.join(instances)}endmodule\n"
