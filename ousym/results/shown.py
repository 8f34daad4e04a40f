"""Plain SymPy values with a display of ours."""

from collections.abc import Callable, Iterable
from typing import Any

import sympy

from ousym.description.formula import Description
from ousym.description.size import has_few_nodes
from ousym.description.thresholds import LONGEST_REPR
from ousym.display import layout, sympy_printers
from ousym.formulas import quantities
from ousym.records.checks import shown_values
from ousym.records.values import Values
from ousym.results.any_format import Exportable
from ousym.results.result import Displayed


class Shown(Exportable):
    """An expression or a matrix, in named rates and with a block of definitions.

    Get one from :meth:`OUOperator.show`.
    """

    def latex(self) -> str:
        r"""Write the value as LaTeX, which unlike the display is exact and whole at any length.

        Returns
        -------
        str
            An ``aligned`` block, for math mode with amsmath.

        Examples
        --------
        >>> import ousym
        >>> print(ousym.example("vasicek").show("(r - theta)/sigma").latex())
        \begin{aligned}
        &\frac{r - \theta}{\sigma}
        \end{aligned}
        """
        return layout.as_latex(self._complete_description())

    def _description(self) -> Description:
        return quantities.describe_briefly(self._modes, [(None, self._arguments[0])])

    def _complete_description(self) -> Description:
        return quantities.describe(self._modes, [(None, self._arguments[0])])

    def _values(self) -> Values:
        return shown_values(self._modes, self._arguments[0])

    __repr__ = Exportable.__str__


class ShownTuple(Displayed, tuple[Any, ...]):
    """A tuple of SymPy values that a notebook shows as a short list of equations.

    So does ``print``, if the values are long. ``tuple`` of it prints them at any length.
    """

    _describe: Callable[[], Description]

    def __new__(
        cls, values: Iterable[Any], describe: Callable[[], Description] | None = None
    ) -> "ShownTuple":
        if describe is None:  # SymPy rebuilds a sequence from other items by its type
            return tuple(values)  # type: ignore[return-value]
        instance = super().__new__(cls, values)
        instance._describe = describe
        return instance

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)

    def _description(self) -> Description:
        return self._describe()

    def __repr__(self) -> str:
        if has_few_nodes(sympy.Tuple(*self), LONGEST_REPR):
            text = sympy_printers.text(tuple(self))
            if len(text) <= LONGEST_REPR:
                return text
        return layout.as_text(self._description())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Give IPython the text of the display, which it stores beside the LaTeX."""
        printer.text(layout.as_text(self._description()))


def capped(
    matrix: sympy.ImmutableMatrix, describe: Callable[[], Description]
) -> sympy.ImmutableMatrix:
    """Make a notebook show this one matrix by a description, which is no longer than a page."""
    shown = ShownTuple((), describe)

    def bundle(**options: Any) -> dict[str, str]:
        return shown._repr_mimebundle_() | {"text/plain": layout.as_text(describe())}

    # Not a subclass, which SymPy would pass on to every product and slice of the matrix.
    matrix._repr_mimebundle_ = bundle
    return matrix
