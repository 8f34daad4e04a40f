"""The one routine by which every verifier applies an operator, whatever its arithmetic."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ousym.progress import progress


class SecondOrder(NamedTuple):
    """constant + Σ_k velocity_k ∂_k + Σ_jk diffusion_jk ∂_j ∂_k.

    The diffusion is symmetric, and is given by its nonzero entries with j <= k.
    """

    constant: Any
    velocity: Mapping[int, Any]
    diffusion: Mapping[tuple[int, int], Any]

    def converted(self, convert: Callable[[Any], Any]) -> "SecondOrder":
        """The operator with its coefficients taken to another ring."""
        velocity = {k: convert(value) for k, value in self.velocity.items()}
        diffusion = {pair: convert(value) for pair, value in self.diffusion.items()}
        return SecondOrder(convert(self.constant), velocity, diffusion)

    def apply(self, function: Any, derivative: Callable[[Any, int], Any]) -> Any:
        """``derivative(f, k)`` must differentiate f in variable k."""
        total = function * self.constant
        for k in progress(self.velocity, "verifying", len(self.velocity)):
            slope = derivative(function, k)
            change = slope * self.velocity[k]
            for j in (j for j in self.velocity if (j, k) in self.diffusion):
                change += derivative(slope, j) * (self.diffusion[j, k] * (1 if j == k else 2))
            total += change
        return total
