"""Values of F(t) and Σ(t) in balls, with every entry accurate however small it is.

For a short step h, the exponential of h [[A, 2 Q], [0, -Aᵀ]] holds F and Σ F⁻ᵀ. Over a long one
its blocks would cancel, so the step is doubled instead. No rate is needed.
"""

from typing import NamedTuple

from flint import acb, acb_mat, arb


class Moments(NamedTuple):
    propagator: acb_mat
    covariance: acb_mat


def moments(A: acb_mat, Q: acb_mat, start: acb_mat, time: acb) -> Moments:
    """F and Σ(t) from Σ(0) = ``start``, at the working precision."""
    size, doublings = A.nrows(), 0
    norm = sum(map(abs, A.entries()), arb(0)) * abs(time)
    if norm.is_finite():
        mantissa, exponent = norm.upper().man_exp()
        doublings = max(0, int(mantissa.bit_length() + exponent))
    upper = [a + q for a, q in zip(A.tolist(), (2 * Q).tolist(), strict=True)]
    lower = [[0] * size + row for row in (-A.transpose()).tolist()]
    top = (acb_mat(upper + lower) * (time / 2**doublings)).exp().tolist()[:size]
    F = acb_mat([row[:size] for row in top])
    covariance = acb_mat([row[size:] for row in top]) * F.transpose()
    for _ in range(doublings):
        F, covariance = F * F, covariance + F * covariance * F.transpose()
    return Moments(F, covariance + F * start * F.transpose())


def whitening(covariance: acb_mat) -> acb_mat:
    """The lower triangular W with W Σ Wᵀ = I and a positive diagonal."""
    size, entries, rows = covariance.nrows(), covariance.tolist(), []
    for k in range(1, size + 1):
        leading = acb_mat([row[:k] for row in entries[:k]])
        row = leading.solve(acb_mat(k, 1, [0] * (k - 1) + [1]), nonstop=True).entries()
        rows.append([entry / row[-1].sqrt() for entry in row] + [0] * (size - k))
    return acb_mat(rows)
