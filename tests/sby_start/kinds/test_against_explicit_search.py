"""Every kind on seeded small designs, against a walk through all their states and inputs."""

import itertools
import random
from dataclasses import replace

import pytest

from sby_start.design.model import DesignModel
from sby_start.pipeline.checkpoint import load_source
from tests.sby_start.kinds.completing import complete
from tests.sby_start.pipeline.hunting import command, hunted, written
from tests.start_engine.circuits import evaluate
from yosys_scripts.symbols import Overflow

SEEDS = (0, 1, 2, 3, 11)
TRAPPED = (11,)
TESTS = ("a", "!a", "b", "a && b", "n == 0", "n != 0", "n == 3", "n[0]", "flag", "!flag", "s == 1", "s != 2")


def seeded_design(seed):
    """Each arm has a line to itself."""
    rng = random.Random(seed)

    def test():
        return " && ".join(rng.sample(TESTS, rng.randint(1, 2)))

    lines = [
        "module top(input clk, input rst, input a, input b, output [2:0] y);",
        "reg [1:0] s, n; reg flag;",
        f"assign y = {{{test()}, {test()}, {test()}}};",
        "always @(posedge clk) begin",
        *(f"if ({test()}) {action};" for action in ("n <= n + 1", "flag <= 1", "flag <= 0")),
        "case (s)",
    ]
    for state in range(4):
        lines += [f"{state}:", f"if ({test()}) s <= {(state + rng.randint(1, 2)) % 4};"]
    return "\n".join([*lines, "endcase", "if (rst) begin s <= 0; n <= 0; flag <= 0; end", "end endmodule"])


def steps_from(circuit, states, allowed=lambda _value: True):
    """The values of the literals in every cycle that can follow from some states."""
    seen, pending = set(states), list(states)
    for latches in pending:
        for inputs in itertools.product((0, 1), repeat=circuit.inputs):
            value = evaluate(circuit, latches, inputs)
            if allowed(value):
                yield value
                following = tuple(value(latch.next) for latch in circuit.latches)
                if following not in seen:
                    seen.add(following)
                    pending.append(following)


def each_arm_overflows(symbols):
    overflows = (
        Overflow(arm.taken, arm.source, "n", f"arm {i}", f"{i}") for i, arm in enumerate(symbols.branches)
    )
    return replace(symbols, overflows=tuple(overflows))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_findings_are_those_of_explicit_search(tmp_path, monkeypatch, seed):
    complete(monkeypatch, each_arm_overflows)
    report = hunted(
        tmp_path, written(tmp_path, seeded_design(seed)), kinds=("output", "branch", "overflow", "trap")
    )
    design = DesignModel(load_source(tmp_path / "out"), "zero")
    system, circuit, arms = design.system, design.system.circuit, design.symbols.branches
    steps = list(steps_from(circuit, [tuple(bool(latch.reset) for latch in circuit.latches)]))
    counted = [value for value in steps if value(system.counted)]

    def found(kind):
        return [each for each in report.findings if each.kind == kind]

    def holds(value, pattern, kind="state"):
        return all(value(system.literal(bit)) for bit in design.cube(pattern, kind))

    def runs(arm, among):
        return any(value(design.literal(arm.taken)) for value in among)

    assert {(each.status, each.certified) for each in report.findings} == {("proved", True)}
    command(tmp_path, "verify out", exits=0)
    lost = [design.cube(pattern, "output") for each in found("output") for pattern in each.cubes]
    for bits in map("".join, itertools.product("01", repeat=3)):
        is_reported = any(set(cube) <= set(design.cube({"y": bits}, "output")) for cube in lost)
        assert is_reported != any(holds(value, {"y": bits}, "output") for value in counted)

    dead = [
        arm for arm in arms if not runs(arm, steps) and (arm.parent is None or runs(arms[arm.parent], steps))
    ]
    assert {each.source[0] for each in found("branch")} == {
        str(arm.source) for arm in dead if not arm.default
    }
    assert {each.never for each in found("overflow")} == {
        f"arm {i}" for i, arm in enumerate(arms) if runs(arm, counted)
    }

    def is_running(value):
        return not any(map(value, system.resets))

    assert bool(found("trap")) == (seed in TRAPPED)
    for trap in found("trap"):
        stuck = dict([next(iter(trap.after.items()))])
        starts = {tuple(map(value, circuit.latch_literals)) for value in counted if holds(value, trap.after)}
        closed = [
            all(holds(value, stuck) for value in steps_from(circuit, [start], is_running)) for start in starts
        ]
        assert any(closed) and (all(closed) or "one of the runs" in trap.never)
