"""Values such as asin(a) or log(2), which may stand in a mean although they are not algebraic.

A mean only shifts the variables. So each such value can be one more parameter of the tower: what
holds for an unknown holds for it too. In a drift or a noise it would decide signs and zeros, for
which it would have to be proved independent of the other entries.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy
from flint import arb

from ousym.algebra.from_sympy import enclose
from ousym.algebra.parameters import Parameter, parameters_of

#: They are transcendental at algebraic arguments, unless SymPy evaluates them.
_INVERSE_FUNCTIONS = (sympy.asin, sympy.acos, sympy.atan, sympy.atan2, sympy.log)


@dataclass(frozen=True)
class Offset(Parameter):
    """A value such as asin(a) or log(2), taken as an independent parameter of the tower."""

    @property
    def is_symbolic(self) -> bool:
        return bool(self.symbol.free_symbols)

    def ball(self) -> arb:
        return super().ball() if self.is_symbolic else enclose(self.symbol).real


def with_offsets(parameters: tuple[Parameter, ...], mean: sympy.Basic) -> tuple[Parameter, ...]:
    """The parameters, then the symbols inside the offsets of a mean, then those offsets."""
    offsets = list(sympy.ordered(offsets_in([mean])))
    symbols = [symbol for offset in offsets for symbol in offset.free_symbols]
    parameters = parameters_of(symbols, known=parameters)
    count = len(parameters) + len(offsets)
    new = (Offset(value, rank, count) for rank, value in enumerate(offsets, len(parameters) + 1))
    return (*parameters, *new)


def offsets_in(expressions: Iterable[sympy.Basic]) -> set[sympy.Expr]:
    return {value for entry in expressions for value in entry.atoms(*_INVERSE_FUNCTIONS)}
