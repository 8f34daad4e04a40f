"""A perturbation series by ascending powers, with its O term and the variables that it is in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy

from ousym.description.formula import Description, Formula, equation, remark
from ousym.description.tree import Expression, Letter, call, total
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
    #: The nonzero coefficients, by their powers of the parameter.
    terms: Mapping[sympy.Expr, sympy.Basic]
    remainder: sympy.Expr
    #: The scaled variables that occur, in terms of the user's.
    definitions: Mapping[sympy.Symbol, sympy.Expr]


def describe(modes: Modes, series: Statement, *, is_brief: bool) -> Description:
    """All the parts are described at once, so that they share the names of the rates."""
    is_matrix = series.name == "M"
    parts = [series.factor, series.remainder, *series.arguments]
    parts += [side for pair in series.definitions.items() for side in pair]
    values: list[quantities.Quantity] = []
    if is_matrix:
        parts += series.terms
        stem = Notation(modes.system, series.remainder.free_symbols).bare("M", "K").name
        names = [Letter(stem, None, (k,)) for k in range(len(series.terms))]
        values += zip(names, series.terms.values(), strict=True)
    else:
        values += [(None, value * power) for power, value in series.terms.items()]
    spell = quantities.describe_briefly if is_brief else quantities.describe
    described = spell(modes, [*((None, part) for part in parts), *values])
    trees = (_value(formula) for formula in described.statements[: len(parts)])
    rest = described.statements[len(parts) :]
    factor, remainder = next(trees), call("O", next(trees))
    arguments = [next(trees) for _ in series.arguments]
    scaled = [equation(next(trees), next(trees)) for _ in series.definitions]
    if is_matrix:
        pairs = zip(names, trees, series.terms, strict=True)
        terms: list[Expression] = [
            name if power == 1 else call("beside", name, tree) for name, tree, power in pairs
        ]
        basis = call("list", *(indexed("phi", n) for n in series.indices))
        subject: Expression = Letter(stem)
        lines = [*rest, Formula(None, "in the basis that starts from", basis)]
    else:
        terms = [_value(formula) for formula in rest if formula.value is not None]
        if len(terms) < len(values):
            terms.append(call("cdots"))
        subject = (
            indexed(series.name, *series.indices)
            if series.indices
            else call(series.name, *arguments)
        )
        lines = []
    value = total([*terms, remainder])
    if series.factor != 1:
        value = call("beside", factor, call("group", value))
    is_rounded = not is_matrix and described.statements[0].relation == "≈"
    first = Formula(subject, "≈" if is_rounded else "=", value)
    note = remark("an asymptotic series, which need not converge")
    return Description([first, *lines, note], [*scaled, *described.definitions])


def _value(formula: Formula) -> Expression:
    return call("cdots") if formula.value is None else formula.value
