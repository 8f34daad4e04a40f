"""Numerical values of expressions, and Gaussian integrals that owe nothing to ousym."""

from functools import cache
from itertools import product
from random import Random

import mpmath
import numpy as np
import scipy.linalg
import sympy

import ousym
from ousym.algebra.crootof import ComplexRootOf
from ousym.process.time_functions import Entry

_FUNCTIONS = {
    sympy.Add: lambda *terms: mpmath.fsum(terms),
    sympy.Mul: lambda *factors: mpmath.fprod(factors),
    sympy.Pow: mpmath.power,
    sympy.Abs: abs,
    sympy.conjugate: mpmath.conj,
}


def sample(symbol):
    """A value between 1/2 and 3/2 that depends on the name alone."""
    return sympy.Rational(Random(symbol.name).randint(50, 150), 101)


@cache
def _root(root):
    if isinstance(root, ousym.OrderedRoot):
        return root.xreplace({s: sample(s) for s in root.free_symbols}).evalf(150)
    # Ours says which root it is, and Newton's method in mpmath gives the digits.
    coefficients = np.array(list(map(int, root.poly.all_coeffs())), object)
    z = complex(ComplexRootOf.like(root))
    with mpmath.workdps(400):
        z = mpmath.mpmathify(z if z.imag else z.real)
        for _ in range(7):
            z -= np.polyval(coefficients, z) / np.polyval(np.polyder(coefficients), z)
        return z


def value_of(expression, point=()):
    """By mpmath, to at least 60 digits. Symbols that the point leaves out get sample values."""
    given = dict(point)

    def at(condition):
        return {s: sympy.sympify(given.get(s, sample(s))) for s in condition.free_symbols}

    @cache
    def value(node):
        if node.is_Symbol:
            return mpmath.mpmathify(given.get(node, sample(node)))
        if isinstance(node, ousym.OrderedRoot | sympy.CRootOf):
            return mpmath.mpmathify(_root(node))
        if isinstance(node, Entry):
            numbers = (sympy.Rational(sympy.sympify(value(a))) for a in node.args[3:])
            return mpmath.mpmathify(node.func(*node.args[:3], *numbers).evalf(mpmath.mp.dps))
        if isinstance(node, sympy.Piecewise):
            return value(node.func(*((e, c.xreplace(at(c))) for e, c in node.args)))
        if node.is_Atom:
            return mpmath.mpmathify(node.evalf(mpmath.mp.dps))
        function = _FUNCTIONS.get(node.func) or getattr(mpmath, node.func.__name__)
        return function(*map(value, node.args))

    with mpmath.workdps(max(60, mpmath.mp.dps)):
        return value(sympy.sympify(expression))


def agree(first, second, digits=25):
    """Relative to the second, unless that is zero."""
    a, b = value_of(first), value_of(second)
    return abs(a - b) <= 10.0**-digits * (abs(b) or 1)


def float_matrices(op):
    """A, Σ and the mean, with Σ from SciPy."""
    A, Q, mean = (
        np.vectorize(lambda e: float(value_of(e)))(np.array(m)) for m in (op.A, op.Q, op.mean)
    )
    return A, scipy.linalg.solve_continuous_lyapunov(A, -2 * Q), mean.ravel()


def values_at(points, expression, variables):
    expression = sympy.sympify(expression)
    return np.array([complex(value_of(expression, zip(variables, p, strict=True))) for p in points])


def gaussian_rule(mean, covariance, nodes):
    """Points and weights that average polynomials below degree 2 · nodes exactly."""
    z, w = np.polynomial.hermite_e.hermegauss(nodes)
    points = np.array(list(product(z, repeat=len(mean)))) @ np.linalg.cholesky(covariance).T
    return points + mean, np.prod(list(product(w / w.sum(), repeat=len(mean))), axis=1)


def van_loan(op, time, forcing=None, exponential=scipy.linalg.expm):
    """F, the mean from the origin, and Σ(t), as arrays of floats or of mpmath's numbers."""
    A, Q = op.A, op.Q
    d, b = A.rows, -A * op.mean if forcing is None else sympy.Matrix(forcing)
    block = sympy.zeros(2 * d + 1)
    block[:d, :d], block[:d, d:-1], block[:d, -1], block[d:-1, d:-1] = A, 2 * Q, b, -A.T
    rows = [[value_of(entry) * time if entry else 0 for entry in row] for row in block.tolist()]
    if exponential is scipy.linalg.expm:
        top = exponential(np.array(rows, dtype=float))[:d]
    else:
        top = np.array(exponential(mpmath.matrix(rows)).tolist())[:d]
    return top[:, :d], top[:, -1], top[:, d:-1] @ top[:, :d].T


def numeric(expression, letters, module="numpy", **options):
    """A function of some symbols, by ``lambdify``. The others get their sample values."""
    others = sorted(sympy.sympify(expression).free_symbols - set(letters), key=str)
    function = sympy.lambdify([*letters, *others], expression, module, docstring_limit=0, **options)
    number = float if module == "numpy" else mpmath.mpmathify
    return lambda *point: function(*point, *(number(sample(symbol)) for symbol in others))


def fitted_drift(size):
    return np.random.default_rng(0).standard_normal((size, size)) / size**0.5 - 1.5 * np.eye(size)


def fitted(size):
    """An operator whose drift is made of floats, as a fit to data gives."""
    return ousym.OUOperator(fitted_drift(size), sympy.eye(size))
