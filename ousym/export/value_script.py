"""The script for any named values, which says the same in every language."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flint import fmpq

from ousym.description.record import ValueRecord
from ousym.description.tree import (
    Call,
    Expression,
    Letter,
    call,
    letters_in,
    nodes,
    rewritten,
    total,
)
from ousym.export.language import FUNCTIONS, Language
from ousym.export.root_values import approximations, exact_values, numerical, relation_list
from ousym.export.writer import Writer

#: A numerical residual has to vanish to so many places more than the sizes of the numbers explain.
_PLACES = 30


def value_script(record: ValueRecord, language: Language) -> str:
    def indexed(node: Expression) -> Expression | None:
        match node:
            case Call("element", (name, int(i), int(j))):
                return call("entry", name, i + language.origin, j + language.origin)
        return None

    record = replace(record, residuals=[rewritten(r, indexed) for r in record.residuals])
    writer = Writer(record, language)
    write_body = _polynomials if record.is_polynomial else _formulas
    return writer.script(
        record.notes, write_body(writer, record), has_residual=bool(record.residuals)
    )


def _polynomials(writer: Writer, record: ValueRecord) -> Iterator[str]:
    yield writer.assign(**record.named)
    if record.roots or record.residuals:
        note = "The values are taken modulo these polynomials." if record.relations else ""
        yield writer.assign(note, relations=relation_list(record.relations))
    if record.residuals:
        yield from writer.functions("reduced", "faults")
        yield _residual(writer, total(call("faults", r, "relations") for r in record.residuals))
    yield from exact_values(writer)
    if writer.has_inexact_letters:
        yield from approximations(writer)


def _formulas(writer: Writer, record: ValueRecord) -> Iterator[str]:
    places = _PLACES + 2 * _greatest_exponent(record)
    residuals: Sequence[Expression] = record.residuals
    has_exponential = any(_calls(value, "exponential") for value in record.named.values())
    has_formulas = writer.language.has_formulas and not has_exponential
    if has_formulas:
        yield writer.assign(**record.named)
        if residuals or writer.has_inexact_letters:
            yield from approximations(writer, 2 * places)
    else:
        yield from approximations(writer, 2 * places)
        if has_exponential:
            yield from writer.functions("exponential")
        functions = _Functions(writer)
        yield from functions.definitions()
        residuals = list(map(functions.at_reference, residuals))
    if residuals:
        yield from writer.functions("numericalFaults")
        counts = total(call("numericalFaults", residual, places) for residual in residuals)
        yield _residual(writer, call("precisely", counts))
    if has_formulas:
        yield from exact_values(writer)


def _calls(value: Expression, *names: str) -> bool:
    return any(isinstance(node, Call) and node.name in names for node in nodes(value))


def _residual(writer: Writer, count: Expression) -> str:
    note = "How many entries of the equations fail."
    return writer.assign(note, residual=count)


def _greatest_exponent(record: ValueRecord) -> int:
    """By how many powers of ten the rationals in the values differ from 1, at most."""
    numbers = []
    for node in (node for value in record.named.values() for node in nodes(value)):
        numbers.append(node if isinstance(node, fmpq) else getattr(node, "coefficient", fmpq(1)))
    return max(abs(n.p.bit_length() - n.q.bit_length()) for n in numbers) * 3 // 10


class _Functions:
    """Values as functions of their symbols, which give floats."""

    def __init__(self, writer: Writer) -> None:
        self.writer, record = writer, writer.record
        #: The letters that depend on no symbol.
        self.numbers = [letter for letter in record.parameters if letter.symbol is None]
        for root in record.roots:
            if letters_in(root.polynomial) <= {root.letter, *self.numbers}:
                self.numbers.append(root.letter)
        self.arguments = [letter for letter in record.letters if letter not in self.numbers]
        self.calls: dict[Expression, Expression] = {}

    def definitions(self) -> Iterator[str]:
        writer = self.writer
        yield writer.assign(**{writer.names[x]: numerical(x) for x in self.numbers})
        for name, value in writer.record.named.items():
            value = rewritten(value, self.calls.get)
            arguments = self._arguments(value)
            # A function's caller sets its precision, but a product with exp(A t) may cancel.
            is_float = _calls(value, *FUNCTIONS, "sqrt", "root", "power", "pi", "euler")
            if _calls(value, "product") or (is_float and not arguments):
                value = call("precisely", value)
            if arguments:
                self.calls[name] = call(name, *arguments)
                yield writer.define("", name, arguments, value)
            else:
                yield writer.assign("", **{name: value})

    def at_reference(self, value: Expression) -> Expression:
        """The value where each symbol has the value at which the discs hold."""
        value = rewritten(value, self.calls.get)
        for letter in self._arguments(value):
            value = call("at", value, letter, numerical(letter))
        return value

    def _arguments(self, value: Expression) -> list[Letter]:
        letters = letters_in(value)
        return [letter for letter in self.arguments if letter in letters]
