"""Text formats that declare their sizes: Matrix Market, which SciPy would round, and Octave's."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

import sympy

from ousym.errors import InputError
from ousym.reading.messages import choose, placed, quote
from ousym.reading.numerals import SIGNED_NUMERAL, shortest_decimal
from ousym.reading.tables import Table, check_shape

_MARKET_HEADER = re.compile(
    r"\s*+%%?MatrixMarket\s+matrix\s+(array|coordinate)\s+(?:real|double|(?:unsigned-)?integer)"
    r"\s+(general|symmetric|skew-symmetric)\s*$",
    re.IGNORECASE | re.MULTILINE,
)
_WHOLE = r"\s*+[0-9]{1,18}\s++"
_DATA_LINE = re.compile(r"^[ \t]*+([^%\s][^%\n]*+)", re.MULTILINE)
_OCTAVE_NAME = re.compile(r"^# name: (.*)", re.MULTILINE)
_OCTAVE_FIELD = re.compile(r"^# (type|rows|columns|nnz|ndims): *(.*\S)", re.MULTILINE)
_OCTAVE_TYPE = re.compile(
    r"(?:global )?(float )?(?:u?int[0-9]+ )?(diagonal |sparse )?(?:matrix|scalar)"
)


def read_declared(text: str, name: str | None) -> Table | None:
    """The matrix in a Matrix Market or Octave text, or None for any other text."""
    if "%matrixmarket" in text[:100].lower():
        return _read_market(text)
    if not re.search("^# type: ", text[:2_000], re.MULTILINE):
        return None
    first, *parts = _OCTAVE_NAME.split(text, 1_000)
    variables = dict(zip(parts[::2], parts[1::2], strict=True)) or {"": first}
    text = variables[choose(list(variables), name, "variable")]
    fields, words = dict(_OCTAVE_FIELD.findall(text)), re.sub("#.*", "", text).split()
    kind = _OCTAVE_TYPE.fullmatch(fields.get("type", ""))
    if kind and fields.get("ndims", "2") == "2":
        with suppress(ValueError):  # a size that is no number, or entries that do not fill it
            if kind[1]:  # 32 bits, printed as if there were 64
                words = [word if word.isdigit() else _shortest_float32(word) for word in words]
            return _read_octave(fields, words, kind[2])
    raise InputError("This Octave variable is not one whole real matrix. Save that with '-v7'.")


def _read_octave(fields: dict[str, str], words: list[str], storage: str) -> Table:
    if "ndims" in fields:
        fields["rows"], fields["columns"], *words = words
    height, width = (int(fields.get(key, 1)) for key in ("rows", "columns"))
    check_shape(height, width)
    places = list(product(range(1, height + 1), range(1, width + 1)))
    if storage == "sparse ":
        places = list(zip(map(int, words[::3]), map(int, words[1::3]), strict=True))
        words = words[2::3] if fields.get("nnz") == str(len(places)) else []
    elif storage == "diagonal ":
        places = [(row, column) for row, column in places if row == column]
    elif "ndims" in fields:
        places.sort(key=lambda place: place[1])
    return Table.sparse(height, width, ((*at, w) for at, w in zip(places, words, strict=True)))


def _shortest_float32(numeral: str) -> str:
    return shortest_decimal(sympy.Float(float(numeral), precision=24))


def _read_market(text: str) -> Table:
    if not (header := _MARKET_HEADER.match(text)):
        raise InputError(
            "line 1: Expected '%%MatrixMarket matrix', then array or coordinate, real or integer, "
            "and general, symmetric or skew-symmetric. Save the matrix with its real values."
        )
    is_sparse, symmetry = header[1].lower() == "coordinate", header[2].lower()
    size_fields, index_fields = (3, 2) if is_sparse else (2, 0)
    lines = _DATA_LINE.finditer(text)
    line = next(lines, header)

    def cells(count: int, places: list[tuple[int, int]]) -> Iterator[tuple[int, int, str]]:
        nonlocal line
        entries = list(islice(lines, min(count, height * width) + 1))
        if len(entries) != count:
            found = f"only {len(entries)}" if len(entries) < count else "more"
            raise InputError(
                f"These sizes call for {count} entries, and {found} follow. Save again."
            )
        for number, line in enumerate(entries):
            if not re.fullmatch(rf"{_WHOLE * index_fields}{SIGNED_NUMERAL.pattern}\s*+", line[0]):
                wanted = "a row, a column and one finite number" if is_sparse else "a finite number"
                raise InputError(f"Found {quote(line[0].strip())}. Write {wanted} here.")
            *indices, value = line[0].split()
            row, column = map(int, indices or places[number])
            yield row, column, value
            if symmetry == "skew-symmetric":
                yield column, row, value[1:] if value[0] == "-" else "-" + value.lstrip("+")
            elif symmetry == "symmetric" and row != column:
                yield column, row, value

    try:
        if not re.fullmatch(_WHOLE * size_fields, line[0] + " "):
            raise InputError(f"Found {quote(line[0].strip())}. Write {size_fields} whole numbers.")
        height, width, *count = map(int, line[0].split())
        check_shape(height, width)
        if symmetry != "general" and height != width:
            raise InputError(f"A {symmetry} matrix is square. Correct the sizes.")
        # An array is stored by columns, and with a symmetry only its lower triangle.
        lowest = {"general": -width, "symmetric": 0, "skew-symmetric": 1}[symmetry]
        stored = [(i + 1, j + 1) for j in range(width) for i in range(height) if i - j >= lowest]
        return Table.sparse(height, width, cells(count[0] if is_sparse else len(stored), stored))
    except InputError as error:
        number = text.count("\n", 0, line.start()) + 1
        raise placed(error, f"line {number}") from None
