"""One eigenfunction, whose forms are computed on demand."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import lru_cache, partial
from itertools import combinations_with_replacement
from typing import Any

from flint import ctx, nmod_mpoly

from ousym.algebra.balls import FLINT_LOCK
from ousym.algebra.coordinates import Coordinates
from ousym.algebra.element import Element
from ousym.algebra.graphs import components
from ousym.algebra.roots import Root
from ousym.algebra.tower import Tower
from ousym.caching import cached_property, remembered
from ousym.config import check_limit, limits
from ousym.errors import InputError, NoSolutionError, TooLargeError
from ousym.spectral import sizes
from ousym.spectral.constants import Pair
from ousym.spectral.existence import has_zero_pivot, obstacle
from ousym.spectral.growth import SAMPLE_TERMS, measured_terms
from ousym.spectral.indices import Index, pairs_in, reduced_size, restricted, support
from ousym.spectral.ladder import climb, climb_in_modes
from ousym.spectral.modes import Modes, rate_sum
from ousym.spectral.recurrence import Recurrence
from ousym.spectral.system import Model, System
from ousym.spectral.triangular import back_substitute

METHODS = ("auto", "triangular", "ladder")
BASES = ("x", "modal")

#: The largest basis for which "auto" takes the triangular solve, when the rates are rational.
TRIANGULAR_BASIS = 200
#: From this many numbers, the time depends on where in memory they lie.
_PAST_THE_CACHE = 25_000
#: With longer numbers than this, lower eigenfunctions are too slow to serve as samples.
_SAMPLE_DIGITS = 20_000


class Solution:
    """The integer combination Σ weight · φ_index, where φ_n = W y^n.

    All its indices have one degree and one eigenvalue. Only Jordan blocks need more than one.
    """

    #: With symbols, the count of ``terms`` is taken to be too low by at most this factor.
    UNDERCOUNT = 10

    def __init__(self, modes: Modes, weights: Mapping[Index, int], method: str = "auto") -> None:
        if method not in METHODS:
            raise InputError(f"There is no method {method!r}. Use one of {', '.join(METHODS)}.")
        self.modes, self.system, self.method = modes, modes.system, method
        #: What gives the linear forms and their constants. An adjoint solution has others.
        self.letters: Any = modes
        self.weights = dict(sorted(weights.items(), reverse=True))
        self.index = next(iter(self.weights))
        self.degree = sum(self.index)
        for index in weights:
            if reason := obstacle(modes, index):
                raise NoSolutionError(reason)
        #: The modes that occur.
        self.support = tuple(sorted({k for index in weights for k in support(index)}))
        #: The forms that have been computed, by basis.
        self.forms: dict[str, Element] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """FLINT's polynomials do not pickle, but their terms do, and the tower is reproducible."""
        forms = {
            basis: (dict(form.raw_terms()), form.denominator.to_dict())
            for basis, form in self.forms.items()
            if basis in BASES
        }
        return _restore, (self.system.model, self.weights, self.method, forms)

    @property
    def identity(self) -> tuple[object, ...]:
        return self.system.identity, tuple(self.weights.items())

    @cached_property
    def pairs(self) -> list[Pair]:
        """The pairs of the modes that have a constant, whether it occurs or not."""
        pairs = combinations_with_replacement(self.support, 2)
        return [pair for pair in pairs if self.modes.constants.exists(*pair)]

    @cached_property
    def occurring_pairs(self) -> list[Pair]:
        """The j <= k for which y_j y_k divides a leading monomial."""
        return sorted({pair for index in self.weights for pair in pairs_in(index)})

    @cached_property
    def coupled_pairs(self) -> list[Pair]:
        """The pairs whose constants occur, and are not known to vanish."""
        return [pair for pair in self.occurring_pairs if not self.modes.constants.vanishes(*pair)]

    @cached_property
    def factors(self) -> list[Solution]:
        """Solutions on uncoupled sets of modes, whose product is this one. Often just itself."""
        blocks = components(self.support, self.coupled_pairs)
        if len(blocks) < 2 or not self.is_monomial:
            return [self]
        return [Solution(self.modes, {restricted(self.index, b): 1}, self.method) for b in blocks]

    @property
    def is_monomial(self) -> bool:
        """Whether this is one φ_n, and no combination of several."""
        return self.weights == {self.index: 1}

    @property
    def rate_multiples(self) -> dict[Root, int]:
        """-μ as a sum of rates."""
        return rate_sum(self.modes, self.index)

    @cached_property
    def order(self) -> int:
        """The least k with (𝒜 - μ)^k φ = 0."""
        if len(self.weights) == 1:
            return 1 + sum(self.index[k] * self.modes[k].depth for k in self.support)
        order, weights = 0, self.weights
        while weights:
            order, weights = order + 1, descend(self.modes, weights)
        return order

    @cached_property
    def conjugate(self) -> Solution:
        numbers = self.modes.conjugates
        weights = {tuple(index[k] for k in numbers): w for index, w in self.weights.items()}
        return Solution(self.modes, weights, self.method)

    @property
    def is_real(self) -> bool:
        return self.conjugate.weights == self.weights

    @property
    def field(self) -> Tower:
        """The field that the rates of its modes generate."""
        return self.modes.field(self.support)

    @property
    def eigenvalue(self) -> Element:
        field = self.field
        rates = (self.modes.rate(k, field) for k in self.support)
        return field.dot((-self.index[k] for k in self.support), rates)

    @cached_property
    def recurrence(self) -> Recurrence:
        return Recurrence(self.weights, self.coupled_pairs)

    def terms(self, basis: str, most: int) -> int:
        """A quick count of the rational numbers in a form, which is rougher past ``most``.

        With symbols it can be thousands of times too high.
        """
        return self._terms(basis, most, self.coupled_pairs)

    def _terms(self, basis: str, most: int, pairs: list[Pair]) -> int:
        counts = [sizes.monomials(self.modes, index, pairs, basis) for index in self.weights]
        count = max(counts) if basis == "x" else sum(counts)
        if basis == "compact":
            return count
        return count * sizes.polynomial_length(self.modes, self.index, pairs, most // count)

    def expected_terms(self, basis: str, limit: int, enough: int = SAMPLE_TERMS) -> int:
        """Like ``terms``, but with symbols a count that comes near the limit is measured."""
        terms = self.terms(basis, limit)
        if terms <= limit // self.UNDERCOUNT or basis == "compact" or not self.is_measurable:
            return terms
        return self._measured_terms(basis, enough)

    @property
    def is_measurable(self) -> bool:
        """Whether the coefficients have symbols, and the lowest eigenfunctions come quickly."""
        if not self.system.field.parameters or self.digits > _SAMPLE_DIGITS:
            return False
        return sizes.is_quick_to_divide(self.modes, self.support)

    @remembered
    def _measured_terms(self, basis: str, enough: int) -> int:
        def compute(index: Index) -> Element:
            lower = self.with_index(index)
            modal = lower._in_modes()
            return lower._substituted(modal) if basis == "x" else modal

        counts = [measured_terms(index, compute, enough) for index in self.weights]
        return max(counts) if basis == "x" else sum(counts)

    def with_index(self, index: Index) -> Solution:
        """The function of the same kind for another index."""
        return Solution(self.modes, {index: 1}, "ladder")

    def fits(self, basis: str, most: int, digits: int | None = None) -> bool:
        """Whether a form ("x", "modal" or "compact") is within these sizes and the limits."""
        try:
            terms = self.expected_terms(basis, most, min(most, SAMPLE_TERMS))
        except TooLargeError:
            return False
        if terms > min(most, limits.terms):
            return False
        digits = min(digits or limits.total_digits, limits.total_digits)
        return basis == "compact" or terms * self.digits <= digits

    @cached_property
    def digits(self) -> int:
        """About how long each rational number of an explicit form is."""
        return sizes.coefficient_digits(self.modes, self.index)

    def polynomial(self, basis: str) -> Element:
        """φ with all its coefficients, in "x", in the "modal" y_k, or "compact" in y_k and c_jk."""
        if basis not in self.forms:
            if self._checked_size(basis) > _PAST_THE_CACHE:
                # FLINT reuses freed integers, which lie ever more scattered: up to twice as slow.
                ctx.cleanup()
            if basis == "compact":
                self.forms[basis] = self.in_letters(self.coupled_pairs)
            else:
                self.forms[basis] = self._in_x() if basis == "x" else self._in_modes()
        return self.forms[basis]

    def check_expression_size(self, basis: str) -> None:
        """Refuse a form that FLINT could hold but SymPy could not, without computing it."""
        if basis in self.forms:
            terms = len(self.forms[basis].numerator)
        else:
            terms = self.expected_terms(basis, limits.expression_terms)
        subject = "The expression would have about {} terms"
        alternative = "Use compact(), or the recurrence that is displayed and exported, or evalf()"
        check_limit("expression_terms", terms, subject, alternative)

    def _checked_size(self, basis: str) -> int:
        """The expected number of terms. Refuses a form that is past the limits."""
        name = {"x": "in x", "modal": "in the modes", "compact": "in compact form"}[basis]
        alternative = "Use compact() for an exact form and evalf() or coefficient() for values"
        if basis == "compact":
            alternative = (
                "Display or export the recurrence that defines it, or use evalf() for values"
            )
        # A bound that is far within the limit spares the search for constants that vanish.
        safe = limits.terms // self.UNDERCOUNT
        terms = self._terms(basis, safe, self.occurring_pairs)
        if terms > safe:
            terms = self.expected_terms(basis, limits.terms)
        check_limit("terms", terms, f"The polynomial {name} has about {{}} terms", alternative)
        if basis != "compact" and terms > 100:
            subject = f"The polynomial {name} has about {{}} digits"
            check_limit("total_digits", terms * self.digits, subject, alternative)
        return terms

    @property
    def is_triangular(self) -> bool:
        """Whether back substitution computes this one."""
        if not self.modes.all_decay and has_zero_pivot(self.modes, self.index):
            return False
        if self.method != "auto":
            return self.method == "triangular"
        return (
            self.is_monomial
            and self.order == 1
            and reduced_size(self.index) <= TRIANGULAR_BASIS
            and all(
                rate.siblings.degree == 1 and rate.siblings.trace.is_rational
                for rate in self.rate_multiples
            )
        )

    def _in_modes(self) -> Element:
        """Compute the polynomial in the modes, by back substitution or by the ladder."""
        modes, field = self.modes, self.field
        ring = self.system.ring(field, "y")
        if self.is_triangular:
            rates = {k: modes.rate(k, field) for k in self.support}
            return back_substitute(self.index, rates, partial(modes.couplings, field=field), ring)
        letters = {k: ring.variable(k) for k in self.support}
        constants = {pair: self.letters.constants(*pair, field) for pair in self.occurring_pairs}
        if Coordinates.suit(ring, reduced_size(self.index)):
            one, derivative = Coordinates.of(ring.one), Coordinates.derivative_along
            return climb_in_modes(self.weights, one, letters, constants, derivative).as_element()
        return climb_in_modes(self.weights, ring.one, letters, constants, Element.derivative_along)

    def _in_x(self) -> Element:
        """Compute the polynomial in x, by substitution or by the ladder in x."""
        needs_no_covariance = self.is_triangular or self.degree <= 2 or not self.coupled_pairs
        if needs_no_covariance or self.system.instability:
            return self._substituted(self.polynomial("modal"))
        modes, field = self.letters, self.field
        # With the highest power last, the polynomials that are differentiated are shortest.
        order = sorted(self.support, key=self.index.__getitem__)
        forms = {k: modes.linear_form(k, field) for k in order}

        def descent(k: int, polynomial: Element) -> Element:
            direction = enumerate(modes.covariance_with_state(k, field))
            return polynomial.derivative_along({i: -entry for i, entry in direction if entry})

        variances = {(j, k): modes.constants(j, k, field) for j, k in self.coupled_pairs if j == k}
        return climb(self.weights, self.system.ring(field).one, forms, variances, descent)

    def _substituted(self, modal: Element) -> Element:
        """A polynomial in the modes, written in x."""
        ring = self.system.ring(self.field)
        forms = {k: self.letters.linear_form(k, self.field) for k in self.support}
        return modal.substitute([forms.get(k, ring.zero) for k in range(len(self.index))], ring)

    def in_letters(self, pairs: Collection[Pair]) -> Element:
        """φ as a polynomial in a letter y_k for each mode, then c_jk for each of ``self.pairs``."""
        names = [f"y{k}" for k in self.support] + [f"c{j}_{k}" for j, k in self.pairs]
        ring = Tower().polynomials(names)
        places = {key: place for place, key in enumerate([*self.support, *self.pairs])}
        return climb_in_modes(
            self.weights,
            ring.one,
            {k: ring.variable(places[k]) for k in self.support},
            {pair: ring.variable(places[pair]) for pair in pairs},
            lambda p, direction: p.derivative_along({places[j]: c for j, c in direction.items()}),
        )

    def modulo_prime(
        self, letters: Mapping[int, nmod_mpoly], constants: Mapping[Pair, int]
    ) -> nmod_mpoly:
        """The polynomial in the modes for given residues c_jk. Letter k is named ``y<k>``."""
        zero = next(iter(letters.values())) * 0
        return climb_in_modes(
            self.weights,
            zero + 1,
            letters,
            constants,
            lambda p, row: sum((p.derivative(f"y{j}") * c for j, c in row.items()), zero),
        )


def _restore(model: Model, weights: Mapping[Index, int], method: str, forms: Any) -> Solution:
    """Rebuild a pickled solution, with the forms that it had computed."""
    with FLINT_LOCK:
        solution = Solution(shared_modes(model), weights, method)
        for basis, parts in forms.items():
            ring = solution.system.ring(solution.field, "x" if basis == "x" else "y")
            solution.forms[basis] = Element(ring, *map(ring.context.from_dict, parts))
    return solution


@lru_cache(maxsize=4)
def shared_modes(model: Model) -> Modes:
    """So that a worker analyses an operator once, and not for each job."""
    return Modes(System(model))


def descend(modes: Modes, weights: Mapping[Index, int]) -> dict[Index, int]:
    """The weights of (𝒜 - μ) φ: each y_k with depth turns into y_(k-1), by the product rule."""
    result: dict[Index, int] = {}
    for index, weight in weights.items():
        for k in support(index):
            if modes[k].depth:
                lower = (*index[: k - 1], index[k - 1] + 1, index[k] - 1, *index[k + 1 :])
                result[lower] = result.get(lower, 0) + weight * index[k]
    return {index: weight for index, weight in result.items() if weight}
