"""Text with a row on each line: its delimiter, its cells, and the decimal mark of their numbers."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ousym.config import limits
from ousym.errors import InputError
from ousym.reading.cells import DATE, DATE_REMEDY
from ousym.reading.latex_text import deferred_formula
from ousym.reading.messages import quote, warn
from ousym.reading.numerals import NUMERAL, SIGNED_NUMERAL, restore_float
from ousym.reading.remarks import HASH, check_not_abbreviated
from ousym.reading.tables import MARGIN, Table, check_shape

# A spreadsheet's #### is a cell, and so is "5 %".
_HASH = rf"{HASH}(?!#+(?:[,;\t]|$))"
_COMMENT_LINE = re.compile(rf'[ \t]*+"?(?:{_HASH}|%|//|!|#+$)')
_TRAILING_COMMENT = re.compile(rf'(?:(?<=[\s\d]){_HASH}|(?<=\s)(?:%|//|!) *[^\W\d])[^"]*+$')
_DECLARATION = re.compile(r'"?sep=([,;\t|])"?[,;\t]*')
_QUOTED = re.compile(r'"[^"]*"')
_SPACED_CELL = re.compile(r"\"[^\"]*\"(?!\S)|'[^']*'(?!\S)|\S+")
_DIGIT = re.compile("[0-9]")
# A tie goes to the first.
_DELIMITERS = {
    "\t": re.compile(r"(?<![,;])\t(?![,;])"),
    ";": re.compile(";"),
    "|": re.compile(r"\|"),
    # Two numbers with only space between them: any comma is then a decimal mark.
    " ": re.compile(r"[0-9] ++[+-]?[0-9]"),
    ",": re.compile(","),
}
_SPLIT_DECIMAL = re.compile(r"-0,[0-9]+|-?[0-9]+,0[0-9]+")
_LIKE_A_DECIMAL = re.compile(r" *-?[0-9]+,[0-9]*[1-9] *")
_ROWS_ON_A_LINE = re.compile(r"(?: *-?[0-9]++(?:(?:, *| ++)-?[0-9]++)++ *(?:;|$)){2,}")
_MARKED_UP = re.compile(r"(\*\*|`|\$)(.+)\1")
_NUMBER_WITH = {
    mark: re.compile(
        rf"[+-]?(?:[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})++(?![eEdD])|[0-9]*+)"
        rf"(?:[{mark}][0-9]*+)?(?:[eEdD][+-]?[0-9]++)?"
    )
    for mark, group in (".,", ",.")
}
_TO_PLAIN = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_COMMA_IN_NUMBER = re.compile(r",(?=[0-9])")
# Fortran also leaves out the E of an exponent of three digits.
_TOUCHING = re.compile(
    r"[+-]?[0-9]*+\.[0-9]*+(?:[eEdD][+-]?[0-9]++)?[+-](?:[0-9]*+\.[-+.0-9eEdD]*|[1-3][0-9]{2})"
)
#: Cells that would parse as something that they do not mean
_MISLEADING = {
    DATE: f"looks like a date. {DATE_REMEDY}",
    _TOUCHING: "could be fields of a fixed width that touch. Put a space between the entries",
    re.compile(rf"[+-]?{NUMERAL}(?:i|j|im)"): "is complex. Give a real matrix",
    re.compile(rf"[+-]?(?:[0-9]++,)?{NUMERAL} ?[A-Za-zµΩ](?:[/^⁻²].*)?"): (
        "could have a unit. Remove it, or write * for a product"
    ),
    re.compile(r"[-+.0-9]*--[.0-9]+"): "has two minus signs, or a dash. Write one number",
    re.compile(r"\([0-9.,]++\)"): "could be negative, as in accounts. Write a minus or no brackets",
}


def read_cells(lines: list[str], decimal: str | None) -> tuple[Table, str]:
    """Split lines into cells, without comments, and return the delimiter too."""
    lines = list(map(_without_comment, lines or [""]))
    if declared := _DECLARATION.fullmatch(lines[0]):
        lines[0] = ""
    filled = [line for line in lines if line.strip(' \t,;|"')]
    check_shape(len(filled) - MARGIN)
    delimiter = declared[1] if declared else _find_delimiter(filled, decimal)
    if not (decimal or declared):
        _check_commas(lines if delimiter == "," else [], filled)
    rows = ((index, list(map(_without_markup, row))) for index, row in _rows(lines, delimiter))
    return Table.collect(rows), delimiter


def _rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        for index, line in enumerate(lines):
            cells = _SPACED_CELL.finditer(line.rstrip(" \t,;"))
            yield index, [cell[0] for cell in islice(cells, limits.dimension + MARGIN + 1)]
        return
    prepared = (_trimmed(line, delimiter) for line in lines)
    reader, start = csv.reader(prepared, delimiter=delimiter, skipinitialspace=True, strict=True), 0
    try:
        for row in reader:
            yield start, row
            start = reader.line_num
    except csv.Error as error:
        raise InputError(
            f"row {start + 1}: Cannot cut this row into cells: {error}. "
            "Check that its quotes come in pairs, each around one cell."
        ) from None


def _trimmed(line: str, delimiter: str) -> str:
    """Trim trailing delimiters, and the spaces after a quote, which the csv module refuses."""
    line = line.rstrip(" ;") if delimiter == "," else line
    filled = line.rstrip(f" {delimiter}")
    check_shape(filled.count(delimiter) // 2 - MARGIN)  # halved, for decimal commas in quotes
    trailing = min(line.count(delimiter, len(filled)), MARGIN)
    return re.sub(rf'" ++(?=[{delimiter}])', '"', filled) + delimiter * trailing + "\n"


def _check_commas(cut_at_commas: list[str], filled: list[str]) -> None:
    """Refuse or warn where a comma between digits could separate entries or mark decimals."""
    if len(filled) == 1 and _ROWS_ON_A_LINE.fullmatch(filled[0][:10_000]):
        message = (
            f"{quote(filled[0])} could be rows on one line, which need brackets, as in "
            '[1,0; 0,1]. If it is one row with decimal commas, pass decimal=",".'
        )
        if not all(map(_NUMBER_WITH[","].fullmatch, map(str.strip, filled[0].split(";")))):
            raise InputError(message)
        warn(message)
    are_decimals = all(_LIKE_A_DECIMAL.fullmatch(line.rstrip("; ")) for line in filled)
    for index, line in enumerate(cut_at_commas):
        if _SPLIT_DECIMAL.fullmatch(line.strip(" ;")) or (are_decimals and ";" in line):
            raise InputError(
                f"row {index + 1}, column 1: {quote(line)} could be two entries, or one with a "
                'decimal comma. Write a decimal point, or pass decimal="," or decimal=".".'
            )


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The delimiter on the most lines of the lower half, which is below any title."""
    # The start of a line tells as much as all of it.
    lines = [_QUOTED.sub("0", line[:1_000]) for line in lines]
    inner = [line.strip(" \t").rstrip(";,") for line in lines]
    lines = list(filter(_DIGIT.search, lines)) or lines
    votes = {
        delimiter: sum(bool(pattern.search(line)) for line in lines[len(lines) // 2 :])
        for delimiter, pattern in _DELIMITERS.items()
        if delimiter != decimal and any(map(pattern.search, inner))
    }
    return max(votes, key=votes.__getitem__) if any(votes.values()) else " "


def _without_comment(line: str) -> str:
    if _COMMENT_LINE.match(line):
        return ""
    if not any(mark in line for mark in ("#", "%", "//", "!")):
        return line
    start = line.rfind('"') + 1  # a mark inside quotes belongs to its cell
    comment = _TRAILING_COMMENT.search(line, start)
    return line[: comment.start()].rstrip() if comment else line


def _without_markup(cell: str) -> str:
    """Strip spaces and quotes, and the = or ' that keeps a spreadsheet from converting a cell."""
    cell = cell.strip().removeprefix("=") or cell.strip()
    if cell[:1] in ("'", '"'):
        cell = cell[1:].removesuffix(cell[0]).strip()
    if marked := cell[:1] in "*`$" and _MARKED_UP.fullmatch(cell):
        return deferred_formula(marked[2]) if marked[1] == "$" else marked[2]
    return cell


def with_plain_numbers(body: Table, decimal: str | None, delimiter: str = "") -> Table:
    """Rewrite the cells with decimal points. ``decimal`` is the mark, if the user named it."""
    doubtful = [place for place in body.texts() if not SIGNED_NUMERAL.fullmatch(place[2])]
    for row, column, cell in doubtful:
        check_not_abbreviated(cell)
        for pattern, cause in _MISLEADING.items():
            if pattern.fullmatch(cell) and (pattern is not _TOUCHING or delimiter == " "):
                raise body.error(row, column, f"{quote(cell)} {cause}.")
    mark = decimal or _find_decimal_mark(body, semicolons=delimiter == ";")
    rows = [list(row) for row in body.rows]
    for row, column, cell in body.texts():
        if _NUMBER_WITH[mark].fullmatch(cell):
            rows[row][column] = restore_float(cell.translate(_TO_PLAIN[mark]))
        elif mark == "," and "." in cell:
            cause = "has a decimal point, in a table with decimal commas"
            raise body.error(row, column, f"{quote(cell)} {cause}. Use one mark throughout.")
        elif mark == ",":
            rows[row][column] = _COMMA_IN_NUMBER.sub(".", cell)
    return replace(body, rows=rows)


def _find_decimal_mark(body: Table, semicolons: bool) -> str:
    commas = [place for place in body.texts() if _COMMA_IN_NUMBER.search(place[2])]
    if not commas:
        return "."
    if not all(_NUMBER_WITH["."].fullmatch(cell) for _, _, cell in commas):
        return ","
    # Every comma could separate thousands, as in 1,250.
    if any("." in cell for _, _, cell in commas):
        return "."
    if semicolons and not any("." in cell for _, _, cell in body.texts()):
        return ","
    row, column, cell = commas[0]
    raise body.error(
        row,
        column,
        f"The comma in {quote(cell)} could mark decimals or thousands. "
        'Write the number without it, or pass decimal="," or decimal=".".',
    )
