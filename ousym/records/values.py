"""What a result hands over to be exported: named SymPy values, and the equations they satisfy.

A residual is a SymPy expression in which ``reference`` stands for each value. So the other system
computes it from the values that the script defines, and a wrong value shows.

>>> import sympy
>>> t = sympy.Symbol("t")
>>> u = reference("decay", t)
>>> check = Check("The decay solves u' = -u.", [u.diff(t) + u, at(u, t, 0) - 1])
>>> values = Values("An exponential decay", {"decay": sympy.exp(-t)}, check)
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import sympy

#: A scalar, a matrix, or a table of scalars by index.
Value: TypeAlias = sympy.Expr | sympy.MatrixBase | Mapping[tuple[int, ...], sympy.Expr]

#: For residuals: the trace of a matrix, and the sum of the products of two tables' entries.
trace, dot = (sympy.Function(name, commutative=True) for name in ("trace", "dot"))
#: at(residual, symbol, value). SymPy's cache would confuse two ``Subs`` that differ in the symbol.
at = sympy.Function("at")
#: The exponential of a matrix. A script computes it in floating point, so the values that have
#: symbols are then functions of them.
exponential = sympy.Function("exponential")


@dataclass(frozen=True)
class Check:
    """Scalars or matrices that vanish, and a sentence that says what this shows."""

    statement: str
    residuals: Sequence[sympy.Expr]
    #: Further values that the residuals refer to, such as the operator. Only scripts have them.
    given: Mapping[str, Value] = field(default_factory=dict)
    #: For a series, a symbol and the power of it from which the residuals need not vanish.
    order: tuple[sympy.Symbol, int] | None = None


@dataclass(frozen=True)
class Values:
    """A title and some values. Each name is a word in camelCase that no system has taken."""

    title: str
    named: Mapping[str, Value]
    check: Check | None = None
    #: Other values for scripts, which may refer to each other instead of being written out.
    for_scripts: "Values | None" = None


def reference(
    name: str,
    *symbols: sympy.Symbol,
    is_matrix: bool = False,
    entry: tuple[int, int] | None = None,
) -> sympy.Expr:
    """Stand for the value ``name`` in a residual, or for one entry of it, counted from 0.

    Give the symbols by which it is to be differentiated. To substitute for one, use ``at``.
    """
    return sympy.Function(name, commutative=not is_matrix, entry=entry)(*symbols)
