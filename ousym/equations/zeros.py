"""The real zeros of a drift, exactly and with bounded work.

A change of unknowns makes the functions rational. Their numerators are split into irreducible
factors, and resultants eliminate one unknown after another. On the way back, each unknown is a
root of the greatest common divisor of its equations, so no false solution survives.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from math import comb, lcm

import sympy
from sympy import Dummy, Expr, Symbol
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.extension import adjoin
from ousym.algebra.factoring import factor
from ousym.algebra.from_sympy import Converter, NotAlgebraicError
from ousym.algebra.identities import expanded_terms
from ousym.algebra.roots import Root, RootSet
from ousym.algebra.signs import POSITIVE, Possible, Signs
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate
from ousym.equations.calculus import Point
from ousym.errors import InputError, NoSolutionError, TooLargeError

#: Bounds that keep the search to seconds: on the degree of an equation in one unknown, on the
#: degree of the field of one point, on the terms of an equation, on the a priori count of the terms
#: of a resultant, and on the cases that are tried.
_MOST_DEGREE, _MOST_FIELD_DEGREE = 100, 30
_MOST_TERMS, _MOST_RESULTANT_TERMS, _MOST_CASES = 2_000, 1_000_000, 1_000
_REMEDY = "To linearize or expand about a fixed point that you know, give it as at=."

#: The field that a solution generates, and the value of each unknown by its position.
_Solution = tuple[Tower, dict[int, Element]]


def real_zeros(functions: Sequence[Expr], variables: Sequence[Symbol], signs: Signs) -> list[Point]:
    """All real common zeros, with angles in one period. With symbols, those that can be real.

    ``signs`` holds what is known of the symbols.

    >>> from sympy.abc import a, x
    >>> real_zeros([a - sympy.sin(x)], [x], Signs())
    [(asin(a),), (pi - asin(a),)]
    """
    functions = [_in_sin_cos_exp(function) for function in functions]
    changes = [_change_of_unknown(functions, x, variables) for x in variables]
    images = {old: new for change in changes for old, new in change.images.items()}
    equations = [function.xreplace(images) for function in functions]
    equations += [relation for change in changes for relation in change.relations]
    unknowns = [unknown for change in changes for unknown in change.unknowns]
    if any(equation.has(*variables) for equation in equations):
        raise _not_solvable()
    points: list[Point] = []
    for values in _zeros_of_rational_functions(equations, unknowns, signs):
        points += product(*(c.inverse(*map(values.get, c.unknowns)) for c in changes))
    return points


@dataclass(frozen=True)
class _Change:
    """New unknowns for one variable. ``inverse`` gives the variable's values from theirs."""

    unknowns: list[Dummy]
    images: dict[Expr, Expr]
    inverse: Callable[..., list[Expr]]
    relations: tuple[Expr, ...] = ()


def _in_sin_cos_exp(function: Expr) -> Expr:
    """Rewrite tan and sinh and their like, and drop the factors that cannot vanish."""
    function = function.replace(sympy.tan, lambda angle: sympy.sin(angle) / sympy.cos(angle))
    for wave in function.atoms(sympy.sin, sympy.cos):
        if any(abs(number) > _MOST_DEGREE for number in wave.atoms(sympy.Integer)):
            raise _too_large()
    function = function.replace(
        lambda node: isinstance(node, HyperbolicFunction), lambda node: node.rewrite(sympy.exp)
    )
    # A factor that is also under a logarithm, like x in x log(K/x), cannot vanish.
    for logarithm in function.atoms(sympy.log):
        bases = sympy.factor_terms(logarithm.args[0]).as_powers_dict()
        factors = sympy.Mul.make_args(sympy.factor_terms(function))
        function = sympy.Mul(*(part for part in factors if part not in bases))
    return sympy.expand_power_exp(sympy.expand_trig(function))


def _change_of_unknown(
    functions: Sequence[Expr], x: Symbol, variables: Sequence[Symbol]
) -> _Change:
    """New unknowns, such as u = exp(x), in which the functions are rational."""
    whole, u, w = sympy.Tuple(*functions), Dummy(), Dummy()
    sine, cosine = sympy.sin(x), sympy.cos(x)
    if whole.has(sine) and whole.has(cosine):
        return _Change([u, w], {sine: u, cosine: w}, _angle_from, (u**2 + w**2 - 1,))
    if whole.has(sine):
        return _Change([u], {sine: u}, lambda value: _mirrored(sympy.asin, value, sympy.pi))
    if whole.has(cosine):
        return _Change([u], {cosine: u}, lambda value: _mirrored(sympy.acos, value, sympy.S.Zero))
    if logarithms := [part for part in sympy.ordered(whole.atoms(sympy.log)) if part.has(x)]:
        scale, sign = logarithms[0].args[0].as_coeff_exponent(x)
        if sign in (1, -1) and not scale.has(*variables):
            return _Change([u], {logarithms[0]: u}, lambda v: [(sympy.exp(v) / scale) ** sign])
    slopes = [power.exp / x for power in whole.atoms(sympy.exp)]
    if denominators := [slope.q for slope in slopes if slope.is_Rational]:
        u, q = Dummy(positive=True), lcm(*denominators)
        images = {sympy.exp(k * x): u ** (k * q) for k in slopes if k.is_Rational}
        return _Change([u], images, lambda value: [q * sympy.log(value)])
    exponents = [power.exp for power in whole.atoms(sympy.Pow) if power.base == x]
    q = lcm(*(exponent.q for exponent in exponents if exponent.is_Rational))
    if q > 1:
        u = Dummy(nonnegative=True)
    return _Change([u], {x: u**q}, lambda value: [value**q])


def _mirrored(inverse: Callable[[Expr], Expr], value: Expr, total: Expr) -> list[Expr]:
    """The angles with a given sine or cosine. The two add up to ``total``."""
    room = Signs().possible(1 - value**2)
    if room == {-1}:
        return []
    if room == {0}:
        return [inverse(value)]
    return [inverse(value), total - inverse(value)]


def _angle_from(sine: Expr, cosine: Expr) -> list[Expr]:
    signs = where_real([sine, cosine], Signs())
    for sign in (1, -1):
        if signs.possible(sine) <= {0, sign}:
            return [sign * sympy.acos(cosine)]
    return [sympy.atan2(sine, cosine)]


def where_real(values: Sequence[Expr], signs: Signs) -> Signs:
    """Add to ``signs`` that all radicands of square roots in the values are positive."""
    for power in sympy.ordered(sympy.Tuple(*values).atoms(sympy.Pow)):
        if power.exp.is_Rational and power.exp.q == 2:
            signs = signs.given(power.base, POSITIVE)
    return signs


def can_be(values: Sequence[Expr], symbols: Sequence[Symbol], signs: Signs) -> bool:
    """Whether the values may have the signs that are declared of the symbols."""
    signs = where_real(values, signs)
    pairs = zip(values, symbols, strict=True)
    return all(signs.possible(value) & (Signs().possible(x) | {1j}) for value, x in pairs)


def _zeros_of_rational_functions(
    equations: list[Expr], unknowns: list[Dummy], signs: Signs
) -> Iterator[dict[Dummy, Expr]]:
    numerators = [equation.as_numer_denom()[0] for equation in equations]
    powers = sympy.ordered(sympy.Tuple(*equations).atoms(sympy.Pow))
    poles = [power.base.as_numer_denom()[0] for power in powers if power.exp.is_negative]
    if max(map(expanded_terms, numerators + poles)) > _MOST_TERMS:
        raise _too_large()
    convert = Converter.covering(equations, unknowns)
    try:
        polynomials, divisors = list(map(convert, numerators)), list(map(convert, poles))
    except NotAlgebraicError:
        raise _not_solvable() from None
    solver = _Elimination(convert.ring, signs)
    nonzero = [piece for divisor in divisors for piece in solver.factors(divisor)]
    for _, solution in solver.solve(polynomials, set(range(len(unknowns))), nonzero):
        values = [to_sympy(solution[k]) for k in range(len(unknowns))]
        if can_be(values, unknowns, signs):
            yield dict(zip(unknowns, values, strict=True))


class _Elimination:
    """Solves polynomial equations in the variables of a ring, for generic values of its symbols."""

    def __init__(self, ring: Tower, signs: Signs) -> None:
        self._ring, self._signs, self._cases = ring, signs, 0

    def factors(self, polynomial: Element) -> list[Element]:
        """The distinct irreducible factors that hold an unknown."""
        numerator, count = self._ring(polynomial).numerator, len(self._ring.variables)
        if len(numerator) > _MOST_TERMS or max(numerator.degrees()) > _MOST_DEGREE:
            raise _too_large()
        pieces = (piece for piece, _ in numerator.factor()[1] if any(piece.degrees()[:count]))
        return [self._ring.fraction(piece) for piece in pieces]

    def solve(
        self, equations: list[Element], unknowns: set[int], nonzero: list[Element]
    ) -> Iterator[_Solution]:
        """Each real solution once, but for those at which one of ``nonzero`` vanishes."""
        self._count_case()
        irreducible: list[Element] = []
        equations = list(filter(None, equations))
        for k, equation in enumerate(equations):
            pieces = [piece for piece in self.factors(equation) if piece not in nonzero]
            if len(pieces) != 1:
                for j, piece in enumerate(pieces):
                    case = [*irreducible, piece, *equations[k + 1 :]]
                    yield from self.solve(case, unknowns, nonzero + pieces[:j])
                return
            if pieces[0] not in irreducible:
                irreducible += pieces
        if irreducible:
            yield from self._eliminate(irreducible, unknowns, nonzero)
        elif unknowns:
            raise _not_isolated()
        else:
            yield self._ring.field, {}

    def _eliminate(
        self, equations: list[Element], unknowns: set[int], nonzero: list[Element]
    ) -> Iterator[_Solution]:
        """Solve irreducible equations: remove one unknown by resultants, then substitute back."""
        choices = ((p, x) for p in equations for x in sorted(unknowns)[::-1] if _degree(p, x))
        pivot, x = min(choices, key=lambda choice: self._cost(*choice))
        holding = [p for p in equations if _degree(p, x)]
        lead = self._leading_coefficient(pivot, x)
        if len(holding) > 1 and (pieces := self.factors(lead)):
            # Where the leading coefficient vanishes, a resultant may do so for no common root.
            tail = pivot - lead * self._ring.variable(x) ** _degree(pivot, x)
            case = [lead, tail, *(p for p in equations if p is not pivot)]
            yield from self.solve(case, unknowns, nonzero)
            nonzero = nonzero + pieces
        rest = [p for p in equations if not _degree(p, x)]
        rest += [self._resultant(pivot, p, x) for p in holding if p is not pivot]
        passed_on = [p for p in nonzero if not _degree(p, x)]
        for field, known in self.solve(rest, unknowns - {x}, passed_on):
            in_x = [_substituted(p, field, known) for p in holding]
            if not any(in_x):
                raise _not_isolated()
            first, *others = (univariate.coefficients(p) for p in in_x if p)
            for root in self._real_roots(reduce(univariate.gcd, others, univariate.monic(first))):
                self._count_case()
                value = adjoin(field, root)
                solution = known | {x: value}
                if all(_substituted(p, value.tower, solution) for p in nonzero):
                    yield value.tower, solution

    def _leading_coefficient(self, polynomial: Element, x: int) -> Element:
        return self._ring.fraction(univariate.layers(polynomial.numerator, x)[-1])

    def _cost(self, polynomial: Element, x: int) -> tuple[int, bool, int]:
        """Rank a pivot by its degree, by whether its lead is constant, and by its length."""
        degrees = self._leading_coefficient(polynomial, x).numerator.degrees()[
            : len(self._ring.variables)
        ]
        return _degree(polynomial, x), any(degrees), len(polynomial.numerator)

    def _resultant(self, first: Element, second: Element, x: int) -> Element:
        """The resultant in the unknown x. It is refused if a bound on its size is too large."""
        p, q, m, n = first.numerator, second.numerator, _degree(second, x), _degree(first, x)
        sparse = comb(len(p) + m - 1, m) * comb(len(q) + n - 1, n)
        letters = sum(any(pair) for pair in zip(p.degrees(), q.degrees(), strict=True)) - 1
        dense = comb(int(p.total_degree() * q.total_degree()) + letters, letters)
        if m * n > _MOST_DEGREE or min(sparse, dense) > _MOST_RESULTANT_TERMS:
            raise _too_large()
        return self._ring.fraction(p.resultant(q, x))

    def _real_roots(self, polynomial: Univariate) -> Iterator[Root]:
        field = polynomial[-1].tower
        for piece, _ in factor(polynomial, field) if len(polynomial) > 1 else ():
            siblings = RootSet(piece)
            if siblings.degree == 1 or self._may_turn_real(siblings):
                roots = list(siblings.roots)
            else:
                roots = [root for root in siblings.roots if root.is_real]
            if roots and field.degree * siblings.degree > _MOST_FIELD_DEGREE:
                raise _too_large()
            yield from roots

    def _may_turn_real(self, siblings: RootSet) -> bool:
        """Whether it depends on the symbols which roots are real. Only a quadratic's may.

        Centred, the polynomial is z² + p or z³ + p z + q. A cubic keeps its real roots, and their
        places among the others, if neither its discriminant nor q changes sign.
        """
        if not siblings.roots[0].is_symbolic:
            return False
        p = siblings.centred(2)
        if siblings.degree == 2:
            return -1 in self._possible_signs(p)
        if siblings.degree == 3:
            q = siblings.centred(3)
            discriminant = self._possible_signs(-4 * p**3 - 27 * q**2)
            if -1 not in discriminant or not (
                1 in discriminant or self._possible_signs(q) >= {1, -1}
            ):
                return False
        raise TooLargeError(
            f"Some fixed points are roots of a polynomial of degree {siblings.degree}, and which "
            f"are real depends on its symbols. Put in values with subs(...). {_REMEDY}"
        )

    def _possible_signs(self, value: Element) -> Possible:
        expression = to_sympy(value)
        return where_real([expression], self._signs).possible(expression)

    def _count_case(self) -> None:
        self._cases += 1
        if self._cases > _MOST_CASES:
            raise _too_large()


def _degree(polynomial: Element, x: int) -> int:
    return int(polynomial.numerator.degrees()[x])


def _substituted(polynomial: Element, field: Tower, known: dict[int, Element]) -> Element:
    """Substitute the known values, which leaves a polynomial in at most one unknown."""
    z = univariate.unknown(field)
    values = [known.get(k, z) for k in range(len(polynomial.tower.variables))]
    return polynomial.substitute(values, z.tower)


def _too_large() -> TooLargeError:
    return TooLargeError(f"The equations for the fixed points are too large to solve. {_REMEDY}")


def _not_solvable() -> InputError:
    return InputError(
        "Fixed points are found only where the drift is a rational function of each variable, or "
        "else of its sine and cosine, of its exponential, of its logarithm or of a root of it. "
        + _REMEDY
    )


def _not_isolated() -> NoSolutionError:
    return NoSolutionError(
        "The fixed points cannot be isolated, as happens when a quantity is conserved. Use that "
        f"quantity to remove a variable. {_REMEDY}"
    )
