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


def passes(folder, finding, *designs):
    """Whether a finding's testbench passes in Icarus, on each design."""
    testbench = folder / "out" / finding.testbench
    return [simulate("icarus", testbench, [file], folder / f"run_{file.stem}").passed for file in designs]
