"""Lets the code that ``lambdify`` prints call a function of ours that works in balls.

``lambdify`` imports each name that a printer asks for, so the function is offered here under a new
name. It then lives in the globals of the user's function, and travels with it under cloudpickle.
"""

from collections.abc import Iterable
from itertools import count
from math import nan
from typing import Any
from weakref import WeakValueDictionary

import mpmath
import sympy
from flint import acb

from ousym.algebra.balls import to_mpmath
from ousym.extras import require

#: Bits in a double.
DOUBLE = 53

_OFFERED: WeakValueDictionary[str, "BallFunction"] = WeakValueDictionary()
_NUMBERS = count()


def __getattr__(name: str) -> Any:
    if name not in _OFFERED:
        raise AttributeError(name)
    return _OFFERED[name]


class BallFunction:
    """A function that takes and gives the numbers of ``module``: "numpy", "mpmath" or "math"."""

    module = "math"

    def ball(self, point: tuple[sympy.Expr, ...], bits: int) -> acb:
        """The value at exact numbers, to that relative accuracy."""
        raise NotImplementedError

    def estimate(self, arrays: list[Any]) -> Any:
        """The values on flat arrays, with ``nan`` wherever floats are not enough to find them."""
        return arrays[0] * nan

    def code(self, printer: Any, module: str, arguments: Iterable[sympy.Expr]) -> str:
        """The text of a call of this function, which ``lambdify`` can import by a new name."""
        self.module, name = module, f"_accurate{next(_NUMBERS)}"
        # The printer keeps the function alive until lambdify has imported it.
        _OFFERED[name] = vars(printer)[name] = self
        function = printer._module_format(f"{__name__}.{name}")
        return f"{function}({', '.join(map(printer._print, arguments))})"

    def __call__(self, *numbers: Any) -> Any:
        if self.module == "mpmath":
            ball = self._at(numbers, mpmath.mp.prec)
            real, imaginary = to_mpmath(ball.real), to_mpmath(ball.imag)
            return +real if ball.imag.contains(0) else mpmath.mpc(real, imaginary)
        if self.module == "math":
            value = self._complex(*numbers)
            return value if value.imag else value.real
        return self._on_arrays(numbers)

    def _on_arrays(self, numbers: tuple[Any, ...]) -> Any:
        numpy = require("numpy", "Evaluating on arrays")
        from ousym.expressions.interpolation import tabulate

        arrays = numpy.broadcast_arrays(*(numpy.asarray(n) * numpy.float64(1) for n in numbers))
        flat = [array.ravel() for array in arrays]
        values = self.estimate(flat).astype(complex)
        doubtful = numpy.isnan(values) & numpy.isfinite(flat).all(axis=0)
        if doubtful.any():
            values[doubtful] = tabulate(self._complex, [array[doubtful] for array in flat])
        if not (values.imag.any() or any(map(numpy.iscomplexobj, flat))):
            values = values.real
        return values.reshape(arrays[0].shape)[()]

    def _complex(self, *numbers: Any) -> complex:
        ball = self._at(numbers, DOUBLE)
        return complex(float(ball.real), 0 if ball.imag.contains(0) else float(ball.imag))

    def _at(self, numbers: tuple[Any, ...], bits: int) -> acb:
        if not all(map(mpmath.isfinite, numbers)):
            return acb(nan)
        return self.ball(tuple(map(_exact, numbers)), bits)


def _exact(number: Any) -> sympy.Expr:
    if isinstance(number, float):
        return sympy.Rational(*number.as_integer_ratio())
    return without_floats(sympy.sympify(number, strict=True))


def without_floats(expression: sympy.Expr) -> sympy.Expr:
    """Replace each float by its exact binary value."""
    return expression.xreplace({f: sympy.Rational(f) for f in expression.atoms(sympy.Float)})
