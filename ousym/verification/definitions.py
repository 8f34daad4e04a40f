"""The exact check of what the letters y_k and c_jk stand for. It divides by nothing.

A mode is f = g(λ)/s(λ) for polynomials g and s, and gᵀ (A + λ I) must be a multiple of the minimal
polynomial of λ, or in a Jordan chain leave the vector before. A constant is defined by

    (λ_j + λ_k) c_jk = 2 f_jᵀ Q f_k + c'_jk + c'_kj,

where a prime steps the first subscript back along its chain, or gives zero.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.algebra.orthogonality import Orthogonality, bivariate
from ousym.algebra.root_sums import combine, is_zero
from ousym.algebra.roots import Root
from ousym.algebra.univariate import Univariate

Pair = tuple[int, int]


@dataclass(frozen=True)
class ModeClaim:
    """That g(λ)/s(λ) is a left vector for the rate λ = ``root``, where s is the ``scale``."""

    root: Root
    #: Row i is the coefficient of λ^i in g.
    vector: Matrix
    scale: Univariate
    #: Whether the mode before this one precedes it in a Jordan chain.
    follows: bool


@dataclass(frozen=True)
class ConstantClaim:
    """A value of c_jk, with λ_j and λ_k in its field."""

    value: Element
    first: Element
    second: Element


@dataclass(frozen=True)
class FormClaim:
    """A letter y_k written out as a polynomial in x, with λ_k in its field."""

    value: Element
    rate: Element


@dataclass(frozen=True)
class Definitions:
    """What the letters of one eigenfunction are claimed to stand for, by the number of the mode."""

    drift: Matrix
    diffusion: Matrix
    residual_forcing: Sequence[Element]
    conjugate: Mapping[Root, Root]
    modes: Mapping[int, ModeClaim]
    #: The j <= k whose c_jk is defined as above, and those whose c_jk is zero.
    coupled: Collection[Pair]
    uncoupled: Collection[Pair]
    #: Some of the coupled ones, written out.
    constants: Mapping[Pair, ConstantClaim] = field(default_factory=dict)
    #: Some of the y_k, written out in x - mean.
    forms: Mapping[int, FormClaim] = field(default_factory=dict)
    mean: Sequence[Element] = ()

    def earlier(self, j: int, k: int) -> list[Pair]:
        """The subscripts of c'_jk and c'_kj."""
        steps = ((a - 1, b) for a, b in ((j, k), (k, j)) if self.modes[a].follows)
        return [(min(pair), max(pair)) for pair in steps]

    def name(self, number: int) -> str:
        return f"mode {number + 1}"

    def faults(self) -> Iterator[str]:
        yield from chain(chain_faults(self), _mode_faults(self), _constant_faults(self))
        for k, form in self.forms.items():
            if not self.is_linear_form(form, self.modes[k].vector, self.modes[k].scale):
                yield f"the linear form of {self.name(k)} is wrong"

    def is_linear_form(self, form: FormClaim, vector: Matrix, scale: Univariate) -> bool:
        """Whether the form is vector(λ) · (x - mean) / scale(λ)."""
        ring = form.value.tower
        centred = (ring.variable(i) - mean for i, mean in enumerate(self.mean))
        scaled = form.value * univariate.evaluate(scale, form.rate)
        return scaled == ring.dot(vector.at(form.rate), centred)

    def fault(self) -> str:
        """The first definition that fails, or nothing."""
        return next(self.faults(), "")


def chain_faults(given: Definitions) -> Iterator[str]:
    """Check that each vector is an eigenvector, or continues the Jordan chain before it."""
    checked = set()
    for k, mode in given.modes.items():
        before = given.modes[k - 1] if mode.follows else None
        if before and (before.root is not mode.root or before.scale != mode.scale):
            yield f"{given.name(k)} does not continue a Jordan chain"
        # Conjugate modes share their polynomials, and so the proof.
        key = id(mode.vector), mode.root.siblings, before and id(before.vector)
        if key in checked:
            continue
        checked.add(key)
        left = mode.vector @ given.drift + _times_rate(mode.vector, mode.root.siblings.polynomial)
        if before:
            left -= before.vector
        if left:
            yield f"{given.name(k)} does not solve the equation of its rate"
        if (
            any(given.residual_forcing)
            and mode.vector @ Matrix(given.drift.field, [given.residual_forcing]).T
        ):
            yield f"the forcing moves {given.name(k)}"


def _mode_faults(given: Definitions) -> Iterator[str]:
    """Check that the eigenvectors are independent, and that each leads with 1."""
    # Chains are independent if their eigenvectors are, as they are when their pivots differ.
    pivots = set()
    for k, mode in given.modes.items():
        if not mode.follows:
            place = min((row[0] for row in mode.vector.pattern if row), default=None)
            if place is None or (mode.root, place) in pivots:
                yield "the modes are dependent"
                continue
            pivots.add((mode.root, place))
            lead = mode.vector.part(range(mode.vector.shape[0]), [place]).T.rows[0]
            if lead[: len(mode.scale)] != list(mode.scale) or any(lead[len(mode.scale) :]):
                yield f"mode {k + 1} is not scaled to lead with 1"


def _times_rate(vector: Matrix, minimal: Univariate) -> Matrix:
    """λ g(λ), reduced by the minimal polynomial."""
    degree, columns = vector.shape[0], range(vector.shape[1])
    if degree != len(minimal) - 1:
        raise ValueError("a mode needs a row for each power of its rate")
    top = vector.part([degree - 1], columns)
    raised = Matrix.stacked([top * 0, vector]).part(range(degree), columns)
    return raised - Matrix(vector.field, [minimal[:-1]]).T @ top


def _constant_faults(given: Definitions) -> Iterator[str]:
    """Check that each constant is well defined or zero, and any value that is given."""
    modes, zero = given.modes, given.drift.field.zero
    orthogonality = Orthogonality(given.drift, given.diffusion, given.conjugate)
    for j, k in sorted({*given.coupled, *given.uncoupled}):
        a, b, subject = modes[j], modes[k], f"the constant of modes {j + 1} and {k + 1}"
        if (j, k) in given.uncoupled:
            is_right = all(pair in given.uncoupled for pair in given.earlier(j, k))
            if not (is_right and orthogonality.is_proved(a.root, a.vector, b.root, b.vector)):
                yield f"{subject} is not shown to vanish"
        elif is_zero(combine({a.root: 1}, 1, {b.root: 1}), zero):
            yield f"{subject} has a zero pivot"
        elif not all(p in given.coupled or p in given.uncoupled for p in given.earlier(j, k)):
            yield f"{subject} rests on one that is not defined"
    for (j, k), constant in given.constants.items():
        if _discrepancy(given, j, k, constant):
            yield f"the constant of modes {j + 1} and {k + 1} is wrong"


def _discrepancy(given: Definitions, j: int, k: int, constant: ConstantClaim) -> Element:
    """What a value of c_jk leaves of its defining equation, with the scales cleared."""
    a, b, rates = given.modes[j], given.modes[k], (constant.first, constant.second)
    left = constant.value * (constant.first + constant.second)
    for pair in given.earlier(j, k):
        if pair not in given.uncoupled:
            left -= given.constants[pair].value
    left *= univariate.evaluate(a.scale, rates[0]) * univariate.evaluate(b.scale, rates[1])
    return left - bivariate(a.vector @ given.diffusion @ b.vector.T, *rates) * 2
