"""The rules that bring a tree into the shape that a paper would give it.

They apply as products and sums are built, and none changes a value.

``product`` and ``power``:

1. Nested products and quotients are opened, and equal factors are combined.
2. (√a)² is a, i² is -1, 1/i is -i, and exp(a)² is exp(2 a).
3. Factors stand in this order: numbers, the user's letters, ours, brackets, the time, the
   variables, functions.
4. There is one fraction, with its sign in front, and the variables and functions after it.
5. A denominator is 1 + u or 1 - u. But a letter may well be above 1, so R - 1 stays unless
   1 - R saves a minus sign.

``add``:

6. Nested sums are opened, and like terms are added.
7. A sum starts with a plus: b - a for -a + b. If variables fix the order, it is -(x - y).

``factor_out`` and ``polynomial``:

8. What all the terms share goes in front, if that is shorter. Terms with different sums in their
   denominators stay apart, since each is usually one source of noise or one block.

``distribute_minus`` and ``absorb_minus``, for a value that stands alone:

9. -(a + b) is -a - b, and -c (a - b) is c (b - a).

``with_surds_below``, last of all, because it hides common denominators from rule 8:

10. 2√15/15 is 2/√15.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from math import gcd, lcm
from typing import Any

from flint import fmpq

from ousym.description.size import size
from ousym.description.thresholds import DECIMAL_DENOMINATOR, MOST_PLACES, SAVED_BY_BRACKETS
from ousym.description.tree import (
    Call,
    Digits,
    Expression,
    Letter,
    Quotient,
    Sum,
    Term,
    Time,
    Variable,
    call,
    is_call,
    letters_in,
    monomial,
    nodes,
    rewritten,
    terms_of,
    total,
)

Powers = dict[Expression, int]

_NUMBER, _RADICAL, _CONSTANT, _GREEK, _LATIN, _OURS, _BRACKET, _TIME = range(8)
_VARIABLE, _EXPONENTIAL, _FUNCTION, _BRACKET_OF_FUNCTIONS = range(8, 12)
_IRRATIONAL = ("sqrt", "root", "i", "pi", "Abs")
_WAVES = ("exp", "cos", "sin", "cosh", "sinh")


def product(*factors: Expression, over: Expression | None = None) -> Expression:
    """Multiply trees, and divide by ``over``."""
    powers = [(factor, 1) for factor in factors]
    if over is not None:
        powers.append((over, -1))
    return from_powers(*_multiply(powers))


def power(base: Expression, exponent: int) -> Expression:
    return from_powers(*_multiply([(base, exponent)]))


def split(expression: Expression) -> tuple[fmpq, Powers]:
    """Return the rational coefficient of a tree, and the power of each of its other factors."""
    match expression:
        case fmpq():
            return expression, {}
        case Term(coefficient, powers):
            number, factors = _multiply(powers)
            return coefficient * number, factors
        case Quotient(numerator, denominator):
            return _multiply([(numerator, 1), (denominator, -1)])
    return fmpq(1), {expression: 1}


def _multiply(powers: Iterable[tuple[Expression, int]]) -> tuple[fmpq, Powers]:
    """Multiply powers of trees into a coefficient and the power of each distinct factor."""
    coefficient, result = fmpq(1), Powers()
    for base, exponent in powers:
        number, factors = split(base)
        coefficient *= number**exponent
        for factor, k in factors.items():
            result[factor] = result.get(factor, 0) + k * exponent
    if (k := result.get(call("i"), 0)) not in (0, 1):
        coefficient, result[call("i")] = coefficient * fmpq(-1) ** (k // 2), k % 2
    for base, k in result.items():
        if abs(k) > 1 and isinstance(base, Call) and base.name == "sqrt":
            (square,) = base.arguments
            if k % 2 == 0 or isinstance(square, fmpq):
                pairs = int(k / 2)
                rest = {**result, base: k - 2 * pairs}
                return _multiply([(coefficient, 1), (square, pairs), *rest.items()])
    return coefficient, {base: k for base, k in result.items() if k}


def from_powers(coefficient: fmpq, powers: Mapping[Expression, int]) -> Expression:
    """Build the product that ``split`` takes apart, in order and as a single fraction."""
    if not coefficient:
        return coefficient
    above, below, after = [], [], []
    for base, k in sorted(powers.items(), key=lambda item: _rank(item[0])):
        if k < 0 and isinstance(base, Sum) and _is_parameters_and_one(base):
            parameters, one = base.terms
            if not is_negative(one):
                base = Sum((one, parameters))
            elif not isinstance(parameters, Letter) or (coefficient < 0 and k % 2):
                coefficient *= fmpq(-1) ** k
                base = Sum((fmpq(1), negated(parameters)))
        elif k > 1 and isinstance(base, Call) and base.name == "exp":
            base, k = call("exp", product(fmpq(k), *base.arguments)), 1
        if k < 0:
            below.append((base, -k))
        elif k > 0 and _rank(base)[0] < _VARIABLE:
            above.append((base, k))
        elif k > 0:
            after.append((base, k))
    if not below and not (above and coefficient.q != 1):
        return _term(coefficient, above + after)
    fraction = Quotient(_term(fmpq(abs(coefficient.p)), above), _term(fmpq(coefficient.q), below))
    return _term(fmpq(1 if coefficient > 0 else -1), [(fraction, 1), *after])


def _term(coefficient: fmpq, powers: Sequence[tuple[Expression, int]]) -> Expression:
    if coefficient == 1 and [k for _, k in powers] == [1]:
        return powers[0][0]
    return Term(coefficient, tuple(powers)) if powers else coefficient


def _is_parameters_and_one(summed: Sum) -> bool:
    """Whether a sum is u + 1 or u - 1, for a product u of the user's parameters."""
    first, *rest = summed.terms
    ranks = {_rank(base)[0] for base in split(first)[1]}
    return rest in ([1], [-1]) and bool(ranks) and ranks <= {_GREEK, _LATIN}


@lru_cache(maxsize=1024)
def _rank(base: Expression) -> tuple[int, str]:
    """Return the key that sorts the factors of a product."""
    match base:
        case Digits() | str():
            return _NUMBER, ""
        case Variable():
            return _VARIABLE, ""
        case Time(name):
            return _TIME, name
        case Letter(_, _, (_, *_)) | Call("of"):
            return _OURS, ""
        case Letter(name, symbol):
            is_greek = len(name.partition("_")[0].rstrip("0123456789")) > 1 or not name.isascii()
            return (_GREEK if is_greek or symbol is None else _LATIN), name.lower()
        case Call("i" | "pi" as name):
            return _CONSTANT, name
        case Call(name) if name in _IRRATIONAL:
            return (_BRACKET, "") if letters_in(base) else (_RADICAL, name)
        case Call(name):
            return (_EXPONENTIAL if name == "exp" else _FUNCTION), ""
    if any(is_call(node, *_WAVES) and letters_in(node) for node in nodes(base)):
        return _BRACKET_OF_FUNCTIONS, ""
    letters = [node for node in nodes(base) if isinstance(node, Letter)]
    if any(isinstance(letter, Variable | Time) for letter in letters):
        return _TIME, "~"  # after the time itself
    return _BRACKET, " ".join(letter.text for letter in letters)


def is_negative(term: Expression) -> bool:
    """Whether a tree is written with a minus sign in front."""
    coefficient = term.coefficient if isinstance(term, Term) else term
    return isinstance(coefficient, fmpq) and coefficient < 0


def negated(expression: Expression) -> Expression:
    match expression:
        case fmpq():
            return -expression
        case Sum(terms):
            return Sum(tuple(map(negated, terms)))
        case Term(coefficient, powers):
            return _term(-coefficient, powers)
    return Term(fmpq(-1), ((expression, 1),))


def add(terms: Iterable[Expression]) -> Expression:
    """Add trees, combine like terms, and start with a plus. Irrational terms stay last."""
    parts = _add_like_terms(terms_of(total(map(_open_minus, terms))))
    if is_negative(parts[0]) and not any(map(_has_variable, parts)):
        parts.sort(key=lambda term: (_is_irrational(term), is_negative(term)))
    if is_negative(parts[0]):
        return product(fmpq(-1), total(map(negated, parts)))
    return total(parts)


def _open_minus(value: Expression) -> Expression:
    """Write -(a + b) as -a - b and 1 · a as a, in the same order."""
    match value:
        case Term(number, ((Sum() as summed, 1),)) if number == -1:
            return negated(summed)
        case Term(number, ((base, 1),)) if number == 1:
            return base
    return value


def _add_like_terms(terms: Iterable[Expression]) -> list[Expression]:
    sums: dict[frozenset[tuple[Expression, int]], Expression] = {}
    for term in terms:
        number, powers = split(term)
        key = frozenset(powers.items())
        sums[key] = from_powers(split(sums[key])[0] + number, powers) if key in sums else term
    return [term for term in sums.values() if term != 0] or [fmpq(0)]


def _has_variable(term: Expression) -> bool:
    return any(isinstance(base, Variable | Time) for base in split(term)[1])


def _is_irrational(term: Expression) -> bool:
    return any(is_call(base, *_IRRATIONAL) for base in split(term)[1])


def factor_out(value: Expression, keep_variables: bool = False, saving: int = 1) -> Expression:
    """Take the common factor out of a sum, if that makes it ``saving`` marks shorter."""
    terms = terms_of(_open_minus(value))
    choices = []
    for factor in common_factors(terms):
        if keep_variables:
            number, powers = split(factor)
            if number.q > 5 and number.q % 5 == 0 and is_finite_decimal(number):
                number = fmpq(1)  # 0.3 x + 0.1 y, and not (3 x + y)/10
            constants = {base: k for base, k in powers.items() if not isinstance(base, Variable)}
            factor = from_powers(-number if is_negative(terms[0]) else number, constants)
        choices.append(product(factor, add(product(term, over=factor) for term in terms)))
    best = min(choices, key=size, default=value)
    return best if size(best) + saving <= size(value) else value


def common_factors(terms: Sequence[Expression]) -> list[Expression]:
    """List what could be taken out: with the least common denominator, and with the shared one."""
    parts = [split(term) for term in terms]
    content = fmpq(gcd(*(int(c.p) for c, _ in parts)), lcm(*(int(c.q) for c, _ in parts)))
    if len(terms) < 2 or not content:
        return []
    if content.q >= DECIMAL_DENOMINATOR and is_finite_decimal(content):
        content = fmpq(1)
    bases = dict.fromkeys(base for _, powers in parts for base in powers)
    exponents = {base: [powers.get(base, 0) for _, powers in parts] for base in bases}
    lowest = {base: min(found) for base, found in exponents.items()}
    shared = {base: max(k, min(0, max(exponents[base]))) for base, k in lowest.items()}
    if any(isinstance(base, Sum) and k != shared[base] for base, k in lowest.items()):
        lowest = shared = {base: k for base, k in shared.items() if k > 0}
    factors = dict.fromkeys(from_powers(content, powers) for powers in (lowest, shared))
    return [factor for factor in factors if factor != 1]


def is_finite_decimal(number: fmpq) -> bool:
    return not 10**MOST_PLACES % number.q


def polynomial(
    coefficients: Mapping[Any, Expression],
    variables: Sequence[Expression],
    graded: int | None = None,
) -> Expression:
    """Build a sum by falling degree in the first ``graded`` variables, or by default in all.

    The coefficients go by their tuples of exponents. The other variables belong to them. If the
    terms with a denominator stand together and share it, they go over one.
    """
    graded = len(variables) if graded is None else graded
    order = [*range(graded, len(variables)), *range(graded)]
    terms = []
    for m in sorted(coefficients, key=lambda m: (sum(m[:graded]), m), reverse=True):
        term = monomial(coefficients[m], [variables[k] for k in order], [m[k] for k in order])
        if coefficients[m] != 0:
            terms.append(_open_minus(term))
    runs = [(below, total(run)) for below, run in groupby(terms, _denominator)]
    if sum(1 for below, _ in runs if below) != 1:
        return total(terms)
    return total(factor_out(run, True, SAVED_BY_BRACKETS) if below else run for below, run in runs)


def _denominator(term: Expression) -> Powers:
    return {base: k for base, k in split(term)[1].items() if k < 0}


def distribute_minus(value: Expression) -> Expression:
    """Write -(a + b) as -a - b, and -(a - b) as b - a where the order is free."""
    opened = _open_minus(value)
    if isinstance(opened, Sum) and opened is not value:
        ordered = add(opened.terms)
        return ordered if isinstance(ordered, Sum) else opened
    return value


def absorb_minus(value: Expression) -> Expression:
    """Write -c (a - b) as c (b - a), also in the fractions of a sum, or else distribute."""
    if isinstance(value, Sum):
        return total(absorb_minus(term) if _denominator(term) else term for term in value.terms)
    return distribute_minus(reverse_difference(value) if is_negative(value) else value)


def reverse_difference(value: Expression) -> Expression:
    """Turn the first factor a - b of a product into b - a, and change the sign in front."""
    for base, k in split(value)[1].items():
        if k == 1 and isinstance(base, Sum):
            turned = add(map(negated, base.terms))
            if isinstance(turned, Sum):
                return product(fmpq(-1), value, turned, over=base)
    return value


def with_surds_below(expression: Expression, keep_decimals: bool) -> Expression:
    """Write 2√15/15 as 2/√15 throughout. With ``keep_decimals``, a factor like 0.35 stays."""

    def rule(node: Expression) -> Expression | None:
        if not isinstance(node, Quotient):
            return None
        number, powers = split(node)
        if keep_decimals and is_finite_decimal(number):
            return None
        for base, k in powers.items():
            match base:
                case Call("sqrt", (fmpq() as square,)) if k == 1 and number.q % square.p == 0:
                    lowered = from_powers(number * square, {**powers, base: -1})
                    return with_surds_below(lowered, keep_decimals)
        return None

    return rewritten(expression, rule)
