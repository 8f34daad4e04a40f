"""A mean at time t by its decays, as θ + (x - θ) e^(-κt). Results come collected in x instead."""

from collections import defaultdict
from itertools import islice, product

import sympy

from ousym.algebra.signs import factored
from ousym.description.thresholds import MOST_TERMS
from ousym.spectral.system import System

WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)


def collect_decays(value: sympy.Expr, system: System) -> sympy.Expr | None:
    """Collect a linear function of x - mean by its exponentials, and then by its waves.

    Return None for any other expression, and for one with too many terms.
    """
    x, functions = system.variables, (sympy.exp, *WAVES)
    if not (isinstance(value, sympy.Expr) and value.has(*x) and value.has(*functions)):
        return None
    shifts = dict(zip(x, system.centre, strict=True))
    terms = _distributed(value.xreplace({v: v + m for v, m in shifts.items()}), (*x, *functions))
    if len(terms) >= MOST_TERMS:
        return None
    coefficients: dict[tuple[sympy.Expr, ...], list[sympy.Expr]] = defaultdict(list)
    for term in terms:
        rest, decay = term.as_independent(sympy.exp, as_Add=False)
        rest, wave = rest.as_independent(*WAVES, as_Add=False)
        coefficient, variable = rest.as_independent(*x, as_Add=False)
        if (variable != 1 and variable not in x) or (decay * wave).has(*x):
            return None
        coefficients[decay, wave, variable].append(coefficient)
    waves: dict[sympy.Expr, dict[sympy.Expr, sympy.Expr]] = defaultdict(lambda: defaultdict(int))
    for (decay, wave, variable), parts in coefficients.items():
        coefficient = factored(sympy.Add(*parts)) if len(parts) > 1 else parts[0]
        waves[decay][wave] += coefficient * (variable - shifts.get(variable, 0))
    return sympy.Add(*(d * sympy.Add(*(w * c for w, c in waves[d].items())) for d in waves))


def _distributed(value: sympy.Expr, parts: tuple[object, ...]) -> list[sympy.Expr]:
    """List the terms, with only those brackets opened that have some of ``parts`` in them."""
    if not (value.is_Add or value.is_Mul) or not value.has(*parts):
        return [value]
    lists = [_distributed(argument, parts) for argument in value.args]
    if value.is_Add:
        return [term for terms in lists for term in terms]
    return [sympy.Mul(*factors) for factors in islice(product(*lists), MOST_TERMS)]
