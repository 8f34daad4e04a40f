"""An SDE or a master equation as 𝒜 + Σ h^k ℬ_k, by Taylor expansion in x = centre + h^m ξ.

    weak nonlinearity      ε = h²       x = ξ
    small noise, Q ∝ ε^m   ε = h²       x = x* + h^m ξ
    master equation        Ω = 1/h²     n = Ω x* + √Ω ξ, so that m = -1

A jump by ν is the operator exp(h ν · ∇) - 1 in ξ. Nothing changes under h → -h and
ξ → (-1)^m ξ, so eigenvalues and means have only even powers of h.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, count
from math import factorial, prod
from typing import Any

import sympy

from ousym.algebra.element import Element
from ousym.algebra.identities import vanishes
from ousym.algebra.parameters import parameters_of
from ousym.algebra.tower import Tower
from ousym.analysis.polynomials import check_expression, replaced
from ousym.caching import remembered
from ousym.errors import InputError, UnstableDriftError
from ousym.model import Model
from ousym.perturbation.operator import Perturbed, at_origin
from ousym.perturbation.taylor import Letters, Taylor, h
from ousym.progress import progress
from ousym.spectral.indices import Index, of_degree, support
from ousym.spectral.modes import Modes
from ousym.spectral.system import System

#: The highest power of the parameter with which the noise may start.
_FAINTEST_NOISE = 8


@dataclass(frozen=True)
class Equation:
    """An Itô SDE, or with ``reactions`` a master equation whose ``parameter`` is the size."""

    variables: tuple[sympy.Symbol, ...]
    parameter: sympy.Symbol
    point: tuple[sympy.Expr, ...] | None
    drift: tuple[sympy.Expr, ...] = ()
    diffusion: tuple[tuple[sympy.Expr, ...], ...] = ()
    reactions: tuple[tuple[Index, sympy.Expr], ...] = ()

    @property
    def expressions(self) -> list[sympy.Expr]:
        noise = (entry for row in self.diffusion for entry in row)
        return [*self.drift, *noise, *(rate for _, rate in self.reactions), *(self.point or ())]

    def influences(self, i: int) -> list[int]:
        """The variables on which the motion of one depends."""
        terms = [rate for change, rate in self.reactions if change[i]]
        if self.drift:
            terms = [self.drift[i], *self.diffusion[i]]
        return [j for j, x in enumerate(self.variables) if any(term.has(x) for term in terms)]


class Front:
    """An equation, its change of variables, and the Ornstein-Uhlenbeck operator at h = 0."""

    def __init__(self, equation: Equation) -> None:
        self.equation, parameter = equation, equation.parameter
        self._constants = parameters_of(equation.expressions, equation.variables)
        #: The parameter in terms of h, and what tends to zero, which is h².
        self.in_h, self.small = (h**-2, 1 / parameter) if equation.reactions else (h**2, parameter)
        #: The m, the ξ and the centre of x = centre + h^m ξ.
        self.scale, self.coordinates = 0, equation.variables
        self.centre = sympy.ImmutableMatrix.zeros(len(self.coordinates), 1)
        if equation.point is not None:
            self.scale = -1 if equation.reactions else self._noise_power()
            self.coordinates = _deviations(equation)
            self.centre = sympy.ImmutableMatrix(equation.point)
        if equation.reactions:
            self.centre *= parameter
        for power in range(2 - self.scale, 0, 2):
            # The fixed point moves with the parameter by more than the noise moves the process.
            drift, forcing = self._leading()[0], self._leading(power)[2]
            self.centre -= drift.LUsolve(forcing) * parameter ** ((power + self.scale) // 2)
        self._check_balance()
        self._drift, self._diffusion, self._forcing = self._leading()
        # The reference point is that of the linearization, so that an index means the same in both.
        noise = self._diffusion * self.small**self.scale
        known = self._system(noise, equation.variables, ()).field.parameters
        expressions = [parameter, *equation.expressions]
        self._parameters = parameters_of(expressions, equation.variables, known=known)
        #: The names that a user's function may refer to.
        self.variables = equation.variables
        self.symbols = tuple(p.symbol for p in self._parameters if p.is_symbolic)

    def __reduce__(self) -> tuple[Any, ...]:
        return Front, (self.equation,)

    def modes(self, expressions: Iterable[sympy.Expr] = ()) -> Modes:
        """Those of 𝒜, over a field that has the symbols of some expressions too."""
        expressions = list(expressions)
        names = {symbol.name for e in expressions for symbol in e.free_symbols}
        if self.scale and (clash := names & {xi.name for xi in self.coordinates}):
            raise InputError(
                f"{min(clash)} is the name of a scaled variable of the series. Write functions in "
                "the variables of the equation, and give a constant another name."
            )
        parameters = parameters_of(expressions, self.variables, known=self._parameters)
        return self._modes(tuple(p for p in parameters if p.symbol != self.equation.parameter))

    @remembered
    def _modes(self, parameters: tuple[Any, ...]) -> Modes:
        return Modes(self._system(self._diffusion, self.coordinates, parameters))

    def _system(self, noise: Any, variables: tuple[sympy.Symbol, ...], parameters: Any) -> System:
        forcing = None if self._forcing.is_zero_matrix else self._forcing
        model = Model(self._drift, "Q", noise, self._forcing * 0, variables, forcing)
        try:
            return System(model, parameters)
        except UnstableDriftError as error:
            cause = str(error).partition(" A stationary process")[0]
            raise UnstableDriftError(
                f"The linearization {self.where} is not stable, so there is no series about it. "
                f"{cause} Expand about a stable fixed point, with at=."
            ) from None

    @property
    def where(self) -> str:
        equation = self.equation
        limit = f"{equation.parameter} = {'∞' if equation.reactions else 0}"
        if equation.point is None:
            return f"at {limit}"
        place = "concentrations" if equation.reactions else "point"
        return f"at {limit} and the {place} ({', '.join(map(str, equation.point))})"

    def expander(self, field: Tower) -> "Expander":
        images = {self.equation.parameter: self.in_h}
        if self.scale:
            points = self.centre + sympy.ImmutableMatrix(self.coordinates) * h**self.scale
            images |= zip(self.equation.variables, points, strict=True)
        where = self.where
        if self.equation.reactions:
            where += f", where a count is finite only if it is divided by {self.equation.parameter}"
        return Expander(self, Taylor(Letters(field, self.coordinates), images, where))

    def _noise_power(self) -> int:
        equation = self.equation
        convert = Letters(Tower(self._constants), equation.variables)
        taylor = Taylor(convert, {equation.parameter: self.in_h}, f"at {equation.parameter} = 0")
        entries = [entry for row in equation.diffusion for entry in row if entry != 0]
        for power in range(_FAINTEST_NOISE + 1):
            if any(taylor(entry, 2 * power + 1) for entry in entries):
                if not power:
                    raise _neither(equation)
                return power
        return 1

    @remembered
    def _lowest_terms(self, centre: sympy.ImmutableMatrix) -> dict[int, dict[Index, sympy.Expr]]:
        """The generator through h^0, for one centre."""
        expander = self.expander(Tower(self._constants))
        written = expander.taylor.convert.written
        terms = expander.generator(0).items()
        return {k: {alpha: written(b) for alpha, b in operator.items()} for k, operator in terms}

    def _leading(self, power: int = 0) -> tuple[Any, Any, Any]:
        """A, Q and the forcing, from the terms in one power of h."""
        xi, size = self.coordinates, len(self.coordinates)
        velocity, diffusion = sympy.zeros(size, 1), sympy.zeros(size)
        for alpha, b in self._lowest_terms(self.centre).get(power, {}).items():
            places = support(alpha)
            if sum(alpha) == 1:
                velocity[places[0]] = b
            else:
                diffusion[places[0], places[-1]] = b / len(places)
                diffusion[places[-1], places[0]] = b / len(places)
        drift = velocity.jacobian(xi)
        if drift.has(*xi) or diffusion.has(*xi):
            raise _neither(self.equation)
        forcing = velocity.xreplace(dict.fromkeys(xi, sympy.S.Zero))
        return drift.as_immutable(), diffusion.as_immutable(), forcing.as_immutable()

    def _check_balance(self) -> None:
        terms = self._lowest_terms(self.centre)
        if not all(vanishes(b) for k in terms if k < 0 for b in terms[k].values()):
            remedy = "Give a drift and a noise that are finite there, and a fixed point."
            if self.equation.reactions:
                remedy = (
                    "Give propensities that grow at most like the size when the counts do, such "
                    "as n*(n - 1)/size, and a fixed point of the concentrations."
                )
            raise InputError(f"The equation has no limit {self.where}. {remedy}")


class Expander:
    """The series in h of an equation's generator and of functions, over one field."""

    def __init__(self, front: Front, taylor: Taylor) -> None:
        self.front, self.taylor = front, taylor

    def __call__(self, expression: sympy.Expr, last: int) -> dict[int, Element]:
        """The coefficients through h^last, which are polynomials in ξ."""
        front, convert = self.front, self.taylor.convert
        size, terms = len(front.coordinates), self.taylor(expression, last + 2)
        terms = {k: convert.ring(value) for k, value in terms.items()}
        others = [
            i for i, e in enumerate(convert.letters[size:], size) if e.has(*front.coordinates)
        ]
        for power, value in terms.items():
            if power <= last and any(value.numerator.degrees()[i] > 0 for i in others):
                raise InputError(
                    f"{expression} is not a polynomial in the variables at each power of "
                    f"{front.equation.parameter}. Give a Taylor polynomial in its place, or expand "
                    "in the strength of the noise, which allows any analytic function."
                )
            if any((power - front.scale * sum(m[:size])) % 2 for m in value.numerator.monoms()):
                name = front.equation.parameter
                remedy = f"Write {name} as the square of a new symbol, and expand in that."
                if front.equation.reactions:
                    remedy = f"Divide the counts in it by {name}."
                raise InputError(f"{expression} has a half power of {name}. {remedy}")
        return {k: value for k, value in terms.items() if k <= last}

    def generator(self, last: int) -> dict[int, dict[Index, Element]]:
        """The nonzero b_kα through h^last."""
        parts: dict[tuple[int, Index], list[Element]] = defaultdict(list)
        for power, alpha, value in self._terms(last):
            parts[power, alpha].append(value)
        terms: dict[int, dict[Index, Element]] = defaultdict(dict)
        for (power, alpha), values in parts.items():
            if total := self.taylor.convert.ring.sum(values):
                terms[power][alpha] = total
        return dict(terms)

    def _terms(self, last: int) -> Iterator[tuple[int, Index, Element]]:
        equation, scale = self.front.equation, self.front.scale
        size = len(equation.variables)
        entries: list[tuple[Index, sympy.Expr]] = [
            ((i,), entry) for i, entry in enumerate(equation.drift)
        ]
        for i, j in combinations_with_replacement(range(len(equation.diffusion)), 2):
            entries.append(((i, j), equation.diffusion[i][j] * len({i, j})))
        for places, entry in entries:
            alpha, shift = tuple(map(places.count, range(size))), scale * len(places)
            for power, value in self(entry, last + shift).items():
                yield power - shift, alpha, value
        for change, propensity in equation.reactions:
            for power, value in self(propensity, last - 1).items():
                for degree in range(1, last - power + 1):
                    for alpha in of_degree(degree, support(change), size):
                        weight = prod(map(pow, change, alpha))
                        yield power + degree, alpha, value * weight / prod(map(factorial, alpha))


class Workspace:
    """What one question needs: the modes, and series as polynomials in ξ - mean over one field."""

    def __init__(
        self, front: Front, expressions: Sequence[sympy.Expr] = (), numbers: Iterable[int] = ()
    ) -> None:
        """The field holds the symbols of ``expressions``, and the rates with these ``numbers``."""
        self.modes = front.modes(expressions)
        self._expand = front.expander(self.modes.field(numbers))
        self.convert = self._expand.taylor.convert

    def function(self, expression: sympy.Expr, last: int) -> dict[int, Element]:
        return {k: self._shifted(value, 1) for k, value in self._expand(expression, last).items()}

    def fluctuation(self, expression: sympy.Expr, last: int) -> dict[int, Element]:
        """The function less its value at ξ = 0."""
        size, terms = self.modes.system.dimension, self._expand(expression, last).items()
        varying = {k: value - at_origin(value, size) for k, value in terms}
        return {k: self._shifted(value, 1) for k, value in varying.items() if value}

    def operator(self, last: int) -> Perturbed:
        """Its ring holds all that was converted before."""
        terms = {
            k: {alpha: self._shifted(b, 1) for alpha, b in operator.items()}
            for k, operator in self._expand.generator(last).items()
            if k > 0
        }
        return Perturbed(self.modes.system, self.convert.ring, terms)

    def written(self, series: Sequence[Element], first: int = 0) -> dict[int, sympy.Expr]:
        """The nonzero coefficients of a series that starts at h^first, for SymPy."""
        check_expression(sum(len(value.numerator) for value in series), "Choose a lower order")
        steps = progress(enumerate(series, first), "writing", len(series))
        return {k: self.expression(value) for k, value in steps if value}

    def expression(self, value: Element) -> sympy.Expr:
        return self.convert.written(self._shifted(value, -1))

    def _shifted(self, polynomial: Element, sign: int) -> Element:
        ring, mean = self.convert.ring, self.modes.system.mean
        if not any(mean):
            return ring(polynomial)
        return replaced(ring(polynomial), [ring.variable(i) + m * sign for i, m in enumerate(mean)])


def _deviations(equation: Equation) -> tuple[sympy.Symbol, ...]:
    """xi, or xi_x, xi_y, ..., or the same with another letter if one of those is taken."""
    variables = equation.variables
    taken = {s.name for e in (*equation.expressions, *variables) for s in e.free_symbols}
    suffixes = [f"_{x.name.replace('_', '')}" for x in variables] if len(variables) > 1 else [""]
    if len(set(suffixes)) < len(suffixes):
        suffixes = [f"_{k}" for k in range(1, len(variables) + 1)]
    stems = (stem * k for k in count(1) for stem in ("xi", "eta", "zeta"))
    stem = next(stem for stem in stems if taken.isdisjoint(stem + end for end in suffixes))
    return tuple(sympy.Symbol(stem + end) for end in suffixes)


def _neither(equation: Equation) -> InputError:
    name = equation.parameter
    return InputError(
        f"At {name} = 0 the equation is not linear with a constant noise, and its noise does not "
        f"vanish. Let {name} multiply every nonlinear term, or expand in the strength of the noise."
    )
