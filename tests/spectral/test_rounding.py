"""Covariances that were computed in floats."""

import dataclasses
import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import sympy

import ousym
from ousym import InputError, OUOperator, RoundedInputWarning

pytestmark = pytest.mark.filterwarnings("ignore::ousym.RoundedInputWarning")
NAMES = ["Q", "noise_covariance", "stationary_covariance"]
LONG = 0.12345678901234568


def fitted(seed, size, columns):
    random = np.random.default_rng(seed)
    drift = random.standard_normal((size, size)) / size**0.5 - 2 * np.eye(size)
    factor = random.standard_normal((size, columns))
    return drift, factor @ factor.T


def remark(pattern, *arguments, **keywords):
    with pytest.warns(RoundedInputWarning, match=pattern) as record:
        op = OUOperator(*arguments, **keywords)
    assert {warning.filename for warning in record} == {__file__}
    return op


@pytest.mark.parametrize("kind", [np.float64, np.float32])
@pytest.mark.parametrize("seed", range(6))
def test_solutions_of_scipy_are_taken(seed, kind):
    drift, noise = (matrix.astype(kind) for matrix in fitted(seed, 4, 1 + seed % 4))
    covariance = scipy.linalg.solve_continuous_lyapunov(drift, -noise)
    op = remark("symmetric part", drift, stationary_covariance=covariance)
    assert op.Q == op.Q.T
    assert np.array(op.covariance, float) == pytest.approx(covariance, abs=1e-5)


@pytest.mark.parametrize("name", NAMES)
def test_a_rounded_outer_product_is_kept_and_loads_without_a_word(name, tmp_path):
    op = remark("no definiteness", [[-1, 0], [0, -1]], **{name: np.outer([0.3, 0.7], [0.3, 0.7])})
    phi = op.eigenfunction((1, 2))
    assert phi.verify()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ousym.save(phi, tmp_path / "phi.json")
        assert ousym.load(tmp_path / "phi.json") == pickle.loads(pickle.dumps(phi)) == phi


@pytest.mark.parametrize("length", [0.013, 0.7, 1.3, 90.0])
def test_matern_in_floats(length):
    rate = 5**0.5 / length
    drift = [[0, 1, 0], [0, 0, 1], [-(rate**3), -3 * rate**2, -3 * rate]]
    third = rate**2 / 3
    covariance = [[1, 0, -third], [0, third, 0], [-third, 0, rate**4]]
    op = OUOperator(drift, stationary_covariance=covariance)
    assert float(op.Q[2, 2]) == pytest.approx(8 / 3 * rate**5)


@pytest.mark.parametrize("style", ["%.12e", "%.7e", "%.10f", "%.18e"])
def test_files_with_long_decimals(style, tmp_path):
    drift, noise = fitted(1, 5, 2)
    noise *= 1e5
    noise[0, 1] *= 1 + 3e-13
    np.savetxt(tmp_path / "noise.txt", noise, style)
    op = remark("within its rounding", drift, Q=ousym.read_matrix(tmp_path / "noise.txt"))
    assert np.array(op.Q, float) == pytest.approx(noise, rel=1e-6)
    assert pickle.loads(pickle.dumps(op)) == op


def test_values_that_are_put_in_later():
    op = OUOperator([[-1, 0], [0, -2]], Q=[[0.09, 0.21], [0.21, "q"]])
    with pytest.warns(RoundedInputWarning, match="negative eigenvalue"):
        op.subs(q=0.7 * 0.7)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("noise", "defect"),
    [
        ([[1, LONG], [LONG + 1e-11, 1]], "symmetric"),
        ([[1, 0.5], [0.5001, 1]], "symmetric"),
        ([[12345678, 23456789], [23456788, 123456789]], "symmetric"),
        ([[1, Fraction(1, 3)], [Fraction(1, 3) + Fraction(1, 10**15), 1]], "symmetric"),
        ([[LONG, LONG], [LONG, LONG - 1e-11]], "semidefinite"),
        ([[1e9 * LONG, 0], [0, -0.5]], "semidefinite"),
    ],
)
def test_a_real_defect_is_refused(name, noise, defect):
    with pytest.raises(InputError, match=f"not (positive )?{defect}"):
        OUOperator([[-1, 0], [0, -1]], **{name: noise})


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("noise", "eigenvalue"),
    [
        ([[-2.0000001, 0], [0, 3.1415927e7]], "-2.00000"),
        ([[-2.0000001, 0.5], [0.5, 3.1415927e7]], "-2.00000"),
        ([[-2.0000001e-14, 0], [0, 3.1415927e-7]], "-2.00000e-14"),
        ([[-2, 0], [0, LONG * 1e18]], "-2.00000"),
        ([[1.0000001e-14, 2.0000001e-7], [2.0000001e-7, 1.0000001]], "-3.00000e-14"),
        ([[1.0000001e-8, 2.0000001e-4], [2.0000001e-4, 1.0000001]], "-3.00000e-8"),
        ([[LONG * 1e-20, LONG * 2e-10], [LONG * 2e-10, LONG]], "-3.70370e-21"),
    ],
)
def test_mixed_units_hide_no_defect(name, noise, eigenvalue):
    with pytest.raises(InputError, match=f"negative eigenvalue {eigenvalue},"):
        OUOperator([[-1, 0], [0, -1]], **{name: noise})
    with pytest.raises(InputError, match=f"negative eigenvalue {eigenvalue},"):
        ousym.example("triangular").solve_forward([0, 0], 1, covariance=noise)


def test_mixed_units_hide_no_asymmetry_and_no_impossible_covariance():
    noise = [[1.0000001e-8, 5.0000001e-5], [5.1000001e-5, 1.0000001]]
    with pytest.raises(InputError, match="not symmetric"):
        OUOperator([[-1, 0], [0, -1]], Q=noise)
    with pytest.raises(InputError, match=r"Σ Aᵀ\)/2 is not positive"):
        OUOperator([[-1, 1e-3], [0, -1]], stationary_covariance=[noise[0], [noise[0][1], 1.1]])
    with pytest.raises(InputError, match="stationary_covariance is not positive"):
        OUOperator([[0, 1], [-1, -1e-7]], stationary_covariance=np.eye(2) * -1.0000001)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("seed", range(4))
def test_rounding_passes_in_any_units(name, seed):
    units = 10.0 ** np.random.default_rng(seed).integers(-9, 9, 4)
    drift, noise = fitted(seed, 4, 1)
    if name == "stationary_covariance":
        noise = scipy.linalg.solve_continuous_lyapunov(drift, -noise)
    op = OUOperator(drift * np.outer(units, 1 / units), **{name: noise * np.outer(units, units)})
    assert op.Q == op.Q.T


@pytest.mark.parametrize("name", NAMES)
def test_a_variance_that_is_zero_up_to_rounding(name):
    noise = [[-LONG * 1e-16, LONG * 3e-16], [LONG * 3e-16, LONG]]
    remark("within its rounding", [[-1, 0], [0, -1]], **{name: noise})


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("kind", "deviations"), [(np.float32, [0, 0, 1.1]), (np.float64, [1e-6, 1e-3, 1.1])]
)
def test_the_residue_of_a_rotation_passes(name, seed, kind, deviations):
    turn = np.linalg.qr(fitted(seed, 3, 1)[0])[0].astype(kind)
    exact = np.outer(deviations, deviations).astype(kind)
    op = OUOperator(-np.eye(3), **{name: turn.T @ (turn @ exact @ turn.T) @ turn})
    assert op.Q == op.Q.T


def test_a_stored_model_opens_however_it_was_rounded():
    model = OUOperator([[-1, 0], [0, -1]], Q=[[1, 0], [0, 1]]).__getstate__()
    noise = sympy.ImmutableMatrix([["-20000001/10**7", 0], [0, 31415927]])
    op = object.__new__(OUOperator)
    op.__setstate__(dataclasses.replace(model, noise=noise))
    assert noise == pickle.loads(pickle.dumps(op)).Q
