import asyncio
import time

import aiger
import pytest

import start_engine
from start_engine.candidates.hints import Hints
from start_engine.cubes import covers
from start_engine.reach.samples import members
from start_engine.search.laps import find_a_state
from start_engine.search.prover import Prover
from start_engine.search.schedule import Schedule
from start_engine.search.widening import prove_and_widen
from start_engine.workers.local import LocalWorkers
from tests.start_engine.circuits import first_cycle, last_state, random_system, reachable, short_cubes


def searched(system, generators, strategy="reuse"):
    async def run():
        async with LocalWorkers(1) as workers:
            prover = Prover(system, workers, time.monotonic() + 120)
            if await find_a_state(prover):
                await Schedule(prover, Hints(), generators, strategy).run()
            return prover

    return asyncio.run(run())


@pytest.mark.parametrize("seed", range(100, 124))
def test_invariants_agree_with_explicit_search(seed):
    system = random_system(seed)
    generators, strategy = [(["sweep"], "reuse"), (["pqe"], "reuse"), (["pqe"], "paper")][seed % 3]
    states, prover = reachable(system), searched(system, generators, strategy)
    proved = list(prover.ledger.proved)
    assert all(first_cycle(states, cube) is None for cube in proved)
    assert not prover.ledger.open
    assert not prover.troubles
    for sample in members(prover.pool.everything)[::400].tolist():
        trace = prover.pool.trace(sample)
        assert last_state(system, trace) == set(prover.pool.state(sample, range(1, len(system.state) + 1)))
        assert len(trace) == prover.pool.depth(sample) + 1
    if generators == ["sweep"]:
        assert all(
            covers(proved, cube) for cube in short_cubes(system, 2) if first_cycle(states, cube) is None
        )


def ring():
    """A token that goes round three latches while `go` is high."""
    go, names = aiger.atom("go"), ["a", "b", "c"]
    a, b, _ = latches = aiger.atoms(*names)
    circuit = (a & b).with_output("clash").aig | (~go).with_output("idle").aig
    for index, name in enumerate(names):
        circuit |= aiger.ite(go, latches[index - 1], latches[index]).with_output(f"{name}'").aig
    return circuit.loopback(*({"input": n, "output": f"{n}'", "latch": n, "init": n == "a"} for n in names))


def test_library_takes_and_gives_py_aiger_circuits():
    invariants = start_engine.find_invariants(ring(), bads=["clash"], generators=["pqe"], jobs=1)
    assert any(each.implied for each in invariants)
    for state in (
        {"a": a, "b": b, "c": c} for a in (False, True) for b in (False, True) for c in (False, True)
    ):
        holds = [
            each.circuit()({name: state[name] for name in each.never})[0]["holds"] for each in invariants
        ]
        assert all(holds) == (sum(state.values()) == 1)
    assert all(each.implied == (each.never.get("a") is each.never.get("b") is True) for each in invariants)


def test_library_keeps_constraints_and_works_inside_an_event_loop():
    async def in_a_notebook():
        return start_engine.find_invariants(ring(), constraints=["idle"], generators=["sweep"], jobs=1)

    assert [each.never for each in asyncio.run(in_a_notebook())] == [{"a": False}, {"b": True}, {"c": True}]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"constraints": ["clash"]}, "no run was found"),
        ({"bads": ["crash"]}, "no output 'crash'"),
        ({"generators": ["reference"]}, "not a generator"),
    ],
)
def test_library_errors(arguments, message):
    with pytest.raises(start_engine.InputError, match=message):
        start_engine.find_invariants(ring(), jobs=1, **arguments)


@pytest.mark.parametrize("seed", range(200, 212))
def test_a_lost_state_is_widened_until_no_bit_can_be_dropped(seed):
    system = random_system(seed)
    states = reachable(system)
    whole = [cube for cube in short_cubes(system, len(system.state)) if len(cube) == len(system.state)]

    async def run():
        async with LocalWorkers(1) as workers:
            prover = Prover(system, workers, time.monotonic() + 120)
            await prover.wander()
            await prove_and_widen(
                prover, [cube for cube in whole if not prover.pool.where(cube)], "reference"
            )
            return list(prover.ledger.proved)

    proved = asyncio.run(run())
    assert bool(proved) == (len(states) < len(whole))
    for cube in proved:
        assert first_cycle(states, cube) is None
        assert all(first_cycle(states, set(cube) - {bit}) is not None for bit in cube)
