"""Every kind of SymPy result, on every kind of model, under the operations that users apply.

The expected values come from mpmath, which evaluates the plain formula at 120 digits or more.
Whether that formula is the right one is the business of the other tests.
"""

import pickle
from functools import cache

import cloudpickle
import mpmath
import numpy as np
import pytest
import sympy
from numerics import agree, fitted, sample, value_of
from systems import SYSTEMS

import ousym
from ousym.expressions.guarded import Guarded
from ousym.process.time_functions import Entry

t, w = sympy.symbols("t Omega")
MODELS = {
    "rational": lambda: ousym.OUOperator(**SYSTEMS["mean"]),
    "oscillating": lambda: ousym.example("oscillator"),
    "cubic": lambda: ousym.example("feedback"),
    "symbolic": lambda: ousym.example("kramers"),
    "symbolic mean": lambda: ousym.example("vasicek"),
    "symbolic cubic": lambda: ousym.OUOperator(**SYSTEMS["symbolic cubic"]),
    "defective": lambda: ousym.example("critical"),
    "marginal": lambda: ousym.OUOperator([[0, 1], [0, "-g"]], [0, 1], require_stable=False),
    "fitted 2": lambda: fitted(2),
    "fitted 8": lambda: fitted(8),
    "fitted 30": lambda: fitted(30),
}


def phi(op):
    """Of degree two, unless the model is large."""
    return op.eigenfunction({0: 2 if len(op.variables) < 4 else 1})


def first(op):
    return op.variables[0]


RESULTS = {
    "rate": lambda op: op.rates[-1],
    "mode": lambda op: op.modes[0],
    "eigenvalue": lambda op: phi(op).eigenvalue,
    "eigenfunction": lambda op: phi(op).as_expr(),
    "coefficient": lambda op: [*phi(op).polynomial().coefficients().values()][-1],
    "definition": lambda op: [*phi(op).compact().definitions.values()][-1],
    "real part": lambda op: phi(op).real_part(),
    "imaginary part": lambda op: phi(op).imaginary_part(),
    "matrix": lambda op: op.matrix({0: 2}).to_sympy()[0, -1],
    "applied": lambda op: op.apply(phi(op)),
    "raised": lambda op: op.raising(0, first(op)),
    "covariance": lambda op: op.covariance[0, 0],
    "density": lambda op: op.density,
    "adjoint": lambda op: op.adjoint_eigenfunction({0: 1}).as_expr(),
    "mean of a modulus": lambda op: op.expectation(abs(first(op) - op.mean[0])),
    "norm": lambda op: op.norm(phi(op)),
    "expansion": lambda op: [*op.expand(first(op)).values()][-1],
    "poisson": lambda op: op.solve_poisson(first(op) ** 2),
    "correlation": lambda op: op.correlation(first(op), op.variables[-1], t),
    "spectrum": lambda op: op.spectral_density(first(op), first(op), w),
    "propagator": lambda op: op.transition(t).propagator[0, -1],
    "variance": lambda op: op.transition(t).covariance[0, 0],
    "transition mean": lambda op: op.transition(t).mean(op.variables)[0],
    "backward": lambda op: op.solve_backward(first(op) ** 2, t),
    "probability": lambda op: op.solve_backward(first(op) > 1, t),
    "forward": lambda op: op.solve_forward([1] * len(op.variables), t),
    "forward series": lambda op: op.solve_forward(first(op) * op.density, t),
}
IN_TIME = {"propagator", "variance", "transition mean", "backward", "probability", "forward"}
#: These models take only the results that exist for them, are quick, and show something new.
ONLY = {
    "oscillating": {"rate", "eigenfunction", "real part", "norm", "correlation", *IN_TIME},
    "defective": {"rate", "mode", "eigenfunction", "adjoint", "correlation", *IN_TIME},
    "marginal": {"rate", "mode", *IN_TIME},
    "symbolic cubic": {"rate", "mode", "eigenfunction", "real part", "correlation", "backward"},
    "fitted 8": {"rate", "mode", "applied", "expansion", "spectrum"},
    "fitted 30": {"spectrum"},
}
CASES = [
    (model, result) for model in MODELS for result in RESULTS if result in ONLY.get(model, RESULTS)
]
operator = cache(lambda model: MODELS[model]())


@pytest.fixture(scope="module", params=CASES, ids="-".join)
def result(request):
    model, name = request.param
    return RESULTS[name](operator(model))


def symbols_of(expression):
    return sorted(expression.free_symbols, key=str)


def point_for(expression):
    return {symbol: sample(symbol) for symbol in symbols_of(expression)}


def exact(expression, point=()):
    with mpmath.workdps(130):
        return value_of(expression, point)


def assert_close(value, expected, digits):
    with mpmath.workdps(130):
        value = value_of(value) if isinstance(value, sympy.Basic) else mpmath.mpmathify(value)
        assert abs(value - expected) <= mpmath.mpf(10) ** -digits * (abs(expected) or 1)


def is_short(expression):
    """Whether SymPy's simplifiers finish soon."""
    has_long_parts = expression.has(Entry, sympy.CRootOf, ousym.OrderedRoot, sympy.Piecewise)
    return not has_long_parts and sympy.count_ops(expression) < 25 and len(str(expression)) < 150


def test_values_after_substitution(result):
    point, expected = point_for(result), exact(result)
    number = result.subs(point)
    for digits in 4, 15, 100:
        assert_close(number.evalf(digits), expected, digits - 1)
    assert_close(result.evalf(30, subs=point), expected, 28)
    assert_close(result.subs({s: float(v) for s, v in point.items()}).evalf(), expected, 10)


def test_coefficients_beside_symbols_keep_their_digits(result):
    """Each is rounded by itself, so the error is measured against the sum of the terms' sizes."""
    symbols = symbols_of(result)
    if not symbols or not result.is_polynomial(*symbols):
        return
    size = sum(abs(exact(term)) for term in sympy.Add.make_args(result))
    for digits in 4, 15:
        assert abs(exact(result.evalf(digits)) - exact(result)) <= 10 ** (1.5 - digits) * size


def test_lambdify(result):
    symbols, expected = symbols_of(result), exact(result)
    values = [float(sample(symbol)) for symbol in symbols]
    # NumPy has no square root of a negative float, and the manual gives this one.
    modules = [{"sqrt": lambda z: np.sqrt(z + 0j)}, "numpy"]
    function = sympy.lambdify(symbols, result, modules)
    for kind in float, complex:
        array = function(*(np.full(3, value, kind) for value in values))
        assert_close(complex(np.ravel(array)[-1]), expected, 11)
    assert_close(complex(cloudpickle.loads(cloudpickle.dumps(function))(*values)), expected, 11)
    with mpmath.workdps(40):
        point = [mpmath.mpmathify(sample(symbol)) for symbol in symbols]
        assert_close(sympy.lambdify(symbols, result, "mpmath")(*point), expected, 34)


def test_derivatives(result):
    point = point_for(result)
    for symbol in {*symbols_of(result)[:2], *result.free_symbols & {t}}:
        if any(symbol in root.free_symbols for root in result.atoms(ousym.OrderedRoot)):
            continue  # the oracle holds a root at the sample point
        with mpmath.workdps(60):
            step, centre = mpmath.mpf(10) ** -20, mpmath.mpmathify(point[symbol])
            ahead, behind = (value_of(result, {symbol: centre + h}) for h in (step, -step))
            expected = mpmath.chop((ahead - behind) / (2 * step), 1e-30)
        assert_close(result.diff(symbol).subs(point).evalf(25), expected, 20)


@pytest.mark.usefixtures("plain_copies")
def test_copies_are_equal(result):
    assert pickle.loads(pickle.dumps(result)) == result
    if all(max(abs(r.p), r.q) < 10**4000 for r in result.atoms(sympy.Rational)):
        copy = sympy.sympify(sympy.srepr(result))
        # Reading it evaluates again, which multiplies numbers into some brackets.
        assert copy == result or (result.has(sympy.exp) and agree(copy, result))


@pytest.mark.usefixtures("plain_copies")
def test_what_prints_as_a_formula_is_that_formula(result):
    if result.has(Entry, ousym.OrderedRoot) or len(text := str(result)) > 1_500:
        return
    plain = sympy.sympify(text, {symbol.name: symbol for symbol in result.free_symbols})
    assert_close(plain, exact(result), 40)
    if len(text) < 400:
        expanded = sympy.expand(result, power_exp=False)
        assert not expanded.has(Guarded)
        assert_close(expanded, exact(result), 40)
    if not result.has(sympy.exp, sympy.Piecewise):
        assert sympy.expand(result - plain) == 0
    for part in plain.atoms(sympy.exp, sympy.CRootOf):
        if part.free_symbols - {t} or len(str(part)) > 60:
            continue  # reading the text multiplies numbers into the brackets of a long exponent
        name = sympy.Dummy()
        assert result.subs(part, name).has(part) == plain.subs(part, name).has(part)
        assert result.subs(part, name).has(name)


def test_simplifiers_keep_the_value(result):
    if is_short(result):
        for simplifier in sympy.simplify, sympy.factor, sympy.together:
            assert_close(simplifier(result), exact(result), 40)


@pytest.mark.parametrize(
    "name", ["mode", "eigenfunction", "real part", "poisson", "transition mean"]
)
@pytest.mark.parametrize("model", ["rational", "cubic", "symbolic", "symbolic mean", "fitted 2"])
def test_polynomials_are_collected_in_the_variables(model, name):
    op = operator(model)
    for polynomial in RESULTS[name](op), op.solve_backward(first(op), t):
        x = first(op)
        assert_close(sum(polynomial.coeff(x, k) * x**k for k in range(3)), exact(polynomial), 40)
        assert not any(polynomial.coeff(x, k).has(x) for k in range(3))


@pytest.mark.parametrize("model", ["rational", "oscillating", "cubic"])
def test_limits_in_time(model):
    op = operator(model)
    x, variance = first(op), op.covariance[0, 0]
    mean_square, density = RESULTS["backward"](op), RESULTS["forward"](op)
    assert_close(mean_square.subs(t, sympy.oo), exact(variance + op.mean[0] ** 2), 40)
    assert_close(mean_square.subs(t, 0), exact(x**2), 40)
    assert sympy.limit((mean_square - x**2) / t, t, 0).expand() == op.apply(x**2)
    assert_close(density.subs(t, sympy.oo), exact(op.density), 40)
    if model == "rational":
        assert_close(sympy.limit(density.subs(x, 0), t, sympy.oo), exact(op.density, {x: 0}), 40)
