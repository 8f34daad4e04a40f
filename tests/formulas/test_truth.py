"""Each display, with its definitions put in, equals the exact result."""

from dataclasses import replace

import pytest
import sympy
from displays import SHAPES, first, index, operator
from flint import fmpq
from hypothesis import given, settings
from reader import Reader, are_close, as_matrix, mp, random_point
from structured import chain, masses
from systems import generic, small_problems

import ousym
from ousym.description.formula import Description, equation
from ousym.description.tree import Call, Letter, Term, call, nodes, rewritten
from ousym.display.layout import as_text
from ousym.formulas import overview, rules, transitions
from ousym.formulas.eigenfunctions import describe
from ousym.formulas.notation import Notation, indexed, name

EYE = sympy.eye
NAMES = [*SHAPES, "kramers", "oscillator", "feedback", "rotation", "vasicek", "beads"]


def tells_the_truth(description, op, expected, seed=0, known=None):
    """Whether each tree in ``expected`` has its SymPy value. Every claim must hold too."""
    reader = Reader(description, op, random_point(op, seed), known)
    agrees = all(reader.agrees(tree, value) for tree, value in expected.items())
    reader.check_claims()
    return agrees


def shows(description, op, function, seed=0):
    """Whether a description is that of an eigenfunction of either kind."""
    value = function.as_expr()
    expected = {name(function._solution): value, call("mu"): function.eigenvalue}
    return tells_the_truth(description, op, expected, seed, {"function": value})


def of(letter):
    return call("of", Letter(letter), Letter("t"))


@pytest.mark.parametrize("system", NAMES)
def test_eigenfunctions(system):
    op = operator(system)
    for seed, n in enumerate([index(op, 1), index(op, 2, 1), index(op, 1, 1)[::-1]]):
        phi = op.generalized_eigenfunction(n)
        assert shows(phi._description(), op, phi, seed)


@pytest.mark.parametrize("form", ["x", "modal", "compact", "recurrence"])
@pytest.mark.parametrize("system", ["mass", "cycle", "feedback", "jordan", "unstable barrier"])
def test_each_form(system, form):
    op = operator(system)
    phi = op.generalized_eigenfunction(index(op, 3, 0) if "barrier" in system else index(op, 2, 1))
    assert shows(describe([phi._solution], form), op, phi)


@settings(max_examples=12)
@given(small_problems())
def test_random_eigenfunctions(problem):
    op, n = problem
    phi = op.eigenfunction([min(power, 2) for power in n])
    assert shows(phi._description(), op, phi)


@pytest.mark.parametrize("system", ["general", "kramers", "masses", "feedback", "ring"])
def test_families(system):
    op = operator(system)
    family = op.eigenfunctions(max_degree=2)
    expected = {indexed("phi", phi.index): phi.as_expr() for phi in family}
    description = family._description()
    assert tells_the_truth(description, op, expected)
    reader = Reader(description, op, random_point(op))
    for phi, line in zip(family, description.statements, strict=True):
        assert reader.agrees(line.asides[0].value, phi.eigenvalue)


@pytest.mark.parametrize(
    "system", ["mass", "kramers", "rotation", "vasicek", "jordan", "oscillator", "feedback"]
)
def test_adjoint_eigenfunctions(system):
    op = operator(system)
    for n in (index(op, 1), index(op, 1, 1)):
        q = op.adjoint_eigenfunction(n)
        assert shows(q._description(), op, q)
    assert shows(describe([q._solution], "recurrence"), op, q)


def test_a_generalized_eigenfunction_defines_the_modes_of_its_constants():
    block = sympy.Matrix([[0, 1], ["-k", "-g"]])
    op = ousym.OUOperator(
        sympy.Matrix(sympy.BlockMatrix([[block, EYE(2)], [0 * block, block]])), EYE(4)
    )
    phi = op.generalized_eigenfunction((0, 2, 0, 0))
    assert "grad y_" in str(phi)
    assert shows(phi._description(), op, phi)


@pytest.mark.parametrize(
    "forces",
    [[["-k", 0, "-g", "h"], [0, "-k", "-h", "-g"]], [["-a", "k", "-g", 0], ["k", -3, 0, "-g"]]],
)
def test_quartic_rates_over_a_square_root(forces):
    op = ousym.OUOperator([[0, 0, 1, 0], [0, 0, 0, 1], *forces], Q=sympy.diag(0, 0, 1, 1))
    for seed, n in enumerate([(1, 1, 0, 0), (2, 0, 0, 0), (1, 0, 1, 0)]):
        phi = op.eigenfunction(n)
        assert shows(phi._description(), op, phi, seed)


def test_the_right_eigenvectors_of_an_adjoint():
    op = ousym.OUOperator(masses(chain(2, -2, 1, 1), sympy.Symbol("g") * EYE(2)), [0, 0, 1, 2])
    q = op.adjoint_eigenfunction((1, 0, 1, 0))
    assert shows(q._description(), op, q)


@pytest.mark.parametrize("system", NAMES)
def test_the_operator_its_rates_modes_and_spectrum(system):
    op = operator(system)
    for stem, values in (("lambda", op.rates), ("y", op.modes)):
        notation = Notation(op._system)
        expected = {notation(stem, k): value for k, value in enumerate(values)}
        assert tells_the_truth(values._description(), op, expected)
    levels = op.spectrum(6)
    expected = {indexed("mu_n", level.indices[-1]): level.eigenvalue for level in levels[:3]}
    assert tells_the_truth(levels._description(), op, expected)
    # On exp(a · x), ∇ is a.
    a = sympy.Matrix(range(2, 2 + len(op.variables)))
    wave = sympy.exp(a.dot(op.variables))
    nabla = as_matrix(mp.matrix(list(map(int, a))))
    known = {("nabla", ()): nabla, ("hessian", ()): nabla * nabla.T}
    assert tells_the_truth(
        op._description(), op, {call("operator"): op.apply(wave) / wave}, 0, known
    )


@pytest.mark.parametrize("system", ["kramers", "feedback", "vasicek", "jordan", "cycle"])
def test_expansions(system):
    op = operator(system)
    expansion = op.expand(first(op) ** 2 + op.variables[-1])
    expected = {indexed("g", n): value for n, value in expansion.items()}
    assert tells_the_truth(expansion._description(), op, expected)
    assert "u_k1 = " in str(expansion) or system != "cycle"


@pytest.mark.parametrize("system", ["kramers", "feedback", "general", "jordan", "cycle", "ring"])
def test_any_expression(system):
    op = operator(system)
    x = first(op)
    values = op.solve_backward(x, "t"), op.eigenfunction(index(op, 2)).as_expr(), op.density
    for value in (*values, op.correlation(x, x, "t"), op.spectral_density(x, x, "w")):
        description = op.show(value)._complete_description()
        assert tells_the_truth(description, op, {description.statements[0].value: value})


@pytest.mark.parametrize(("system", "start"), [("kramers", [1, 2]), ("feedback", [1, 2, 0])])
def test_a_transition_density(system, start):
    op = operator(system)
    value = op.solve_forward(start, "t")
    description = op.show(value)._complete_description()
    assert tells_the_truth(description, op, {description.statements[0].value: value})


def test_entries_of_other_laws_are_defined_by_their_own_matrices():
    F, b = sympy.symbols("F b", positive=True)
    op = ousym.OUOperator([[0, 1, 0], [-1, 0, 1], [0, -b, -F]], [0, 0, 1])
    own = op.correlation("x1", "x1", "t")
    variance = op.transition("t").covariance[0, 0]
    for value in (own.diff(b), own - own.subs(b, 2), variance.subs(b, 2)):
        description = op.show(value)._complete_description()
        assert tells_the_truth(description, op, {description.statements[0].value: value})
        assert "F11" not in as_text(description)
    assert "lambda_k" in str(op.subs(b=2).show(own.subs(b, 2)))


def test_roots_and_entries_have_their_letters_inside_any_function():
    op, (x, t) = operator("feedback"), sympy.symbols("x t")
    entry, root = op.transition(t).propagator[0, 0], sympy.CRootOf(x**5 - x - 1, 0)
    shown = op.show(sympy.atan(root) * sympy.Integral(entry**2, (t, 0, 1)))
    assert "atan(r1)" in str(shown) and "Integral(F11(t)**2, (t, 0, 1))" in str(shown)
    assert "F_{11}(t)^{2}" in shown.latex() and "CRootOf" not in shown.latex()


@pytest.mark.parametrize("seed", range(4))
def test_each_case_of_a_norm(seed):
    op = operator("kramers")
    norm = op.norm(op.modes[0])
    description = op.show(norm)._description()
    reader, (one, other) = Reader(description, op, random_point(op, seed)), description.statements
    condition = one.asides[0].value
    assert condition.name == "<"
    left, right = (reader.value(side).real for side in condition.arguments)
    assert reader.agrees((one if left < right else other).value, norm)


def test_classical_products():
    op = ousym.OUOperator([[-1, 0, 0], [0, "-a", 3], [0, -3, "-a"]], sympy.diag(3, 2, 2))
    product = op.classical_eigenfunction((1, 1, 2))
    expected = {indexed("classical", (1, 1, 2)): product.as_expr()}
    assert tells_the_truth(product._description(), op, expected)


def has_the_moments(description, op):
    """Whether the displayed law has the mean and the covariance of X_t."""
    law = op.transition("t")
    mean, covariance = description.statements[0].value.arguments
    return tells_the_truth(
        description, op, {mean: law.mean(op.variables), covariance: law.covariance}
    )


@pytest.mark.parametrize(
    "system",
    [
        *("kramers", "jordan", "cascade", "feedback", "cycle", "beads", "general", "decimal"),
        *("unstable falling", "unstable quartic"),
    ],
)
def test_transitions(system):
    op = operator(system)
    assert has_the_moments(op.transition("t")._description(), op)


@pytest.mark.parametrize("system", ["kramers", "cascade", "feedback", "cycle", "boxes"])
def test_covariances(system):
    op = operator(system)
    description = overview.covariance(op._modes, op.covariance)
    assert tells_the_truth(description, op, {Letter("Sigma"): op.covariance})


def test_conditions_in_named_coefficients():
    drift = [[f"-a{i}{j}" if i == j else f"a{i}{j}" for j in "123"] for i in "123"]
    op = ousym.OUOperator(drift, EYE(3))
    description = op.assumptions._description()
    assert "e1*e2 > e3" in str(op.assumptions)
    symbols = sympy.ordered(op.A.free_symbols)
    reader = Reader(
        description, op, {s.name: sympy.Integer(k * k % 11 - 5) for k, s in enumerate(symbols)}
    )
    for line, condition in zip(description.statements, op.assumptions, strict=True):
        left, right = map(reader.value, line.value.arguments)
        assert are_close(left - right, reader.number(condition.lhs))
    ((determinant, polynomial),) = reader.claims
    assert are_close(*(reader.value(side, {"lambda": 7}) for side in (determinant, polynomial)))


def test_a_root_among_the_entries():
    x = sympy.Symbol("x")
    op = ousym.OUOperator([[-sympy.CRootOf(x**3 - x - 1, 0), 1], [0, -2]], EYE(2))
    phi = op.eigenfunction((2, 1))
    assert shows(phi._description(), op, phi)
    assert has_the_moments(op.transition("t")._description(), op)
    for result in (op, op.rates, op.modes, phi, op.transition("t"), op.show(op.density)):
        text = sympy.pretty(result, wrap_line=False)
        assert "CRootOf" not in text
        assert text.count("r1 is a root of z**3 - z - 1") == 1


# The rules, each of which must be caught when it is corrupted


def corruptions(description):
    """The description with one operation in one definition doubled, for each in turn."""
    for place, formula in enumerate(description.definitions):
        parts = dict.fromkeys(nodes(formula.value)) if formula.relation == "=" else ()
        for part in parts:
            if isinstance(part, Call) and part.name not in ("<=", "list", "row"):
                doubled = {part: Term(fmpq(2), ((part, 1),))}
                lines = list(description.definitions)
                lines[place] = replace(formula, value=rewritten(formula.value, first_only(doubled)))
                yield Description(description.statements, lines)


def first_only(images):
    return lambda node: images.pop(node, None)


def is_caught(check, description):
    try:
        return not check(description)
    except AssertionError:
        return True


def test_the_rules_hold_and_fail_when_corrupted():
    op, waves = generic(3, seed=4), operator("half")
    phi, q = op.eigenfunction((2, 1, 0)), operator("feedback").adjoint_eigenfunction((2, 0, 0))
    mode, law = waves.eigenfunction((0, 2, 0, 0, 0)), op.transition("t")._description()
    general = transitions._TransitionLaw(op._modes, sympy.Symbol("t"))
    notation = Notation(op._system)
    by_rules = [
        *rules.recurrence(notation, notation("y", "k"), notation("c", "j", "k")),
        equation(notation("y", "k"), rules.mode(notation)),
        rules.left_eigenvector(notation, is_simple=True),
        rules.constant(notation, op._modes, [0, 1]),
        *op.rates._description().statements,
    ]
    F = equation(
        Letter("F"), rules.propagator_by_residues(notation, Letter("t", sympy.Symbol("t")))
    )
    cases = [
        (Description(describe([phi._solution], "recurrence").statements, by_rules), op, phi),
        (describe([q._solution], "compact"), operator("feedback"), q),
        (mode._description(), waves, mode),
    ]
    checks = [(d, lambda d, o=o, f=f: shows(d, o, f)) for d, o, f in cases]
    for lines in (general.by_formulas(), [F, *law.definitions[1:]]):
        checks.append((Description(law.statements, lines), lambda d: has_the_moments(d, op)))
    for description, check in checks:
        assert check(description)
        corrupted = list(corruptions(description))
        assert corrupted
        assert [as_text(wrong) for wrong in corrupted if not is_caught(check, wrong)] == []


def test_a_letter_with_no_definition_is_caught():
    op = operator("kramers")
    phi = op.eigenfunction((2, 1))
    description = phi._description()
    for place in range(len(description.definitions)):
        lines = [line for k, line in enumerate(description.definitions) if k != place]
        with pytest.raises(AssertionError, match="is not defined"):
            shows(Description(description.statements, lines), op, phi)
