"""Error functions written so that a small probability keeps its digits, as 1 - erf would not."""

from importlib.util import find_spec
from itertools import product
from typing import Any

import sympy

from ousym.algebra.named_root import FunctionStandIn, import_path
from ousym.algebra.signs import POSITIVE, Signs, factored
from ousym.integration.terms import terms_of

#: Each error function can be written in two ways, and all combinations are tried.
_MOST_ERROR_FUNCTIONS = 6


class erfc(sympy.erfc, metaclass=FunctionStandIn):  # type: ignore[misc]
    """SymPy's own turns erfc(-z) into 2 - erfc(z), which cancels where z is negative."""

    plain = sympy.erfc

    @classmethod
    def eval(cls, z: sympy.Expr) -> Any:
        if z.could_extract_minus_sign() and not z.is_Number:
            return None
        return super().eval(z)

    def _eval_evalf(self, prec: int) -> Any:
        """The relative error of the argument is magnified by 2 z²."""
        return super()._eval_evalf(prec + 32)

    def _sympyrepr(self, printer: Any) -> str:
        return f"{import_path(erfc)}({printer._print(self.args[0])})"

    def _numpycode(self, printer: Any) -> str:
        """NumPy has no erfc, and the one in ``math`` takes no arrays."""
        module = "scipy.special" if find_spec("scipy") else "math"
        return f"{printer._module_format(module + '.erfc')}({printer._print(self.args[0])})"


def with_accurate_tails(value: sympy.Expr, signs: Signs) -> sympy.Expr:
    """The same value, with ±(1 - erfc(±z)) for each erf(z) if the ones then drop out."""
    factors = [value]
    if len(value.atoms(sympy.erf)) > 2:  # independent events may each have a factor
        factors = sympy.Mul.make_args(factored(value))
    return sympy.Mul(*(_in_erfc(factor, signs) for factor in factors))


def _in_erfc(value: sympy.Expr, signs: Signs) -> sympy.Expr:
    erfs = [erf for erf in sympy.ordered(value.atoms(sympy.erf)) if signs.is_real(erf.args[0])]
    if not 0 < len(erfs) <= _MOST_ERROR_FUNCTIONS:
        return value

    def collected(expression: sympy.Expr) -> tuple[bool, int, sympy.Expr]:
        """Whether a term stays large in the tails, how many terms there are, and their sum."""
        found = terms_of(expression, (sympy.erf, sympy.erfc, sympy.exp)).items()
        kept = {key: factored(c) for key, c in found if factored(c) != 0}
        total = sympy.Add(*(c * f * sympy.exp(e) for (e, f), c in kept.items()))
        return (0, 1) in kept, len(kept), total

    forms = {}
    for sides in product((1, -1), repeat=len(erfs)):
        images = {e: s - s * erfc(s * e.args[0]) for e, s in zip(erfs, sides, strict=True)}
        forms[sides] = collected(value.xreplace(images))
    sides = min(forms, key=lambda sides: forms[sides][:2])
    has_constant, count, best = forms[sides]
    *mirrored_rank, mirrored = forms[tuple(-side for side in sides)]
    if has_constant:
        return value
    if mirrored_rank != [False, count]:
        return best
    # An interval has a tail on either side, and each form serves one of them.
    middle = factored(sympy.Add(*(s * e.args[0] for e, s in zip(erfs, sides, strict=True))))
    return sympy.Piecewise((best, signs.relation(middle, POSITIVE)), (mirrored, True))
