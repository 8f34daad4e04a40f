"""Hands a solution to the strongest verifier that can finish."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from ousym.config import check_limit, limits
from ousym.errors import InputError
from ousym.spectral import sizes
from ousym.spectral.constants import Pair
from ousym.spectral.indices import reduced_size
from ousym.spectral.solution import Solution
from ousym.verification.definitions import ConstantClaim, Definitions, FormClaim, ModeClaim
from ousym.verification.explicit import ExplicitClaim, verify_explicit
from ousym.verification.modal import ModalClaim, verify_compact, verify_modular, verify_product
from ousym.verification.report import Verification

ENGINES = ("sympy", "flint", "compact", "modular")

#: What each engine takes on unasked: terms times d² (in x) or terms, and digits. About ten seconds.
_BUDGETS = {"sympy": (4_000_000, 30_000_000), "flint": (40_000_000, 100_000_000)}
_COMPACT_TERMS = 50_000
#: The value of c_jk is checked too, when it has at most this many coordinates and is quick to get.
_WRITTEN_CONSTANT = 100
#: With a rate of higher degree, a larger field of all the rates, or more digits in all, the check
#: in x takes seconds and that in letters milliseconds.
_LOW_DEGREE, _SMALL_FIELD, _FEW_DIGITS = 10, 120, 5_000_000


def verify(solution: Solution, engine: str = "auto") -> Verification:
    """Check φ with the named engine, or with the first that is quick enough."""
    if engine == "auto" and _is_worth_expanding(solution):
        engine = first_able_engine(solution, _BUDGETS)
    if engine in _BUDGETS:
        return verify_explicit(explicit_claim(solution), engine)
    return verify_in_letters(solution, engine, modal_claim)


def first_able_engine(
    solution: Solution, budgets: Mapping[str, tuple[int, int]], length: int = 1
) -> str:
    """The first engine that can take on the polynomial in x, or else "auto".

    A coefficient of the operator has ``length`` terms.
    """
    passes = max(solution.system.dimension, 4) ** 2 * solution.order * length
    able = (e for e, (work, most) in budgets.items() if solution.fits("x", work // passes, most))
    return next(able, "auto")


def verify_in_letters(
    solution: Solution, engine: str, claim_of: Callable[[Any], ModalClaim]
) -> Verification:
    """Check the compact form, or the recurrence modulo primes. A claim may renumber the modes."""
    if engine not in ("auto", *ENGINES):
        raise InputError(f"There is no engine {engine!r}. Use auto, {', '.join(ENGINES)}.")
    claim = claim_of(solution)
    number = dict(zip(solution.support, claim.support, strict=True))
    if solution.order == 1 and len(solution.factors) > 1:
        reports = [verify_in_letters(factor, engine, claim_of) for factor in solution.factors]
        blocks = [[number[k] for k in factor.support] for factor in solution.factors]
        return verify_product(claim.given, blocks, reports)
    if engine == "compact" or (engine == "auto" and _compact_fits(solution)):
        written = [ordered(number[j], number[k]) for j, k in solution.pairs]
        return verify_compact(claim, solution.polynomial("compact"), written)
    entries = sum(map(reduced_size, solution.weights))
    check_limit("terms", entries, "Even the recurrence has {} entries", "Choose a lower index")
    return verify_modular(claim, Solution(solution.modes, claim.leading).modulo_prime)


def ordered(j: int, k: int) -> Pair:
    return min(j, k), max(j, k)


def _compact_fits(solution: Solution) -> bool:
    return solution.fits("compact", _COMPACT_TERMS // solution.order)


def _is_worth_expanding(solution: Solution) -> bool:
    """Whether to check in x. A check in letters proves as much, with no slow work in the field."""
    modes, numbers = solution.modes, solution.support
    if "x" in solution.forms or not all(map(_compact_fits, solution.factors)):
        return True
    if any(rate.siblings.degree > _LOW_DEGREE for rate in solution.rate_multiples):
        return False
    is_small = sizes.largest_field_degree(modes, numbers) <= _SMALL_FIELD
    if not (is_small and sizes.is_quick_to_divide(modes, numbers)):
        return False
    return solution.fits("x", limits.terms, _FEW_DIGITS)


def explicit_claim(solution: Solution) -> ExplicitClaim:
    """The claim about the polynomial in x."""
    system, polynomial = solution.system, solution.polynomial("x")
    return ExplicitClaim(
        system.variables,
        system.A,
        system.Q,
        system.mean,
        polynomial,
        solution.eigenvalue,
        solution.order,
        system.residual_forcing,
    )


def modal_claim(solution: Solution) -> ModalClaim:
    """The verifier's claim about φ in the letters y_k and c_jk, with their cheap values."""
    given = definitions(solution)
    forms, constants = written_letters(solution, given.modes, given.coupled)
    given = replace(given, forms=forms, constants=constants, mean=solution.system.mean)
    return ModalClaim(
        given, solution.support, solution.weights, solution.rate_multiples, solution.order
    )


def definitions(solution: Solution) -> Definitions:
    """The modes and the constants that φ rests on, without their values."""
    system, modes = solution.system, solution.modes
    claims = {
        k: ModeClaim(modes[k].rate, *modes.eigenvector_quotient(k), follows=modes[k].depth > 0)
        for k in modes.with_earlier(solution.support)
    }
    pairs = {pair for top in solution.occurring_pairs for pair in modes.constants.sources(*top)}
    uncoupled = {pair for pair in pairs if modes.constants.vanishes(*pair)}
    return Definitions(
        system.A,
        system.Q,
        system.residual_forcing,
        system.rates.conjugate,
        claims,
        pairs - uncoupled,
        uncoupled,
    )


def written_letters(
    solution: Solution, numbers: Iterable[int], pairs: Iterable[Pair]
) -> tuple[dict[int, FormClaim], dict[Pair, ConstantClaim]]:
    """The values that ``compact().definitions`` gives to these letters, where they come quickly."""
    modes, letters = solution.modes, solution.letters
    degrees = {
        k: modes[k].rate.siblings.degree for k in numbers if sizes.is_quick_to_divide(modes, [k])
    }
    forms, constants = {}, {}
    for k, degree in degrees.items():
        if degree <= _LOW_DEGREE:
            field = modes.field([k])
            forms[k] = FormClaim(letters.linear_form(k, field), modes.rate(k, field))
    for j, k in pairs:
        if j in degrees and k in degrees and degrees[j] * degrees[k] <= _WRITTEN_CONSTANT:
            field = modes.field([j, k])
            rates = modes.rate(j, field), modes.rate(k, field)
            constants[j, k] = ConstantClaim(letters.constants(j, k), *rates)
    return forms, constants
