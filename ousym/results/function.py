"""What eigenfunctions of the generator and of its adjoint both can do."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from ousym.analysis import adjoint_checking
from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.analysis.covariance_balls import deviations
from ousym.analysis.real_form import eigenfunction_parts
from ousym.description.formula import Description
from ousym.display import layout
from ousym.display.printers import Latex
from ousym.errors import InputError
from ousym.evaluation import certified
from ousym.extras import require
from ousym.formulas import eigenfunctions, notation
from ousym.reading.initial_data import label_positions
from ousym.reading.objects import to_scalar
from ousym.results.any_format import exported
from ousym.results.polynomial import CompactForm, Polynomial
from ousym.results.result import IndexedResult
from ousym.spectral import checking
from ousym.spectral.indices import checked_count, checked_index
from ousym.spectral.solution import BASES, Solution
from ousym.verification.report import Verification

#: A picture shows no more digits than this.
_PLOT_TOLERANCE = 1e-3


class WeightedPolynomial(IndexedResult):
    """A polynomial times a weight, which is 1 for φ_n and the density p for q_n.

    ``polynomial``, ``compact`` and ``coefficient`` describe the polynomial, and all else the whole.
    """

    @property
    @abstractmethod
    def _weight(self) -> sympy.Expr: ...

    def _description(self) -> Description:
        return eigenfunctions.describe([self._solution])

    @property
    def order(self) -> int:
        """The least k with (𝒜 - μ)^k φ = 0, or (𝒜* - μ)^k q = 0. A true eigenfunction has 1.

        >>> import ousym
        >>> ousym.example("critical").generalized_eigenfunction((0, 2)).order
        3
        """
        return self._solution.order

    def as_expr(self) -> sympy.Expr:
        """The explicit polynomial in x, for an adjoint eigenfunction times ``op.density``.

        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(2).as_expr()
        x1**2 - 1/2
        """
        return Polynomial(self._solution, "x").as_expr() * self._weight

    def real_part(self) -> sympy.Expr:
        """(φ + conjugate φ)/2, written with real coefficients.

        >>> import ousym
        >>> phi = ousym.OUOperator([[-1, 2], [-2, -1]], [[1, 0], [0, 1]]).eigenfunction((2, 0))
        >>> phi.real_part()
        x1**2 - x2**2
        """
        return eigenfunction_parts(self._solution)[0] * self._weight

    def imaginary_part(self) -> sympy.Expr:
        """(φ - conjugate φ)/(2 i), written with real coefficients.

        >>> import ousym
        >>> phi = ousym.OUOperator([[-1, 2], [-2, -1]], [[1, 0], [0, 1]]).eigenfunction((2, 0))
        >>> phi.imaginary_part()
        -2*x1*x2
        """
        return eigenfunction_parts(self._solution)[1] * self._weight

    def polynomial(self, basis: str = "x") -> Polynomial:
        """Compute every coefficient of φ or of q/p, in ``"x"`` or in the modes (``"modal"``).

        >>> import ousym
        >>> ousym.OUOperator(-1, 1).adjoint_eigenfunction(2).polynomial().coefficients()
        {(2,): 4, (0,): -2}
        """
        self._solution.polynomial(_checked_basis(basis))
        return Polynomial(self._solution, basis)

    def compact(self) -> CompactForm:
        """φ or q/p as an integer polynomial in linear forms and constants, with their definitions.

        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(3).compact().as_expr()
        -3*c11*y1 + y1**3
        """
        return CompactForm(self._solution, "compact")

    def verify(self, engine: str = "auto") -> Verification:
        """Apply the operator, or for q the Fokker-Planck operator, by the best check that fits.

        In that order the engines are ``"sympy"``, ``"flint"``, ``"compact"`` and ``"modular"``.

        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(4).verify()
        verified exactly by SymPy, applying the operator in x
        """
        return verified(self._solution, engine)

    def latex(self, form: str = "auto") -> str:
        r"""An ``aligned`` block with the function, μ and what they refer to.

        ``form`` is ``"x"``, ``"modal"``, ``"compact"`` or ``"recurrence"``. By default it is the
        one that makes the least to read.

        >>> import ousym
        >>> print(ousym.OUOperator(-1, 1).eigenfunction(2).latex())
        \begin{aligned}...\end{aligned}
        """
        return layout.as_latex(eigenfunctions.describe([self._solution], form))

    def export(self, name: str, form: str = "auto") -> str:
        """The text of a script, a document or a table in the format ``name``.

        >>> import ousym
        >>> "import sympy" in ousym.OUOperator(-1, 1).eigenfunction(2).export("sympy")
        True
        """
        return exported([self._solution], name, form, is_family=False)

    def evalf(self, point: Any, digits: int = 50) -> sympy.Expr:
        """The value at a real point, with every digit certified by ball arithmetic.

        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(3).evalf(["sqrt(2)"], digits=20)
        0.70710678118654752440
        """
        digits = checked_count(digits, "digits", 1)
        return certified.value_at(self._solution, self._coordinates(point), digits)

    def coefficient(self, powers: Any, basis: str = "x", digits: int = 50) -> sympy.Expr:
        """One coefficient of φ or of q/p to certified digits, however large the polynomial is.

        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(3).coefficient([1], digits=5)
        -1.5000
        """
        powers = checked_index(powers, len(self.index), "monomial")
        digits = checked_count(digits, "digits", 1)
        return certified.coefficient(self._solution, powers, _checked_basis(basis), digits)

    def __call__(self, points: Any) -> Any:
        """Floats with a relative error below 1e-10, on an array whose last axis has length d.

        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(2)([0, 1, 2]).tolist()
        [-0.5, 0.5, 3.5]
        """
        return on_arrays([self._solution], points)[..., 0][()]

    def gradient(self, points: Any) -> Any:
        """Like a call, with a last axis for the d derivatives. Each has the same accuracy.

        >>> import ousym
        >>> ousym.example("triangular").eigenfunction((2, 0)).gradient([1, 2]).tolist()
        [6.0, 6.0]
        """
        return on_arrays([self._solution], points, gradient=True)[..., 0, :]

    def plot(self, plane: Any = None, *, at: Any = None, ranges: Any = None, ax: Any = None) -> Any:
        """Draw a curve, or contours on the plane of two variables, and return the axes.

        ``plane`` holds one or two variables, or their positions from 0. The others are held at
        the point ``at``, by default the mean. ``ranges`` has a (low, high) pair for each axis, by
        default three standard deviations, or three units where there is no stationary law. Complex
        contours take two axes, for the two parts.

        >>> import ousym
        >>> from matplotlib.figure import Figure
        >>> phi = ousym.example("oscillator").eigenfunction((1, 1))
        >>> phi.plot("v", ax=Figure().subplots()).get_xlabel()
        '$v$'
        """
        from ousym.display import plots

        system = self._solution.system
        point = system.centre if at is None else self._coordinates(at)
        system.require_numbers(*point)

        def default_range(k: int) -> tuple[float, float]:
            reach = 3 * (1 if system.instability else deviations(system)[k] or 1)
            return float(system.centre[k]) - reach, float(system.centre[k]) + reach

        held = list(map(float, point))
        axes, points = plots.grid(system.variables, plane, held, ranges, default_range)
        values = on_arrays([self._solution], points, tolerance=_PLOT_TOLERANCE)[..., 0]
        grids = {system.variables[k]: points[..., k] for k in axes}
        is_bounded = isinstance(self._solution, AdjointSolution)
        return plots.plot_function(
            Latex()(notation.name(self._solution)), grids, values, is_bounded, ax
        )

    def _coordinates(self, point: Any) -> list[sympy.Expr]:
        variables = self._solution.system.variables
        if isinstance(point, Mapping):
            named = {str(key): value for key, value in point.items()}
            entries = [named[v.name] for v in variables if v.name in named]
        elif isinstance(point, str) or not hasattr(point, "__len__"):
            entries = [point]
        elif places := label_positions(point, variables):
            row = require("numpy", "Reading a labelled point").asarray(point)
            entries = list(row[..., places].flat)
        else:
            entries = list(point) if getattr(point, "ndim", 1) else [point]
        if len(entries) != len(variables):
            raise InputError(
                f"The point has {len(entries)} coordinates. Give {len(variables)}, one for each "
                "variable."
            )
        return [to_scalar(entry, f"Coordinate {k}") for k, entry in enumerate(entries, 1)]


def verified(solution: Solution, engine: str) -> Verification:
    if isinstance(solution, AdjointSolution):
        return adjoint_checking.verify(solution, engine)
    return checking.verify(solution, engine)


def on_arrays(solutions: Sequence[Solution], points: Any, **options: Any) -> Any:
    """Values in floats. Labelled coordinates are first put in the order of the variables."""
    numpy = require("numpy", "Evaluating on arrays")
    from ousym.evaluation.arrays import float_values

    distinct = {solution.system.variables for solution in solutions}
    orders = [label_positions(points, variables) for variables in distinct]
    if any(order != orders[0] for order in orders):
        raise InputError(
            "The members have different variables, which the labels of the points do not give in "
            "one order. Evaluate the members of each operator apart."
        )
    if orders and orders[0]:
        points = numpy.asarray(points)[..., orders[0]]
    return float_values(solutions, points, **options)


def _checked_basis(basis: str) -> str:
    if basis not in BASES:
        raise InputError(f"There is no basis {basis!r}. Use 'x' or 'modal'.")
    return basis
