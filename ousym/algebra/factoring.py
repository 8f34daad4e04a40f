"""Factoring over a tower.

FLINT factors over Q and the parameters. Over generators, a modular proof settles the usual,
irreducible case; otherwise Trager's method factors the norm, and finds the factors that match.
"""

from collections.abc import Iterator
from itertools import count

from flint import fmpq_mpoly

from ousym.algebra import univariate
from ousym.algebra.balls import refine
from ousym.algebra.element import Element
from ousym.algebra.irreducibility import is_provably_irreducible
from ousym.algebra.matrix import Matrix
from ousym.algebra.roots import Root
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate
from ousym.config import check_limit


def factor(polynomial: Univariate, field: Tower) -> list[tuple[Univariate, int]]:
    """The monic irreducible factors of a monic polynomial, with their multiplicities."""
    pieces = _visible_factors(univariate.as_element(polynomial, field))
    if not field.generators:
        return pieces
    factors: list[Univariate] = []
    for piece, _ in pieces:
        factors += [new for new in _distinct_factors(piece, field) if new not in factors]
    return [(divisor, univariate.multiplicity(divisor, polynomial)) for divisor in factors]


def minimal_polynomial(root: Root, multiple: Univariate, field: Tower) -> Univariate:
    """The irreducible factor of a squarefree ``multiple`` that vanishes at the root."""
    if len(multiple) <= 3:
        return vanishing_at(list(_distinct_factors(multiple, field)), root, field.zero)
    if is_provably_irreducible(multiple, field):
        return multiple
    shift, norms = _factored_norm(multiple, field)
    return _matching_factor(multiple, vanishing_at(norms, root, shift), norms, shift)


def norm_factors(polynomial: Univariate, field: Tower) -> list[Univariate]:
    """The distinct irreducible factors of the norm, over Q and the parameters."""
    return [piece for piece, _ in _visible_factors(_norm(univariate.as_element(polynomial, field)))]


def vanishing_at(polynomials: list[Univariate], root: Root, shift: Element) -> Univariate:
    """The one of some coprime polynomials that vanishes at ``root + shift``."""

    def attempt() -> Univariate | None:
        point = root.ball() + shift.ball()
        matches = [p for p in polynomials if univariate.enclosure(p)(point).contains(0)]
        return matches[0] if len(matches) == 1 else None

    return refine(attempt) if len(polynomials) > 1 else polynomials[0]


def _visible_factors(polynomial: Element) -> list[tuple[Univariate, int]]:
    """Factors that show when the generators are taken for unknowns."""
    ring = polynomial.tower
    return [
        (univariate.monic(univariate.coefficients(Element(ring, piece, ring.unit))), int(power))
        for piece, power in polynomial.numerator.factor()[1]
        if piece.degrees()[0] > 0
    ]


def _distinct_factors(polynomial: Univariate, field: Tower) -> Iterator[Univariate]:
    """The irreducible factors over a field with generators, each once."""
    if len(polynomial) == 2 or is_provably_irreducible(polynomial, field):
        yield polynomial
        return
    if len(polynomial) == 3 and field.below and field.generators[-1].degree == 2:
        centre = field(-polynomial[1] / 2)
        offset = square_root(centre**2 - polynomial[0])
        if offset is None:
            yield polynomial
            return
        yield [offset - centre, field.one]
        if offset:
            yield [-offset - centre, field.one]
        return
    repeated = univariate.gcd(polynomial, univariate.derivative(polynomial))
    squarefree = univariate.divide(polynomial, repeated)[0]
    shift, norms = _factored_norm(squarefree, field)
    for norm in norms:
        yield _matching_factor(squarefree, norm, norms, shift)


def square_root(value: Element) -> Element | None:
    """A square root in the value's own field. Over a quadratic generator it needs no norm."""
    field = value.tower
    if not (value and field.below and field.generators[-1].degree == 2):
        pieces = factor(univariate.binomial(value, 2), field)
        return field(pieces[0][0][0]) if len(pieces[0][0]) == 2 else None
    # With g² = d, the value is u + v g = (a + b g)², so u² - d v² = (a² - d b²)².
    generator = field.generator(len(field.generators) - 1)
    shift = (generator**2).in_last_generator()[1] / 2
    g, (u, v) = generator - shift, value.in_last_generator()
    u, d = u + v * shift, field.below.lower(g**2)
    if not v:
        if a := square_root(u):
            return field(a)
        b = square_root(u / d)
        return None if b is None else b * g
    norm = square_root(u**2 - d * v**2)
    halves = (square_root((u + sign * norm) / 2) for sign in (1, -1) if norm)
    return next((a + v / (2 * a) * g for a in halves if a), None)


def _factored_norm(squarefree: Univariate, field: Tower) -> tuple[Element, list[Univariate]]:
    """A shift s that makes the norm of p(z - s) squarefree, and that norm's factors."""
    check_limit(
        "norm_degree",
        field.degree * (len(squarefree) - 1),
        "Building the number field means factoring a polynomial of degree {}",
        "Use the compact form, which needs no field",
    )
    z = univariate.unknown(field)
    generators = [field.generator(level) for level in range(len(field.generators))]
    for step in count(2):
        shift = field.dot([step ** (k + 1) for k in range(len(generators))], generators)
        factors = _visible_factors(_norm(univariate.evaluate(squarefree, z - shift)))
        if all(multiplicity == 1 for _, multiplicity in factors):
            break
    return shift, [piece for piece, _ in factors]


def _norm(polynomial: Element) -> Element:
    """The product of all conjugates, up to a factor in the parameters."""
    field = polynomial.tower.field
    numerator: fmpq_mpoly = polynomial.numerator
    while field.below is not None:
        resultant = field.polynomials("z").relations[-1].resultant(numerator, 1)
        field = field.below
        ring = field.polynomials("z")
        numerator = ring.fraction(resultant.project_to_context(ring.context)).numerator
    return field.polynomials("z").fraction(numerator)


def _matching_factor(
    polynomial: Univariate, norm: Univariate, norms: list[Univariate], shift: Element
) -> Univariate:
    """The factor of p that belongs to one factor of its norm.

    It is gcd(p(z), norm(z + shift)), but Euclid's algorithm would swell the coefficients. Modulo p
    that factor annihilates the product of the other norms, and its cofactor annihilates this one.
    Either is a linear system with a short solution, and the smaller is solved.
    """
    degree, total = (len(norm) - 1) // shift.tower.degree, len(polynomial) - 1
    if degree == total:
        return polynomial
    if 2 * degree <= total:
        others = [other for other in norms if other is not norm]
        return _annihilator(_residue(others, shift, polynomial), degree, polynomial)
    cofactor = _annihilator(_residue([norm], shift, polynomial), total - degree, polynomial)
    return univariate.divide(polynomial, cofactor)[0]


def _residue(norms: list[Univariate], shift: Element, modulus: Univariate) -> Univariate:
    """The product of some norms at z + shift, modulo a polynomial, by Horner's rule."""
    residue: Univariate = []
    for coefficient in reversed(univariate.product(norms)):
        pairs = zip([coefficient, *residue], [*residue, shift.tower.zero], strict=True)
        residue = univariate.divide([low + shift * high for low, high in pairs], modulus)[1]
    return residue


def _annihilator(residue: Univariate, degree: int, modulus: Univariate) -> Univariate:
    """The monic q of that degree with q · residue = 0, by linear algebra over the parameters."""
    field = residue[-1].tower
    basis, size = field.basis(), len(modulus) - 1

    def coordinates(factor: Element) -> list[Element]:
        padded = [*residue, *[field.zero] * (size - len(residue))]
        return [entry for value in padded for entry in (value * factor).coordinates()]

    columns: list[list[Element]] = []
    for _ in range(degree):
        columns += map(coordinates, basis)
        residue = univariate.divide([field.zero, *residue], modulus)[1]
    columns.append(coordinates(-field.one))
    solution = [row[-1] for row in Matrix(columns[0][0].tower, columns).T.echelon()]
    blocks = (solution[k : k + len(basis)] for k in range(0, len(solution), len(basis)))
    return [*(field.dot(block, basis) for block in blocks), field.one]
