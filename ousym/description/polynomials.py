"""FLINT's polynomials as trees, in the brackets that ``algebra.collecting`` finds for them."""

from collections.abc import Sequence
from functools import lru_cache

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ousym.algebra.collecting import Factor, Product, collect
from ousym.description.normalizer import add, from_powers, power, product, split
from ousym.description.thresholds import COLLECTED_TERMS, MOST_PLACES
from ousym.description.tree import Expression


class PolynomialWriter:
    """Writes polynomials whose variables are ``atoms``.

    The first ``rates`` atoms are letters for rates, from the last rate to the first. The next
    ``roots`` atoms are irrational numbers such as √2, and the rest are parameters.
    """

    def __init__(
        self, atoms: Sequence[Expression], rates: int = 0, roots: int = 0, is_decimal: bool = False
    ) -> None:
        self._atoms, self._is_decimal = atoms, is_decimal
        self._rates, self._roots = range(rates)[::-1], range(rates, rates + roots)
        self._known: dict[str, Expression] = {}

    def __call__(self, polynomial: fmpq_mpoly) -> Expression:
        key = str(polynomial)
        if key not in self._known:
            self._known[key] = self._product(collect(polynomial, self._rates))
        return self._known[key]

    def _product(self, collected: Product) -> Expression:
        powers = [power(self._sum(factor), k) for factor, k in collected.factors]
        return product(collected.coefficient, *powers)

    def _sum(self, factor: Factor) -> Expression:
        if isinstance(factor, tuple):
            return add(map(self._product, factor))
        terms = sorted(factor.terms(), key=lambda term: self._order(term[0]), reverse=True)
        # Beside decimals, 1 - 4λ is 4 (0.25 - λ).
        scale = fmpq(terms[0][1].p.gcd(10**MOST_PLACES) if self._is_decimal else 1)
        places = [*self._rates, *range(len(self._rates), len(self._atoms))]
        trees = (
            product(from_powers(number / scale, {self._atoms[k]: int(m[k]) for k in places}))
            for m, number in terms
        )
        return product(scale, add(trees))

    def _order(self, exponents: Sequence[int]) -> tuple[object, ...]:
        """Sort by the powers of the rates, then with irrational numbers last."""
        rates = [exponents[k] for k in self._rates]
        return sum(rates), rates, [-exponents[k] for k in self._roots], exponents


@lru_cache(maxsize=256)
def collected(terms: tuple[Expression, ...]) -> Expression | None:
    """Collect a short sum as a polynomial in the factors of its terms. None if it is not one."""
    parts = list(map(split, terms))
    has_denominators = any(k < 0 for _, powers in parts for k in powers.values())
    if has_denominators or not 2 < len(terms) <= COLLECTED_TERMS:
        return None
    atoms = list(dict.fromkeys(base for _, powers in parts for base in powers))
    context = fmpq_mpoly_ctx.get(("a", len(atoms)), "lex")
    monomials = (context.term(c, [powers.get(atom, 0) for atom in atoms]) for c, powers in parts)
    return PolynomialWriter(atoms)(sum(monomials, context.constant(0)))
