"""The paper's matrix, as users hold it and convert it."""

from typing import Any

import sympy
from flint import fmpq_mat

from ousym.algebra.rationals import as_fmpq
from ousym.algebra.root_sums import Weights, combine, is_zero
from ousym.algebra.to_sympy import coefficients_to_sympy, to_sympy
from ousym.config import check_limit
from ousym.description.formula import Description, Formula
from ousym.description.thresholds import MOST_ROWS
from ousym.description.tree import Letter
from ousym.errors import NoSolutionError
from ousym.expressions.guarded import unguarded
from ousym.expressions.handing_out import handed_out
from ousym.extras import require
from ousym.formulas import overview
from ousym.reading.objects import to_expression
from ousym.results.result import Result
from ousym.spectral.eigenvalues import as_rate_sum, eigenvalue_expression
from ousym.spectral.indices import Index
from ousym.spectral.modes import Modes, rate_sum
from ousym.spectral.solution import Solution
from ousym.spectral.triangular_matrix import TriangularMatrix


class OperatorMatrix(Result):
    """The sparse upper triangular M whose column m holds 𝒜 y^m in the basis ``indices``.

    Examples
    --------
    >>> import ousym
    >>> M = ousym.OUOperator([[-1, 1], [0, -2]], [[1, 0], [0, 1]]).matrix((2, 1))
    >>> M.indices
    ((0, 1), (1, 0), (2, 1))
    >>> M.to_sympy().tolist()
    [[-2, 0, 2], [0, -1, 2], [0, 0, -4]]
    >>> M.nullspace()[0].T
    Matrix([[-1, -2/3, 1]])
    """

    def __init__(self, modes: Modes, index: Index, basis: str) -> None:
        super().__init__(modes, index, basis)
        self._matrix = TriangularMatrix(modes, index, basis)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns.

        Examples
        --------
        >>> import ousym
        >>> M = ousym.OUOperator(-1, 1).matrix(2)
        >>> M.shape
        (2, 2)
        """
        return self._matrix.size, self._matrix.size

    @property
    def nnz(self) -> int:
        """The number of entries that are not exactly zero.

        Examples
        --------
        >>> import ousym
        >>> M = ousym.OUOperator(-1, 1).matrix(2)
        >>> M.nnz
        2
        """
        return self._matrix.nonzeros

    @property
    def indices(self) -> tuple[Index, ...]:
        """The exponents m of the basis, in lexicographic order.

        Examples
        --------
        >>> import ousym
        >>> M = ousym.OUOperator(-1, 1).matrix(2)
        >>> M.indices
        ((0,), (2,))
        """
        return self._matrix.indices

    def to_sympy(self) -> sympy.ImmutableSparseMatrix:
        """Return the exact matrix, whatever its entries.

        Returns
        -------
        sympy.ImmutableSparseMatrix

        Raises
        ------
        TooLargeError
            If it has more nonzero entries than ``ousym.limits.expression_terms``.

        Examples
        --------
        >>> import ousym
        >>> M = ousym.OUOperator(-1, 1).matrix(2)
        >>> M.to_sympy().tolist()
        [[0, 1], [0, -2]]
        """
        check_limit("expression_terms", self.nnz, "The matrix has {} entries", "Use to_scipy()")
        entries = self._entries()
        ready = {value: handed_out(value) for value in set(entries.values())}
        return sympy.ImmutableSparseMatrix(*self.shape, {at: ready[e] for at, e in entries.items()})

    def to_flint(self) -> fmpq_mat:
        """Return the dense rational matrix.

        Returns
        -------
        flint.fmpq_mat

        Raises
        ------
        NoSolutionError
            If an entry is not rational.
        TooLargeError
            If it has more entries than ``ousym.limits.dense_entries``.

        Examples
        --------
        >>> import ousym
        >>> M = ousym.OUOperator(-1, 1).matrix(2)
        >>> M.to_flint().rank()
        1
        """
        size = self.shape[0]
        subject, alternative = "The dense matrix has {} entries", "Use to_sympy() or to_scipy()"
        check_limit("dense_entries", size**2, subject, alternative)
        result = fmpq_mat(size, size)
        for place, entry in self._entries().items():
            if not entry.is_Rational:
                raise NoSolutionError(
                    "The matrix has entries that are not rational, which fmpq_mat cannot hold. "
                    "Use to_sympy() or to_scipy()."
                )
            result[place] = as_fmpq(entry)
        return result

    def _entries(self) -> dict[tuple[int, int], sympy.Expr]:
        matrix = self._matrix
        couplings = {pair: to_sympy(matrix.modes.couplings(*pair)) for pair in matrix.pairs}
        entries = {(i, j): couplings[pair] * times for i, j, pair, times in matrix.above_diagonal()}
        for place, index in enumerate(self.indices):
            entries[place, place] = eigenvalue_expression(matrix.modes, index)
        return entries

    def to_scipy(self) -> Any:
        """Return the sparse matrix in floating point.

        Returns
        -------
        scipy.sparse.csr_array

        Raises
        ------
        InputError
            If the operator has symbols.

        Examples
        --------
        >>> import ousym
        >>> M = ousym.OUOperator(-1, 1).matrix(2)
        >>> M.to_scipy().toarray().tolist()
        [[0.0, 1.0], [0.0, -2.0]]
        """
        sparse = require("scipy.sparse", "to_scipy()")
        diagonal, couplings = self._matrix.floats
        entries = [(place, place, value) for place, value in enumerate(diagonal) if value]
        entries += [
            (i, j, couplings[p] * times) for i, j, p, times in self._matrix.above_diagonal()
        ]
        rows, columns, values = ([entry[k] for entry in entries] for k in range(3))
        return sparse.csr_array((values, (rows, columns)), self.shape, diagonal.dtype)

    def to_linear_operator(self) -> Any:
        """Return an operator that never stores the matrix, as for Arnoldi's iteration.

        Returns
        -------
        scipy.sparse.linalg.LinearOperator

        Raises
        ------
        InputError
            If the operator has symbols.

        Examples
        --------
        >>> import ousym
        >>> M = ousym.OUOperator(-1, 1).matrix(2)
        >>> M.to_linear_operator().matvec([0, 1]).tolist()
        [1.0, -2.0]
        """
        linalg = require("scipy.sparse.linalg", "to_linear_operator()")
        matrix = self._matrix
        return linalg.LinearOperator(self.shape, matrix.multiply, dtype=matrix.floats[0].dtype)

    def nullspace(self, mu: Any = None) -> list[sympy.ImmutableMatrix]:
        """Find an exact basis of the nullspace of M - μ I.

        Parameters
        ----------
        mu : expression or str, optional
            The eigenvalue. By default it is μ_n, for the index of the matrix.

        Returns
        -------
        list of sympy.ImmutableMatrix
            Columns in the basis ``indices``. The list is empty if μ is no eigenvalue.

        Examples
        --------
        >>> import ousym
        >>> M = ousym.OUOperator(-1, 1).matrix(2)
        >>> M.nullspace()[0].T
        Matrix([[-1/2, 1]])
        """
        modes = self._matrix.modes
        weights: Weights
        if mu is None:
            own = rate_sum(modes, self._matrix.index)
            weights, constant = combine({}, -1, own), modes.system.field.zero
        else:
            symbols = {symbol.name: symbol for symbol in modes.system.symbols}
            if (parts := as_rate_sum(modes, to_expression(mu, "mu", symbols))) is None:
                return []
            weights, constant = parts
        vectors = []
        for index in self.indices:
            if is_zero(combine(weights, 1, rate_sum(modes, index)), constant):
                solution = Solution(modes, {index: 1})
                solution.check_expression_size("modal")
                values = coefficients_to_sympy(solution.polynomial("modal"))
                vector = sympy.ImmutableMatrix([values.get(m, 0) for m in self.indices])
                vectors.append(handed_out(vector))
        return vectors

    def spy(self, ax: Any = None) -> Any:
        """Draw the pattern of nonzero entries.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import ousym
        >>> M = ousym.OUOperator(-1, 1).matrix(2)
        >>> M.spy().get_xlabel()
        'column'
        """
        from ousym.display.plots import plot_pattern

        places = [(place, place) for place, index in enumerate(self.indices) if any(index)]
        places += [(row, column) for row, column, _, _ in self._matrix.above_diagonal()]
        return plot_pattern(places, self.shape[0], ax)

    def __repr__(self) -> str:
        return f"OperatorMatrix(index={self._matrix.index}, shape={self.shape})"

    def _description(self) -> Description:
        size, name = self.shape[0], Letter("M")
        if size <= MOST_ROWS and all(
            self._modes[k].rate.siblings.degree <= 2 for k in self._matrix.support
        ):
            return overview.matrix(self._modes, name, unguarded(self.to_sympy().as_immutable()))
        words = f"is upper triangular, {size:,} by {size:,}, with {self.nnz:,} nonzero entries"
        return Description([Formula(name, words)])
