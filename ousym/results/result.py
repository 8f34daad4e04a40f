"""What every result can do, written once: be displayed, compared, hashed and pickled."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any

import sympy

from ousym.description.formula import Description
from ousym.display import layout
from ousym.model import Model
from ousym.spectral.eigenvalues import eigenvalue_expression
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution, shared_modes


class Displayed:
    """Anything that a notebook shows as formulas."""

    __slots__ = ()

    def _description(self) -> Description:
        """The formulas to show, capped in size."""
        raise NotImplementedError

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex()}$"

    def _latex(self, printer: Any = None) -> str:
        """What ``sympy.latex`` gives."""
        return layout.as_latex(self._description())

    def _pretty(self, printer: Any) -> Any:
        return printer._print(layout.as_text(self._description()))

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        """The LaTeX, which IPython would not ask a list for after ``sympy.init_printing()``."""
        return {"text/latex": self._repr_latex_()}


class Value(Displayed, ABC):
    """Equal to another of its class that has the same identity."""

    @abstractmethod
    def _identity(self) -> Hashable: ...

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())


class Result(Value):
    """A value that is compared and pickled by the arguments of its constructor.

    The first is an operator's modes, which are pickled as its model, or else a solution, which is
    pickled with the terms that it has computed.
    """

    def __init__(self, source: Modes | Solution, *arguments: Any) -> None:
        self._source, self._arguments = source, arguments
        self._modes = source if isinstance(source, Modes) else source.modes

    def __getstate__(self) -> tuple[Any, ...]:
        if isinstance(self._source, Modes):
            return self._source.system.model, *self._arguments
        return self._source, *self._arguments

    def __setstate__(self, state: Any) -> None:
        # Older pickles of a polynomial hold its arguments by name.
        source, *arguments = state.values() if isinstance(state, dict) else state
        if isinstance(source, Model):
            source = shared_modes(source)
        type(self).__init__(self, source, *arguments)

    def _identity(self) -> Hashable:
        if isinstance(self._source, Modes):
            return self._source.system.identity, self._arguments
        return self._source.identity, self._arguments

    def __str__(self) -> str:
        return layout.as_text(self._description())


class IndexedResult(Result):
    """A function that an index determines."""

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        self._solution = solution

    @property
    def index(self) -> tuple[int, ...]:
        """The powers n of the modes. A combination in a Jordan block gives its greatest.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("kramers").eigenfunction([2, 1]).index
        (2, 1)
        """
        return self._solution.index

    @property
    def eigenvalue(self) -> sympy.Expr:
        """The eigenvalue μ_n = -Σ n_k λ_k.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("vasicek").eigenfunction(3).eigenvalue
        -3*kappa
        """
        return eigenvalue_expression(self._modes, self.index)

    @abstractmethod
    def as_expr(self) -> sympy.Expr:
        """The function of x."""

    def _sympy_(self) -> sympy.Expr:
        return self.as_expr()
