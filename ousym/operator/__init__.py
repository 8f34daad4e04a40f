"""The front of the Ornstein-Uhlenbeck operator. Its methods are in one file for each job."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from os import PathLike
from typing import Any

from ousym.arguments import constructor
from ousym.arguments.methods import to_expression_in, warn_of_noise
from ousym.arguments.model_file import read_model_arguments
from ousym.description.formula import Description
from ousym.display import sympy_printers
from ousym.errors import InputError
from ousym.formulas import overview
from ousym.model import Model
from ousym.operator.eigenfunctions import EigenfunctionMethods
from ousym.operator.statistics import StatisticsMethods
from ousym.operator.time import TimeMethods
from ousym.results.shown import Shown
from ousym.spectral.modes import Modes
from ousym.spectral.system import System


class OUOperator(EigenfunctionMethods, StatisticsMethods, TimeMethods):
    """The generator 𝒜 = <A (x - mean), ∇> + Tr(Q ∇²) of dX = A (X - mean) dt + B dW.

    A matrix is a nested list, an array, a data frame or a text. Its entries are rational,
    algebraic or symbolic, and depend on neither the state nor the time.

    Parameters
    ----------
    A : matrix
        The drift, d by d.
    B, Q, noise_covariance, stationary_covariance : matrix
        The noise, as exactly one of B, Q = B Bᵀ/2, B Bᵀ and the stationary covariance Σ.
    mean, forcing : vector, optional
        The mean, or in its place the b of the drift A X + b.
    variables : str or sequence, optional
        Names or symbols for the coordinates. By default they are x1, ..., xd.
    require_stable : bool
        Pass False for a process that may have no stationary law.

    Raises
    ------
    InputError
        If an argument cannot be read, or no noise has the given covariance.
    UnstableDriftError
        If an eigenvalue of A does not have a negative real part, and stability is required.

    Warns
    -----
    DoubtfulInputWarning
        If a parameter looks like the time or the state.

    Examples
    --------
    >>> import ousym
    >>> op = ousym.OUOperator([[-1, 1], [0, -2]], [[1, 0], [0, 1]])
    >>> op.rates, op.modes
    ((1, 2), (x1 + x2, x2))
    >>> op.eigenfunction((2, 1)).as_expr()
    x1**2*x2 + 2*x1*x2**2 - 2*x1/3 + x2**3 - 5*x2/3
    """

    def __init__(
        self,
        A: Any,
        B: Any = None,
        *,
        Q: Any = None,
        noise_covariance: Any = None,
        stationary_covariance: Any = None,
        mean: Any = None,
        forcing: Any = None,
        variables: Any = None,
        require_stable: bool = True,
    ) -> None:
        noises = {
            "B": B,
            "Q": Q,
            "noise_covariance": noise_covariance,
            "stationary_covariance": stationary_covariance,
        }
        self._build(constructor.to_model(A, noises, mean, variables, forcing, require_stable))

    def _build(self, model: Model) -> None:
        """Analyse new input. Unlike a stored model, it gets the verdict on its rounding."""
        self.__setstate__(model)
        if self._system.rounding_fault:
            raise InputError(self._system.rounding_fault)
        warn_of_noise(self._system.asymmetry, self._system.indefiniteness)

    def __getstate__(self) -> Model:
        return self._system.model

    def __setstate__(self, model: Model) -> None:
        self._system = System(model)
        self._modes = Modes(self._system)

    def subs(self, /, *substitutions: Any, **values: Any) -> OUOperator:
        """Put in values for some parameters.

        Parameters
        ----------
        *substitutions, **values
            A dict, a symbol and its value, or keywords.

        Returns
        -------
        OUOperator
            It is analysed afresh, so rates may merge or change their order.

        Raises
        ------
        InputError
            If a name is no parameter, or a denominator vanishes.
        UnstableDriftError
            If the values make the drift unstable.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator([[0, 1], [-1, "-gamma"]], [0, 1]).subs(gamma=2).rates
        (1, 1)
        """
        operator = object.__new__(type(self))
        operator._build(constructor.specialised(self._system.model, substitutions, values))
        return operator

    def show(self, expr: Any) -> Shown:
        """Display a formula briefly, in named rates and with a block of definitions.

        Parameters
        ----------
        expr : expression, relation, matrix or str

        Returns
        -------
        Shown

        Examples
        --------
        >>> import ousym
        >>> op = ousym.example("vasicek")
        >>> op.show(op.expectation("r"))
        theta
        """
        read = partial(to_expression_in, self._system, name="expr")
        return Shown(self._modes, constructor.to_shown(expr, read))

    def _identity(self) -> Hashable:
        return self._system.identity

    def __repr__(self) -> str:
        model = self._system.model
        brief = f"<OUOperator in {self.A.rows} dimensions>"
        if self.A.rows > 10:
            return brief
        matrices = {"A": self.A, "Q": self.Q}
        *_, (name, column) = model.matrices.items()
        if not column.is_zero_matrix:
            matrices[name] = column
        shown = ", ".join(f"{k}={sympy_printers.text(m.tolist())}" for k, m in matrices.items())
        if len(shown) > 400:
            return brief
        if not model.require_stable:
            shown += ", require_stable=False"
        return f"OUOperator({shown})"

    def _description(self) -> Description:
        return overview.operator(self._modes)


def read_model(path: str | PathLike[str]) -> OUOperator:
    """Read an operator from a model file.

    Parameters
    ----------
    path : str or path
        A JSON or TOML file whose keys are the arguments of :class:`OUOperator`.

    Returns
    -------
    OUOperator

    Raises
    ------
    InputError
        If the file cannot be read or understood.

    Examples
    --------
    >>> import ousym, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "model.json")
    ...     _ = path.write_text('{"A": "-kappa", "B": 1}')
    ...     ousym.read_model(path).rates
    (kappa,)
    """
    return OUOperator(**read_model_arguments(path))
