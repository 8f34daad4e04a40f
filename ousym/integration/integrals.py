"""Exact means of functions of independent centred normal variables, where they exist.

On each cell the function is a sum of terms p(u) exp(q(u)) F_1(u_1) F_2(u_2) ..., with p a
polynomial and q a quadratic. A term gets a value only once its modulus is shown to be integrable.
There is no search: anything else raises NotClosedError at once.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy import I, oo

from ousym.algebra.identities import in_exponentials, vanishes
from ousym.algebra.signs import NEGATIVE, POSITIVE, Signs, factored
from ousym.integration.corners import Interval, cells, is_affine
from ousym.integration.line_integrals import Line
from ousym.integration.terms import (
    WAVES,
    NotClosedError,
    coefficients,
    diverges,
    inconclusive_divergence,
    terms_of,
    undefined,
)

Box = Mapping[sympy.Symbol, Interval]


@dataclass(frozen=True)
class Normal:
    """Independent centred normal variables, by their variances."""

    variances: Mapping[sympy.Symbol, sympy.Expr]
    signs: Signs
    conjugate: Callable[[sympy.Expr], sympy.Expr]

    def means(self, function: sympy.Expr, tests: Sequence[sympy.Expr]) -> list[sympy.Expr]:
        """The mean of the function times each of some polynomials."""
        totals = [sympy.S.Zero] * len(tests)
        for piece, box in cells(function, [*self.variances], self.signs):
            if piece.has(sympy.nan, sympy.zoo, oo, -oo):
                undefined()
            try:
                values = self._on_cell(piece.rewrite(sympy.erfc, sympy.erf), tests, box)
            except NotClosedError:
                if not piece.has(sympy.erfc):
                    raise
                values = self._on_cell(piece, tests, box)  # erfc may fall off where 1 does not
            totals = [total + value for total, value in zip(totals, values, strict=True)]
        return totals

    def _on_cell(
        self, piece: sympy.Expr, tests: Sequence[sympy.Expr], box: Box
    ) -> list[sympy.Expr]:
        groups = self._groups(piece)
        # Different exponentials cannot cancel, but sin(u)/u and erfc(u) are sums that do.
        are_plain = all(f == 1 and q.is_polynomial(*box) for q, f in groups)
        with inconclusive_divergence(may_cancel=len(groups) > 1 and not are_plain):
            terms = [self._term(*key, [p * t for t in tests], box) for key, p in groups.items()]
        return [sympy.Add(*(values[k] for values in terms)) for k in range(len(tests))]

    def _groups(self, function: sympy.Expr) -> dict[tuple[sympy.Expr, sympy.Expr], sympy.Expr]:
        """The terms p exp(q) F of a function: each polynomial p, by its q and its F."""
        letters = [*self.variances]

        def plainer(node: sympy.Expr) -> sympy.Expr:
            if isinstance(node, sympy.erf) and self.signs.is_real(turned := -I * node.args[0]):
                return I * sympy.erfi(turned)
            if node.is_Pow and isinstance(node.base, sympy.exp) and self.signs.is_real(node.base):
                return sympy.exp(node.base.exp * node.exp)
            return node

        def is_wave(node: sympy.Expr) -> bool:
            """A sine of a high power is in the table, and its two exponentials are not."""
            if not (isinstance(node, WAVES) and node.has(*letters)):
                return False
            return isinstance(node, sympy.cosh | sympy.sinh) or _is_quadratic(node.args[0], letters)

        function = in_exponentials(function, is_wave)
        function = function.replace(lambda node: node.has(*letters), plainer)
        groups: dict[tuple[sympy.Expr, sympy.Expr], sympy.Expr] = defaultdict(lambda: sympy.S.Zero)
        for (exponent, factor), value in terms_of(function, letters).items():
            constant, varying = exponent.as_independent(*letters, as_Add=True)
            factors = sympy.Mul.make_args(factor)
            monomial = sympy.Mul(*(f for f in factors if f.is_polynomial(*letters)))
            varying, powers = self._without_powers(varying)
            groups[varying, powers * factor / monomial] += value * sympy.exp(constant) * monomial
        return {key: p for key, p in groups.items() if p.expand() != 0}

    def _without_powers(self, exponent: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        """Split factors such as exp(-c u⁴) and exp(-c/u²), for a real c, off an exponent."""
        powers, letters = sympy.S.One, [*self.variances]
        for (_, power), c in terms_of(exponent, letters).items():
            is_alone = len(power.free_symbols.intersection(letters)) == 1
            is_quadratic = any(power in (u, u**2) for u in letters)
            if is_alone and not is_quadratic and self.signs.is_real(c):
                exponent = (exponent - c * power).expand()
                if self.signs.sign(c):
                    powers *= sympy.exp(c * power)
        return exponent, powers

    def _term(
        self, exponent: sympy.Expr, special: sympy.Expr, polynomials: list[sympy.Expr], box: Box
    ) -> list[sympy.Expr]:
        """The integral over a box of exp(exponent) · special times each polynomial."""
        if all(ends == (-oo, oo) for ends in box.values()):
            self._check_growth(sympy.exp(exponent) * special)
        if not _is_quadratic(exponent, [*box]):
            raise NotClosedError
        specials = dict.fromkeys(box, sympy.S.One)
        for factor in sympy.Mul.make_args(special) if special != 1 else ():
            u, *others = factor.free_symbols & box.keys()
            if others:
                raise NotClosedError
            specials[u] *= factor
        # Whole lines go first, since they leave a term of the same form.
        whole = [u for u in box if box[u] == (-oo, oo) and specials[u] == 1]
        envelope = ((exponent + self.conjugate(exponent)) / 2).expand()
        given, height, signs = polynomials, sympy.S.One, self.signs
        for u in [*whole, *(u for u in box if u not in whole)]:
            ratio = 1 - 2 * coefficients(envelope, u)[2] * self.variances[u]
            decays = bool(_infinite_directions(box[u], specials[u])) and signs.among(
                ratio, POSITIVE
            )
            if decays:
                signs = signs.given(factored(ratio / self.variances[u]), POSITIVE)
            line, exponent = self._line(exponent, u, box[u], signs)
            modulus, envelope = self._line(envelope, u, box[u], signs)
            if u in whole:
                if not decays:
                    diverges()
                polynomials = line.means(polynomials)
                exponent += line.slope**2 / (2 * line.precision)
                envelope += modulus.slope**2 / (2 * modulus.precision)
                height /= signs.root(factored(line.precision * self.variances[u]))
                continue
            if line.slope.has(*box) or modulus.slope.has(*box):
                raise NotClosedError
            if not decays:
                _check_without_decay(line, modulus, specials[u])
            if specials[u] != 1:  # the other variables may hide a divergence, as x does in x/y
                highest = max(given, key=lambda p: max(coefficients(p, u)))
                for p in {given[0], highest}:
                    (modulus if specials[u].has(sympy.erfi) else line).integral(p, specials[u])
            polynomials = [line.integral(p, specials[u]) for p in polynomials]
            height /= sympy.sqrt(2 * sympy.pi) * self.signs.root(self.variances[u])
        return [height * sympy.exp(exponent) * p for p in polynomials]

    def _line(
        self, exponent: sympy.Expr, u: sympy.Symbol, ends: Interval, signs: Signs
    ) -> tuple[Line, sympy.Expr]:
        """The weight along u, and the rest of the exponent."""
        c = coefficients(exponent, u)
        precision = factored(1 / self.variances[u] - 2 * c[2])
        if precision != 0 and vanishes(precision):
            precision = sympy.S.Zero
        return Line(u, precision, c[1].expand(), ends, signs), c[0]

    def _check_growth(self, term: sympy.Expr) -> None:
        """Refuse exp(q) if q has degree above two, and a real part that outgrows the weight."""
        letters = [*self.variances]
        (exponent, factor), *_ = terms_of(term, letters)
        if factor != 1 or not exponent.is_polynomial(*letters) or _is_quadratic(exponent, letters):
            return
        terms = sympy.Poly(exponent + self.conjugate(exponent), *letters).terms()
        degree = max(sum(powers) for powers, _ in terms)
        for powers, value in terms:
            if degree <= 2 or sum(powers) < degree:
                continue
            signs = self.signs.possible(value)
            if degree % 2 and 0 not in signs:
                diverges()
            if max(powers) == degree and signs == POSITIVE:
                diverges()


def _is_quadratic(node: sympy.Expr, letters: Sequence[sympy.Symbol]) -> bool:
    return bool(node.is_polynomial(*letters)) and all(
        is_affine(node.diff(u), letters) for u in letters
    )


def _infinite_directions(ends: Interval, special: sympy.Expr) -> list[int]:
    """The directions, as signs, in which a term extends to infinity."""
    far = (int(sympy.sign(end)) for end in ends if end in (oo, -oo))
    return [] if special.has(sympy.DiracDelta) else list(far)


def _check_without_decay(line: Line, modulus: Line, special: sympy.Expr) -> None:
    """Refuse a term with no Gaussian decay, unless it ends or falls off exponentially."""
    signs, far = line.signs, _infinite_directions(line.ends, special)
    is_flat = signs.is_real(line.precision) and not signs.sign(line.precision)
    if special != 1 and not special.has(sympy.DiracDelta):
        if line.precision == 0 and line == modulus:
            return  # the formula checks the order of F at infinity
        if is_flat or (far and not signs.sign(modulus.precision)):
            raise NotClosedError
        if far:  # no F that has a formula beside this weight falls off like a Gaussian
            line.integral(line.u**2, special)
    if far and signs.sign(modulus.precision):
        diverges()
    if not all(signs.among(side * modulus.slope, NEGATIVE) for side in far):
        diverges()
