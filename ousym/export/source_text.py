"""The printer for scripts and tables. Languages differ only in the ``Syntax`` that they give it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from flint import fmpq

from ousym.description.tree import Call, Expanded, Expression, Letter, Quotient, Sum, Term, parts_of

#: Parsers that recurse on each operator overflow on a sum of a few thousand terms.
_LONGEST_CHAIN = 200
_PLACEHOLDER = re.compile(r"\$([0-9*]|\{[0-9]\})")
Powers = list[tuple[Expression, int]]


@dataclass(frozen=True)
class Syntax:
    """How a language writes expressions. A subclass overrides the methods that do not suit it."""

    #: Spellings of calls, with ``$0``, ``$1``, ... for the arguments, ``${0}`` for one that is put
    #: in brackets if need be, and ``$*`` for all of them. One for ``sum`` is used on long sums.
    #: A matrix has its rows as $0, and then its shape.
    calls: Mapping[str, str] = field(default_factory=dict)
    #: What follows the name of any other call.
    application: str = "($*)"
    power: str = "^"
    #: Other names for those of a script that the language has taken.
    renamed: Mapping[str, str] = field(default_factory=dict)

    def number(self, value: fmpq) -> str:
        """A nonnegative rational. FLINT writes the digits, of which Python allows only 4,300."""
        return str(value)

    def quotient(self, numerator: str, denominator: str) -> str:
        return f"{numerator}/{denominator}"

    def matrix(self, name: str, rows: Sequence[Sequence[str]]) -> str:
        body = ", ".join(self.call("row", row) for row in rows)
        return self.call(name, [body, str(len(rows)), str(len(rows[0]))])

    def call(self, name: str, arguments: Sequence[str]) -> str:
        def filled(slot: re.Match[str]) -> str:
            if slot[1] == "*":
                return ", ".join(arguments)
            if slot[1].startswith("{"):
                return _bracketed(arguments[int(slot[1][1])])
            return arguments[int(slot[1])]

        return _PLACEHOLDER.sub(filled, self.calls.get(name, name + self.application))


class SourcePrinter:
    def __init__(self, syntax: Syntax, names: Mapping[Letter, str]) -> None:
        self.syntax, self.names = syntax, names

    def __call__(self, expression: Expression) -> str:
        match expression:
            case Letter():
                return self.names[expression]
            case fmpq():
                return _sign(expression) + self.syntax.number(abs(expression))
            case Term() | Quotient():
                return self._product(expression)
            case Sum(terms):
                return self._sum(terms)
            case Expanded():
                return self(expression.summed())
            case Call("matrix" | "table" as name, rows):
                return self.syntax.matrix(name, [list(map(self, parts_of(row))) for row in rows])
            case Call(name, arguments):
                return self.syntax.call(name, [self(argument) for argument in arguments])
        return self.syntax.renamed.get(str(expression), str(expression))

    def _sum(self, terms: Sequence[Expression]) -> str:
        first, *rest = parts = [self(term) for term in terms]
        if len(parts) > _LONGEST_CHAIN and "sum" in self.syntax.calls:
            return self.syntax.call("sum", parts)
        return first + "".join(f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in rest)

    def _product(self, product: Term | Quotient) -> str:
        """Write a product with one sign in front and one division last: -2*T*x/(3*omega^2)."""
        coefficient, above, below = _flattened(product)
        number, divisor = abs(coefficient), fmpq(1)
        # A name or a call may be a machine integer, which Python and MATLAB divide inexactly.
        has_letter = any(isinstance(base, Letter) for base, _ in above)
        if below or has_letter or isinstance(product, Quotient):
            number, divisor = fmpq(number.p), fmpq(number.q)
        text = "*".join(self._factors(number, above)) or "1"
        if divisors := self._factors(divisor, below):
            denominator = divisors[0] if len(divisors) == 1 else f"({'*'.join(divisors)})"
            text = self.syntax.quotient(text, denominator)
        return _sign(coefficient) + text

    def _factors(self, number: fmpq, powers: Powers) -> list[str]:
        factors = [] if number == 1 else [self.syntax.number(number)]
        for base, exponent in powers:
            text = self(base)
            if text.startswith("-") and isinstance(base, Sum) and len(base.terms) == 2:
                text = self._sum(base.terms[::-1])  # b - a, for -a + b
            # A radical may be written as a power itself.
            is_power = exponent != 1 and self.syntax.power in text
            if is_power or not isinstance(base, Call | str):
                text = _bracketed(text)
            factors.append(text if exponent == 1 else f"{text}{self.syntax.power}{exponent}")
        return factors


def _flattened(expression: Expression) -> tuple[fmpq, Powers, Powers]:
    """The rational coefficient of nested products and quotients, and the powers above and below."""
    match expression:
        case fmpq():
            return expression, [], []
        case Quotient(numerator, denominator):
            number, above, below = _flattened(numerator)
            divisor, divisors, multipliers = _flattened(denominator)
            return number / divisor, above + multipliers, below + divisors
        case Term(coefficient, powers):
            above, below = [], []
            for base, exponent in powers:
                number, multipliers, divisors = _flattened(base)
                coefficient = coefficient * number**exponent
                above += [(factor, k * exponent) for factor, k in multipliers]
                below += [(factor, k * exponent) for factor, k in divisors]
            return coefficient, above, below
    return fmpq(1), [(expression, 1)], []


def _sign(number: fmpq) -> str:
    return "-" if number < 0 else ""


def _bracketed(text: str) -> str:
    return text if re.fullmatch(r"%?\w+", text) else f"({text})"
