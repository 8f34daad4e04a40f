"""The front of a list of eigenfunctions."""

from __future__ import annotations

from itertools import accumulate
from operator import methodcaller
from typing import TYPE_CHECKING, Any

from ousym.description.formula import Description, remark
from ousym.display import layout
from ousym.errors import InputError
from ousym.formulas import eigenfunctions
from ousym.results.any_format import exported
from ousym.results.function import WeightedPolynomial, on_arrays
from ousym.results.result import Displayed
from ousym.spectral import jobs
from ousym.spectral.solution import Solution
from ousym.verification.report import Verifications

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Family(Displayed, list[WeightedPolynomial]):
    """Eigenfunctions, or adjoint ones, in a list that is shown, evaluated and exported as one.

    Examples
    --------
    >>> import ousym
    >>> family = ousym.OUOperator(-1, 1).eigenfunctions(max_degree=2)
    >>> print(family)
    φ(0) = 1,   μ = 0
    φ(1) = x1,   μ = -1
    φ(2) = x1**2 - 1/2,   μ = -2
    >>> bool(family.verify())
    True
    """

    def verify(self, engine: str = "auto", executor: Executor | None = None) -> Verifications:
        """Verify every member.

        Parameters
        ----------
        engine : str
            As for :meth:`Eigenfunction.verify`.
        executor : concurrent.futures.Executor, optional
            Its workers take the members at once.

        Returns
        -------
        tuple of Verification
            Unlike other tuples, it is true only if all its members are.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("kramers").eigenfunctions(max_degree=2).verify()
        6 of 6 verified, 6 exactly
        """
        return Verifications(
            jobs.run_all(methodcaller("verify", engine), self._members(), executor)
        )

    def latex(self, form: str = "auto") -> str:
        r"""Typeset all the members, with their definitions once.

        Parameters
        ----------
        form : str
            As for :meth:`Eigenfunction.latex`.

        Returns
        -------
        str
            An ``aligned`` block.

        Examples
        --------
        >>> import ousym
        >>> print(ousym.OUOperator(-1, 1).eigenfunctions(max_degree=1).latex().splitlines()[2])
        \varphi_{(1)} & = x_{1},\qquad \mu = -1
        """
        return layout.as_latex(eigenfunctions.describe(self._solutions(), form, is_complete=True))

    def export(self, name: str, form: str = "auto") -> str:
        """Write all the members for another program.

        Parameters
        ----------
        name, form : str
            As for :meth:`Eigenfunction.export`.

        Returns
        -------
        str
            One script, document or table.

        Examples
        --------
        >>> import ousym
        >>> print(ousym.OUOperator(-1, 1).eigenfunctions(max_degree=1).export("csv"))
        member,index,eigenvalue,x1,coefficient,where
        1,[0],0,0,1,
        2,[1],-1,1,1,
        """
        return exported(self._solutions(), name, form, is_family=True)

    def __call__(self, points: Any) -> Any:
        """Evaluate all the members by one recurrence, each with a relative error below 1e-10.

        Parameters
        ----------
        points : array or data frame
            Its last axis has the d coordinates. Columns that are named after the variables go by
            name.

        Returns
        -------
        numpy.ndarray
            Its last axis runs over the members.

        Raises
        ------
        InputError
            If the model has symbols. Put in numbers with ``op.subs``.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunctions(max_degree=2)([1, 2]).tolist()
        [[1.0, 1.0, 0.5], [1.0, 2.0, 3.5]]
        """
        return on_arrays(self._solutions(), points)

    def gradient(self, points: Any) -> Any:
        """Evaluate the first derivatives of all the members.

        Parameters
        ----------
        points : array or data frame
            As for a call.

        Returns
        -------
        numpy.ndarray
            Its last two axes run over the members and over the d derivatives.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("triangular").eigenfunctions(max_degree=1).gradient([3, 4]).tolist()
        [[0.0, 0.0], [1.0, 1.0], [0.0, 1.0]]
        """
        return on_arrays(self._solutions(), points, gradient=True)

    def __getitem__(self, place: Any) -> Any:
        found = super().__getitem__(place)
        return Family(found) if isinstance(place, slice) else found

    def _solutions(self) -> list[Solution]:
        return [member._solution for member in self._members()]

    def _members(self) -> list[WeightedPolynomial]:
        """The list, after a check that the user has put nothing else into it."""
        for member in self:
            if not isinstance(member, WeightedPolynomial):
                raise InputError(
                    f"Received a value of type {type(member).__name__}. Give an eigenfunction, an "
                    "adjoint eigenfunction, or a list of either."
                )
        return self

    def __repr__(self) -> str:
        rest = [f"... {len(self) - 20:,} more"] if len(self) > 20 else []
        return "[" + ",\n ".join([*map(repr, self[:20]), *rest]) + "]"

    def __str__(self) -> str:
        return layout.as_text(self._description())

    def _description(self) -> Description:
        return eigenfunctions.describe(self._solutions())


class Chains(Displayed, list[Family]):
    """Jordan chains, which a notebook shows one under another."""

    def _description(self) -> Description:
        starts = accumulate(map(len, self), initial=0)
        headings = {
            start: remark(f"chain {number}, of length {len(chain)}:")
            for number, (start, chain) in enumerate(zip(starts, self, strict=False), 1)
        }
        return eigenfunctions.describe(
            [s for chain in self for s in chain._solutions()], headings=headings
        )
