"""A SymPy expression for the roots that ``CRootOf`` cannot express."""

from functools import lru_cache
from typing import Any

import sympy
from mpmath import mp

from ousym.algebra.from_sympy import Converter
from ousym.algebra.named_root import NamedRoot, import_path
from ousym.algebra.root_sums import in_order
from ousym.algebra.roots import Root
from ousym.caching import remembered
from ousym.errors import InputError

#: In floating point, parts that agree to this fraction of a root's size are taken to be equal.
_TIE = 1e-10


class OrderedRoot(NamedRoot):
    """``OrderedRoot(coefficients, k)`` is root k, from 0, of a polynomial.

    It stands for a rate that depends on symbols and has no closed form, which SymPy's ``CRootOf``
    cannot express.

    Parameters
    ----------
    coefficients : sequence
        Those of the polynomial, from the leading one down. They may hold symbols.
    position : int
        The number k. Roots are counted with multiplicity, by increasing real part, then by
        increasing size of the imaginary part, then with the negative imaginary part first.

    Raises
    ------
    InputError
        If the polynomial has no root of that number.

    Examples
    --------
    >>> from ousym import OrderedRoot
    >>> from sympy.abc import a
    >>> OrderedRoot((1, 0, 0, -a), 2).subs(a, 2).evalf(10)
    1.259921050
    """

    is_commutative = True

    def __new__(cls, coefficients: Any, position: Any) -> "OrderedRoot":
        arguments = sympy.Tuple(*(sympy.sympify(c, strict=True) for c in coefficients))
        if position not in range(len(arguments) - 1):
            raise InputError(
                f"A polynomial with {len(arguments)} coefficients has no root number {position}. "
                "Count its roots from 0."
            )
        root: OrderedRoot = super().__new__(cls, arguments, sympy.Integer(position))
        return root

    @property
    def is_number(self) -> bool:
        return all(coefficient.is_number for coefficient in self.args[0])

    def root(self, convert: Converter) -> Root:
        return _roots(convert, self.args[0])[int(self.args[1])]

    def exact(self) -> Root:
        return _numbers(self.args[0])[int(self.args[1])]

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        """The derivative of a simple root, by the implicit function theorem."""
        terms = list(enumerate(reversed(self.args[0])))
        change = sympy.Add(*(c.diff(symbol) * self**k for k, c in terms))
        return -change / sympy.Add(*(k * c * self ** (k - 1) for k, c in terms[1:]))

    def _pythoncode(self, printer: Any) -> str:
        if self.is_number:
            return super()._pythoncode(printer)
        return self._call(printer, numpy_root, self.args[0])

    def _mpmathcode(self, printer: Any) -> str:
        return self._call(printer, mpmath_root, self.args[0])

    def _sympyrepr(self, printer: Any) -> str:
        return f"{import_path(OrderedRoot)}({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any) -> str:
        z = sympy.Dummy("z")
        polynomial = sum(c * z**power for power, c in enumerate(reversed(self.args[0])))
        return rf"\operatorname{{root}}_{{{self.args[1]}}}\left({printer._print(polynomial)}\right)"


@remembered
def _roots(convert: Converter, coefficients: sympy.Tuple) -> list[Root]:
    polynomial = [convert(c / coefficients[0]) for c in reversed(coefficients)]
    return in_order([convert.field(c) for c in polynomial], convert.field)


@lru_cache(maxsize=256)
def _numbers(coefficients: sympy.Tuple) -> list[Root]:
    exact = coefficients.xreplace({f: sympy.Rational(f) for f in coefficients.atoms(sympy.Float)})
    return _roots(Converter.covering(exact), exact)


def mpmath_root(coefficients: tuple[Any, ...], position: int) -> Any:
    """The value at mpmath's working precision."""
    return mp.convert(OrderedRoot(map(mp.convert, coefficients), position).evalf(mp.dps + 3))


def numpy_root(coefficients: tuple[Any, ...], position: int) -> Any:
    """The value in floating point, as an eigenvalue of the companion matrix. Arrays broadcast."""
    import numpy as np

    lead, *rest = np.broadcast_arrays(*(np.asarray(c * 1.0) for c in coefficients))
    row = -np.stack(rest, axis=-1) / lead[..., None]
    companion = np.zeros((*row.shape, len(rest)), row.dtype) + np.eye(len(rest), k=-1)
    companion[..., 0, :] = row
    roots = np.linalg.eigvals(companion)
    keys: list[Any] = []
    for part in (roots.real, abs(roots.imag), roots.imag):
        clearly_after = part[..., None] - part[..., None, :] > _TIE * abs(roots[..., None])
        keys.insert(0, clearly_after.sum(axis=-1))
    value = np.take_along_axis(roots, np.lexsort(keys), axis=-1)[..., position]
    return (value if value.imag.any() else value.real)[()]
