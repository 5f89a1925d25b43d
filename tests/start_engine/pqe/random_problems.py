"""Seeded problems that are small enough for truth tables."""

import random

from start_engine.pqe import Formula


def random_problem(seed):
    """A formula and its targets. Even seeds give random clauses, and odd ones a circuit."""
    generator = random.Random(seed)
    variables = generator.randint(4, 13)
    clauses, free = (_circuit if seed % 2 else _clauses)(generator, variables)
    count = generator.choice([1, 1, 1, 2, 3, 5, len(clauses)])
    targets = generator.sample(range(len(clauses)), min(count, len(clauses)))
    return Formula(clauses, variables, frozenset(free)), targets


def _clauses(generator, variables):
    """Repeated literals, tautologies, units and the odd empty clause included."""
    lengths = generator.choices(range(6), [0.02, 1, 12, 16, 4, 1], k=generator.randint(2, 3 * variables))
    clauses = [[_literal(generator, variables) for _ in range(length)] for length in lengths]
    return clauses, generator.sample(range(1, variables + 1), generator.randint(0, variables - 1))


def _circuit(generator, variables):
    clauses = []
    for output in range(generator.randint(2, variables // 2) + 1, variables + 1):
        a, b, c = (_literal(generator, output - 1) for _ in range(3))
        g = generator.choice([output, -output])
        clauses += generator.choice(
            [
                [[-g, a], [-g, b], [g, -a, -b]],
                [[-g, a], [-g, b], [g, -a, -b]],
                [[-g, a], [-g, b], [-g, c], [g, -a, -b, -c]],
                [[-a, -b, g], [-a, b, -g], [a, -c, g], [a, c, -g]],
                [[-a, b, g], [-a, -b, -g], [a, -b, g], [a, b, -g]],
                [[-g, a], [g, -a]],
            ]
        )
    for _ in range(generator.choice([0, 0, 0, 1, 2])):
        clauses.append([_literal(generator, variables) for _ in range(generator.randint(1, 3))])
    free = [v for v in range(1, variables + 1) if generator.random() < 0.8 * (v / variables) ** 2]
    names = list(range(1, variables + 1))
    if generator.random() < 0.3:
        generator.shuffle(names)
        generator.shuffle(clauses)
    renamed = [[names[abs(x) - 1] * (1 if x > 0 else -1) for x in clause] for clause in clauses]
    return renamed, [names[variable - 1] for variable in free]


def _literal(generator, variables):
    return generator.randint(1, variables) * generator.choice([1, -1])
