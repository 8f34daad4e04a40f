"""The part of any function g that lies in the span of the φ_n up to a degree.

That span holds all polynomials of the degree, and the q_n / p beyond it are orthogonal to them. So
the part is the orthogonal projection in L²(ν), and needs no eigenvalue. It is found in Hermite
polynomials of independent Gaussian coordinates, as few as g depends on.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from math import factorial

import sympy

from ousym.algebra.signs import NEGATIVE, POSITIVE, ZERO, Signs, UndecidedError, by_cases
from ousym.algebra.to_sympy import matrix_to_sympy
from ousym.analysis.conjugation import conjugate, without_parts
from ousym.caching import remembered
from ousym.errors import InputError, NoSolutionError
from ousym.expressions.guarded import Guarded
from ousym.extras import require
from ousym.integration.corners import JUMPS, Cutter
from ousym.integration.integrals import Normal
from ousym.integration.tails import with_accurate_tails
from ousym.integration.terms import NotClosedError, collected_by_functions, terms_of
from ousym.integration.whitening import Gaussian, Whitened
from ousym.spectral.assumptions import assumptions
from ousym.spectral.modes import Modes
from ousym.spectral.system import System

#: Bounded by a polynomial if their real argument is.
_TAME = (
    *(sympy.Abs, sympy.sign, sympy.sin, sympy.cos, sympy.sinc),
    *(sympy.tanh, sympy.sech, sympy.atan, sympy.asinh, sympy.erf),
)
#: The variances of a model that was fitted in floats have this many bits from about d = 6.
_LONG_BITS = 2_000
_conditions = remembered(assumptions)


@remembered
def stationary_law(system: System) -> Gaussian:
    return Gaussian(system.variables, system.centre, matrix_to_sympy(system.covariance))


def in_cases(modes: Modes, compute: Callable[[Signs], sympy.Expr]) -> sympy.Expr:
    """One result for all allowed values of the symbols.

    A polynomial in the variables stays one, with the cases in its coefficients.
    """
    cases, variables = _cases(modes, compute), modes.system.variables
    if len(cases) == 1 and cases[0][1] == sympy.true:
        return cases[0][0]
    tables = [(terms_of(value, variables), where) for value, where in cases]
    keys = dict.fromkeys(key for table, _ in tables for key in table) or [(0, 1)]
    return sympy.Add(
        *(
            sympy.Piecewise(*((table.get(key, 0), where) for table, where in tables)) * key[1]
            for key in keys
        )
    )


def _cases(
    modes: Modes, compute: Callable[[Signs], sympy.Expr]
) -> list[tuple[sympy.Expr, sympy.Basic]]:
    """Each value with its condition on the symbols. A case that diverges is left out."""

    def attempt(signs: Signs) -> sympy.Expr | Exception:
        try:
            return compute(signs)
        except (NoSolutionError, NotClosedError) as error:
            return error

    cases = []
    try:
        for value, where in by_cases(attempt, Signs(partial(_conditions, modes))):
            if isinstance(value, NotClosedError) and not where.has(sympy.Eq):
                raise value
            cases.append((value, where))
    except UndecidedError:
        raise NotClosedError from None
    generic = [value for value, where in cases if not where.has(sympy.Eq)]
    if generic and all(isinstance(value, Exception) for value in generic):
        raise generic[0]
    found = [(value, where) for value, where in cases if not isinstance(value, Exception)]
    if len(found) == len(cases):
        if len(found) == 2 and _covers(found[0][0], *found[1]):
            found.pop()
        found[-1] = found[-1][0], sympy.true
    return found


def _covers(formula: sympy.Expr, value: sympy.Expr, where: sympy.Basic) -> bool:
    """Whether a formula gives the value of a case in which one symbol vanishes."""
    symbol = where.lhs.as_base_exp()[0] if isinstance(where, sympy.Eq) else where
    return bool(symbol.is_Symbol and formula.subs(symbol, 0) == value)


def exact_part(
    modes: Modes, law: Gaussian, function: sympy.Expr, degree: int, signs: Signs
) -> sympy.Expr:
    """Project a function on polynomials up to a degree. NotClosedError if there is no formula."""
    function = without_parts(function, modes, signs)
    with suppress(NotClosedError):
        return _by_formulas(modes, law, function, degree, signs)
    if not degree and _is_tame(function, modes.system.variables, signs):
        whitened = Whitened(law, function, signs)
        flips = [{u: -u} for u in whitened.variances] + [{u: -u for u in whitened.variances}]
        if any(whitened.function.xreplace(flip) + whitened.function == 0 for flip in flips):
            return sympy.S.Zero
    if not function.is_Add:
        raise NotClosedError
    # Each term can have coordinates of its own, but two that diverge may cancel.
    parts, failures = [], []
    for term in function.args:
        try:
            parts.append(exact_part(modes, law, term, degree, signs))
        except NoSolutionError as error:
            failures.append(error)
    if failures:
        raise failures[0] if len(failures) == 1 else NotClosedError
    return sympy.Add(*parts)


def _by_formulas(
    modes: Modes, law: Gaussian, function: sympy.Expr, degree: int, signs: Signs
) -> sympy.Expr:
    """Project a function by the exact Gaussian integrals, or raise NotClosedError."""

    def modulus(value: sympy.Expr) -> sympy.Expr:
        image = conjugate(value, modes, signs)
        return sympy.sqrt((value * image).expand())

    variables = modes.system.variables
    plain = function.replace(
        lambda f: isinstance(f, sympy.Abs) and f.has(*variables) and not signs.is_real(f.args[0]),
        lambda size: modulus(size.args[0]),
    )
    # At a jump, the value for no variance is not the limit of those for a small one.
    jumps = any(node.has(*variables) for node in function.atoms(*JUMPS))
    cut = Cutter(variables, signs)(signs.resolved(plain))
    whitened = Whitened(law, cut, signs, in_cases=jumps and not degree)
    if not degree and any(map(is_long_rational, whitened.variances.values())):
        with suppress(UndecidedError, NotClosedError):
            return _mean_in_deviations(modes, whitened)
    normal = Normal(
        whitened.variances, whitened.signs, partial(conjugate, modes=modes, signs=whitened.signs)
    )
    indices = whitened.indices(degree)
    means = normal.means(whitened.function, [whitened.hermite(index) for index in indices])
    terms = []
    for index, mean in zip(indices, means, strict=True):
        norms = (
            v**n * factorial(n) for v, n in zip(whitened.variances.values(), index, strict=True)
        )
        value = collected_by_functions(mean / sympy.Mul(*norms), whitened.signs)
        # An expansion goes on to plots, and NumPy has no G function.
        if value.has(sympy.nan, sympy.zoo) or (
            degree and value.has(sympy.meijerg) and value.is_number
        ):
            raise NotClosedError
        if value.is_number and value.has(sympy.I) and signs.is_real(function):
            value = sympy.re(value, evaluate=not value.has(sympy.erf, sympy.erfc))
        terms.append(value * whitened.in_x(whitened.hermite(index)))
    return sympy.Add(*terms)


def _mean_in_deviations(modes: Modes, whitened: Whitened) -> sympy.Expr:
    """A mean, found with placeholders for the standard deviations that are long numbers."""
    variances, deviations, signs = dict(whitened.variances), {}, whitened.signs
    for u, variance in whitened.variances.items():
        if is_long_rational(variance):
            deviation = sympy.Dummy("s", positive=True)
            variances[u], deviations[deviation] = deviation**2, unfactored_root(variance)
    normal = Normal(variances, signs, partial(conjugate, modes=modes, signs=signs))
    (mean,) = normal.means(whitened.function, [sympy.S.One])
    if mean.has(sympy.I, sympy.nan, sympy.zoo):
        raise NotClosedError
    return with_accurate_tails(collected_by_functions(mean, signs), signs).xreplace(deviations)


def is_long_rational(value: sympy.Expr) -> bool:
    """Whether SymPy would be slow to take its root, for which it looks for prime factors."""
    return bool(value.is_Rational and (value.p * value.q).bit_length() > _LONG_BITS)


def unfactored_root(value: sympy.Expr) -> sympy.Expr:
    """The square root, in a guard that keeps SymPy from simplifying it."""
    if isinstance(radicand := Guarded(value), Guarded):  # it is too long for Python to print
        return sympy.sqrt(radicand)
    return Guarded(sympy.sqrt(value, evaluate=False))


def approximate_part(modes: Modes, function: sympy.Expr, degree: int) -> tuple[sympy.Expr, int]:
    """Project a function on polynomials by quadrature, and count the digits that are right."""
    whitened = Whitened(stationary_law(modes.system), function, Signs(), in_parts=True)
    involved = sympy.Tuple(whitened.function, *whitened.variances.values())
    if unknown := involved.free_symbols - whitened.variances.keys():
        raise InputError(
            f"There is no closed form for the integral, and quadrature needs a number for "
            f"{min(map(str, unknown))}. Substitute one, with op.subs() if it is a parameter."
        )
    require("numpy", "Quadrature")
    require("scipy", "Quadrature")
    from ousym.integration.quadrature import hermite_coefficients

    found, digits = hermite_coefficients(
        whitened.function, whitened.variances, whitened.indices(degree)
    )
    return whitened.in_x(
        sympy.Add(*(c * whitened.hermite(index) for index, c in found.items()))
    ), digits


def _is_tame(node: sympy.Expr, variables: Sequence[sympy.Symbol], signs: Signs) -> bool:
    """Whether a polynomial bounds it, so that it is integrable."""
    if node.is_polynomial(*variables):
        return True
    if not all(isinstance(argument, sympy.Expr) for argument in node.args):
        return False
    inner = node.args[0]
    if isinstance(node, sympy.exp):
        return signs.possible(inner) <= NEGATIVE | ZERO
    floor, rest = inner.as_coeff_Add()
    avoids_zero = floor > 0 and signs.possible(rest) <= POSITIVE | ZERO
    if node.is_Pow:
        is_allowed = node.exp.is_number and (avoids_zero or node.exp.is_positive)
    elif isinstance(node, _TAME):
        is_allowed = signs.is_real(inner)
    else:
        is_allowed = node.is_Add or node.is_Mul or (isinstance(node, sympy.log) and avoids_zero)
    return bool(is_allowed) and all(_is_tame(argument, variables, signs) for argument in node.args)


def merge_exponentials(function: sympy.Expr) -> sympy.Expr:
    """Multiply the exponentials together, so that q_n / p is seen to be a polynomial."""
    if not function.has(sympy.exp):
        return function
    product = sympy.powsimp(function, combine="exp")
    return product.replace(sympy.exp, lambda power: sympy.exp(0 if power.expand() == 0 else power))
