"""A cheap proof that a polynomial over a tower is irreducible, from its factors modulo primes.

Send the parameters to residues and each generator to a simple root of its relation. A factor of
degree k over the tower then makes k a sum of degrees of modular factors. A few primes rule out
every k for a generic polynomial, where factoring its norm would be out of reach.
"""

from collections.abc import Iterator, Sequence
from itertools import count, islice
from random import Random

from flint import fmpq_mpoly, fmpz, nmod, nmod_poly

from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate

#: Images to try before giving up. Each halves, roughly, the chance of missing a proof.
_IMAGES = 40


def is_provably_irreducible(polynomial: Univariate, field: Tower) -> bool:
    """Whether factors modulo primes prove irreducibility. False proves nothing."""
    degree = len(polynomial) - 1
    possible = (1 << degree) - 2  # bit k: a factor of degree k has not been ruled out
    # In a small number field, the factoring that a proof would spare is quicker than many images.
    images = _IMAGES if field.parameters else min(_IMAGES, degree * field.degree)
    for cycles in cycle_types(polynomial, field, images):
        sums = 1
        for length in cycles:
            sums |= sums << length
        possible &= sums
        if not possible:
            return True
    return False


def is_provably_primitive(polynomial: Univariate, field: Tower) -> bool:
    """Whether the Galois group of an irreducible polynomial keeps no partition of the roots.

    That is so if the degree is prime, or if some element fixes one root and cycles the others.
    """
    degree = len(polynomial) - 1
    is_prime = bool(fmpz(degree).is_prime())
    return is_prime or [1, degree - 1] in cycle_types(polynomial, field, 20 * degree)


def cycle_types(polynomial: Univariate, field: Tower, tries: int) -> Iterator[list[int]]:
    """The sorted lengths of the cycles of some elements of the Galois group (Dedekind)."""
    for image in islice(_images(polynomial, field), tries):
        factors = image.factor()[1]
        if all(multiplicity == 1 for _, multiplicity in factors):
            yield sorted(factor.degree() for factor, _ in factors)


def _images(polynomial: Univariate, field: Tower) -> Iterator[nmod_poly]:
    random = Random(0)
    coefficients = [field(coefficient) for coefficient in polynomial]
    for prime in (number for number in count(1009, 2) if fmpz(number).is_prime()):
        point = [nmod(random.randrange(prime), prime) for _ in field.parameters]
        try:
            for generator in field.generators:
                roots = _specialise(generator.relation, point, prime).roots()
                simple = [root for root, multiplicity in roots if multiplicity == 1]
                if not simple:
                    break
                point.insert(0, random.choice(simple))
            else:
                values = [
                    _specialise(c.numerator, point, prime)[0]
                    / _specialise(c.denominator, point, prime)[0]
                    for c in coefficients
                ]
                yield nmod_poly(values, prime)
        except ZeroDivisionError:
            continue


def _specialise(polynomial: fmpq_mpoly, point: Sequence[nmod], prime: int) -> nmod_poly:
    """Evaluate the last variables, which leaves at most the first."""
    free = polynomial.context().nvars() - len(point)
    result = nmod_poly([], prime)
    for exponents, coefficient in polynomial.terms():
        term = nmod(coefficient.p, prime) / nmod(coefficient.q, prime)
        for value, exponent in zip(point, exponents[free:], strict=True):
            if exponent:
                term *= value ** int(exponent)
        result[int(exponents[0]) if free else 0] += term
    return result
