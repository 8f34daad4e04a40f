"""The part of a script that says which numbers its letters stand for."""

from collections.abc import Iterable, Iterator

from flint import fmpq

from ousym.description.record import IsolatedRoot, Relation
from ousym.description.tree import Expression, call, letters_in
from ousym.export.language import region
from ousym.export.writer import Writer

#: Digits to spare, beyond those that the coefficients and the discs call for.
_DIGITS = 50


def numerical(value: Expression) -> Expression:
    return call("numerical", value)


def relation_list(relations: Iterable[Relation]) -> Expression:
    return call("list", *(call("relation", *relation) for relation in relations))


def exact_values(writer: Writer, *names: str) -> Iterator[str]:
    """Puts the exact numbers into the record's values, and into those with these names."""
    values = writer.exact_numbers
    if not values:
        return
    if any(getattr(value, "name", "") == "isolated" for value in values.values()):
        yield from writer.functions("isolated")
    yield writer.assign(exactValues=call("list", *(call("rule", *pair) for pair in values.items())))
    yield from writer.functions("exactly")
    affected = [
        name for name, value in writer.record.named.items() if letters_in(value) & {*values}
    ]
    yield writer.assign(**{name: call("exactly", name) for name in (*affected, *names)})


def approximations(writer: Writer, digits: int = _DIGITS) -> Iterator[str]:
    """Floating-point values for all the letters of roots and parameters."""
    record, ring = writer.record, writer.language.numerical_ring
    accuracy = digits + max(map(_digits_lost, record.roots), default=0)
    yield writer.assign("Decimal digits in floating-point work.", accuracy=accuracy)
    if ring:
        yield ring(writer.unknowns)[0]
    yield from writer.functions("located")
    point = call("list", *(call("rule", *pair) for pair in record.parameters.items()))
    regions = call("list", *(call("list", *region(root)) for root in record.roots))
    note = "Each root is told from the others by a disc: the parts of its centre, and its radius."
    if not record.roots:
        note = "Sample values of the parameters."
    elif record.parameters:
        note += " The discs hold at these values of the parameters."
    yield writer.assign(note, approximations=call("located", point, regions, "accuracy"))
    yield from writer.functions("numerical")
    if ring:
        yield ring(writer.unknowns)[1]


def _digits_lost(root: IsolatedRoot) -> int:
    """A generous guess at the cancellation in a polynomial in this root."""
    heights = (c.height_bits() for c in root.coefficients if isinstance(c, fmpq))
    return (root.disc.radius.height_bits() * 2 + max(heights, default=0)) * 3 // 10
