"""Padé approximants: the p/q of degrees m and n with q(0) = 1 and q f - p = O(t^(m+n+1))."""

from collections.abc import Sequence

import sympy

from ousym.algebra.matrix import Matrix
from ousym.algebra.parameters import parameters_of
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.errors import NoSolutionError
from ousym.perturbation.taylor import Letters


def pade(coefficients: Sequence[sympy.Expr], m: int, n: int, t: sympy.Expr) -> sympy.Expr:
    convert = Letters(Tower(parameters_of(coefficients)))
    values = [convert(coefficient) for coefficient in coefficients[: m + n + 1]]
    if convert.letters:  # constants such as log(2), which must be in the field to divide by
        names = [sympy.Dummy() for _ in convert.letters]
        plain = [to_sympy(convert.ring(value), names) for value in values]
        return pade(plain, m, n, t).xreplace(dict(zip(names, convert.letters, strict=True)))
    field, padded = convert.field, [convert.field.zero] * n + values
    q = [field.one]
    if n:
        # Row i multiplies q_(n-i), so the last vector of the kernel has the least degree.
        hankel = Matrix(field, (padded[m + 1 + i : m + 1 + i + n] for i in range(n + 1)))
        q = hankel.left_kernel()[-1][::-1]
    if not q[0]:
        raise NoSolutionError(
            f"The series has no Padé approximant of degrees {m} and {n}. Choose other degrees."
        )
    inverse = q[0].inverse()
    q = [entry * inverse for entry in q]
    p = [field.dot(q[::-1], padded[k : k + n + 1]) for k in range(m + 1)]
    above, below = (sympy.Add(*(to_sympy(c) * t**k for k, c in enumerate(s))) for s in (p, q))
    return above / below
