"""How far a covariance that was computed in floats may be from symmetric and semidefinite.

The digits decide, not the type of the argument. A matrix that was read from a file, or saved and
loaded again, holds nothing but its digits, and must be judged as its floats were.

A computation errs in proportion to its largest entry. But variables may have units of their own,
so no variable is allowed more than a small share of its own variance, unless its whole row is
the residue of a zero.
"""

from collections.abc import Iterable

import sympy

#: Shorter decimals were typed, and longer ones are more than any hardware float prints.
_ROUNDED_DIGITS = range(7, 22)
#: The relative errors that are allowed to a computation in single and in double precision.
_SINGLE, _DOUBLE = sympy.Rational(1, 10**6), sympy.Rational(1, 10**12)
#: The most that is allowed of a variable's own scale.
_SHARE = sympy.Rational(1, 1000)
#: Beside the largest entry, this much is lost in a few operations on doubles.
_NEGLIGIBLE = sympy.Rational(1, 10**14)
#: A number above this is more likely a quantity in its own units than a residue.
_SMALL = sympy.Rational(1, 1000)


def slack(matrix: sympy.ImmutableMatrix) -> list[sympy.Rational]:
    """For each variable, how much of its variance rounding may have cost. Exact rows have none."""
    overall = relative_error(matrix.flat()) * _largest_rational(matrix.flat())
    allowances = []
    for k, variance in enumerate(_variances(matrix)):
        if relative_error([*matrix[k, :], *matrix[:, k]]):
            allowances.append(min(matrix.rows * overall, _SHARE * variance))
        else:
            allowances.append(sympy.S.Zero)
    return allowances


def lyapunov_slack(
    covariance: sympy.ImmutableMatrix, drift: sympy.ImmutableMatrix
) -> list[sympy.Rational]:
    """The ``slack`` of Q = -(A Σ + Σ Aᵀ)/2, whose entry Q_ii is at most σ_i Σ_k |A_ik| σ_k."""
    error = max(relative_error(covariance.flat()), relative_error(drift.flat()))
    overall = error * _largest_rational(covariance.flat()) * _largest_rational(drift.flat())
    deviations = [sympy.Rational(sympy.sqrt(v.evalf(3))) for v in _variances(covariance)]
    allowances = []
    for own, row in zip(deviations, drift.tolist(), strict=True):
        pairs = zip(row, deviations, strict=True)
        scale = own * sum(abs(a.evalf(3)) * deviation for a, deviation in pairs if a.is_number)
        allowances.append(drift.rows * min(overall, _SHARE * sympy.Rational(scale)))
    return allowances


def _variances(matrix: sympy.ImmutableMatrix) -> list[sympy.Rational]:
    """The scale on which each variable is judged: its variance, where that can be trusted."""
    largest, scales = _largest_rational(matrix.flat()), []
    error = max(relative_error(matrix.flat()), _NEGLIGIBLE) * largest
    for k, row in enumerate(matrix.tolist()):
        variance = row.pop(k)
        if not variance.is_Rational:
            scales.append(largest)
        elif _is_residue(abs(variance), _largest_rational(row), largest, error):
            scales.append(matrix.rows * error / _SHARE)
        else:
            scales.append(abs(variance))
    return scales


def _is_residue(
    variance: sympy.Rational, coupling: sympy.Rational, largest: sympy.Rational, error: sympy.Expr
) -> bool:
    """Whether a row is zero up to rounding, given its largest entry off the diagonal.

    In single precision, -2 beside 3e7 has the size of a residue too. But rounding leaves small
    numbers, all of one order, and seldom on the diagonal alone.
    """
    size = max(variance, coupling)
    if size <= _NEGLIGIBLE * largest:
        return bool(coupling or size < _SMALL)
    if size > min(error, _SMALL):
        return False
    if not coupling:  # so only where the units are evidently of order one
        return bool(1 <= 100 * largest <= 100**2)
    return not 0 < variance < _SHARE * coupling


def _largest_rational(entries: Iterable[sympy.Expr]) -> sympy.Rational:
    return max((abs(entry) for entry in entries if entry.is_Rational), default=sympy.S.Zero)


def relative_error(entries: Iterable[sympy.Expr]) -> sympy.Rational:
    """The error allowed to numbers with as many digits as these, or zero if none looks rounded.

    Single precision prints up to 9 digits, and double precision up to 17.
    """
    digits = max(map(_digits, entries), default=0)
    if not digits:
        return sympy.S.Zero
    if digits <= 9:
        return _SINGLE
    return max(_DOUBLE, sympy.Rational(1, 10 ** (digits - 1)))


def _digits(entry: sympy.Expr) -> int:
    """The significant digits of a number that looks rounded, or else zero."""
    if not entry.is_Rational:
        return 0
    top, bottom = abs(entry.p), entry.q
    # Integers and 1/1024 have long decimals too, but are meant as they stand.
    if top < (10**16 if bottom == 1 else 10**4) or max(top, bottom).bit_length() > 1200:
        return 0
    if bottom.bit_count() == 1 and top.bit_length() in range(40, 54):
        return 17  # the exact value of a double
    scaled, rest = divmod(top * 10 ** bottom.bit_length(), bottom)
    if rest:
        return 0
    digits = len(str(scaled).rstrip("0"))
    return digits if digits in _ROUNDED_DIGITS else 0
