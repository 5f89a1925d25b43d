import random
import re

import pytest

from start_engine.errors import InputError
from start_engine.pqe import Formula, read_qdimacs, take_out
from start_engine.pqe.qdimacs import read_problem

CLEAN = "c für später\np cnf 3 3\ne 2 3 0\n-2 3 0\n1 2 0\n1 -3 0\n"
EXPECTED = Formula([(-2, 3), (1, 2), (1, -3)], 3, frozenset({1}))


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "f.qdimacs"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r").rstrip(),
        CLEAN.replace(" ", " \t").replace("\n", " \n\n "),
        CLEAN + "%\n0\n",
        "p cnf 3 3\ne 2 0\nc between\ne 3 0\n-2\n3 0 1 2 0 1\nc inside\n-3 0",
    ],
)
def test_however_it_was_saved(saved, content):
    assert read_qdimacs(saved(content)) == EXPECTED


def test_without_a_prefix_every_variable_is_free(saved):
    assert read_qdimacs(saved("p cnf 9 2\n1 -4 0\n0\n")) == Formula([(1, -4), ()], 9, frozenset({1, 4}))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", ":1: the file has no header"),
        ("c\n1 2 0\n", ":2: expected the header"),
        ("p cnf 3\n", ":1: expected the header"),
        ("p cnf -3 1\n", ":1: the counts in the header cannot be negative"),
        ("p cnf 4000000000 1\n1 0\n", ":1: 4,000,000,000 variables are more than the limit"),
        (
            "p cnf 3 99999999999999\n1 0\n",
            ":1: the header promises 99999999999999 clauses and the file has 1",
        ),
        ("p cnf " + "9" * 5000 + " 1\n", ":1: expected a whole number"),
        ("p cnf 3 1\n" + "9" * 5000 + " 0\n", ":2: expected a whole number"),
        ("p cnf 3 1\np cnf 3 1\n", ":2: a second header"),
        ("p cnf 3 1\na 1 0\ne 2 0\n1 0\n", ":2: universal quantifiers are not supported"),
        ("p cnf 3 1\ne 1\n1 0\n", ":2: the 'e' line does not end with 0"),
        ("p cnf 3 1\ne -1 0\n1 0\n", ":2: the 'e' line lists -1"),
        ("p cnf 3 1\ne 4 0\n1 0\n", ":2: variable 4 is above"),
        ("p cnf 3 1\ne 1 0\ne 1 0\n1 0\n", ":3: variable 1 is quantified twice"),
        ("p cnf 3 1\n1 0\ne 1 0\n", ":3: an 'e' line after the first clause"),
        ("p cnf 3 1\r\n\r\n1 -4 0\r\n", ":3: variable 4 is above"),
        ("p cnf 3 1\n1 x 0\n", ":2: expected a whole number of up to 18 digits, not 'x'"),
        ("p cnf 30 1\n1_0 0\n", ":2: expected a whole number"),
        ("p cnf 3 1\n1 - 2 0\n", ":2: expected a whole number"),
        ("p cnf 3 1\n1 2\n\n", ":2: the last clause does not end with 0"),
        ("p cnf 3 1\n1 0\n2 0\n", ":3: more than the 1 clauses"),
    ],
)
def test_a_malformed_file_names_the_line(saved, content, message):
    with pytest.raises(InputError, match=re.escape(f"f.qdimacs{message}")):
        read_qdimacs(saved(content))


def test_clause_numbers_count_from_one(saved):
    assert read_problem(saved(CLEAN), "3, 1-2")[1] == [2, 0, 1]
    assert read_problem(saved(CLEAN), "all")[1] == [0, 1, 2]


@pytest.mark.parametrize("numbers", ["0", "4", "1-99999999999999", "3-1", "", "1,", "-1", "x", "1-2-3"])
def test_a_wrong_clause_number_names_the_header(saved, numbers):
    with pytest.raises(InputError, match=r"f\.qdimacs:2 declares 3 clauses"):
        read_problem(saved(CLEAN), numbers)


def test_a_damaged_file_is_refused_or_can_be_solved(saved):
    pieces = [
        *(bytes([byte]) for byte in b"0123-+ \n\recpa%\0\xff"),
        b"",
        b"99999999999",
        b" 0\n",
        "٣".encode(),
    ]
    accepted = 0
    for seed in range(3000):
        generator, content = random.Random(seed), bytearray(CLEAN.encode())
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(content))
            content[at : at + generator.randint(0, 2)] = generator.choice(pieces)
        try:
            formula = read_qdimacs(saved(bytes(content)))
        except InputError as error:
            assert re.search(r"f\.qdimacs:\d+: ", str(error))
        else:
            accepted += take_out(formula, range(len(formula.clauses))).solved
    assert accepted > 100
