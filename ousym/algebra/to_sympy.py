"""Elements as SymPy expressions. This comes last, because expressions are slow."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from math import prod

import sympy
from flint import fmpq_mpoly
from sympy.polys.matrices import DomainMatrix

from ousym.algebra import univariate
from ousym.algebra.branches import tie
from ousym.algebra.circle import Circle
from ousym.algebra.collecting import Product, collect
from ousym.algebra.crootof import as_crootof
from ousym.algebra.element import Element, Monomial
from ousym.algebra.factoring import norm_factors, vanishing_at
from ousym.algebra.matrix import Matrix
from ousym.algebra.named_root import principal
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.primitives import formula, in_primitives, is_closed, is_primitive
from ousym.algebra.rationals import rational
from ousym.algebra.root_sums import in_order
from ousym.algebra.roots import Root, RootSet, select
from ousym.algebra.tower import Tower
from ousym.caching import remembered

Names = Mapping[Root, sympy.Expr]

#: Longer numerators rarely factor, and nobody reads them.
_LONGEST_FACTORED = 400
#: The percentage of its length that brackets must save a sum.
_SAVING = 10


def to_sympy(
    element: Element, variables: Sequence[sympy.Expr] = (), names: Names | None = None
) -> sympy.Expr:
    """An expression, collected in the variables. A root in ``names`` is written as its name."""
    terms = coefficients_to_sympy(element, names)
    return sympy.Add(*(sympy.Mul(value, *_powers(variables, m)) for m, value in terms.items()))


def coefficients_to_sympy(
    element: Element, names: Names | None = None
) -> dict[Monomial, sympy.Expr]:
    tower = element.tower
    if not (tower.generators or tower.parameters):
        return {monomial: rational(value) for monomial, value in element.raw_terms()}
    if element.has_generators and not any(g.root in (names or {}) for g in tower.generators):
        element = in_primitives(element)
    write = _Writer(element.tower.field, names or {})
    return {monomial: write(value) for monomial, value in element.terms().items()}


def matrix_to_sympy(matrix: Matrix, names: Names | None = None) -> sympy.ImmutableMatrix:
    if matrix.rational is not None:
        rows = [list(map(rational, row)) for row in matrix.rational.tolist()]
    else:
        rows = [[to_sympy(entry, (), names) for entry in row] for row in matrix.rows]
    # Left to itself, SymPy stores fractions in QQ, and takes a gcd on each way in and out.
    return DomainMatrix(rows, matrix.shape, sympy.EXRAW).to_Matrix().as_immutable()


def summed(terms: Iterable[sympy.Expr]) -> sympy.Expr:
    """Add terms, with a single imaginary number. On two, SymPy's Fortran printer never ends."""
    total = sympy.Add(*terms)
    imaginary = [t for t in sympy.Add.make_args(total) if t.is_number and sympy.I in (t, *t.args)]
    if len(imaginary) < 2:
        return total
    return total - sympy.Add(*imaginary) + sympy.I * sympy.Add(*(t / sympy.I for t in imaginary))


def leading_sign(summed: sympy.Expr) -> int:
    """The sign to take out of a sum: that of its completed squares, or else SymPy's choice."""
    terms = sympy.Add.make_args(summed)
    squares = [t for t in terms if any(map(is_squared_sum, sympy.Mul.make_args(t)))]
    signs = {term.could_extract_minus_sign() for term in squares}
    if len(signs) == 1:
        return -1 if signs.pop() else 1
    # SymPy too goes by the majority, but negates every term to find it.
    negative = sum(bool(term.as_coeff_Mul()[0] < 0) for term in terms)
    if 2 * negative != len(terms) and summed.is_Add:
        return -1 if 2 * negative > len(terms) else 1
    return -1 if summed.could_extract_minus_sign() else 1


def is_squared_sum(factor: sympy.Expr) -> bool:
    return bool(factor.is_Pow and factor.base.is_Add and factor.exp == 2)


def closed_form(root: Root) -> sympy.Expr | None:
    """A rate in radicals, cosines or roots of unity, with common factors taken out, if it has that.

    This is for display: cos(π/20) stays a cosine, which SymPy would turn into nested radicals.
    """
    if not is_closed(root):
        return None
    value = formula(root)
    points = (g.root for g in value.tower.generators if isinstance(g.root.siblings, Circle))
    return to_sympy(value, (), {p: p.given or _circle_point(p, 1, evaluate=False) for p in points})


def root_to_sympy(root: Root, names: Names | None = None) -> sympy.Expr:
    """A closed form, or else one with a ``CRootOf``, or with symbols an ``OrderedRoot``."""
    return names[root] if names and root in names else _expression(root.original)


@remembered
def _expression(root: Root) -> sympy.Expr:
    if root.given is not None:
        return root.given
    value = tie(root) if is_primitive(root) else formula(root)
    if isinstance(value, Root):
        return _expression(value)
    if value is not None:
        # Rates are summed, and like terms must then cancel.
        expression = to_sympy(value)
        return sympy.expand_mul(expression, deep=False) if is_closed(root) else expression
    if root.radical is not None:
        return _radical(*root.radical)
    siblings = root.siblings
    if isinstance(siblings, Circle):
        return _circle_point(root, 1)
    if not (root.is_symbolic or siblings.is_rational):
        norms = norm_factors(siblings.polynomial, siblings.field)
        siblings = RootSet(vanishing_at(norms, root, siblings.field.zero))
        root = select(siblings.roots, root.ball)
    if siblings.is_rational:
        return as_crootof(root)
    coefficients, ordered = _ordered_root_arguments(siblings)
    return OrderedRoot(coefficients, ordered.index(select(ordered, root.ball)))


def _radical(radicand: Element, index: int) -> sympy.Expr:
    """A principal root in SymPy. A negative number's √ shows its i, or NumPy would give nan."""
    is_real = not radicand.is_symbolic and radicand.is_evidently_real
    if index == 2 and is_real and radicand.sign() < 0:
        return sympy.I * _radical(-radicand, 2)
    return principal(sympy.expand_mul(to_sympy(radicand), deep=False), index)


@remembered
def _ordered_root_arguments(siblings: RootSet) -> tuple[list[sympy.Expr], list[Root]]:
    roots = [root for root in siblings.family or () if root.siblings is siblings]
    coefficients = [to_sympy(coefficient) for coefficient in reversed(siblings.polynomial)]
    return coefficients, roots or in_order(siblings.polynomial, siblings.field)


def _circle_point(root: Root, multiple: int, evaluate: bool = True) -> sympy.Expr:
    """The point at a multiple of the root's angle."""
    circle = root.siblings
    assert isinstance(circle, Circle)
    half = circle.order // 2
    step = (circle.steps[root.position] * multiple + half) % circle.order - half
    angle = sympy.Rational(2 * step, circle.order) * sympy.pi
    if not circle.is_cosine:
        return sympy.exp(sympy.I * angle)
    if 4 * abs(step) > circle.order:
        return -sympy.cos(sympy.pi - abs(angle), evaluate=evaluate)
    return sympy.cos(abs(angle), evaluate=evaluate)


class _Writer:
    """Writes the numbers of one field. Roots that do not occur are not looked up."""

    def __init__(self, field: Tower, names: Names) -> None:
        self.field, self.names, self.letters = field, names, field.context.gens()
        self.roots = [generator.root for generator in reversed(field.generators)]
        unnamed = {place: root for place, root in enumerate(self.roots) if root not in names}
        self.circles = {p: r.siblings for p, r in unnamed.items() if isinstance(r.siblings, Circle)}
        #: The letters that are square roots of sums of symbols, with those sums.
        self.radicals = [
            (self.letters[place], radicand.numerator.project_to_context(field.context))
            for place, root in unnamed.items()
            if root.radical
            and root.radical[1] == 2
            and _is_sum_of_symbols(radicand := root.radical[0])
        ]

    def __call__(self, value: Element) -> sympy.Expr:
        if not self.field.parameters:
            return self._expanded(value.numerator)
        numerator = self._in_roots(value)
        common = numerator.gcd(value.denominator)
        above, below = numerator / common, value.denominator / common
        factors: list[sympy.Expr] = []
        for letter, radicand in self.radicals:
            if above % letter and not below % radicand:
                # (u D + v √D)/D is (u √D + v)/√D.
                shorter, rest = divmod(above * letter % (letter**2 - radicand), radicand)
                if not rest and len(shorter) <= len(above):
                    above, below = shorter, below * letter / radicand
            while not above % radicand:
                above, factors = above / radicand, [*factors, self._square(letter)]
            while not below % radicand:
                below, factors = below / radicand, [*factors, 1 / self._square(letter)]
        return sympy.Mul(*factors, *self._factors(above), *(1 / f for f in self._factors(below)))

    def _square(self, letter: fmpq_mpoly) -> sympy.Expr:
        """The square of a radical, written as under its root sign so that SymPy combines them."""
        return self._power(self.letters.index(letter), 2)

    def _in_roots(self, value: Element) -> fmpq_mpoly:
        """The numerator with each generator standing for its root, without the scale."""
        field, images = self.field, list(self.letters)
        if all(generator.scale == 1 for generator in field.generators):
            return value.numerator
        for position, generator in enumerate(reversed(field.generators)):
            images[position] *= field(generator.scale).numerator
        return value.numerator.compose(*images)

    def _factors(self, polynomial: fmpq_mpoly) -> list[sympy.Expr]:
        if len(polynomial) > _LONGEST_FACTORED:
            return [self._expanded(polynomial)]
        content, pieces = polynomial.factor()
        # Factors in a root are an accident of its powers, and are kept only if they are shorter.
        rooted = [(p, k) for p, k in pieces if any(p.degrees()[: len(self.roots)]) and len(p) > 1]
        if rooted:
            product = prod((piece**power for piece, power in rooted), start=self.field.unit)
            if self.circles or len(product) < sum(len(piece) for piece, _ in rooted):
                pieces = [*(pair for pair in pieces if pair not in rooted), (product, 1)]
        factors = [rational(content)]
        for piece, power in pieces:
            factors += _signed_power(self._grouped(piece), int(power))
        return factors

    def _grouped(self, polynomial: fmpq_mpoly) -> sympy.Expr:
        if any(polynomial.degrees()[: len(self.roots)]):
            return self._expanded(polynomial)
        return self._collected(collect(polynomial, saving=_SAVING))

    def _collected(self, product: Product) -> sympy.Expr:
        factors = [rational(product.coefficient)]
        for factor, power in product.factors:
            if isinstance(factor, tuple):
                base = sympy.Add(*map(self._collected, factor))
            else:
                base = self._expanded(factor)
            factors += _signed_power(base, power)
        return sympy.Mul(*factors)

    def _expanded(self, polynomial: fmpq_mpoly) -> sympy.Expr:
        """Write a polynomial term by term, with cosines of multiples for powers of a cosine."""
        for place, circle in self.circles.items():
            if circle.is_cosine and polynomial.degrees()[place] > 1:
                polynomial = _in_chebyshev(polynomial, place)
        return summed(times(rational(c), self._monomial(m)) for m, c in polynomial.terms())

    @remembered
    def _monomial(self, exponents: Monomial) -> sympy.Expr:
        return sympy.Mul(*(self._power(p, int(k)) for p, k in enumerate(exponents) if k))

    @remembered
    def _power(self, place: int, exponent: int) -> sympy.Expr:
        if place >= len(self.roots):
            return self.field.parameters[place - len(self.roots)].symbol ** exponent
        if exponent > 1 and place in self.circles:
            return _circle_point(self.roots[place], exponent)
        return root_to_sympy(self.roots[place], self.names) ** exponent


def times(coefficient: sympy.Expr, monomial: sympy.Expr) -> sympy.Expr:
    """Multiply by a nonzero coefficient, without SymPy's slow deductions about a new rational."""
    factors = sympy.Mul.make_args(monomial)
    is_plain = coefficient.is_Rational and coefficient is not sympy.S.One
    if not is_plain or factors[0].is_Number or monomial.is_Add:
        return coefficient * monomial
    return sympy.Mul(coefficient, *factors, evaluate=False)


def _signed_power(base: sympy.Expr, power: int) -> list[sympy.Expr]:
    """A sign and a power of ±base, whose product is base^power."""
    if leading_sign(base) > 0:
        return [base**power]
    return [sympy.Integer((-1) ** power), (-base) ** power]


def _is_sum_of_symbols(radicand: Element) -> bool:
    is_polynomial = radicand.denominator.is_one() and not radicand.has_generators
    return is_polynomial and len(radicand.numerator) > 1


def _in_chebyshev(polynomial: fmpq_mpoly, place: int) -> fmpq_mpoly:
    """Rewrite in Chebyshev polynomials of one variable c, with c^k standing for T_k(c)."""
    letter = polynomial.context().gen(place)

    def step(total: fmpq_mpoly, layer: fmpq_mpoly) -> fmpq_mpoly:
        lowered, constant = divmod(total, letter)
        return (letter * (total + constant) + lowered) / 2 + layer

    return reduce(step, reversed(univariate.layers(polynomial, place)))


def _powers(bases: Sequence[sympy.Expr], exponents: Sequence[int]) -> list[sympy.Expr]:
    return [base ** int(k) for base, k in zip(bases, exponents, strict=True) if k]
