"""Each engine accepts what is right, and rejects each kind of corruption."""

from dataclasses import replace

import pytest
import sympy
from hypothesis import given
from systems import generic, small_problems, worked

import ousym
from ousym.algebra.matrix import Matrix
from ousym.results.function import WeightedPolynomial
from ousym.spectral import checking
from ousym.verification.explicit import verify_explicit
from ousym.verification.modal import verify_compact, verify_modular

x1, x2, x3 = sympy.symbols("x1:4")
SYSTEMS = {
    "rational": (worked, (2, 1)),
    "cubic": (lambda: generic(3), (2, 1, 0)),
    "parameters": (lambda: ousym.example("kramers"), (2, 1)),
    "defective": (lambda: ousym.example("critical"), (1, 2)),
}


@pytest.fixture(params=SYSTEMS)
def phi(request):
    build, index = SYSTEMS[request.param]
    return build().generalized_eigenfunction(index)


@given(small_problems())
def test_every_engine_accepts(problem):
    op, index = problem
    for engine in checking.ENGINES:
        report = op.eigenfunction(index).verify(engine)
        assert report
        assert (report.engine, report.residual) == (engine, 0)
        assert report.exact == (engine != "modular") == (report.error_bound == 0)
        assert report.error_bound < 1e-40


@pytest.mark.parametrize("engine", ["sympy", "flint"])
def test_explicit_engines_reject(phi, engine):
    claim = checking.explicit_claim(phi._solution)
    polynomial, ring = claim.polynomial, claim.polynomial.tower
    assert verify_explicit(claim, engine)
    changed = verify_explicit(
        replace(claim, polynomial=polynomial + ring.variable(0) / 10**40), engine
    )
    assert not changed
    assert changed.residual != 0
    assert not verify_explicit(replace(claim, eigenvalue=claim.eigenvalue + 1), engine)
    assert not verify_explicit(replace(claim, diffusion=claim.diffusion * 2), engine)
    assert "zero function" in repr(verify_explicit(replace(claim, polynomial=ring.zero), engine))


def corrupted(claim):
    given = claim.given
    first, mode = next(iter(given.modes.items()))
    height, width = mode.vector.shape
    last = Matrix(mode.vector.field, [[0] * (width - 1) + [7]] * height)
    front = Matrix(mode.vector.field, [[7] + [0] * (width - 1)] * height)
    wrong = replace(given.constants[0, 1], value=given.constants[0, 1].value + 1)
    changes = [
        {"diffusion": given.diffusion * 2},
        {"drift": given.drift * 2},
        {"residual_forcing": [mode.vector.field(k + 1) for k in range(width)]},
        {"constants": {**given.constants, (0, 1): wrong}},
        {"coupled": set(), "uncoupled": {*given.coupled, *given.uncoupled}, "constants": {}},
        {"coupled": set(), "constants": {}},
    ]
    for change in (
        {"vector": mode.vector + last + front * 3},
        {"vector": last * 0},
        {"scale": [value * 2 for value in mode.scale]},
    ):
        changes.append({"modes": {**given.modes, first: replace(mode, **change)}, "constants": {}})
    yield from (replace(claim, given=replace(given, **change)) for change in changes)
    yield replace(claim, rate_multiples={root: n + 1 for root, n in claim.rate_multiples.items()})


def test_the_compact_engine_rejects(phi):
    claim, compact = checking.modal_claim(phi._solution), phi._solution.polynomial("compact")
    ring, pairs = compact.tower, phi._solution.pairs
    assert verify_compact(claim, compact, pairs)
    assert not verify_compact(claim, compact + ring.variable(0) * ring.variable(3), pairs)
    assert not verify_compact(claim, ring.zero, pairs)
    assert not verify_compact(claim, compact * ring.variable(3), pairs)
    assert not any(verify_compact(wrong, compact, pairs) for wrong in corrupted(claim))


def test_the_modular_engine_rejects(phi):
    claim, compute = checking.modal_claim(phi._solution), phi._solution.modulo_prime
    assert verify_modular(claim, compute)
    assert not verify_modular(claim, lambda y, c: compute(y, c) + y[0])
    assert not verify_modular(claim, lambda y, c: compute(y, c) * 0)
    assert not verify_modular(claim, lambda y, c: compute(y, {**c, (0, 1): 1}))
    assert not any(verify_modular(wrong, compute) for wrong in corrupted(claim))


def test_a_generalized_eigenfunction_fails_at_a_lower_power():
    solution = ousym.example("critical").generalized_eigenfunction((1, 2))._solution
    assert not verify_explicit(replace(checking.explicit_claim(solution), order=2), "sympy")
    assert not verify_modular(
        replace(checking.modal_claim(solution), order=2), solution.modulo_prime
    )


def test_a_users_candidate():
    op = worked()
    right = op.eigenfunction((2, 1)).as_expr()
    assert op.verify(right, -4)
    assert op.verify(right * sympy.Symbol("C") * sympy.sqrt(7), -4)
    assert op.verify("(x1 + x2)^2 - 1", "-2")
    assert op.verify(right + x2, -4).residual == 2 * x2
    assert op.verify(right, -3).residual == -right
    assert not op.verify(0, -4)
    assert not op.verify((x1 + 1) ** 2 - x1**2 - 2 * x1 - 1, -4)


def test_a_namesake_of_a_variable_is_that_variable():
    real = sympy.Symbol("x2", real=True)
    assert worked().verify(real, -2)
    assert not worked().verify(real, 0)


def test_a_wrong_conjugate_root_is_rejected():
    op = ousym.example("feedback")
    phi = op.eigenfunction((2, 0, 0))
    (root,) = phi.as_expr().atoms(sympy.CRootOf)
    assert op.verify(phi.as_expr(), phi.eigenvalue)
    for other in op.rates[1:]:
        assert not op.verify(phi.as_expr().xreplace({root: other}), phi.eigenvalue)
    spring = ousym.example("oscillator")
    phi = spring.eigenfunction((2, 1))
    assert not spring.verify(phi.as_expr().subs(sympy.I, -sympy.I), phi.eigenvalue)


def test_candidates_that_are_no_polynomials():
    op = ousym.OUOperator(-1, sympy.sqrt(2))
    assert op.verify(sympy.exp(x1**2 / 2), 1)
    assert op.verify(sympy.erfi(x1 / sympy.sqrt(2)), 0)
    assert op.verify(x1 * (sympy.sin(x1) ** 2 + sympy.cos(x1) ** 2), -1)
    assert not op.verify(sympy.exp(x1), 1)
    assert not op.verify(1 / x1, 1)
    assert op.apply(sympy.sin(x1)) == -x1 * sympy.cos(x1) - sympy.sin(x1)
    assert op.apply_adjoint(sympy.exp(-(x1**2) / 2)).expand() == 0


@pytest.mark.parametrize(
    ("candidate", "mu", "reason"),
    [
        (sympy.Piecewise((1, x1 > 0), (0, True)), 0, "jump or a kink"),
        (sympy.Piecewise((x1, x1 > 0), (0, True)), -1, "jump or a kink"),
        (sympy.sqrt(x1**2), -1, "jump or a kink"),
        (
            x1 * (sympy.atan(sympy.S.Half) + sympy.atan(sympy.Rational(1, 3)) - sympy.pi / 4),
            -1,
            "zero",
        ),
    ],
)
def test_a_residual_of_zero_is_not_enough(candidate, mu, reason):
    assert reason in ousym.OUOperator(-1, 1).verify(candidate, mu).reason


def test_an_eigenvalue_is_constant_and_a_candidate_of_bounded_size():
    with pytest.raises(ousym.InputError, match="constant"):
        worked().verify(x1**2, -2 + 1 / x1**2)
    huge = (x1 + x2 + sum(sympy.symbols("a b c"))) ** 900
    assert not worked().verify(huge, -1)
    with pytest.raises(ousym.TooLargeError):
        worked().verify(x2 * sum(sympy.symbols("a b c d e")) ** 900, -2)
    assert len(worked().apply(huge).args) < 10


def test_real_and_imaginary_parts_are_understood():
    op = ousym.example("feedback")
    phi = op.eigenfunction((1, 0, 0))
    assert op.verify(phi.real_part() + sympy.I * phi.imaginary_part(), phi.eigenvalue)
    assert not op.verify(phi.real_part() - sympy.I * phi.imaginary_part(), phi.eigenvalue)
    assert op.eigenspace(-2 * sympy.re(op.rates[1])) == [op.eigenfunction((1, 1, 0))]


def test_a_family_fails_if_one_member_does():
    family = worked().eigenfunctions(max_degree=2)
    solution = family[4]._solution
    solution.forms["x"] = solution.polynomial("x") + 1
    reports = family.verify()
    assert not reports
    assert "position 4" in repr(reports)


@pytest.mark.parametrize("engine", ["compact", "modular"])
@pytest.mark.parametrize("name", ["triangular", "feedback", "kramers", "critical"])
@pytest.mark.parametrize("culprit", ["constants", "linear_form", "precision"])
def test_the_letters_of_an_adjoint_are_checked(engine, name, culprit, monkeypatch):
    assert ousym.example(name).adjoint_eigenfunction({0: 2, 1: 1}).verify(engine)
    q = ousym.example(name).adjoint_eigenfunction({0: 2, 1: 1})
    letters = q._solution.letters
    if culprit == "precision":
        monkeypatch.setattr(letters.density, culprit, letters.density.precision * 2)
    else:
        right = getattr(letters, culprit)
        monkeypatch.setattr(letters, culprit, lambda *arguments: right(*arguments) * 2)
    assert not q.verify(engine)


@pytest.mark.parametrize("engine", ["compact", "modular"])
def test_the_written_modes_are_checked(phi, engine, monkeypatch):
    right = phi._modes.linear_form
    monkeypatch.setattr(phi._modes, "linear_form", lambda *arguments: right(*arguments) + 1)
    assert "linear form" in phi.verify(engine).reason


@pytest.mark.parametrize(
    "corrupt",
    [
        lambda f, x: 2 * f,
        lambda f, x: f + x / 10**40,
        lambda f, x: f * sympy.exp(x),
        lambda f, x: f.subs(x, sympy.sin(x)),
    ],
)
@pytest.mark.parametrize("name", ["triangular", "feedback", "kramers"])
def test_the_expression_is_read_back(name, corrupt, monkeypatch):
    op, right = ousym.example(name), WeightedPolynomial.as_expr
    family = ousym.Family([op.eigenfunction({0: 2, 1: 1}), op.adjoint_eigenfunction({0: 1, 1: 1})])
    assert family.verify("sympy")
    monkeypatch.setattr(WeightedPolynomial, "as_expr", lambda f: corrupt(right(f), op.variables[0]))
    assert all("as_expr()" in report.reason for report in family.verify("sympy"))


def test_a_misnamed_root_is_noticed(monkeypatch):
    op = ousym.example("feedback")
    phi = op.eigenfunction((0, 2, 0))
    (root,) = phi.as_expr().atoms(sympy.CRootOf)
    wrong = phi.as_expr().xreplace({root: sympy.conjugate(root)})
    monkeypatch.setattr(phi, "as_expr", lambda: wrong)
    assert "as_expr()" in phi.verify().reason
    monkeypatch.setattr(type(phi), "eigenvalue", -2 * op.rates[2])
    assert "eigenvalue" in phi.verify().reason


def test_a_symbol_that_has_one_value_is_that_value():
    op, zero = ousym.OUOperator(-1, 1), sympy.Symbol("z", zero=True)
    two = sympy.Symbol("p", prime=True, even=True)
    for factor in (zero, two - 2, sympy.Function("f", zero=True)(two), sympy.sin(zero)):
        assert "zero function" in op.verify(factor * x1, -1).reason
    assert op.verify((1 + zero) * x1, zero - 1)
    assert ousym.OUOperator(zero - 1, 1).verify(x1, -1)
    with pytest.raises(ousym.InputError, match="no number"):
        op.verify(sympy.Symbol("w", infinite=True) * x1, -1)


def test_a_long_wrong_candidate_is_refuted_without_being_multiplied_out():
    for candidate in ((x1 + x2 + 1) ** 1000, (x1 + x2 + 1) ** 1000 * sympy.exp(x1)):
        report = worked().verify(candidate, -1)
        assert "residual is not zero" in report.reason
        assert len(report.residual.args) < 10
    op = ousym.OUOperator(-sympy.eye(3), [1, -1, 0])
    assert op.verify((x1 + x2 + x3) ** 30, -30)
    with pytest.raises(ousym.TooLargeError):
        op.verify((x1 + x2 + x3) ** 1000, -1000)
