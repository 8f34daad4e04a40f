"""What the text of one cell looks like: a number, a formula, a parameter or a label."""

import re
from collections.abc import Iterable, Sequence

from ousym.reading.entries import is_placeholder
from ousym.reading.numerals import SIGNED_NUMERAL
from ousym.reading.spelling import FRACTIONS, SYMBOL

_NAME = re.compile(r"(?<![\w.])(?:[0-9.]++(?![eEdD][-+]?[0-9]))?([^\W\d]\w*)")
_CONSTANT_WORDS = {"sqrt", "cbrt", "cos", "sin", "tan", "pi", "π"}
_ENTRY = re.compile(
    rf"(?:\\[a-z]++\{{ ?)*+[-+.,0-9√∛{FRACTIONS}]"
    r"|\([-+.0-9]|(?:sqrt|cbrt|cos|sin|tan)[(\[]|(?:pi|Pi|π)\b"
    r"|[\w ()+/^-]++\*[^*]*\w",
    re.IGNORECASE,
)
_MONTH = (
    r"(?:jan|f[eé][bv]|m[aä]r|mrz|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|d[eé][cz])"
    r"(?:r?uary?|ch|il|ust|t?ember|ober|[eirtvyz])?\.?"
)
DATE = re.compile(
    rf"(?:[0-9]++(?:-[0-9]++|([./])[0-9]++\1[0-9]*+|(?:[-/ ]|\. ?){_MONTH})(?:[-/ ][0-9]++)?"
    rf"|{_MONTH}[-/ ][0-9]++)(?:[ T][0-9]++:[0-9:]++)?",
    re.IGNORECASE,
)
DATE_REMEDY = "A spreadsheet makes one of a fraction such as 1/2: type =1/2 or 0.5 there"
_ARITHMETIC = re.compile(r"[\w.()]++(?: ?[-+/^] ?[\w.()]++)*+")


def is_label(cell: str) -> bool:
    """Whether a cell could be a label. A lone name could, though it could also be a parameter."""
    return bool(cell) and not _ENTRY.match(cell) and not is_placeholder(cell)


def are_labels(cells: Iterable[str]) -> bool:
    return all(map(is_label, cells))


def are_symbolic(cells: Iterable[str]) -> bool:
    """Whether cells are written in the letters of mathematics, like sigma, k_B or a/b2."""
    return all(
        _ARITHMETIC.fullmatch(cell) and all(map(SYMBOL.fullmatch, parameter_names(cell) or [""]))
        for cell in cells
    )


def parameter_names(cell: str) -> set[str]:
    if SIGNED_NUMERAL.fullmatch(cell) or is_placeholder(cell):
        return set()
    names = _NAME.findall(cell[:10_000])
    return {name for name in names if name.lower() not in _CONSTANT_WORDS}


def is_counting(line: Sequence[str]) -> bool:
    """Whether these are consecutive integers that start from 0 or from 1."""
    return any(
        all(cell == str(number) for number, cell in enumerate(line, start)) for start in (0, 1)
    )
