"""An SDE or a master equation as 𝒜 + Σ h^k ℬ_k, by Taylor expansion in x = centre + h^m ξ.

    weak nonlinearity      ε = h²       x = ξ
    small noise, Q ∝ ε^m   ε = h²       x = x* + h^m ξ
    master equation        Ω = 1/h²     n = Ω x* + √Ω ξ, so that m = -1

A jump by ν is the operator exp(h ν · ∇) - 1 in ξ. Nothing changes under h → -h and
ξ → (-1)^m ξ, so eigenvalues and means have only even powers of h.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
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
class Problem:
    """The generator of an SDE or of a master equation, and where it is to be expanded."""

    variables: tuple[sympy.Symbol, ...]
    #: The small parameter, or the size if there are jumps.
    parameter: sympy.Symbol
    #: The fixed point, or None for a weak nonlinearity.
    point: tuple[sympy.Expr, ...] | None
    #: The coefficient of each ∂^α.
    derivatives: tuple[tuple[Index, sympy.Expr], ...] = ()
    #: The propensity of each change in the counts.
    jumps: tuple[tuple[Index, sympy.Expr], ...] = ()

    @property
    def expressions(self) -> list[sympy.Expr]:
        return [*(value for _, value in self.derivatives + self.jumps), *(self.point or ())]

    def influences(self, i: int) -> list[int]:
        """The positions of the variables on which the drift, noise or jumps of x_i depend."""
        terms = [value for step, value in self.derivatives + self.jumps if step[i]]
        return [j for j, x in enumerate(self.variables) if any(term.has(x) for term in terms)]


class Front:
    """A problem, its change of variables, and the Ornstein-Uhlenbeck operator at h = 0."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.variables, parameter = problem, problem.variables, problem.parameter
        self._constants = Tower(parameters_of(problem.expressions, self.variables))
        #: The parameter in terms of h, and what tends to zero, which is h².
        self.in_h, self.small = (h**-2, 1 / parameter) if problem.jumps else (h**2, parameter)
        #: The m, the ξ and the centre of x = centre + h^m ξ.
        self.scale, self.coordinates = 0, self.variables
        self.centre = sympy.ImmutableMatrix.zeros(len(self.variables), 1)
        if problem.point is not None:
            self.coordinates = _deviation_symbols(problem)
            self.centre = sympy.ImmutableMatrix(problem.point)
            if problem.jumps:
                self.scale, self.centre = -1, self.centre * parameter
            else:
                self.scale = self._noise_power()
        terms = self._lowest_terms()
        for power in range(2 - self.scale, 0, 2):
            # The fixed point moves with the parameter by more than the noise moves the process.
            drift, forcing = self._linear_part(terms[0])[0], self._linear_part(terms[power])[2]
            self.centre -= drift.LUsolve(forcing) * parameter ** ((power + self.scale) // 2)
            terms = self._lowest_terms()
        if not all(vanishes(b) for k in terms if k < 0 for b in terms[k].values()):
            raise InputError(f"The equation has no limit {self.where}. Make it analytic there.")
        self._drift, self._diffusion, self._forcing = self._linear_part(terms[0])
        # The reference point is that of the linearization, so that an index means the same in both.
        noise = self._diffusion * self.small**self.scale
        known = self._linear_system(noise, self.variables, ()).field.parameters
        expressions = [parameter, *problem.expressions]
        self._parameters = parameters_of(expressions, self.variables, known=known)
        #: The parameters that a user's function may refer to.
        self.symbols = tuple(p.symbol for p in self._parameters if p.is_symbolic)

    def __reduce__(self) -> tuple[Any, ...]:
        return Front, (self.problem,)

    def modes(self, expressions: Iterable[sympy.Expr] = ()) -> Modes:
        """The modes of 𝒜, over a field that also has the symbols of these expressions."""
        expressions = list(expressions)
        names = {symbol.name for e in expressions for symbol in e.free_symbols}
        if self.scale and (clash := names & {xi.name for xi in self.coordinates}):
            raise InputError(
                f"{min(clash)} is the name of a scaled variable of the series. Write functions in "
                "the variables of the equation, and give a constant another name."
            )
        parameters = parameters_of(expressions, self.variables, known=self._parameters)
        return self._modes(tuple(p for p in parameters if p.symbol != self.problem.parameter))

    @remembered
    def _modes(self, parameters: tuple[Any, ...]) -> Modes:
        return Modes(self._linear_system(self._diffusion, self.coordinates, parameters))

    def _linear_system(
        self, noise: Any, variables: tuple[sympy.Symbol, ...], parameters: Any
    ) -> System:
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
        """The point of expansion in words, for messages."""
        problem = self.problem
        limit = f"{problem.parameter} = {'∞' if problem.jumps else 0}"
        if problem.point is None:
            return f"at {limit}"
        place = "concentrations" if problem.jumps else "point"
        return f"at {limit} and the {place} ({', '.join(map(str, problem.point))})"

    def _noise_power(self) -> int:
        """The power m of the parameter with which Q starts, or 1 if none is found."""
        parameter, convert = self.problem.parameter, Letters(self._constants, self.variables)
        taylor = Taylor(convert, {parameter: self.in_h}, f"at {parameter} = 0")
        noise = [value for alpha, value in self.problem.derivatives if sum(alpha) == 2]
        powers = range(1, _FAINTEST_NOISE + 1)
        return next((m for m in powers if any(taylor(value, 2 * m + 1) for value in noise)), 1)

    def _lowest_terms(self) -> dict[int, dict[Index, sympy.Expr]]:
        """The generator through h^0, as the coefficient of each ∂^α for each power of h."""
        expander = Expander(self, self._constants)
        terms: dict[int, dict[Index, sympy.Expr]] = defaultdict(dict)
        for power, operator in expander.generator(0).items():
            terms[power] = {alpha: expander.convert.written(b) for alpha, b in operator.items()}
        return terms

    def _linear_part(self, operator: Mapping[Index, sympy.Expr]) -> tuple[Any, Any, Any]:
        """Read A, Q and the forcing off the coefficients of ∂^α. A nonlinear one is refused."""
        xi, size = self.coordinates, len(self.coordinates)
        velocity, diffusion = sympy.zeros(size, 1), sympy.zeros(size)
        for alpha, b in operator.items():
            places = support(alpha)
            if sum(alpha) == 1:
                velocity[places[0]] = b
            else:
                diffusion[places[0], places[-1]] = b / len(places)
                diffusion[places[-1], places[0]] = b / len(places)
        drift = velocity.jacobian(xi)
        if drift.has(*xi) or diffusion.has(*xi):
            name = self.problem.parameter
            raise InputError(
                f"At {name} = 0 the equation is not linear with a constant noise, and its noise "
                f"does not vanish. Let {name} multiply every nonlinear term, or expand in the "
                "strength of the noise."
            )
        forcing = velocity.xreplace(dict.fromkeys(xi, sympy.S.Zero))
        return drift.as_immutable(), diffusion.as_immutable(), forcing.as_immutable()


class Expander:
    """The series in h of an equation's generator and of functions, over one field."""

    def __init__(self, front: Front, field: Tower) -> None:
        self.front, self.convert, where = front, Letters(field, front.coordinates), front.where
        points = front.centre + sympy.ImmutableMatrix(front.coordinates) * h**front.scale
        images = dict(zip(front.variables, points, strict=True)) if front.scale else {}
        if front.problem.jumps:
            where += f", where a count is finite only if it is divided by {front.problem.parameter}"
        self._taylor = Taylor(self.convert, images | {front.problem.parameter: front.in_h}, where)

    def expand(self, expression: sympy.Expr, last: int) -> dict[int, Element]:
        """The coefficients of an expression through h^last, which are polynomials in ξ."""
        front, convert, name = self.front, self.convert, self.front.problem.parameter
        size, terms = len(front.coordinates), self._taylor(expression, last + 2)
        terms = {k: convert.ring(value) for k, value in terms.items()}
        for power, value in terms.items():
            if power <= last and convert.has_function(value):
                raise InputError(
                    f"{expression} is not a polynomial in the variables at each power of "
                    f"{name}. Give a Taylor polynomial in its place, or expand in the strength of "
                    "the noise, which allows any analytic function."
                )
            if any((power - front.scale * sum(m[:size])) % 2 for m in value.numerator.monoms()):
                remedy = f"Write {name} as the square of a new symbol, and expand in that."
                if front.problem.jumps:
                    remedy = f"Divide the counts in it by {name}."
                raise InputError(f"{expression} has a half power of {name}. {remedy}")
        return {k: value for k, value in terms.items() if k <= last}

    def generator(self, last: int) -> dict[int, dict[Index, Element]]:
        """The nonzero coefficients of h^k ∂^α in the generator, by k <= last and then by α."""
        parts: dict[tuple[int, Index], list[Element]] = defaultdict(list)
        for power, alpha, value in self._terms(last):
            parts[power, alpha].append(value)
        terms: dict[int, dict[Index, Element]] = defaultdict(dict)
        for (power, alpha), values in parts.items():
            if total := self.convert.ring.sum(values):
                terms[power][alpha] = total
        return dict(terms)

    def _terms(self, last: int) -> Iterator[tuple[int, Index, Element]]:
        """Yield (k, α, coefficient) for each term h^k ∂^α of the generator, not yet summed."""
        problem, size = self.front.problem, len(self.front.variables)
        for alpha, entry in problem.derivatives:
            shift = self.front.scale * sum(alpha)
            for power, value in self.expand(entry, last + shift).items():
                yield power - shift, alpha, value
        for change, propensity in problem.jumps:
            for power, value in self.expand(propensity, last - 1).items():
                for degree in range(1, last - power + 1):
                    for alpha in of_degree(degree, support(change), size):
                        weight = prod(map(pow, change, alpha))
                        yield power + degree, alpha, value * weight / prod(map(factorial, alpha))


class Workspace(Expander):
    """What one question needs: the modes, and series as polynomials in ξ - mean over one field."""

    def __init__(
        self, front: Front, expressions: Sequence[sympy.Expr] = (), numbers: Iterable[int] = ()
    ) -> None:
        """The field holds the symbols of ``expressions``, and the rates with these ``numbers``."""
        self.modes = front.modes(expressions)
        super().__init__(front, self.modes.field(numbers))

    def function(self, expression: sympy.Expr, last: int) -> dict[int, Element]:
        """The coefficients of a function through h^last, as polynomials in ξ - mean."""
        return {
            k: self._shifted_by_mean(value, 1) for k, value in self.expand(expression, last).items()
        }

    def fluctuation(self, expression: sympy.Expr, last: int) -> dict[int, Element]:
        """Like ``function``, after the value at ξ = 0 is subtracted."""
        size, terms = self.modes.system.dimension, self.expand(expression, last).items()
        varying = {k: value - at_origin(value, size) for k, value in terms}
        return {k: self._shifted_by_mean(value, 1) for k, value in varying.items() if value}

    def operator(self, last: int) -> Perturbed:
        """The generator through h^last. Convert functions first, so that its ring has them."""
        terms = {
            k: {alpha: self._shifted_by_mean(b, 1) for alpha, b in operator.items()}
            for k, operator in self.generator(last).items()
            if k > 0
        }
        return Perturbed(self.modes.system, self.convert.ring, terms)

    def written(self, series: Sequence[Element], first: int = 0) -> dict[int, sympy.Expr]:
        """The nonzero coefficients of a series that starts at h^first, for SymPy."""
        check_expression(sum(len(value.numerator) for value in series), "Choose a lower order")
        steps = progress(enumerate(series, first), "writing", len(series))
        return {k: self.expression(value) for k, value in steps if value}

    def expression(self, value: Element) -> sympy.Expr:
        """Convert a polynomial in ξ - mean to a SymPy expression in ξ."""
        return self.convert.written(self._shifted_by_mean(value, -1))

    def _shifted_by_mean(self, polynomial: Element, sign: int) -> Element:
        ring, mean = self.convert.ring, self.modes.system.mean
        if not any(mean):
            return ring(polynomial)
        return replaced(ring(polynomial), [ring.variable(i) + m * sign for i, m in enumerate(mean)])


def _deviation_symbols(problem: Problem) -> tuple[sympy.Symbol, ...]:
    """The symbols ξ: xi, or xi_x, xi_y, ..., with another letter if one of those is taken."""
    variables = problem.variables
    taken = {s.name for e in (*problem.expressions, *variables) for s in e.free_symbols}
    suffixes = [f"_{x.name.replace('_', '')}" for x in variables] if len(variables) > 1 else [""]
    if len(set(suffixes)) < len(suffixes):
        suffixes = [f"_{k}" for k in range(1, len(variables) + 1)]
    stems = (stem * k for k in count(1) for stem in ("xi", "eta", "zeta"))
    stem = next(stem for stem in stems if taken.isdisjoint(stem + end for end in suffixes))
    return tuple(sympy.Symbol(stem + end) for end in suffixes)
