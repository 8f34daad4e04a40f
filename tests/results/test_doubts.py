"""Input that has a meaning, but probably not the intended one."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sympy

import ousym
from ousym import DoubtfulInputWarning, InputError, OUOperator, UnstableDriftError

pytestmark = pytest.mark.filterwarnings("error")
KRAMERS, TRIANGULAR = ousym.example("kramers"), ousym.example("triangular")
TIMED_CALLS = [
    lambda op, t: op.transition(t),
    lambda op, t: op.correlation("x1", "x1", t),
    lambda op, t: op.solve_backward("x1", t),
    lambda op, t: op.solve_forward([0], t),
]


def doubted(pattern, call, *arguments, **keywords):
    with pytest.warns(DoubtfulInputWarning, match=pattern) as record:
        result = call(*arguments, **keywords)
    assert {warning.filename for warning in record} == {__file__}
    return result


@pytest.mark.parametrize("call", TIMED_CALLS)
@pytest.mark.parametrize(
    "model",
    [{"B": "t"}, {"B": 1, "forcing": "t"}, {"Q": 1, "mean": sympy.Symbol("t", positive=True)}],
)
def test_time_inside_the_model_is_refused(call, model):
    op = doubted("depend on time", OUOperator, -1, **model)
    for time in ("t", "T - t", sympy.Symbol("t")):
        with pytest.raises(InputError, match="depend on time"):
            call(op, time)
    assert call(op, "s") == call(pickle.loads(pickle.dumps(op)), "s")


@pytest.mark.parametrize(
    "forcing", ["sin(t)", "e^(-2t)", r"\cos(\omega t)", "b(t)", sympy.exp(sympy.Symbol("t"))]
)
def test_a_function_of_time_is_out_of_scope(forcing):
    with pytest.raises(InputError, match="depend on time are out of scope"):
        OUOperator(-1, 1, forcing=[[forcing]])


def test_time_that_is_substituted_in():
    doubted("depend on time", KRAMERS.subs, T="1 + t")


@pytest.mark.parametrize("call", TIMED_CALLS)
def test_a_time_that_is_a_parameter(call):
    op = OUOperator("-1/tau", "sqrt(T)")
    for time in ("T", "T - t"):
        doubted("time T is also a parameter", call, op, time)
    assert call(op, "2*tau") != call(op, "t + tau")


def test_a_frequency_that_is_a_parameter_keeps_its_answer():
    resonance = doubted("frequency omega", KRAMERS.spectral_density, "x", "x", "omega")
    T, gamma, omega = sympy.symbols("T gamma omega")
    assert sympy.cancel(resonance - 2 * T / (gamma * omega**2)) == 0
    assert KRAMERS.spectral_density("x", "x", "2*omega") != resonance


@pytest.mark.parametrize(
    "name", ["apply", "apply_adjoint", "expectation", "norm", "expand", "solve_poisson"]
)
def test_a_function_of_other_names(name):
    call = getattr(KRAMERS, name)
    doubted("unknown symbol x1.*are x, v", call, "T*x1")
    assert call("a*x^2") != call("T")


@pytest.mark.parametrize("name", ["correlation", "spectral_density"])
@pytest.mark.parametrize("f", [0, np.int64(1), "T", "x1", "t"])
def test_a_constant_in_a_correlation(name, f):
    call = getattr(KRAMERS, name)
    assert doubted("are x, v", call, f, "x", "s") == doubted("^g ", call, "x", f, "s") == 0
    assert call(KRAMERS.eigenfunction({}), "x", "s") == 0


def test_a_function_of_time_alone_is_no_mistake():
    assert KRAMERS.expectation("exp(-t)") == sympy.exp(-sympy.Symbol("t"))


def test_a_misspelt_name_beside_a_variable():
    doubted("x_1 in place of x1", TRIANGULAR.expectation, "x_1*x2")
    doubted("γ in place of gamma", KRAMERS.expectation, "γ*v^2")
    doubted("x0 with the number of no variable", TRIANGULAR.expectation, "x0*x1")
    doubted("x1 and x_1 look alike", OUOperator, "-x_1", 1)
    doubted("look alike", OUOperator, "-xₘ", 1, variables="xₘ")
    assert OUOperator(-1, 1).expectation("x1 - x0") == -sympy.Symbol("x0")


def test_names_with_subscripts_in_any_spelling():
    op, expected = OUOperator("-γₘ", 1, variables="x₁"), OUOperator(-2, 1, variables="x_1")
    assert op.subs({"γₘ": 2}) == op.subs(γ_m=2) == op.subs(γₘ=2) == expected
    assert op.transition(0).mean({"x₁": 3})[0] == 3
    with pytest.raises(InputError, match="no value for 'x_1'"):
        op.transition(0).mean({"y": 3})


def test_two_minus_signs_keep_their_meaning():
    assert doubted("dash", ousym.read_matrix, "[-1 --0.5]")[1] * 2 == 1


def test_the_state_in_place_of_a_coefficient():
    doubted("SDE", OUOperator, "-gamma*x", "sigma")
    assert OUOperator("-x", 1, variables="y").rates == (sympy.Symbol("x"),)
    with pytest.raises(InputError, match="SDE"):
        OUOperator("-gamma*x", "sigma", variables="x")


def test_labels_that_are_other_variables():
    drift = pd.DataFrame([[-1, 0], [0, -2]], ["x0", "x1"], ["x0", "x1"])
    doubted("labels x1 is the variable x2", OUOperator, drift, np.eye(2))
    assert OUOperator(drift, np.eye(2), variables=drift.columns).expectation("x1^2") * 4 == 1


def test_labelled_points_go_by_name():
    family = TRIANGULAR.eigenfunctions(2)
    frame = pd.DataFrame({"x2": [1.0, 2.0], "when": ["a", "b"], "x1": [5.0, 7.0]})
    plain, row = [[5, 1], [7, 2]], pd.Series({"x2": 1, "x1": 5})
    for call in (family, family.gradient, family[3], TRIANGULAR.adjoint_eigenfunction((1, 1))):
        assert (call(frame) == call(plain)).all()
        assert (call(row) == call(plain[0])).all()
        assert (call(pd.DataFrame(plain)) == call(plain)).all()
    assert family[2].evalf(row, 5) == family[2].evalf([5, 1], 5)
    assert doubted("by position", family[2], pd.DataFrame({"x2": [1], "y": [5]})) == 5


@pytest.mark.parametrize(
    ("drift", "is_lag", "is_opposite"),
    [
        ([[0.8, 0.1], [0, 0.7]], True, True),
        ([[0.8, 0.1], [0, -0.2]], True, False),
        ([[1, 0.1], [0, 0.9]], True, True),
        ([[2, 1], [0, 0.5]], False, True),
        ([[0, 1], [-1, 0]], False, False),
    ],
)
def test_advice_on_an_unstable_drift(drift, is_lag, is_opposite):
    with pytest.raises(UnstableDriftError) as error:
        OUOperator(drift, np.eye(2))
    assert ("logarithm" in str(error.value), "-θ" in str(error.value)) == (is_lag, is_opposite)


def test_an_index_as_a_dict():
    op = TRIANGULAR
    assert op.eigenfunction({1: 2}) == op.eigenfunction((0, 2))
    assert op.adjoint_eigenfunction({np.int64(0): 1}) == op.adjoint_eigenfunction((1, 0))
    assert op.eigenfunctions(up_to={0: 2}) == op.eigenfunctions(up_to=(2, 0))
    assert op.expand("x2^2")[{1: 2}] == 1
    assert op.eigenfunction((2, 0)).coefficient({0: 1, 1: 1}, digits=3) == sympy.Float(2, 3)
    for index in ({2: 1}, {-1: 1}, {"0": 1}, {True: 1}, {0: -1}, {0: 1.5}):
        with pytest.raises(InputError, match="index"):
            op.eigenfunction(index)
