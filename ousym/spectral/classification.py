"""Which special case a system falls in."""

from dataclasses import dataclass

from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.spectral.modes import Modes
from ousym.spectral.system import System

_MEANING = "irreversible means no detailed balance with every variable even under time reversal"


@dataclass(frozen=True)
class Classification:
    """What holds of a system, for generic values of its symbols.

    Attributes
    ----------
    kind : str
        ``"self-adjoint"`` or ``"normal"`` when A is symmetric or normal and commutes with a
        nonsingular Q, and ``"general"`` otherwise.
    reversible : bool
        Detailed balance, A Q = Q Aᵀ, with every variable even under time reversal. It is false of
        Kramers' oscillator, which has detailed balance only when the velocity changes sign.
    hypoelliptic : bool
        Noise reaches every mode, directly or through the drift, so that there is a density.
    elliptic : bool
        Noise reaches every mode directly.
    defective : bool
        A has a Jordan block.
    """

    kind: str
    reversible: bool
    hypoelliptic: bool
    elliptic: bool
    defective: bool

    def __str__(self) -> str:
        noise = "hypoelliptic" if self.hypoelliptic else "noise misses a mode"
        words = [
            self.kind,
            "reversible" if self.reversible else "irreversible",
            "elliptic" if self.elliptic else noise,
            "defective" if self.defective else "diagonalizable",
        ]
        summary = ", ".join(words)
        return summary if self.reversible else f"{summary} ({_MEANING})"

    def _repr_latex_(self) -> str:
        return rf"$\text{{{self}}}$"


def classify(modes: Modes) -> Classification:
    system = modes.system
    drift, elliptic = system.A, system.Q.has_independent_rows()
    special = "self-adjoint" if drift == drift.T else "normal"
    return Classification(
        kind="general" if obstacle_to_normality(system) else special,
        reversible=modes.couplings.orthogonality.is_self_adjoint,
        hypoelliptic=elliptic or _is_controllable(system),
        elliptic=elliptic,
        defective=modes.is_defective,
    )


def obstacle_to_normality(system: System) -> str:
    """The condition of the paper's special cases that fails, or nothing."""
    drift, diffusion = system.A, system.Q
    if drift @ drift.T != drift.T @ drift:
        return "A is not normal: A Aᵀ differs from Aᵀ A"
    if drift @ diffusion != diffusion @ drift:
        return "A and Q = B Bᵀ/2 do not commute, so they have no common eigenvectors"
    if not diffusion.has_independent_rows():
        return "Q = B Bᵀ/2 is singular, so a mode has no noise"
    return ""


def _is_controllable(system: System) -> bool:
    """Kalman's condition: Q, A Q, A² Q, ... span the space."""
    basis: list[list[Element]] = []
    spanning = system.Q
    while True:
        before, basis = len(basis), spanning.echelon()
        if len(basis) in (before, system.dimension):
            return len(basis) == system.dimension
        known = Matrix(system.field, basis)
        spanning = Matrix.stacked([known, known @ system.A.T])
