"""Checks that what is left of a table is the entries of one matrix, and nothing else."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ousym.errors import InputError
from ousym.reading.cells import (
    DATE,
    are_labels,
    are_symbolic,
    is_counting,
    is_label,
    parameter_names,
)
from ousym.reading.label_order import check_one_order
from ousym.reading.messages import located, position, quote, warn
from ousym.reading.tables import RAGGED, Fits, Options, Table, filled_length

_SUM_HEADING = re.compile(r"(?:grand )?(?:total|sum)s?:?", re.IGNORECASE)
_COORDINATES = re.compile(r"(?:i|r|rows?|from|source) (?:j|c|col(?:umn)?s?|to|target) \S+", re.I)
_SECOND_INDEX = re.compile(r"unnamed: 0.*|index|level_0|id|name|state|variable|", re.IGNORECASE)
_AS_IT_IS = "If it is one matrix as it stands, pass both header= and row_names=."


def check_one_matrix(body: Table, fits: Fits | None) -> None:
    for label in filter(_SUM_HEADING.fullmatch, body.row_labels[-1:]):
        place = position(body.row_indices[-1], body.column_indices[0] - 1)
        raise InputError(f"{place}: {quote(label)} labels sums, not entries. Remove them.")
    for label in filter(_SUM_HEADING.fullmatch, body.column_labels[-1:]):
        raise InputError(f"The last column, {quote(label)}, holds sums. Remove it.")
    check_one_column_of_labels(body)
    _check_no_second_matrix(body, fits)
    _check_no_labels(body)


def check_one_column_of_labels(body: Table) -> None:
    """Refuse a second column of labels, from a doubled index or a split name like Region 1."""
    if not body.row_labels:
        return
    first, (height, width) = [row[0] for row in body.rows], body.shape
    is_index = any(map(_SECOND_INDEX.fullmatch, body.column_labels[:1]))
    is_cut = len(set(body.row_labels)) == 1 < height and (is_counting(first) or are_labels(first))
    if width == height + 1 > 2 and all("." in cell for row in body.rows for cell in row[1:]):
        is_cut |= are_labels(first) or (all(map(str.isdigit, first)) and not body.column_labels)
    if is_index or is_cut:
        message = (
            "This could be a second column of row names. Keep one, in quotes if it has spaces."
        )
        raise body.error(0, 0, f"{message} {_AS_IT_IS}")


def _check_no_second_matrix(body: Table, fits: Fits | None) -> None:
    """Refuse a second matrix, after a title, a blank column or repeated labels."""
    (height, width), side = body.shape, body.row_labels
    message = f"A second matrix seems to start here. Keep one. {_AS_IT_IS}"
    for k in range(1, height - 1):
        is_header = body.rows[k] == body.column_labels and are_labels(body.column_labels)
        if is_header or _is_title(body.rows[k]) or (k > 1 and side and side[k:] == side[:-k]):
            raise body.error(k, 0, message)
    for k in range(width - 1 if height > 1 else 0):
        if not any(row[k] for row in (*body.rows, body.column_labels) if row):
            raise body.error(0, k + 1, message)
    # A file may be double-spaced, and a matrix may have its blocks set apart.
    gaps = [k for k, (a, b) in enumerate(pairwise(body.row_indices), 1) if b > a + 1]
    starts = gaps if len(gaps) < height - 1 else []
    if fits and not fits(height, width):
        for k in starts or (k for k in range(2, height) if fits(k, width) and not height % k):
            raise body.error(k, 0, message)
    elif starts and not fits and height != width:
        warn(f"{body.place(starts[0], 0)}: {message}")


def _is_title(row: Sequence[str]) -> bool:
    words = row[: filled_length(row)]
    return len(words) < len(row) and are_labels(words) and not are_symbolic(words)


def _check_no_labels(body: Table) -> None:
    """Refuse a name among the entries, unless it is evidently a parameter."""
    suspects = [(i, j, c) for i, j, c in body.texts() if is_label(c) and not DATE.fullmatch(c)]
    if not suspects:
        return
    formulas = (cell for _, _, cell in body.texts() if not is_label(cell))
    in_formulas = set().union(*map(parameter_names, formulas))
    edges = body.rows[-1], [row[-1] for row in body.rows]
    has_labelled_edge = any(len(line) > 1 and are_labels(line) for line in edges)
    for row, column, cell in suspects:
        if cell.startswith(r"\ensuremath"):  # the parser of entries says what is wrong with it
            continue
        names = parameter_names(cell)
        if not (names and names <= in_formulas) and (has_labelled_edge or not are_symbolic([cell])):
            raise body.error(
                row,
                column,
                f"{quote(cell)} looks like a label or a note. Remove it. If it is a parameter, "
                "pass both header= and row_names=, or write the matrix in brackets.",
            )


def check_rows(body: Table, whole: Table) -> None:
    """Refuse rows that end early, and columns in another order than the rows."""
    ends = [len(row) - body.column_indices[0] for row in whole.rows[-len(body.rows) :]]
    if min(ends) < body.shape[1]:
        short, full = (body.row_indices[ends.index(end(ends))] + 1 for end in (min, max))
        raise InputError(
            f"row {short}: The rows have different lengths: {max(min(ends), 0)} here, and "
            f"{body.shape[1]} in row {full}. They could be two matrices, a triangle or wrapped "
            f"rows. {RAGGED}"
        )
    with located(position(whole.row_indices[0], body.column_indices[0])):
        check_one_order(body.column_labels, body.row_labels)


def check_no_triplets(table: Table, options: Options) -> None:
    """Refuse, or warn of, a table that seems to list (row, column, value) triplets."""
    rows = [row[: filled_length(row)] for row in table.rows]
    heads = rows.pop(0) if is_label(rows[0][-1]) else []
    if heads[:1] == [""]:  # pandas' index
        heads, rows = heads[1:], [row[1:] for row in rows]
    elif options.row_names:
        return
    if len(rows) < 2 or {*map(len, rows)} != {3}:
        return
    has_sizes = rows[0] == [rows[0][0], rows[0][0], str(len(rows) - 1)]
    is_headed = _COORDINATES.fullmatch(" ".join(heads))
    if is_headed or _are_triplets(rows) or (has_sizes and _are_triplets(rows[1:])):
        message = f"These look like row, column, value triplets. Give the full matrix. {_AS_IT_IS}"
        if is_headed or is_label(rows[0][0]):
            raise InputError(message)
        warn(message)


def _are_triplets(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first two columns list places in a matrix, by number or by name."""
    firsts, seconds, values = zip(*rows, strict=True)
    indices = {*firsts, *seconds}
    is_diagonal = firsts == seconds and all(value.startswith("-") for value in values)
    are_distinct = len(set(zip(firsts, seconds, strict=True))) == len(rows) > 1
    if not are_distinct or not (len(rows) > len(indices) or is_diagonal):
        return False
    if are_labels(indices):
        return not any(map(is_label, values))
    if not is_counting(sorted(indices, key=lambda index: (len(index), index))):
        return False
    places = [(int(row), int(column)) for row, column, _ in rows]
    is_ordered = places in (sorted(places), sorted(places, key=lambda place: place[::-1]))
    is_full = len(rows) == len(indices) ** 2
    return (is_ordered or len(rows) > 4) and (is_full or all(value.strip("0.") for value in values))
