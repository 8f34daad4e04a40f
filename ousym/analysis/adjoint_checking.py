"""Hands an adjoint solution to the strongest verifier that can finish."""

from dataclasses import replace

from ousym.analysis.adjoint_solution import AdjointSolution, modes_after
from ousym.spectral import checking
from ousym.spectral.checking import ordered
from ousym.verification.definitions import ModeClaim
from ousym.verification.fokker_planck import (
    AdjointDefinitions,
    AdjointVerification,
    verify_adjoint,
)
from ousym.verification.modal import ModalClaim
from ousym.verification.report import Verification

#: Lower than for φ, since Σ⁻¹ makes the coefficients long.
_BUDGETS = {"sympy": (100_000, 500_000), "flint": (10_000_000, 30_000_000)}


def verify(solution: AdjointSolution, engine: str = "auto") -> Verification:
    """Check q with the named engine, or with the first that is quick enough."""
    if engine == "auto":
        engine = checking.first_able_engine(solution, _BUDGETS, _operator_length(solution))
    if engine in _BUDGETS:
        claim = checking.explicit_claim(solution)
        return verify_adjoint(claim, solution.density.precision, engine)
    return AdjointVerification(**vars(checking.verify_in_letters(solution, engine, _modal_claim)))


def _operator_length(solution: AdjointSolution) -> int:
    """The terms in the longest entry of Σ⁻¹, by which the check in x multiplies each term."""
    if not solution.density.is_small:
        return 1
    return max(len(entry.numerator) for row in solution.density.precision.rows for entry in row)


def _modal_claim(solution: AdjointSolution) -> ModalClaim:
    """The modes are numbered from the last, so that Jordan chains run as they do for φ."""
    last, weights = solution.system.dimension - 1, {solution.index[::-1]: 1}
    support = [last - k for k in solution.support]
    return ModalClaim(
        _definitions(solution), support, weights, solution.rate_multiples, solution.order
    )


def _definitions(solution: AdjointSolution) -> AdjointDefinitions:
    """The right vectors that q rests on, and the values of its letters if Σ⁻¹ is small."""
    system, modes, last = solution.system, solution.modes, solution.system.dimension - 1
    later = {k: range(k, k + modes_after(modes, k) + 1) for k in solution.support}
    claims = {
        last - k: ModeClaim(
            modes[k].rate, *modes.dual_quotient(k), follows=modes_after(modes, k) > 0
        )
        for k in sorted(set().union(*later.values()), reverse=True)
    }
    pairs = {(a, b) for j, k in solution.occurring_pairs for a in later[j] for b in later[k]}
    positions, conjugate = solution.letters.positions, system.rates.conjugate
    coupled = {ordered(last - j, last - k) for j, k in pairs if positions(j) & positions(k)}
    uncoupled = {ordered(last - j, last - k) for j, k in pairs} - coupled
    given = AdjointDefinitions(system.A.T, system.Q, (), conjugate, claims, coupled, uncoupled)
    if not solution.density.is_small:
        return given
    forms, constants = checking.written_letters(solution, solution.support, solution.coupled_pairs)
    return replace(
        given,
        forms={last - k: form for k, form in forms.items()},
        constants={(last - j, last - k): value for (j, k), value in constants.items()},
        mean=system.mean,
        precision=solution.density.precision,
    )
