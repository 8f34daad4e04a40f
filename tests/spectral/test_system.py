"""Forcing, and drifts that are not stable."""

import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from ousym import InputError, NoSolutionError, OUOperator, UnstableDriftError
from ousym.algebra.to_sympy import to_sympy

BARRIER = [[0, 1], [2, -1]], [0, 1]


def test_a_forcing_is_another_way_to_give_the_mean():
    forced = OUOperator("-a", "s", forcing="a*theta")
    assert forced == OUOperator("-a", "s", mean="theta")
    assert hash(forced) == hash(OUOperator("-a", "s", mean="theta"))
    assert forced.subs(a=2, theta=3).mean.tolist() == [[3]]
    assert forced.eigenfunction(1).as_expr() == sympy.Symbol("x1") - sympy.Symbol("theta")


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.sampled_from([0, 0, 0, 1, -1, 2]), min_size=12, max_size=12))
def test_the_residual_forcing_is_the_part_in_the_generalized_kernel(entries):
    drift, forcing = sympy.Matrix(3, 3, entries[:9]), sympy.Matrix(entries[9:])
    system = OUOperator(drift, [1, 0, 0], forcing=forcing, require_stable=False)._system
    residual = sympy.Matrix([to_sympy(entry) for entry in system.residual_forcing])
    assert residual - drift * system.centre == forcing
    assert (drift**3 * residual).is_zero_matrix
    assert (drift**3).row_join(system.centre).rank() == (drift**3).rank()


def test_the_refusal_names_the_option():
    with pytest.raises(UnstableDriftError, match="require_stable=False"):
        OUOperator(*BARRIER)


@pytest.mark.parametrize("name", ["mean", "covariance", "density"])
@pytest.mark.parametrize(
    ("drift", "reason"), [(1, "eigenvalue 1"), (0, "marginally"), ("-a", "some values")]
)
def test_what_needs_a_stationary_law_says_why_there_is_none(name, drift, reason):
    with pytest.raises(NoSolutionError, match=reason):
        getattr(OUOperator(drift, 1, require_stable=False), name)


def test_a_drift_that_is_stable_anyway_keeps_its_law():
    a = sympy.Symbol("a", positive=True)
    assert OUOperator(-a, 1, require_stable=False).covariance[0] == 1 / (2 * a)
    assert OUOperator("-a", 1, require_stable=False).subs(a=2) == OUOperator(-2, 1)
    assert OUOperator("-a", 1, require_stable=False) != OUOperator("-a", 1)


def test_the_options_survive_pickles_and_subs():
    op = OUOperator([[0, 1], [0, 0]], [0, 1], forcing=[0, "-g"], require_stable=False)
    assert pickle.loads(pickle.dumps(op)) == op != op.subs(g=1)
    assert repr(op.subs(g=1)).endswith("forcing=[[0], [-1]], require_stable=False)")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mean": 1, "forcing": 1}, "both given"),
        ({"forcing": [1, 2]}, "forcing has length 2"),
        ({"forcing": "x1"}, "contains the variable"),
        ({"require_stable": "no"}, "True or False"),
    ],
)
def test_bad_options(arguments, message):
    with pytest.raises(InputError, match=message):
        OUOperator(-1, 1, **arguments)
