"""The fixed points of a drift, the choice of a stable one, and the matrices there."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from ousym.algebra.balls import approximate
from ousym.algebra.from_sympy import NotAlgebraicError, enclose
from ousym.algebra.identities import BranchFreeConverter, vanishes
from ousym.algebra.parameters import parameters_of
from ousym.algebra.signs import POSITIVE, Signs
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.caching import cached_property
from ousym.display.sympy_printers import text
from ousym.equations.calculus import Point, derivative, is_finite, substituted
from ousym.equations.zeros import can_be, real_zeros, where_real
from ousym.errors import InputError, NoSolutionError, TooLargeError, UnstableDriftError
from ousym.model import Model
from ousym.perturbation.taylor import Letters, Taylor, h
from ousym.spectral.system import System

#: The conditions for a longer symbolic Jacobian take minutes, and would hardly rule its point out.
_MOST_OPERATIONS = 100
_MOST_LISTED, _LONGEST_LISTED = 8, 120


@dataclass(frozen=True)
class VectorField:
    """The deterministic system dx/dt = drift.

    A fixed point must have the signs that are declared of ``domain``, which has a symbol for each
    variable. ``signs`` holds what is known of the parameters.
    """

    variables: tuple[Symbol, ...]
    drift: ImmutableMatrix
    domain: tuple[Symbol, ...]
    signs: Signs = field(default_factory=Signs)

    def fixed_points(self) -> list[Point]:
        """The real zeros of the drift in the domain, with numbers first and ascending."""
        zeros = real_zeros(list(self.drift), self.variables, self.signs)
        points = [point for point in zeros if can_be(point, self.domain, self.signs)]
        return sorted(points, key=lambda point: [_sort_key(value) for value in point])

    def chosen_point(self, given: Point | None) -> Point:
        """The given point, once checked, or else the only fixed point or the only stable one."""
        if given is not None:
            self._check_fixed_point(given)
            return given
        points = self.fixed_points()
        if not points:
            raise NoSolutionError(
                "The drift has no real fixed point with the signs that the variables may have, so "
                "there is nothing to expand about. Check the signs of its terms."
            )
        if len(points) == 1:
            return points[0]
        stable = [point for point in points if self._may_be_stable(point)]
        if not stable:
            raise UnstableDriftError(
                f"None of the fixed points is stable: {self._listed(points)}. To linearize at one "
                "all the same, pass it as at=, with require_stable=False."
            )
        if len(stable) > 1:
            verb = "may be" if self.drift.free_symbols - set(self.variables) else "are"
            raise InputError(
                f"{len(stable)} fixed points {verb} stable: {self._listed(stable)}. Choose one "
                "with at=."
            )
        return stable[0]

    @cached_property
    def jacobian(self) -> ImmutableMatrix:
        return ImmutableMatrix.hstack(*(derivative(self.drift, x) for x in self.variables))

    def slopes_at(self, point: Point) -> ImmutableMatrix:
        return self.value_at(self.jacobian, point, "The drift's derivative")

    def value_at(self, matrix: ImmutableMatrix, point: Point, name: str) -> ImmutableMatrix:
        """Evaluate a matrix at a point, and refuse a singular value. Messages call it ``name``."""
        coordinates = dict(zip(self.variables, point, strict=True))
        value = matrix.applyfunc(lambda entry: _value_or_limit(entry, coordinates))
        try:
            if is_finite(value):
                return value.applyfunc(reduced)
        except InputError:  # a denominator vanishes, which SymPy did not see
            pass
        raise NoSolutionError(
            f"{name} is infinite or undefined at {self._listed([point])}. Choose another point "
            "with at=."
        )

    def _check_fixed_point(self, point: Point) -> None:
        drift = self.value_at(self.drift, point, "The drift")
        for x, value in zip(self.variables, drift, strict=True):
            if not vanishes(value):
                raise InputError(
                    f"{self._listed([point])} is not a fixed point: the drift of {x} is "
                    f"{brief(value)} there. Give an exact one, such as fixed_points() lists."
                )
        if not can_be(point, self.domain, Signs()):
            raise InputError(
                f"{self._listed([point])} has a sign that the variables cannot have. Give a point "
                "that fixed_points() lists."
            )

    def _may_be_stable(self, point: Point) -> bool:
        """False only if no values of the symbols make the point both admissible and stable."""
        zero = ImmutableMatrix.zeros(len(point), 1)
        try:
            model = Model(self.slopes_at(point), "B", zero, zero, self.variables)
            if model.drift.free_symbols and sympy.count_ops(model.drift) > _MOST_OPERATIONS:
                return True
            conditions = System(model).conditions
        except UnstableDriftError:
            return False
        except (InputError, NoSolutionError, TooLargeError):
            return True
        signs = where_real([*point, *model.drift], self.signs)
        for side in (c.lhs - c.rhs for c in conditions if isinstance(c, sympy.Gt)):
            if 1 not in signs.possible(side):
                return False
            signs = signs.given(side, POSITIVE)
        return sympy.false not in conditions and can_be(point, self.domain, signs)

    def _listed(self, points: Sequence[Point]) -> str:
        shown = [
            ", ".join(f"{x} = {brief(v)}" for x, v in zip(self.variables, point, strict=True))
            for point in points[:_MOST_LISTED]
        ]
        if len(points) > _MOST_LISTED:
            shown.append("and more, which fixed_points() lists")
        return "; ".join(shown)


def _value_or_limit(formula: Expr, point: Mapping[Symbol, Expr]) -> Expr:
    """The value at a point, or the limit at a removable singularity, as for sin(x)/x."""
    if is_finite(value := substituted(formula, point)):
        return value
    directions = [sympy.Dummy() for _ in point]
    images = {x: point[x] + h * step for x, step in zip(point, directions, strict=True)}
    convert = Letters(Tower(parameters_of([formula, *point.values()], point)), directions)
    with suppress(InputError):
        terms = Taylor(convert, images, "")(formula, 1)
        limit = convert.written(terms.pop(0, convert.field.zero))
        if not terms and not limit.has(*directions):
            return limit
    return value


def reduced(value: Expr) -> Expr:
    """Bring an algebraic value, such as cos(2 asin(a)), to lowest terms. Others are kept."""
    if value.has(sympy.asin, sympy.acos, sympy.atan, sympy.atan2):
        value = sympy.expand_trig(value)
    elif value.has(sympy.log):
        value = value.rewrite([sympy.sinh, sympy.cosh, sympy.tanh], sympy.exp)
    with suppress(NotAlgebraicError):
        return to_sympy(BranchFreeConverter.covering([value])(value))
    return value


def _sort_key(value: Expr) -> tuple[int, object]:
    with suppress(InputError):
        if value.is_number:
            return 0, _decimal(value, 30)
    return 1, (sympy.count_ops(value), sympy.default_sort_key(value))


def _decimal(number: Expr, digits: int) -> Expr:
    if number.is_Rational:
        return number
    return sympy.re(approximate(partial(enclose, number), digits))


def brief(value: Expr) -> str:
    """A value as text that is short enough for a message."""
    written = text(value)
    if len(written) <= _LONGEST_LISTED and not value.has(sympy.CRootOf):
        return written
    with suppress(InputError):
        if value.is_number:
            return f"{_decimal(value, 6).evalf(6)}..."
    return written[:_LONGEST_LISTED] + "..."
