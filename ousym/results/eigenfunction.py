"""An eigenfunction of the generator, as users hold and see it."""

import sympy

from ousym.description.thresholds import TEXT_WIDTH
from ousym.display.printers import Text
from ousym.formulas.notation import Notation, index_text
from ousym.formulas.rates import Rates
from ousym.results.function import WeightedPolynomial


class Eigenfunction(WeightedPolynomial):
    """The polynomial φ_n = y^n + terms of lower degree. Its forms are computed on demand.

    Get one from :meth:`OUOperator.eigenfunction`.

    Examples
    --------
    >>> import ousym
    >>> phi = ousym.OUOperator([[-1, 1], [0, -2]], [[1, 0], [0, 1]]).eigenfunction((2, 1))
    >>> print(phi)
    φ(2,1) = x1**2*x2 + 2*x1*x2**2 + x2**3 - 2/3*x1 - 5/3*x2
    μ = -4
    """

    _weight = sympy.S.One

    def __repr__(self) -> str:
        system, numbers = self._modes.system, self._solution.support
        rates = Rates(self._modes, Notation(system), numbers, in_radicals=True)
        value = Text()(rates.eigenvalue(self.index))
        value = value if len(value) <= 2 * TEXT_WIDTH else "..."
        order = f", order={self.order}" if self.order > 1 else ""
        return f"Eigenfunction(index={index_text(self.index)}, eigenvalue={value}{order})"
