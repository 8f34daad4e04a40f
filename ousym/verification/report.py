"""The outcome of a verification."""

from dataclasses import dataclass

import sympy

_HOW = {
    "sympy": "by SymPy, applying the operator in x",
    "flint": "by FLINT, applying the operator in x",
    "compact": "by SymPy on the compact form, with its definitions checked",
    "modular": "at random points modulo large primes, with the definitions checked exactly",
}


@dataclass(frozen=True, repr=False)
class Verification:
    """True if (𝒜 - μ)^order φ = 0 holds and φ is not zero.

    ``residual`` is zero, or what was left. ``engine`` names the check. When ``exact`` is false,
    a wrong result would have passed with a probability below ``error_bound``. ``reason`` says why
    a check failed.
    """

    residual: sympy.Expr
    engine: str
    order: int = 1
    error_bound: float = 0.0
    reason: str = ""

    @property
    def exact(self) -> bool:
        """False if the check was made at random points.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("triangular").eigenfunction((1, 1)).verify("modular").exact
        False
        """
        return self.engine != "modular"

    def __bool__(self) -> bool:
        return not self.reason

    def __repr__(self) -> str:
        if self.reason:
            return f"NOT verified: {self.reason} (checked {_HOW[self.engine]})"
        if self.exact:
            return f"verified exactly {_HOW[self.engine]}"
        return f"verified {_HOW[self.engine]}; chance of error below {self.error_bound:.0e}"

    def _repr_latex_(self) -> str:
        if not self:
            return rf"$\text{{{self!r}}}$"
        operator = r"(\mathcal{A} - \mu)"
        if self.order > 1:
            operator += f"^{{{self.order}}}"
        return rf"${operator}\,\varphi = 0 \quad \text{{{self!r}}}$"


class Verifications(tuple[Verification, ...]):
    """The reports on a family. Unlike other tuples, it is true only if all its members are."""

    def __bool__(self) -> bool:
        return all(self)

    def __repr__(self) -> str:
        exact = sum(bool(report) and report.exact for report in self)
        failed = [place for place, report in enumerate(self) if not report]
        summary = f"{len(self) - len(failed):,} of {len(self):,} verified, {exact:,} exactly"
        if failed:
            summary += f"; the first failure is at position {failed[0]}"
        return summary

    def _repr_latex_(self) -> str:
        return rf"$\text{{{self!r}}}$"


NONZERO_RESIDUAL = "the residual is not zero"
ZERO_FUNCTION = "the zero function is no eigenfunction"
