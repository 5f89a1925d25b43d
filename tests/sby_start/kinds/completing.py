"""Hunts whose symbols a test completes, to say exactly what the front end knows."""

from dataclasses import replace

from sby_start.design import sources
from tests.sby_start.simulators import simulate


def complete(monkeypatch, edit):
    """Pass the symbols of every design that is read through `edit`."""
    elaborate = sources.elaborate

    def completed(*arguments, **keywords):
        model = elaborate(*arguments, **keywords)
        return replace(model, symbols=edit(model.symbols))

    monkeypatch.setattr(sources, "elaborate", completed)


def with_arms(symbols, by_line):
    """The innermost arm on each of some lines gets the given fields."""
    arms = list(symbols.branches)
    for line, fields in by_line.items():
        index = max(i for i, arm in enumerate(arms) if arm.source.line == line and arm.form == "if")
        arms[index] = replace(arms[index], **fields)
    return replace(symbols, branches=tuple(arms))


def passes(folder, finding, *designs):
    """Whether a finding's testbench passes in Icarus, on each design."""
    testbench = folder / "out" / finding.testbench
    return [simulate("icarus", testbench, [file], folder / f"run_{file.stem}").passed for file in designs]
