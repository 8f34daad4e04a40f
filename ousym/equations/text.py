"""An SDE from its text.

Each equation is parsed as an ordinary formula in which dt, dx and dW are symbols. It must then be
linear in them, once an equation for dx/dt is multiplied by dt. That gives M dX = f dt + G dW.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from ousym.algebra.identities import vanishes
from ousym.algebra.parameters import alphabetical
from ousym.config import check_limit
from ousym.equations.differentials import (
    Differentials,
    differentials_on,
    is_product_of_noises,
    numbered_stems,
    with_derivatives,
    with_subscripts,
)
from ousym.equations.diffusion import Equations
from ousym.equations.formula import NAME, check_names, read_formula
from ousym.equations.statements import equations_in
from ousym.errors import DoubtfulInputWarning, InputError
from ousym.reading.messages import located, quote, warn

#: The coefficient of each product of differentials.
Form = dict[Expr, Expr]
_DT = Symbol("dt")


@dataclass(frozen=True)
class _Line:
    """An equation as its right side minus its left. ``circled`` has the noises that follow a ∘."""

    place: str
    form: Form
    circled: list[str]

    def coefficient(self, name: str) -> Expr:
        return self.form.get(Symbol(f"d{name}"), sympy.S.Zero)


def read_equations(text: str, order: Sequence[str], symbols: Mapping[str, Symbol]) -> Equations:
    """Read an SDE. ``order`` may list the variables, and ``symbols`` gives names their symbols."""
    dynamics: dict[str, tuple[str, str]] = {}
    covariations: dict[str, tuple[str, str]] = {}
    stated = equations_in(text)
    stems = numbered_stems(" ".join(left for _, left, _ in stated))
    for place, *sides in stated:
        with located(place):
            left, right = (with_derivatives(with_subscripts(side, stems)) for side in sides)
            (covariations if is_product_of_noises(left) else dynamics)[place] = left, right
    names = _variables([left for left, _ in dynamics.values()], order)
    differentials = Differentials(names)
    lines = [
        _parse_dynamics(place, *sides, differentials, symbols) for place, sides in dynamics.items()
    ]
    variables = tuple(symbols.get(name, Symbol(name)) for name in names)
    noises = _in_order(differentials.noises) or ("W",)
    drift, B = _drift_and_noise(lines, names, noises)
    products = [
        _parse_equation(place, *sides, differentials, symbols)
        for place, sides in covariations.items()
    ]
    correlation, is_stratonovich = (
        _correlation(products, noises),
        _is_stratonovich(lines, variables),
    )
    processes = tuple(map(differentials.wiener_name, noises))
    equations = Equations(variables, drift, B, processes, correlation, is_stratonovich)
    differentials.check(symbol.name for symbol in equations.parameters)
    check_names(noises)
    if Symbol("i") in equations.parameters and drift.diff(Symbol("i")).has(*variables):
        warn(
            "i is taken as a real parameter. For a complex variable, write equations for its real "
            "and imaginary parts.",
            DoubtfulInputWarning,
        )
    return equations


def _variables(lefts: Sequence[str], order: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(name for left in lefts for name in differentials_on(left)))
    check_limit("dimension", len(names), "There are {} variables")
    if len(names) != len(lefts) or not names:
        raise InputError(
            f"The number of equations is {len(lefts)}, but their left sides have the differentials "
            f"of {', '.join(names) or 'no variable'}. Give one equation for each variable, with "
            "its noise on the right."
        )
    if order and set(order) != set(names):
        raise InputError(
            f"The equations are for {', '.join(names)}, but variables has {', '.join(order)}. Name "
            "the same ones."
        )
    return list(order) or names


def _in_order(noises: list[str]) -> tuple[str, ...]:
    """Order the noises by their numbers if all are numbered, and otherwise as they appear."""
    if all(name[-1].isdigit() for name in noises):
        return tuple(sorted(noises, key=lambda name: alphabetical(Symbol(name))))
    return tuple(noises)


def _parse_equation(
    place: str, left: str, right: str, differentials: Differentials, symbols: Mapping[str, Symbol]
) -> _Line:
    with located(place):
        sides, marks = differentials.rewritten(left, right), differentials.marks
        circled = re.findall(rf"∘[\s(]*+(?:d({NAME}))?", " ".join(sides))
        if not set(circled) <= set(differentials.noises):
            raise InputError("∘ does not stand just before a noise. Write it as in x ∘ dW.")
        first, second = (
            read_formula(side.replace("∘", " "), differentials.variables, symbols, marks)
            for side in sides
        )
        check_names(symbol.name for symbol in first.free_symbols | second.free_symbols)
    difference = sympy.Add(second, -first, evaluate=False)
    return _Line(place, _collected(difference, set(map(Symbol, marks))), circled)


def _parse_dynamics(
    place: str, left: str, right: str, differentials: Differentials, symbols: Mapping[str, Symbol]
) -> _Line:
    """Parse the equation of a variable, and refuse it unless it is linear in the differentials."""
    line = _parse_equation(place, left, right, differentials, symbols)
    marks, scale = set(map(Symbol, differentials.marks)), _DT if "/dt" in left else sympy.S.One
    for monomial, coefficient in line.form.items():
        if monomial * scale in marks:
            continue
        if monomial in marks:
            cause = (
                "has a differential, in an equation for a derivative. Write a noise as xi(t), and "
                "a parameter d as in d*x"
            )
        elif monomial == 1:
            cause = (
                "has neither dt nor a noise such as dW. Write dx = (...) dt + ... dW, with a space "
                "or * before each differential"
            )
        else:
            cause = (
                "is not linear in dt, the noises and the differentials of the variables. Give each "
                "term one of them, and write a parameter d as in d*x"
            )
        raise InputError(f"{place}: The term {quote(str(coefficient * monomial))} {cause}.")
    return _Line(place, {m * scale: value for m, value in line.form.items()}, line.circled)


def _collected(expression: Expr, marks: Collection[Symbol]) -> Form:
    """The coefficient of each product of differentials. Other brackets stay as they were typed."""
    if expression.free_symbols.isdisjoint(marks):
        return {} if expression == 0 else {sympy.S.One: expression}
    if not (expression.is_Add or expression.is_Mul):
        return {expression: sympy.S.One}
    parts = [_collected(part, marks).items() for part in expression.args]
    form: Form = defaultdict(lambda: sympy.S.Zero)
    if expression.is_Add:
        for monomial, coefficient in (term for part in parts for term in part):
            form[monomial] += coefficient
    else:
        for factors in product(*parts):
            monomials, coefficients = zip(*factors, strict=True)
            form[sympy.Mul(*monomials)] += sympy.Mul(*coefficients)
    return dict(form)


def _drift_and_noise(
    lines: Sequence[_Line], names: Sequence[str], noises: Sequence[str]
) -> tuple[ImmutableMatrix, ImmutableMatrix]:
    """Solve M dX = f dt + G dW for dX, which gives the drift and B."""
    mass = ImmutableMatrix([[-line.coefficient(x) for x in names] for line in lines])
    forces = ImmutableMatrix([[line.coefficient(w) for w in ("t", *noises)] for line in lines])
    try:
        solution = mass.LUsolve(forces, iszerofunc=vanishes)
    except ValueError:
        raise InputError(
            f"The equations cannot be solved for the differentials of {', '.join(names)}. Give one "
            "independent equation for each variable."
        ) from None
    return solution[:, 0], solution[:, 1:]


def _correlation(lines: Sequence[_Line], noises: Sequence[str]) -> ImmutableMatrix:
    """The correlation matrix of the noises, from equations such as dW1 dW2 = rho dt."""
    matrix = sympy.eye(len(noises))
    dW = [Symbol(f"d{name}") for name in noises]
    unset = {dW[j] * dW[k]: (j, k) for j in range(len(dW)) for k in range(j + 1)}
    for line in lines:
        (monomial, weight), *others = [term for term in line.form.items() if term[0] != _DT]
        if others or monomial not in unset:
            raise InputError(
                f"{line.place}: This is no new correlation of the noises {', '.join(noises)}. "
                "State each once, as in dW1 dW2 = rho dt."
            )
        j, k = unset.pop(monomial)
        matrix[j, k] = matrix[k, j] = -line.coefficient("t") / weight
    return ImmutableMatrix(matrix)


def _is_stratonovich(lines: Sequence[_Line], variables: Sequence[Symbol]) -> bool:
    """Whether the noises are marked with ∘. Only an additive one may then lack the mark."""
    if not any(line.circled for line in lines):
        return False
    for line in lines:
        for mark, coefficient in line.form.items():
            name = str(mark)[1:]
            is_noise = name not in ("t", *map(str, variables))
            if is_noise and name not in line.circled and coefficient.has(*variables):
                raise InputError(
                    f"{line.place}: {mark} has no ∘, but another noise has. Use one calculus."
                )
    return True
