"""The letters λ_k, and what they stand for: a closed form, or else a polynomial and some digits."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import sympy
from flint import fmpq

from ousym.algebra.balls import at_precision
from ousym.algebra.element import Element, Monomial
from ousym.algebra.primitives import is_closed
from ousym.algebra.roots import Root, RootSet
from ousym.algebra.to_sympy import closed_form, coefficients_to_sympy, to_sympy
from ousym.caching import cached_property, remembered
from ousym.description.conversion import TreeBuilder, tree_of
from ousym.description.decimals import approximations
from ousym.description.formula import Formula, equation, remark
from ousym.description.merging import listed, merge_by_sign, subscript_range
from ousym.description.normalizer import absorb_minus, polynomial, product
from ousym.description.size import estimated_size, size
from ousym.description.thresholds import (
    DEFINITION,
    LONGEST_EQUATION,
    MOST_LISTED,
    PAGE,
    ROUGH_BITS,
    SHORT_RATE,
    SHORT_SINGLE_RATE,
)
from ousym.description.tree import (
    Expression,
    Letter,
    Variable,
    call,
    is_call,
    letters_in,
    nodes,
    total,
)
from ousym.formulas import rules
from ousym.formulas.notation import Notation, indexed
from ousym.formulas.speller import Speller
from ousym.spectral.indices import Index
from ousym.spectral.modes import Modes, rate_sum

_closed_form: Callable[[Root], Any] = remembered(closed_form)


class Rates:
    """Writes numbers in the rates of some modes.

    A rate has a letter unless it is a short expression in the entries. With ``in_radicals``, only
    a rate with no closed form has one.
    """

    def __init__(
        self,
        modes: Modes,
        notation: Notation,
        numbers: Iterable[int] = (),
        in_radicals: bool = False,
    ) -> None:
        self.modes, self.system, self.notation = modes, modes.system, notation
        first = {modes[k].rate: k for k in reversed(range(len(modes)))}
        self.letters = {
            modes[k].rate: notation("lambda", k)
            for k in sorted({first[modes[k].rate] for k in numbers})
            if self._needs_letter(modes[k].rate, in_radicals)
        }
        self._symbols = {root: sympy.Dummy() for root in self.letters}
        self._convert = TreeBuilder({self._symbols[r]: name for r, name in self.letters.items()})

    def _needs_letter(self, rate: Root, in_radicals: bool) -> bool:
        if in_radicals:
            return not is_closed(rate)
        return rate.siblings.degree > 1 or not self.is_short(rate)

    @cached_property
    def _entries(self) -> Speller:
        return Speller(self.system.field, {}, self.notation.is_decimal)

    @remembered
    def closed(self, rate: Root) -> Expression | None:
        """Return the closed form of a rate, if it has one that is short enough to read."""
        if rate.siblings.degree == 1:
            value, most = self._entries.entry(rate.siblings.trace), PAGE
        elif (form := _closed_form(rate)) is not None:
            value, most = absorb_minus(tree_of(form)), DEFINITION
        else:
            return None
        return value if size(value) <= most else None

    def is_short(self, rate: Root, occurs_once: bool = False) -> bool:
        """Whether a rate needs no letter: a + b, a ± i b or (1 ± √5)/2.

        A square root beside symbols or decimals needs one, unless the rate occurs only once.
        """
        value = self.closed(rate)
        if value is None or size(value) > (SHORT_SINGLE_RATE if occurs_once else SHORT_RATE):
            return False
        radicals = [node for node in nodes(value) if is_call(node, "sqrt")]
        if occurs_once or rate.siblings.degree == 1 or not radicals:
            return True
        return not (self.notation.is_decimal or letters_in(value))

    def coefficients(self, value: Element, named: bool = True) -> dict[Monomial, Expression]:
        """Write the coefficients of a polynomial over a field of rates, from their normal forms."""
        if not value.has_generators:
            speller = self._entries
            return {m: speller.write(speller.lift(c)) for m, c in value.terms().items()}
        values = coefficients_to_sympy(value, self._symbols if named else {})
        return {m: self._convert(c) for m, c in values.items()}

    def number(self, value: Element) -> Expression:
        return self.coefficients(value).get((), fmpq(0))

    # Eigenvalues

    @remembered
    def eigenvalue(self, index: Index) -> Expression:
        """Write -Σ n_k λ_k in letters, unless closed forms cancel to something shorter."""
        counts = rate_sum(self.modes, index)
        in_letters = self._negative_sum(counts, self.letters.keys())
        closed = {rate for rate in counts if rate in self.letters and is_closed(rate)}
        if len(closed) < 2:
            return in_letters
        return min(in_letters, self._negative_sum(counts, self.letters.keys() - closed), key=size)

    def _negative_sum(self, counts: Mapping[Root, int], named: Collection[Root]) -> Expression:
        """Write -Σ count · rate, with a full set of conjugate roots replaced by their sum."""
        known = self.system.field.zero
        terms: list[Expression] = []
        radicals = []
        for rate, count in counts.items():
            siblings = rate.siblings
            has_all = all(counts.get(other) == count for other in siblings.roots)
            has_short_sum = siblings.degree > 1 and estimated_size([siblings.trace]) <= SHORT_RATE
            if has_all and (rate not in named or has_short_sum):
                known -= siblings.trace * count / siblings.degree
            elif rate in named:
                terms.append(product(fmpq(-count), self.letters[rate]))
            else:
                radicals.append(-count * _closed_form(rate))
        if radicals:
            value = sympy.Add(to_sympy(known), *radicals)
            terms.append(min(tree_of(sympy.expand_mul(value)), tree_of(value), key=size))
        else:
            terms.append(self._entries.entry(known))
        return total(term for term in terms if term != 0)

    def eigenvalue_formula(self, index: Index) -> Formula:
        mu = call("mu") if self.notation.is_free("mu") else indexed("mu_n", index)
        return equation(mu, self.eigenvalue(index))

    # Definitions

    def definitions_among(self, letters: Collection[Letter]) -> list[Formula]:
        """Define those of some letters that are rates."""
        numbers = range(len(self.modes))
        return self.definitions(k for k in numbers if self.notation("lambda", k) in letters)

    def definitions(self, numbers: Iterable[int]) -> list[Formula]:
        """Define the rates of some modes: first those with closed forms, then the other roots."""
        written: dict[int, Formula] = {}
        groups: dict[RootSet, list[int]] = {}
        for k in sorted(set(numbers)):
            if (value := self.closed(self.modes[k].rate)) is None:
                groups.setdefault(self.modes[k].rate.siblings, []).append(k)
            else:
                written[k] = equation(self.notation("lambda", k), value)
        lines = self._cosine_formula(list(written)) or merge_by_sign(list(written.values()))
        if self.notation.is_decimal and not self.system.symbols:
            radicals = [k for k in written if self.modes[k].rate.siblings.degree > 1]
            lines += self._digits(radicals[:MOST_LISTED])
        return lines + [line for group in groups.items() for line in self._as_roots(*group)]

    def _cosine_formula(self, numbers: Sequence[int]) -> list[Formula]:
        """Define three or more rates as λ_k = a + b cos(kπ/q) or the like, if they follow that."""
        if len(numbers) < 3:
            return []
        forms = {k + 1: _closed_form(self.modes[k].rate) for k in numbers}
        sample = next((n for n, form in forms.items() if len(form.atoms(sympy.cos)) == 1), None)
        if sample is None:
            return []
        (cosine,), j, name = forms[sample].atoms(sympy.cos), sympy.Dummy(), self.notation.k
        for angle in _progressions(cosine.args[0] / sympy.pi, sample, j):
            for sign in (1, -1):
                pattern = forms[sample].xreplace({cosine: sign * sympy.cos(sympy.pi * angle)})
                if all((pattern.xreplace({j: n}) - f).expand() == 0 for n, f in forms.items()):
                    value = absorb_minus(TreeBuilder({j: name})(pattern))
                    span = subscript_range(name, forms)
                    return [equation(self.notation("lambda", name), value, span)]
        return []

    def _as_roots(self, siblings: RootSet, numbers: Sequence[int]) -> list[Formula]:
        """Define rates by their polynomial, and by their digits if they have no symbols."""
        distinct = {self.modes[k].rate for k in numbers}
        if len(numbers) == 1:
            verb = "is a root of"
        elif len(distinct) < len(numbers):
            verb = "are roots of"
        elif len(distinct) < siblings.degree:
            verb = "are distinct roots of"
        else:
            verb = "are the roots of"
        subject = listed([self.notation("lambda", k) for k in numbers], numbers)
        lines = [Formula(subject, verb, self._polynomial(siblings))]
        if not siblings.roots[0].is_symbolic:
            lines += self._digits(numbers[:MOST_LISTED])
        if len(numbers) > MOST_LISTED:
            lines.append(remark("and so on, by increasing real part"))
        return lines

    def _digits(self, numbers: Sequence[int]) -> list[Formula]:
        balls = at_precision(ROUGH_BITS, lambda: {k: self.modes[k].rate.ball() for k in numbers})
        return approximations({self.notation("lambda", k): ball for k, ball in balls.items()})

    def _polynomial(self, siblings: RootSet) -> Expression:
        """Write a polynomial without denominators, or det(λ I + A) if it is too long."""
        unknown = Variable(self.notation.unused("lambda", "z", "s").name)
        values = siblings.polynomial
        longest = DEFINITION if self.system.symbols else LONGEST_EQUATION
        if estimated_size(values) <= longest:
            scale = self.system.field.common_denominator(values)
            if siblings.is_rational and not self.notation.is_decimal:
                scale *= int(sympy.ilcm(*(int(value.rational.q) for value in values)))
            terms = {(k,): self.number(value * scale) for k, value in enumerate(values)}
            if size(written := polynomial(terms, [unknown])) <= longest:
                return written
        return call("det", rules.shifted_drift(self.notation, unknown))


def _progressions(turn: sympy.Rational, number: int, j: sympy.Symbol) -> Iterator[sympy.Expr]:
    """Yield the angles/π of chains whose cosine at j = ``number`` is ± cos(π ``turn``)."""
    for multiple in (j, j - 1, 2 * j - 1):
        for angle in (turn, 1 - turn):
            if (q := multiple.xreplace({j: number}) / angle) and q.is_Integer:
                yield sympy.Mul(multiple, 1 / q, evaluate=False)
