"""Fixed points and linearizations, against values worked out by hand or planted in the drift."""

import copy
import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Matrix, Rational, asin, pi, sqrt
from sympy.abc import K, a, b, g, k, n, r, s, v, w, x, y

import ousym
from ousym import SDE, MasterEquation, OUOperator

Omega, T, eps = sympy.symbols("Omega T eps")
DUFFING = "dx = v dt; dv = (-g*v - w^2*x - eps*x^3) dt + sqrt(2*g*T) dW"
DIMERS = [(+1, "Omega"), (-2, "n*(n - 1)/(2*Omega)")]


def test_every_way_to_give_the_noise_is_the_same_sde():
    drift = [v, -g * v - w**2 * x - eps * x**3]
    same = [
        SDE(drift, [0, sqrt(2 * g * T)], variables=[x, v]),
        SDE(["v", "-g v - w^2 x - eps x^3"], Q=[[0, 0], [0, "g T"]], variables="x v"),
        SDE(Matrix(drift), noise_covariance="[[0, 0], [0, 2*g*T]]", variables="x, v"),
        SDE(DUFFING.split(";")),
    ]
    assert {*same, pickle.loads(pickle.dumps(same[1])), copy.deepcopy(same[0])} == {SDE(DUFFING)}
    assert SDE(DUFFING) != SDE(DUFFING, variables="v x")


def test_a_linear_sde_is_its_operator():
    vasicek = SDE("dr = kappa (theta - r) dt + sigma dW")
    assert vasicek.linearize() == OUOperator("-kappa", "sigma", mean="theta", variables="r")
    drifting = SDE("dx = m dt + dW")
    with pytest.raises(ousym.UnstableDriftError):
        drifting.linearize()
    free = OUOperator(0, 1, forcing="m", variables="x", require_stable=False)
    assert drifting.linearize(require_stable=False) == free


def test_apply_is_itos_formula():
    sde = SDE("dx = -sin(x) dt + y dW1; dy = dW2", correlation="r")
    assert (sde.apply(x**2 * y) - (-2 * x * y * sympy.sin(x) + y**3 + 2 * r * x * y)).expand() == 0


def test_stratonovichs_calculus_obeys_the_chain_rule():
    """The generator is then half the square of the noise's vector field."""
    B, f = Matrix([x * y, x + y**2]), x**3 * y

    def along(function):
        return B[0] * function.diff(x) + B[1] * function.diff(y)

    sde = SDE([0, 0], B, variables=[x, y], correlation=[[3]], calculus="stratonovich")
    assert sde.apply(f) == (3 * along(along(f)) / 2).expand()


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("dx = (x^3 - x^2) dt", [(0,), (1,)]),
        ("dx = (1 + x^2) dt", []),
        ("dx = (w^2 + x^2) dt", []),
        ("dx = (x^2 - 1)/(x - 1) dt", [(-1,)]),
        ("dx = (1/2 - sin x) dt", [(pi / 6,), (5 * pi / 6,)]),
        ("dx = (1 - sin x) dt", [(pi / 2,)]),
        ("dx = (2 - cos x) dt", []),
        ("dx = (tan x - 1) dt", [(-3 * pi / 4,), (pi / 4,)]),
        ("dx = (e^x - 6 e^(-x) - 1) dt", [(sympy.log(3),)]),
        ("dx = (2 - x - sqrt(x)) dt", [(1,)]),
        ("dx = (a - (b + 1) x + x^2 y) dt; dy = (b x - x^2 y) dt", [(a, b / a)]),
        ("dx = (x y - 1) dt; dy = (x y^2 - 2) dt", [(Rational(1, 2), 2)]),
        ("dx = (x^2 + y^2 - 2) dt; dy = (x y - 1) dt", [(-1, -1), (1, 1)]),
        (
            "dx = (sin(y - x) - sin x) dt; dy = (sin(x - y) - sin y) dt",
            [
                (-2 * pi / 3, 2 * pi / 3),
                (0, 0),
                (0, pi),
                (2 * pi / 3, -2 * pi / 3),
                (pi, 0),
                (pi, pi),
            ],
        ),
        (
            "dx = (y - x) dt; dy = (x (3 - z) - y) dt; dz = (x y - z) dt",
            [(-sqrt(2), -sqrt(2), 2), (0, 0, 0), (sqrt(2), sqrt(2), 2)],
        ),
    ],
)
def test_fixed_points(text, points):
    assert SDE(text).fixed_points() == points


ROOTS = st.sets(st.integers(-3, 3), min_size=1, max_size=3)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(ROOTS, ROOTS, st.integers(-2, 2), st.integers(-2, 2))
def test_planted_zeros_are_found_in_mixed_equations(firsts, seconds, shear, mixing):
    u, z = x + shear * y, y + (x + shear * y) ** 2
    p, q = sympy.prod(u - k for k in firsts), sympy.prod(z - k for k in seconds)
    drift = [(p + mixing * q).expand(), (p + (mixing + 1) * q).expand()]
    planted = [(j - shear * (k - j**2), k - j**2) for j in firsts for k in seconds]
    assert SDE(drift, [1, 0], variables=[x, y]).fixed_points() == sorted(planted)


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("dx = -x y dt; dy = x y dt", ousym.NoSolutionError, "conserved"),
        ("dx = (tanh(2 x) - x) dt", ousym.InputError, "at="),
        ("dx = (a - x - x^3) dt", ousym.TooLargeError, "depends on its symbols"),
        ("dx = (1 - x - x^500) dt", ousym.TooLargeError, "at="),
        ("dx = (1 + x^2) dt", ousym.NoSolutionError, "no real fixed point"),
        ("dx = (x - x^3) dt", ousym.InputError, "are stable: x = -1; x = 1"),
        ("dx = (a x - x^2) dt", ousym.InputError, "may be stable: x = 0; x = a"),
        ("dx = v dt; dv = (x - x^2) dt", ousym.UnstableDriftError, "None of the fixed points"),
    ],
)
def test_linearize_says_why_it_cannot_choose(text, error, words):
    with pytest.raises(error, match=words):
        SDE(text).linearize()


def test_points_that_are_stable_for_no_values_are_passed_over():
    kramers = OUOperator([[0, 1], [-(w**2), -g]], Q=[[0, 0], [0, g * T]], variables="x v")
    assert SDE(DUFFING).linearize() == kramers
    assert SDE("dx = (a - x^2) dt + dW").linearize().mean[0] == sqrt(a)


def test_a_point_of_degree_three():
    op = SDE("dx = (1 - x - x^3) dt + x dW").linearize(sympy.CRootOf(x**3 + x - 1, 0))
    root = 0.6823278038280193
    assert float(op.mean[0]) == pytest.approx(root)
    assert float(op.covariance[0]) == pytest.approx(root**2 / (2 + 6 * root**2))
    assert op.eigenfunction(2).verify()
    assert float(SDE("dx = (1 - x - x^3) dt").linearize().mean[0]) == pytest.approx(root)


def test_positive_variables_rule_out_points():
    positive = sympy.Symbol("x", positive=True)
    sde = SDE([r * positive * (1 - positive / K)], [s * positive], variables="x")
    assert sde.fixed_points() == [(K,)]
    assert sde.linearize().expectation(positive) == K
    wells = SDE("dx = (a x - b x^3) dt + dW", variables=[positive])
    assert wells.linearize().mean[0].subs({a: 8, b: 2}) == 2
    with pytest.raises(ousym.InputError, match="sign"):
        sde.linearize(at=0)


@pytest.mark.parametrize("at", [None, "asin(a), 0", [asin(a), 0], {v: 0, "x": "asin(a)"}])
def test_a_point_that_is_not_algebraic(at):
    op = SDE("dx = v dt; dv = (a - sin x - v) dt + cos(2 x) dW").linearize(at)
    assert op.A.tolist() == [[0, 1], [-sqrt(1 - a**2), -1]]
    assert (op.Q[1, 1] - (1 - 2 * a**2) ** 2 / 2).expand() == 0
    assert op.expectation("x") == asin(a)
    assert op.subs(a="1/2").mean[0] == pi / 6


@pytest.mark.parametrize("mean", [asin(a), pi - asin(Rational(1, 3)), a * sympy.log(2)], ids=str)
def test_such_a_mean_gives_what_a_symbol_gives(mean):
    def results(centre):
        op = OUOperator([[-1, 1], [0, -2]], [0, 1], mean=[centre, 0], variables="x v")
        phi = op.eigenfunction((2, 0))
        assert phi.verify() and str(phi)
        values = op.density, op.expectation("cos(x)"), op.solve_backward("x^2", "t")
        return Matrix([phi.as_expr(), *values]).subs(b, mean)

    point = {a: 0.6, x: 1.3, v: 0.2, "t": 0.8}
    assert (results(mean) - results(b)).subs(point).evalf().norm() < 1e-12


def test_such_a_number_has_a_value_but_no_export_and_no_place_in_the_drift():
    phi = SDE("dx = (2 - e^x) dt + dW").linearize().eigenfunction(1)
    assert float(phi.evalf([1])) == pytest.approx(0.3068528194400547)
    with pytest.raises(ousym.InputError, match=r"log\(2\).* not algebraic"):
        phi.export("sympy")
    with pytest.raises(ousym.InputError, match="not an algebraic number"):
        OUOperator(-sympy.log(2), 1, mean=sympy.log(2))


def test_a_given_point_is_checked_exactly():
    sde = SDE("dx = (2 x - x^3) dt + dW")
    assert sde.linearize(0, require_stable=False).A[0] == 2
    for at, words in {
        "1.41421356": "not a fixed point",
        "0, 0": "2 coord",
        "x": "variable",
    }.items():
        with pytest.raises(ousym.InputError, match=words):
            sde.linearize(at)


def test_a_kink_or_a_pole_has_no_linear_part():
    assert SDE("dx = (-x - x abs(x)) dt + dW").linearize(0).A[0] == -1
    for drift in ("-2 x - abs(x)", "-2 x - max(x, 0)", "-sign(x)", "-sqrt(x)", "x (k/x^2 - 1)"):
        with pytest.raises(ousym.NoSolutionError, match="undefined"):
            SDE([drift], [1], variables="x").linearize(0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"drift": [-x]}, "exactly one of"),
        ({"drift": "dx = dW", "B": 1}, "their own noise"),
        ({"drift": [-x], "B": 1}, "not named"),
        ({"drift": [[-1, 0], [0, -1]], "B": [1, 1]}, "OUOperator"),
        ({"drift": ["-x t"], "B": 1, "variables": "x"}, "The time t"),
        ({"drift": [-x], "B": [1, 1], "variables": "x"}, "2 rows"),
        ({"drift": [-x], "B": "[s x]", "variables": "x"}, "entries or factors"),
        ({"drift": [-x], "Q": -1, "variables": "x"}, "semidefinite"),
        ({"drift": [-x, -y], "Q": [[1, x], [y, 1]], "variables": "x y"}, "symmetric"),
        ({"drift": [-x], "Q": x**2, "variables": "x", "calculus": "stratonovich"}, "Give B"),
        ({"drift": "dx = dW", "calculus": "klimontovich"}, "stratonovich"),
        ({"drift": "dx = dW", "correlation": sympy.eye(2)}, "1x1"),
        ({"drift": "dx = dW", "variables": "y"}, "equations are for x"),
    ],
)
def test_wrong_arguments(arguments, words):
    with pytest.raises(ousym.InputError, match=words):
        SDE(**arguments)


def test_small_noise_expands_about_the_point_of_the_noiseless_equation():
    """This logistic equation has a gamma law, whose mean is 1 in Stratonovich's calculus."""
    text = "dx = x (1 - x) dt + sqrt(2 T) x dW"
    assert SDE(text).series("T", 2).expectation("x").as_expr() == 1 - T
    assert SDE(text, calculus="stratonovich").series(T, 2).expectation("x").as_expr() == 1
    with pytest.raises(ousym.InputError, match="Use one of T"):
        SDE(text).series("eps", 2)
    with pytest.raises(ousym.InputError, match="infinite"):
        SDE("dx = -x/T dt + dW").series("T", 2)


def test_the_linear_noise_approximation_of_dimerization():
    """Van Kampen's variance for this scheme is 3/4 of the mean."""
    master = MasterEquation(DIMERS, variables="n", size="Omega")
    for at in (None, 1, "Omega"):
        op = master.linearize(at)
        assert (op.A[0], op.mean[0], op.covariance[0]) == (-2, Omega, 3 * Omega / 4)
    other = MasterEquation([([-2], (n**2 - n) / (2 * Omega)), ({n: 1}, Omega)], [n], Omega)
    assert master == other == pickle.loads(pickle.dumps(master))
    assert MasterEquation([(1, Omega), (-2, sympy.binomial(n, 2) / Omega)]).linearize() == op


def test_a_negative_concentration_is_no_steady_state():
    master = MasterEquation([(+1, "k Omega^2/(Omega + n)"), (-1, "g n")])
    assert master.linearize().mean[0].subs({k: 6, g: 1}) == 2 * Omega


@pytest.mark.parametrize(
    ("reactions", "words"),
    [
        ([(1, "Omega"), (-1, "n^2")], "reaction 2: .* grows faster"),
        ([(1, "Omega"), ((1, 1), "n")], "reaction 2: The change"),
        ([(1, "Omega"), (1, "-g n")], "reaction 2: The propensity is negative"),
        ([(0.5, "n")], "integer"),
        ([({"m": 1}, "n")], "m is not one of n"),
        ([(1, "Omega"), (-1, "N")], "No propensity holds"),
        ([1, "n"], "pairs"),
    ],
)
def test_wrong_reactions(reactions, words):
    with pytest.raises(ousym.InputError, match=words):
        MasterEquation(reactions).linearize()


@pytest.mark.parametrize("growth", ["-a x log(x/K)", "a x ln(K/x)"])
def test_gompertz_growth_settles_at_its_capacity(growth):
    op = SDE(f"dx = {growth} dt + s x dW").linearize()
    assert (op.A[0], op.mean[0], op.Q[0]) == (-a, K, K**2 * s**2 / 2)


def test_a_removable_singularity_may_be_the_fixed_point():
    langevin = SDE([1 / x - sympy.coth(x)], [s], variables=[x])
    assert langevin.linearize(at=0).A[0] == -Rational(1, 3)
    for drift in ("1/x", "-x/abs(x)", "x log(x)", "-x y/(x^2 + y^2)"):
        with pytest.raises(ousym.NoSolutionError, match="undefined"):
            SDE([drift, "-y"], [1, 1], variables="x y").linearize(at=(0, 0))


@pytest.mark.parametrize(
    ("source", "kept"), [("20 Omega/(1 + n/10)", "0"), ("k Omega + c", r"Omega\*k"), ("c", "0")]
)
def test_a_propensity_that_a_large_system_loses_gets_a_warning(source, kept):
    network = MasterEquation([(+1, source), (+1, "Omega"), (-1, "n")])
    with pytest.warns(ousym.DoubtfulInputWarning, match=rf"reaction 1: .* is taken as {kept}\."):
        network.linearize()
