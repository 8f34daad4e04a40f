"""By how much a formula magnifies rounding errors, when it is evaluated as it is written."""

from collections.abc import Callable
from typing import Any

import sympy

#: The functions that a guarded formula may hold. Each has |f'| <= 1 + |f|.
FUNCTIONS = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)


def magnification(
    node: sympy.Expr, value: Callable[[sympy.Expr], Any], known: dict[Any, Any]
) -> Any:
    """About the relative error of a formula, in units of one rounding.

    ``value`` gives each subexpression as a ball or as an array. ``known`` holds the answers so far.
    """
    if node not in known:
        known[node] = _from_parts(node, value, lambda part: magnification(part, value, known))
    return known[node]


def _from_parts(
    node: sympy.Expr, value: Callable[[sympy.Expr], Any], error: Callable[[sympy.Expr], Any]
) -> Any:
    if node.is_Add:
        return sum(error(term) * abs(value(term)) for term in node.args) / abs(value(node))
    if node.is_Mul:
        return 1 + sum(error(factor) - 1 for factor in node.args)
    if node.is_Pow:
        return error(node.base)
    if isinstance(node, sympy.re | sympy.im):
        return error(node.args[0])
    if not isinstance(node, FUNCTIONS) or node.is_number:
        return 1
    shift = error(node.args[0]) * abs(value(node.args[0]))
    if isinstance(node, sympy.exp):
        return 1 + shift
    return 1 + shift * (1 + 1 / abs(value(node)))
