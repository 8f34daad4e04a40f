"""NumPy, MATLAB and Excel files, read by their usual libraries once their sizes are checked."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import prod
from typing import Any

from ousym.errors import InputError, OUError
from ousym.extras import require
from ousym.reading.cells import is_label
from ousym.reading.containers import to_table
from ousym.reading.delimited import with_plain_numbers
from ousym.reading.files import check_size
from ousym.reading.labels import find_matrix
from ousym.reading.messages import choose, position, quote
from ousym.reading.printouts import factor_on
from ousym.reading.remarks import warn_of_values
from ousym.reading.spelling import plain
from ousym.reading.tables import MARGIN, Options, Table, check_shape

_NUMERIC_CLASSES = ("double", "single", "sparse", "int", "uint")
# A library stores 0 or nothing for each formula, and leaves it to the next program.
_UNCOMPUTED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|</f></c>""")
#: How the files start that cannot be read. The header of version 7.3 may name any version.
_UNSUPPORTED = {
    rb"MATLAB 7\.3|\x89HDF|MATLAB.{118}\0\x02IM": (
        "HDF5, or version 7.3 of .mat, is not supported. Save with '-v7'."
    ),
    rb"Octave-1-[LB]": "Octave's own binary format is not supported. Save with '-v7'.",
    rb"\x1f\x8b": "The file is compressed. Unpack it with gunzip.",
    rb"\xd0\xcf\x11\xe0": "This is an old or encrypted workbook. Save it as plain .xlsx or CSV.",
}


def read_binary(data: bytes, suffix: str, options: Options) -> Table | None:
    """The matrix in a NumPy, MATLAB or Excel file, or None for any other file."""
    if data.startswith(b"\x93NUMPY"):
        return _read_npy(data)
    for start, advice in _UNSUPPORTED.items():
        if re.match(start, data, re.DOTALL):
            raise InputError(advice)
    is_version_4 = suffix == ".mat" and b"\0\0" in data[:4]
    if is_version_4 or re.match(rb"MATLAB [0-9.]+ MAT-file", data):
        return _read_mat(data, options.name)
    if data.startswith(b"PK\x03\x04"):
        return _read_archive(data, options)
    return None


def _read_npy(data: bytes) -> Table:
    npy = require("numpy.lib.format", "Reading a .npy file")
    with _reading(".npy"):
        file = io.BytesIO(data)
        first_version = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
        if dtype.hasobject:
            raise InputError(
                "The array holds pickled objects, which could run code if they were loaded. "
                "Save it as numbers, or as strings with .astype(str)."
            )
        check_shape(*shape)
        check_size(prod(shape) * dtype.itemsize, "The array")
        array = npy.read_array(io.BytesIO(data), allow_pickle=False)
        if dtype.kind == "U":  # NumPy would make strings of code points that do not exist
            array.astype(dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
        return to_table(array)


def _read_mat(data: bytes, name: str | None) -> Table:
    matlab = require("scipy.io", "Reading a .mat file")
    with _reading(".mat"):
        found, has_objects = _mat_variables(matlab, data)
        # A lone number beside a table is more likely a setting than the matrix.
        matrices = [key for key, (shape, _) in found.items() if shape != (1, 1)]
        if has_objects and name not in found and (name or not matrices):
            raise InputError(
                "The file has a MATLAB object, such as a table or a string, which cannot be read. "
                "Save the matrix as numbers, as table2array gives them, or pass its name=."
            )
        name = choose(list(found), name, "variable")
        shape, kind = found[name]
        if not kind.startswith(_NUMERIC_CLASSES):
            raise InputError(
                f"{quote(name)} is of class {kind}, not a matrix of numbers. Save the matrix as a "
                "variable, as save(file, '-struct', 's') does for the fields of a struct."
            )
        check_shape(*shape)
        matrix = matlab.loadmat(io.BytesIO(data), variable_names=[name])[name]
        if hasattr(matrix, "check_format"):  # SciPy trusts the indices of a sparse matrix
            matrix.check_format()
        return to_table(matrix)


def _mat_variables(matlab: Any, data: bytes) -> tuple[dict[str, Any], bool]:
    """The shape and class of each variable that is not text, and whether there are objects."""
    files = [("", io.BytesIO(data))]
    if data.startswith(b"MATLAB"):  # whosmat raises on an object, so it gets one variable at a time
        # Older versions of SciPy have this function only in a private module.
        home = matlab.matlab if hasattr(matlab.matlab, "varmats_from_mat") else matlab.matlab._mio5
        files = home.varmats_from_mat(io.BytesIO(data))
    found: dict[str, Any] = {}
    has_objects = False
    for _, file in files:
        try:
            found |= {key: rest for key, *rest in matlab.whosmat(file) if rest[1] != "char"}
        except TypeError:
            has_objects = True
    found.pop("__function_workspace__", None)
    return found, has_objects


def _read_archive(data: bytes, options: Options) -> Table:
    from zipfile import ZipFile

    with _reading(".xlsx or .npz"):
        archive = ZipFile(io.BytesIO(data))
        check_size(sum(member.file_size for member in archive.infolist()), "The unpacked file")
        members = archive.namelist()
        if "xl/workbook.xml" not in members:
            return _read_npy(archive.read(_chosen_array(members, options.name)))
        if b"purl.oclc.org/ooxml" in archive.read("xl/workbook.xml"):
            raise InputError("This is Strict Open XML. Save it as a plain Excel Workbook, or CSV.")
        stale = any(_UNCOMPUTED.search(archive.read(member)) for member in members)
        cells = _read_xlsx(data, options.name, stale)
    return _matrix_on_sheet(cells, options)


def _matrix_on_sheet(sheet: Table, options: Options) -> Table:
    """Find the matrix as in a text, but keep the types of the cells."""
    texts = replace(sheet, rows=[list(map(str, row)) for row in sheet.rows])
    lines = [" ".join(row).strip() for row in texts.rows]
    factor = factor_on(re.sub(r"^\w+ ?= *", "", lines[0])) if lines else ""
    body = find_matrix(texts.without(rows=1 if factor else 0), options)
    columns = body.column_indices[: body.shape[1]]
    rows = [[row[k] for k in columns] for row in sheet.rows[-len(body.rows) :]]
    warn_of_values("\n".join(lines), body)
    return replace(with_plain_numbers(replace(body, rows=rows), options.decimal), factor=factor)


def _chosen_array(members: list[str], name: str | None) -> str:
    arrays = [member.removesuffix(".npy") for member in members if member.endswith(".npy")]
    if not arrays:
        raise InputError("This archive is not an Excel workbook. Save one .xlsx, .npz or CSV.")
    if {"format", "shape", "data"} <= {*arrays}:
        raise InputError("This is a sparse matrix. Read it with scipy.sparse.load_npz.")
    return choose(arrays, name, "array") + ".npy"


def _read_xlsx(data: bytes, name: str | None, stale: bool) -> Table:
    openpyxl = require("openpyxl", "Reading a .xlsx file")
    typed, computed = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
        for data_only in (False, True)
    )
    tables = [sheet.title for sheet in typed.worksheets if _has_entries(sheet)]
    if name not in typed.sheetnames:
        name = choose(tables, name, "sheet with entries")
    return Table.collect(_sheet_rows(typed[name], computed[name], stale))


def _has_entries(sheet: Any) -> bool:
    """Whether a sheet holds more than notes."""
    rows = (row for row in _rows(sheet, values_only=True) if row.count(None) < len(row))
    cells = (str(_cell(value)).removeprefix("=") for row in rows for value in row)
    return any(cell and not is_label(cell) for cell in cells)


def _sheet_rows(typed: Any, computed: Any, stale: bool) -> Iterator[tuple[int, list[Any]]]:
    """The rows of a sheet with their numbers. A formula that was never computed is refused."""
    rows = zip(_rows(typed, values_only=True), _rows(computed, values_only=False), strict=True)
    for index, (formulas, cells) in enumerate(rows):
        if formulas.count(None) == len(formulas):
            continue
        for column, (formula, cell) in enumerate(zip(formulas, cells, strict=True)):
            # A formula that gave "" has no value either, but it has the type of text.
            is_missing = cell.value is None and (stale or cell.data_type != "str")
            if formula != cell.value and (is_missing or (stale and cell.value == 0)):
                raise InputError(
                    f"{position(index, column)}: The formula was never computed. "
                    "Open the workbook in a spreadsheet program, recalculate it, and save it."
                )
        # A sheet goes on to the right, though the file leaves out its empty cells.
        yield index, [*(_cell(cell.value) for cell in cells), *[""] * MARGIN]


def _rows(sheet: Any, *, values_only: bool) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # programs often declare them wrongly
    yield from sheet.iter_rows(values_only=values_only)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return plain(value).strip()
    return "" if value is None else value


@contextmanager
def _reading(suffix: str) -> Iterator[None]:
    """Report a damaged file, whichever of their many errors the libraries raise for it."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other such details
            yield
    except OUError:
        raise
    except Exception as error:
        raise InputError(
            f"The {suffix} file is damaged or cut short: {quote(str(error))}. Save it again."
        ) from error
