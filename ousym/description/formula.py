"""What every result says of itself: formulas in named quantities, and their definitions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ousym.description.tree import Expression, Letter, letters_in


@dataclass(frozen=True)
class Formula:
    """A subject, a relation and a value. Either end may be missing.

    The relation is a sign such as "=", "≈" or ">", or words of our own such as "is a root of".
    """

    subject: Expression | None
    relation: str
    value: Expression | None = None
    #: What follows on the same line, such as the range of a subscript.
    asides: tuple[Formula, ...] = ()

    def expressions(self) -> Iterator[Expression]:
        yield from (end for end in (self.subject, self.value) if end is not None)
        for aside in self.asides:
            yield from aside.expressions()

    def mapped(self, function: Callable[[Expression], Expression]) -> Formula:
        """Apply a function to the value, and to the value of each aside."""
        value = None if self.value is None else function(self.value)
        return replace(self, value=value, asides=tuple(a.mapped(function) for a in self.asides))


@dataclass(frozen=True)
class Description:
    """The statements of a result, and the definitions that a display lists under "where"."""

    statements: Sequence[Formula]
    definitions: Sequence[Formula] = ()

    def __iter__(self) -> Iterator[Formula]:
        yield from self.statements
        yield from self.definitions

    def mapped(self, function: Callable[[Expression], Expression]) -> Description:
        blocks = self.statements, self.definitions
        return Description(*([formula.mapped(function) for formula in block] for block in blocks))


def equation(subject: Expression, value: Expression, *asides: Formula) -> Formula:
    return Formula(subject, "=", value, asides)


def remark(words: str) -> Formula:
    return Formula(None, words)


def omitted(count: int) -> list[Formula]:
    """Return the line that ends a list with so many members left out, if there are any."""
    return [remark(f"and {count:,} more")] if count > 0 else []


def letters_of(formulas: Iterable[Formula]) -> set[Letter]:
    return {x for formula in formulas for part in formula.expressions() for x in letters_in(part)}


def in_one_line(formulas: Sequence[Formula]) -> Formula:
    """Join formulas, with all but the first as its asides."""
    return replace(formulas[0], asides=(*formulas[0].asides, *formulas[1:]))
