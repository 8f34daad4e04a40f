"""Files written by NumPy, SciPy and openpyxl."""

import datetime
import pickle
import re
import struct
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from sympy import Rational

from ousym.errors import InputError, MissingExtraError
from ousym.reading import read_matrix

FLOATS = [[-1.5, 0.1, 3.0], [0.0, -2.0, 4.0]]
EXACT = [[Rational(-3, 2), Rational(1, 10), 3], [0, -2, 4]]


def save_workbook(path, *sheets):
    workbook = openpyxl.Workbook()
    for number, rows in enumerate(sheets, 1):
        sheet = workbook.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


WRITERS = {
    "double.npy": lambda path: np.save(path, FLOATS),
    "single.npy": lambda path: np.save(path, np.asfortranarray(FLOATS, dtype=">f4")),
    "strings.npy": lambda path: np.save(path, np.array(FLOATS).astype(str)),
    "one.npz": lambda path: np.savez_compressed(path, drift=FLOATS),
    "v5.mat": lambda path: scipy.io.savemat(path, {"A": FLOATS, "note": "text"}),
    "v4.mat": lambda path: scipy.io.savemat(path, {"A": FLOATS}, format="4"),
    "sparse.mat": lambda path: scipy.io.savemat(
        path, {"A": scipy.sparse.csc_array(FLOATS)}, do_compression=True
    ),
    "array.mtx": lambda path: scipy.io.mmwrite(path, np.array(FLOATS), precision=17),
    "sparse.mtx": lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(FLOATS)),
    "plain.xlsx": lambda path: save_workbook(path, [["Read me"]], FLOATS),
    "titled.xlsx": lambda path: save_workbook(path, [["B"], *FLOATS]),
    "dated.xlsx": lambda path: save_workbook(path, [["Fit", 2024], *FLOATS]),
    "scaled.xlsx": lambda path: save_workbook(
        path, [["A =", "1/2 *"], *([str(2 * entry) for entry in row] for row in EXACT)]
    ),
    "labelled.xlsx": lambda path: save_workbook(
        path, [["Drift"], [], [None, 0, 1, 2], [0, "-1,5", "1/10", 3], [1, *FLOATS[1]]]
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_whole_and_cut_short(name, tmp_path):
    path = tmp_path / name
    WRITERS[name](path)
    assert read_matrix(path).tolist() == EXACT
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match=name):
        read_matrix(path)


@pytest.mark.parametrize("store", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    ("symmetry", "rows"),
    [
        ("symmetric", [[1, 2, 3], [2, 4, 5], [3, 5, 6]]),
        ("skew-symmetric", [[0, 2, -3], [-2, 0, 5], [3, -5, 0]]),
    ],
)
def test_market_symmetries(store, symmetry, rows, tmp_path):
    scipy.io.mmwrite(tmp_path / "A.mtx", store(rows), symmetry=symmetry)
    assert read_matrix(tmp_path / "A.mtx").tolist() == rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("array complex general\n1 1\n1 0", "real values"),
        ("array real general\n", "2 whole numbers"),
        ("array real general\n1 1\n1\n2", "more follow"),
        ("array real symmetric\n1 2\n1\n2", "square"),
        ("coordinate real general\n2 2 1\n0 1 5", "line 3: .* Count from 1"),
        ("coordinate real symmetric\n2 2 2\n2 1 5\n1 2 6", "line 4: .* twice"),
        ("coordinate real general\n2 2 1\n1 1 x", "line 3: .* finite number"),
    ],
)
def test_bad_market_files(text, message, saved):
    with pytest.raises(InputError, match=message):
        read_matrix(saved(f"%%MatrixMarket matrix {text}"))


def test_nothing_is_unpickled(tmp_path, saved):
    np.save(tmp_path / "A.npy", np.array([[Rational(1, 2)]], dtype=object))
    with pytest.raises(InputError, match="pickled"):
        read_matrix(tmp_path / "A.npy")
    with pytest.raises(InputError, match="neither text"):
        read_matrix(saved(pickle.dumps(FLOATS), "B.npy"))


def test_a_choice_of_matrices_needs_a_name(tmp_path):
    scipy.io.savemat(tmp_path / "both.mat", {"S1": 1, "S2": FLOATS})
    np.savez(tmp_path / "both.npz", S1=1, S2=FLOATS)
    save_workbook(tmp_path / "both.xlsx", [[1]], FLOATS)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="name= with one of 'S1', 'S2'"):
            read_matrix(path)
        assert read_matrix(path, name="S2").tolist() == EXACT


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (None, "empty"),
        ("=1/3", "formula"),
        (datetime.date(2024, 1, 2), "date.*fraction"),
        (True, "bool"),
    ],
)
def test_bad_workbook_cells(cell, cause, tmp_path):
    with pytest.raises(InputError, match=f"row 3, column 2: .*{cause}"):
        read_matrix(save_workbook(tmp_path / "A.xlsx", [[], [1, 2], [3, cell]]))


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    path = save_workbook(tmp_path / "A.xlsx", FLOATS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(MissingExtraError, match="pip install openpyxl"):
        read_matrix(path)


def test_a_column_that_has_only_its_header(tmp_path):
    with pytest.raises(InputError, match="row 2, column 2: The entry is empty"):
        read_matrix(save_workbook(tmp_path / "A.xlsx", [["speed", "height"], [3], [5]]))


def test_damaged_strings_in_an_array(tmp_path):
    np.save(tmp_path / "A.npy", np.array([49, 2**30], dtype="<u4").view("<U2"))
    with pytest.raises(InputError, match="damaged"):
        read_matrix(tmp_path / "A.npy")


def test_a_sparse_index_outside_its_matrix(tmp_path):
    matrix = scipy.sparse.csc_array(FLOATS)
    matrix.indices[0] = 10**6
    scipy.io.savemat(tmp_path / "A.mat", {"A": matrix})
    with pytest.raises(InputError, match="damaged"):
        read_matrix(tmp_path / "A.mat")


@pytest.mark.parametrize(
    ("stored", "flag", "value"), [("0", "1", None), ("0.5", "1", "1/2"), ("0", "0", "0")]
)
def test_the_zero_that_a_library_stores_for_a_formula(stored, flag, value, tmp_path):
    changes = {"<v ?/>|<v></v>": f"<v>{stored}</v>", 'OnLoad="1"': f'OnLoad="{flag}"'}
    edited_workbook(tmp_path, [[-1, "=1/2"], [0, -2]], changes)
    if value:
        assert read_matrix(tmp_path / "A.xlsx")[0, 1] == Rational(value)
    else:
        with pytest.raises(InputError, match="row 1, column 2: The formula was never computed"):
            read_matrix(tmp_path / "A.xlsx")


def matlab_object(name, class_name):
    """A variable of the opaque class 17, as MATLAB stores a string or a table."""

    def element(kind, payload):
        return struct.pack("<II", kind, len(payload)) + payload + bytes(-len(payload) % 8)

    def flags(array_class):
        return element(6, struct.pack("<II", array_class, 0))

    reference = flags(13) + element(5, struct.pack("<ii", 1, 1)) + element(1, b"")
    texts = b"".join(element(1, text) for text in (name, b"MCOS", class_name))
    return element(14, flags(17) + texts + element(14, reference + element(6, bytes(4))))


def test_a_matrix_beside_matlab_objects(tmp_path):
    def save(**variables):
        scipy.io.savemat(path, variables)
        data = path.read_bytes()
        path.write_bytes(data[:128] + matlab_object(b"T", b"table") + data[128:])

    path = tmp_path / "A.mat"
    save(A=FLOATS)
    assert read_matrix(path).tolist() == read_matrix(path, name="A").tolist() == EXACT
    with pytest.raises(InputError, match="MATLAB object"):
        read_matrix(path, name="T")
    save(dt=0.1)
    with pytest.raises(InputError, match="MATLAB object"):
        read_matrix(path)


def test_version_7_3_is_known_by_its_number(saved):
    header = b"MATLAB 7.0 MAT-file, HDF5 schema 0.05".ljust(124) + b"\0\x02IM"
    with pytest.raises(InputError, match="'-v7'"):
        read_matrix(saved(header.ljust(512, b"\0") + b"\x89HDF", "A.mat"))


def edited_workbook(folder, rows, replacements):
    source = zipfile.ZipFile(save_workbook(folder / "draft.xlsx", rows))
    with source, zipfile.ZipFile(folder / "A.xlsx", "w") as workbook:
        for name in source.namelist():
            xml = source.read(name).decode()
            for old, new in replacements.items():
                xml = re.sub(old, new, xml)
            workbook.writestr(name, xml)
    return folder / "A.xlsx"


def test_a_formula_that_gave_empty_text_is_an_empty_cell(tmp_path):
    computed = {"><f>": ' t="str"><f>', 'OnLoad="1"': 'OnLoad="0"'}
    rows = [[*row, '=""'] for row in FLOATS]
    assert read_matrix(edited_workbook(tmp_path, rows, computed)).tolist() == EXACT
    with pytest.raises(InputError, match="row 1, column 2: The entry is empty"):
        read_matrix(edited_workbook(tmp_path, [[-1, '=""'], [0, -2]], computed))
    with pytest.raises(InputError, match="never computed"):
        read_matrix(edited_workbook(tmp_path, rows, computed | {"<v ?/>|<v></v>": ""}))


def test_strict_open_xml_is_named(tmp_path):
    strict = {"schemas.openxmlformats.org/spreadsheetml/2006": "purl.oclc.org/ooxml/spreadsheetml"}
    with pytest.raises(InputError, match="Strict Open XML"):
        read_matrix(edited_workbook(tmp_path, FLOATS, strict))


def test_a_struct_is_not_passed_over(tmp_path):
    scipy.io.savemat(tmp_path / "A.mat", {"system": {"A": FLOATS}, "dt": 0.1})
    with pytest.raises(InputError, match="one of 'system', 'dt'"):
        read_matrix(tmp_path / "A.mat")
    with pytest.raises(InputError, match="class struct"):
        read_matrix(tmp_path / "A.mat", name="system")


@pytest.mark.parametrize(("start", "advice"), [(b"Octave-1-L", "-v7"), (b"\x1f\x8b", "gunzip")])
def test_what_octave_saves_with_other_flags(saved, start, advice):
    with pytest.raises(InputError, match=advice):
        read_matrix(saved(start + bytes(20), "matrix.mat"))
