"""Integrals of t^k F(t) exp(-p t²) over positive t, with their convergence checked.

Each F in the table is a Meijer G function: an integral of z^σ times a quotient of gamma functions
of σ. The integral over t adds one more gamma function, so it is a G function too. The first poles
on either side give the orders of F at zero and at infinity.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy
from sympy import gamma, oo, pi, sqrt

from ousym.algebra.signs import POSITIVE, Signs, factored
from ousym.integration.corners import Interval
from ousym.integration.terms import NotClosedError, diverges, inconclusive_divergence

#: Past this power, a formula takes seconds to write in named functions, and fills a page.
_HIGHEST_POWER = 12
#: The sizes past which mpmath fails on a G function, and floats on its form in other functions.
_LARGEST_SIZE, _LARGEST_NAMED = 100, 8
_HALF, _SIZE = sympy.S.Half, sympy.Dummy(positive=True)
#: Each function as a factor, and the arguments of ``meijerg``.
_MEIJER: dict[type, Callable[..., tuple[Any, ...]]] = {
    sympy.exp: lambda w: (1, [], [], [0], [], -w),
    sympy.log: lambda w: (1, [1, 1], [], [1], [0], w - 1),
    sympy.Pow: lambda n, w: (1 / gamma(-n), [1 + n], [], [0], [], w - 1),
    sympy.cos: lambda w: (sqrt(pi), [], [], [0], [_HALF], w**2 / 4),
    sympy.sin: lambda w: (sqrt(pi) * w / 2, [], [], [0], [-_HALF], w**2 / 4),
    sympy.sinc: lambda w: (sqrt(pi) / 2, [], [], [0], [-_HALF], w**2 / 4),
    sympy.Si: lambda w: (sqrt(pi) * w / 4, [_HALF], [], [0], [-_HALF, -_HALF], w**2 / 4),
    sympy.atan: lambda w: (w / 2, [_HALF, 0], [], [0], [-_HALF], w**2),
    sympy.asinh: lambda w: (w / sqrt(4 * pi), [_HALF, _HALF], [], [0], [-_HALF], w**2),
    sympy.erf: lambda w: (w / sqrt(pi), [_HALF], [], [0], [-_HALF], w**2),
    sympy.erfi: lambda w: (w / sqrt(pi), [_HALF], [], [0], [-_HALF], -(w**2)),
    sympy.erfc: lambda w: (1 / sqrt(pi), [], [1], [0, _HALF], [], w**2),
    sympy.expint: lambda n, w: (1, [], [n], [n - 1, 0], [], w),
    sympy.besselj: lambda n, w: ((w / 2) ** n, [], [], [0], [-n], w**2 / 4),
    sympy.besseli: lambda n, w: ((w / 2) ** n, [], [], [0], [-n], -(w**2) / 4),
    sympy.besselk: lambda n, w: (_HALF, [], [], [n / 2, -n / 2], [], w**2 / 4),
}
#: A factor Γ(offset + slope σ)^power.
Gamma = tuple[sympy.Expr, int, int]


@dataclass(frozen=True)
class Ray:
    """Integrates against exp(-p t² + slope t). With a slope, it only detects divergence."""

    t: sympy.Symbol
    p: sympy.Expr
    slope: sympy.Expr
    ends: Interval
    signs: Signs

    def integral(self, terms: dict[sympy.Expr, sympy.Expr]) -> sympy.Expr:
        """The integral of a sum, given as the coefficient of each t^k F(t)."""
        parts = [(value, *self._parts(term)) for term, value in terms.items()]
        with inconclusive_divergence(may_cancel=len({function for *_, function in parts}) > 1):
            for _, s, _, function in parts:
                self._check_growth(s, function)
            if self.slope.expand() != 0:
                raise NotClosedError
            return sympy.Add(
                *(
                    value * (self._of_power(s, logs) if f == 1 else self._of_function(s, f))
                    for value, s, logs, f in parts
                )
            )

    def _check_growth(self, s: sympy.Expr, function: sympy.Expr) -> None:
        """Refuse a power or an exponential that diverges whatever the slope is."""
        if function == 1 and self.ends[0] == 0 and not self.signs.among(s, POSITIVE):
            diverges(at_pole=True)
        if isinstance(function, sympy.exp):
            c, degree = self._coefficient_and_degree(function.exp)
            is_reached = self.ends[0] == 0 if degree < 0 else degree > 2 and self.ends[1] == oo
            if is_reached and self._is_positive(c):
                diverges(at_pole=bool(degree < 0))

    def _parts(self, term: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr, sympy.Expr]:
        """The s, n and F of t^(2s - 1) log(t)^n F(t). Only one of the last two may be there."""
        rest, logs = term.as_coeff_exponent(sympy.log(self.t))
        factors = sympy.Mul.make_args(rest)
        power = sympy.Add(*(k for base, k in (f.as_base_exp() for f in factors) if base == self.t))
        function = sympy.Mul(*(f for f in factors if f.as_base_exp()[0] != self.t))
        is_plain = self.signs.is_real(power) and not power.has(self.t)
        if not (is_plain and logs.is_Integer and logs >= 0) or (logs and function != 1):
            raise NotClosedError
        return (power + 1) / 2, logs, function

    def _coefficient_and_degree(self, value: sympy.Expr) -> tuple[sympy.Expr, sympy.Rational]:
        c, degree = sympy.factor_terms(value).as_coeff_exponent(self.t)
        if c.has(self.t) or not degree.is_Rational:
            raise NotClosedError
        return c, degree

    def _is_positive(self, value: sympy.Expr) -> bool:
        return self.signs.is_real(value) and self.signs.among(value, POSITIVE)

    def _of_power(self, s: sympy.Expr, logs: sympy.Expr) -> sympy.Expr:
        """Integrate t^(2s - 1) log(t)^logs against the weight."""
        (near, far), z = self.ends, sympy.Dummy()
        if self.ends == (0, oo) and self.p != 0:
            area = gamma(z)
        elif logs or not self._is_positive(self.p):
            raise NotClosedError
        elif near == 0:
            area = sympy.lowergamma(z, self.p * far**2)
        else:
            beyond = 0 if far == oo else sympy.uppergamma(z, self.p * far**2)
            area = sympy.uppergamma(z, self.p * near**2) - beyond
        moment = area / self.signs.root(self.p) ** (2 * z)
        return sympy.expand_log(moment.diff(z, logs).subs(z, s)) / 2 ** (logs + 1)

    def _of_function(self, s: sympy.Expr, function: sympy.Expr) -> sympy.Expr:
        """Integrate t^(2s - 1) F(t) against the weight, for an F in the table."""
        is_short = s.is_Rational and abs(2 * s - 1) <= _HIGHEST_POWER
        if not (is_short and type(function) in _MEIJER and self.ends == (0, oo)):
            raise NotClosedError
        *orders, w = function.args[::-1] if function.is_Pow else function.args
        if not (all(n.is_Rational for n in orders) and (self.p == 0 or self._is_positive(self.p))):
            raise NotClosedError
        form = _MEIJER[type(function)]
        if isinstance(function, sympy.Pow | sympy.log):
            constant, rest = w.expand().as_independent(self.t, as_Add=True)
            if not self._is_positive(constant):
                raise NotClosedError
            value = self._of_meijer(s, *form(*orders, 1 + rest / constant))
            if function.is_Pow:
                return constant**function.exp * value
            rest = {} if constant == 1 else {self.t ** (2 * s - 1): sympy.log(constant)}
            return value + self.integral(rest)
        c, degree = self._coefficient_and_degree(w)
        if isinstance(function, sympy.exp) and self.p != 0 and self._is_positive(-c):
            if degree == -2:
                size = 2 * self.signs.root(-self.p * c)
                return (-c / self.p) ** (s / 2) * _macdonald(abs(s), size)
            if degree == 4 and s > 0 and s.q <= 2:
                return self._of_quartic(s, -c)
        if isinstance(function, sympy.erfc | sympy.besselk) and not self._is_positive(c):
            raise NotClosedError
        return self._of_meijer(s, *form(*orders, w))

    def _of_meijer(self, s: sympy.Expr, lead: sympy.Expr, *arguments: Any) -> sympy.Expr:
        """Integrate t^(2s - 1) · lead · G against the weight, given the arguments of G."""
        an, ap, bm, bq, z = map(sympy.sympify, arguments)
        (lead, order), (z, r), p = (
            self._coefficient_and_degree(lead),
            self._coefficient_and_degree(z),
            self.p,
        )
        s, is_entire = s + order / 2, len(bm) == 1 and len(an) <= len(bq)
        is_series = is_entire and r == 2 and p != 0
        oscillates = len(an + bm) <= len(ap + bq)
        if not (is_series or self._is_positive(z)) or (oscillates and (r < 0 or p == 0)):
            raise NotClosedError
        near, far = [r * min(bm), r * (max(an, default=-oo) - 1)][:: sympy.sign(r)]
        if 2 * s + near <= 0 or (p == 0 and 2 * s + far >= 0):
            diverges(at_pole=bool(2 * s + near <= 0))
        gammas = [(b, -1, 1) for b in bm] + [(1 - a, 1, 1) for a in an]
        gammas += [(a, -1, -1) for a in ap] + [(1 - b, 1, -1) for b in bq]
        if p == 0:
            return (
                lead
                / abs(r)
                * z ** (-2 * s / r)
                * sympy.gammasimp(_gamma_product(gammas, -2 * s / r))
            )
        lead /= 2 * p**s
        if not is_series:
            u, v = (r / 2).p, (r / 2).q
            stretched = [(offset, slope * v, power) for offset, slope, power in gammas]
            return lead * v * _meijer([*stretched, (s, u, 1)], factored(z**v / p**u))
        if len(an) == len(bq) and not self._is_positive(p + z):  # erfi(c t) is like exp(-z t²)/t
            if s < 1 or not self.signs.is_real(z):
                raise NotClosedError
            diverges()
        above, below = [*(1 - a for a in an), s], [1 - b for b in bq]
        return (
            lead * gamma(s) * _gamma_product(gammas[1:], 0) * _hyper(above, below, factored(-z / p))
        )

    def _of_quartic(self, s: sympy.Expr, c: sympy.Expr) -> sympy.Expr:
        """The integral for F = exp(-c t⁴), whose G function SymPy writes in terms that cancel."""
        # By parts, the values M have n M(n) = p M(n + 1) + 2 c M(n + 2). The left side is the flux.
        p, z = self.p, self.p**2 / (8 * c)
        if s.is_Integer:
            flux = _HALF
            value = sqrt(pi / c) * sympy.exp(2 * z) * sympy.erfc(p / (2 * sqrt(c))) / 4
        else:
            value, other = (
                sqrt(p / c) * sympy.exp(z) * sympy.besselk(k * _HALF / 2, z) / 4 for k in (1, 3)
            )
            flux = p * (value + other) / 2
        for left in range(int(sympy.ceiling(s)) - 1, 0, -1):
            flux, value = (s - left) * value, (flux - p * value) / (2 * c)
        return value


def _gamma_product(gammas: list[Gamma], sigma: sympy.Expr) -> sympy.Expr:
    return sympy.Mul(*(gamma(offset + slope * sigma) ** power for offset, slope, power in gammas))


def _meijer(gammas: list[Gamma], z: sympy.Expr) -> sympy.Expr:
    """The Mellin-Barnes integral of a product of gamma functions times z^σ, as a G function."""
    if sum(abs(slope) for _, slope, _ in gammas) > 2 * _HIGHEST_POWER:
        raise NotClosedError
    lead, groups = sympy.S.One, defaultdict[tuple[bool, int], list[sympy.Expr]](list)
    for offset, slope, power in gammas:
        n = sympy.Integer(abs(slope))
        lead *= (sqrt(2 * pi) ** (1 - n) * n ** (offset - _HALF)) ** power
        z *= n ** (slope * power)
        shifts = ((offset + j) / n for j in range(n))
        groups[slope > 0, power] += [1 - shift if slope > 0 else shift for shift in shifts]
    an, ap, bm, bq = groups[True, 1], groups[False, -1], groups[False, 1], groups[True, -1]
    value, parameters = sympy.meijerg(an, ap, bm, bq, _SIZE), an + ap + bm + bq
    if z.is_number:
        # Its series have terms as large as exp(size), which cancel.
        excess = len(bm + bq) - len(an + ap)
        size = z ** sympy.Rational(1, excess) if excess else 1
        if size > _LARGEST_SIZE:
            raise NotClosedError
        # At other parameters, the search for more common functions is long, and so are they.
        is_low = len(parameters) <= 5 and all(abs(c) < 2 and c.q <= 2 for c in parameters)
        if is_low and size <= _LARGEST_NAMED:
            value = _looked_up(value)
    return lead * value.subs(_SIZE, z)


def _macdonald(order: sympy.Expr, z: sympy.Expr) -> sympy.Expr:
    """Bessel's K, which is elementary at half an odd number."""
    if order.q != 2:
        return sympy.besselk(order, z)
    before = value = sympy.S.One
    for n in range(1, order.p, 2):
        before, value = value, sympy.expand_mul(before + n * value / z)
    return value * sqrt(pi / (2 * z)) * sympy.exp(-z)


def _hyper(above: list[sympy.Expr], below: list[sympy.Expr], z: sympy.Expr) -> sympy.Expr:
    sign = -1 if z.could_extract_minus_sign() else 1
    return _looked_up(sympy.hyper(above, below, sign * _SIZE)).subs(_SIZE, sign * z)


@lru_cache(maxsize=256)
def _looked_up(function: sympy.Expr) -> sympy.Expr:
    """Rewrite a hypergeometric or G function in common ones, where SymPy's table has them."""
    value = sympy.hyperexpand(function)
    return function if value.has(sympy.exp_polar, sympy.Piecewise) else value
