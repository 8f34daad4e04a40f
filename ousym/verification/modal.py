"""Verification without the number field, in two halves.

The definitions of the letters are checked exactly. By the chain rule they make

    2 𝒜 = 2 Σ_k (y'_k - λ_k y_k) ∂_k + Σ_jk ((λ_j + λ_k) c_jk - c'_jk - c'_kj) ∂_j ∂_k,

where a prime steps the first subscript back along its chain, or gives zero. For a pair that has no
constant, the bracket is a letter of its own. What remains is an identity over the integers in the
letters λ_k, c_jk and y_k. SymPy checks it whole on the compact form. Where that is too long, it is
checked for random λ_k and c_jk modulo random primes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement, product
from random import SystemRandom
from sys import float_info
from typing import Any

import sympy
from flint import fmpz, nmod_mpoly, nmod_mpoly_ctx

from ousym.algebra.element import Element, Monomial
from ousym.algebra.roots import Root
from ousym.verification.definitions import Definitions, ModeClaim, Pair
from ousym.verification.report import NONZERO_RESIDUAL, Verification
from ousym.verification.second_order import SecondOrder

_TRIALS = 3
_PRIME_BITS = 62
_WRONG_LEAD = "the terms of highest degree are not those of the index"
_UNDEFINED = "a constant occurs that has no definition"

#: Gives the polynomial, from the letters y_k and residues for the coupled c_jk.
Ladder = Callable[[Mapping[int, nmod_mpoly], Mapping[Pair, int]], nmod_mpoly]


@dataclass(frozen=True)
class ModalClaim:
    """That a polynomial in the modes of ``support`` has the eigenvalue -Σ multiple · rate."""

    given: Definitions
    support: Sequence[int]
    leading: Mapping[Monomial, int]
    rate_multiples: Mapping[Root, int]
    order: int

    @property
    def modes(self) -> Mapping[int, ModeClaim]:
        return self.given.modes

    @property
    def lettered(self) -> list[Pair]:
        """The pairs that are not claimed to be uncoupled."""
        pairs = combinations_with_replacement(self.modes, 2)
        return [pair for pair in pairs if pair not in self.given.uncoupled]


def verify_product(
    given: Definitions, blocks: Sequence[Sequence[int]], reports: Sequence[Verification]
) -> Verification:
    """Eigenfunctions in sets of modes that the noise does not couple multiply to one."""
    engine = "compact" if all(report.exact for report in reports) else "modular"
    across = (sorted(pair) for two in combinations(blocks, 2) for pair in product(*two))
    reason = given.fault()
    if any((j, k) not in given.uncoupled for j, k in across):
        reason = "the factors are coupled"
    bound = sum(report.error_bound for report in reports)
    whole = Verification(sympy.S.Zero, engine, 1, bound, reason)
    return next((report for report in reports if not report), whole)


def verify_compact(claim: ModalClaim, compact: Element, written: Sequence[Pair]) -> Verification:
    """``compact`` has a variable for each mode of the support, then for each pair ``written``."""
    if reason := claim.given.fault():
        return Verification(sympy.S.Zero, "compact", claim.order, reason=reason)
    numbers, roots, pairs = list(claim.modes), _roots(claim), claim.lettered
    names = [f"y{k + 1}" for k in numbers] + [f"c{j + 1}_{k + 1}" for j, k in pairs]
    names += [f"lambda{number + 1}" for number in roots.values()]
    ring, *letters = sympy.ring([sympy.Symbol(name) for name in names], sympy.QQ)
    keys: list[Any] = [*numbers, *pairs, *roots]
    letter = dict.fromkeys(claim.given.uncoupled, ring.zero) | dict(zip(keys, letters, strict=True))
    given = {key: place for place, key in enumerate([*claim.support, *written])}
    degrees = compact.numerator.degrees()
    if any(degrees[given[pair]] > 0 and pair not in claim.given.coupled for pair in written):
        return Verification(sympy.S.Zero, "compact", claim.order, reason=_UNDEFINED)
    places = [given.get(key, -1) for key in keys]
    polynomial = ring.from_dict(
        {
            tuple((*monomial, 0)[place] for place in places): sympy.QQ(int(c.p), int(c.q))
            for monomial, c in compact.raw_terms()
        }
    )
    if not _has_leading_terms(claim, polynomial.items(), lambda weight: weight):
        return Verification(sympy.S.Zero, "compact", claim.order, reason=_WRONG_LEAD)
    left = _residual(claim, polynomial, letter, lambda p, k: p.diff(letter[k]))
    residual = left.as_expr() / 2**claim.order
    return Verification(residual, "compact", claim.order, reason=NONZERO_RESIDUAL if left else "")


def verify_modular(claim: ModalClaim, compute: Ladder) -> Verification:
    """Check the definitions exactly, and the identity at random points modulo primes."""
    if reason := claim.given.fault():
        return Verification(sympy.S.Zero, "modular", claim.order, reason=reason)
    if claim.modes:  # a constant has no letters to draw
        for _ in range(_TRIALS):
            if (failure := _modular_trial(claim, compute)) is not None:
                return failure
    return Verification(sympy.S.Zero, "modular", claim.order, _error_bound(claim))


def _modular_trial(claim: ModalClaim, compute: Ladder) -> Verification | None:
    """The failure at one random point and prime, or None."""
    random, prime = SystemRandom(), 0
    while not fmpz(prime).is_prime():
        prime = random.randrange(1 << (_PRIME_BITS - 1), 1 << _PRIME_BITS)
    context = nmod_mpoly_ctx.get([f"y{k}" for k in claim.modes], modulus=prime)
    letter: dict[Any, Any] = dict(zip(claim.modes, context.gens(), strict=True))
    letter |= {key: random.randrange(prime) for key in (*_roots(claim), *claim.lettered)}
    letter |= dict.fromkeys(claim.given.uncoupled, 0)
    constants = {pair: letter[pair] for pair in claim.given.coupled}
    polynomial = compute({k: letter[k] for k in claim.support}, constants)
    if not _has_leading_terms(claim, polynomial.terms(), lambda weight: weight % prime):
        return Verification(sympy.S.Zero, "modular", claim.order, reason=_WRONG_LEAD)
    left = _residual(claim, polynomial, letter, lambda p, k: p.derivative(f"y{k}"))
    if left.is_zero():
        return None
    residue = sympy.Integer(int(left.leading_coefficient()))
    return Verification(residue, "modular", claim.order, reason=f"{NONZERO_RESIDUAL} mod {prime}")


def _error_bound(claim: ModalClaim) -> float:
    """A nonzero residual is missed if the point is a root of it or the prime divides it.

    Its degree in the letters is at most D = |n|/2 + 2 order, so the first has a chance of D / 2^61
    (Schwartz-Zippel). An integer of b bits has at most b / 61 of the more than 2^55 primes as
    factors, and 61 (|n| + order + 1) bits, plus those of the weights, exceed any coefficient's.
    """
    degree = max(map(sum, claim.leading))
    weight_bits = max(abs(weight).bit_length() for weight in claim.leading.values())
    root = (degree / 2 + 2 * claim.order) / 2**61
    divisor = (degree + claim.order + 2 + weight_bits / 61) / 2**55
    return max((root + divisor) ** _TRIALS, float_info.min)


def _roots(claim: ModalClaim) -> dict[Root, int]:
    """Each distinct rate, with the number of its first mode."""
    return {mode.root: k for k, mode in reversed(list(claim.modes.items()))}


def _has_leading_terms(claim: ModalClaim, terms: Any, image: Callable[[int], int]) -> bool:
    """Whether the terms of highest degree in y are the claimed ones, free of the constants."""
    count, degree = len(claim.modes), max(map(sum, claim.leading))
    top = {tuple(map(int, m)): c for m, c in terms if sum(m[:count]) >= degree}
    expected = {tuple(n[k] for k in claim.modes): image(w) for n, w in claim.leading.items()}
    return not any(any(m[count:]) for m in top) and expected == {m[:count]: top[m] for m in top}


def _residual(
    claim: ModalClaim, polynomial: Any, letter: Mapping[Any, Any], diff: Callable[[Any, int], Any]
) -> Any:
    """(2 𝒜 - 2 μ)^order applied to the polynomial."""
    modes = claim.modes

    def coupling(j: int, k: int) -> Any:
        """2 q_jk."""
        if (j, k) not in claim.given.coupled:
            return letter[j, k]
        pivot = letter[modes[j].root] + letter[modes[k].root]
        return pivot * letter[j, k] - sum(letter[pair] for pair in claim.given.earlier(j, k))

    def velocity(k: int) -> Any:
        drift = -letter[k] * letter[modes[k].root]
        if modes[k].follows:
            drift += letter[k - 1]
        return 2 * drift

    operator = SecondOrder(
        2 * sum(multiple * letter[root] for root, multiple in claim.rate_multiples.items()),
        {k: velocity(k) for k in modes},
        {pair: coupling(*pair) for pair in claim.lettered},
    )
    for _ in range(claim.order):
        polynomial = operator.apply(polynomial, diff)
    return polynomial
