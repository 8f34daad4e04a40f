"""Dense matrices over a tower. A rational one is an ``fmpq_mat``, and all its work is FLINT's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

from flint import acb_mat, arb_mat, fmpq, fmpq_mat, nmod_mat

from ousym.algebra.balls import at_precision
from ousym.algebra.element import Element, Scalar
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate, coefficients, powers
from ousym.caching import cached_property, remembered
from ousym.progress import progress

#: With symbols, elimination takes greatest common divisors of long polynomials at every step.
#: Up to this size, cofactors are several times quicker.
_LARGEST_BY_COFACTORS = 6


class Matrix:
    """An immutable matrix with at least one row and one column."""

    def __init__(self, field: Tower, entries: fmpq_mat | Iterable[Iterable[Element | Scalar]]):
        self.field = field
        self.rational: fmpq_mat | None = None
        if isinstance(entries, fmpq_mat):
            self.rational = entries
            self.shape = entries.nrows(), entries.ncols()
        else:
            self.rows = [[field(entry) for entry in row] for row in entries]
            self.shape = len(self.rows), len(self.rows[0])
            if all(entry.is_rational for row in self.rows for entry in row):
                self.rational = fmpq_mat([[entry.rational for entry in row] for row in self.rows])

    @classmethod
    def identity(cls, field: Tower, size: int) -> Matrix:
        entries = fmpq_mat(size, size)
        for position in range(size):
            entries[position, position] = 1
        return cls(field, entries)

    @classmethod
    def stacked(cls, parts: Sequence[Matrix]) -> Matrix:
        """Stack matrices vertically. The field of one must hold those of the others."""
        field = max((part.field for part in parts), key=lambda field: field.degree)
        tables = [part.rational.tolist() for part in parts if part.rational is not None]
        if len(tables) == len(parts):
            return cls(field, fmpq_mat([row for table in tables for row in table]))
        return cls(field, (row for part in parts for row in part.rows))

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
        if (rational := self.rational) is not None:
            return Matrix(self.field, fmpq_mat([[rational[i, j] for j in columns] for i in rows]))
        return Matrix(self.field, ([self.rows[i][j] for j in columns] for i in rows))

    @cached_property
    def pattern(self) -> list[list[int]]:
        """The positions of the nonzero entries of each row."""
        rows: list[list[Any]] = self.rows if self.rational is None else self.rational.tolist()
        return [[j for j, entry in enumerate(row) if entry] for row in rows]

    def balls(self) -> acb_mat:
        """An enclosure at the working precision."""
        if self.rational is not None:
            return acb_mat(arb_mat(self.rational))
        return acb_mat([[entry.ball() for entry in row] for row in self.rows])

    @cached_property
    def rows(self) -> list[list[Element]]:
        assert self.rational is not None
        return [[self.field(entry) for entry in row] for row in self.rational.tolist()]

    @cached_property
    def T(self) -> Matrix:
        if self.rational is not None:
            return Matrix(self.field, self.rational.transpose())
        return Matrix(self.field, zip(*self.rows, strict=True))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        if self.rational is not None and other.rational is not None:
            return self.rational == other.rational
        return self.rows == other.rows

    def __bool__(self) -> bool:
        if self.rational is not None:
            return self.rational != fmpq_mat(*self.shape)
        return any(any(row) for row in self.rows)

    @property
    def trace(self) -> Element:
        return self.field.sum(row[k] for k, row in enumerate(self.rows))

    def height(self) -> int:
        """Bits in the longest rational number."""
        if self.rational is not None:
            return max(entry.height_bits() for entry in self.rational.entries())
        return max(entry.height() for row in self.rows for entry in row)

    def _field_with(self, other: Tower) -> Tower:
        return other if other is not self.field and other.contains(self.field) else self.field

    def __add__(self, other: Matrix) -> Matrix:
        field = self._field_with(other.field)
        if self.rational is not None and other.rational is not None:
            return Matrix(field, self.rational + other.rational)
        pairs = zip(self.rows, other.rows, strict=True)
        return Matrix(field, ([a + b for a, b in zip(*pair, strict=True)] for pair in pairs))

    def __mul__(self, scalar: Element | Scalar) -> Matrix:
        factor = scalar if isinstance(scalar, Element) else self.field(scalar)
        field = self._field_with(factor.tower)
        if self.rational is not None and factor.is_rational:
            return Matrix(field, self.rational * factor.rational)
        return Matrix(field, ([entry * factor for entry in row] for row in self.rows))

    def __neg__(self) -> Matrix:
        return self * -1

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -other

    def __matmul__(self, other: Matrix) -> Matrix:
        field = self._field_with(other.field)
        if self.rational is not None and other.rational is not None:
            return Matrix(field, self.rational * other.rational)
        if other.rational is not None:
            integers, denominator = other.rational.numer_denom()
            if denominator != 1:  # one division at the end, and not a gcd for every term
                return (self @ Matrix(other.field, fmpq_mat(integers))) * fmpq(1, denominator)
        columns = list(zip(other.T.rows, other.T.pattern, strict=True))

        def entry(row: list[Element], column: list[Element], places: list[int]) -> Element:
            return field.dot((row[i] for i in places), (column[i] for i in places))

        return Matrix(field, ([entry(row, *column) for column in columns] for row in self.rows))

    def at(self, point: Element) -> list[Element]:
        """The values of the columns, as polynomials with the coefficient of z^i in row i."""
        if self.shape[0] == 1:
            return list(map(point.tower, self.rows[0]))
        return (Matrix(point.tower, [powers(point, self.shape[0])]) @ self).rows[0]

    def beside(self, other: Matrix) -> Matrix:
        return Matrix.stacked([self.T, other.T]).T

    def echelon(self) -> list[list[Element]]:
        """The nonzero rows of the reduced row echelon form."""
        if self.rational is not None:
            reduced, rank = self.rational.rref()
            return Matrix(self.field, reduced).rows[:rank]
        done: list[list[Element]] = []
        waiting = list(self.rows)
        for column in range(self.shape[1]):
            candidates = [k for k, row in enumerate(waiting) if row[column]]
            if candidates:
                row = waiting.pop(min(candidates, key=lambda k: len(waiting[k][column].numerator)))
                inverse = row[column].inverse()
                row = [entry * inverse for entry in row]
                waiting = [_cleared(other, row, column) for other in waiting]
                done = [*(_cleared(other, row, column) for other in done), row]
        return done

    def has_independent_rows(self) -> bool:
        """Whether the rank is full. A ball or a prime mostly proves so, with no elimination."""
        count, exact = self.shape[0], self.rational
        if exact is None:
            return at_precision(128, self._has_nonzero_gram) or len(self.echelon()) == count
        return nmod_mat(exact.numer_denom()[0], 2**61 - 1).rank() == count or exact.rank() == count

    def _has_nonzero_gram(self) -> bool:
        balls = self.balls()
        return not (balls * balls.transpose()).det().contains(0)

    def left_kernel(self) -> list[list[Element]]:
        """The reduced row echelon basis of the rows v with v @ self = 0."""
        height, width = self.shape
        rows = self.beside(Matrix.identity(self.field, height)).echelon()
        return [row[width:] for row in rows if not any(row[:width])]

    def solve(self, right: Matrix) -> Matrix:
        """The X with self @ X = right. Raises ``ZeroDivisionError`` for a singular matrix."""
        field, size = self._field_with(right.field), self.shape[0]
        if self.rational is not None and right.rational is not None:
            return Matrix(field, self.rational.solve(right.rational))
        rows = self.beside(right).echelon()
        if len(rows) < size or not rows[size - 1][size - 1]:
            raise ZeroDivisionError("singular matrix")
        return Matrix(field, (row[size:] for row in rows))

    @property
    def _suits_cofactors(self) -> bool:
        return bool(self.field.parameters) and self.shape[0] <= _LARGEST_BY_COFACTORS

    def determinant(self) -> Element:
        if not self._suits_cofactors:
            return (-self).characteristic_polynomial()[0]
        span = tuple(range(self.shape[0]))
        return self._minor(span, span)

    def inverse(self) -> Matrix:
        """The inverse. Raises ``ZeroDivisionError`` for a singular matrix."""
        if not self._suits_cofactors:
            return self.solve(Matrix.identity(self.field, self.shape[0]))
        span = range(self.shape[0])
        without = [tuple(j for j in span if j != i) for i in span]
        cofactors = (
            [self._minor(without[j], without[i]) * (-1) ** (i + j) for j in span] for i in span
        )
        return Matrix(self.field, cofactors) * self.determinant().inverse()

    @remembered
    def _minor(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> Element:
        """The determinant of a part, by Laplace's expansion along its first row."""
        if not rows:
            return self.field.one
        first = self.rows[rows[0]]
        places = [k for k, j in enumerate(columns) if first[j]]
        minors = (self._minor(rows[1:], columns[:k] + columns[k + 1 :]) for k in places)
        return self.field.dot((first[columns[k]] * (-1) ** k for k in places), minors)

    def annihilating_polynomial(self) -> Univariate:
        """The minimal polynomial where FLINT can find it, else the characteristic one."""
        if self.rational is not None:
            return [self.field(value) for value in self.rational.minpoly().coeffs()]
        return self.characteristic_polynomial()

    def characteristic_polynomial(self) -> Univariate:
        """det(z I - self), with no division but by integers."""
        if self.rational is not None:
            return [self.field(value) for value in self.rational.charpoly().coeffs()]
        return self._by_minors() or self._by_traces()

    def _by_minors(self) -> Univariate | None:
        """det(z I - M) by Laplace's expansion, or None if that takes too many minors."""
        size, ring = self.shape[0], self.field.polynomials("z")
        last = [max([j, *column]) for j, column in enumerate(self.T.pattern)]
        minors = {0: ring.one}  # by the set of their columns, as bits
        for i, row in enumerate(self.rows):
            entries = {j: -ring(row[j]) for j in self.pattern[i]} | {i: ring.variable(0) - row[i]}
            ended = sum(1 << j for j in range(size) if last[j] <= i)
            terms = defaultdict(list)
            for (used, minor), (j, entry) in product(minors.items(), entries.items()):
                if not used >> j & 1 and (used | 1 << j) & ended == ended:
                    terms[used | 1 << j].append((entry * (-1) ** (used >> j).bit_count(), minor))
            if len(terms) > size**2:
                return None
            minors = {used: ring.dot(*zip(*pairs, strict=True)) for used, pairs in terms.items()}
        return coefficients(*minors.values())

    def _by_traces(self) -> Univariate:
        """The characteristic polynomial by the method of Faddeev and LeVerrier."""
        identity = Matrix.identity(self.field, self.shape[0])
        found, power = [self.field.one], identity * 0
        for step in progress(range(1, self.shape[0] + 1), "spectrum", self.shape[0]):
            power = (power + identity * found[-1]) @ self
            found.append(-power.trace / step)
        return found[::-1]


def pivot(row: Sequence[Element]) -> int:
    """The position of the first nonzero entry."""
    return next(position for position, entry in enumerate(row) if entry)


def _cleared(row: list[Element], pivot_row: list[Element], column: int) -> list[Element]:
    if not row[column]:
        return row
    return [a - row[column] * b if b else a for a, b in zip(row, pivot_row, strict=True)]
