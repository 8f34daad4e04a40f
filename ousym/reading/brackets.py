"""Cut a text at the separators that are outside all its brackets and quotes."""

import re
from collections.abc import Iterator
from itertools import islice

from ousym.config import limits
from ousym.errors import InputError, TooLargeError
from ousym.reading.entries import MAX_NESTING
from ousym.reading.messages import quote
from ousym.reading.tables import check_shape

CLOSING = {"[": "]", "{": "}", "(": ")"}
COMMAS = re.compile(",")
BETWEEN_LISTS = re.compile(r"[,;\s]++")
_MARK = re.compile(r"""[][(){}]|"[^"]*"|'[^']*'""")


def split(text: str, separator: re.Pattern[str], *, flat: bool = False) -> list[str]:
    """Cut a text into at most a row of pieces or, if ``flat``, a whole matrix of them.

    >>> split("a, f(b, c), 'd, e'", COMMAS)
    ['a', 'f(b, c)', "'d, e'"]
    """
    text = text.strip()
    most = limits.dimension**2 if flat else limits.dimension
    cuts = list(islice(separator.finditer(_masked(text)), most + 1))
    if len(cuts) > most:
        check_shape(limits.dimension + 1)
    starts, ends = [0, *(cut.end() for cut in cuts)], [*(cut.start() for cut in cuts), None]
    return [text[start:end].strip() for start, end in zip(starts, ends, strict=True)]


def first_group(text: str) -> str:
    """A text that opens with a bracket, up to the partner of that bracket."""
    return text[: next(_groups(text))[1]]


def is_list(text: str) -> bool:
    """Whether a text is one list. Round brackets may just enclose a formula or a matrix."""
    if text[:1] not in CLOSING or first_group(text) != text:
        return False
    if text[0] != "(" or "," in _masked(text[1:-1]):
        return True
    first, *others = split(text[1:-1], BETWEEN_LISTS, flat=True)
    is_row = bool(others) or not re.search(r"[;\n\[{]", first[1:])
    return is_row and is_list(first) and all(map(is_list, filter(None, others)))


def unclosed_brackets(text: str) -> int:
    """How many more brackets open than close."""
    return sum(text.count(left) - text.count(right) for left, right in CLOSING.items())


def _masked(text: str) -> str:
    """The text with underscores in place of all that is in brackets or quotes."""
    parts, position = [], 0
    for start, end in _groups(text):
        parts += [text[position:start], "_" * (end - start)]
        position = end
    return "".join(parts) + text[position:]


def _groups(text: str) -> Iterator[tuple[int, int]]:
    """Where each outermost pair of brackets or quotes starts and ends."""
    unclosed: list[str] = []
    for mark in _MARK.finditer(text):
        if not unclosed:
            start = mark.start()
        if mark[0] in CLOSING:
            unclosed.append(CLOSING[mark[0]])
        elif mark[0] in ")]}" and not (unclosed and unclosed.pop() == mark[0]):
            raise InputError(f"{mark[0]!r} has no partner in {quote(text)}. Pair the brackets.")
        if not unclosed:
            yield start, mark.end()
        elif len(unclosed) > MAX_NESTING + 4:
            raise TooLargeError(f"Brackets are nested more than {MAX_NESTING} deep. Remove some.")
    if unclosed:
        raise InputError(f"A bracket is left open in {quote(text)}. Add {unclosed[-1]!r}.")
