"""The judge of every strategy: truth tables, held as integers with one bit for each full assignment."""

from functools import cache


@cache
def _columns(variables):
    rows = range(1 << variables)
    return [0] + [sum(1 << row for row in rows if row >> index & 1) for index in range(variables)]


def table(clauses, variables):
    columns = _columns(variables)
    result = everything = (1 << (1 << variables)) - 1
    for clause in clauses:
        satisfied = 0
        for literal in clause:
            satisfied |= columns[literal] if literal > 0 else everything ^ columns[-literal]
        result &= satisfied
    return result


def projection(clauses, formula):
    """The table of ∃X[clauses]."""
    columns, result = _columns(formula.variables), table(clauses, formula.variables)
    for variable in set(range(1, formula.variables + 1)) - formula.free:
        high, shift = result & columns[variable], 1 << (variable - 1)
        result |= high >> shift | (result ^ high) << shift
    return result


def is_solution(formula, targets, clauses):
    rest = [clause for index, clause in enumerate(formula.clauses) if index not in targets]
    is_free = all(abs(literal) in formula.free for clause in clauses for literal in clause)
    return is_free and projection(formula.clauses, formula) == projection([*rest, *clauses], formula)
