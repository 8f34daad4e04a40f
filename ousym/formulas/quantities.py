"""Any SymPy expressions and matrices, in the letters of an operator."""

from bisect import bisect
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, product

import sympy
from flint import fmpq

from ousym.algebra.balls import at_precision, rounded
from ousym.algebra.from_sympy import enclose
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.primitives import is_closed
from ousym.algebra.to_sympy import root_to_sympy
from ousym.description import normalizer
from ousym.description.conversion import TreeBuilder, tree_of
from ousym.description.formula import Description, Formula, remark
from ousym.description.size import has_few_nodes, size, total_size
from ousym.description.thresholds import (
    DIGITS,
    DISPLAY,
    GLANCE,
    LINE,
    LONG_STATEMENT,
    MOST_NODES,
    ROUGH_BITS,
)
from ousym.description.tree import Digits, Expression, Time, Variable, call, nodes, terms_of, total
from ousym.errors import InputError
from ousym.formulas.abbreviation import finish, root_coefficients
from ousym.formulas.decays import WAVES, collect_decays
from ousym.formulas.notation import Notation
from ousym.formulas.rates import Rates
from ousym.formulas.tabular import matrix_formulas
from ousym.formulas.time_entries import NamedEntries
from ousym.process.time_functions import Entry
from ousym.spectral.modes import Modes

#: A subject, and a SymPy expression or matrix.
Quantity = tuple[Expression | None, sympy.Basic]
#: The number of a rate, a part of an expression, and that part in terms of the rate's letter.
_Renaming = tuple[int, sympy.Expr, sympy.Expr]


def describe(
    modes: Modes,
    quantities: Sequence[Quantity],
    is_rough: bool = False,
    times: Collection[sympy.Symbol] | None = None,
) -> Description:
    """Describe values at any length: exactly, or with ``is_rough`` with long numbers rounded.

    ``times`` are the symbols that stand for a time. By default they are inferred: see ``_times``.
    """
    if is_rough:
        quantities = [(subject, _rounded(value)) for subject, value in quantities]
    entries = [*dict.fromkeys(entry for _, value in quantities for entry in _entries(value))]
    convert = _InLetters(modes, entries, is_rough, times)
    statements: list[Formula] = []
    for subject, value in quantities:
        relation = "" if subject is None else "="
        if value.is_Matrix:
            rows = [list(map(convert.whole, row)) for row in value.tolist()]
            statements += matrix_formulas(subject, rows, convert.notation)
        elif value.is_Piecewise:
            for piece, condition in value.args:
                case = remark("otherwise")
                if condition is not sympy.true:
                    case = Formula(None, "if", convert.whole(condition))
                statements.append(Formula(subject, relation, convert.whole(piece), (case,)))
        else:
            statements.append(Formula(subject, relation, convert.whole(value)))
    return finish(Description(statements, convert.definitions()), convert.notation)


def describe_briefly(modes: Modes, quantities: Sequence[Quantity]) -> Description:
    """Describe values in one display: exactly, or rounded if that halves them, or else in part."""
    result = describe(modes, quantities)
    if total_size(result) > LONG_STATEMENT:
        rough = describe(modes, quantities, is_rough=True)
        if 2 * total_size(rough) < total_size(result):
            statements = [replace(formula, relation="≈") for formula in rough.statements]
            result = Description(statements, list(map(_marked_if_rounded, rough.definitions)))
    return truncated(result)


def _entries(value: sympy.Basic) -> list[sympy.Basic]:
    return value.flat() if value.is_Matrix else [value]


def _rounded(value: sympy.Basic) -> sympy.Basic:
    """Round every number but the short fractions and the exponents."""
    seen: set[sympy.Basic] = set()

    def numbers(node: sympy.Basic) -> Iterator[sympy.Basic]:
        if getattr(node, "is_number", False):
            if not node.is_Rational or size(tree_of(node)) > DIGITS:
                yield node
        elif node not in seen:
            seen.add(node)
            for argument in node.args[:1] if node.is_Pow else node.args:
                yield from numbers(argument)

    found = {number for entry in _entries(value) for number in numbers(entry)}
    return value.xreplace({number: _few_digits(number) for number in found})


def _few_digits(number: sympy.Expr) -> sympy.Expr:
    """Round a number, by a ball where there is one, which leaves no stray imaginary part."""
    with suppress(InputError):
        ball = at_precision(4 * ROUGH_BITS, lambda: enclose(number))
        if ball.rel_accuracy_bits() >= ROUGH_BITS:
            return rounded(ball, DIGITS)
    return number.evalf(DIGITS)


def _marked_if_rounded(formula: Formula) -> Formula:
    parts = (node for value in formula.expressions() for node in nodes(value))
    is_rounded = formula.relation == "=" and any(isinstance(node, Digits) for node in parts)
    return replace(formula, relation="≈") if is_rounded else formula


def truncated(description: Description) -> Description:
    """Cut the last terms of the longest formulas to fit a display, so that definitions remain."""
    sizes = sorted(map(size, description))
    if sum(sizes) <= DISPLAY:
        return description
    share = max(LINE, *((DISPLAY - sum(sizes[:k])) // (len(sizes) - k) for k in range(len(sizes))))

    def cut(formula: Formula) -> Formula:
        if size(formula) <= share:
            return formula
        terms = terms_of(formula.value or fmpq(0))
        kept = terms[: bisect(list(accumulate(map(size, terms))), share)]
        return replace(formula, value=total([*kept, call("cdots")]))

    lines = list(map(cut, description))
    lines = lines[: bisect(list(accumulate(map(size, lines))), DISPLAY + share)]
    count, note = len(description.statements), remark("the rest is too long to show")
    if len(lines) <= count:
        return Description([*lines, note])
    return Description(lines[:count], [*lines[count:], note])


class _InLetters(TreeBuilder):
    """Converts expressions, with letters for the rates and for entries of F(t) and Σ(t)."""

    def __init__(
        self,
        modes: Modes,
        expressions: Sequence[sympy.Basic],
        is_rough: bool,
        times: Collection[sympy.Symbol] | None,
    ) -> None:
        system, symbols = modes.system, set().union(*(e.free_symbols for e in expressions))
        self.notation = notation = Notation(system, symbols)
        self._rates = Rates(modes, notation)
        self._entries = NamedEntries(_atoms(expressions, Entry), self._rates)
        if times is None:
            times = _times(symbols - {*system.variables, *system.symbols}, expressions)
        names: dict[sympy.Basic, Expression] = {t: Time(t.name, t) for t in times}
        names |= {x: Variable(x.name, x) for x in system.variables}
        roots = _atoms(expressions, sympy.CRootOf, OrderedRoot)
        decays = set() if is_rough else _atoms(expressions, sympy.exp)
        self._below_one = {p.symbol - 1 for p in system.field.parameters if p.ball() < 1}
        self._images: dict[sympy.Basic, sympy.Expr] = {}
        self._named_rates: list[int] = []
        for k, part, image in (*self._rates_among(roots), *self._decays_among(decays)):
            if self._images.setdefault(part, image) is image:
                names[notation.symbol("lambda", k)] = notation("lambda", k)
                self._named_rates.append(k)
        super().__init__(names | self._entries.names(TreeBuilder(names)))

    def whole(self, expression: sympy.Basic) -> Expression:
        """Convert a whole value or an entry of a matrix, by its decays unless that is longer."""
        expression = expression.xreplace(self._images) if self._images else expression
        choices = [expression]
        if has_few_nodes(expression, MOST_NODES):
            choices.insert(0, collect_decays(expression, self.notation.system) or expression)
        return min((normalizer.absorb_minus(self(choice)) for choice in choices), key=size)

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Expression:
        """Write a denominator u - 1 as 1 - u, unless the model needs u to be above 1."""
        if base in self._below_one and exponent.is_Integer and (k := int(exponent)) < 0:
            return normalizer.product(fmpq(-1) ** k, normalizer.power(self.alone(-base), k))
        return super()._power(base, exponent)

    def definitions(self) -> list[Formula]:
        """Define all the letters that were given."""
        lines, uses_rates = self._entries.definitions(self)
        numbers = range(len(self._rates.modes)) if uses_rates else self._named_rates
        return lines + self._rates.definitions(numbers)

    def _rates_among(self, roots: Collection[sympy.Expr]) -> Iterator[_Renaming]:
        """Find the rates that are a + b r for one of the roots r, which is then (λ_k - a)/b."""
        for k, mode in enumerate(self._rates.modes if roots else ()):
            if not is_closed(mode.rate):
                shift, rest = root_to_sympy(mode.rate).as_independent(*roots, as_Add=True)
                scale, root = rest.as_independent(*roots, as_Add=False)
                # A root of a lower degree is tied to others, which its letter would not say.
                if root in roots and len(root_coefficients(root)) > mode.rate.siblings.degree:
                    yield k, root, (self.notation.symbol("lambda", k) - shift) / scale

    def _decays_among(self, decays: Collection[sympy.Expr]) -> Iterator[_Renaming]:
        """Find the exponentials in a multiple of a rate that is a long quadratic surd."""
        for k, mode in enumerate(self._rates.modes if decays else ()):
            is_surd = mode.rate.siblings.degree == 2 and not mode.rate.is_symbolic
            if is_surd and (closed := self._rates.closed(mode.rate)) and size(closed) > GLANCE:
                scale, rate = root_to_sympy(mode.rate).as_content_primitive()
                for decay, sign in product(decays, (1, -1)):
                    if sign * rate in (factors := sympy.Mul.make_args(decay.exp)):
                        rest = sympy.Mul(*(f for f in factors if f != sign * rate), sign / scale)
                        yield k, decay, sympy.exp(self.notation.symbol("lambda", k) * rest)


def _atoms(expressions: Iterable[sympy.Basic], *kinds: type) -> set[sympy.Expr]:
    """Find the parts of some kinds. Unlike ``atoms``, this visits a repeated part only once."""
    seen, waiting = set[sympy.Basic](), list(expressions)
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            waiting += part.args
    return {part for part in seen if isinstance(part, kinds)}


def _times(foreign: set[sympy.Symbol], expressions: Sequence[sympy.Basic]) -> set[sympy.Symbol]:
    """Infer the time or the frequency among the symbols that do not belong to the model.

    It is the only such symbol, or else one that is a factor of every exponent and every angle.
    In a series, the small parameter takes that place.
    """
    if orders := _atoms(expressions, sympy.Order):
        return {x for order in orders for x in order.variables}
    if len(foreign) < 2:
        return foreign
    waves = _atoms(expressions, sympy.exp, *WAVES)
    arguments = [wave.args[0] for wave in waves] + [e.time for e in _atoms(expressions, Entry)]
    factors = [set(sympy.Mul.make_args(argument)) for argument in arguments]
    return foreign.intersection(*factors) if factors else set()
