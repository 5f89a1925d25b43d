"""Seeded problems that are small enough for truth tables."""

import random

from start_engine.pqe import Formula


def random_problem(seed):
    """A formula and its targets. Odd seeds give a circuit, and even ones random clauses."""
    generator = random.Random(seed)
    variables = generator.randint(4, 13)
    clauses, free = (_clauses, _circuit, _hard_clauses, _circuit)[seed % 4](generator, variables)
    count = generator.choice([1, 1, 1, 2, 3, 5, len(clauses)])
    targets = generator.sample(range(len(clauses)), min(count, len(clauses)))
    return Formula(clauses, variables, frozenset(free)), targets


def _clauses(generator, variables):
    """Repeated literals, tautologies, units and the odd empty clause included."""
    lengths = generator.choices(range(6), [0.02, 1, 12, 16, 4, 1], k=generator.randint(2, 3 * variables))
    clauses = [[_literal(generator, variables) for _ in range(length)] for length in lengths]
    return clauses, generator.sample(range(1, variables + 1), generator.randint(0, variables - 1))


def _hard_clauses(generator, variables):
    """Random 3-SAT near its threshold with few free variables, where START recurses deeply."""
    every = range(1, variables + 1)
    count = generator.randint(3 * variables, 4 * variables)
    clauses = [[v * generator.choice([1, -1]) for v in generator.sample(every, 3)] for _ in range(count)]
    return clauses, generator.sample(every, generator.randint(1, 3))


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


def wide_problem(seed):
    """A circuit too large for truth tables, with words, multiplexers and wide comparators."""
    generator = random.Random(seed)
    circuit = _Circuit()
    width = generator.randint(16, 20)
    words = [[circuit.fresh() for _ in range(width)] for _ in range(2)]
    flags = [circuit.fresh() for _ in range(3)]
    for _ in range(generator.randint(2, 7)):
        a, b = (flag * generator.choice([1, -1]) for flag in generator.sample(flags, 2))
        match generator.randrange(4):
            case 0:
                flags.append(circuit.all_of([a, b]))
            case 1:
                matches = circuit.all_of([bit * generator.choice([1, -1]) for bit in generator.choice(words)])
                flags.append(circuit.all_of([a, -matches]))
            case 2:
                words.append([circuit.all_of([flags[-1], bit]) for bit in generator.choice(words)])
            case 3:
                pairs = zip(*generator.sample(words, 2), strict=True)
                words.append([circuit.choose(flags[-1], high, low) for high, low in pairs])
    free = [circuit.all_of([output]) for output in (*words[-1], *generator.sample(flags, 2))]
    clauses = range(len(circuit.clauses))
    targets = generator.sample(
        generator.choice([clauses, clauses[-2 * len(free) :]]), generator.randint(1, 3)
    )
    return Formula(circuit.clauses, circuit.variables, frozenset(free)), targets


def refusing_register(width, frames, refused):
    """A register that starts at 0 and loads any word but one. The clauses of Y come last."""
    circuit = _Circuit()
    word = [-circuit.all_of([])] * width
    for _ in range(frames):
        data = [circuit.fresh() for _ in range(width)]
        matches = circuit.all_of([bit if refused >> at & 1 else -bit for at, bit in enumerate(data)])
        write = circuit.all_of([circuit.fresh(), -matches])
        word = [circuit.choose(write, new, old) for new, old in zip(data, word, strict=True)]
    free = [circuit.all_of([bit]) for bit in word]
    return Formula(circuit.clauses, circuit.variables, frozenset(free))


def parity(width):
    """Free variables whose XOR is 0. Without the last clause it may be 1, and a solution is exponential."""
    circuit = _Circuit()
    bits = [circuit.fresh() for _ in range(width)]
    total = circuit.parity(bits)
    return Formula([*circuit.clauses, [-total]], circuit.variables, frozenset(bits))


def parity_and_its_copy(width):
    """Y is some inputs and then, twice, their XOR. The last clause keeps the second from a wrong 0."""
    circuit = _Circuit()
    bits = [circuit.fresh() for _ in range(width)]
    total = circuit.parity(bits)
    free = [circuit.all_of([each]) for each in (*bits, total, total)]
    return Formula(circuit.clauses, circuit.variables, frozenset(free))


def tangle(seed):
    """Many gates on few inputs, so that plenty of them are constant or equal without looking it."""
    generator = random.Random(seed)
    circuit = _Circuit()
    wires = [circuit.fresh() for _ in range(12)]
    for _ in range(300):
        a, b, c = (wire * generator.choice([1, -1]) for wire in generator.sample(wires[-40:], 3))
        wires.append(circuit.all_of([a, b]) if generator.random() < 0.6 else circuit.choose(a, b, c))
    free = [circuit.all_of([wire]) for wire in generator.sample(wires, 60)]
    return Formula(circuit.clauses, circuit.variables, frozenset(free))


def multiplier(width):
    """Y is the product of two words, lowest bit first."""
    circuit = _Circuit()
    left, right = ([circuit.fresh() for _ in range(width)] for _ in range(2))
    nought = circuit.all_of([left[0], -left[0]])
    total = [nought] * (2 * width)
    for shift, factor in enumerate(right):
        carry = nought
        for at, bit in enumerate(left, shift):
            term = circuit.all_of([factor, bit])
            differ = circuit.choose(term, -total[at], total[at])
            total[at], carry = circuit.choose(differ, -carry, carry), circuit.choose(differ, carry, term)
        total[shift + width] = carry
    free = [circuit.all_of([bit]) for bit in total]
    return Formula(circuit.clauses, circuit.variables, frozenset(free))


class _Circuit:
    def __init__(self):
        self.clauses, self.variables = [], 0

    def fresh(self):
        self.variables += 1
        return self.variables

    def all_of(self, operands):
        gate = self.fresh()
        self.clauses += [*([-gate, each] for each in operands), [gate, *(-each for each in operands)]]
        return gate

    def choose(self, select, high, low):
        return -self.all_of([-self.all_of([select, high]), -self.all_of([-select, low])])

    def parity(self, bits):
        total = bits[0]
        for bit in bits[1:]:
            total = self.choose(bit, -total, total)
        return total
