"""What a series does for its holder: proof, Padé approximants, display, export and refusals."""

import copy
import pickle

import pytest
import sympy

import ousym
from ousym import SDE, InputError, MasterEquation

x, eps, T = sympy.symbols("x eps T")
CUBIC = "dx = (-x - eps*x^3) dt + sqrt(2) dW"
PROBLEMS = {
    "weak": lambda: SDE("dx = v dt; dv = (1 - x - v - eps*x^2) dt + dW").series("eps", 2),
    "noise": lambda: SDE("dx = (2 - exp(x)) dt + sqrt(T*(1 + a^2)) dW").series("T", 1),
    "jumps": lambda: MasterEquation(
        [((1,), "Omega"), ((-2,), "x*(x - 1)/(2*Omega)")], variables="x", size="Omega"
    ).series(1),
}
KINDS = {
    "expectation": lambda P: P.expectation("x^2"),
    "eigenvalue": lambda P: P.eigenvalue((1, 0)[: len(P.rates)]),
    "eigenfunction": lambda P: P.eigenfunction((1, 0)[: len(P.rates)]),
    "density": lambda P: P.density,
    "spectral_density": lambda P: P.spectral_density("x", "x^2", 2),
    "effective_matrix": lambda P: P.effective_matrix(-2 * P.rates[0]),
}


@pytest.fixture(scope="module", params=PROBLEMS)
def problem(request):
    return PROBLEMS[request.param]()


@pytest.fixture(scope="module", params=KINDS)
def series(problem, request):
    return KINDS[request.param](problem)


def corrupted(series, **changes):
    wrong = copy.copy(series)
    wrong._answer = series._answer._replace(**changes)
    return wrong


def test_a_wrong_first_or_last_coefficient_fails(series):
    assert series.verify()
    errors = [sympy.S.One]
    if series._zero.is_Matrix:
        errors = [sympy.ImmutableMatrix.eye(len(series.indices))]
    if series._question.is_function:
        errors.append(series._front.coordinates[0] ** 2)
    for power in (series._exponents[0], series._exponents[-1]):
        for error in errors:
            terms = series._answer.terms
            wrong = corrupted(series, terms={**terms, power: terms.get(power, error * 0) + error})
            assert not wrong.verify()
            assert wrong != series


def test_a_wrong_gaussian_or_a_zero_function_fails():
    P = SDE(CUBIC).series("eps", 1)
    density = corrupted(P.density, factor=2 * P.density.coefficients[0])
    phi = corrupted(P.eigenfunction(1), terms={})
    assert "normalized" in density.verify().reason
    assert "zero" in phi.verify().reason


def test_pickling_and_equality(problem, series):
    restored = pickle.loads(pickle.dumps(series))
    assert restored == series
    assert hash(restored) == hash(series)
    assert restored.as_expr() == series.as_expr()
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_display_and_export(series):
    assert "O(" in str(series)
    assert "asymptotic" in series._repr_latex_()
    assert series.latex() in series._repr_latex_()
    assert "truncatedSeries" in series.export("csv")
    assert not series.as_expr().free_symbols & set(series.scaled_variables)


def test_the_exported_script_holds_the_series(series):
    names = {}
    exec(series.export("sympy"), names)
    difference = sympy.Matrix([names["truncatedSeries"] - series.as_expr()])
    point = {s: sympy.Rational(len(s.name) + 2, 7) for s in difference.free_symbols}
    assert abs(difference.subs(point).evalf(30)[0]) < 1e-20


@pytest.mark.parametrize("kind", ["expectation", "eigenvalue", "eigenfunction"])
@pytest.mark.parametrize("name", ["weak", "jumps"])
def test_the_script_notices_a_wrong_last_coefficient(name, kind):
    series = KINDS[kind](PROBLEMS[name]())
    terms, last = series._answer.terms, series._exponents[-1]
    wrong = corrupted(series, terms={**terms, last: terms.get(last, 0) + 1})
    for claim, is_right in ((series, True), (wrong, False)):
        exec(claim.export("sympy"), names := {})
        assert (names["residual"] == 0) == is_right


def test_the_display_ascends_and_names_the_scaled_variable():
    assert "-1 - 3*eps + 18*eps**2 + O(eps**3)" in str(SDE(CUBIC).series("eps", 2).eigenvalue(1))
    density = SDE("dx = -sin(x) dt + sqrt(T) dW").series("T", 1, at=[0]).density
    assert "xi = x/sqrt(T)" in str(density)


def test_pade_approximants_match_the_series():
    series = SDE(CUBIC).series("eps", 6).expectation("x^2")
    for m, n in [(3, 3), (2, 4), (6, 0), (0, 2)]:
        above, below = series.pade(m, n).as_numer_denom()
        assert (sympy.degree(above, eps), sympy.degree(below, eps)) == (m, n)
        assert sympy.rem(below * series.as_expr() - above, eps ** (m + n + 1)) == 0


def test_pade_recovers_a_rational_function_with_any_constants():
    P = SDE("dx = -(a + eps)*x dt + sqrt(2) dW").series("eps", 4)
    a = sympy.Symbol("a")
    assert sympy.cancel(P.expectation("log(2)*x^2").pade(2, 2) - sympy.log(2) / (a + eps)) == 0
    assert P.effective_matrix(-a).pade(1, 1) == sympy.Matrix([-a - eps])
    assert P.density.pade(0, 0) == P.density.coefficients[0]


def test_pade_refuses_what_it_cannot_give():
    series = SDE("dx = -sin(x) dt + sqrt(T) dW").series("T", 2, at=[0]).expectation("x^2")
    with pytest.raises(InputError, match="need 4 coefficients"):
        series.pade(2, 1)
    with pytest.raises(ousym.NoSolutionError, match="no Padé approximant"):
        series.pade(0, 1)


@pytest.mark.parametrize(
    ("text", "at", "message"),
    [
        ("dx = (-x - x^3) dt + (1 + eps) dW", None, "not linear"),
        ("dx = (-x + eps*sin(x)) dt + dW", None, "not a polynomial"),
        ("dx = (-x + sqrt(eps)*x^2) dt + dW", None, "half power"),
        ("dx = (-x + eps^(1/3)*x^2) dt + dW", None, "no Taylor series"),
        ("dx = (-x + x^(3/2)) dt + sqrt(eps) dW", [0], "no Taylor series"),
        ("dx = (x - x^3) dt + sqrt(eps) dW", [0], "not stable"),
    ],
)
def test_equations_without_a_series(text, at, message):
    with pytest.raises(ousym.OUError, match=message):
        SDE(text).series("eps", 2, at=at).expectation("x")


def test_questions_without_an_answer():
    P = SDE("dx = -sin(x) dt + sqrt(T) dW").series("T", 1, at=[0])
    with pytest.raises(InputError, match="no Taylor series"):
        P.expectation(abs(x))
    with pytest.raises(InputError, match="scaled variable"):
        P.expectation("xi*x")
    with pytest.raises(ousym.NoSolutionError, match="no eigenvalue"):
        P.effective_matrix(1)
    with pytest.warns(ousym.DoubtfulInputWarning, match="constant"):
        P.spectral_density(1, "x", "w")
    with pytest.raises(ousym.NoSolutionError, match="does not reach"):
        _ = SDE("dx = (-x + eps*y^2) dt; dy = -y dt + dW").series("eps", 1).density


def test_a_large_order_is_refused_when_it_is_asked_for():
    P = SDE("dx = v dt; dv = (-x - v - eps*x^2*v) dt + dW").series("eps", 300)
    for question in KINDS.values():
        with pytest.raises(ousym.TooLargeError, match="Choose a lower"):
            question(P)
