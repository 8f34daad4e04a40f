"""``read_matrix``: recognise a format by its contents, and hand over to its reader."""

import os
import re
from pathlib import Path

import sympy

from ousym.errors import InputError
from ousym.reading.binary import read_binary
from ousym.reading.cells import is_label
from ousym.reading.files import decode, read_bytes
from ousym.reading.literals import find_literal
from ousym.reading.messages import located, quote
from ousym.reading.objects import exact_matrices
from ousym.reading.scripts import PROMPT
from ousym.reading.spelling import FRACTIONS, plain
from ousym.reading.tables import Options, Table
from ousym.reading.texts import read_text

_NOT_A_PATH = re.compile(
    rf"[\n={{]|: *+\[|^(?:[-$]?\\[a-z]+(?![\w.\\])|\[1\] |\(%o|{PROMPT.pattern})"
)
# Paths that start like a number, such as 2024/drift, and rows without their brackets.
_NOT_AN_ENTRY = re.compile(r"^[\w.][\w./ -]*+$|^\.\.?/|[\\,;]")
_NUMERIC = re.compile(rf"(?:[0-9./ {FRACTIONS}-]|(?<=[0-9.])[eEdD](?=-?[0-9])|pi|Pi|[α-ω])++")


def read_matrix(
    source: str | os.PathLike[str],
    *,
    header: bool | None = None,
    row_names: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
) -> sympy.Matrix:
    """Read a matrix exactly, from a file or from text.

    The formats are CSV, TSV, Markdown and spaced text; LaTeX; what Python, MATLAB, R, Julia,
    Mathematica and Maple read and print; Matrix Market; ``.npy``, ``.npz``, ``.mat`` and ``.xlsx``.
    The options are for files with two readings. The message for one names the option to pass.

    Parameters
    ----------
    source : str or path
        A file, or the text itself. A string that could be a path is one, so a lone parameter
        needs brackets, as in ``"[sigma]"``.
    header, row_names : bool, optional
        Whether the first row of a table labels the columns, and its first column the rows.
    decimal : {".", ","}, optional
        The decimal mark of a table.
    encoding : str, optional
        The encoding of a text file. UTF-8, UTF-16 and UTF-32 are recognised without it.
    name : str, optional
        The variable or the sheet, where there are several.

    Returns
    -------
    sympy.Matrix

    Raises
    ------
    InputError
        If the source cannot be read, or has two plausible readings.

    Examples
    --------
    >>> read_matrix("[-1 0.5; 0 -sqrt(2)]").tolist()
    [[-1, 1/2], [0, -sqrt(2)]]
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Received a value of type {type(source).__name__}. Give a path, or a matrix as text."
        )
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal is {decimal!r}. Use "." or ",".')
    if not {header, row_names} <= {None, True, False} or type(header) is int:
        raise InputError("header and row_names say whether there are labels. Use True or False.")
    return read_source(source, Options(header, row_names, decimal, encoding, name))


def read_source(source: str | os.PathLike[str], options: Options) -> sympy.Matrix:
    is_text = isinstance(source, str) and not is_path(source)
    place = "The matrix" if is_text else os.fspath(source)
    with located(place):
        table = read_text(str(source), options) if is_text else _read_file(Path(source), options)
    exact = exact_matrices({place: table})[place]
    matrix = sympy.Matrix(exact)
    if table.row_labels or table.column_labels:
        # Not a subclass, which SymPy would pass on to every product and slice of the matrix.
        matrix._labelled = exact, tuple(table.row_labels), tuple(table.column_labels)
    return matrix


def is_path(source: str) -> bool:
    """Whether a string names a file. Raises for what could be a missing file or a formula."""
    if os.path.exists(os.path.expanduser(source)):  # noqa: PTH110, PTH111 - these never raise
        return True
    text = plain(source).strip()
    if not text or _NOT_A_PATH.search(text) or find_literal(text):
        return False
    if is_label(text) or (_NOT_AN_ENTRY.search(text) and not _NUMERIC.fullmatch(text)):
        raise InputError(
            f"There is no file {quote(source)}. Check the path, from {Path.cwd()}. "
            "To give entries instead, put them in brackets, as in [sigma] or [-1 1; 0 -2]."
        )
    return False


def _read_file(path: Path, options: Options) -> Table:
    data = read_bytes(path)
    table = read_binary(data, path.suffix.lower(), options)
    return table or read_text(decode(data, options.encoding), options, is_file=True)
