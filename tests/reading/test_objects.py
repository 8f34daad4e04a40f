import warnings
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import scipy.signal
import scipy.sparse
import sympy
from sympy import ImmutableMatrix, Rational, Symbol
from sympy.polys.matrices import DomainMatrix

from ousym.arguments.alignment import to_matrices
from ousym.errors import InputError, RoundedInputWarning
from ousym.reading.objects import to_expression, to_scalar

pytestmark = pytest.mark.filterwarnings("error::ousym.errors.RoundedInputWarning")

ROWS = [[-1, 2], [0, -3]]
x = Symbol("x")


def convert(value):
    return to_matrices({"A": value})["A"]


class Frame:
    def __array__(self, dtype=None, copy=None):
        return np.array(ROWS)


@pytest.mark.parametrize(
    "make",
    [
        list,
        str,
        lambda rows: tuple(map(tuple, rows)),
        lambda rows: list(np.array(rows)),
        lambda rows: np.array(rows).view(np.matrix),
        lambda rows: np.array(rows, dtype=np.float32).view(np.matrix),
        lambda rows: np.array(rows, dtype=object),
        lambda rows: np.array(rows, dtype=str),
        lambda rows: np.array(rows, dtype=np.longdouble),
        lambda rows: DomainMatrix.from_list(rows, sympy.ZZ),
        lambda rows: Frame(),
        sympy.Matrix,
        sympy.ImmutableMatrix,
        sympy.SparseMatrix,
        sympy.Array,
        flint.fmpz_mat,
        flint.fmpq_mat,
        mpmath.matrix,
        scipy.sparse.csr_array,
    ],
)
def test_containers(make):
    matrix = convert(make(ROWS))
    assert isinstance(matrix, ImmutableMatrix)
    assert matrix.tolist() == ROWS


@pytest.mark.parametrize("value", [[0, 1], (0, "1"), np.arange(2), range(2), "[0, 1]", "{0, 1}"])
def test_a_flat_sequence_is_a_column(value):
    assert convert(value).tolist() == [[0], [1]]


def tenth_to_fifty_digits():
    with mpmath.workdps(50):
        return mpmath.mpf("0.1")


@pytest.mark.parametrize(
    "value",
    [
        0.1,
        "(2 - 1)/(10)",
        Fraction(1, 10),
        Decimal("1E-1"),
        flint.fmpq(1, 10),
        np.float16(0.1),
        np.float32(0.1),
        np.float64(0.1),
        np.array(0.1, dtype=np.float32),
        mpmath.mpf(0.1),
        tenth_to_fifty_digits(),
        sympy.Float(0.1),
        sympy.Float("0.1", 3),
        sympy.Float("0.1", 60),
    ],
)
def test_a_tenth(value):
    assert convert(value).tolist() == [[Rational(1, 10)]]
    assert to_scalar(value, "t") == Rational(1, 10)


def test_sympy_expressions_pass_through_with_exact_floats():
    root = sympy.CRootOf(x**3 - 3 * x + 1, 0)
    entries = [root, 0.25 * x**0.5, 0.5 * x + 1.5, sympy.Float(0)]
    assert list(convert(entries)) == [root, sympy.sqrt(x) / 4, x / 2 + Rational(3, 2), 0]


def test_a_name_means_the_symbol_in_another_matrix():
    gamma = Symbol("gamma", positive=True)
    assert to_matrices({"A": "-gamma", "B": [[2 * gamma]]})["A"][0] == -gamma


def test_two_symbols_of_one_name():
    with pytest.raises(InputError, match="Two different symbols are named x"):
        to_matrices({"A": [x], "B": [Symbol("x", real=True)]})


@pytest.mark.parametrize(
    "entry",
    [
        *(True, np.True_, sympy.true, None, b"1", {1}, [1], x > 0, np.timedelta64(1)),
        *(1j, np.complex64(1), mpmath.mpc(1, 1), 1 + sympy.I, flint.nmod(1, 5)),
        *(float("nan"), np.float32("inf"), Decimal("NaN"), mpmath.inf, mpmath.nan, np.ma.masked),
        *(sympy.oo, sympy.nan, sympy.zoo, x - sympy.oo, sympy.eye(1)),
    ],
)
def test_a_bad_entry_is_named_by_its_place(entry):
    with pytest.raises(InputError, match=r"^A, row 2, column 1: "):
        convert([[1, 0], [entry, 1]])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([], "empty"),
        ([[]], "empty"),
        (np.zeros((0, 2)), "empty"),
        ([[1, 2], [3]], "A, row 2: The rows are ragged"),
        ([[1, 2], 3], "A, row 2: This is a single entry"),
        (np.zeros((2, 2, 2)), "3 axes"),
        (np.ma.array([[1.0, 2.0]], mask=[[False, True]]), "column 2"),
        (scipy.signal.StateSpace(-1, 1, 1, 0), r"pass its \.A and \.B"),
        (sympy.MatrixSymbol("M", 2, 2), "as_explicit"),
    ],
)
def test_bad_shapes(value, message):
    with pytest.raises(InputError, match=message):
        convert(value)


def test_rounded_floats_warn_once_at_the_callers_line():
    with warnings.catch_warnings(record=True, action="always") as caught:
        matrices = to_matrices({"A": [[0.5, -1 / 3]], "B": np.sqrt([2, 3])})
    (warning,) = caught
    assert warning.category is RoundedInputWarning
    assert warning.filename == __file__
    assert str(warning.message).startswith("A, row 1, column 2: ")
    assert '"-1/3"' in str(warning.message)
    assert matrices["A"][1] == Rational(-3333333333333333, 10**16)


@pytest.mark.parametrize(
    ("value", "meant"),
    [
        (0.1 + 0.2, "3/10"),
        (0.333333333333333, "1/3"),
        (-np.sqrt(0.02), "- sqrt(1/50)"),
        (2 * np.pi, "2*pi"),
        ((1 - 5**0.5) / 2, "1/2 - sqrt(5/4)"),
    ],
)
def test_the_warning_names_the_number_that_was_meant(value, meant):
    with pytest.warns(RoundedInputWarning, match="^t: ") as record:
        to_scalar(value, "t")
    assert f'"{meant}"' in str(record[0].message)
    assert float(to_scalar(meant, "t")) == pytest.approx(value, rel=1e-14)


def test_fitted_and_typed_floats_do_not_warn():
    assert convert([0.33333333333333, 1e20, "0.3333333333333333"])[1] == 10**20
    assert convert(np.random.default_rng(0).standard_normal((30, 30))).shape == (30, 30)


class Sympifiable:
    def _sympy_(self):
        return x**2


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (-0.5 + 2j, -Rational(1, 2) + 2 * sympy.I),
        ("-1 + sqrt(-3)", -1 + sympy.sqrt(3) * sympy.I),
        ("I*exp(-x^2) + cos(x)", sympy.I * sympy.exp(-(x**2)) + sympy.cos(x)),
        (sympy.log(0.5 * x), sympy.log(x / 2)),
        (sympy.Poly(x + 1), x + 1),
        (Sympifiable(), x**2),
        ("abs(x) + max(x - 1, 0) - Min[x, 1, 2]", abs(x) + sympy.Max(x - 1, 0) - sympy.Min(x, 1)),
        ("exp(-abs(2x))", sympy.exp(-2 * abs(x))),
        ("sinh(x) + cosh(2x)*tanh(x)", sympy.sinh(x) + sympy.cosh(2 * x) * sympy.tanh(x)),
        ("2^x + 1.5**(-x^2)", 2**x + Rational(3, 2) ** -(x**2)),
        (r"\cosh(x) 2^{x}", sympy.cosh(x) * 2**x),
        ("log(1 + x^2)*sign(x) - erf(x)", sympy.log(1 + x**2) * sympy.sign(x) - sympy.erf(x)),
    ],
)
def test_expressions(value, expected):
    assert to_expression(value, "g") == expected


def test_the_imaginary_unit_gives_way_to_a_symbol():
    assert to_expression("I", "g", {"I": Symbol("I")}) == Symbol("I")


@pytest.mark.parametrize(
    "value",
    [
        *("2j", "exp(exp(exp(99)))", "max(I, 1)", "abs(1, 2)", sympy.nan, [1], None),
        *("e^x", "2^2^2^x", "cosh(2^x)", "0^x", "log(0)", "atan(I)"),
    ],
)
def test_bad_expressions(value):
    with pytest.raises(InputError, match=r"^g: "):
        to_expression(value, "g")
