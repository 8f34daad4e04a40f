"""The generators of an SDE and of a reaction network, applied to any SymPy expression."""

import sympy

from ousym.algebra.identities import expanded_terms
from ousym.config import limits
from ousym.equations.calculus import derivative
from ousym.equations.models import Equations, Network


def apply_diffusion(equations: Equations, g: sympy.Expr) -> sympy.Expr:
    x = equations.variables
    gradient = [derivative(g, variable) for variable in x]
    first = [value * slope for value, slope in zip(equations.ito_drift, gradient, strict=True)]
    second = [q * derivative(gradient[j], x[k]) for (j, k), q in equations.Q.todok().items()]
    return _tidied(sympy.Add(*first, *second), x)


def apply_jumps(network: Network, g: sympy.Expr) -> sympy.Expr:
    terms = []
    for change, rate in network.reactions:
        moved = {n: n + step for n, step in zip(network.variables, change, strict=True)}
        terms.append(rate * (g.subs(moved, simultaneous=True) - g))
    return _tidied(sympy.Add(*terms), network.variables)


def _tidied(value: sympy.Expr, variables: tuple[sympy.Symbol, ...]) -> sympy.Expr:
    """A polynomial is multiplied out, unless it would be too long."""
    if value.is_polynomial(*variables) and expanded_terms(value) <= limits.expression_terms:
        return value.expand()
    return value
