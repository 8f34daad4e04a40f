"""SymPy expressions as elements of a tower that grows to hold their algebraic numbers."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache, partial, reduce
from operator import add, mul

import sympy
from flint import acb, arb

from ousym.algebra.balls import at_precision
from ousym.algebra.circle import Circle
from ousym.algebra.crootof import ComplexRootOf
from ousym.algebra.element import Element
from ousym.algebra.extension import adjoin
from ousym.algebra.named_root import NamedRoot, plain_class
from ousym.algebra.parameters import parameters_of
from ousym.algebra.rationals import as_fmpq
from ousym.algebra.roots import Root, RootSet, conjugate_among, principal_root, select
from ousym.algebra.tower import Tower, indexed
from ousym.config import check_limit
from ousym.errors import InputError

_CONSTANTS: dict[sympy.Expr, Callable[[], acb]] = {
    sympy.pi: acb.pi,
    sympy.I: lambda: acb(0, 1),
    sympy.E: lambda: acb(1).exp(),
    sympy.EulerGamma: lambda: acb(arb.const_euler()),
    sympy.Catalan: lambda: acb(arb.const_catalan()),
}
_SAME_NAME = (
    *("exp", "log", "sin", "cos", "sinc", "sinh", "cosh", "tanh", "coth", "sech", "csch"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh", "erf", "erfc", "erfi", "gamma", "zeta"),
)
_FUNCTIONS: dict[type, Callable[[acb], acb]] = {
    **{getattr(sympy, name): getattr(acb, name) for name in _SAME_NAME},
    sympy.re: lambda ball: acb(ball.real),
    sympy.im: lambda ball: acb(ball.imag),
    sympy.conjugate: acb.conjugate,
    sympy.Abs: lambda ball: acb(abs(ball)),
    sympy.sign: acb.sgn,
    sympy.LambertW: acb.lambertw,
}
_BESSEL = {sympy.besselj: acb.bessel_j, sympy.besseli: acb.bessel_i}
_REWRITTEN = (sympy.tan, sympy.cot, sympy.sec, sympy.csc)


class NotAlgebraicError(InputError):
    """Part of an expression is not a polynomial with algebraic coefficients."""

    def __init__(self, message: str, culprit: sympy.Basic | None = None) -> None:
        super().__init__(message)
        self.culprit = culprit


class Converter:
    """Converts expressions, extending ``field`` as it goes. Earlier results stay valid in it.

    Polynomials in ``variables`` land in the ring with FLINT variables ``x0``, ``x1``, ...
    """

    def __init__(self, field: Tower, variables: Sequence[sympy.Expr] = ()) -> None:
        self.field = field
        self.names = indexed("x", len(variables))
        ring = field.polynomials(self.names)
        self._seen: dict[sympy.Basic, Element] = {
            **{p.symbol: field.parameter(k) for k, p in enumerate(field.parameters)},
            **{symbol: ring.variable(k) for k, symbol in enumerate(variables)},
        }
        self._siblings: dict[tuple[sympy.Expr, ...], RootSet] = {}

    @classmethod
    def covering(
        cls, expressions: Iterable[sympy.Basic], variables: Sequence[sympy.Expr] = ()
    ) -> "Converter":
        """A converter whose parameters are those of the expressions."""
        return cls(Tower(parameters_of(expressions, variables)), variables)

    @classmethod
    def over(cls, field: Tower) -> "Converter":
        """A converter of constants. If the field lacks pi, that is a variable, as good as any."""
        return cls(field, [] if any(p.symbol is sympy.pi for p in field.parameters) else [sympy.pi])

    @property
    def ring(self) -> Tower:
        return self.field.polynomials(self.names)

    def __call__(self, expression: sympy.Expr) -> Element:
        if expression not in self._seen:
            self._seen[expression] = self._convert(expression)
        return self._seen[expression]

    def _convert(self, expression: sympy.Expr) -> Element:
        if expression.is_Rational:
            return self.field(as_fmpq(expression))
        if expression.is_Add or expression.is_Mul:
            parts = [self(argument) for argument in expression.args]
            ring = self.ring if any(part.tower.variables for part in parts) else self.field
            return ring.sum(parts) if expression.is_Add else reduce(mul, parts)
        if expression.is_Pow and expression.exp.is_Rational:
            return self._power(expression)
        if (plainer := _plainer(expression)) is not None:
            return self(plainer)
        if isinstance(expression, sympy.re | sympy.im | sympy.conjugate) and expression.is_number:
            return self._part(expression)
        return self._adjoin(self.root(expression))

    def _part(self, expression: sympy.Expr) -> Element:
        number = expression.args[0]
        try:
            value, mirrored = self(number), self._conjugate(number)
        except NotAlgebraicError:
            raise _not_algebraic(expression) from None
        if isinstance(expression, sympy.conjugate):
            return mirrored
        if isinstance(expression, sympy.re):
            return (value + mirrored) / 2
        return (mirrored - value) * self(sympy.I) / 2

    def _conjugate(self, number: sympy.Expr) -> Element:
        if number.is_Add or number.is_Mul:
            return reduce(add if number.is_Add else mul, map(self._conjugate, number.args))
        if number.is_Pow and number.exp.is_Integer:
            return self._conjugate(number.base) ** int(number.exp)
        if isinstance(number, sympy.CRootOf):
            return self(ComplexRootOf.like(number).conjugate())
        if isinstance(number, NamedRoot) and all(
            self._conjugate(c) == self(c) for c in number.args[0]
        ):
            root = self.root(number)
            return self._adjoin(conjugate_among(root.siblings.roots, root))
        if isinstance(number, sympy.exp):
            return self(sympy.exp(number.exp.conjugate()))
        ball = at_precision(256, lambda: enclose(number))
        if ball.imag.is_zero() or ball.real.is_zero():
            return self(number) if ball.imag.is_zero() else -self(number)
        if not (number.is_Pow and number.exp.is_Rational):
            raise _not_algebraic(number)
        index = int(number.exp.q)
        radical = principal_root(self.field(self._conjugate(number.base)), index)
        base = sympy.Pow(number.base, sympy.Rational(1, index), evaluate=False)
        mirrored = select(radical.siblings.roots, lambda: enclose(base).conjugate())
        return self._adjoin(mirrored) ** int(number.exp.p)

    def _power(self, expression: sympy.Expr) -> Element:
        base, exponent = self(expression.base), expression.exp
        if base.tower.variables and not (exponent.is_Integer and exponent >= 0):
            raise _not_algebraic(expression)
        if not base and exponent < 0:
            raise InputError("An expression divides by zero. Correct its denominator.")
        if not base.is_rational:
            check_limit("degree", abs(int(exponent.p)), "An expression has a power of degree {}")
        if exponent.is_Integer or not base:
            return base ** int(exponent.p)
        if expression.base == -1:
            return self(sympy.exp(sympy.I * sympy.pi * exponent))
        if exponent.p != 1:
            radical = sympy.Pow(expression.base, sympy.Rational(1, exponent.q), evaluate=False)
            return self(radical) ** int(exponent.p)
        check_limit("norm_degree", int(exponent.q), "A radical has degree {}")
        root = principal_root(base, int(exponent.q))
        root.given = expression
        return self._adjoin(root)

    def _adjoin(self, root: Root) -> Element:
        value = adjoin(self.field, root)
        self.field = value.tower
        return value

    def root(self, expression: sympy.Expr) -> Root:
        """The root that an irreducible expression stands for."""
        if expression is sympy.I:
            return principal_root(self.field(-1), 2)
        if isinstance(expression, sympy.CRootOf):
            expression = ComplexRootOf.like(expression)
        if isinstance(expression, NamedRoot):
            root = expression.root(self)
        elif (turn := _turn(expression)) is not None:
            check_limit("norm_degree", (2 * turn).denominator, "An angle has denominator {}")
            root = Circle.point(self.field, turn, not isinstance(expression, sympy.exp))
        else:
            raise _not_algebraic(expression)
        # An OrderedRoot of numbers gets the spelling that the same number has as a rate.
        is_respelled = isinstance(expression, NamedRoot) and expression.is_number
        if isinstance(expression, sympy.CRootOf) or not (is_respelled or root.siblings.degree <= 2):
            root.given = expression
        return root

    def roots_of(self, polynomial: sympy.Poly) -> RootSet:
        key = tuple(polynomial.monic().all_coeffs())
        siblings = RootSet([self.field(self(c)) for c in reversed(key)])
        return self._siblings.setdefault(key, siblings)


def _turn(expression: sympy.Expr) -> Fraction | None:
    """The r in cos(2π r) or exp(2πi r). A sine is the cosine of a quarter turn less."""
    if not isinstance(expression, sympy.cos | sympy.sin | sympy.exp):
        return None
    unit = 2 * sympy.pi * (sympy.I if isinstance(expression, sympy.exp) else 1)
    if not (turn := expression.args[0] / unit).is_Rational:
        return None
    if isinstance(expression, sympy.sin):
        turn -= sympy.Rational(1, 4)
    return Fraction(turn.p, turn.q)


def enclose(expression: sympy.Expr, known: dict[sympy.Expr, acb] | None = None) -> acb:
    """A ball around an expression at the working precision. No field is built.

    ``known`` gives balls for the symbols, and is filled with those of all subexpressions.
    """
    if known is None:
        known = {}
    if (ball := known.get(expression)) is None:
        ball = known[expression] = _from_parts(expression, partial(enclose, known=known))
    return ball


def _from_parts(expression: sympy.Expr, ball: Callable[[sympy.Expr], acb]) -> acb:
    if expression.is_Add or expression.is_Mul:
        return reduce(add if expression.is_Add else mul, map(ball, expression.args))
    if expression.is_Rational:
        return acb(expression.p) / int(expression.q)  # an fmpq would take a gcd
    if expression.is_Pow and expression.exp.is_Rational:
        return ball(expression.base).root(int(expression.exp.q)) ** int(expression.exp.p)
    if expression.is_Pow:
        return ball(expression.base) ** ball(expression.exp)
    kind = plain_class(expression)
    if kind in _FUNCTIONS and len(expression.args) == 1:
        return _FUNCTIONS[kind](ball(expression.args[0]))
    if expression in _CONSTANTS:
        return _CONSTANTS[expression]()
    if kind is sympy.CRootOf:
        return ComplexRootOf.like(expression).exact().ball()
    if isinstance(expression, NamedRoot) and expression.is_number:
        return expression.exact().ball()
    if kind in _BESSEL:
        return _BESSEL[kind](ball(expression.argument), ball(expression.order))
    if kind is sympy.hyper:
        upper, lower = map(ball, expression.ap), map(ball, expression.bq)
        return ball(expression.argument).hypgeom([*upper], [*lower])
    plainer = _plainer(expression)
    return _root_of(expression).ball() if plainer is None else ball(plainer)


@lru_cache(maxsize=256)
def _root_of(expression: sympy.Expr) -> Root:
    return Converter.covering([expression]).root(expression)


def _plainer(expression: sympy.Expr) -> sympy.Expr | None:
    """The same number in terms of radicals, sines and cosines, for those that have other names."""
    if isinstance(expression, sympy.AlgebraicNumber):
        return expression.as_expr()
    if isinstance(expression, sympy.UnevaluatedExpr):
        return expression.args[0]
    if expression in (sympy.GoldenRatio, sympy.TribonacciConstant):
        return expression.rewrite(sympy.sqrt)
    if isinstance(expression, _REWRITTEN):
        sine, cosine = sympy.sin(expression.args[0]), sympy.cos(expression.args[0])
        forms = (sine / cosine, cosine / sine, 1 / cosine, 1 / sine)
        return forms[_REWRITTEN.index(type(expression))]
    return None


def _not_algebraic(expression: sympy.Basic) -> NotAlgebraicError:
    return NotAlgebraicError(
        f"{expression} is not an algebraic number or a known parameter. "
        "Give it as a fraction or a decimal, or put a symbol in its place.",
        expression,
    )
