"""Integrals of p(u) F(u) exp(-P u²/2 + b u) over an interval, for a polynomial p and a few F.

That the weight decays is the caller's to establish.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import factorial

import sympy
from sympy import I, oo, pi, sqrt

from ousym.algebra.signs import Signs, factored
from ousym.integration.corners import Interval
from ousym.integration.mellin import Ray
from ousym.integration.terms import NotClosedError, coefficients, diverges, terms_of
from ousym.verification.candidates import is_analytic


@dataclass(frozen=True)
class Line:
    """Integrates against exp(-precision u²/2 + slope u) between two ``ends``."""

    u: sympy.Symbol
    precision: sympy.Expr
    slope: sympy.Expr
    ends: Interval
    signs: Signs

    def integral(self, polynomial: sympy.Expr, special: sympy.Expr = sympy.S.One) -> sympy.Expr:
        base, power = special.as_base_exp()
        if special == 1 and self.signs.possible(self.precision) == {0}:
            return self._without_curvature(polynomial)
        for delta in special.atoms(sympy.DiracDelta):
            return self._against_delta(polynomial * special / delta, delta)
        with suppress(NotClosedError):
            if self.precision != 0 and all(isinstance(f, sympy.erf) for f in _repeated(special)):
                return self._by_parts(polynomial, special)
            if self.ends == (-oo, oo) and power.is_Integer and power < 0:
                return self._over_quadratic(polynomial, base, -int(power))
        return self._along_rays(polynomial * special)

    def means(self, polynomials: list[sympy.Expr]) -> list[sympy.Expr]:
        """The means of polynomials under the normal law on the whole line that has this weight."""
        tables = [coefficients(polynomial, self.u) for polynomial in polynomials]
        variance, moments = 1 / self.precision, [sympy.S.One]
        for n in range(max(max(table, default=0) for table in tables)):
            following = variance * (self.slope * moments[n] + n * moments[n - 1])
            moments.append(sympy.expand_mul(following))
        return [sympy.Add(*(c * moments[n] for n, c in table.items())) for table in tables]

    def _split_by_parts(self, polynomial: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        """The constant c and the polynomial q in p = c + (P u - b) q - q'."""
        c, terms = coefficients(polynomial, self.u), []
        for n in range(max(c, default=0), 0, -1):
            lead = sympy.expand_mul(c[n]) / self.precision
            c[n - 1] += lead * self.slope
            c[n - 2] += lead * (n - 1)
            terms.append(lead * self.u ** (n - 1))
        return c[0], sympy.Add(*terms)

    @property
    def _weight(self) -> sympy.Expr:
        return sympy.exp(-self.precision * self.u**2 / 2 + self.slope * self.u)

    @property
    def _scale(self) -> sympy.Expr:
        return self.signs.root(self.precision / 2)

    def _between_ends(self, function: sympy.Expr) -> sympy.Expr:
        """The change from one end to the other, of a function that vanishes at infinity."""
        low, high = (0 if end in (oo, -oo) else function.subs(self.u, end) for end in self.ends)
        return sympy.S(high - low)

    def _slope_and_intercept(self, form: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        c = coefficients(form, self.u)
        if max(c) > 1 or not self.signs.is_real(form):
            raise NotClosedError
        return c[1], factored(c[0])

    def _by_parts(self, polynomial: sympy.Expr, erfs: sympy.Expr) -> sympy.Expr:
        """Integrate a polynomial times a product of error functions, by parts."""
        constant, q = self._split_by_parts(polynomial)
        total = -self._between_ends(q * erfs * self._weight)
        for erf in _repeated(erfs):
            alpha, beta = self._slope_and_intercept(erf.args[0])
            precision = factored(self.precision + 2 * alpha**2)
            steeper = replace(self, precision=precision, slope=self.slope - 2 * alpha * beta)
            if q != 0:
                height = 2 * alpha * sympy.exp(-(beta**2)) / sqrt(pi)
                total += height * steeper.integral(q, erfs / erf)
        return total if constant.expand() == 0 else total + constant * self._of_erfs(erfs)

    def _of_erfs(self, erfs: sympy.Expr) -> sympy.Expr:
        """Integrate a product of at most two error functions against the weight."""
        scale, centre = self._scale, self.slope / self.precision
        half = sqrt(pi) / (2 * scale) * sympy.exp(self.slope * centre / 2)
        forms = [self._slope_and_intercept(erf.args[0]) for erf in _repeated(erfs)]
        widths = [self.signs.root(factored(1 + 2 * a**2 / self.precision)) for a, _ in forms]
        if not forms:
            low, high = (
                sympy.sign(end) if end in (oo, -oo) else sympy.erf(factored(scale * (end - centre)))
                for end in self.ends
            )
            return half * (high - low)
        (alpha, beta), *others = forms
        if not others and self.ends == (-oo, oo):
            return 2 * half * sympy.erf(factored((alpha * centre + beta) / widths[0]))
        is_centred = centre == 0 and all(b == 0 for _, b in forms) and {*self.ends} <= {-oo, 0, oo}
        if not is_centred or len(others) > 1 or not self.signs.is_real(self.precision):
            raise NotClosedError
        low, high = map(sympy.sign, self.ends)
        if not others:
            return half * (high + low) * 2 / pi * sympy.atan(alpha / scale)
        overlap = 2 * alpha * others[0][0] / (self.precision * widths[0] * widths[1])
        return half * (high - low) * 2 / pi * sympy.asin(factored(overlap))

    def _without_curvature(self, polynomial: sympy.Expr) -> sympy.Expr:
        """Integrate a polynomial when the precision is zero, and the weight is exp(slope u)."""
        u, c = self.u, coefficients(polynomial, self.u)
        if self.slope == 0 or not self.signs.sign(sympy.Abs(self.slope, evaluate=False)):
            return self._between_ends(sympy.Add(*(c[n] * u ** (n + 1) / (n + 1) for n in c)))
        terms = (polynomial.diff(u, k) / (-self.slope) ** (k + 1) for k in range(max(c) + 1))
        return -self._between_ends(sympy.Add(*terms) * sympy.exp(self.slope * u))

    def _against_delta(self, function: sympy.Expr, delta: sympy.Expr) -> sympy.Expr:
        (alpha, beta), order = self._slope_and_intercept(delta.args[0]), (*delta.args, 0)[1]
        point = -beta / alpha
        sides = {sympy.sign(e) if e.is_infinite else self.signs.sign(e - point) for e in self.ends}
        if 0 in sides or not is_analytic(function, [self.u], self.signs):
            raise NotClosedError
        value = (function * self._weight).diff(self.u, order).subs(self.u, point)
        return (len(sides) - 1) * value / (-alpha) ** order / self.signs.root(alpha**2)

    def _over_quadratic(self, polynomial: sympy.Expr, base: sympy.Expr, power: int) -> sympy.Expr:
        """Integrate polynomial / base^power over the line, for a quadratic base, by residues."""
        u, c = self.u, coefficients(base, self.u)
        if max(c) != 2 or not self.signs.is_real(base):
            raise NotClosedError
        centre = -c[1] / (2 * c[2])
        height = self.signs.root(factored(c[0] / c[2] - centre**2))
        if self.precision != 0:
            total = self.integral(sympy.quo(polynomial, base**power, u))
            zeta = self._scale * (u - self.slope / self.precision)
        elif self.slope != 0:
            raise NotClosedError
        else:
            total = zeta = sympy.S.Zero
            if sympy.quo(polynomial * u, base**power, u) != 0:
                diverges()
        for side in (1, -1):
            cauchy = side * I * pi * self._weight * sympy.erfc(-side * I * zeta)
            rest = polynomial * cauchy / (c[2] * (u - centre + side * I * height)) ** power
            residue = rest.diff(u, power - 1).subs(u, centre + side * I * height)
            total += residue / factorial(power - 1)
        return total.replace(sympy.erfc, lambda argument: sympy.erfc(argument.expand()))

    def _along_rays(self, function: sympy.Expr) -> sympy.Expr:
        """Integrate over the distance from a branch point at one end, or else from zero."""
        low, high = self.ends
        for end, side in ((low, 1), (high, -1)):
            if end not in (oo, -oo):
                with suppress(NotClosedError):
                    return self._along(function, end, side, (sympy.S.Zero, high - low))
        total = sympy.S.Zero
        for side, ends in ((1, (low, high)), (-1, (-high, -low))):
            near, far = (
                end if end == oo or (end != -oo and self.signs.sign(end) > 0) else sympy.S.Zero
                for end in ends
            )
            if far != 0:
                total += self._along(function, sympy.S.Zero, side, (near, far))
        return total

    def _along(
        self, function: sympy.Expr, start: sympy.Expr, side: int, ends: Interval
    ) -> sympy.Expr:
        """Integrate over t between ``ends``, where u = start + side · t."""
        t = sympy.Dummy(positive=True)
        shifted = function.xreplace({self.u: start + side * t}).replace(
            lambda node: isinstance(node, sympy.Pow | sympy.log) and node.args[0].has(t),
            lambda node: node.func(factored(node.args[0].expand()), *node.args[1:]),
        )
        found = terms_of(sympy.expand_log(sympy.expand_power_base(shifted)), [t]).items()
        terms = {f * sympy.exp(e): value for (e, f), value in found if value.expand() != 0}
        ray = Ray(t, self.precision / 2, self.slope - self.precision * start, ends, self.signs)
        return self._weight.subs(self.u, start) * ray.integral(terms)


def _repeated(product: sympy.Expr) -> list[sympy.Expr]:
    """The factors, each as often as its whole power says."""
    factors = []
    for factor in sympy.Mul.make_args(product) if product != 1 else ():
        base, power = factor.as_base_exp()
        factors += [base] * int(power) if power.is_Integer and power > 0 else [factor]
    return factors
