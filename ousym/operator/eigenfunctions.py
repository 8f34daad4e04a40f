"""The operator's eigenvalues and eigenfunctions, those of its adjoint, and the ladder operators."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import sympy

from ousym.analysis import ladder_operators
from ousym.arguments.methods import to_expression_in, to_function
from ousym.operator.system import SystemMethods
from ousym.results.adjoint_eigenfunction import AdjointEigenfunction
from ousym.results.classical_eigenfunction import ClassicalEigenfunction
from ousym.results.eigenfunction import Eigenfunction
from ousym.results.family import Chains, Family
from ousym.results.operator_matrix import OperatorMatrix
from ousym.results.spectrum import Spectrum
from ousym.spectral import eigenvalues, jobs, jordan, selection
from ousym.spectral.indices import Index, checked_count, checked_index
from ousym.spectral.solution import Solution

if TYPE_CHECKING:
    from concurrent.futures import Executor


class EigenfunctionMethods(SystemMethods):
    """The part of ``OUOperator`` that solves the eigenvalue problem."""

    def eigenfunction(self, n: Any, method: str = "auto") -> Eigenfunction:
        """The eigenfunction φ_n, whose eigenvalue is -Σ n_k λ_k.

        Parameters
        ----------
        n : sequence of int, or dict
            The power of each mode. A dict such as ``{0: 2}`` gives those that are not zero, by
            their positions in :attr:`rates`.
        method : {"auto", "triangular", "ladder"}
            ``"triangular"`` is the paper's back substitution. All give the same polynomial.

        Returns
        -------
        Eigenfunction

        Raises
        ------
        NoSolutionError
            If a defective or unstable drift leaves this index without an eigenfunction.

        Examples
        --------
        >>> import ousym
        >>> op = ousym.example("triangular")
        >>> op.eigenfunction((0, 2)).as_expr()
        x2**2 - 1/4
        >>> op.eigenfunction({1: 2}).index
        (0, 2)
        """
        index = selection.true_index(self._modes, self._index(n))
        return Eigenfunction(Solution(self._modes, {index: 1}, method))

    def eigenfunctions(
        self,
        max_degree: int | None = None,
        *,
        up_to: Any = None,
        slowest: int | None = None,
        method: str = "auto",
        executor: Executor | None = None,
    ) -> Family:
        """Many eigenfunctions, chosen by exactly one of the first three arguments.

        For a defective drift these are the φ_n on true eigenvectors; :meth:`eigenspace` has all.
        If the drift is not stable, the indices that have no eigenfunction are left out.

        Parameters
        ----------
        max_degree : int, optional
            Take those of at most this degree.
        up_to : sequence of int, or dict, optional
            Take those whose index is nowhere greater than this one.
        slowest : int, optional
            Take this many, in the order of their rates of decay.
        method : str
            As for :meth:`eigenfunction`.
        executor : concurrent.futures.Executor, optional
            Its workers compute the polynomials in x at once.

        Returns
        -------
        Family
            The constant φ_0 = 1 comes first.

        Raises
        ------
        TooLargeError
            If there are more than ``ousym.limits.family``.

        Examples
        --------
        >>> import ousym
        >>> [phi.index for phi in ousym.example("triangular").eigenfunctions(1)]
        [(0, 0), (1, 0), (0, 1)]
        """
        indices = selection.family_indices(self._modes, max_degree, up_to, slowest)
        solutions = [Solution(self._modes, {index: 1}, method) for index in indices]
        if executor is not None:
            solutions = jobs.run_all(jobs.expanded, solutions, executor)
        return _family(solutions)

    def generalized_eigenfunction(self, n: Any) -> Eigenfunction:
        """φ_n for any index on the Jordan chains of A.

        Parameters
        ----------
        n : sequence of int, or dict
            As for :meth:`eigenfunction`.

        Returns
        -------
        Eigenfunction
            It has (𝒜 - μ)^order φ_n = 0.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("critical").generalized_eigenfunction((0, 1)).order
        2
        """
        return Eigenfunction(self._solution(n))

    def eigenspace(self, mu: Any) -> Family:
        """A basis of all the true eigenfunctions for an eigenvalue.

        Parameters
        ----------
        mu : expression or str

        Returns
        -------
        Family
            It is empty if ``mu`` is no eigenvalue.

        Examples
        --------
        >>> import ousym
        >>> [phi.index for phi in ousym.example("triangular").eigenspace(-2)]
        [(0, 1), (2, 0)]
        """
        return _family(jordan.eigenspace(self._modes, self._indices_of(mu)))

    def jordan_chains(self, mu: Any) -> list[Family]:
        """The Jordan chains of the operator for an eigenvalue.

        Parameters
        ----------
        mu : expression or str

        Returns
        -------
        list of Family
            Each is a chain φ_0, φ_1, ... with 𝒜 φ_k = μ φ_k + φ_(k-1).

        Examples
        --------
        >>> import ousym
        >>> [len(chain) for chain in ousym.example("critical").jordan_chains(-2)]
        [3]
        """
        return Chains(map(_family, jordan.operator_chains(self._modes, self._indices_of(mu))))

    def classical_eigenfunction(self, n: Any) -> ClassicalEigenfunction:
        """The paper's product of Hermite and Hermite-Laguerre-Itô polynomials.

        Parameters
        ----------
        n : sequence of int, or dict
            As for :meth:`eigenfunction`.

        Returns
        -------
        ClassicalEigenfunction

        Raises
        ------
        NoSolutionError
            Unless A is normal and commutes with a nonsingular Q.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).classical_eigenfunction(2).as_expr()
        2*x1**2 - 1
        """
        return ClassicalEigenfunction(self._solution(n))

    def spectrum(self, count: int = 10) -> Spectrum:
        """The slowest distinct eigenvalues.

        Parameters
        ----------
        count : int

        Returns
        -------
        Spectrum
            A sequence of levels, each with its eigenvalue, multiplicity and indices.

        Examples
        --------
        >>> import ousym
        >>> [level.multiplicity for level in ousym.example("triangular").spectrum(4)]
        [1, 1, 2, 2]
        """
        return Spectrum._slowest(self._modes, checked_count(count, "count"))

    def matrix(self, n: Any, basis: str = "reduced") -> OperatorMatrix:
        """The paper's triangular matrix M of 𝒜 on the monomials y^m with m <= n.

        Parameters
        ----------
        n : sequence of int, or dict
            As for :meth:`eigenfunction`.
        basis : {"reduced", "full"}
            The reduced basis keeps the monomials with ``sum(n) - sum(m)`` even.

        Returns
        -------
        OperatorMatrix

        Examples
        --------
        >>> import ousym
        >>> ousym.example("triangular").matrix((2, 1)).shape
        (3, 3)
        """
        return OperatorMatrix(self._modes, selection.true_index(self._modes, self._index(n)), basis)

    def adjoint_eigenfunction(self, n: Any) -> AdjointEigenfunction:
        """The eigenfunction q_n = Π (-u_k · ∇)^(n_k) p of the Fokker-Planck operator.

        The u_k are the right eigenvectors of A, scaled so that f_j · u_k = δ_jk.

        Parameters
        ----------
        n : sequence of int, or dict
            As for :meth:`eigenfunction`.

        Returns
        -------
        AdjointEigenfunction
            It has 𝒜* q_n = μ_n q_n and ∫ φ_m q_n = n! δ_mn.

        Raises
        ------
        NoSolutionError
            If there is no stationary density p.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).adjoint_eigenfunction(1).as_expr()
        2*x1*exp(-x1**2)/sqrt(pi)
        """
        return AdjointEigenfunction(self._solution(n))

    def raising(self, k: int, f: Any, *, adjoint: bool = False) -> sympy.Expr:
        """Apply y_k - Σ f_k · ∇, which adds 1 to n[k] in φ_n.

        Parameters
        ----------
        k : int
            The position of the mode, from 0.
        f : expression or str
        adjoint : bool
            Apply -u_k · ∇ instead, which does the same to q_n.

        Returns
        -------
        sympy.Expr

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).raising(0, "x1")
        x1**2 - 1/2
        """
        return ladder_operators.raising(self._modes, k, to_function(self._system, f, "f"), adjoint)

    def lowering(self, k: int, f: Any, *, adjoint: bool = False) -> sympy.Expr:
        """Apply u_k · ∇, which takes φ_n to n[k] times the eigenfunction below it.

        Parameters
        ----------
        k : int
            The position of the mode, from 0.
        f : expression or str
        adjoint : bool
            Apply y_k + Σ f_k · ∇ instead, which does the same to q_n.

        Returns
        -------
        sympy.Expr

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).lowering(0, "x1^2 - 1/2")
        2*x1
        """
        return ladder_operators.lowering(self._modes, k, to_function(self._system, f, "f"), adjoint)

    def _index(self, n: Any) -> Index:
        return checked_index(n, self._system.dimension)

    def _solution(self, n: Any) -> Solution:
        return Solution(self._modes, {self._index(n): 1})

    def _indices_of(self, mu: Any) -> list[Index]:
        return eigenvalues.indices_of(self._modes, to_expression_in(self._system, mu, "mu"))


def _family(solutions: Iterable[Solution]) -> Family:
    return Family(map(Eigenfunction, solutions))
