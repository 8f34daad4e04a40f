"""A validated system dX = (A (X - mean) + residual_forcing) dt + B dW, over its own field."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice, product

import sympy
from flint import fmpq

from ousym.algebra.adjugate import Adjugate
from ousym.algebra.element import Element
from ousym.algebra.from_sympy import Converter
from ousym.algebra.lyapunov import solve_lyapunov
from ousym.algebra.matrix import Matrix, pivot
from ousym.algebra.names import canonical_symbols
from ousym.algebra.offsets import offsets_in, with_offsets
from ousym.algebra.parameters import Parameter, default_scale, parameters_of
from ousym.algebra.root_sums import OrderedRoots
from ousym.algebra.to_sympy import matrix_to_sympy
from ousym.algebra.tower import Tower, indexed
from ousym.caching import cached_property
from ousym.errors import InputError, NoSolutionError, TooLargeError
from ousym.model import Model as Model  # old pickles look for it here
from ousym.spectral.noise import check_symmetric, check_variances, semidefinite_conditions
from ousym.spectral.rounding import lyapunov_slack, relative_error, slack
from ousym.spectral.stability import instability, stability_conditions

Rows = list[list[sympy.Expr]]
Scales = dict[sympy.Symbol, Fraction]

#: Reference points to try in search of one where a symbolic drift is stable.
_REFERENCE_POINTS = 64


class _NotRealError(InputError):
    """With symbols, the entry may be real at another reference point."""


class System:
    """``A``, ``Q`` and ``mean`` over ``field``, the least tower that holds their entries.

    A forcing goes into the mean as far as it can. Its part in the generalized kernel of A cannot,
    and is the ``residual_forcing``. ``instability`` says why there may be no stationary law, or is
    empty.
    """

    mean: list[Element]

    def __init__(self, model: Model, parameters: tuple[Parameter, ...] = ()) -> None:
        """The field starts with ``parameters``, which keep their values at the reference point."""
        self._given_parameters = parameters
        self.model, self.variables = model, model.variables
        self.dimension: int = model.drift.rows
        _check_shapes(model)
        rows = {name: matrix.tolist() for name, matrix in model.matrices.items()}
        names = {variable.name for variable in model.variables}
        for entry in _irrational(rows.values()):
            _check_entry(entry, names)
        rows["Q"] = model.diffusion.tolist()
        self._find_reference(rows)
        if model.require_stable and not self.is_stable_at_reference:
            with suppress(TooLargeError):
                stability_conditions(self.rates)  # refuses a drift that cannot be stable
        self.instability = "" if model.require_stable else instability(self.rates)
        if model.noise_name == "stationary_covariance":
            self.require_stationary("Giving the noise as stationary_covariance")
        self.residual_forcing = [self.field.zero] * self.dimension
        if model.forcing is not None:
            self.mean, self.residual_forcing = self._split_forcing(self.mean)
        self._noise_conditions: list[sympy.Basic] = []
        check_variances(rows["Q"], lambda: self._stability_conditions)
        #: What was overlooked in a noise that was computed in floats, for a warning, or nothing.
        self.asymmetry = self.indefiniteness = ""
        #: Why such a noise is refused as new input. A stored model opens, however it was rounded.
        self.rounding_fault = ""
        if model.noise_name != "B":
            self._check_noise()

    def _check_noise(self) -> None:
        """Check a noise that was given as Q or as a covariance. Any factor B is valid."""
        name, noise = self.model.noise_name, self.model.noise
        # A converter of its own, so that numbers which cancel in Q stay out of the field.
        apart = Converter.covering(noise.flat())
        entries = _real_rows(name, noise.tolist(), apart)
        try:
            self._check_covariance(Matrix(apart.field, entries))
        except InputError as error:
            if not relative_error([*noise.flat(), *self.model.drift.flat()]):
                raise
            self.rounding_fault = self.indefiniteness = str(error)

    def _check_covariance(self, given: Matrix) -> None:
        """Check symmetry and definiteness, and keep the conditions and the remarks."""
        name, noise = self.model.noise_name, self.model.noise
        room = slack(noise)
        self.asymmetry = check_symmetric(name, given, room)
        remedy = (
            f"Check the signs of {name}, set to 0 any entries that are only rounding errors, or "
            "give a factor B of the noise instead."
        )
        checked = self.Q * 2 if name == "noise_covariance" else self.Q
        if name == "stationary_covariance":
            product_room = lyapunov_slack(noise, self.model.drift)
            if any(product_room):  # a slow drift could shrink a negative variance into it
                covariance = (given + given.T) * fmpq(1, 2)
                semidefinite_conditions(name, covariance, room, remedy)
            name, room = "Q = -(A Σ + Σ Aᵀ)/2", product_room
        self._noise_conditions, self.indefiniteness = semidefinite_conditions(
            name, checked, room, remedy
        )

    @cached_property
    def _stability_conditions(self) -> list[sympy.Basic]:
        """The conditions for a stable drift. They are lazy, as many symbols make them slow."""
        return stability_conditions(self.rates) if self.model.require_stable else []

    @property
    def conditions(self) -> list[sympy.Basic]:
        """What is assumed of the symbols, for a stable drift and a semidefinite noise."""
        return self._stability_conditions + self._noise_conditions

    def _find_reference(self, rows: dict[str, Rows]) -> None:
        """Settle on the first point where the drift is real and stable, or else is just real."""
        real = []
        for scales in islice(_reference_scales(self.model.drift), _REFERENCE_POINTS):
            with suppress(_NotRealError):
                self._embed(rows, scales)
                fixed = (rate for rate in self.rates.roots if not rate.is_symbolic)
                hopeless = (self.rates.real_sign({rate: 1}) <= 0 for rate in fixed)
                if self.is_stable_at_reference or any(hopeless):
                    return
                real.append(scales)
        self._embed(rows, real[0] if real else {})

    def _embed(self, rows: dict[str, Rows], scales: Scales) -> None:
        """Build the field, the matrices and the rates, with the symbols at one reference point."""
        model = self.model
        *_, column = model.matrices
        entries = _irrational(rows[name] for name in ("A", "Q", column))
        parameters = parameters_of(entries, scales=scales, known=self._given_parameters)
        if not offsets_in(_irrational(rows[name] for name in ("A", "Q"))):
            parameters = with_offsets(parameters, model.matrices[column])
        convert = Converter(Tower(parameters))
        drift = _real_rows("A", rows["A"], convert)
        diffusion, mean = (_real_rows(name, rows[name], convert) for name in ("Q", column))
        self.field, self.convert = convert.field, convert
        self.A, self.Q = Matrix(self.field, drift), Matrix(self.field, diffusion)
        self.mean = [self.field(row[0]) for row in mean]
        #: The rates are the eigenvalues of -A.
        self.adjugate = Adjugate(-self.A)
        first, *others = self.adjugate.blocks.values()
        self.rates: OrderedRoots = OrderedRoots(first, self.field, *others)

    def _split_forcing(self, forcing: list[Element]) -> tuple[list[Element], list[Element]]:
        """Split a forcing into a mean and the residual that no mean can absorb.

        With M = -A, the mean is the Drazin inverse of M on the forcing.
        If det(z I - M) is a multiple of z^k (1 - z q(z)), that inverse is M^k q(M)^(k+1).
        """
        matrix, polynomial = -self.A, self.adjugate.characteristic_polynomial
        given = mean = Matrix(self.field, [forcing]).T
        zeros = pivot(polynomial)
        for _ in range(zeros):
            mean = matrix @ mean
        for _ in range(zeros + 1):
            total = given * 0
            for coefficient in polynomial[:zeros:-1]:
                total = matrix @ total + mean * coefficient
            mean = total * -polynomial[zeros].inverse()
        return mean.T.rows[0], (given - matrix @ mean).T.rows[0]

    @cached_property
    def centre(self) -> sympy.ImmutableMatrix:
        """The ``mean``, as a SymPy column."""
        if self.model.forcing is None:
            return self.model.mean
        return matrix_to_sympy(Matrix(self.field, [self.mean]).T)

    @cached_property
    def identity(self) -> tuple[object, ...]:
        """What equal operators share, however their noise, mean and symbols were spelled."""
        matrices = [self.model.drift, self.model.diffusion, self.centre]
        if any(self.residual_forcing):
            matrices.append(self.model.forcing)
        if renaming := canonical_symbols(self.symbols):
            matrices = [matrix.xreplace(renaming) for matrix in matrices]
        return *matrices, self.variables, bool(self.instability)

    def require_stationary(self, what: str) -> None:
        """Refuse unless there is a stationary law. ``what`` opens the message: "An expectation"."""
        if self.instability:
            raise NoSolutionError(f"{what} needs a stationary law. {self.instability}")

    def require_numbers(self, *others: sympy.Expr) -> None:
        """Refuse if the system or the other expressions hold symbols."""
        if symbols := set(self.symbols).union(*(other.free_symbols for other in others)):
            raise InputError(
                f"A numerical value needs numbers for {', '.join(sorted(map(str, symbols)))}. "
                "Substitute them first, with op.subs(...) for a parameter."
            )

    @property
    def is_stable_at_reference(self) -> bool:
        """Whether all modes decay at the reference point, where each symbol has a value."""
        return self.rates.real_sign({self.rates.roots[0]: 1}) > 0

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        """The parameters that are symbols, unlike π."""
        return tuple(p.symbol for p in self.field.parameters if p.symbol.is_Symbol)

    @cached_property
    def covariance(self) -> Matrix:
        """The stationary covariance Σ."""
        self.require_stationary("The covariance Σ")
        return solve_lyapunov(self.A, self.Q * 2)

    def ring(self, field: Tower, stem: str = "x") -> Tower:
        """Polynomials over a field in the variables ("x") or in the modes ("y")."""
        return field.polynomials(indexed(stem, self.dimension))


def _check_shapes(model: Model) -> None:
    size = model.drift.rows
    if model.drift.cols != size:
        raise InputError(
            f"A has shape {size}x{model.drift.cols}. Give a square matrix, with a row and a column "
            "for each variable."
        )
    *_, (name, column) = model.matrices.items()
    for what, count in ((name, len(column)), ("variables", len(model.variables))):
        if count != size:
            raise InputError(f"{what} has length {count}, but A is {size}x{size}. Give {size}.")


def _irrational(matrices: Iterable[Rows]) -> list[sympy.Expr]:
    """The entries that are not rational numbers."""
    return [entry for rows in matrices for row in rows for entry in row if not entry.is_Rational]


def _check_entry(entry: sympy.Expr, variables: set[str]) -> None:
    if clash := variables & {symbol.name for symbol in entry.free_symbols}:
        raise InputError(
            f"The entry {entry} contains the variable {min(clash)}, but entries must be constant. "
            "Give only the coefficient, or the whole equation to ousym.SDE. If a parameter is "
            "meant, rename it, or pass other names as variables=."
        )
    if entry.is_extended_real is False:
        raise InputError(f"The entry {entry} is not real, or not finite. Give real numbers.")


def _real_rows(name: str, rows: Rows, convert: Converter) -> list[list[Element]]:
    """Convert a matrix to field elements, and refuse an entry that is not real."""

    def real(entry: sympy.Expr, row: int, column: int) -> Element:
        try:
            value = convert(entry)
            # A root of symbols in the noise may be imaginary at the reference point, harmlessly.
            exempt = not value.has_generators or (name != "A" and value.is_symbolic)
            if not (exempt or value.is_evidently_real):
                raise _NotRealError(
                    f"{entry} is not evidently real. Write it without complex numbers, or put one "
                    "symbol in its place."
                )
        except InputError as error:
            kind = _NotRealError if isinstance(error, _NotRealError) else InputError
            raise kind(f"{name}, row {row}, column {column}: {error}") from None
        return value

    return [[real(entry, i, j) for j, entry in enumerate(row, 1)] for i, row in enumerate(rows, 1)]


def _reference_scales(drift: sympy.ImmutableMatrix) -> Iterator[Scales]:
    """The default reference point, then all signs changed, then one symbol moved, two, ..."""
    yield {}
    symbols = [p.symbol for p in parameters_of(drift.flat()) if p.is_symbolic]
    unsigned = [s for s in symbols if not (s.is_nonnegative or s.is_nonpositive)]
    if unsigned:
        yield dict.fromkeys(unsigned, Fraction(-1))

    def moves(symbol: sympy.Symbol) -> list[Fraction]:
        sizes = [default_scale(symbol) * size for size in (100, Fraction(1, 100))]
        if symbol in unsigned:
            return [Fraction(-1), *sizes, *(-size for size in sizes)]
        return sizes

    for count in range(1, len(symbols) + 1):
        for moved in combinations(symbols, count):
            for scales in product(*map(moves, moved)):
                yield dict(zip(moved, scales, strict=True))
