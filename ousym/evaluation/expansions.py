"""The weight of each φ_n in exp(t 𝒜) Σ g_n φ_n, in floats.

It is g_n exp(μ_n t) unless the drift is defective. Then N = 𝒜 - μ is nilpotent on the φ_n of each
eigenvalue, and exp(t N) adds a polynomial in t.
"""

from collections.abc import Mapping
from typing import Any

import numpy

from ousym.algebra.balls import accurately
from ousym.spectral.indices import Index
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution, descend

#: Coefficients that are conjugate to within this ratio belong to a real function.
_ROUNDING = 1e-15


class FloatExpansion:
    """The ``members`` φ_n that occur at some time. ``is_real`` says whether their sum is real."""

    def __init__(self, modes: Modes, coefficients: Mapping[Index, complex]) -> None:
        levels: list[Any] = [dict(coefficients) or {(0,) * len(modes): 0j}]
        while lower := descend(modes, levels[-1]):
            levels.append({index: value / len(levels) for index, value in lower.items()})
        indices = list(dict.fromkeys(index for level in levels for index in level))
        self.members = [Solution(modes, {index: 1}) for index in indices]
        #: Row k has the coefficients of t^k.
        self._powers = numpy.array([[level.get(n, 0) for n in indices] for level in levels])
        rates = [complex(accurately(mode.rate.ball, 64)) for mode in modes]
        self._eigenvalues = -numpy.array(indices) @ numpy.array(rates)
        mirrored = [coefficients.get(tuple(n[k] for k in modes.conjugates), 0) for n in indices]
        self.is_real = numpy.allclose(self._powers[0].conj(), mirrored, rtol=_ROUNDING, atol=0)

    def weights(self, times: Any) -> Any:
        """An array with the axes of the times, and one for the members."""
        times = times[..., None]
        polynomials = times ** numpy.arange(len(self._powers)) @ self._powers
        return polynomials * numpy.exp(times * self._eigenvalues)
