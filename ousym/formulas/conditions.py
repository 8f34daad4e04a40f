"""The description of the conditions on the symbols, in named coefficients where they are long."""

from collections.abc import Sequence

import sympy
from flint import fmpq

from ousym.algebra.to_sympy import to_sympy
from ousym.description.conversion import TreeBuilder
from ousym.description.formula import Description, Formula, equation, letters_of, remark
from ousym.description.normalizer import is_negative, negated, polynomial, product
from ousym.description.size import has_few_nodes, is_readable, size
from ousym.description.thresholds import GLANCE, HALF_LINE, LONGEST_EQUATION, PAGE
from ousym.description.tree import Expression, Letter, Variable, call, letters_in, terms_of, total
from ousym.formulas import rules
from ousym.formulas.abbreviation import name_roots
from ousym.formulas.notation import Notation
from ousym.spectral.system import System


def describe(system: System, conditions: Sequence[sympy.Rel]) -> Description:
    notation, coefficients = Notation(system), _long_coefficients(system)
    stem = notation.unused("a", "e", "p").name
    named = {value: sympy.Dummy() for values in coefficients for value in values if value.is_Add}
    letters = {symbol: Letter(stem, None, (k,)) for k, symbol in enumerate(named.values(), 1)}
    convert, lines = TreeBuilder(letters), []
    for condition in conditions:
        side = condition.lhs.xreplace(named)
        if has_few_nodes(side, PAGE) and side.is_Add:  # SymPy has opened a sum that was a term
            side = min(side, side.subs(named), key=sympy.count_ops)
        if has_few_nodes(side, PAGE):
            lines.append(_balanced(convert.alone(side), condition.rel_op, convert(condition.rhs)))
    lines = [line for line in lines if size(line) <= LONGEST_EQUATION]
    used, definitions = letters_of(lines), []
    for values in coefficients:
        written = [convert(named.get(value, value)) for value in values]
        if used.intersection(written):
            definitions.append(_characteristic_factor(notation, written))
    if definitions:
        values = [value for value in named if has_few_nodes(value, PAGE)]
        short = [equation(letters[named[value]], convert.alone(value)) for value in values]
        is_determined = all(formula.relation == "=" for formula in definitions)
        if is_readable(short) or not is_determined:
            definitions += short
    if left := len(conditions) - len(lines):
        lines.append(remark(f"and {left} more, too long to show"))
    return name_roots(Description(lines or [remark("no conditions")], definitions), notation)


def _characteristic_factor(notation: Notation, coefficients: Sequence[Expression]) -> Formula:
    """State that λ^n - a_1 λ^(n-1) + ... is det(λ I + A), or divides it."""
    unknown, degree = Variable(notation.unused("lambda", "z", "s").name), len(coefficients)
    signed = (product(fmpq(-1) ** k, c) for k, c in enumerate([fmpq(1), *coefficients]))
    value = polynomial({(degree - k,): c for k, c in enumerate(signed)}, [unknown])
    relation = "=" if degree == notation.system.dimension else "has the factor"
    return Formula(call("det", rules.shifted_drift(notation, unknown)), relation, value)


def _balanced(left: Expression, relation: str, right: Expression) -> Formula:
    """Take the negative terms of a short side to the other side: a d > b c, and a < 0."""
    positive = [term for term in terms_of(left) if not is_negative(term)]
    negative = [negated(term) for term in terms_of(left) if is_negative(term)]
    if right == 0 and size(left) <= HALF_LINE:
        left, right = total(positive), total(negative)
        if not letters_in(left):
            left, relation, right = right, relation.replace(">", "<"), left
    return Formula(None, "", call(relation.replace("==", "="), left, right))


def _long_coefficients(system: System) -> list[list[sympy.Expr]]:
    """List the elementary symmetric functions of the roots of each long factor of det(λ I + A)."""
    return [
        [to_sympy(c * (-1) ** k) for k, c in enumerate(siblings.polynomial[-2::-1], 1)]
        for siblings in system.rates.multiplicity
        if siblings.degree > 2 and sum(len(c.numerator) for c in siblings.polynomial) > GLANCE
    ]
