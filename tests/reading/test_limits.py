"""Input past a limit is refused before the work starts.

Work is counted in calls of Python functions, which do not depend on the machine.
"""

import sys
import zipfile
from contextlib import contextmanager

import numpy as np
import pytest
import scipy.sparse

from ousym.arguments.alignment import to_matrices
from ousym.arguments.model_file import read_model_arguments
from ousym.config import limits
from ousym.errors import TooLargeError
from ousym.reading import read_matrix
from ousym.reading.entries import parse_entry
from ousym.reading.objects import to_expression


@contextmanager
def refused_at_once(calls=500_000):
    def count(frame, event, argument):
        nonlocal calls
        calls -= 1
        assert calls > 0, "too much work before the refusal"

    tracer = sys.gettrace()
    sys.settrace(count)
    try:
        with pytest.raises(TooLargeError):
            yield
    finally:
        sys.settrace(tracer)


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "1e999999999",
        "1e-999999999",
        "1e" + "9" * 5000,
        "7" * 200_000,
        "(a+b)^999999",
        "(a+b+c+d+f)^500",
        "((a^99)^99)^99",
        "(2*a)^(10^5000)",
        "2^(1/999999)",
        "2^(1/999)*2^(1/998)",
        "999999999989^(998/999)",
        "sqrt(10^5000 + 1)",
        "cos(pi/10^9)",
        "*".join(["1e9999"] * 1000),
        "*".join(f"(a{k}+b{k})" for k in range(40)),
        "7^50000/3^100000" + "+1/2" * 1000,
        "(" * 1000 + "1" + ")" * 1000,
        "2^" * 1000 + "2",
        "-" * 100_000 + "1",
        "x" * 1000,
        "√" * 1000 + "2",
        "2" + " a" * 10_000,
        r"\sqrt{" * 1000 + "2" + "}" * 1000,
        r"\sqrt" * 1000 + "2",
        r"9^{9^{9^9}}",
    ],
    ids=lambda text: text[:20],
)
def test_entries(text):
    with refused_at_once():
        parse_entry(text)


@pytest.mark.parametrize(
    "value",
    [
        [[0] * 501] * 501,
        range(10**12),
        np.broadcast_to(0.0, (10**6, 10**6)),
        scipy.sparse.coo_array((10**6, 10**6)),
        [[f"{100 * row + column}e99000" for column in range(100)] for row in range(100)],
    ],
    ids=["lists", "range", "array", "sparse", "many long numbers"],
)
def test_values(value):
    with refused_at_once():
        to_matrices({"A": value})


@pytest.mark.parametrize(
    ("read", "start", "unit", "count", "end"),
    [
        (read_matrix, "", " ", 17_000_000, ""),
        (read_matrix, "", "1\n", 4_000_000, ""),
        (read_matrix, "", "1,", 4_000_000, ""),
        (read_matrix, "", "1 ", 4_000_000, ""),
        (read_matrix, "", "1," * 501 + "\n", 501, ""),
        (read_matrix, "", "[", 4_000_000, "]"),
        (read_matrix, "[", "1 ", 4_000_000, "]"),
        (read_matrix, "[[", "1,", 4_000_000, "]]"),
        (read_matrix, "[", "[" + "1," * 501 + "],", 501, "]"),
        (read_matrix, "%%MatrixMarket matrix array real general\n", "999999999 ", 2, ""),
        (read_matrix, r"\begin{pmatrix}", "1 & ", 600, r"1 \end{pmatrix}"),
        (read_matrix, r"\begin{pmatrix}", r"1 \\ ", 1_000_000, r"\end{pmatrix}"),
        (read_matrix, "", r"\begin{pmatrix}", 1_000, ""),
        (read_matrix, "", "t(", 1_000, "[1]" + ")" * 1_000),
        (read_matrix, "", "<", 1_000, "1" + ">" * 1_000),
        (read_matrix, "eye(", "9", 8, ")"),
        (read_matrix, "diag(c(", "1,", 1_000, "1))"),
        (read_matrix, "c(", "1,", 1_000, "1)"),
        (read_matrix, "Matrix(", "99999,", 2, "{(1, 1) = 1})"),
        (read_matrix, "[1]", " 1", 1_000, ""),
        (read_matrix, "a = b*b; b = a*a; A = [", "a", 1, "]"),
        (read_matrix, "1e99999 *\n", "2 " * 30 + "\n", 30, ""),
        (read_matrix, "# type: diagonal matrix\n", "# rows: 99999\n", 1, "# columns: 99999"),
        (read_model_arguments, '{"A":', "[", 100_000, ""),
        (read_model_arguments, '{"A":[', "[],", 4_000_000, "[]]}"),
        (read_model_arguments, "A = ", "[", 100_000, ""),
        (read_model_arguments, "A = [", "[" + "1," * 501 + "],", 501, "]"),
        (read_model_arguments, "", "a.", 100_000, "a = 1"),
    ],
    ids=lambda value: str(value)[:10],
)
def test_files(read, start, unit, count, end, saved):
    path = saved(start + unit * count + end, "large")
    with refused_at_once():
        read(path)


def test_the_number_in_an_exponent():
    with refused_at_once():
        to_expression("2^(x + 10^50)", "g")


def test_sizes_declared_in_binary_files(tmp_path):
    with (tmp_path / "A.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    with zipfile.ZipFile(tmp_path / "A.xlsx", "w", zipfile.ZIP_DEFLATED) as workbook:
        workbook.writestr("xl/sharedStrings.xml", bytes(17_000_000))
    for name in ("A.npy", "A.xlsx"):
        with refused_at_once():
            read_matrix(tmp_path / name)


def test_limits_can_be_raised():
    with limits(dimension=600, digits=200_000):
        assert read_matrix("7\n" * 600).shape == (600, 1)
        assert parse_entry("1e150000") == 10**150_000
