"""The general formulas that define a quantity where its value is too long to write out.

Each is built from plain operations, so what is displayed can be evaluated and checked.
"""

from collections.abc import Sequence

from flint import fmpq

from ousym.description.formula import Formula, equation
from ousym.description.normalizer import negated, product
from ousym.description.thresholds import MOST_LISTED
from ousym.description.tree import Expression, Letter, Quotient, Term, call, total
from ousym.formulas.notation import Notation, variables
from ousym.spectral.modes import Modes

_TWO = fmpq(2)


def beside(*factors: Expression) -> Expression:
    """Multiply vectors and matrices in the order given."""
    return call("beside", *factors)


def times(*factors: Expression) -> Expression:
    """Multiply in the order given, with a sign between the factors in plain text."""
    return Term(fmpq(1), tuple((factor, 1) for factor in factors))


def transposed(value: Expression) -> Expression:
    return call("transpose", value)


def difference(left: Expression, right: Expression) -> Expression:
    return total([left, negated(right)])


# The operator and its laws


def generator(notation: Notation, drift: Expression) -> Formula:
    """𝒜 = <drift, ∇> + Tr(Q ∇²)."""
    diffusion = call("trace", beside(notation.fixed("Q"), call("hessian")))
    return equation(call("operator"), total([call("inner", drift, call("nabla")), diffusion]))


def state_definition(notation: Notation) -> list[Formula]:
    """x = (q, p), unless the names x1, x2, ... of the variables make it plain."""
    names: list[Expression] = [*variables(notation.system)]
    if all(x.name == f"x{k}" for k, x in enumerate(notation.system.variables, 1)):
        return []
    if len(names) > MOST_LISTED:
        names[MOST_LISTED:] = [call("dots")]
    return [equation(notation.state, call("group", call("list", *names)))]


def shifted_drift(notation: Notation, rate: Expression) -> Expression:
    """λ I + A, which is singular at a rate λ."""
    return total([times(rate, notation.fixed("I")), notation.fixed("A")])


def lyapunov(notation: Notation) -> Formula:
    """A Σ + Σ Aᵀ + 2 Q = 0."""
    A, Sigma, Q = map(notation.fixed, ("A", "Sigma", "Q"))
    left = total([beside(A, Sigma), beside(Sigma, transposed(A)), beside(_TWO, Q)])
    return Formula(None, "", call("=", left, fmpq(0)))


def normal_density(notation: Notation) -> Expression:
    """exp(-xᵀ Σ⁻¹ x/2)/√det(2π Σ), about the mean."""
    x, Sigma = notation.centred_state, notation.fixed("Sigma")
    exponent = negated(Quotient(beside(transposed(x), call("inverse", Sigma), x), _TWO))
    volume = call("sqrt", call("det", times(_TWO, call("pi"), Sigma)))
    return Quotient(call("exp", exponent), volume)


def propagator(A: Letter, time: Expression) -> Expression:
    """exp(t A)."""
    return call("exp", A if time == 1 else times(time, A))


def propagator_by_residues(notation: Notation, time: Expression) -> Expression:
    """Σ_k adj(λ_k I + A) exp(-λ_k t)/Tr adj(λ_k I + A), which is exp(t A) for simple rates."""
    rate = notation("lambda", notation.k)
    adjugate = call("adj", shifted_drift(notation, rate))
    projector = Quotient(adjugate, call("trace", adjugate))
    return call("sum", Letter(notation.k), times(projector, decay(rate, time)))


def decay(rate: Expression, time: Expression) -> Expression:
    """exp(-λ t)."""
    match time:
        case fmpq():
            exponent = product(rate, time)
        case Term(number, powers):
            exponent = Term(number, ((rate, 1), *powers))
        case _:
            exponent = times(rate, time)
    return call("exp", negated(exponent))


def relaxed_covariance(notation: Notation, F: Expression) -> Expression:
    """Σ - F Σ Fᵀ, which is Σ(t) for a stable drift."""
    Sigma = notation.fixed("Sigma")
    return difference(Sigma, beside(F, Sigma, transposed(F)))


def integrated_covariance(notation: Notation, A: Letter, Q: Letter, time: Expression) -> Expression:
    """2 ∫ exp(A u) Q exp(Aᵀ u) du, which is Σ(t) for any drift."""
    u = notation.unused("u", "s", "r")
    integrand = beside(call("exp", beside(A, u)), Q, call("exp", beside(transposed(A), u)))
    return beside(_TWO, call("integral", u, time, integrand))


def whitening(notation: Notation, W: Expression, covariance: Expression) -> Formula:
    """W Σ Wᵀ = I, for the inverse W of the Cholesky factor."""
    identity = call("=", beside(W, covariance, transposed(W)), notation.fixed("I"))
    return Formula(W, "is lower triangular with a positive diagonal, and", identity)


# Modes and their constants


def mode(notation: Notation) -> Expression:
    """y_k = f_k · (x - mean)."""
    return call("dot", notation("f", notation.k), notation.centred_state)


def adjoint_mode(notation: Notation) -> Expression:
    """z_k = u_k · Σ⁻¹ (x - mean)."""
    precision = call("inverse", notation.fixed("Sigma"))
    return call("dot", notation("u", notation.k), beside(precision, notation.centred_state))


def left_eigenvector(notation: Notation, is_simple: bool) -> Formula:
    """f_kᵀ A = -λ_k f_kᵀ. That fixes f_k up to its scale only if the rate is simple."""
    f, rate = notation("f", notation.k), notation("lambda", notation.k)
    if not is_simple:
        return Formula(f, "is the vector of that mode in `op.modes`, whose rate is", rate)
    scale = Formula(None, "and its first nonzero entry is", fmpq(1))
    image = negated(beside(rate, transposed(f)))
    return equation(beside(transposed(f), notation.fixed("A")), image, scale)


def dual_basis(notation: Notation) -> Formula:
    """f_j · u_k = δ_jk."""
    j, k = notation.j, notation.k
    duality = call("=", call("dot", notation("f", j), notation("u", k)), notation("delta", j, k))
    return Formula(notation("u", k), "is the dual basis, with", duality)


def constant(notation: Notation, modes: Modes, numbers: Sequence[int]) -> Formula:
    """c_jk = 2 f_jᵀ Q f_k/(λ_j + λ_k), with terms for earlier modes in the same Jordan chains."""
    j, k = notation.j, notation.k
    terms = [beside(_TWO, transposed(notation("f", j)), notation.fixed("Q"), notation("f", k))]
    links = []
    if any(modes[n].depth for n in numbers):
        before_j, before_k = (difference(Letter(s), fmpq(1)) for s in (j, k))
        for s, pair in ((j, (before_j, Letter(k))), (k, (Letter(j), before_k))):
            terms.append(beside(notation("epsilon", s), call("pair", notation("c"), *pair)))
        links = [equation(notation("epsilon", n), fmpq(min(modes[n].depth, 1))) for n in numbers]
    value = Quotient(total(terms), total(notation("lambda", s) for s in (j, k)))
    return equation(notation("c", j, k), value, *links)


def adjoint_constant(notation: Notation) -> Formula:
    """b_jk = u_jᵀ Σ⁻¹ u_k."""
    j, k, precision = notation.j, notation.k, call("inverse", notation.fixed("Sigma"))
    value = beside(transposed(notation("u", j)), precision, notation("u", k))
    return equation(notation("b", j, k), value)


def recurrence(notation: Notation, mode: Letter, constant: Letter) -> list[Formula]:
    """H_n as a polynomial in ``mode`` y_k, and its coefficients h from ``constant`` c_jk."""
    j, k, fixed = notation.j, notation.k, notation.fixed
    n, m, h = fixed("n"), fixed("m"), fixed("h")
    binomial = call("binomial", fixed("n", k), fixed("m", k))
    powers = call("product", Letter(k), beside(binomial, call("power", mode, fixed("m", k))))
    term = beside(call("subscript", h, difference(n, m)), powers)
    lower = beside(fixed("m", j), constant, call("subscript", h, difference(m, fixed("e", j))))
    return [
        equation(call("entry", Letter("H"), n), call("sum where", call("<=", m, n), term)),
        equation(
            call("subscript", h, total([m, fixed("e", k)])),
            negated(call("sum", Letter(j), lower)),
            equation(call("entry", h, fmpq(0)), fmpq(1)),
        ),
    ]
