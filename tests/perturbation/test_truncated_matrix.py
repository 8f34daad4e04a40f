"""Series against the generator's matrix on monomials, at eps = 10⁻¹² and in 700 bits.

That oracle uses no perturbation theory. It differs from a series by the first power left out.
"""

import random
from itertools import product

import pytest
import sympy
from flint import acb, acb_mat, ctx, fmpq

import ousym
from ousym import SDE

x, y, z, eps = sympy.symbols("x y z eps")
SMALL = sympy.Rational(1, 10**12)


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(700):
        yield


def ball(number):
    return acb(*(str(part) for part in sympy.N(number, 200).as_real_imag()))


class Truncated:
    def __init__(self, variables, drift, Q, degree):
        self.ring, *gens = sympy.ring(variables, sympy.QQ)
        powers = product(range(degree + 1), repeat=len(gens))
        self.monomials = [m for m in powers if sum(m) <= degree]
        drift, Q = [*map(self.load, drift)], [[*map(self.load, row)] for row in Q]

        def apply(f):
            first = [f.diff(a) for a in gens]
            second = (q * d.diff(a) for d, row in zip(first, Q) for q, a in zip(row, gens))  # noqa: B905
            return sum(b * d for b, d in zip(drift, first, strict=True)) + sum(second)

        self.columns = [self.column(apply(self.ring({m: 1}))) for m in self.monomials]

    def load(self, expression):
        return self.ring(sympy.S(expression).subs(eps, SMALL))

    def column(self, polynomial):
        values = (polynomial.get(m, sympy.QQ(0)) for m in self.monomials)
        return [fmpq(int(c.numerator), int(c.denominator)) for c in values]

    def solve(self, shift, right, columns=None):
        matrix = acb_mat(columns or self.columns).transpose()
        for k in range(matrix.nrows()):
            matrix[k, k] -= shift
        return matrix.solve(right, algorithm="approx")

    def mean(self, g):
        """The c of L u + c = g, which takes the place of the constant term of u."""
        columns = [self.column(self.ring.one), *self.columns[1:]]
        return self.solve(0, acb_mat([self.column(self.load(g))]).transpose(), columns)[0, 0]

    def eigenvalue(self, guess):
        """The nearest one, by inverse iteration."""
        shift = guess + acb(10) ** -60
        vector = acb_mat([[fmpq(1, k + 2)] for k in range(len(self.monomials))])
        for _ in range(3):
            before, vector = vector, self.solve(shift, vector)
        row = before.transpose().conjugate()
        return shift + (row * before)[0, 0] / (row * vector)[0, 0]


def assert_close(found, expected, order):
    assert abs(found - expected).mid() < acb(10).real ** (-12 * order - 6)


def value(series):
    return ball(series.as_expr().subs(eps, SMALL))


def assert_eigenvalue(oracle, series, order):
    assert_close(value(series), oracle.eigenvalue(value(series)), order)
    assert series.verify()


@pytest.mark.parametrize("seed", range(4))
def test_random_systems(seed):
    draw = random.Random(seed)

    def polynomial(degree):
        terms = (x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i))
        return sum(draw.choice([-1, 0, 0, 1, 2]) * term for term in terms)

    linear = [
        -3 * x + draw.choice([-2, 1]) * y + draw.randint(0, 1),
        draw.choice([1, 3]) * x - 2 * y,
    ]
    drift = [b + eps * polynomial(3) + eps**2 * polynomial(2) for b in linear]
    B = sympy.Matrix([1 + eps * polynomial(1), draw.randint(0, 1)])
    Q = (B * B.T / 2).expand().tolist()
    oracle, P = Truncated([x, y], drift, Q, 8), SDE(drift, Q=Q, variables=[x, y]).series(eps, 2)
    assert_close(value(P.expectation(x * y + x)), oracle.mean(x * y + x), 2)
    for index in [(1, 0), (1, 1)]:
        assert_eigenvalue(oracle, P.eigenvalue(index), 2)


def test_rates_that_are_roots_of_a_cubic():
    drift, Q = (
        [-x - z + eps * y**2, x - 2 * y - eps * x * z, y - 3 * z],
        sympy.diag(1, 0, 0).tolist(),
    )
    P = SDE(drift, Q=Q, variables=[x, y, z]).series(eps, 2)
    assert_eigenvalue(Truncated([x, y, z], drift, Q, 4), P.eigenvalue((1, 0, 0)), 2)


def test_small_noise_with_a_drift_that_depends_on_it():
    drift, Q = [y - x + x * y + eps, -3 * y - x + x**2], [[eps * (1 + y), 0], [0, eps + eps**2]]
    P = SDE(drift, Q=Q, variables=[x, y]).series(eps, 2, at=[0, 0])
    oracle = Truncated([x, y], drift, Q, 7)
    assert_close(value(P.expectation(x + y**2)), oracle.mean(x + y**2), 2)


IDENTITY = [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    "drift",
    [
        [-x - eps * x**3 + eps**2 * y, -y - 2 * eps * y**3 + eps**2 * x],
        [-x - eps * x**3 + eps * y, -y - 2 * eps * y**3 + eps**2 * x],
        [-x - eps * x**3, -y - eps * y**3],
    ],
    ids=["diagonal", "triangular", "twins"],
)
def test_levels_that_split_by_index(drift):
    oracle = Truncated([x, y], drift, IDENTITY, 9)
    P = SDE(drift, Q=IDENTITY, variables=[x, y]).series(eps, 3)
    indices = [(2, 0), (1, 1), (0, 2)]
    for index in indices:
        assert_eigenvalue(oracle, P.eigenvalue(index), 3)
    trace = sum(P.eigenvalue(index).as_expr() for index in indices)
    assert sympy.expand(trace - P.effective_matrix(-2).as_expr().trace()) == 0


def test_an_eigenfunction_of_a_split_level_does_not_change_with_the_order():
    sde = SDE("dx = (-x - eps*x^3 + eps^2*y) dt + dW1; dy = (-y + eps^2*x) dt + dW2")
    short, long = (sde.series(eps, order).eigenfunction((1, 0)) for order in (1, 3))
    assert short.coefficients == long.coefficients[:2]
    assert short.coefficients[1].has(y)
    assert long.verify()


@pytest.mark.parametrize(
    ("drift", "mu", "index"),
    [
        ([-x + eps * y - eps * x**3, -y + eps * x - eps * y**3], -1, (1, 0)),
        ([y, -x - 2 * y - eps * x**3], -1, (1, 0)),
        ([-x + eps * x * y, -2 * y + eps * x**2], -2, (2, 0)),
    ],
    ids=["equal rates", "Jordan block", "resonance"],
)
def test_levels_that_mix(drift, mu, index):
    P = SDE(drift, Q=IDENTITY, variables=[x, y]).series(eps, 3)
    with pytest.raises(ousym.NoSolutionError, match=rf"effective_matrix\({mu}\)"):
        P.eigenvalue(index)
    M, oracle = P.effective_matrix(mu), Truncated([x, y], drift, IDENTITY, 9)
    assert M.verify()
    for root in M.as_expr().subs(eps, SMALL).eigenvals():
        assert_close(ball(root), oracle.eigenvalue(ball(root)), 2)


def test_the_splitting_of_two_coupled_wells():
    sde = SDE([-x + eps * y - eps * x**3, -y + eps * x - eps * y**3], Q=IDENTITY, variables=[x, y])
    roots = sde.series(eps, 2).effective_matrix(-1).as_expr().eigenvals()
    assert set(roots) == {-1 - 2 * eps + 18 * eps**2, -1 - 4 * eps + 18 * eps**2}
