"""Choosing the branches of roots with symbols, so that identities survive substitution.

An identity between roots holds at the reference point. Elsewhere each square root takes its
principal value and each ``OrderedRoot`` is sorted afresh, which permutes the roots. That is
harmless if the Galois group holds every such permutation, and a branch point of its own proves so
for a primitive. The others are adjoined to one tower in a fixed order. A primitive that is *tied*
to earlier ones is written as a root of its polynomial over them, and then any choice of branches
is an embedding of the tower.
"""

from collections import Counter
from collections.abc import Hashable
from math import comb, prod
from random import Random

from flint import fmpq_mpoly, fmpq_mpoly_ctx, nmod_mpoly, nmod_mpoly_ctx

from ousym.algebra.element import Element
from ousym.algebra.extension import adjoin
from ousym.algebra.irreducibility import is_provably_primitive
from ousym.algebra.primitives import formula, is_closed, twin
from ousym.algebra.roots import Root, RootFamily, RootSet, select
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import binomial
from ousym.caching import remembered
from ousym.errors import TooLargeError

#: A simple root modulo a prime lifts to a simple root.
_PRIME = 2**61 - 1
#: The norms that may be factored for roots with no closed form. These take a second or two.
_HIGHEST_DEGREE, _MOST_TERMS = 24, 6_000

#: A primitive's value in earlier ones, or the same number as a root over them.
Ties = dict[Root, Element | Root]


def tie(root: Root) -> Element | Root | None:
    """Express a primitive over the earlier ones of its spectrum. None if it is independent."""
    family = root.siblings.family
    if family is None or not root.is_symbolic:
        return None
    below = root.siblings.field.generators[len(family[0].siblings.field.generators) :]
    closed = is_closed(root) and all(is_closed(generator.root) for generator in below)
    return (_ties(family, closed) or {}).get(root)


def is_settled(family: RootFamily) -> bool:
    """Whether all relations between the roots are known, and not only near the reference point."""
    return _ties(family, True) is not None and _ties(family, False) is not None


@remembered
def _ties(family: RootFamily, only_closed: bool) -> Ties | None:
    """The ties in a spectrum, or None if its tower is too large to build.

    Roots in closed form come first in the tower, so ``only_closed`` can leave out the others.
    """
    rates = [r for r in family if r.is_symbolic and (is_closed(r) or not only_closed)]
    doubtful = _possibly_dependent(list({rate.siblings: rate for rate in rates}.values()))
    base = family[0].siblings.field
    primitives = dict.fromkeys(
        generator.root.original
        for rate in rates
        if rate.siblings in doubtful
        for generator in formula(rate).tower.generators[len(base.generators) :]
    )
    if not all(map(is_closed, primitives)):
        # The roots of z³ - a are tied through √-3, which matters if another rate has it.
        numbers = (r for r in family if r.siblings.degree == 2 and not r.is_symbolic)
        primitives |= dict.fromkeys(formula(r).tower.generators[-1].root for r in numbers)
    try:
        return _ties_by_adjoining(sorted(primitives, key=_order_of_adjoining), base)
    except TooLargeError:
        return None


def _order_of_adjoining(root: Root) -> tuple[bool, bool, int, int]:
    """A sort key: numbers come first, and each primitive after those in its polynomial."""
    generators = root.siblings.field.generators
    is_open = not all(is_closed(r) for r in (root, *(g.root for g in generators)))
    size = root.radical[0].numerator.total_degree() if root.radical else 0
    return root.is_symbolic, is_open, len(generators), int(size)


def _ties_by_adjoining(primitives: list[Root], field: Tower) -> Ties | None:
    """Adjoin the primitives in turn, and record those that depend on earlier ones."""
    for root in primitives:
        # √(-a) is tied to √a in any field that has i, as that of a user's function may.
        if root.radical and root.is_symbolic and not root.radical[0].has_generators:
            content = root.radical[0].numerator.factor_squarefree()[0]
            field = adjoin(field, RootSet(binomial(field(content), 2)).roots[0]).tower
    values = (value for root in primitives for value in root.siblings.polynomial)
    degrees = [(v.numerator * v.denominator).degrees()[::-1] for v in values]
    symbols = sum(any(d[k] > 0 for d in degrees) for k in range(len(field.parameters)))
    ties: Ties = {}
    untied: Counter[RootSet] = Counter()
    for place, root in enumerate(primitives):
        siblings, below = root.siblings, field
        left = siblings.degree - sum(sibling in primitives[:place] for sibling in siblings.roots)
        size = field.degree * left
        is_large = size > _HIGHEST_DEGREE or comb(size + symbols, size) > _MOST_TERMS
        if is_large and not is_closed(root) and 1 < left < size:
            return None
        value = adjoin(below, twin(root, below))
        field = value.tower
        if not root.is_symbolic:
            continue
        is_first = not any(sibling in ties for sibling in siblings.roots)
        if is_first and field.degree == below.degree * (siblings.degree - untied[siblings]):
            untied[siblings] += 1
        elif field is below:
            ties[root] = value
        else:
            lower = (-(value ** field.generators[-1].degree)).in_last_root()
            ties[root] = select(RootSet([*lower, below.one]).roots, root.ball)
    return ties


def _possibly_dependent(rates: list[Root]) -> set[RootSet]:
    """The irreducible factors, given by one root each, that may lack the full Galois group.

    A loop around a simple zero of a discriminant swaps two roots. If no other discriminant
    vanishes there it moves nothing else, and the conjugates of that swap generate everything.
    """
    if not rates:
        return set()
    base = rates[0].siblings.field
    fixed = list(_discriminants(base, 0).values())
    left = {r.siblings: _discriminants(formula(r).tower, len(base.generators)) for r in rates}
    while True:
        pool = {key: value for levels in left.values() for key, value in levels.items()}
        free = {
            key
            for key, value in pool.items()
            if _has_unshared_zero(value, [*fixed, *(pool[other] for other in pool if other != key)])
            and (not isinstance(key, RootSet) or is_provably_primitive(key.polynomial, key.field))
        }
        rest = {siblings: levels for siblings, levels in left.items() if levels.keys() - free}
        if len(rest) == len(left):
            return set(rest)
        left = rest


def _has_unshared_zero(polynomial: nmod_mpoly, others: list[nmod_mpoly]) -> bool:
    """Whether a polynomial has a simple zero at which none of the others vanishes."""
    simple = (piece for piece, power in polynomial.factor_squarefree()[1] if power == 1)
    product = prod(others, start=polynomial.context().constant(1))
    return any(product % piece for piece in simple)


def _discriminants(field: Tower, start: int) -> dict[Hashable, nmod_mpoly]:
    """The norm of the discriminant of each symbolic generator from ``start`` up, along a line."""
    relations = [_on_line(relation, field) for relation in field.relations]
    found: dict[Hashable, nmod_mpoly] = {}
    for level, generator in enumerate(field.generators[start:], start):
        root = generator.root.original
        if root.is_symbolic:
            value = relations[level].discriminant(f"g{level}")
            for lower in reversed(range(level)):
                if value.degrees()[len(relations) - 1 - lower] > 0:
                    value = value.resultant(relations[lower], f"g{lower}")
            # Several factors may have the same square root of the entries.
            is_shared = root.radical and len(root.siblings.field.generators) == start
            key = repr(root.radical) if is_shared else root.siblings
            found[key] = value.project_to_context(nmod_mpoly_ctx.get(["t"], modulus=_PRIME))
    return found


def _on_line(relation: fmpq_mpoly, field: Tower) -> nmod_mpoly:
    """Restrict a relation to a random line in the symbols, modulo a prime.

    That can only make its Galois group smaller.
    """
    names = (*field.context.names()[: len(field.generators)], "t")
    *generators, t = fmpq_mpoly_ctx.get(names, "lex").gens()
    draw = Random(0).getrandbits
    line = []
    for parameter in field.parameters:
        start, slope = draw(30), draw(30)
        line.append(start + slope * t if parameter.is_symbolic else t.context().constant(start))
    terms = relation.compose(*generators, *line).terms()
    residues = {monomial: int(c.p) * pow(int(c.q), -1, _PRIME) % _PRIME for monomial, c in terms}
    return nmod_mpoly_ctx.get(names, modulus=_PRIME).from_dict(residues)
