"""Laurent series in h of SymPy expressions, by truncated power-series arithmetic.

A function of a series u = u_0 + δ is Σ f^(k)(u_0) δ^k / k!. Every series knows its own precision,
so a removable singularity such as sin(h x)/h costs a second pass with more terms, and no accuracy.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import count, product
from math import inf
from typing import NamedTuple

import sympy
from sympy.functions.elementary.hyperbolic import HyperbolicFunction, InverseHyperbolicFunction
from sympy.functions.elementary.trigonometric import (
    InverseTrigonometricFunction,
    TrigonometricFunction,
)

from ousym.algebra.element import Element
from ousym.algebra.from_sympy import NotAlgebraicError
from ousym.algebra.identities import BranchFreeConverter
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower, indexed
from ousym.errors import InputError
from ousym.spectral.indices import check_degree

#: The expansion parameter, which is positive.
h = sympy.Dummy("h", positive=True)

#: Functions that are analytic wherever their derivatives are finite.
_ANALYTIC = (
    *(sympy.exp, sympy.log, sympy.erf, sympy.erfc, sympy.erfi, sympy.gamma, sympy.LambertW),
    *(TrigonometricFunction, InverseTrigonometricFunction),
    *(HyperbolicFunction, InverseHyperbolicFunction),
)
#: As quotients, their poles can cancel, as in the Langevin function coth(x) - 1/x.
_QUOTIENTS = {
    sympy.cot: lambda u: sympy.cos(u) / sympy.sin(u),
    sympy.csc: lambda u: 1 / sympy.sin(u),
    sympy.coth: lambda u: sympy.cosh(u) / sympy.sinh(u),
    sympy.csch: lambda u: 1 / sympy.sinh(u),
    sympy.sinc: lambda u: sympy.sin(u) / u,
}
#: So many leading terms of a denominator may cancel.
_MOST_CANCELLED = 32


class Letters(BranchFreeConverter):
    """A converter that gives whatever is not algebraic, such as log(2), a variable of its own."""

    def __init__(self, field: Tower, variables: Sequence[sympy.Expr] = ()) -> None:
        super().__init__(field, variables)
        self.letters, self._given = list(variables), len(variables)

    def _convert(self, expression: sympy.Expr) -> Element:
        try:
            return super()._convert(expression)
        except NotAlgebraicError:
            base, exponent = expression.as_base_exp()
            if exponent.is_Rational and abs(exponent.p) > 1:
                return self(base ** (exponent / abs(exponent.p))) ** abs(int(exponent.p))
            self.letters.append(expression)
            self.names = indexed("x", len(self.letters))
            return self.ring.variable(len(self.letters) - 1)

    def has_function(self, value: Element) -> bool:
        """Whether a value involves a function of the variables that is no polynomial, like 1/x."""
        x, letters = self.letters[: self._given], enumerate(self.letters)
        functions = [i for i, letter in letters if i >= len(x) and letter.has(*x)]
        return any(self.ring(value).numerator.degrees()[i] > 0 for i in functions)

    def sum(self, values: Sequence[Element]) -> Element:
        """Add values. SymPy cancels the sum if needed, as the ring cannot see that x · 1/x = 1."""
        total = self.ring.sum(values)
        return self(sympy.cancel(self.written(total))) if self.has_function(total) else total

    def written(self, value: Element) -> sympy.Expr:
        return to_sympy(value, self.letters[: len(value.tower.variables)])


class Laurent(NamedTuple):
    """Σ terms[k] h^k + O(h^precision). No term is zero."""

    terms: dict[int, Element]
    precision: float = inf

    @property
    def valuation(self) -> float:
        return min(self.terms, default=self.precision)


class _CancelledError(Exception):
    """All the known terms of a series have cancelled, and its leading one is needed."""


class Taylor:
    """Expands expressions in h, once some symbols are replaced by their ``images``."""

    def __init__(
        self, convert: Letters, images: Mapping[sympy.Symbol, sympy.Expr], where: str
    ) -> None:
        self.convert, self._images, self._where = convert, images, where
        #: How many powers of h are kept after the leading one.
        self._depth = 0
        self._seen: dict[sympy.Expr, Laurent] = {}

    def __call__(self, expression: sympy.Expr, precision: int) -> dict[int, Element]:
        """The nonzero coefficients of the powers below h^precision."""
        self._deepen(max(precision, 1))
        deepest = self._depth + _MOST_CANCELLED
        while self._depth <= deepest:
            try:
                series = self._series(expression)
            except _CancelledError:
                self._deepen(self._depth + 2)
                continue
            if series.precision >= precision:
                return {k: value for k, value in series.terms.items() if k < precision}
            self._deepen(self._depth + precision - int(series.precision))
        raise self._not_analytic(expression)

    def _deepen(self, depth: int) -> None:
        """Keep at least this many terms of each series from now on."""
        if depth > self._depth:
            self._depth, self._seen = depth, {}

    def _series(self, expression: sympy.Expr) -> Laurent:
        if expression not in self._seen:
            self._seen[expression] = self._expand(expression)
        return self._seen[expression]

    def _expand(self, expression: sympy.Expr) -> Laurent:
        if not expression.has(h, *self._images):
            value = self.convert(expression)
            return Laurent({0: value} if value else {})
        if expression == h:
            return Laurent({1: self.convert.field.one})
        if expression in self._images:
            return self._series(self._images[expression])
        if expression.is_Add:
            return self._sum([self._series(term) for term in expression.args])
        if expression.is_Mul:
            return reduce(self._product, map(self._series, expression.args))
        if expression.is_Pow:
            return self._power(expression)
        if expression.func in _QUOTIENTS:
            return self._series(_QUOTIENTS[expression.func](*expression.args))
        if isinstance(expression, sympy.binomial | sympy.ff) and expression.args[1].is_Integer:
            return self._series(sympy.expand_func(expression))
        if isinstance(expression, (*_ANALYTIC, sympy.Abs)) and len(expression.args) == 1:
            return self._of_function(expression)
        raise self._not_analytic(expression)

    def _sum(self, parts: Sequence[Laurent]) -> Laurent:
        precision = min(part.precision for part in parts)
        groups = defaultdict(list)
        for part in parts:
            for power, value in part.terms.items():
                groups[power].append(value)
        return self._summed_by_power(groups, precision)

    def _product(self, a: Laurent, b: Laurent) -> Laurent:
        precision = min(a.precision + b.valuation, b.precision + a.valuation)
        groups, end = defaultdict(list), a.valuation + b.valuation + self._depth
        for i, j in product(a.terms, b.terms):
            if i + j >= end:
                precision = min(precision, end)
            elif i + j < precision:
                groups[i + j].append(a.terms[i] * b.terms[j])
        return self._summed_by_power(groups, precision)

    def _summed_by_power(self, groups: Mapping[int, list[Element]], precision: float) -> Laurent:
        sums = {k: self.convert.sum(group) for k, group in groups.items() if k < precision}
        return Laurent({k: value for k, value in sums.items() if value}, precision)

    def _power(self, expression: sympy.Expr) -> Laurent:
        """(c h^v (1 + δ))^p = c^p h^(v p) Σ binomial(p, k) δ^k."""
        base, exponent = expression.args
        if exponent.has(h, *self._images):
            return self._series(sympy.exp(exponent * sympy.log(base), evaluate=False))
        series = self._series(base)
        if exponent.is_Integer and exponent > 0:
            check_degree(int(exponent))
            return reduce(self._product, [series] * int(exponent))
        if not series.terms:
            raise _CancelledError
        lowest = min(series.terms)
        if not (lowest * exponent).is_Integer:
            raise self._not_analytic(expression)
        lead, p = self.convert.written(series.terms[lowest]), self.convert(exponent)
        ratio = self._product(series, Laurent({-lowest: self.convert(1 / lead)}))

        def binomials() -> Iterator[Element]:
            value = self.convert(lead**exponent)
            for k in count():
                yield value
                value = value * (p - k) / (k + 1)

        shift = Laurent({int(lowest * exponent): self.convert.field.one})
        return self._product(self._composed(binomials(), ratio), shift)

    def _of_function(self, expression: sympy.Expr) -> Laurent:
        series = self._series(expression.args[0])
        if series.precision <= 0:
            raise _CancelledError
        centre = self.convert.written(series.terms.get(0, self.convert.field.zero))
        if series.valuation < 0:
            raise self._not_analytic(expression)
        if isinstance(expression, sympy.Abs):
            if not (centre.is_positive or centre.is_negative):
                raise self._not_analytic(expression)
            return self._series(sympy.sign(centre) * expression.args[0])

        def coefficients() -> Iterator[Element]:
            z = sympy.Dummy("z")
            derivative = expression.func(z)
            for k in count(1):
                value = derivative.xreplace({z: centre})
                if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
                    raise self._not_analytic(expression)
                if value.has(InverseTrigonometricFunction):
                    value = sympy.expand_trig(value)  # cos(2 asin(a)) is algebraic
                yield self.convert(value)
                derivative = sympy.expand_mul(derivative.diff(z) / k)

        return self._composed(coefficients(), series)

    def _composed(self, coefficients: Iterator[Element], series: Laurent) -> Laurent:
        """The series Σ c_k δ^k, where δ is the part of ``series`` in positive powers of h."""
        delta = Laurent({k: value for k, value in series.terms.items() if k > 0}, series.precision)
        parts, power = [], Laurent({0: self.convert.field.one})
        while power.valuation < self._depth:
            parts.append(self._product(power, Laurent({0: next(coefficients)})))
            power = self._product(power, delta)
        return self._sum([*parts, Laurent({}, power.valuation)])

    def _not_analytic(self, expression: sympy.Expr) -> InputError:
        return InputError(
            f"{expression} has no Taylor series that ousym can find {self._where}. Give "
            "elementary functions that are analytic there."
        )
