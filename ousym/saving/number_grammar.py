"""The numbers in a file, as elements of this version's towers.

Entries as users type them go through SymPy. These are many and long, and have a narrow grammar:

    number     = polynomial | part "/" part
    part       = integer | id | "(" polynomial ")"
    polynomial = ["-"] term {("+" | "-") term}
    term       = factor {"*" factor}
    factor     = integer ["/" integer] | id ["^" integer]
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from operator import mul

from flint import fmpq, fmpz

from ousym.algebra import univariate
from ousym.algebra.balls import at_precision, refine
from ousym.algebra.element import Element
from ousym.algebra.extension import adjoin
from ousym.algebra.roots import Root, RootSet, select
from ousym.algebra.tower import Tower
from ousym.config import check_limit
from ousym.description.record import Disc
from ousym.description.tree import Expression, Letter, Quotient, Sum, Term
from ousym.reading.messages import quote
from ousym.saving.fields import Field

#: The coefficient of each product of powers of ids.
Terms = dict[tuple[tuple[str, int], ...], fmpq]

_RATIONAL = re.compile(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?")
_POWER = re.compile(r"([A-Za-z][A-Za-z0-9_]*)(?:\^([0-9]{1,4}))?")
_QUOTIENT = re.compile(r"(?:(\w+)|\(([^()]+)\))/(?:([A-Za-z]\w*)|\(([^()]+)\))")
_SIGN = re.compile(r"(?<=.)(?=[+-])")


def number_text(number: Expression, names: Mapping[Letter, str]) -> str:
    """A number in normal form, as ``Alphabet`` gives it, in the grammar above."""
    match number:
        case Quotient(numerator, denominator):
            parts = (number_text(part, names) for part in (numerator, denominator))
            return "/".join(part if re.fullmatch(r"\w+", part) else f"({part})" for part in parts)
        case Sum(terms):
            return " + ".join(number_text(term, names) for term in terms).replace("+ -", "- ")
        case Term(coefficient, powers):
            bases = [(number_text(base, names), k) for base, k in powers]
            product = "*".join(base if k == 1 else f"{base}^{k}" for base, k in bases)
            return re.sub(r"^(-?)1\*", r"\1", f"{coefficient}*{product}")
        case Letter():
            return names[number]
    return str(number)


def rational(field: Field) -> fmpq:
    match = _RATIONAL.fullmatch(field.get(str).strip())
    if match is None:
        raise field.error(f"{quote(field.get(str))} is not a rational number")
    return fmpq(fmpz(match[1]), fmpz(match[2] or 1))


def fraction(field: Field) -> tuple[Terms, Terms]:
    """Parse a stored number into the terms of its numerator and of its denominator."""
    text = re.sub(r"(?<=[^\w\s])\s+|(?<!\s)\s++(?!\w)", "", field.get(str).strip())
    quotient = _QUOTIENT.fullmatch(text)
    above, below = filter(None, quotient.groups()) if quotient else (text, "1")
    return _terms(above, field), _terms(below, field)


def _terms(text: str, field: Field) -> Terms:
    terms: Terms = {}
    for term in _SIGN.split(text):
        coefficient, powers = fmpq(-1 if term.startswith("-") else 1), {}
        for factor in term.lstrip("+-").split("*"):
            if number := _RATIONAL.fullmatch(factor):
                coefficient *= fmpq(fmpz(number[1]), fmpz(number[2] or 1))
            elif (power := _POWER.fullmatch(factor)) and power[1] not in powers:
                powers[power[1]] = int(power[2] or 1)
            else:
                raise field.error(f"{quote(field.get(str))} is not a number in this format")
        key = tuple(sorted(powers.items()))
        terms[key] = terms.get(key, 0) + coefficient
    return terms


def read_root(field: Field, numbers: "Numbers", known: Iterable[RootSet] = ()) -> Root:
    """The one root of a polynomial in a disc. If it is ``known``, it is not isolated again."""
    real, imaginary = map(rational, field["centre"].items(2))
    disc = Disc(real, imaginary, rational(field["radius"]))
    coefficients = [numbers(coefficient) for coefficient in field["coefficients"]]
    if len(coefficients) < 2 or not coefficients[-1]:
        raise field["coefficients"].error("These are too few, or the last one is zero")
    with field.located():
        check_limit("degree", len(coefficients) - 1, "The polynomial has degree {}")
    polynomial = univariate.monic([numbers.field(value) for value in coefficients])
    siblings = next((s for s in known if list(s.polynomial) == list(polynomial)), None)
    if siblings is None and _has_repeated_root(polynomial):
        raise field["coefficients"].error("This polynomial has a repeated root")
    roots = (siblings or RootSet(polynomial)).roots

    def attempt() -> list[Root] | None:
        excesses = [disc.excess(root.ball()) for root in roots]
        # A root that stays on the edge, a hundred bits below the radius, counts as outside.
        undecided = any(e.contains(0) and e.rad() > disc.radius / 2**100 for e in excesses)
        return None if undecided else [r for r, e in zip(roots, excesses, strict=True) if e < 0]

    inside = refine(attempt) if disc.radius > 0 else []
    if len(inside) != 1:
        raise field.error(f"The disc holds {len(inside)} roots of the polynomial, and not one")
    return inside[0]


def _has_repeated_root(polynomial: Sequence[Element]) -> bool:
    field = polynomial[-1].tower
    if any(coefficient.has_generators for coefficient in polynomial):
        return len(univariate.gcd(polynomial, univariate.derivative(polynomial))) > 1
    numerator = univariate.as_element(polynomial, field).numerator
    return bool(numerator.gcd(numerator.derivative(0)).degrees()[0] > 0)


class Numbers:
    """Evaluates a file's numbers in a field, which grows if it lacks one of the file's roots."""

    def __init__(
        self, field: Tower, parameters: Mapping[str, Element], roots: Mapping[str, Root]
    ) -> None:
        self.field, self._parameters, self._roots = field, parameters, roots
        self._values: dict[tuple[str, int], Element] = {}

    def __call__(self, place: Field) -> Element:
        if _RATIONAL.fullmatch(place.get(str)):
            return self.field(rational(place))
        parts = fraction(place)
        if any(name in self._roots for powers in parts[1] for name, _ in powers):
            raise place.error("This has a root in its denominator")
        above, below = (self._value(terms, place) for terms in parts)
        if not below:
            raise place.error("This divides by zero")
        return above / below

    def _value(self, terms: Terms, place: Field) -> Element:
        products = [
            reduce(mul, (self._power(*power, place) for power in powers), self.field.one)
            for powers in terms
        ]
        return self.field.dot(terms.values(), products)

    def _power(self, name: str, exponent: int, place: Field) -> Element:
        if (name, exponent) not in self._values:
            if exponent != 1:
                value = self._power(name, 1, place) ** exponent
            elif name in self._parameters:
                value = self._parameters[name]
            elif name in self._roots:
                value = self._embedded(self._roots[name], place)
            else:
                raise place.error(f"{quote(name)} is neither a parameter nor an earlier root")
            self._values[name, exponent] = value
        return self._values[name, exponent]

    def _embedded(self, root: Root, place: Field) -> Element:
        """A root as an element of the field, which is extended unless a generator is that root."""
        if not self.field.contains(root.siblings.field):
            raise place.error("This has a root that does not lie over the entries")
        if any(generator.root is root for generator in self.field.generators):
            return adjoin(self.field, root)
        known = (adjoin(self.field, generator.root) for generator in self.field.generators)
        value = next((v for v in known if _is_root(v, root)), None) or adjoin(self.field, root)
        self.field = value.tower
        return value


def _is_root(value: Element, root: Root) -> bool:
    siblings = root.siblings
    return (
        at_precision(64, lambda: value.ball().overlaps(root.ball()))
        and not univariate.evaluate(siblings.polynomial, value)
        and select(siblings.roots, value.ball) is root
    )
