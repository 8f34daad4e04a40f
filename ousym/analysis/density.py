"""The stationary density p, which exists when noise reaches every mode."""

from math import comb

import sympy
from flint import arb, arb_mat, ctx

from ousym.algebra.element import Element
from ousym.algebra.graphs import components
from ousym.algebra.matrix import Matrix
from ousym.algebra.roots import Root, RootSet
from ousym.algebra.signs import POSITIVE, Signs
from ousym.algebra.to_sympy import to_sympy
from ousym.analysis.covariance_balls import from_covariance, is_definite
from ousym.caching import cached_property, remembered
from ousym.config import check_limit
from ousym.errors import NoSolutionError
from ousym.expressions.handing_out import handed_out
from ousym.spectral.modes import Modes
from ousym.spectral.system import System

#: Characters of a mode that an error message spells out.
_LONGEST_MODE = 120
#: An entry of Σ⁻¹ is computed unasked up to this many bits and, with symbols, terms.
_SMALL_BITS, _SMALL_TERMS = 20_000, 10_000
#: Bits of all entries, where they come from inverting Σ.
_SMALL_TOTAL = 2_000_000
#: An exponent with more terms goes over one denominator, as comparing its forms takes seconds.
_MOST_COMPARED = 1_000


class Density:
    """p = ``height`` · exp(``exponent``), the Gaussian whose ``precision`` is Σ⁻¹."""

    def __init__(self, modes: Modes) -> None:
        self.system = system = modes.system
        system.require_stationary("The density p")
        if missed := missed_mode(modes):
            raise NoSolutionError(
                f"The noise does not reach {missed}, so the stationary law lies in a hyperplane "
                "and has no density. Add noise that reaches that mode, or remove the mode from the "
                "model."
            )
        if system.indefiniteness and not is_definite(system):
            raise NoSolutionError(
                "Rounding has left the noise with a negative eigenvalue, and Σ is not positive "
                "definite, so there is no density. Give a factor B of the noise instead."
            )
        drift, noise = system.A.pattern, system.Q.pattern
        self._gradient = modes.couplings.orthogonality.gradient
        blocks = independent_blocks(system)
        growths = [len(block) * sum(len(drift[i]) for i in block) // 2 for block in blocks]
        work = sum(growth * len(block) ** 2 for growth, block in zip(growths, blocks, strict=True))
        if self._gradient is not None:
            growths, work = [2 * max(map(len, noise))], 0
        height, symbols = max(system.A.height(), system.Q.height()), len(system.field.parameters)
        #: About how long a rational number in the exact Σ⁻¹ is, and whether that is cheap.
        self.bits, terms = height * max(growths), comb(sum(map(len, drift)) + symbols, symbols)
        self.is_small = (
            self.bits <= _SMALL_BITS and height * work <= _SMALL_TOTAL and terms <= _SMALL_TERMS
        )

    @cached_property
    def precision(self) -> Matrix:
        system = self.system
        if self._gradient is not None:
            return -system.Q.solve(self._gradient)
        alternative = "Call the adjoint eigenfunction of index zero, which is p, for values"
        subject = "An entry of the exact Σ⁻¹ has about {} digits"
        check_limit("digits", self.bits * 3 // 10, subject, alternative)
        return system.covariance.inverse()

    def balls(self) -> tuple[arb_mat, arb]:
        """Σ⁻¹ and the logarithm of the height, at the working precision."""
        return self._balls(ctx.prec)

    @remembered
    def _balls(self, bits: int) -> tuple[arb_mat, arb]:
        def attempt(covariance: arb_mat) -> tuple[arb_mat, arb] | None:
            determinant = covariance.det()
            if determinant.rel_accuracy_bits() < bits // 2:
                return None
            return covariance.inv(nonstop=True), -determinant.log()

        if self.is_small:
            precision = self.precision.balls().real
            logarithm = precision.det().log()
        else:
            precision, logarithm = from_covariance(self.system, attempt, bits)
        return precision, (logarithm - self.system.dimension * (2 * arb.pi()).log()) / 2

    def ball_at(self, offsets: list[arb]) -> arb:
        """p at the working precision, given x - mean."""
        (precision, logarithm), row = self.balls(), arb_mat([offsets])
        return (logarithm - (row * precision * row.transpose())[0, 0] / 2).exp()

    @cached_property
    def exponent(self) -> sympy.Expr:
        """The exponent -(x - mean)ᵀ Σ⁻¹ (x - mean)/2, in the shorter of two forms."""
        system = self.system
        ring = system.ring(system.field)
        x = [ring.variable(i) for i in range(system.dimension)]
        form = ring.dot(x, (ring.dot(row, x) for row in self.precision.rows)) / -2
        offsets = list(sympy.Matrix(system.variables) - system.centre)
        if not system.field.parameters:
            return to_sympy(form, offsets)
        denominator = system.field.common_denominator(e for row in self.precision.rows for e in row)
        above, below = to_sympy(form * denominator, offsets), to_sympy(denominator)
        if len(form.numerator) > _MOST_COMPARED:
            return above / below
        together = sympy.factor_terms(above, clear=True) / sympy.factor_terms(below, clear=True)
        return min(to_sympy(form, offsets), together, key=sympy.count_ops)

    @cached_property
    def height(self) -> sympy.Expr:
        """√(det Σ⁻¹/(2π)^d), with the squares of positive factors taken out of the root."""
        if self._gradient is None:  # then Σ has shorter entries than its inverse
            determinant = to_sympy(self.system.covariance.determinant().inverse())
        else:
            determinant = to_sympy(self.precision.determinant())
        signs = Signs(self._known).given(determinant, POSITIVE)
        factors = sympy.Mul.make_args(signs.root(determinant))
        moduli = [f for f in factors if isinstance(f, sympy.Abs)]
        above, below = (
            [f for f in factors if f.is_Pow and f.exp == half and not f.is_number]
            for half in (sympy.S.Half, -sympy.S.Half)
        )
        # √(a b) c d for √a √b |c| |d|, if c d is positive.
        rest = sympy.Mul(*(f for f in factors if f not in moduli + above + below))
        product = sympy.Mul(*(f.args[0] for f in moduli))
        rest *= product if signs.possible(product) == POSITIVE else sympy.Mul(*moduli)
        # SymPy cannot differentiate |c| for a plain symbol c, but it can √(c²).
        rest = rest.replace(sympy.Abs, lambda c: sympy.sqrt(c**2))
        over, under = (sympy.sqrt(sympy.Mul(*(f.base for f in roots))) for roots in (above, below))
        return rest * over / under / sympy.sqrt(2 * sympy.pi) ** self.system.dimension

    def _known(self) -> list[sympy.Basic]:
        """The relations known to hold: the conditions, and positive variances and sum of rates."""
        system = self.system
        values = [row[k] for k, row in enumerate(system.covariance.rows)]
        values.append(-system.field.sum(row[k] for k, row in enumerate(system.A.rows)))
        return [*system.conditions, *(sympy.Gt(to_sympy(v), 0, evaluate=False) for v in values)]

    def as_expr(self) -> sympy.Expr:
        bell = sympy.exp(self.exponent)  # first, since it refuses a size that the height would not
        return handed_out(self.height * bell, self.system.variables)

    def cofactor(self, function: sympy.Expr) -> sympy.Expr | None:
        """The polynomial h with function = h p, if there is one."""
        ratio = self._over_density(function)
        return ratio if ratio.is_polynomial(*self.system.variables) else None

    def _over_density(self, function: sympy.Expr) -> sympy.Expr:
        """Divide a function by p. SymPy's own division would leave exp(a) exp(-a) as it is."""
        if function.is_Add:
            return sympy.Add(*map(self._over_density, function.args))
        factors, x = sympy.Mul.make_args(function), self.system.variables
        rest, varying = sympy.sift(factors, lambda f: bool(f.is_polynomial(*x)), binary=True)
        if len(varying) == 1 and varying[0].is_Add:
            return sympy.Mul(*rest, self._over_density(varying[0]))
        if not all(isinstance(factor, sympy.exp) for factor in varying):
            return function / self.as_expr()
        left = sympy.Add(*(factor.exp for factor in varying)) - self.exponent
        return sympy.Mul(*rest, 1 / self.height, sympy.exp(sympy.cancel(left)))


@remembered
def stationary_density(modes: Modes) -> Density:
    return Density(modes)


def independent_blocks(system: System) -> list[tuple[int, ...]]:
    """The sets of variables that neither A nor Q joins. Σ and Σ⁻¹ are block diagonal on them."""
    patterns = system.A.pattern, system.Q.pattern
    edges = ((i, j) for rows in patterns for i, row in enumerate(rows) for j in row)
    return components(range(system.dimension), edges)


def missed_mode(modes: Modes) -> str:
    """Words that name a mode with no noise (Q f = 0), or the empty string if there is none."""
    system = modes.system
    if system.Q.rational is not None and system.Q.has_independent_rows():
        return ""
    firsts: dict[RootSet, Root] = {}
    for rate in system.rates.roots:
        if firsts.setdefault(rate.siblings, rate) is not rate:
            continue  # what holds for one root of a factor holds for all
        numbers = [k for k, mode in enumerate(modes) if mode.rate is rate and not mode.depth]
        if len(numbers) == 1:
            if not any((modes.eigenvector_quotient(numbers[0]).vector @ system.Q).pattern):
                return _described(modes, numbers, [system.field.one])
            continue
        field = modes.field(numbers)
        if kernel := (
            Matrix(field, (modes.vector(k, field) for k in numbers)) @ system.Q
        ).left_kernel():
            return _described(modes, numbers, kernel[0])
    return ""


def _described(modes: Modes, numbers: list[int], weights: list[Element]) -> str:
    involved = [str(k + 1) for k, weight in zip(numbers, weights, strict=True) if weight]
    name = "mode " if len(involved) == 1 else "a combination of modes "
    name += " and ".join(involved)
    if modes[numbers[0]].rate.siblings.degree > 2:
        return name
    field = modes.field(numbers)
    form = modes.system.ring(field).dot(weights, (modes.linear_form(k, field) for k in numbers))
    if form.height() > _LONGEST_MODE:
        return name
    spelled = str(to_sympy(form, modes.system.variables))
    return f"{name}, which is {spelled}" if len(spelled) <= _LONGEST_MODE else name
