"""A perturbation series by ascending powers, with its O term and the variables that it is in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, repeat

import sympy

from ousym.description.formula import Description, Formula, equation, remark
from ousym.description.tree import Expression, Letter, call, terms_of, total
from ousym.formulas import quantities
from ousym.formulas.notation import Notation, indexed
from ousym.spectral.indices import Index
from ousym.spectral.modes import Modes


@dataclass(frozen=True)
class Statement:
    """``name(arguments)`` is factor · (Σ coefficient · power + O(remainder))."""

    name: str
    arguments: Sequence[sympy.Expr]
    indices: Sequence[Index]
    factor: sympy.Expr
    #: The coefficients, by their powers of the parameter.
    terms: Mapping[sympy.Expr, sympy.Basic]
    remainder: sympy.Expr
    #: The scaled variables that occur, in terms of the user's.
    definitions: Mapping[sympy.Symbol, sympy.Expr]


def describe(modes: Modes, series: Statement, *, is_brief: bool) -> Description:
    """Describe a series. Its parts are converted together, to share the names of the rates."""
    parts = [series.factor, series.remainder, *series.arguments]
    parts += [side for pair in series.definitions.items() for side in pair]
    stem = Notation(modes.system, series.remainder.free_symbols).unused("M", "K").name
    values: list[quantities.Quantity] = []
    for k, (power, coefficient) in enumerate(series.terms.items()):
        if coefficient.is_Matrix and not coefficient.is_zero_matrix:
            parts.append(power)
            values.append((Letter(stem, None, (k,)), coefficient))
        elif not coefficient.is_Matrix and coefficient != 0:
            values.append((None, coefficient * power))
    spell = quantities.describe_briefly if is_brief else quantities.describe
    described = spell(modes, [*((None, part) for part in parts), *values])
    trees = chain(map(_value, described.statements[: len(parts)]), repeat(call("cdots")))
    factor, remainder = next(trees), call("O", next(trees))
    arguments = [next(trees) for _ in series.arguments]
    scaled = [equation(next(trees), next(trees)) for _ in series.definitions]
    rest = described.statements[len(parts) :]
    if series.name == "M":
        terms = [_times(name, next(trees)) for name, _ in values if name is not None]
        basis = call("list", *(indexed("phi", n) for n in series.indices))
        lines = [equation(Letter(stem), total([*terms, remainder])), *rest]
        lines.append(Formula(None, "in the basis that starts from", basis))
    else:
        # A display that is too long ends with a remark, which has no value and becomes dots.
        terms = [term for formula in rest for term in terms_of(_value(formula))]
        value = total([*(term for term, _ in groupby(terms)), remainder])
        if series.factor != 1:
            value = call("beside", factor, call("group", value))
        subject = call(series.name, *arguments)
        if series.indices:
            subject = indexed(series.name, *series.indices)
        lines = [Formula(subject, described.statements[0].relation or "=", value)]
    lines.append(remark("an asymptotic series, which need not converge"))
    return Description(lines, [*scaled, *described.definitions])


def _times(matrix: Expression, power: Expression) -> Expression:
    return matrix if power == 1 else call("beside", matrix, power)


def _value(formula: Formula) -> Expression:
    return call("cdots") if formula.value is None else formula.value
