"""A function of standard normal variables at points: in floats, and in balls where those fail.

Floats overflow, cancel, and leave a function undefined on its cut, where SymPy's is complex. Balls
do none of that unseen, but take a thousand times as long.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial, reduce
from operator import add, mul
from typing import Any

import numpy
import sympy
from flint import acb, arb, ctx
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean, BooleanFunction

from ousym.algebra.balls import at_precision, rounded
from ousym.algebra.from_sympy import enclose
from ousym.algebra.signs import RELATIONS
from ousym.errors import InputError

Variances = Mapping[sympy.Symbol, sympy.Expr]
Evaluator = Callable[..., Any]

_PRECISIONS, _UNKNOWN = (128, 512, 2048), acb("nan", "nan")
#: SymPy's names and FLINT's, where they differ by more than case. FLINT takes the argument first.
_METHODS = {
    **{f"bessel{kind}": f"bessel_{kind}" for kind in "ijky"},
    **{f"airy{kind}": f"airy_{kind}" for kind in ("ai", "bi")},
    **{f"fresnel{kind}": f"fresnel_{kind}" for kind in "cs"},
    **{f"{kind}gamma": f"gamma_{kind}" for kind in ("lower", "upper")},
    **{"loggamma": "lgamma", "sign": "sgn", "Abs": "__abs__"},
}
_WITH_ORDER = {sympy.expint, sympy.polygamma, sympy.polylog, sympy.lowergamma, sympy.uppergamma}
_WITH_ORDER |= {sympy.besseli, sympy.besselj, sympy.besselk, sympy.bessely}
_RULES: dict[type, Evaluator] = {
    sympy.Add: lambda *terms: reduce(add, terms),
    sympy.Mul: lambda *factors: reduce(mul, factors),
    sympy.Pow: pow,
    sympy.re: lambda z: z.real,
    sympy.im: lambda z: z.imag,
    sympy.Max: lambda *balls: reduce(arb.max, map(_real_or_nan, balls)),
    sympy.Min: lambda *balls: reduce(arb.min, map(_real_or_nan, balls)),
    sympy.floor: lambda z: acb(z.real.floor(), 0 if z.imag.contains(0) else z.imag.floor()),
    sympy.erfinv: lambda z: _real_or_nan(z).erfinv(),
    sympy.Heaviside: lambda z, level: level if z.is_zero() else (1 + _real_or_nan(z).sgn()) / 2,
    sympy.atan2: lambda y, x: arb.atan2(_real_or_nan(y), _real_or_nan(x)),
    sympy.And: lambda *truths: reduce(mul, truths),
    sympy.Or: lambda *truths: 1 - reduce(mul, (1 - truth for truth in truths)),
}
#: Functions that balls do not have, by the one in which they are written.
_REWRITTEN = {
    sympy.gamma: (sympy.factorial, sympy.binomial, sympy.beta),
    sympy.floor: (sympy.ceiling, sympy.frac, sympy.Mod),
    sympy.log: (sympy.asec, sympy.acsc, sympy.acoth, sympy.asech, sympy.acsch),
    sympy.polygamma: (sympy.harmonic,),
}


def standardised(function: sympy.Expr) -> sympy.Expr:
    """Rewrite an expression in the functions that FLINT's balls have."""
    for target, kinds in _REWRITTEN.items():
        function = function.rewrite(kinds, target)
    function = function.replace(sympy.acot, lambda z: sympy.atan(1 / z))
    function = function.replace(lambda f: isinstance(f, sympy.jn | sympy.yn), sympy.expand_func)
    return function.replace(lambda node: isinstance(node, BooleanFunction), sympy.to_nnf)


def _real_or_nan(ball: acb) -> arb:
    return ball.real if ball.imag.contains(0) else _UNKNOWN.real


def to_float(constant: sympy.Expr) -> sympy.Expr:
    return rounded(in_balls(constant, {})(()), 17)


def in_balls(function: sympy.Expr, variances: Variances) -> Evaluator:
    """Compile to a function of a point, whose ball has a float's accuracy if that is possible."""
    compiled = _compiled(function, [*variances])
    deviations = [_compiled(sympy.sqrt(variance), []) for variance in variances.values()]

    def attempt(point: Sequence[Any]) -> Any:
        return compiled([d(()) * z for d, z in zip(deviations, point, strict=True)])

    def evaluate(point: Sequence[Any], negligible: Any = 0) -> Any:
        for bits in _PRECISIONS:
            ball = at_precision(bits, partial(attempt, point))
            if ball.is_finite() and (ball.rel_accuracy_bits() > 53 or abs(ball) < negligible):
                break
        return ball

    return evaluate


def _compiled(node: sympy.Basic, letters: Sequence[sympy.Symbol]) -> Evaluator:
    """A function of a list of balls. A condition has the value 0 or 1."""
    if node in letters:
        place = letters.index(node)
        return lambda point: point[place]
    if isinstance(node, sympy.Piecewise):
        pieces = [[_compiled(part, letters) for part in pair] for pair in node.args]

        def chosen(point: Sequence[acb]) -> Any:
            for piece, condition in pieces:
                if not (truth := condition(point)).is_zero():
                    return piece(point) if truth == 1 else _UNKNOWN
            return _UNKNOWN

        return chosen
    if node.is_Atom and isinstance(node, Boolean):
        return lambda _: acb(int(bool(node)))
    if _is_constant(node):
        constant = cache(lambda _: _enclosed(node))
        return lambda _: constant(ctx.prec)
    rule, parts = _ball_function(node), [_compiled(argument, letters) for argument in node.args]
    return lambda point: acb(rule(*[part(point) for part in parts]))


def _is_constant(node: sympy.Basic) -> bool:
    return isinstance(node, sympy.Expr) and not node.free_symbols and not node.has(AppliedUndef)


def _enclosed(constant: sympy.Expr) -> acb:
    with suppress(InputError):
        return enclose(constant)
    parts = constant.evalf(40).as_real_imag()  # mpmath knows more functions
    return acb(*(arb(str(part)) if part.is_Number else _UNKNOWN.real for part in parts))


def _ball_function(node: sympy.Basic) -> Evaluator:
    kind = type(node)
    if kind in _RULES:
        return _RULES[kind]
    if kind in RELATIONS:
        truths: dict[Any, Any] = {sign: int(sign in RELATIONS[kind]) for sign in (-1, 0, 1)}
        return lambda a, b: truths.get(_real_or_nan(a - b).sgn().unique_fmpz(), _UNKNOWN)
    method = getattr(acb, _METHODS.get(kind.__name__, kind.__name__.lower()), None)
    is_known = getattr(sympy, kind.__name__, None) is kind
    arity = 2 if kind in _WITH_ORDER else 1
    if method and is_known and len(node.args) == arity:
        return lambda *balls: method(*balls[::-1])
    raise InputError(
        f"There is no closed form for the integral, and quadrature cannot evaluate {kind.__name__}"
        ". Write the function in elementary or more common special functions."
    )


def in_floats(function: sympy.Expr, variances: Variances) -> Evaluator:
    """Compile to a function of arrays. It gives nan for what NumPy and SciPy cannot do."""
    deviations = [float(to_float(sympy.sqrt(variance))) for variance in variances.values()]
    function = _with_floats(function)
    principal = function.replace(
        lambda node: node.is_Pow and not node.exp.is_Integer,
        lambda power: sympy.Function("principal")(*power.args),
    )
    on_cut = {name: getattr(numpy.emath, name) for name in ("log", "arccos", "arcsin")}
    forms = [(function, {}), (principal, {**on_cut, "principal": numpy.emath.power})]

    @cache
    def compiled(place: int) -> Any:
        form, names = forms[place]
        return sympy.lambdify([*variances], form, [names, "scipy", "numpy"])

    def evaluate(*arrays: Any) -> Any:
        values, scaled = numpy.nan, list(map(mul, deviations, arrays))
        for place in range(len(forms)):
            with suppress(NameError, TypeError, ValueError, NotImplementedError, OverflowError):
                values = compiled(place)(*scaled) * 1.0
            if not numpy.isnan(values).any():
                break
        return numpy.broadcast_to(values, arrays[0].shape)

    return evaluate


def _with_floats(node: sympy.Basic) -> sympy.Basic:
    """Replace constants by floats, since NumPy takes no algebraic numbers or long integers."""
    if _is_constant(node) and not (node.is_Integer and abs(node) < 100):
        return to_float(node)
    return node.func(*map(_with_floats, node.args)) if node.args else node
