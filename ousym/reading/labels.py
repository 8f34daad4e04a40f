"""Find the matrix in a table of strings: below its titles and header, and beside its row names.

Labels can be numbers and entries can be names, so some tables have several readings. If the shape
of the matrix is known, it may settle that. Otherwise there is an error or, where one reading is by
far the most usual, a warning. Both name the option that settles it.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum
from itertools import pairwise

from ousym.errors import InputError
from ousym.reading.cells import are_labels, are_symbolic, is_counting, is_label, parameter_names
from ousym.reading.label_order import matching
from ousym.reading.messages import warn
from ousym.reading.one_matrix import check_no_triplets, check_one_matrix, check_rows
from ousym.reading.remarks import check_title, warn_of_scales
from ousym.reading.spelling import GREEK, appearance
from ousym.reading.tables import Fits, Options, Table, filled_length

_INDEX_HEADING = re.compile(r"index|idx|id|row|no\.?|name|label|unnamed: 0", re.IGNORECASE)
_FLOAT = re.compile(r"[+-]?[0-9]*(?:[.,][0-9]+(?:[eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)")


class _Verdict(Enum):
    """Whether a line holds labels: the possible answers, the usual one first, and what is done."""

    YES = (True,), ""
    NO = (False,), ""
    LIKELY = (True, False), ", and is taken as labels"
    UNLIKELY = (False, True), ", and is taken as entries"
    UNSURE = (True, False), ""

    def __init__(self, answers: tuple[bool, ...], outcome: str) -> None:
        self.answers, self.outcome = answers, outcome


YES, NO, LIKELY, UNLIKELY, UNSURE = _Verdict
_Line = Sequence[str]
#: For each option, its verdict and how a message about it starts.
_Doubts = dict[str, tuple[_Verdict, str]]


def find_matrix(table: Table, options: Options) -> Table:
    """Cut off titles and labels. If both options are given, the rest is not checked."""
    if not table.rows:
        raise InputError("There are no entries. Give a table, with a row on each line.")
    is_vouched_for = None not in (options.header, options.row_names)
    title: _Line = ()
    if options.header or not is_vouched_for:
        table, title = _below_titles(table, options)
    if not is_vouched_for:
        check_no_triplets(table, options)
    top, last = table.rows[0], table.rows[-1]
    if options.header is None and _gives_size(table) and filled_length(top) != filled_length(last):
        table, options = table.without(rows=1), replace(options, header=False)
    body = _best_reading(list(_readings(table.padded(), options, title)), options.fits)
    if not is_vouched_for:
        check_one_matrix(body, options.fits)
    check_rows(body, table)
    warn_of_scales([*body.column_labels, *body.row_labels])
    return body


def _best_reading(readings: list[tuple[Table, _Doubts]], fits: Fits | None) -> Table:
    """The only reading of the right shape, or else the usual one, with its doubts reported."""
    fitting = [body for body, _ in readings if fits and fits(*body.shape)]
    body, doubts = readings[0]
    if len(fitting) == 1:
        # A column that starts with 0 may just be the noise of a larger system.
        if doubts["header"][0] is UNLIKELY and fitting[0].column_labels == ["0"]:
            warn("The first row, 0, is taken as a header, because only then does the shape fit.")
        body, doubts = fitting[0], {}
    for option, (verdict, cause) in doubts.items():
        remedy = f"Pass {option}=True or {option}=False, or write the matrix in brackets"
        message = f"{cause}, or entries{verdict.outcome}. {remedy}."
        if verdict is UNSURE:
            raise InputError(message)
        if verdict.outcome:
            warn(message)
    Table.of(body.rows)  # neither empty nor too large
    return body


def _readings(table: Table, options: Options, title: _Line) -> Iterator[tuple[Table, _Doubts]]:
    """All the ways to cut off labels, the most usual one first."""
    top, is_size = table.rows[0], _gives_size(table)
    across = _verdict_from_option("header", options, top, top[0]) or _has_header(
        table, options.row_names
    )
    subject = "This row" if top[0] else "This cell is empty, so the row"
    cause = f"{table.place(0, 0)}: {subject} could be {'the size' if is_size else 'a header'}"
    for header in across.answers:
        rest = table.without(rows=int(header))
        if not rest.rows:
            raise InputError("The matrix is empty. Give at least one entry below the header.")
        side = [row[0] for row in rest.rows]
        down = _verdict_from_option("row_names", options, side, top[0]) or _has_row_names(
            table, header, title
        )
        doubts = {
            "header": (across, cause),
            "row_names": (down, f"{rest.place(0, 0)}: This column could be row names"),
        }
        for named in down.answers:
            body = rest
            if named:
                body = replace(rest.without(columns=1), row_labels=side, column_labels=title)
            if header and not is_size:
                body = replace(body, column_labels=top[1:] if named else top)
            yield body, doubts


def _below_titles(table: Table, options: Options) -> tuple[Table, _Line]:
    """Skip titles, and shift a header that has no cell above the row names.

    Also return the last title, if it could be such a header after all.
    """
    heads: _Line = ()
    while len(table.rows) > 1:
        top, *below = table.rows
        cells = top[: filled_length(top)]
        lacks_a_cell = all(cells) and all(filled_length(row) == len(cells) + 1 for row in below)
        could_head = lacks_a_cell and False not in (options.header, options.row_names)
        if could_head and _is_header_without_corner(cells, below, options.row_names):
            return replace(table, rows=[["", *top], *below]), ()
        if not _starts_with_title(table.rows):
            break
        check_title(" ".join(top))
        table, heads = table.without(rows=1), cells if could_head else ()
    return table, heads if are_labels(heads) else ()


def _is_header_without_corner(heads: _Line, below: list[_Line], row_names: bool | None) -> bool:
    side = [row[0] for row in below]
    if is_counting(heads):
        is_numbered = is_counting(side) and (len(heads) > 1 or side[0] == heads[0] == "0")
        return is_numbered or (len(heads) > 1 and are_labels(side))
    if not are_labels(heads) or not side[0] or _is_header_like(below[0]):
        return False
    is_labelled = are_symbolic(heads) if is_counting(side) else are_labels(side)
    return bool(row_names) or (len(heads) > 1 and is_labelled)


def _starts_with_title(rows: Sequence[_Line]) -> bool:
    top, second, last = rows[0], rows[1], rows[-1]
    filled, width = list(filter(None, top)), filled_length(last)
    if filled[-1].endswith("=") or (is_label(filled[0]) and "=" in filled):
        return True
    if not is_label(filled[0]):
        return False
    in_words = not are_symbolic(filter(is_label, filled))
    is_padded = len(top) >= width > len(filled) and not _is_header_like(second)
    if is_padded and _has_gaps(rows, in_words):
        return False
    if not are_labels(filled):  # "Table 1", or a row with its name
        stands_out = filled_length(top) != width and not is_label(last[0])
        return in_words and (stands_out or _is_header_like(second))
    missing = sum(map(bool, last)) - len(filled)
    if missing > 0 and (top[0] or filled_length(top) < width or (len(filled) == 1 and missing > 1)):
        return True
    return in_words and (filled_length(top) > len(last) or _is_header_like(second))


def _has_gaps(rows: Sequence[_Line], in_words: bool) -> bool:
    """Whether a first line with empty cells could be a row with missing entries."""
    top, *below = rows
    filled = list(filter(None, top))
    if in_words:
        formulas = (cell for row in below for cell in row if not is_label(cell))
        return any(parameter_names(cell).intersection(filled) for cell in formulas)
    could_be_square = len(rows) == sum(map(bool, rows[-1])) and filled[0] not in ("A", "B", "Q")
    return could_be_square or len(filled) > 1 or not filled[0][0].isupper()


def _is_header_like(row: _Line) -> bool:
    return are_labels(filter(None, row))


def _gives_size(table: Table) -> bool:
    """Whether the first line has just the numbers of the rows and columns below it."""
    top, *below = table.rows
    height, width = str(len(below)), str(max(map(filled_length, below), default=0))
    given = top[: filled_length(top)]
    return len(below) > 1 and (given == [height, width] or given == [height] == [width])


def _verdict_from_option(
    option: str, options: Options, line: _Line, corner: str
) -> _Verdict | None:
    """The verdict that an option gives. One option for several files is only a hint."""
    if (said := getattr(options, option)) is None:
        return None
    is_meant = (any if option == "header" else all)(map(is_label, line))
    if not (said and option in options.shared and corner) or is_meant:
        return YES if said else NO
    increases = all((len(a), a) < (len(b), b) for a, b in pairwise(line))
    return LIKELY if increases and all(map(str.isdecimal, line)) else UNLIKELY


def _has_header(table: Table, row_names: bool | None) -> _Verdict:
    """How likely it is that the first row holds column labels."""
    top, *below = table.rows
    if not below or _gives_size(table):
        return UNLIKELY if below else NO
    corner, side = top[0], [row[0] for row in below]
    heads = top[1:] if row_names or not corner else top
    if heads and are_labels(heads):
        could_be_entries = are_symbolic(top) if corner else side in (["0"], ["1"])
        if could_be_entries and _have_parameters([row[1:] or row for row in below]):
            return UNSURE
        # A title of as many words as there are columns passes for the header, and hides it.
        if len(below) - 1 == len(top) > 1 and side[0] == "0" and is_counting(below[0]):
            remedy = "Remove it, or pass header=True to keep it"
            raise table.error(1, 0, f"This row could be a second header. {remedy}.")
        are_greek = all(appearance(cell).rstrip("0123456789") in GREEK for cell in top)
        return LIKELY if are_greek and len(top) in (1, len(table.rows)) else YES
    is_index = _INDEX_HEADING.fullmatch(corner)
    if corner and not (
        is_label(corner) and len(top) > (1 if is_index else 2) and is_counting(top[1:])
    ):
        verdict = _is_numbering(heads, [row[-len(heads) :] for row in below])
        # pandas heads a lone column with 0. That is most unlikely only of the noise 0, 1.
        is_column = top == ["0"] and not _have_parameters(below) and side != ["1"]
        return UNLIKELY if verdict is NO and is_column else verdict
    heads = top[1:]  # numbers, after an empty or named corner
    if len(heads) == len(side) == 1:
        return YES if heads == side == ["0"] else UNSURE
    has_row_names = row_names or are_labels(side) or (side[:1] == heads[:1] and is_counting(side))
    is_numbered = is_counting(heads) and (is_index if corner else has_row_names)
    return YES if heads == side or is_numbered else UNSURE


def _has_row_names(table: Table, header: bool, title: _Line) -> _Verdict:
    """How likely it is that the first column holds row names."""
    corner, *heads = table.rows[0]
    if not heads:
        return NO
    body = table.rows[1:] if header else table.rows
    side, *beside = map(list, zip(*body, strict=True))
    if header and (not corner or _INDEX_HEADING.fullmatch(corner)):
        are_numbers = all(map(str.isdecimal, side)) and len({*side}) == len(side)
        return YES if are_numbers or are_labels(side) or matching(side, heads) else LIKELY
    if are_labels(side):
        is_expected = (header or len(beside) == len(side) > 1) and not _have_parameters(beside)
        return YES if is_expected or not are_symbolic(side) else UNSURE
    if header and side == heads:
        return YES
    verdict = _is_numbering(side, beside)
    if verdict is not NO or header or len(side) < 2 or not is_counting(side):
        return verdict
    # Many matrices start 0, 1. R counts from 1, below a header that passes for a title.
    if side == ["0", "1"]:
        return UNLIKELY if all(map(_FLOAT.fullmatch, beside[0])) else NO
    return UNLIKELY if title else NO


def _is_numbering(line: _Line, others: Sequence[_Line]) -> _Verdict:
    """How likely it is that a first row or column only numbers the others, as in pandas."""
    # Small matrices often start with 0, 1 or with 1, 2.
    if not is_counting(line) or line == ["1"] or (len(others) == 1 and len(line) <= 2):
        return NO
    if all(_FLOAT.fullmatch(cell) for other in others for cell in other):
        return LIKELY if line[0] == "0" and len(line) > 1 else UNSURE
    is_plausible = len(line) > 1 and (line[0] == "0" or len(others) == len(line))
    return UNSURE if is_plausible else NO


def _have_parameters(lines: Sequence[_Line]) -> bool:
    return any(parameter_names(cell) for line in lines for cell in line)
