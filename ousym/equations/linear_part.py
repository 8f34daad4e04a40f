"""Whether an SDE is linear."""

from ousym.equations.diffusion import Equations


def is_linear(equations: Equations) -> bool:
    return equations.is_linear
