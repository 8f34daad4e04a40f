"""Series against published values, Boltzmann's density, and equations with exact solutions."""

import mpmath
import pytest
import sympy
from sympy import I, Rational, sqrt

import ousym
from ousym import SDE, MasterEquation

x, y, v, n, eps, T, Omega, w, a, s = sympy.symbols("x y v n eps T Omega w a s")
CUBIC = "dx = (-x - eps*x^3) dt + sqrt(2) dW"
DUFFING = "dx = v dt; dv = (-x - v - eps*x^3) dt + sqrt(2) dW"
PENDULUM = "dx = -sin(x) dt + sqrt(2*T) dW"
DIMERS = [((1,), "Omega"), ((-2,), "n*(n - 1)/(2*Omega)")]


def master(reactions, order, variables="n"):
    return MasterEquation(reactions, variables=variables, size="Omega").series(order)


def assert_is(series, *expected):
    assert len(series.coefficients) == len(expected)
    for found, wanted in zip(series.coefficients, expected, strict=True):
        assert sympy.simplify(found - sympy.sympify(wanted)) == 0
    assert series.verify()


def test_the_cubic_force():
    assert_is(SDE(CUBIC).series("eps", 4).eigenvalue(1), -1, -3, 18, -261, 5400)


def test_duffings_oscillator():
    assert_is(SDE(DUFFING).series("eps", 4).expectation("x^2"), 1, -3, 24, -297, 4896)  # A292186
    root = sqrt(3) * I
    mu = SDE(DUFFING).series("eps", 3).eigenvalue((1, 0))
    assert_is(mu, (root - 1) / 2, root, -(45 + 79 * root) / 13, (1161 + 902 * root) / 13)
    assert_is(SDE(DUFFING).series("eps", 1).spectral_density("x", "x", 2), "2/13", "36/169")


def test_a_force_that_is_no_gradient():
    sde = SDE("dx = v dt; dv = (-x - v - eps*x^2*v) dt + sqrt(2) dW")
    assert_is(sde.series("eps", 3).expectation("x^2"), 1, -1, "22/7", "-757/49")


def test_small_noise():
    assert_is(SDE(PENDULUM).series("T", 3, at=[0]).expectation("x^2"), 0, 1, "1/2", "13/24")


def test_the_amplitude_of_the_noise_as_the_parameter():
    P = SDE("dx = -sin(x) dt + sqrt(2)*s dW").series("s", 4, at=[0])
    assert_is(P.expectation("x^2"), 0, 0, 1, 0, "1/2")


def test_van_kampens_expansion():
    P = master(DIMERS, 2)
    assert_is(P.eigenvalue(1), -2, "1/4", "-1/64")
    assert_is(P.expectation("n/Omega"), 1, "1/8", "3/128")
    count = master(DIMERS, 1).expectation("n")
    assert count.as_expr() == Omega + Rational(1, 8) + 3 / (128 * Omega)
    assert count.powers == (Omega, 1, 1 / Omega)


def test_a_poisson_law_in_counts():
    P = master([((1,), "a*Omega"), ((-1,), "n")], 2)
    assert sympy.expand(P.expectation("n*(n - 1)*(n - 2)").as_expr()) == (a * Omega) ** 3
    assert P.eigenvalue(3).as_expr() == -3
    charlier = n * (n - 1) - 2 * n * a * Omega + (a * Omega) ** 2
    assert sympy.expand(P.eigenfunction(2).as_expr() - charlier) == 0
    spectrum = P.spectral_density("n", "n", "w").as_expr()
    assert sympy.simplify(spectrum - 2 * a * Omega / (1 + w**2)) == 0
    poisson = mpmath.exp(-400) * mpmath.mpf(400) ** 420 / mpmath.factorial(420)
    value = P.density.as_expr().subs({a: 1, Omega: 400, n: 420})
    assert abs(value / poisson - 1) < 1e-7


def test_the_variance_of_gene_expression():
    reactions = [((1, 0), "Omega"), ((-1, 0), "a*m"), ((0, 1), "s*m"), ((0, -1), "n")]
    P = master(reactions, 1, "m n")
    mean, square = (P.expectation(g).as_expr() for g in ("n", "n^2"))
    assert sympy.simplify((square - mean**2) / mean - 1 - s / (1 + a)) == 0


def boltzmann(potential, order):
    """The Taylor coefficients in eps of exp(-potential)/Z over the Gaussian exp(-x²/2)."""
    weight = sympy.series(sympy.exp(x**2 / 2 - potential), eps, 0, order + 1).removeO()
    terms = sympy.Poly(weight, x).terms()
    mass = sum(c * sympy.factorial2(k - 1) for (k,), c in terms if k % 2 == 0)
    ratio = sympy.expand(weight * sympy.series(1 / mass, eps, 0, order + 1).removeO())
    return [ratio.coeff(eps, k) for k in range(order + 1)]


@pytest.mark.parametrize(
    "potential",
    [x**2 / 2 + eps * x**3 + eps**2 * x**4, (sympy.exp(eps * x) - 1 - eps * x) / eps**2],
    ids=["polynomial", "analytic"],
)
def test_boltzmanns_density_with_and_without_inertia(potential):
    force, expected = -potential.diff(x), boltzmann(potential, 2)
    overdamped = SDE([force], Q=[[1]], variables=[x])
    kramers = SDE([v, force - a * v], Q=[[0, 0], [0, a]], variables=[x, v])
    for sde in (overdamped, kramers):
        density = sde.series(eps, 2).density
        assert [sympy.expand(c / density.coefficients[0]) for c in density.coefficients] == expected
        assert density.verify()


def test_the_density_of_small_noise_is_in_the_given_variable():
    density = SDE(PENDULUM).series("T", 3, at=[0]).density.as_expr()
    exact = mpmath.exp(100 * mpmath.cos(0.125)) / (2 * mpmath.pi * mpmath.besseli(0, 100))
    assert abs(density.subs({T: Rational(1, 100), x: Rational(1, 8)}) / exact - 1) < 1e-8


def test_a_gamma_law_and_a_function_that_is_no_polynomial():
    # E[log x] = ψ(2/s²) - log(2/s²) + log a, for the shape 2a/s², by Stirling's series.
    P = SDE("dx = (a - x) dt + s*sqrt(x) dW").series("s", 4)
    assert_is(P.expectation("log(x)"), "log(a)", 0, "-1/(4*a)", 0, "-1/(48*a^2)")


def test_a_point_that_is_not_algebraic():
    # Here exp(x) has a gamma law with the shape 2/T and the scale T.
    P = SDE("dx = (2 - exp(x)) dt + sqrt(2*T) dW").series("T", 2)
    assert_is(P.expectation("x"), "log(2)", "-1/4", "-1/48")
    assert_is(P.expectation("exp(2*x)"), 4, 2, 0)
    tilted = SDE("dx = (a - sin(x)) dt + sqrt(2*T) dW").series("T", 2, at=[sympy.asin(a)])
    assert_is(tilted.expectation("sin(x)"), a, 0, 0)


@pytest.mark.parametrize("power", [1, 2, 3])
def test_a_fixed_point_that_moves_with_the_parameter(power):
    P = SDE(f"dx = (1 + s - (2 + s)*x) dt + s^{power} dW").series("s", 6)
    exact = ((1 + s) / (2 + s)) ** 2 + s ** (2 * power) / (2 * (2 + s))
    above, below = sympy.fraction(sympy.together(exact))
    assert sympy.rem(P.expectation("x^2").as_expr() * below - above, s**7) == 0
    assert P.eigenfunction(1).verify()


def test_a_linear_perturbation_agrees_with_the_operator():
    sde = SDE("dx = (1 - x + eps*y) dt + dW; dy = (x - 3*y - 2*eps) dt + (1 + eps) dW")
    P, op = sde.series("eps", 1), sde.linearize()
    pairs = [
        (P.spectral_density("x^2", "x*y + y", 3), op.spectral_density("x^2", "x*y + y", 3)),
        (P.expectation("x^3*y"), op.expectation("x^3*y")),
    ]
    for series, exact in pairs:
        assert_is(series, exact.subs(eps, 0), exact.diff(eps).subs(eps, 0))


def test_the_leading_terms_are_those_of_the_linearization():
    sde = SDE("dx = -(a + b)*sin(x) dt + sqrt(T) dW1; dy = (x - c*y) dt + sqrt(T) dW2")
    P, op = sde.series("T", 0, at=[0, 0]), sde.linearize(at=[0, 0])
    assert P.rates == tuple(op.rates)
    assert sympy.cancel(P.eigenfunction((2, 1)).as_expr() - op.eigenfunction((2, 1)).as_expr()) == 0


def test_symbols_and_their_values_give_one_series():
    sde = SDE("dx = v dt; dv = (-g*v - w^2*x - eps*x^3) dt + sqrt(2*g*T) dW")
    mu, values = sde.series("eps", 2).eigenvalue((1, 0)), dict.fromkeys(sympy.symbols("g w T"), 1)
    assert mu.verify()
    numbers = SDE(DUFFING).series("eps", 2).eigenvalue((1, 0))
    assert sympy.expand(mu.as_expr().subs(values) - numbers.as_expr()) == 0


def test_the_cumulants_of_a_current():
    op = ousym.OUOperator([[-2, -1], [-1, -2]], Q=[[3, 0], [0, 1]], variables="x y")
    assert op.cumulants(current=["-y", "x"]) == tuple(sympy.S("-1, 13/2, -39/4, 663/8"))
    assert op.cumulants(current=["2*x*y", "x^2"]) == (0, 0, 0, 0)  # a gradient adds nothing


def test_the_cumulants_of_an_observable():
    op = ousym.OUOperator("-a", Q=1, mean=3, variables="x")
    generating = (a - sqrt(a**2 - 4 * s)) / 2
    for k, rate in enumerate(op.cumulants("(x - 3)^2", order=5), 1):
        assert rate.subs(a, 2) == generating.subs(a, 2).diff(s, k).subs(s, 0)
    assert op.cumulants("x", order=3) == (3, 2 / a**2, 0)


@pytest.mark.parametrize(
    ("downstream", "index", "alone"),
    [("x - y + eps*x*y", (1, 0), 1), ("-2*y + eps*x^2", (2, 0), 2)],
    ids=["Jordan block", "resonance"],
)
def test_the_top_of_a_cascade_keeps_its_eigenvalues(downstream, index, alone):
    P = SDE(f"{CUBIC}; dy = ({downstream}) dt + dW2".replace("dW;", "dW1;")).series("eps", 2)
    assert_is(P.eigenvalue(index), *SDE(CUBIC).series("eps", 2).eigenvalue(alone).coefficients)


def test_a_removable_singularity_at_the_fixed_point_has_the_series_of_its_taylor_polynomial():
    x = sympy.Symbol("x")
    langevin = 1 / x - sympy.coth(x)
    whole, truncated = (
        SDE([drift], Q=["T"], variables=[x]).series("T", 3, at=0).expectation("x^2")
        for drift in (langevin, sympy.series(langevin, x, 0, 8).removeO())
    )
    assert whole.coefficients == truncated.coefficients
    assert whole.verify()
