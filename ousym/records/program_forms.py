"""The form that a program gets, and its terms. It can take far more of them than a person."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from math import comb
from reprlib import repr as short

from ousym.algebra.element import Element, Monomial
from ousym.config import check_limit, limits
from ousym.description.size import PROGRAM
from ousym.errors import InputError
from ousym.spectral import sizes
from ousym.spectral.solution import Solution
from ousym.spectral.system import System

FORMS = ("x", "compact", "recurrence")


def chosen_form(solutions: Sequence[Solution], form: str) -> str:
    """For "auto", the most explicit form in which all the solutions are of a moderate size."""
    if form in FORMS:
        return form
    if form != "auto":
        raise InputError(f"There is no form {short(form)} here. Use auto, {', '.join(FORMS)}.")
    shares = min(len(solutions), 100)
    if all(s.fits("x", PROGRAM["x"] // shares, PROGRAM["digits"] // shares) for s in solutions):
        return "x"
    most = min(PROGRAM["compact"] // shares, limits.terms)
    return "compact" if all(_compact_terms(s) <= most for s in solutions) else "recurrence"


def fits_a_table(solution: Solution) -> bool:
    """In x, it may have any number of rows, but not gigabytes of numbers that no cell can hold."""
    if not solution.fits("x", limits.terms):
        return False
    return solution.digits <= 1000 or solution.fits("x", limits.terms, 10 * PROGRAM["digits"])


def has_short_covariance(system: System) -> bool:
    """No form needs Σ, so it is given only where that costs next to nothing."""
    entries, symbols = sum(map(len, system.A.pattern)), len(system.field.parameters)
    bits = max(system.A.height(), system.Q.height()) * system.dimension**4 * system.field.degree
    return (
        not system.instability and bits * comb(entries + symbols, symbols) <= PROGRAM["digits"] // 5
    )


def _compact_terms(solution: Solution) -> int:
    return sum(sizes.compact_terms(index, solution.pairs) for index in solution.weights)


def written_terms(solution: Solution, form: str) -> dict[Monomial, Element]:
    """In x, or in the y_k and all the c_jk, even those that vanish: no reader has to prove that."""
    if form != "compact":
        return solution.polynomial("x").terms() if form == "x" else {}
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
