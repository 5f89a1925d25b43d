import itertools
import random

import pytest

from start_engine.cubes import CubeIndex, covers, cube_of, simplify, subtract

BITS = range(1, 7)
POINTS = [cube_of(point) for point in itertools.product(*((bit, -bit) for bit in BITS))]


def points(cubes):
    return {point for point in POINTS if any(set(point).issuperset(cube) for cube in cubes)}


def random_cubes(rng):
    return [
        cube_of(rng.choice((bit, -bit)) for bit in rng.sample(BITS, rng.randint(1, 5)))
        for _ in range(rng.randint(1, 7))
    ]


@pytest.mark.parametrize("seed", range(60))
def test_algebra_agrees_with_sets_of_points(seed):
    rng = random.Random(seed)
    cubes, others = random_cubes(rng), random_cubes(rng)
    assert points(subtract(cubes, others)) == points(cubes) - points(others)
    assert points(simplify(cubes)) == points(cubes)
    assert simplify(cubes) == simplify(points(cubes))
    for cube in others:
        assert covers(cubes, cube) == (points([cube]) <= points(cubes))
        assert CubeIndex(cubes).contains(cube) == any(set(cube).issuperset(each) for each in cubes)


def test_a_set_with_too_many_primes_is_kept_as_it_came():
    chain = [cube for bit in range(1, 60) for cube in ((bit, -bit - 1), (-bit, bit + 1))]
    assert set(simplify(chain)) == set(chain)
