"""The form that a program gets, and its terms. It can take far more of them than a person."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from math import comb
from reprlib import repr as short

from ousym.algebra.element import Element, Monomial
from ousym.config import check_limit, limits
from ousym.errors import InputError
from ousym.spectral import sizes
from ousym.spectral.solution import Solution
from ousym.spectral.system import System

FORMS = ("x", "compact", "recurrence")
#: A script of a moderate size has so many rationals and digits in x, or so many compact terms.
#: The members of a family share these amounts, but each may have a hundredth of them.
_MOST_NUMBERS, _MOST_DIGITS, _MOST_COMPACT_TERMS = 50_000, 5_000_000, 20_000


def chosen_form(solutions: Sequence[Solution], form: str) -> str:
    """For "auto", the most explicit form in which all the solutions are of a moderate size."""
    if form in FORMS:
        return form
    if form != "auto":
        raise InputError(f"There is no form {short(form)} here. Use auto, {', '.join(FORMS)}.")
    shares = min(len(solutions), 100)
    if all(s.fits("x", _MOST_NUMBERS // shares, _MOST_DIGITS // shares) for s in solutions):
        return "x"
    most = min(_MOST_COMPACT_TERMS // shares, limits.terms)
    return "compact" if all(_compact_terms(s) <= most for s in solutions) else "recurrence"


def fits_a_table(solution: Solution) -> bool:
    """Whether the form x suits CSV: any number of rows, but no gigabytes of long numbers."""
    if not solution.fits("x", limits.terms):
        return False
    return solution.digits <= 1000 or solution.fits("x", limits.terms, 10 * _MOST_DIGITS)


def has_short_covariance(system: System) -> bool:
    """Whether Σ costs next to nothing. No form needs it, so it is given only then."""
    entries, symbols = sum(map(len, system.A.pattern)), len(system.field.parameters)
    bits = max(system.A.height(), system.Q.height()) * system.dimension**4 * system.field.degree
    return not system.instability and bits * comb(entries + symbols, symbols) <= _MOST_DIGITS // 5


def _compact_terms(solution: Solution) -> int:
    return sum(sizes.compact_terms(index, solution.pairs) for index in solution.weights)


def written_terms(solution: Solution, form: str) -> dict[Monomial, Element]:
    """The terms in x, or in the y_k and the c_jk. The recurrence has none.

    Even a c_jk that vanishes is kept, so that no reader has to prove that it does.
    """
    if form == "recurrence":
        return {}
    if form == "x":
        return solution.polynomial("x").terms()
    subject = "The polynomial in compact form has about {} terms"
    check_limit("terms", _compact_terms(solution), subject, "Use the form recurrence")
    terms = solution.in_letters(solution.pairs).terms()
    keys, everything = [*solution.support, *solution.pairs], all_pairs(solution)
    named = ((dict(zip(keys, powers, strict=True)), value) for powers, value in terms.items())
    return {
        tuple(powers.get(key, 0) for key in (*solution.support, *everything)): value
        for powers, value in named
    }


def all_pairs(solution: Solution) -> list[tuple[int, int]]:
    return list(combinations_with_replacement(solution.support, 2))
