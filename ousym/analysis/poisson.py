"""The Poisson equation 𝒜 u = g - E[g], solved in the field of the entries.

With u = W h it reads <A x, ∇> h = W⁻¹ g - E[g], a linear system on each homogeneous degree. None
is singular, since its eigenvalues are the μ_n of that degree.
"""

import sympy

from ousym.analysis.polynomials import Polynomials
from ousym.analysis.resolvent import Resolvent
from ousym.analysis.smoothing import averaged, wick_ordered
from ousym.expressions.handing_out import handed_out
from ousym.spectral.modes import Modes


def solve_poisson(modes: Modes, source: sympy.Expr) -> sympy.Expr:
    system = modes.system
    system.require_stationary("The Poisson equation")
    data = Polynomials(modes, [source])
    solution = Resolvent(system.A, system.field.zero)(averaged(data.values[0], system))
    return handed_out(data.written(wick_ordered(solution, system)), system.variables)
