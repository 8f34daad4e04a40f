"""Proofs that an expression is zero for all values of its symbols, without any search."""

from collections import Counter
from collections.abc import Callable, Sequence
from math import comb, lcm, prod

import sympy
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ousym.algebra.element import Element
from ousym.algebra.from_sympy import Converter, NotAlgebraicError
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.parameters import Parameter, parameters_of
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.config import limits

#: SymPy multiplies out this many terms in a second or so.
MOST_EXPANDED = 5_000
#: Beside symbols, a cube root or a higher one can take minutes to adjoin past this degree.
_LARGEST_DEGREE = 9
#: SymPy expands these to None.
_AIRY = (sympy.airyai, sympy.airybi, sympy.airyaiprime, sympy.airybiprime)
_WAVES = (TrigonometricFunction, HyperbolicFunction)


class BranchFreeConverter(Converter):
    """Refuses a root whose relations might hold only near the reference point, as √a² = a does."""

    def __init__(self, field: Tower, variables: Sequence[sympy.Expr] = ()) -> None:
        super().__init__(field, variables)
        self._taken: Counter[sympy.Basic] = Counter()

    def _convert(self, expression: sympy.Expr) -> Element:
        is_radical = expression.is_Pow and expression.exp.is_Rational and expression.exp.q > 1
        if isinstance(expression, OrderedRoot):
            inputs = expression.args[0]
            choices = len(inputs) - 1 - self._taken[inputs]
            self._taken[inputs] += 1
        elif is_radical and expression.exp.p == 1:
            inputs, choices = [expression.base], int(expression.exp.q)
        elif expression is sympy.I:
            inputs, choices = [], 2
        else:
            return super()._convert(expression)
        for part in inputs:
            self(part)
        is_costly = is_radical and choices > 2 and self.field.degree * choices > _LARGEST_DEGREE
        if is_costly and any(parameter.is_symbolic for parameter in self.field.parameters):
            raise NotAlgebraicError(f"{expression} makes the field too large.", expression)
        before, value = self.field.degree, super()._convert(expression)
        # If no choice of root is ruled out, then each gives an embedding of the field.
        if self.field.degree == before * choices:
            return value
        if (expression.free_symbols or value.is_symbolic) and not all(
            _normal_form(to_sympy(value**k)) == _normal_form(expression**k)
            for k in range(1, choices)
        ):
            raise NotAlgebraicError(f"The branch of {expression} varies.", expression)
        return value


def _normal_form(expression: sympy.Expr) -> sympy.Expr:
    return sympy.factor_terms(expression.expand())


def vanishes(expression: sympy.Expr, known: tuple[Parameter, ...] = ()) -> bool:
    """Whether an expression is provably zero. False proves nothing."""
    if expression == 0 or _vanishes_in_unknowns(expression, known):
        return True
    plain = in_exponentials(expression, lambda node: not (node.args[0] / sympy.pi).is_Rational)
    plain = plain.replace(sympy.erfc, lambda argument: 1 - sympy.erf(argument))
    plain = sympy.expand_log(plain, factor=True).replace(sympy.exp, _exponential)
    if plain != expression and _vanishes_in_unknowns(plain, known):
        return True
    # SymPy multiplies √a² by itself, which it does not do for the modulus of a plain symbol.
    plain = plain.replace(
        lambda node: isinstance(node, sympy.Abs) and node.args[0].is_Symbol,
        lambda size: size if size.args[0].is_real is False else sympy.sqrt(size.args[0] ** 2),
    )
    numerator = plain.as_numer_denom()[0]
    if expanded_terms(numerator) > MOST_EXPANDED:
        return False
    numerator = numerator.replace(
        lambda node: node.is_Function and not isinstance(node, _AIRY),
        lambda function: sympy.expand_func(function, deep=False),
    )
    return _vanishes_in_unknowns(numerator.expand(), known)


def in_exponentials(expression: sympy.Expr, is_chosen: Callable[[sympy.Expr], bool]) -> sympy.Expr:
    """Rewrite the chosen trigonometric and hyperbolic functions in terms of exp."""
    return expression.replace(
        lambda node: isinstance(node, _WAVES) and is_chosen(node),
        lambda wave: wave.rewrite(type(wave), sympy.exp, deep=False),
    )


def _exponential(exponent: sympy.Expr) -> sympy.Expr:
    return sympy.Mul(*map(sympy.exp, sympy.Add.make_args(sympy.expand_mul(exponent))))


def _vanishes_in_unknowns(expression: sympy.Expr, known: tuple[Parameter, ...]) -> bool:
    """Whether it is zero with a new unknown in place of each part that is not algebraic."""
    while True:
        field = Tower(parameters_of([expression], known=known))
        try:
            return not BranchFreeConverter(field)(expression)
        except NotAlgebraicError as error:
            expression, before = _with_unknown_for(expression, error.culprit), expression
            if expression == before:
                return False


def _with_unknown_for(expression: sympy.Expr, culprit: sympy.Expr) -> sympy.Expr:
    """Put a new unknown in place of ``culprit``, and its powers in place of related parts."""
    name = sympy.Dummy()
    images = {culprit: name}
    if isinstance(culprit, sympy.exp):
        ratios = {power: power.exp / culprit.exp for power in expression.atoms(sympy.exp)}
        ratios = {e: r for e, r in ratios.items() if r.is_Rational and max(abs(r.p), r.q) < 20}
        scale = lcm(*(ratio.q for ratio in ratios.values()))
        images |= {power: name ** (ratio * scale) for power, ratio in ratios.items()}
    elif culprit.is_Pow and culprit.exp.is_Rational:
        for power in expression.atoms(sympy.Pow):
            if (
                power.base == culprit.base
                and power.exp.is_Rational
                and power.exp.q == culprit.exp.q
            ):
                whole, rest = divmod(power.exp.p, power.exp.q)
                images[power] = power.base**whole * name**rest
    return expression.xreplace(images)


def expanded_terms(expression: sympy.Basic) -> int:
    """A bound on the number of terms that the expression has once it is multiplied out."""
    if expression.is_Add or expression.is_Mul:
        counts = map(expanded_terms, expression.args)
        return sum(counts) if expression.is_Add else prod(counts)
    if expression.is_Pow and expression.exp.is_Rational:
        power, count = abs(int(expression.exp)), expanded_terms(expression.base)
        return comb(min(power, limits.degree) + count - 1, count - 1)
    return 1
