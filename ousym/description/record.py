"""Records: what a program needs in order to rebuild a result and to check it.

A record has named values, the letters that occur in them, and what those letters stand for. The
package ``records`` makes them, and ``export`` and ``saving`` print them.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from flint import acb, arb, fmpq

from ousym.description.tree import Expanded, Expression, Letter

#: A polynomial that vanishes, and the letter in which it is monic.
Relation = tuple[Expression, Letter]


@dataclass(frozen=True)
class Disc:
    """A disc in the complex plane, by the parts of its centre and its radius."""

    real: fmpq
    imaginary: fmpq
    radius: fmpq

    def excess(self, ball: acb) -> arb:
        """The distance from the centre less the radius, which is negative for points inside."""
        return abs(ball - acb(self.real, self.imaginary)) - arb(self.radius)


@dataclass(frozen=True, kw_only=True)
class IsolatedRoot:
    """The only root in ``disc`` of a polynomial over the earlier roots and the parameters."""

    letter: Letter
    #: From the constant term up, with no parameter in a denominator.
    coefficients: Sequence[Expression]
    disc: Disc
    #: A principal radical of earlier letters, or else a short closed form, if there is one.
    closed: Expression | None
    is_radical: bool

    @property
    def polynomial(self) -> Expanded:
        terms = reversed(list(enumerate(self.coefficients)))
        return Expanded([self.letter], {(k,): value for k, value in terms if value != 0})

    @property
    def is_rational(self) -> bool:
        """Whether the polynomial has rational coefficients."""
        return all(isinstance(coefficient, fmpq) for coefficient in self.coefficients)


@dataclass(frozen=True, kw_only=True)
class Record:
    """Named values, and the letters in them."""

    #: In the order of definition. A value may refer to an earlier one by its name.
    named: Mapping[str, Expression]
    #: The letters in which all the values are polynomials.
    variables: Sequence[Letter]
    #: The other symbols and pi, with the values at which the discs of the roots hold.
    parameters: Mapping[Letter, fmpq]
    roots: Sequence[IsolatedRoot]

    @property
    def letters(self) -> list[Letter]:
        return [*self.variables, *self.parameters, *(root.letter for root in self.roots)]

    @property
    def constants(self) -> list[Letter]:
        """The letters that stand for numbers: pi and the roots."""
        pi = [letter for letter in self.parameters if letter.symbol is None]
        return [*pi, *(root.letter for root in self.roots)]


@dataclass(frozen=True, kw_only=True)
class ValueRecord(Record):
    """Any values, with the equations that they satisfy."""

    #: Sentences that say what the values are, and what is checked.
    notes: Sequence[str]
    #: Matrices, in the names of the values, whose entries all vanish.
    residuals: Sequence[Expression]
    #: Whether the values are polynomials in the variables and the roots. The residuals then reduce
    #: to zero by the relations. Otherwise they are evaluated at the values of the parameters.
    is_polynomial: bool
    relations: Sequence[Relation]


@dataclass(frozen=True, kw_only=True)
class Member:
    """One eigenfunction φ = Σ weight · φ_index, with (𝒜 - eigenvalue)^order φ = 0.

    For the adjoint, the polynomial is the ratio q/p to the stationary density.
    """

    #: In x, or in some y_k and all their c_jk. The recurrence has none.
    polynomial: Expanded | None
    weights: Mapping[tuple[int, ...], int]
    order: int
    eigenvalue: Expression
    relations: Sequence[Relation]
    #: The relations with symbols that say more than the roots' own polynomials do, expanded.
    ties: Sequence[Expression]


@dataclass(frozen=True, kw_only=True)
class ModeRecord:
    """f = vector/scale has fᵀ A = -rate · fᵀ, plus the fᵀ of mode ``link`` in a Jordan chain.

    For the adjoint, Aᵀ takes the place of A. A long vector is left to be computed. Then ``vector``
    is only its leading coefficient as a polynomial in the rate, and ``minimal`` is the rate's
    minimal polynomial, from the top down.
    """

    letter: Letter
    rate: Expression
    vector: Sequence[Expression]
    scale: Expression
    link: int | None
    minimal: Sequence[Expression]
    #: The letter of its constant with each mode, and the modes whose rate is minus its own.
    constants: Mapping[int, Letter]
    resonances: Collection[int]


@dataclass(frozen=True, kw_only=True)
class EigenfunctionRecord(Record):
    """Eigenfunctions of one operator, all in one form.

    ``named`` has coordinates, A, Q and mean, and outside the form x a short covariance. With
    forcing, the drift is A x + forcing, and the mean is only the centre of the modes. The adjoint's
    density is given by inverseSigma, or else by charCoefficients, those of det(z I + A).
    """

    members: Sequence[Member]
    #: By their numbers, from 0. The form x has none.
    modes: Mapping[int, ModeRecord]
    form: str
    is_adjoint: bool
