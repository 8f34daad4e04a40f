"""What every reader returns: a block of cells that remembers where it stands in its file."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ousym.config import check_limit
from ousym.errors import InputError
from ousym.reading.messages import position
from ousym.reading.numerals import restore_float

#: Rows and columns allowed beside the matrix, for titles and labels.
MARGIN = 50
RAGGED = "Give one whole matrix, with each row on one line and all rows of the same length."
#: Whether a matrix can have this many rows and columns.
Fits = Callable[[int, int], bool]


@dataclass(frozen=True)
class Options:
    """What the user said about a file, and what the caller knows of its matrix."""

    header: bool | None = None
    row_names: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    name: str | None = None
    fits: Fits | None = None
    #: Those of header and row_names that were given for several files at once.
    shared: frozenset[str] = frozenset()


def shapes_of(argument: str, dimension: int = 0) -> Fits:
    """The shapes that an argument of ``OUOperator`` can have. The drift sets the dimension."""
    if argument in ("mean", "forcing"):
        return lambda *shape: sorted(shape) == [1, dimension]
    return lambda rows, columns: dimension in (0, rows) and (argument == "B" or rows == columns)


@dataclass(frozen=True)
class Table:
    """Rows of cells, in which an empty cell is ``""``, and the index of each row in the file."""

    rows: Sequence[Sequence[Any]]
    row_indices: Sequence[int]
    column_indices: Sequence[int] = range(10**9)
    row_labels: Sequence[str] = ()
    column_labels: Sequence[str] = ()
    #: A formula that multiplies every entry, and formulas for some of the names.
    factor: str = ""
    definitions: Mapping[str, str] = field(default_factory=dict)

    @staticmethod
    def of(rows: Sequence[Sequence[Any]]) -> "Table":
        """These rows, unless they are empty, ragged or too many."""
        if not (width := max(map(len, rows), default=0)):
            raise InputError("The matrix is empty. Give at least one entry.")
        check_shape(len(rows), width)
        for index, row in enumerate(rows):
            if len(row) != len(rows[0]):
                raise InputError(
                    f"row {index + 1}: The rows are ragged: this one has length {len(row)}, and "
                    f"row 1 has length {len(rows[0])}. {RAGGED}"
                )
        return Table(rows, range(len(rows)))

    @staticmethod
    def sparse(height: int, width: int, cells: Iterable[tuple[int, int, str]]) -> "Table":
        """A matrix that is zero but for these entries, whose rows and columns count from 1."""
        check_shape(height, width)
        values: dict[tuple[int, int], str] = {}
        for row, column, value in cells:
            if not (0 < row <= height and 0 < column <= width) or (row, column) in values:
                raise InputError(
                    f"The entry ({row}, {column}) is outside the {height}x{width} matrix, or is "
                    "given twice. Count from 1, and give each once."
                )
            values[row, column] = value
        rows, columns = range(1, height + 1), range(1, width + 1)
        return Table.of([[restore_float(values.get((i, j), "0")) for j in columns] for i in rows])

    @staticmethod
    def collect(indexed_rows: Iterable[tuple[int, Sequence[Any]]]) -> "Table":
        """Gather the rows that are not blank, stopping as soon as there are too many."""
        rows, indices = [], []
        for index, row in indexed_rows:
            if length := filled_length(row):
                rows.append(row[: length + MARGIN])
                indices.append(index)
                check_shape(len(rows) - MARGIN, length - MARGIN)
        return Table(rows, indices)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def transposed(self) -> "Table":
        table = Table.of(list(zip(*self.rows, strict=True)))
        return replace(table, row_labels=self.column_labels, column_labels=self.row_labels)

    def without(self, *, rows: int = 0, columns: int = 0) -> "Table":
        """Drop rows from the top and columns from the left."""
        kept = [row[columns:] for row in self.rows[rows:]]
        return Table(kept, self.row_indices[rows:], self.column_indices[columns:])

    def padded(self) -> "Table":
        """Give all rows one length, and drop the blank columns on either side."""
        width = max(map(filled_length, self.rows))
        rows = [[*row[:width], *[""] * (width - len(row))] for row in self.rows]
        indent = next(k for k in range(width) if any(row[k] for row in rows))
        return replace(self, rows=rows).without(columns=indent)

    def texts(self) -> Iterator[tuple[int, int, str]]:
        """Each cell that holds a string, with its row and column."""
        for row, cells in enumerate(self.rows):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    yield row, column, cell

    def error(self, row: int, column: int, message: str) -> InputError:
        """An error about one cell, which names its place in the file."""
        return InputError(f"{self.place(row, column)}: {message}")

    def place(self, row: int, column: int) -> str:
        return position(self.row_indices[row], self.column_indices[column])


def filled_length(row: Sequence[Any]) -> int:
    """The length of a row without its trailing empty cells."""
    length = len(row) if row.count("") < len(row) else 0
    while length and row[length - 1] == "":
        length -= 1
    return length


def check_shape(*lengths: int) -> None:
    """Refuse an array that has too many axes, rows or columns."""
    if len(lengths) > 2:
        raise InputError(f"The array has {len(lengths)} axes. Give a matrix, which has two.")
    for length in lengths:
        check_limit("dimension", length, "The matrix has at least {} rows or columns")
