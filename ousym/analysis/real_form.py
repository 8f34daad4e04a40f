"""Real and imaginary parts of a polynomial, written without the imaginary unit."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial

import sympy

from ousym.algebra.circle import Circle
from ousym.algebra.element import Element, Monomial
from ousym.algebra.named_root import principal
from ousym.algebra.primitives import in_primitives
from ousym.algebra.roots import Root
from ousym.algebra.signs import NEGATIVE, Signs
from ousym.algebra.to_sympy import coefficients_to_sympy, root_to_sympy, times, to_sympy
from ousym.algebra.tower import Tower, indexed
from ousym.analysis.polynomials import check_expression
from ousym.analysis.projection import in_cases
from ousym.expressions.handing_out import handed_out
from ousym.spectral.solution import Solution

Parts = tuple[sympy.Expr, sympy.Expr]
#: A part is named by the power of i that multiplies it.
REAL, IMAGINARY = 0, 1


def eigenfunction_part(solution: Solution, part: int) -> sympy.Expr:
    """With symbols a part goes by cases, since a square root may be real or imaginary."""
    modes, variables = solution.modes, solution.system.variables
    has_symbols = any(modes[k].rate.is_symbolic for k in solution.support)
    if part == IMAGINARY and solution.is_real and not has_symbols:
        return sympy.S.Zero
    solution.check_expression_size("x")
    polynomial = solution.polynomial("x")
    value = in_cases(modes, lambda signs: _part(polynomial, variables, signs, part))
    return handed_out(value, variables)


def real_and_imaginary(
    polynomial: Element, variables: Sequence[sympy.Expr] = (), signs: Signs | None = None
) -> Parts:
    """The two parts, for real variables and parameters.

    Without ``signs``, a root that holds symbols counts as real, as those in the entries are.
    """
    return _part(polynomial, variables, signs, REAL), _part(polynomial, variables, signs, IMAGINARY)


def _part(
    polynomial: Element, variables: Sequence[sympy.Expr], signs: Signs | None, part: int
) -> sympy.Expr:
    """Write each generator as u + i v, and keep the terms with that power of i."""
    polynomial = in_primitives(polynomial)
    tower, count = polynomial.tower, len(variables)
    degrees = polynomial.numerator.degrees()[count:]
    parts = [
        _root_parts(generator.root, signs) if degree > 0 else (sympy.S.Zero, sympy.S.Zero)
        for generator, degree in zip(reversed(tower.generators), degrees, strict=False)
    ]
    if all(v == 0 for _, v in parts):
        return to_sympy(polynomial, variables) if part == REAL else sympy.S.Zero
    used = zip(reversed(tower.generators), parts, strict=True)
    if all(isinstance(g.root.siblings, Circle) for g, (_, v) in used if v != 0):
        return _on_circles(polynomial, variables)[part]
    atoms = [atom for pair in parts for atom in pair]
    ring = Tower(tower.parameters).polynomials(("i", *tower.variables, *indexed("u", len(atoms))))
    i, *letters = map(ring.variable, range(len(ring.variables)))
    halves = [ring.zero if a == 0 else u for u, a in zip(letters[count:], atoms, strict=True)]
    roots = [
        ring.lower(generator.scale) * (u + i * v)
        for generator, u, v in zip(tower.generators[::-1], halves[::2], halves[1::2], strict=True)
    ]
    images = [*letters[:count], *roots, *map(ring.parameter, range(len(tower.parameters)))]
    total = polynomial.numerator.compose(*(image.numerator for image in images), ctx=ring.context)
    total %= (i * i + 1).numerator
    check_expression(len(total))
    total = total % i.numerator if part == REAL else total // i.numerator
    denominator = polynomial.denominator.project_to_context(ring.context)
    collected: dict[Monomial, list[sympy.Expr]] = defaultdict(list)
    in_atoms = cache(partial(_monomial, atoms))
    for powers, value in coefficients_to_sympy(ring.fraction(total, denominator)).items():
        collected[powers[1 : count + 1]].append(times(value, in_atoms(powers[count + 1 :])))
    return sympy.Add(*(sympy.Add(*t) * _monomial(variables, m) for m, t in collected.items()))


def _on_circles(polynomial: Element, variables: Sequence[sympy.Expr]) -> Parts:
    """A power of a root of unity is one cosine and one sine, and need not be multiplied out."""
    real, imaginary, i = [], [], sympy.I
    for powers, value in coefficients_to_sympy(polynomial).items():
        waves = value.replace(sympy.exp, lambda turn: sympy.cos(turn / i) + i * sympy.sin(turn / i))
        waves, monomial = sympy.expand_mul(waves), _monomial(variables, powers)
        real.append(waves.coeff(i, 0) * monomial)
        imaginary.append(waves.coeff(i, 1) * monomial)
    return sympy.Add(*real), sympy.Add(*imaginary)


def _root_parts(root: Root, signs: Signs | None) -> Parts:
    value, zero = root_to_sympy(root), sympy.S.Zero
    if root.is_symbolic and signs is not None:
        number, power = value.as_independent(*value.free_symbols, as_Add=False)
        if power.is_Pow and power.exp.is_Rational and signs.is_real(power.base):
            if signs.among(power.base, NEGATIVE):
                number, power = number * (-1) ** power.exp, (-power.base) ** power.exp
            real, imaginary = number.as_real_imag()
            return real * power, imaginary * power
        if not signs.is_real(value):
            return sympy.re(value, evaluate=False), sympy.im(value, evaluate=False)
    if root.is_real or root.is_symbolic:
        return value, zero
    if root.radical is None:
        return value.as_real_imag()  # type: ignore[no-any-return]
    radicand, index = root.radical
    if index == 2 and radicand.is_evidently_real:
        return zero, principal(sympy.expand_mul(to_sympy(-radicand)), 2)
    return sympy.re(value, evaluate=False), sympy.im(value, evaluate=False)


def _monomial(bases: Sequence[sympy.Expr], powers: Sequence[int]) -> sympy.Expr:
    return sympy.Mul(*(base**power for base, power in zip(bases, powers, strict=True) if power))
