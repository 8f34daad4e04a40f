"""SymPy's ``CRootOf``, made quick and printable as code.

SymPy numbers complex roots by the rectangles in which its bisection isolates them, which takes it
seconds at degree 12 and minutes at 24. Balls find the same rectangles at once. A test compares the
two, in case SymPy changes its method.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import sympy
from flint import fmpq
from mpmath import mp
from sympy.polys.polyroots import preprocess_roots

from ousym.algebra.balls import at_precision, refine, sign_of_nonzero
from ousym.algebra.named_root import NamedRoot, StandIn
from ousym.algebra.rationals import as_fmpq, rational
from ousym.algebra.root_sums import is_zero
from ousym.algebra.roots import Root, RootSet, conjugate_among, principal_root, select
from ousym.algebra.tower import Tower
from ousym.caching import cached_property, remembered

#: SymPy refuses a root as the coefficient of a polynomial in the root's own symbol.
_SYMBOL = sympy.Dummy("z")


class ComplexRootOf(NamedRoot, sympy.CRootOf, metaclass=StandIn):  # type: ignore[misc]
    """Equal to the plain ``CRootOf`` with the same arguments."""

    plain = sympy.CRootOf

    @classmethod
    def like(cls, root: sympy.CRootOf) -> "ComplexRootOf":
        return cls._new(root.poly, root.index)  # type: ignore[no-any-return]

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        """``minimal_polynomial`` and ``subs`` recognise a root by this attribute alone."""
        return sympy.CRootOf

    @property
    def func(self) -> Any:
        return ComplexRootOf

    @cached_property
    def expr(self) -> sympy.Expr:
        """The polynomial as an expression, cached because each traversal asks for it."""
        return self.poly.as_expr()

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Basic:
        """Replace an equal root, which SymPy overlooks if its polynomial has another symbol."""
        return new if self == old else self

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        """Pickle by the coefficients. SymPy's own way would factor the polynomial again."""
        return root_of_irreducible, (tuple(map(int, self.poly.all_coeffs())), self.index)

    def exact(self) -> Root:
        return _numbered(self.poly)[int(self.index)]

    def root(self, convert: Any) -> Root:
        siblings: RootSet = convert.roots_of(self.poly)
        return select(siblings.roots, self.exact().ball)

    def _eval_is_real(self) -> bool:
        return self.exact().is_real

    def _eval_is_imaginary(self) -> bool:
        root = self.exact()
        return not root.siblings.mean and root.mirror is _conjugate(root)

    def _eval_conjugate(self) -> sympy.Expr:
        roots = _numbered(self.poly)
        return self._new(self.poly, roots.index(_conjugate(roots[self.index])))

    def _sympyrepr(self, printer: Any) -> str:
        """SymPy cannot read back a polynomial in a ``Dummy``."""
        polynomial = self.poly.as_expr(sympy.Symbol("_z"))
        return f"ComplexRootOf({printer._print(polynomial)}, {self.index})"

    def _mpmathcode(self, printer: Any) -> str:
        return self._call(printer, mpmath_crootof, self.poly.all_coeffs())


def root_of_irreducible(coefficients: tuple[int, ...], index: int) -> sympy.Expr:
    """``CRootOf`` with no factoring. The coefficients run from the leading one down."""
    return ComplexRootOf._new(sympy.Poly(list(coefficients), _SYMBOL), index)


def mpmath_crootof(coefficients: tuple[int, ...], index: int) -> Any:
    """The value at mpmath's working precision."""
    return mp.convert(root_of_irreducible(coefficients, index).evalf(mp.dps + 3))


def as_crootof(root: Root) -> sympy.Expr:
    """Convert a root of an irreducible rational polynomial, of degree two or more, to SymPy."""
    scale, polynomial = _rescaled(root.siblings)
    roots = _numbered(polynomial)
    index = roots.index(select(roots, lambda: root.ball() / as_fmpq(scale)))
    return scale * ComplexRootOf._new(polynomial, index)


@remembered
def _rescaled(siblings: RootSet) -> tuple[sympy.Integer, sympy.Poly]:
    """The scale and the polynomial that ``CRootOf`` would use, found once for all the roots."""
    values = [rational(coefficient.rational) for coefficient in reversed(siblings.polynomial)]
    scale, polynomial = preprocess_roots(sympy.Poly(values, _SYMBOL))
    return scale, ComplexRootOf._new(polynomial, 0).poly


def _conjugate(root: Root) -> Root:
    return conjugate_among(root.siblings.roots, root)


@lru_cache(maxsize=64)
def _numbered(polynomial: sympy.Poly) -> list[Root]:
    """The roots in SymPy's order: real ones ascending, then pairs by their rectangles."""
    values = [as_fmpq(c) / as_fmpq(polynomial.LC()) for c in reversed(polynomial.all_coeffs())]
    roots = RootSet(list(map(Tower(), values))).roots
    reals = refine(
        lambda: sorted((r for r in roots if r.is_real), key=lambda r: r.ball().real.mid())
    )
    upper = [r for r in roots if not r.is_real and _side(r, 1, fmpq(0)) > 0]
    bound = 2 * max(map(abs, values))
    corners = sorted(_isolated(upper, [-bound, fmpq(0)], [bound, bound]), key=lambda pair: pair[0])
    return reals + [member for _, root in corners for member in (_conjugate(root), root)]


def _isolated(roots: list[Root], low: list[fmpq], high: list[fmpq]) -> Iterator[tuple[Any, Root]]:
    """Each root with its rectangle's lower corner. A rectangle holds its west and north edges."""
    waiting = [(roots, low, high)]
    while waiting:
        roots, low, high = waiting.pop()
        if len(roots) < 2:
            yield from ((low, root) for root in roots)
            continue
        axis = 0 if high[0] - low[0] > high[1] - low[1] else 1
        middle = (low[axis] + high[axis]) / 2
        beyond = [root for root in roots if _side(root, axis, middle) >= axis]
        inner_low, inner_high = list(low), list(high)
        inner_low[axis] = inner_high[axis] = middle
        waiting += [
            ([r for r in roots if r not in beyond], low, inner_high),
            (beyond, inner_low, high),
        ]


def _side(root: Root, axis: int, line: fmpq) -> int:
    """The sign of a complex root's real part (axis 0) or imaginary part, less a rational."""

    def distance() -> Any:
        return (root.ball().imag if axis else root.ball().real) - line

    if at_precision(64, distance).contains(0):
        field = root.siblings.field
        unit = principal_root(field(-1), 2) if axis else RootSet([-field.one, field.one]).roots[0]
        if is_zero({root: 1, _conjugate(root): 1 - 2 * axis, unit: -2 * line}, field.zero):
            return 0
    return sign_of_nonzero(distance)
