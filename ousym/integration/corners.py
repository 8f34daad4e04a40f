"""Functions that are given in pieces, cut along hyperplanes into cells where they are not."""

from collections.abc import Iterator, Sequence
from functools import cmp_to_key, reduce
from itertools import pairwise, permutations, product
from math import prod

import sympy
from sympy.logic.boolalg import BooleanFunction

from ousym.algebra.identities import in_exponentials
from ousym.algebra.signs import KEEP_SIGN, RELATIONS, Signs, factored
from ousym.integration.terms import NotClosedError, coefficients, terms_of

Interval = tuple[sympy.Expr, sympy.Expr]
JUMPS = (sympy.Piecewise, sympy.Heaviside, sympy.sign, sympy.floor, sympy.ceiling, sympy.Mod)
_HYPERBOLIC = (sympy.cosh, sympy.sinh, sympy.tanh)
_MOST_CELLS, _MOST_SWITCHES = 64, 2_000


class Switch(sympy.Function):  # type: ignore[misc]
    """``Switch(s, above, at, below)`` goes by the sign of s, which is real and affine."""

    @classmethod
    def eval(cls, s: sympy.Expr, *values: sympy.Expr) -> sympy.Expr | None:
        """Without noise s may be zero, and a factor that vanishes there must not hide a pole."""
        return values[1] if s == 0 else None


def is_affine(node: sympy.Basic, variables: Sequence[sympy.Symbol]) -> bool:
    if not (isinstance(node, sympy.Expr) and node.is_polynomial(*variables)):
        return False
    return not any(node.diff(x).has(*variables) for x in node.free_symbols & {*variables})


class Cutter:
    """Writes each corner, jump, pole and branch point of a function as a Switch."""

    def __init__(self, variables: Sequence[sympy.Symbol], signs: Signs) -> None:
        self.variables, self.signs, self._count = variables, signs, 0

    def __call__(self, node: sympy.Expr) -> sympy.Expr:
        if node.is_Symbol or not node.has(*self.variables):
            return node
        if isinstance(node, sympy.Piecewise):
            rest = sympy.nan
            for piece, condition in reversed(node.args):
                rest = self._if_else(condition, self(piece), rest)
            return rest
        if not all(isinstance(argument, sympy.Expr) for argument in node.args):
            raise NotClosedError
        first, *others = arguments = [self(argument) for argument in node.args]
        if isinstance(node, sympy.Max | sympy.Min):
            sign = 1 if isinstance(node, sympy.Max) else -1
            return reduce(lambda a, b: self._switch(sign * (a - b), a, a, b), arguments)
        if isinstance(node, sympy.Abs):
            return self._switch(first, first, 0, -first)
        if isinstance(node, sympy.sign):
            return self._switch(first, 1, 0, -1)
        if isinstance(node, sympy.arg):
            return self._switch(first, 0, sympy.nan, sympy.pi)
        if isinstance(node, sympy.Heaviside):
            return self._switch(first, 1, others[0], 0)
        if node.is_Pow and not first.has(*self.variables):
            return sympy.exp(others[0] * sympy.log(first))
        whole = node.func(*arguments)
        is_singular = node.is_Pow and not (node.exp.is_Integer and node.exp > 0)
        if (is_singular or isinstance(node, sympy.log)) and self.signs.is_real(node.args[0]):
            has_one_sign = len(self.signs.possible(node.args[0])) == 1
            return whole if has_one_sign else self._switch(first, whole, whole, whole)
        return whole

    def _if_else(self, condition: sympy.Basic, yes: sympy.Expr, no: sympy.Expr) -> sympy.Expr:
        if condition in (sympy.true, sympy.false):
            return yes if condition else no
        if type(condition) in RELATIONS:
            values = (yes if sign in RELATIONS[type(condition)] else no for sign in (1, 0, -1))
            left, right = condition.args
            if left.is_infinite or right.is_infinite:  # an interval with an open end
                left, right = (
                    sympy.sign(side) if side.is_infinite else 0 for side in (left, right)
                )
            return self._switch(self(left - right), *values)
        if isinstance(condition, sympy.And):
            return reduce(lambda rest, part: self._if_else(part, rest, no), condition.args, yes)
        if isinstance(condition, sympy.Or):
            return reduce(lambda rest, part: self._if_else(part, yes, rest), condition.args, no)
        if isinstance(condition, BooleanFunction) and condition.to_nnf() != condition:
            return self._if_else(condition.to_nnf(), yes, no)
        raise NotClosedError

    def _switch(self, s: sympy.Expr, *values: sympy.Expr) -> sympy.Expr:
        """One of three values, as s is positive, zero or negative."""
        self._count += 1
        if self._count > _MOST_SWITCHES:
            raise NotClosedError
        for inner in sympy.ordered(s.atoms(Switch)):
            form, *branches = inner.args
            return Switch(
                form, *(self._switch_on_branch(s, inner, branch, values) for branch in branches)
            )
        if s.has(sympy.nan, sympy.zoo):
            return sympy.nan
        if not self.signs.is_real(s):
            raise NotClosedError
        if len(self.signs.possible(s)) == 1 or not s.has(*self.variables):
            return sympy.S(values[1 - self.signs.sign(s)])
        if is_affine(s, self.variables):
            return Switch(s, *values)
        if isinstance(s, KEEP_SIGN) or (s.is_Pow and not s.exp.is_even and s.exp.is_Rational):
            return self._switch(s.args[0], *values)
        above, at, below = values
        if s.is_Pow and s.exp.is_even:
            return self._switch(s.base, above, at, above)
        if s.is_Mul:
            first, rest = s.as_two_terms()
            same, opposite = self._switch(rest, *values), self._switch(rest, below, at, above)
            return self._switch(first, same, at, opposite)
        if s.is_Add and not factored(s).is_Add:
            return self._switch(factored(s), *values)
        return self._switch(self._of_same_sign(s), *values)

    def _switch_on_branch(
        self, s: sympy.Expr, inner: Switch, branch: sympy.Expr, values: Sequence[sympy.Expr]
    ) -> sympy.Expr:
        s, *values = (sympy.S(part).xreplace({inner: branch}) for part in (s, *values))
        return self._switch(s, *values)

    def _of_same_sign(self, s: sympy.Expr) -> sympy.Expr:
        """A simpler function of the same sign, for exponentials or a polynomial in one form."""
        plain = in_exponentials(s, lambda f: isinstance(f, _HYPERBOLIC) and f.has(*self.variables))
        if plain != s:
            return sympy.Mul(*plain.as_numer_denom())
        terms = terms_of(s, self.variables)
        if len(terms) > 1 and all(factor == 1 for _, factor in terms):
            return self._of_exponentials({exponent: c for (exponent, _), c in terms.items()})
        if not s.is_polynomial(*self.variables):
            raise NotClosedError
        # If s is a polynomial in one linear form, each derivative of order n - 1 is that form.
        x = min(s.free_symbols & {*self.variables}, key=str)
        c = coefficients(s, x)
        degree = max(c)
        if not c[degree].has(*self.variables) and not self.signs.sign(c[degree]):
            return sympy.Add(*(c[n] * x**n for n in range(degree)))
        shift = sympy.expand(c[degree - 1] / (degree * c[degree]))
        t = sympy.Dummy()
        c = {n: value.expand() for n, value in coefficients(s.xreplace({x: t - shift}), t).items()}
        if not is_affine(shift, self.variables) or sympy.Tuple(*c.values()).has(*self.variables):
            raise NotClosedError
        return self._split(c, x + shift)

    def _of_exponentials(self, terms: dict[sympy.Expr, sympy.Expr]) -> sympy.Expr:
        """A simpler function with the same sign as two exponentials, or a quadratic in one."""
        if not all(map(self.signs.is_real, (*terms, *terms.values()))):
            raise NotClosedError
        if len(terms) == 2:
            (first, a), (second, b) = terms.items()
            if self.signs.sign(a) * self.signs.sign(b) >= 0:
                return sympy.Integer(self.signs.sign(a) or self.signs.sign(b))
            level = min(sympy.log(-b / a), -sympy.log(-a / b), key=sympy.count_ops)
            return self.signs.sign(a) * (first - second - level)
        for low, middle, high in permutations(terms) if len(terms) == 3 else ():
            if low + high == 2 * middle and self.signs.sign(a := terms[high]):
                shift = terms[middle] / (2 * a)
                w = sympy.exp(high - middle) + shift
                return self._split({0: terms[low] - a * shift**2, 2: a}, w)
        raise NotClosedError

    def _split(self, c: dict[int, sympy.Expr], w: sympy.Expr) -> sympy.Expr:
        """The real linear factors of the sum of c[n] w^n, whose roots have mean zero."""
        degree = max(c)
        if degree == 2:
            square = -c.get(0, sympy.S.Zero) / c[2]
            if self.signs.sign(square) < 0:
                return c[2]
            roots = [self.signs.root(square), -self.signs.root(square)]
        elif all(value.is_Rational for value in c.values()) and degree > 2:
            roots = sympy.real_roots(sympy.Poly.from_dict(c, sympy.Dummy()))
        else:
            raise NotClosedError
        return c[degree] * sympy.Mul(*(w - root for root in roots))


def cells(
    function: sympy.Expr, letters: Sequence[sympy.Symbol], signs: Signs
) -> Iterator[tuple[sympy.Expr, dict[sympy.Symbol, Interval]]]:
    """Yield each box on which the function has no Switch, with its formula there first."""
    cuts: dict[sympy.Expr, tuple[sympy.Symbol, sympy.Expr, int]] = {}
    for form in sympy.ordered({switch.args[0] for switch in function.atoms(Switch)}):
        slopes = {u: sign for u in letters if (sign := signs.sign(form.diff(u)))}
        if len(slopes) > 1:
            raise NotClosedError
        for u, sign in slopes.items():
            height = form.xreplace(dict.fromkeys(letters, sympy.S.Zero))
            cuts[form] = u, factored(-height / form.diff(u)), sign

    def compare(a: sympy.Expr, b: sympy.Expr) -> int:
        return signs.sign(a - b)

    intervals = []
    for letter in letters:
        points = sorted(
            (point for u, point, _ in cuts.values() if u == letter), key=cmp_to_key(compare)
        )
        distinct = [b for a, b in pairwise([None, *points]) if a is None or compare(a, b)]
        intervals.append(list(pairwise([-sympy.oo, *distinct, sympy.oo])))
    if prod(map(len, intervals)) > _MOST_CELLS:
        raise NotClosedError

    def inside(node: sympy.Expr, box: dict[sympy.Symbol, Interval]) -> sympy.Expr:
        if not node.has(Switch):
            return node
        if not isinstance(node, Switch):
            return node.func(*(inside(argument, box) for argument in node.args))
        if node.args[0] in cuts:
            u, point, sign = cuts[node.args[0]]
            if box[u][0] == -sympy.oo or compare(box[u][0], point) < 0:
                sign = -sign
        else:
            sign = signs.sign(node.args[0].xreplace(dict.fromkeys(letters, sympy.S.Zero)))
        return inside(node.args[2 - sign], box)

    for sides in product(*intervals):
        box = dict(zip(letters, sides, strict=True))
        yield inside(function, box), box
