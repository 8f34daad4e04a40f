"""SymPy applies the full generator L to a truncated series, and looks at what is left.

    an effective matrix, or an eigenvalue    L Φ = Φ M, and Φ is independent at h = 0
    a mean c of g                            L u = g - c for a witness u
    a spectrum                               the same for each of its resolvents and means
    the density                              L* ρ = 0 and ∫ ρ = 1

Each must hold through the last power of h. The Taylor coefficients of the user's functions come
from plain differentiation, and the products are those of SymPy's polynomial rings.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice, product
from math import factorial
from typing import Any

import sympy

from ousym.algebra.identities import vanishes
from ousym.verification.report import NONZERO_RESIDUAL, Verification

#: The coefficient of each power of h, as expressions or as members of a SymPy ring.
Powers = Mapping[int, Any]

_h = sympy.Dummy("h", positive=True)
_RECIPROCALS = {
    sympy.cot: sympy.tan,
    sympy.csc: sympy.sin,
    sympy.coth: sympy.tanh,
    sympy.csch: sympy.sinh,
}
#: So many derivatives of a denominator may vanish.
_MOST_ZEROS = 100


class SeriesVerification(Verification):
    """True if the series solves its equation through its last power.

    ``residual`` is zero, or the first coefficient that is left.
    """

    def _repr_latex_(self) -> str:
        return rf"$\text{{{self!r}}}$"


class _Failure(Exception):
    """Its arguments are the reason and the residual."""


def verified(check: Callable[..., None], *arguments: Any) -> Verification:
    """Run a check of ``FullGenerator``, and report its success or its failure."""
    try:
        check(*arguments)
    except _Failure as failure:
        return SeriesVerification(failure.args[1], "sympy", reason=failure.args[0])
    return SeriesVerification(sympy.S.Zero, "sympy")


@dataclass(frozen=True)
class FullGenerator:
    """Σ b ∂^α + Σ a (shift by ν - 1), in the ξ of x = centre + h^scale ξ, and through h^last.

    The parameter is h², or 1/h² if there are jumps.
    """

    variables: Sequence[sympy.Symbol]
    parameter: sympy.Symbol
    derivatives: Sequence[tuple[Sequence[int], sympy.Expr]]
    jumps: Sequence[tuple[Sequence[int], sympy.Expr]]
    coordinates: Sequence[sympy.Symbol]
    centre: Sequence[sympy.Expr]
    scale: int
    last: int

    def check_eigenpair(self, value: Powers, function: Powers) -> None:
        self.check_subspace({k: sympy.Matrix([c]) for k, c in value.items()}, [function])

    def check_subspace(self, matrix: Powers, functions: Sequence[Powers]) -> None:
        """Check that L Φ = Φ M, and that the functions Φ are independent at h = 0."""
        span, last = range(len(functions)), self.last
        entries = [{k: m[i, j] for k, m in matrix.items()} for j in span for i in span]
        ring = _Ring(self, last, [*functions, *entries])
        if not _are_independent([f.get(0, sympy.S.Zero) for f in functions], self.coordinates):
            raise _Failure("the functions are zero or dependent at the lowest order", sympy.S.Zero)
        basis = list(map(ring, functions))
        for j in span:
            column = map(ring, entries[j * len(span) : (j + 1) * len(span)])
            right = _sum(_product(f, entry, last) for f, entry in zip(basis, column, strict=True))
            _require_equal(ring.apply(basis[j], last), right, last)

    def check_mean(self, mean: Powers, g: sympy.Expr, witness: Powers) -> None:
        """Check that L u = g - mean, where u is the witness."""
        source, last = self.taylor(g, self.last), self.last
        ring = _Ring(self, last - min(witness, default=last), [mean, source, witness])
        ring.require_solution(ring(source), ring(mean), ring(witness), 0, last)

    def check_spectrum(self, value: Powers, arguments: Any, witness: Sequence[Any]) -> None:
        """Check that the value is E[(E f - f) (L - iω)⁻¹ g + (E g - g) (L + iω)⁻¹ f]."""
        (f, g, omega), last = arguments, self.last
        starts = [min(self._taylor_without_constants(e, last), default=last + 1) for e in (f, g)]
        order, z = max(last - sum(starts), 0), sympy.I * omega
        pair = [
            self._taylor_without_constants(e, start + order)
            for e, start in zip((f, g), starts, strict=True)
        ]
        ring = _Ring(self, order, [value, {0: z}, *pair, *(s for each in witness for s in each)])
        whole, *solves = ([ring(series) for series in each] for each in witness)
        halves = []
        for i, sign in enumerate((-1, 1)):
            source, through = ring(pair[i]), starts[i] + order
            for (c, u), shift in ((solves[i], 0), (solves[2 + i], ring({0: z})[0] * sign)):
                ring.require_solution(source, c, u, shift, through)
            halves.append(
                _product(_sum([solves[i][0], _times(source, -1)]), solves[3 - i][1], last)
            )
        ring.require_solution(_sum(halves), ring(value), whole[1], 0, last)

    def check_density(self, ratio: Powers, gaussian: Any, mean: Any, covariance: Any) -> None:
        """Check that ratio · gaussian is stationary with mass 1, given the Gaussian's moments."""
        x, last = sympy.Matrix(self.coordinates), self.last
        height, bell = gaussian.as_independent(*x, as_Add=False)
        slopes = sympy.Matrix([sympy.powsimp(bell).exp]).jacobian(x).T
        peak = height * bell.xreplace(dict(zip(x, mean, strict=True)))
        mass = peak**2 * (2 * sympy.pi) ** len(x) * covariance.det(method="berkowitz")
        if peak.is_negative or not all(
            map(vanishes, [mass - 1, *(covariance * slopes + x - mean)])
        ):
            raise _Failure("the Gaussian is not normalized", mass - 1)
        tables = [dict(enumerate(matrix)) for matrix in (slopes, mean, covariance)]
        ring = _Ring(self, last, [ratio, *tables])
        slopes, mean, covariance = map(ring, tables)
        _require_equal(ring.apply(ring(ratio), last, slopes), {}, last)
        masses = {k: ring.gaussian_mean(r, mean, covariance) for k, r in ring(ratio).items()}
        _require_equal(masses, {0: ring.ring.one}, last, "the mass is not 1")

    def terms(self, order: int) -> Iterator[tuple[Powers, list[Sequence[int]]]]:
        """Each coefficient of L through h^order, with the directions of its derivatives."""
        units = sympy.eye(len(self.variables)).tolist()
        for alpha, entry in self.derivatives:
            steps = [unit for unit, times in zip(units, alpha, strict=True) for _ in range(times)]
            yield self.taylor(entry / _h ** (self.scale * len(steps)), order), steps
        for change, propensity in self.jumps:
            series = self.taylor(propensity, order - 1)
            for n in range(1, order - min(series, default=order) + 1):
                shifted = {k + n: c / factorial(n) for k, c in series.items() if k + n <= order}
                yield shifted, [change] * n

    def taylor(self, expression: sympy.Expr, last: int) -> Powers:
        """Expand an expression through h^last, by dividing the series of its two sides."""
        moved = zip(self.variables, self.centre, self.coordinates, strict=True)
        expression = expression.xreplace({x: c + _h**self.scale * xi for x, c, xi in moved})
        expression = expression.xreplace({self.parameter: _h ** (-2 if self.jumps else 2)})
        above, below = map(_taylor_coefficients, _with_poles_exposed(expression).as_numer_denom())
        leading = ((k, c) for k, c in enumerate(islice(below, _MOST_ZEROS)) if not vanishes(c))
        shift, lead = next(leading, (0, sympy.S.Zero))
        divisor: list[sympy.Expr] = []
        quotient: list[sympy.Expr] = []
        for coefficient in islice(above, max(last + shift + 1, 0)):
            known = sympy.Add(*(a * b for a, b in zip(divisor, reversed(quotient), strict=True)))
            quotient.append(sympy.expand_mul((coefficient - known) / lead))
            divisor.append(next(below))
        if any(c.has(sympy.nan, sympy.zoo) for c in quotient):
            raise _Failure("undecided, as differentiation meets a singularity", sympy.S.Zero)
        return {k: c for k, c in enumerate(quotient, -shift) if c != 0}

    def _taylor_without_constants(self, expression: sympy.Expr, last: int) -> Powers:
        origin, terms = self.coordinates, self.taylor(expression, last).items()
        parts = {k: c - c.xreplace(dict.fromkeys(origin, sympy.S.Zero)) for k, c in terms}
        return {k: c for k, c in parts.items() if not vanishes(c)}


class _Ring:
    """Polynomials in ξ and in all else that some series hold, with L through h^order."""

    def __init__(self, generator: FullGenerator, order: int, series: Iterable[Powers]) -> None:
        terms, xi = list(generator.terms(order)), generator.coordinates
        values = (c for each in [*series, *(t[0] for t in terms)] for c in each.values())
        others = {leaf for value in values for leaf in _generators(value)} - {*xi}
        self.ring = sympy.ring([*xi, *sorted(others, key=sympy.default_sort_key)], sympy.QQ)[0]
        self.xi = self.ring.gens[: len(xi)]
        self._terms = [(self(coefficient), steps) for coefficient, steps in terms]

    def __call__(self, series: Powers) -> Powers:
        return {k: self.ring.from_expr(value) for k, value in series.items()}

    def apply(self, u: Powers, last: int, slopes: Powers | None = None) -> Powers:
        """L u, or L*(p u)/p if the derivatives of log p are given."""

        def along(f: Any, step: Sequence[int]) -> Any:
            parts = ((int(nu), i) for i, nu in enumerate(step) if nu)
            if slopes is None:
                return sum((nu * f.diff(self.xi[i]) for nu, i in parts), self.ring.zero)
            return -sum((nu * (f.diff(self.xi[i]) + slopes[i] * f) for nu, i in parts), f * 0)

        images = []
        for coefficient, steps in self._terms:
            image = u if slopes is None else _product(coefficient, u, last)
            for step in steps:
                image = {k: along(f, step) for k, f in image.items()}
            images.append(_product(coefficient, image, last) if slopes is None else image)
        return _sum(images)

    def require_solution(self, g: Powers, c: Powers, u: Powers, z: Any, last: int) -> None:
        """Raise a failure unless (L - z) u = g - c through h^last, and c is constant."""
        if any(value.diff(xi) for value in c.values() for xi in self.xi):
            raise _Failure("a constant depends on the variables", sympy.S.Zero)
        _require_equal(_sum([self.apply(u, last), c]), _sum([g, _times(u, z)]), last)

    def gaussian_mean(self, f: Any, mean: Powers, covariance: Powers) -> Any:
        """The Gaussian expectation of a polynomial, which is exp(Tr(Σ ∇²)/2) f at the mean."""
        total, pairs = f, list(enumerate(product(self.xi, repeat=2)))
        for k in count(1):
            f = sum(covariance[n] * f.diff(a).diff(b) for n, (a, b) in pairs) / (2 * k)
            if not f:
                break
            total = total + f
        return total.compose(list(zip(self.xi, mean.values(), strict=True)))


def _require_equal(a: Powers, b: Powers, last: int, reason: str = NONZERO_RESIDUAL) -> None:
    for power, value in sorted(_sum([a, _times(b, -1)]).items()):
        if power <= last and not vanishes(_unevaluated(value)):
            raise _Failure(reason, value.as_expr())


def _unevaluated(polynomial: Any) -> sympy.Expr:
    """Like ``as_expr``, which spends most of its time on sorting the factors."""
    letters, terms = polynomial.ring.symbols, []
    for powers, value in polynomial.items():
        factors = (
            sympy.Pow(e, k, evaluate=k == 1) for e, k in zip(letters, powers, strict=True) if k
        )
        terms.append(sympy.Mul(sympy.QQ.to_sympy(value), *factors, evaluate=False))
    return sympy.Add(*terms, evaluate=False)


def _sum(parts: Iterable[Powers]) -> Powers:
    total: dict[int, Any] = {}
    for part in parts:
        for power, value in part.items():
            total[power] = total.get(power, 0) + value
    return total


def _times(series: Powers, factor: Any) -> Powers:
    return {power: value * factor for power, value in series.items()}


def _product(a: Powers, b: Powers, last: int) -> Powers:
    return _sum({i + j: a[i] * b[j]} for i in a for j in b if i + j <= last)


def _with_poles_exposed(expression: sympy.Expr) -> sympy.Expr:
    """Rewrite with the powers of h taken out of every sum, and no function that hides a pole."""
    for function, reciprocal in _RECIPROCALS.items():
        expression = expression.replace(function, lambda u, f=reciprocal: 1 / f(u))
    expression = expression.replace(sympy.sinc, lambda u: sympy.sin(u) / u)
    expression = sympy.factor_terms(sympy.together(sympy.expand_func(expression), deep=True))
    return expression.replace(
        sympy.Abs, lambda u: u * sympy.sign(u.subs(_h, 0)) if u.has(_h) else abs(u)
    )


def _taylor_coefficients(function: sympy.Expr) -> Iterator[sympy.Expr]:
    """Yield the Taylor coefficients at h = 0, without end."""
    for k in count(1):
        yield sympy.expand_trig(function.xreplace({_h: sympy.S.Zero}))
        function = sympy.Add(*_distributed(function.diff(_h) / k))


def _distributed(expression: sympy.Expr) -> list[sympy.Expr]:
    """The terms of an expression, multiplied out. ``expand_mul`` would expand denominators too."""
    if expression.is_Add:
        return [term for argument in expression.args for term in _distributed(argument)]
    if expression.is_Mul:
        return [sympy.Mul(*factors) for factors in product(*map(_distributed, expression.args))]
    return [expression]


def _generators(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    if expression.is_Add or expression.is_Mul:
        for argument in expression.args:
            yield from _generators(argument)
    elif expression.is_Pow and expression.exp.is_Integer and expression.exp > 1:
        yield from _generators(expression.base)
    elif not expression.is_Rational:
        yield expression


def _are_independent(functions: Sequence[sympy.Expr], x: Sequence[sympy.Symbol]) -> bool:
    """Whether functions are linearly independent, as proved by their values at generic points."""
    points = [
        {xi: sympy.Integer(sympy.prime(100 + j * len(x) + i)) ** (i + 1) for i, xi in enumerate(x)}
        for j in range(len(functions))
    ]
    values = sympy.Matrix([[f.xreplace(point) for f in functions] for point in points])
    return not vanishes(values.det(method="berkowitz"))
