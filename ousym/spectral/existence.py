"""Which indices have an eigenfunction when the drift is not stable.

φ_n = W y^n holds wherever its constants exist and the forcing moves none of its modes. On true
eigenvectors that is also necessary: 𝒜 - μ takes y^n to a multiple of y^n/(y_j y_k), or of y^n/y_k,
which has the same eigenvalue, so no term of lower degree can cancel it.
"""

from operator import sub

from ousym.algebra.root_sums import is_zero
from ousym.errors import TooLargeError
from ousym.spectral.indices import Index, pairs_in, reduced_box, support
from ousym.spectral.modes import Modes, rate_sum


def obstacle(modes: Modes, index: Index) -> str:
    """A message that says why φ_n does not exist, or the empty string if it does."""
    if modes.all_decay:
        return ""
    claim = f"The index {index} has no eigenfunction"
    if any(modes[k].depth for k in support(index)):
        claim = f"The formula for the generalized eigenfunction {index} has a zero pivot"
    for k in modes.with_earlier(support(index)):
        if modes.is_moved_by_forcing(k):
            return (
                f"{claim}: mode {k + 1} has rate zero, and the forcing moves it. Choose an index "
                "without that mode, or use solve_backward() or transition()."
            )
    for j, k in pairs_in(index):
        if not modes.constants.exists(j, k):
            if all(modes.couplings.may_vanish(*pair) for pair in modes.constants.sources(j, k)):
                raise TooLargeError(
                    f"The rates of modes {j + 1} and {k + 1} sum to zero, and their coupling by "
                    "the noise is zero or tiny. Proving which is out of reach."
                )
            cause = f"the noise couples modes {j + 1} and {k + 1}, whose rates sum to zero"
            if j == k:
                cause = f"mode {k + 1} has rate zero, and the noise reaches it"
            return (
                f"{claim}: {cause}. Choose another index, or use solve_backward() or transition()."
            )
    return ""


def has_zero_pivot(modes: Modes, index: Index) -> bool:
    """Whether another monomial below y^n has its eigenvalue, which stops back substitution."""
    gaps = (tuple(map(sub, index, lower)) for lower in reduced_box(index) if lower != index)
    return any(is_zero(rate_sum(modes, gap), modes.system.field.zero) for gap in gaps)
