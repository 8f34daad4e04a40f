"""The ladder: φ_n without division, one mode at a time.

Raising is φ_(n+e_k) = (y_k - D_k) φ_n, where D_k is the derivative along Σ f_k. If φ does not yet
involve mode k, then p raisings give

    Σ_a binomial(p, a) y_k^(p-a) H_a,   H_0 = φ,   H_(a+1) = -D_k H_a - a c_kk H_(a-1).

In the modes, H_a holds one slice of the table h, so each coefficient is computed once and the
inner loops are FLINT's. In x, only φ is differentiated, not the far larger result. The same lines
give the compact form, with letters for the c_jk, and the values modulo a prime.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ousym.progress import progress
from ousym.spectral.indices import Index

#: Anything with the arithmetic of a polynomial ring.
Polynomial = TypeVar("Polynomial", bound=Any)


def climb(
    weights: Mapping[Index, int],
    one: Polynomial,
    modes: Mapping[int, Any],
    constants: Mapping[tuple[int, int], Any],
    descent: Callable[[int, Polynomial], Polynomial],
) -> Polynomial:
    """Σ weight · φ_index, given y_k, the nonzero c_kk and -D_k. The modes go in the order given."""

    def raised(start: Polynomial, k: int, power: int) -> Polynomial:
        before = current = result = start
        for step in progress(range(power), "degrees", power):
            following = descent(k, current)
            if step and constants.get((k, k)):
                following = _times_plus(before, constants[k, k] * -step, following)
            before, current = current, following
            # Horner's rule. The ratio of two binomials goes on the mode, which is short.
            result = _times_plus(result, modes[k] * (step + 1) / (power - step), current)
        return result

    total: Polynomial = one * 0
    for index, weight in weights.items():
        term = one * weight
        for number in progress(modes, "modes", len(modes)):
            term = raised(term, number, index[number])
        total = total + term if total else term
    return total


def _times_plus(value: Any, factor: Any, addend: Any) -> Any:
    """value * factor + addend, without a copy where the type allows."""
    fused = hasattr(value, "times_plus")
    return value.times_plus(factor, addend) if fused else value * factor + addend


def climb_in_modes(
    weights: Mapping[Index, int],
    one: Polynomial,
    letters: Mapping[int, Any],
    constants: Mapping[tuple[int, int], Any],
    derivative: Callable[[Polynomial, Mapping[int, Any]], Polynomial],
) -> Polynomial:
    """Run ``climb`` on letters y_k and c_jk, j <= k. ``derivative`` is along some letters."""

    def descent(k: int, polynomial: Polynomial) -> Polynomial:
        direction = {j: -c for j in letters if j > k and (c := constants.get((k, j)))}
        return derivative(polynomial, direction)

    # The last one raised does most of the work, and the first rate is the cheapest to reduce by.
    backwards = {k: letters[k] for k in sorted(letters, reverse=True)}
    return climb(weights, one, backwards, constants, descent)
