"""Fields too large to write out, certified values, and refusals."""

import io
import sys
import tracemalloc

import numpy
import pytest
import sympy
from hypothesis import given
from systems import (
    PAPER_9,
    close,
    generic,
    generic_matrices,
    padded,
    published,
    reference_value,
    small_problems,
    triangular,
    worked,
)

import ousym
from ousym import progress
from ousym.spectral import sizes, solution


def test_the_papers_index_on_a_generic_drift():
    drift, noise = generic_matrices(9)
    phi, point = ousym.OUOperator(drift, noise).eigenfunction(PAPER_9), list(range(1, 10))
    tracemalloc.start()
    display, report, value = phi._repr_latex_(), phi.verify(), phi.evalf(point, 50)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "h_{m + e_{k}}" in display
    assert len(display) < 3000
    assert report
    assert (report.engine, report.exact) == ("modular", False)
    assert close(value, reference_value(drift, noise, PAPER_9, point, 50), 50)
    assert phi(point) == pytest.approx(complex(value), rel=1e-8)
    assert peak < 2**28


def test_distillation_on_all_its_modes():
    op = ousym.read_model(published("distillation"))
    noise = op._system.model.noise
    phi, point = op.eigenfunction((1,) * 8), [sympy.Rational(k, 128) for k in range(8)]
    report = phi.verify()
    assert report
    assert (report.engine, report.exact) == ("compact", True)
    assert len(phi.compact()) == 764  # the involutions of eight things
    assert len(phi._repr_latex_()) < 3000
    assert close(phi.evalf(point, 50), reference_value(op.A, noise, (1,) * 8, point, 50), 50)


@given(small_problems())
def test_values_and_coefficients_agree_with_the_polynomial(problem):
    op, index = problem
    phi, point = op.eigenfunction(index), [1, -2, 3][: len(index)]
    exact = phi._solution.polynomial("x")
    field = exact.tower.field
    value = exact.substitute([field(x) for x in point], field)
    assert complex(phi.evalf(point, 15)) == pytest.approx(complex(value.ball()), rel=1e-6, abs=1e-6)
    assert (phi.evalf(point, 15) == 0) == (not value)
    assert phi(point) == pytest.approx(complex(phi.evalf(point, 15)), rel=1e-8, abs=1e-8)
    for basis in ("x", "modal"):
        for powers, expected in list(phi._solution.polynomial(basis).terms().items())[::7]:
            found = complex(phi.coefficient(powers, basis, 15))
            assert found == pytest.approx(complex(expected.ball()), rel=1e-6, abs=1e-6)


def test_modal_coefficients_of_a_real_eigenfunction_may_be_complex():
    phi = ousym.example("oscillator").eigenfunction((2, 2))
    exact = phi.polynomial("modal").coefficients()
    assert not exact[2, 0].is_real
    for powers, value in exact.items():
        assert close(phi.coefficient(powers, "modal", 30), value, 30)


def test_thousands_of_digits_through_cancellation():
    phi = ousym.OUOperator(-1, "sqrt(2)").eigenfunction(2)
    near_root = 1 + sympy.sqrt(2) / 10**400
    assert phi.evalf([near_root], 5000) == (near_root**2 - 1).expand().evalf(5000)


def test_exact_zeros():
    hermite = ousym.OUOperator(-1, "sqrt(2)").eigenfunction(3)
    assert hermite.evalf(["sqrt(3)"]) is sympy.S.Zero
    assert worked().eigenfunction((2, 1)).coefficient((3, 0)) is sympy.S.Zero
    assert generic(9).eigenfunction(PAPER_9).evalf([0] * 9) is sympy.S.Zero
    assert worked().eigenfunction((1, 0)).evalf(["pi", "-pi"]) is sympy.S.Zero
    assert hermite.evalf([sympy.E], 30) == (sympy.E**3 - 3 * sympy.E).evalf(30)
    mode = ousym.example("oscillator").eigenfunction((1, 0))
    assert mode.evalf(["-1/6", "1/3"], 5) == -sympy.I * (sympy.sqrt(3) / 6).evalf(5)


def test_a_zero_that_cannot_be_proved_is_admitted():
    drift, _ = generic_matrices(9)
    op = ousym.OUOperator(
        sympy.diag(-sympy.S.Half, sympy.Matrix(drift)), sympy.diag(1, sympy.eye(9))
    )
    phi = op.eigenfunction((3, *[1] * 9))
    with pytest.raises(ousym.TooLargeError, match="zero, or smaller than"):
        phi.evalf(["sqrt(3)", *range(9)], 10)


def test_arrays_keep_their_shape_and_are_real_where_phi_is():
    op = ousym.example("oscillator")
    points = numpy.random.default_rng(0).normal(size=(4, 5, 2))
    for index, kind in [((2, 2), float), ((2, 1), complex), ((0, 0), float)]:
        phi = op.eigenfunction(index)
        expected = sympy.lambdify(op.variables, phi.as_expr())(points[..., 0], points[..., 1])
        assert (phi(points).shape, phi(points).dtype) == ((4, 5), kind)
        numpy.testing.assert_allclose(phi(points), expected, atol=1e-10)
    line = ousym.OUOperator(-1, "sqrt(2)", mean=1).eigenfunction(2)
    assert line([0, 1, 3]).tolist() == [0, -1, 3]
    assert line(numpy.empty((0, 1))).shape == (0,)


@pytest.mark.parametrize("index", [(1,), (9,), (2, 1), (1,) * 8, (4, 3, 2, 2, 2, 3), (30, 20)])
def test_the_estimate_of_the_compact_form_is_close(index):
    actual = len(triangular(len(index)).eigenfunction(index).compact())
    assert actual / 4 <= sizes.compact_terms(index) <= actual * 4


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (lambda: generic(9).eigenfunction(PAPER_9).as_expr(), r"about .* terms.*compact\(\)"),
        (
            lambda: generic(9).eigenfunction(PAPER_9).polynomial("modal"),
            r"compact\(\).*limits.terms",
        ),
        (lambda: generic(9).eigenfunction(PAPER_9).compact().as_expr(), "recurrence"),
        (lambda: generic(9).eigenfunction(PAPER_9).verify("flint"), "terms"),
        (lambda: triangular(9).eigenfunction(PAPER_9).polynomial(), "limits.terms"),
        (lambda: worked().eigenfunction((10**5000, 1)), "limits.degree"),
        (lambda: worked().eigenfunctions(max_degree=10**9), "limits.degree"),
        (lambda: triangular(9).eigenfunctions(max_degree=900), "limits.family"),
        (lambda: worked().eigenfunctions(slowest=10**12), "limits.family"),
        (lambda: worked().eigenspace(-(10**12)), "limits"),
        (lambda: triangular(9).eigenfunction((100,) * 9).verify(), "recurrence"),
        (lambda: triangular(9).eigenfunction((100,) * 9).evalf([1] * 9), "recurrence"),
        (lambda: triangular(9).matrix(PAPER_9).to_flint(), "to_scipy"),
        (lambda: worked().eigenfunction((2, 1)).evalf([1, 1], 10**9), "limits.digits"),
        (lambda: ousym.OUOperator(numpy.zeros((3000, 3000)), 1), "limits.dimension"),
    ],
)
def test_refusals_name_the_size_and_the_remedy(request_, message):
    with pytest.raises(ousym.TooLargeError, match=message):
        request_()


def test_a_limit_can_be_changed():
    phi = worked().eigenfunction((3, 3))
    with ousym.limits(terms=5), pytest.raises(ousym.TooLargeError):
        phi.polynomial()
    assert phi.polynomial()
    with pytest.raises(ousym.InputError, match="no limit 'term'"), ousym.limits(term=5):
        pass


def test_an_interrupt_leaves_the_operator_usable(monkeypatch):
    phi = generic(4).eigenfunction(padded((2, 2, 1), 4))
    with monkeypatch.context() as patch:
        derivative, calls = solution.Element.derivative_along, iter(range(3))

        def interrupted(*arguments):
            if next(calls, None) is None:
                raise KeyboardInterrupt
            return derivative(*arguments)

        patch.setattr(solution.Element, "derivative_along", interrupted)
        with pytest.raises(KeyboardInterrupt):
            phi.polynomial()
    assert phi.verify("sympy")


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_shown_in_a_terminal_only(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr(progress, "DELAY", 0)
    assert triangular(3).eigenfunction((3, 3, 3), "ladder").verify()
    assert ("modes" in stream.getvalue()) == terminal == bool(stream.getvalue())
