"""The values of each kind of result, and the equations by which another system can check them.

An equation is a function of its operands. Given references, it yields the residuals for a script.
Given the values themselves, it tells whether a shown value is one that the equation is about.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import sympy

from ousym.algebra.balls import at_precision
from ousym.algebra.from_sympy import enclose
from ousym.algebra.parameters import parameters_of
from ousym.algebra.to_sympy import matrix_to_sympy, to_sympy
from ousym.errors import InputError
from ousym.model import Model
from ousym.process.named_entry import Entry
from ousym.records.values import Check, Values, at, dot, exponential, reference, trace
from ousym.spectral.indices import Index
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution

#: F, Σ(t), and the mean of X_t from X_0 = 0.
Moments = tuple[sympy.MatrixBase, sympy.MatrixBase, sympy.MatrixBase]
#: Takes the unknown and the operator's matrices by their names, and gives the residuals.
Equation = Callable[[Any, Mapping[str, Any]], list[Any]]
_MOMENTS: tuple[str, ...] = ("propagator", "covariance", "offset")
_LAW = "X(t) given X(0) = x is normal, with the mean propagator x + offset"
#: Past this dimension, the sums over the rates that named entries stand for take megabytes.
_LARGEST_CLOSED_FORM = 3
_RECOGNITION_BITS = 512


def transition_values(
    modes: Modes, time: sympy.Expr, moments_at: Callable[[sympy.Expr], Moments]
) -> Values:
    """The law at a time. At one that is not a free symbol, the law for all times is checked."""
    named = dict(zip(_MOMENTS, moments_at(time), strict=True))
    is_long = len(modes) > _LARGEST_CLOSED_FORM and named["covariance"].has(Entry)
    if is_long and not modes.system.instability:
        return Values(_LAW, named, for_scripts=_by_exponential(modes, time))
    given = _operator(modes.system.model)
    operator = {name: reference(name, is_matrix=True) for name in given}
    t, names, residuals, instant = time, _MOMENTS, [], _time_scale(modes)
    if not time.is_Symbol or time in modes.system.symbols:
        t, names = sympy.Dummy("t"), tuple(f"{name}InTime" for name in _MOMENTS)
        given |= zip(names, moments_at(t), strict=True)
        for name, general in zip(_MOMENTS, names, strict=True):
            law = reference(general, t, is_matrix=True)
            residuals.append(reference(name, is_matrix=True) - _at(law, t, time))
    for name, equation in zip(names, (_propagator, _covariance_in_time, _offset), strict=True):
        start, slope = equation(t, reference(name, t, is_matrix=True), operator)
        if instant < 1 and (given | named)[names[0]].has(sympy.Function):
            slope = at(slope, t, instant)  # a numerical test must come before all has decayed
        residuals += [start, slope]
    statement = (
        "The script checks F' = A F, S' = A S + S A^T + 2 Q and m' = A m + forcing for the "
        "propagator F, the covariance S and the offset m, and their values at time 0."
    )
    return Values(_LAW, named, Check(statement, residuals, given))


def _time_scale(modes: Modes) -> sympy.Rational:
    """The power of ten, 1 at most, that brings the entries of A below 10 at the reference point."""
    entries = (entry for row in modes.system.A.rows for entry in row)
    largest = at_precision(64, lambda: max(abs(entry.ball()).upper() for entry in entries))
    return sympy.Rational(1, 10) ** (len(str(largest.floor().unique_fmpz())) - 1)


def _by_exponential(modes: Modes, time: sympy.Expr) -> Values:
    """The law of a stable system from exp(A t) and the stationary law, which is checked."""
    system = modes.system
    given = _operator(system.model)
    del given["unitMatrix"]
    given["stationaryMean"] = system.centre
    given["stationaryCovariance"] = matrix_to_sympy(system.covariance)
    operator = {name: reference(name, is_matrix=True) for name in given}
    A, _, forcing, m, S = operator.values()
    F = reference("propagator", is_matrix=True)
    moments = exponential(time * A), S - F * S * sympy.transpose(F), m - F * m
    statement = (
        "The propagator is a matrix exponential in floating point. The script checks the "
        "stationary mean and covariance, from which the rest follows."
    )
    check = Check(statement, [*_lyapunov(S, operator), A * m + forcing], given)
    return Values(_LAW, dict(zip(_MOMENTS, moments, strict=True)), check)


def expansion_values(
    modes: Modes, coefficients: Mapping[Index, sympy.Expr], total: sympy.Expr, is_exact: bool
) -> Values:
    """The coefficients, and their sum with the eigenfunctions. Exact ones are checked."""
    title = "An expansion in eigenfunctions: polynomial is the sum of coefficients(n) phi(n)"
    named = {"coefficients": coefficients, "polynomial": total}
    if not is_exact:
        return Values(f"{title}, by quadrature", named)
    x = modes.system.variables
    functions = {n: to_sympy(Solution(modes, {n: 1}).polynomial("x"), x) for n in coefficients}
    residual = dot(reference("coefficients"), reference("eigenfunctions")) - reference("polynomial")
    check = Check("The script checks that sum.", [residual], {"eigenfunctions": functions})
    return Values(title, named, check)


def shown_values(modes: Modes, value: Any) -> Values:
    """Any value, with a check if it satisfies one of the operator's equations."""
    entries = value.flat() if isinstance(value, sympy.MatrixBase) else [value]
    if any(isinstance(entry, sympy.Rel) for entry in entries):
        raise InputError("A relation is no value. Export one side, or use the format latex.")
    operator, is_matrix = _operator(modes.system.model), isinstance(value, sympy.MatrixBase)
    for statement, equation in _candidates(modes, value):
        if _seems_zero(modes, equation(value, operator)):
            unknown = reference("value", *sympy.ordered(value.free_symbols), is_matrix=is_matrix)
            residuals = equation(unknown, {n: reference(n, is_matrix=True) for n in operator})
            given = {n: M for n, M in operator.items() if _refer_to(residuals, n)}
            check = Check(f"The script checks that value is {statement}.", residuals, given)
            return Values("A value", {"value": value}, check)
    return Values("A value", {"value": value})


def _operator(model: Model) -> dict[str, Any]:
    forcing = -model.drift * model.mean if model.forcing is None else model.forcing
    identity = sympy.eye(model.drift.rows).as_immutable()
    return {"A": model.drift, "Q": model.diffusion, "forcing": forcing, "unitMatrix": identity}


def _refer_to(residuals: Sequence[sympy.Expr], name: str) -> bool:
    return any(residual.has(reference(name, is_matrix=True)) for residual in residuals)


def _candidates(modes: Modes, value: Any) -> Iterator[tuple[str, Equation]]:
    """The equations that a value of this shape, and with these symbols, might satisfy."""
    system, size = modes.system, len(modes)
    others = value.free_symbols - set(system.symbols)
    shape = getattr(value, "shape", None)
    if shape == (size, size) and not others:
        yield "the stationary covariance S, with A S + S A^T + 2 Q = 0", _lyapunov
    if shape == (size, size) and len(others) == 1:
        yield "the propagator F, with F' = A F and F(0) = I", partial(_propagator, *others)
        statement = "the covariance S, with S' = A S + S A^T + 2 Q and S(0) = 0"
        yield statement, partial(_covariance_in_time, *others)
    if shape == (size, 1) and not others:
        yield "the eigenvalues of -A, by the sums of their powers", partial(_spectrum, size, -1)
        yield "the eigenvalues of A, by the sums of their powers", partial(_spectrum, size, 1)
    if shape is None and others == set(system.variables) and value.has(sympy.exp):
        statement = "stationary under the Fokker-Planck equation"
        yield statement, partial(_fokker_planck, system.model, system.variables)


def _seems_zero(modes: Modes, residuals: Sequence[Any]) -> bool:
    """Whether narrow balls at one point contain zero. That only picks the check for a script."""
    entries = [entry for r in residuals for entry in (r.flat() if r.is_Matrix else [r])]
    symbols = {symbol for entry in entries for symbol in entry.free_symbols}
    parameters = parameters_of(symbols, known=modes.system.field.parameters)
    point = {p.symbol: sympy.Rational(float(p.value)) for p in parameters if p.is_symbolic}

    def is_zero(entry: sympy.Expr) -> bool:
        number = entry.xreplace({e: e.written_out() for e in entry.atoms(Entry)}).xreplace(point)
        ball = at_precision(_RECOGNITION_BITS, lambda: enclose(number))
        return bool(ball.is_finite() and ball.contains(0))

    try:
        return all(map(is_zero, entries))
    except (ValueError, OverflowError):  # balls cannot evaluate it, as with an integral
        return False


# The equations


def _at(value: Any, t: sympy.Symbol, time: sympy.Expr) -> Any:
    return value.subs(t, time) if value.is_Matrix else at(value, t, time)


def _lyapunov(S: Any, operator: Mapping[str, Any]) -> list[Any]:
    A = operator["A"]
    return [A * S + S * sympy.transpose(A) + 2 * operator["Q"]]


def _propagator(t: sympy.Symbol, F: Any, operator: Mapping[str, Any]) -> list[Any]:
    return [_at(F, t, 0) - operator["unitMatrix"], F.diff(t) - operator["A"] * F]


def _covariance_in_time(t: sympy.Symbol, S: Any, operator: Mapping[str, Any]) -> list[Any]:
    return [_at(S, t, 0), S.diff(t) - _lyapunov(S, operator)[0]]


def _offset(t: sympy.Symbol, m: Any, operator: Mapping[str, Any]) -> list[Any]:
    return [_at(m, t, 0), m.diff(t) - operator["A"] * m - operator["forcing"]]


def _spectrum(size: int, sign: int, column: Any, operator: Mapping[str, Any]) -> list[Any]:
    """The sum of the k-th powers of the eigenvalues of sign · A is the trace of its k-th power."""
    if column.is_Matrix:
        values, trace_of = list(column), sympy.trace
    else:
        values, trace_of = [reference(column.name, entry=(i, 0)) for i in range(size)], trace
    sums = ((k, sum(value**k for value in values)) for k in range(1, size + 1))
    return [total - sign**k * trace_of(operator["A"] ** k) for k, total in sums]


def _fokker_planck(
    model: Model, x: Sequence[sympy.Symbol], p: sympy.Expr, operator: Mapping[str, Any]
) -> list[Any]:
    """The divergence of the probability current, over p so that it is not small by itself."""
    velocity = model.drift * sympy.Matrix(x) + _operator(model)["forcing"]
    current = velocity * p - model.diffusion * sympy.Matrix([p.diff(z) for z in x])
    return [sum(part.diff(z) for part, z in zip(current, x, strict=True)) / p]
