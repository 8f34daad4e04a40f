"""What eigenfunctions of the generator and of its adjoint both can do."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy

from ousym.analysis import adjoint_checking
from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.analysis.covariance_balls import deviations
from ousym.analysis.real_form import IMAGINARY, REAL, eigenfunction_part
from ousym.arguments.methods import label_positions
from ousym.config import limits
from ousym.description.formula import Description
from ousym.display import layout
from ousym.display.printers import Latex
from ousym.errors import InputError
from ousym.evaluation import certified
from ousym.extras import require
from ousym.formulas import eigenfunctions, notation
from ousym.reading.objects import to_scalar
from ousym.results.any_format import exported
from ousym.results.polynomial import CompactForm, Polynomial
from ousym.results.result import IndexedResult
from ousym.spectral import checking
from ousym.spectral.indices import checked_count, checked_index
from ousym.spectral.solution import BASES, Solution
from ousym.verification.read_back import ExpressionReader
from ousym.verification.report import Verification

#: A picture shows no more digits than this.
_PLOT_TOLERANCE = 1e-3
#: An expression is read back up to this many terms, digits and dimensions of its field.
_READ_TERMS, _READ_DIGITS, _READ_DEGREE = 1_000, 300_000, 30
#: With symbols, finding a radical in a field of higher degree than this can take many seconds.
_READ_SYMBOLIC_DEGREE = 8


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

        Examples
        --------
        >>> import ousym
        >>> ousym.example("critical").generalized_eigenfunction((0, 2)).order
        3
        """
        return self._solution.order

    def as_expr(self) -> sympy.Expr:
        """Write the function out in the variables.

        Returns
        -------
        sympy.Expr
            The polynomial, for an adjoint eigenfunction times ``op.density``.

        Raises
        ------
        TooLargeError
            Past ``ousym.limits.expression_terms``. Then use :meth:`compact` or :meth:`evalf`.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(2).as_expr()
        x1**2 - 1/2
        """
        return Polynomial(self._solution, "x").as_expr() * self._weight

    def real_part(self) -> sympy.Expr:
        """The real part at real points.

        Returns
        -------
        sympy.Expr
            It is written with real coefficients.

        Examples
        --------
        >>> import ousym
        >>> phi = ousym.OUOperator([[-1, 2], [-2, -1]], [[1, 0], [0, 1]]).eigenfunction((2, 0))
        >>> phi.real_part()
        x1**2 - x2**2
        """
        return eigenfunction_part(self._solution, REAL) * self._weight

    def imaginary_part(self) -> sympy.Expr:
        """The imaginary part at real points.

        Returns
        -------
        sympy.Expr
            It is written with real coefficients.

        Examples
        --------
        >>> import ousym
        >>> phi = ousym.OUOperator([[-1, 2], [-2, -1]], [[1, 0], [0, 1]]).eigenfunction((2, 0))
        >>> phi.imaginary_part()
        -2*x1*x2
        """
        return eigenfunction_part(self._solution, IMAGINARY) * self._weight

    def polynomial(self, basis: str = "x") -> Polynomial:
        """Compute every coefficient of φ, or of q/p.

        Parameters
        ----------
        basis : {"x", "modal"}
            Whether the monomials are in the variables or in the modes.

        Returns
        -------
        Polynomial

        Raises
        ------
        TooLargeError
            Past ``ousym.limits.terms`` or ``ousym.limits.total_digits``.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).adjoint_eigenfunction(2).polynomial().coefficients()
        {(2,): 4, (0,): -2}
        """
        self._solution.polynomial(_checked_basis(basis))
        return Polynomial(self._solution, basis)

    def compact(self) -> CompactForm:
        """Write φ, or q/p, as an integer polynomial in linear forms and constants.

        Returns
        -------
        CompactForm
            It needs no number field. Its ``definitions`` give the value of each symbol.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(3).compact().coefficients()
        {(3, 0): 1, (1, 1): -3}
        """
        return CompactForm(self._solution, "compact")

    def verify(self, engine: str = "auto") -> Verification:
        """Apply the operator, or for q the Fokker-Planck operator, and see that nothing is left.

        Parameters
        ----------
        engine : {"auto", "sympy", "flint", "compact", "modular"}
            By default the first of these that can finish soon. The first two work in x, and the
            others in the symbols of :meth:`compact`. ``"sympy"`` also reads back :meth:`as_expr`
            and :attr:`eigenvalue`, where they are of modest size.

        Returns
        -------
        Verification
            It is true if the equation holds.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(4).verify()
        verified exactly by SymPy, applying the operator in x
        """
        solution = self._solution
        check = adjoint_checking if isinstance(solution, AdjointSolution) else checking
        report: Verification = check.verify(solution, engine)
        if report and report.engine == "sympy" and _is_quick_to_read(solution):
            return replace(report, reason=self._fault_in_expressions())
        return report

    def _fault_in_expressions(self) -> str:
        """How the SymPy expressions differ from the function that was verified, or nothing."""
        solution, system, field = self._solution, self._solution.system, self._solution.field
        rates = [self._modes.rate(k, field) for k in solution.support]
        reader = ExpressionReader(system.field, field, rates, system.variables)
        if not reader.is_written_as(solution.eigenvalue, self.eigenvalue):
            return "the expression of the eigenvalue is not the one that solves the equation"
        expression = self.as_expr()
        if isinstance(solution, AdjointSolution):
            rest = reader.without_gaussian(expression, solution.density.precision, system.mean)
            if rest is None:
                return "as_expr() does not have the Gaussian factor of the stationary density"
            expression = rest / solution.density.height
        if not reader.is_written_as(solution.polynomial("x"), expression):
            return "as_expr() is not the function that solves the equation"
        return ""

    def latex(self, form: str = "auto") -> str:
        r"""Typeset the function, its eigenvalue and the definitions that they need.

        Parameters
        ----------
        form : {"auto", "x", "modal", "compact", "recurrence"}
            By default the one that makes the least to read.

        Returns
        -------
        str
            An ``aligned`` block.

        Examples
        --------
        >>> import ousym
        >>> print(ousym.OUOperator(-1, 1).eigenfunction(2).latex())
        \begin{aligned}...\end{aligned}
        """
        return layout.as_latex(eigenfunctions.describe([self._solution], form))

    def export(self, name: str, form: str = "auto") -> str:
        """Write the function for another program.

        Parameters
        ----------
        name : str
            The format, such as ``"sympy"``, ``"mathematica"``, ``"latex"`` or ``"csv"``.
        form : str
            ``"x"``, ``"compact"`` or ``"recurrence"``. By default the first of moderate size.

        Returns
        -------
        str
            The text of a script, a document or a table.

        Raises
        ------
        InputError
            If there is no such format. The message lists them.

        Examples
        --------
        >>> import ousym
        >>> "import sympy" in ousym.OUOperator(-1, 1).eigenfunction(2).export("sympy")
        True
        """
        return exported([self._solution], name, form, is_family=False)

    def evalf(self, point: Any, digits: int = 50) -> sympy.Expr:
        """The value at one point, with every digit certified.

        Parameters
        ----------
        point : sequence or dict
            Real coordinates, which may be exact. A dict or a labelled series goes by name.
        digits : int

        Returns
        -------
        sympy.Expr
            A ``Float``, or a complex number made of two.

        Raises
        ------
        InputError
            If the model has symbols. Put in numbers with ``op.subs``.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(3).evalf(["sqrt(2)"], digits=20)
        0.70710678118654752440
        """
        digits = checked_count(digits, "digits", 1)
        return certified.value_at(self._solution, self._coordinates(point), digits)

    def coefficient(self, powers: Any, basis: str = "x", digits: int = 50) -> sympy.Expr:
        """One coefficient of φ or of q/p, to certified digits, however large the polynomial is.

        Parameters
        ----------
        powers : sequence of int, or dict
            The exponents of the monomial. A dict gives them by position, from 0.
        basis : {"x", "modal"}
        digits : int

        Returns
        -------
        sympy.Expr
            As for :meth:`evalf`.

        Raises
        ------
        InputError
            If the model has symbols. Put in numbers with ``op.subs``.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(3).coefficient([1], digits=5)
        -1.5000
        """
        powers = checked_index(powers, len(self.index), "monomial")
        digits = checked_count(digits, "digits", 1)
        return certified.coefficient(self._solution, powers, _checked_basis(basis), digits)

    def __call__(self, points: Any) -> Any:
        """Evaluate on an array, with a relative error below 1e-10.

        Parameters
        ----------
        points : array or data frame
            Its last axis has the d coordinates. Columns that are named after the variables go by
            name.

        Returns
        -------
        numpy.ndarray
            It has the shape of the points, without their last axis.

        Raises
        ------
        InputError
            If the model has symbols. Put in numbers with ``op.subs``.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(2)([0, 1, 2]).tolist()
        [-0.5, 0.5, 3.5]
        """
        return on_arrays([self._solution], points)[..., 0][()]

    def gradient(self, points: Any) -> Any:
        """Evaluate the first derivatives, each as accurately as a call does the value.

        Parameters
        ----------
        points : array or data frame
            As for a call.

        Returns
        -------
        numpy.ndarray
            Its last axis has the d derivatives, in the order of the variables.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("triangular").eigenfunction((2, 0)).gradient([1, 2]).tolist()
        [6.0, 6.0]
        """
        return on_arrays([self._solution], points, gradient=True)[..., 0, :]

    def plot(self, plane: Any = None, *, at: Any = None, ranges: Any = None, ax: Any = None) -> Any:
        """Draw a curve, or contours on the plane of two variables.

        Parameters
        ----------
        plane : optional
            One or two variables, or their positions from 0.
        at : sequence or dict, optional
            The point at which the other variables are held. By default it is the mean.
        ranges : sequence, optional
            A (low, high) pair for each axis. By default it reaches three standard deviations, or
            three units where there is no stationary law.
        ax : matplotlib axes, optional
            Complex contours take two, for the real and the imaginary part.

        Returns
        -------
        matplotlib axes

        Examples
        --------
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
            deviation = 1.0
            if not system.instability:
                deviation = deviations(system)[k] or 1.0
            centre = float(system.centre[k])
            return centre - 3 * deviation, centre + 3 * deviation

        held = list(map(float, point))
        axes, points = plots.grid(system.variables, plane, held, ranges, default_range)
        values = on_arrays([self._solution], points, tolerance=_PLOT_TOLERANCE)[..., 0]
        grids = {system.variables[k]: points[..., k] for k in axes}
        is_bounded = isinstance(self._solution, AdjointSolution)
        return plots.plot_function(
            Latex()(notation.name(self._solution)), grids, values, is_bounded, ax
        )

    def _coordinates(self, point: Any) -> list[sympy.Expr]:
        """The exact coordinates of one point, in the order of the variables."""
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


def _is_quick_to_read(solution: Solution) -> bool:
    """Whether ``as_expr()`` is of modest size. The Gaussian of an adjoint counts too."""
    terms = len(solution.polynomial("x").numerator)
    if isinstance(solution, AdjointSolution):
        entries = (entry for row in solution.density.precision.rows for entry in row)
        terms += sum(len(entry.numerator) + len(entry.denominator) for entry in entries)
    highest = _READ_SYMBOLIC_DEGREE if solution.field.parameters else _READ_DEGREE
    if terms > min(_READ_TERMS, limits.expression_terms) or solution.field.degree > highest:
        return False
    return terms * solution.digits <= _READ_DIGITS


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
