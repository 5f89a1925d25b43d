"""Build the model, have it checked, and let it claim nothing where the check fails."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace

from yosys_scripts.design import Design, DesignError, listed
from yosys_scripts.modeller import Model, Modeller
from yosys_scripts.opinion.icarus import NoOpinion, run_icarus
from yosys_scripts.opinion.replay import Difference, Run, Stream, Values, differences, evaluate, streams
from yosys_scripts.opinion.stimulus import Stimulus, random_stimulus
from yosys_scripts.reading.readers import Readers, Reading

_SHARE = 0.4
"""Of the time that is left. The rest is for the search."""
_PATIENCE_SECONDS = 3.0
_PATIENCE_FACTOR = 5
"""The other reader gets those seconds, and this many times what the first has taken."""
_READERS = {False: "Yosys's own reader", True: "slang"}
_ICARUS = "Icarus Verilog"


def checked_model(design: Design, readers: Readers, reading: Reading, deadline: float) -> Model:
    """`deadline` is by `time.time`."""
    return _Check(design, readers, reading, deadline).run()


class _Check:
    def __init__(self, design: Design, readers: Readers, reading: Reading, deadline: float) -> None:
        self._design = design
        self._readers = readers
        self._reading = reading
        self._modeller = Modeller(design, reading)
        self._model = self._modeller.build()
        self._deadline = time.time() + _SHARE * (deadline - time.time())
        self._other_name = _READERS[not reading.slang]

    def run(self) -> Model:
        try:
            return self._by_icarus()
        except NoOpinion as first:
            try:
                return self._by_other_reader(f"{first}")
            except NoOpinion as second:
                return _with_opinion(self._model, f"no second opinion was had, as {first}, and {second}")

    def _by_icarus(self) -> Model:
        extent, found = self._simulate(self._model)
        if found:
            with suppress(NoOpinion):
                other = self._other_model()
                theirs = self._simulate(other)[1]
                if not theirs and self._design.reader == "auto":
                    other.warnings.append(
                        f"{self._describe(found, _ICARUS)} So {self._other_name} has read it."
                    )
                    return _with_opinion(
                        other, f"{_ICARUS} agrees for {extent} with the model from {self._other_name}"
                    )
                # Icarus has faults too. In a state that no run may reach, two readers outvote it.
                found = [each for each in found if not (each.after_jump and each in theirs)]
        if found:
            return self._without(found, _ICARUS)
        return _with_opinion(self._model, f"{_ICARUS} agrees with the model for {extent}")

    def _simulate(self, model: Model) -> tuple[str, list[Difference]]:
        stimulus = random_stimulus(model, model.flip_flops)
        run = run_icarus(model, stimulus, self._reading.recipe, self._deadline)
        return _extent(model, run), differences(model, stimulus, run)

    def _by_other_reader(self, why: str) -> Model:
        model, other = self._model, self._other_model()
        ports = [
            [(port.name, len(port.bits), port.clock_mask) for port in each.symbols.inputs]
            for each in (model, other)
        ]
        if sorted(ports[0]) != sorted(ports[1]) or model.symbols.multiclock != other.symbols.multiclock:
            raise NoOpinion(f"{self._other_name} finds other clocks or ports")
        alike = {
            name for name, bits in other.power_up.items() if len(bits) == len(model.power_up.get(name, ""))
        }
        stimulus = random_stimulus(model, alike, jumping=True)
        run = _run_of(other, stimulus, alike, {port.name for port in model.symbols.outputs})
        if found := differences(model, stimulus, run):
            return self._without(found, f"the model from {self._other_name}")
        return _with_opinion(
            model, f"the model from {self._other_name} agrees for {_extent(model, run)}; {why}"
        )

    def _other_model(self) -> Model:
        slang, taken = not self._reading.slang, self._readers.age
        deadline = min(self._deadline - taken, time.time() + _PATIENCE_SECONDS + _PATIENCE_FACTOR * taken)
        if not self._readers.allows(slang=slang):
            raise NoOpinion(f"{self._other_name} cannot follow the script")
        try:
            reading = self._readers.read(slang=slang, lenient=True, deadline=deadline)
            if reading.doubt is None:
                other = Modeller(replace(self._design, resets=self._model.symbols.resets), reading).build()
                return replace(
                    other, symbols=replace(other.symbols, resets_inferred=self._design.resets is None)
                )
        except TimeoutError:
            raise NoOpinion(f"{self._other_name} ran out of time") from None
        except DesignError:
            pass
        raise NoOpinion(f"{self._other_name} cannot read the design")

    def _without(self, found: list[Difference], witness: str) -> Model:
        """The model with every register that differs set free, and a memory as a whole."""
        groups = {register.name: register.memory for register in self._model.symbols.registers}
        names = list(dict.fromkeys(groups.get(each.name) or each.name for each in found))
        self._modeller.set_free(names)
        model = self._modeller.build()
        model.symbols = replace(model.symbols, distrusted=tuple(names))
        model.warnings.append(
            f"{self._describe(found, witness)} So nothing is proved that depends on {listed(names, 20)}. "
            "Look there for a race, a glitch, an incomplete sensitivity list or code for simulation alone."
        )
        return _with_opinion(
            model, f"{witness} differs in {listed(names, 20)}, which may therefore take any value"
        )

    def _describe(self, found: list[Difference], witness: str) -> str:
        first, symbols = found[0], self._model.symbols
        source = next(
            (register.source for register in symbols.registers if register.name == first.name), None
        )
        when = "At power-up, in cycle 0" if first.step < 0 else f"In cycle {first.step} of a random run"
        place, reader = f"{source}: " if source else "", _READERS[self._reading.slang]
        values = f"{first.name} is {first.theirs} in {witness}, but {first.ours} as {reader} has it"
        return f"{place}{when}, {values}."


def _with_opinion(model: Model, opinion: str) -> Model:
    return replace(model, symbols=replace(model.symbols, second_opinion=opinion))


def _extent(model: Model, run: Run) -> str:
    return f"{run.steps} random {'steps' if model.symbols.multiclock else 'cycles'}"


def _run_of(model: Model, stimulus: Stimulus, registers: set[str], outputs: set[str]) -> Run:
    """The stimulus in another model, as far as that has the same registers and outputs."""
    watched = {register.name for register in stimulus.watched} & registers
    own = replace(
        stimulus, watched=[register for register in model.symbols.registers if register.name in watched]
    )
    jumps = sum(1 << step for step in stimulus.jumps)
    loaded: Values = {}
    for name, loads in stimulus.loads.items():
        by_step = dict(zip(stimulus.jumps, loads, strict=True))
        loaded[name] = streams([by_step.get(step, "x" * len(loads[0])) for step in range(stimulus.steps)])
    values = {
        name: word for name, word in evaluate(model, own, loaded, jumps).items() if name in watched | outputs
    }
    for name, word in loaded.items():
        pairs = zip(values[name], word, strict=True)
        values[name] = [
            Stream(made.zeros & ~jumps | load.zeros, made.ones & ~jumps | load.ones) for made, load in pairs
        ]
    return Run(stimulus.steps, {name: model.power_up[name] for name in watched}, values)
