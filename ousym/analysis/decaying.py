"""The stable part of a system whose drift is not stable, as far as some functions see it.

The functions depend on x only through some linear forms. With their images under A, those span the
rows of a matrix L, and z = L x is an Ornstein-Uhlenbeck process of its own. If it conserves a
quantity, it is then confined to one level of that quantity. Neither step needs an eigenvector.

Each step is a pair of matrices with L R = I, which takes the drift to L A R and the noise to L B.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

import sympy

from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix, pivot
from ousym.algebra.to_sympy import matrix_to_sympy
from ousym.analysis.polynomials import Polynomials
from ousym.analysis.smoothing import occurring
from ousym.caching import remembered
from ousym.errors import DoubtfulInputWarning, NoSolutionError, TooLargeError, UnstableDriftError
from ousym.model import Model
from ousym.spectral.modes import Modes
from ousym.spectral.stability import stability_conditions
from ousym.spectral.system import System

Vectors = list[list[Element]]


def decaying_part(
    modes: Modes, functions: Sequence[sympy.Expr], what: str, *, centred: bool = False
) -> tuple[Modes, list[sympy.Expr]]:
    """A stable system, and functions of its variables that have the same stationary law.

    If the functions will be ``centred``, a conserved quantity may add constants to them. ``what``
    opens the message of a refusal, as in "An expectation".
    """
    system = modes.system
    if not system.instability:
        return modes, list(functions)
    pieces = [piece for f in functions for piece in _polynomial_pieces(f, system.variables)]
    data = Polynomials(modes, pieces)
    if not (forms := _linear_forms(data, 1)):
        if system.rates.real_sign({system.rates.roots[-1]: 1}) <= 0:
            system.require_stationary(what)  # no mode decays
        return _at_rest(modes, functions)
    left, span = _invariant_span(system, forms), range(system.dimension)
    field, places = left.field, [pivot(row) for row in left.rows]
    right = Matrix.identity(field, system.dimension).part(span, places)
    if conserved := _conserved(system, left, right):
        equilibria = right @ Matrix(field, (left @ system.A @ right).T.left_kernel()).T
        sensitive = _linear_forms(data, 2) if centred else forms
        if sensitive and Matrix(field, sensitive) @ equilibria:
            quantity = _forms_to_sympy(system, Matrix(field, conserved) @ left)[0]
            raise NoSolutionError(
                f"{what} needs a stationary law, and this one depends on the value of a conserved "
                f"quantity, such as {quantity}. Use that value to take a variable out of the model."
            )
        if not (level := Matrix(field, conserved).T.left_kernel()):
            return _at_rest(modes, functions)
        kept = [pivot(row) for row in level]
        left, right = left.part(kept, span), right @ Matrix(field, level).T
        places = [places[k] for k in kept]
    part = modes
    if len(places) < system.dimension:
        part = _modes_of(modes, _projected(system, left, right, places))
    if part.system.instability:
        part = _assumed_stable(modes, part.system, what) or _refuse(data, part, left, what)
    mean = Matrix(field, [system.mean]).T
    state = matrix_to_sympy(right) * sympy.Matrix(part.system.variables)
    state += matrix_to_sympy(mean - right @ left @ mean)
    return part, [f.xreplace(dict(zip(system.variables, state, strict=True))) for f in functions]


def _at_rest(modes: Modes, functions: Sequence[sympy.Expr]) -> tuple[Modes, list[sympy.Expr]]:
    """Replace conserved functions by their constant values, over a trivial stable system."""
    x, one = modes.system.variables, sympy.ImmutableMatrix([1])
    centre = dict(zip(x, modes.system.centre, strict=True))
    model = Model(-one, "B", one, one, x[:1])
    return _modes_of(modes, model), [f.xreplace(centre) for f in functions]


def _polynomial_pieces(node: sympy.Basic, x: Sequence[sympy.Symbol]) -> Iterator[sympy.Expr]:
    """The polynomials in x of which an expression is a function, as x - y is for exp(x - y)."""
    if node.is_Relational:
        node = node.lhs - node.rhs
    parts = list(node.args)
    if isinstance(node, sympy.Expr) and node.is_polynomial(*x):
        yield node
        return
    if node.is_Add:
        plain, parts = sympy.sift(parts, lambda term: bool(term.is_polynomial(*x)), binary=True)
        yield sympy.Add(*plain)
    if node.is_Mul:  # SymPy keeps exp(x) exp(-y) apart
        growing, parts = sympy.sift(parts, lambda part: isinstance(part, sympy.exp), binary=True)
        parts.append(sympy.Add(*(factor.exp for factor in growing)))
    for part in parts:
        yield from _polynomial_pieces(part, x)


def _linear_forms(data: Polynomials, lowest: int) -> Vectors:
    """Real linear forms in which the terms of degree ``lowest`` or more can be written.

    A form with complex coefficients, or with roots of symbols, is split over the system's field.
    """
    system, field, forms = data.system, data.field, []
    for value in data.values:
        parts = data.homogeneous_parts(value)
        value = data.ring.sum(part for degree, part in parts.items() if degree >= lowest)
        slopes = {i: value.derivative(i).terms() for i in occurring(value, system.dimension)}
        for monomial in {monomial for slope in slopes.values() for monomial in slope}:
            entries = (slopes.get(i, {}).get(monomial, field.zero) for i in range(system.dimension))
            forms.append(list(entries))
    while field is not system.field and not _is_real_extension(data):
        assert field.below is not None
        columns = ([entry.in_last_generator() for entry in form] for form in forms)
        forms = [list(row) for column in columns for row in zip(*column, strict=True)]
        field = field.below
    return forms


def _is_real_extension(data: Polynomials) -> bool:
    """Whether the functions' coefficients add only real numbers to the system's field."""
    added = data.field.generators[len(data.system.field.generators) :]
    return all(not g.root.is_symbolic and g.root.is_real for g in added)


def _invariant_span(system: System, forms: Vectors) -> Matrix:
    """The echelon basis of the least A-invariant row space that contains the forms."""
    span = Matrix(forms[0][0].tower, forms)
    if span.field is system.field and system.rates.roots[0].siblings.degree == system.dimension:
        return Matrix.identity(system.field, system.dimension)  # det(z I - A) is irreducible
    span = Matrix(span.field, span.echelon())
    while len(rows := Matrix.stacked([span, span @ system.A]).echelon()) > span.shape[0]:
        span = Matrix(span.field, rows)
    return span


def _conserved(system: System, left: Matrix, right: Matrix) -> Vectors:
    """The linear forms in z = left · x that neither the drift, forcing nor noise changes."""
    if system.adjugate.characteristic_polynomial[0]:
        return []
    moves = (
        (system.A @ right)
        .beside(system.Q)
        .beside(Matrix(system.field, [system.residual_forcing]).T)
    )
    return (left @ moves).left_kernel()


def _projected(system: System, left: Matrix, right: Matrix, places: Sequence[int]) -> Model:
    """The model of z = L x. Each coordinate takes the name of its leading variable."""
    if system.model.noise_name == "B":
        name, noise = "B", matrix_to_sympy(left) * system.model.noise
    else:
        name, noise = "Q", matrix_to_sympy(left @ system.Q @ left.T)
    drift = matrix_to_sympy(left @ system.A @ right)
    mean = matrix_to_sympy(left @ Matrix(system.field, [system.mean]).T)
    variables = tuple(system.variables[i] for i in places)
    return Model(drift, name, noise, mean, variables, require_stable=False)


@remembered
def _modes_of(owner: Modes, model: Model) -> Modes:
    return Modes(System(model))


def _assumed_stable(modes: Modes, part: System, what: str) -> Modes | None:
    """Warn, and assume that the part's symbolic rates decay, if they can and A's cannot."""
    with suppress(UnstableDriftError, TooLargeError):
        stability_conditions(modes.system.rates)
        modes.system.require_stationary(what)  # it says how to assume that A is stable
    with suppress(UnstableDriftError, TooLargeError):
        conditions = [str(c) for c in stability_conditions(part.rates) if c is not sympy.true]
        assumed = _modes_of(modes, replace(part.model, require_stable=True))
        if assumed.system.is_stable_at_reference:
            message = f"{what} exists only if {' and '.join(conditions)}, which is assumed."
            warnings.warn(message, DoubtfulInputWarning, stacklevel=4)
            return assumed
    return None


def _refuse(data: Polynomials, part: Modes, left: Matrix, what: str) -> NoReturn:
    """Raise the error that there is no stationary law, naming the slowest mode if it is short."""
    rate, remedy = part.system.rates.roots[0], "Give functions of decaying modes only."
    if rate.siblings.degree == 1 and not part.system.is_stable_at_reference:
        form = Matrix(part.system.field, [part.vector(0, part.system.field)])
        mode = (matrix_to_sympy(form) * _forms_to_sympy(data.system, left))[0]
        remedy = f"Give functions that do not involve the mode {mode}, which does not decay."
    elif not _is_real_extension(data):
        remedy += " A mode with complex or symbolic roots counts with all its algebraic conjugates."
    raise NoSolutionError(f"{what} needs a stationary law. {part.system.instability} {remedy}")


def _forms_to_sympy(system: System, forms: Matrix) -> sympy.Matrix:
    return matrix_to_sympy(forms) * sympy.Matrix(system.variables)
