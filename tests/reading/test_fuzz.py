"""Any text gives a matrix or an OUError, and a table is never read as another matrix."""

from contextlib import suppress

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from ousym.arguments.alignment import to_matrices
from ousym.arguments.model_file import read_model_arguments
from ousym.errors import OUError
from ousym.reading import read_matrix
from ousym.reading.objects import to_expression

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PIECES = [
    *("0", "1", "2", "-1", "0.5", "1,5", "1e9", "99999", "x", "gamma", "Title", "I", "pi", "nan"),
    *("sqrt(", "cos(", "**", "...", "A=", "sep=", "np.array("),
    *("matrix(", "c(", "diag(", "nrow=", "<", ">", "|", "[,1]", "Column 1", "2×2", ">> ", "√", "½"),
    *(r"\begin{pmatrix}", r"\end{pmatrix}", r"\frac", r"\sqrt", r"\text", "\\\\", "&", "_", "$"),
    *"+-*/^.,;:=#%\"'()[]{} \t\r\n\n\n,,−ω²\0",
]
texts = st.lists(st.sampled_from(PIECES), max_size=25).map("".join) | st.text(max_size=20)
formulas = st.recursive(
    st.sampled_from(["0", "1", "2", "999", "1e99", "0.5", "a", "b", "pi", "I"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds(
            "{}({})".format,
            st.sampled_from(["-", "sqrt", "cbrt", "tan", "exp", "log", "cosh"]),
            inner,
        )
    ),
    max_leaves=8,
)
starts = st.sampled_from(
    [
        b"",
        b"\xff\xfe",
        b"\x93NUMPY\x01\x00",
        b"PK\x03\x04",
        b"MATLAB 5.0 MAT-file",
        b"%%MatrixMarket matrix coordinate real general\n2 2 1\n",
        b'{"A": ',
        b"A = ",
        b"# name: A\n# type: sparse matrix\n# rows: 2\n# columns: 2\n",
    ]
)


def is_exact(value):
    return not value.has(sympy.Float, sympy.nan, sympy.zoo, sympy.oo)


@settings(max_examples=300)
@given(texts | texts.map("[{}]".format) | formulas)
def test_strings(text):
    with suppress(OUError):
        assert is_exact(to_matrices({"A": text})["A"])
    with suppress(OUError):
        assert is_exact(to_expression(text, "g"))


@settings(max_examples=300)
@given(starts, texts.map(str.encode) | st.binary(max_size=40))
def test_files(saved, start, rest):
    path = saved(start + rest, "fuzz")
    with suppress(OUError):
        assert is_exact(read_matrix(path))
    with suppress(OUError):
        assert is_exact(read_model_arguments(path)["A"])


@settings(max_examples=200)
@given(
    st.integers(2, 4).flatmap(
        lambda d: st.lists(
            st.lists(st.integers(-2, 3), min_size=d, max_size=d), min_size=d, max_size=d
        )
    ),
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from(["", "Drift\n", "The drift matrix\n\n", "Table 1\n", "Fit, 2024\n"]),
    st.sampled_from([None, "{}", "x{}", "state{}"]),
    st.sampled_from([None, "{}", "x{}", "state{}"]),
)
def test_labels_never_change_a_matrix(rows, delimiter, title, heading, row_name):
    table = [[row_name.format(k), *row] if row_name else row for k, row in enumerate(rows)]
    if heading:
        table.insert(0, [""] * bool(row_name) + [heading.format(k) for k in range(len(rows))])
    with suppress(OUError):
        text = title + "\n".join(delimiter.join(map(str, row)) for row in table)
        assert read_matrix(text).tolist() == rows
