"""Inner products of eigenfunctions, with no polynomial multiplied out.

φ_n is the Wick product of the modes y_k, each n_k times. By Wick's theorem ⟨φ_m, φ_n⟩ is the
permanent of the matrix ⟨y_j, y_k⟩, with row j repeated m_j times and column k repeated n_k times.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cache
from itertools import compress, product
from math import perm, prod
from typing import Any

import sympy
from flint import acb

from ousym.algebra.balls import accurate_or_zero, at_precision, bits_for, rounded
from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.algebra.signs import Signs
from ousym.algebra.to_sympy import root_to_sympy, to_sympy
from ousym.algebra.tower import Tower, indexed
from ousym.analysis.conjugation import conjugate
from ousym.analysis.polynomials import check_expression
from ousym.config import check_limit
from ousym.spectral.constants import Pair
from ousym.spectral.indices import Index, box_size, moved, support
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution

#: The permanent is multiplied out in a field of numbers up to this degree.
_LARGEST_FIELD = 24
#: With symbols, the same is done up to this product of its degree and the terms in its entries.
_MOST_SYMBOLIC_TERMS = 100
#: About how many terms SymPy holds for each product of powers of two rates, with its coefficient.
_TERMS_A_POWER = 5


def wick_product(first: Solution, second: Solution, entries: Mapping[Pair, Any], one: Any) -> Any:
    """⟨first, second⟩ from the ⟨y_j, y_k⟩, which are elements or balls."""
    total = one * 0
    if first.degree != second.degree:
        return total
    check_limit("terms", box_size(second.index), "The recurrence has up to {} entries")
    for rows, weight in first.weights.items():
        # Laplace's expansion, row by row: the factor of each set of columns that is left.
        left = {columns: one * (weight * w) for columns, w in second.weights.items()}
        for j in Counter(dict(enumerate(rows))).elements():
            following: dict[Index, Any] = defaultdict(lambda: one * 0)
            for columns, factor in left.items():
                for k in support(columns):
                    following[moved(columns, k, -1)] += factor * entries[j, k] * columns[k]
            left = following
        total = sum(left.values(), total)
    return total


def in_digits(first: Solution, second: Solution, digits: int, root: bool = False) -> sympy.Expr:
    """The inner product, or its square root, certified by balls. No field is built."""
    modes = first.modes
    modes.system.require_numbers()
    pairs, mirror = list(product(first.support, second.support)), modes.conjugates
    numbers = sorted({*second.support, *(mirror[j] for j in first.support)})

    def enclose() -> list[acb]:
        constants = modes.constants.balls(modes.vector_balls(numbers))
        entries = {(j, k): constants[mirror[j], k] for j, k in pairs}
        return [wick_product(first, second, entries, acb(1))]

    (ball,) = accurate_or_zero(enclose, bits_for(digits))
    if root:
        ball = acb(at_precision(bits_for(digits), ball.real.sqrt))
    return rounded(ball, digits)


def in_field(first: Solution, second: Solution, signs: Signs) -> Element | None:
    """The inner product multiplied out, if that is short."""
    modes = first.modes
    mirror = {j: _conjugate_mode(modes, j, signs) for j in first.support}
    known = {j: k for j, k in mirror.items() if k is not None}
    numbers = {*second.support, *known.values()}
    if known != mirror or not _has_small_field(modes, numbers):
        return None
    field = modes.field(numbers)
    entries = {(j, k): modes.constants(known[j], k, field) for j in known for k in second.support}
    symbolic_terms = sum(len(e.numerator) + len(e.denominator) for e in entries.values())
    has_symbols = any(entry.is_symbolic for entry in entries.values())
    if has_symbols and first.degree * symbolic_terms > _MOST_SYMBOLIC_TERMS:
        return None
    value: Element = wick_product(first, second, entries, field.one)
    return value


def in_factors(first: Solution, second: Solution, signs: Signs) -> sympy.Expr:
    """The inner product as a polynomial in the ⟨y_j, y_k⟩, each of which is left standing."""
    modes, pairs = first.modes, list(product(first.support, second.support))

    @cache
    def entry(j: int, k: int) -> sympy.Expr:
        """By the equation that ``spectral.constants`` states, with the conjugate of λ_j."""
        mirror = _conjugate_mode(modes, j, signs)
        if mirror is not None and modes.constants.vanishes(mirror, k):
            return sympy.S.Zero
        if mirror is not None and all(modes[n].rate.siblings.degree <= 2 for n in (j, k)):
            return to_sympy(modes.constants(mirror, k))
        left, right = (root_to_sympy(modes[n].rate) for n in (j if mirror is None else mirror, k))
        if mirror is None:
            left = conjugate(left, modes, signs)
        (f, f_scale), (g, g_scale) = _vector(modes, j, left), _vector(modes, k, right)
        table = f @ modes.system.Q @ g.T * 2
        places = product(*map(range, table.shape))
        coupling = sympy.Add(*(to_sympy(table.rows[a][b]) * left**a * right**b for a, b in places))
        terms = [coupling / (f_scale * g_scale)]
        terms += [entry(j - 1, k)] if modes[j].depth else []
        terms += [entry(j, k - 1)] if modes[k].depth else []
        return sympy.Add(*terms) / (left + right)

    ring = Tower().polynomials(indexed("c", len(pairs)))
    letters = {p: ring.variable(n) if entry(*p) != 0 else ring.zero for n, p in enumerate(pairs)}
    content, factors = wick_product(first, second, letters, ring.one).numerator.factor()
    values = [entry(*pair) for pair in pairs]
    lengths = [modes[j].rate.siblings.degree * modes[k].rate.siblings.degree for j, k in pairs]
    monomials = (monomial for factor, _ in factors for monomial in factor.monoms())
    terms = sum(sum(compress(lengths, monomial)) for monomial in monomials)
    check_expression(_TERMS_A_POWER * terms, "Give digits= for a number")
    powers = (to_sympy(ring.fraction(factor), values) ** int(k) for factor, k in factors)
    return sympy.Mul(sympy.Integer(int(content)), *powers)


def _vector(modes: Modes, number: int, rate: sympy.Expr) -> tuple[Matrix, sympy.Expr]:
    """f_k in powers of its rate, and a divisor. Dividing by that would give far longer numbers."""
    if modes[number].rate.is_symbolic:
        return modes.formula(number), sympy.S.One
    vector, scale = modes.eigenvector_quotient(number)
    return vector, sympy.Add(*(to_sympy(c) * rate**power for power, c in enumerate(scale)))


def _conjugate_mode(modes: Modes, number: int, signs: Signs) -> int | None:
    """The mode that is the conjugate of one, if it is the same wherever the signs hold."""
    mode = modes[number]
    if not mode.rate.is_symbolic:
        return modes.conjugates[number]
    image = conjugate(root_to_sympy(mode.rate), modes, signs)
    siblings = (k for k, other in enumerate(modes) if other.formula_key == mode.formula_key)
    return next((k for k in siblings if root_to_sympy(modes[k].rate) == image), None)


def _has_small_field(modes: Modes, numbers: set[int]) -> bool:
    rates = {modes[k].rate for k in numbers}
    counts = Counter(rate.siblings for rate in rates)
    return prod(perm(siblings.degree, n) for siblings, n in counts.items()) <= _LARGEST_FIELD
