"""What is saved comes back equal, in this version and from the files of versions 1 and 2."""

import json
import sys
from pathlib import Path

import pytest
import sympy
from released_cases import masses

from ousym import Eigenfunction, Family, InputError, OUOperator
from ousym.records import eigenfunctions
from ousym.storage import load, save

FIXTURES = Path(__file__).parent / "version1"
FORMS = ("x", "compact", "recurrence")

z = sympy.Symbol("z")
gamma, omega, T = sympy.symbols("gamma ω T", positive=True)
a, b = sympy.symbols("a b", real=True)
LONG = sympy.Rational(7**6000 + 1, 7**6000)


def white(drift, **options):
    return OUOperator(drift, sympy.eye(len(drift)), **options)


def cubic():
    return white([[-3, 1, 0], [0, -2, 1], [-1, -1, -1]])


def kramers():
    noise = [0, sympy.sqrt(2 * gamma * T)]
    return OUOperator([[0, 1], [-(omega**2), -gamma]], noise, variables="x v")


RESULTS = {
    "rational": lambda: white([[-1, 1], [0, -2]]).eigenfunction((2, 1)),
    "cubic": lambda: cubic().eigenfunction((1, 0, 1)),
    "kramers": lambda: kramers().eigenfunction((2, 1)),
    "family": lambda: cubic().eigenfunctions(max_degree=2),
    "family of one": lambda: cubic().eigenfunctions(max_degree=0),
    "jordan": lambda: white([[-1, 1, 0], [0, -1, 1], [0, 0, -1]]).jordan_chains(-2)[0],
    "surds": lambda: white([[-1, 1], [-3, -1]], mean=[1, "sqrt(2)"]).eigenfunction((1, 2)),
    "nested": lambda: white([["-2^(1/3)", "cos(pi/7)"], [-2, -1]]).eigenfunction((1, 0)),
    "crootof": lambda: white([[-1, 1], [0, sympy.CRootOf(z**3 + z + 1, 0)]]).eigenfunction((1, 1)),
    "pi": lambda: white([[-1, "pi"], [-2, -1]]).eigenfunction((2, 0)),
    "symbolic cubic": lambda: white([["-a", 1, 0], [0, -2, 1], [-1, 0, "-1/m"]]).eigenfunction(
        (1, 1, 0)
    ),
    "cyclotomic": lambda: white(
        [[{0: -2, 1: 1}.get(abs(i - j), 0) for j in range(6)] for i in range(6)]
    ).eigenfunction((1, 1, 0, 1, 0, 0)),
    "structure": lambda: OUOperator(
        -sympy.S.Half / (a + b), stationary_covariance=-(1 / T) * (a - b) * -omega
    ).eigenfunction(2),
    "cancelled symbol": lambda: OUOperator(-1, [[sympy.sqrt(a), sympy.sqrt(1 - a)]]).eigenfunction(
        2
    ),
    "odd names": lambda: OUOperator(
        -sympy.Symbol("pi"), sympy.Symbol('a"\n'), mean=sympy.Symbol("I") + sympy.Symbol("nan")
    ).eigenfunction(2),
    "long numbers": lambda: OUOperator(-1, Q=LONG).eigenfunction(4),
    "masses": lambda: OUOperator(masses("k", "g"), [0, 0, 0, 1]).eigenfunction((1, 1, 0, 0)),
}
BEADS = [[-1, 1], [1, -1]]
#: What a reader of version 1 would misread.
NEWER = {
    "adjoint": lambda: cubic().adjoint_eigenfunction((1, 0, 1)),
    "adjoints": lambda: Family(map(kramers().adjoint_eigenfunction, [(0, 0), (1, 1)])),
    "adjoint jordan": lambda: white([[-1, 1], [0, -1]]).adjoint_eigenfunction((2, 1)),
    "forcing": lambda: white([[-1, 1], [0, -2]], forcing=["b", "sqrt(2)"]).eigenfunction((1, 1)),
    "pushed": lambda: white(BEADS, forcing=[3, 1], require_stable=False).eigenfunction((0, 2)),
    "resonant": lambda: white(BEADS, require_stable=False).eigenfunction((1, 2)),
    "stable anyway": lambda: white([[-1]], require_stable=False).eigenfunction(2),
}


@pytest.mark.parametrize("form", FORMS[:2])
@pytest.mark.parametrize("name", RESULTS)
def test_round_trip(name, form, tmp_path):
    result, limit = RESULTS[name](), sys.get_int_max_str_digits()
    save(result, tmp_path / "phi.json", form)
    loaded = load(tmp_path / "phi.json")
    assert type(loaded) is type(result)
    assert loaded == result
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", NEWER)
def test_what_is_new_says_version_2(name, form, tmp_path):
    result = NEWER[name]()
    save(result, tmp_path / "phi.json", form)
    loaded = load(tmp_path / "phi.json")
    assert type(loaded) is type(result)
    assert loaded == result
    text = (tmp_path / "phi.json").read_text()
    assert json.loads(text)["version"] == 2
    save(loaded, tmp_path / "again.json", form)
    assert (tmp_path / "again.json").read_text() == text


def test_version_1_is_written_where_it_serves():
    phi = RESULTS["kramers"]()
    assert [json.loads(phi.export("json", form))["version"] for form in FORMS] == [1, 2, 2]


def test_long_vectors_are_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(eigenfunctions, "LONGEST_VECTOR", 0)
    phi = RESULTS["cubic"]()
    save(phi, tmp_path / "phi.json", "recurrence")
    assert json.loads((tmp_path / "phi.json").read_text())["modes"] == [
        {"number": 1, "rate": "lambda1"},
        {"number": 3, "rate": "lambda3"},
    ]
    assert load(tmp_path / "phi.json") == phi


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("adjoint-compact", "adjoint"),
        ("pushed-recurrence", "pushed"),
        ("resonant-compact", "resonant"),
    ],
)
def test_version_2_files_open(file, name):
    assert load(FIXTURES.with_name("version2") / f"{file}.json") == NEWER[name]()


def test_the_two_kinds_do_not_share_a_file(tmp_path):
    with pytest.raises(InputError, match="each kind"):
        save([NEWER["adjoint"](), RESULTS["cubic"]()], tmp_path / "phi.json")


@pytest.mark.parametrize("entry", [sympy.GoldenRatio, sympy.cot(sympy.pi / 7)])
def test_rare_names_keep_their_values(entry, tmp_path):
    save(OUOperator(-entry, 1).eigenfunction(1), tmp_path / "phi.json")
    assert abs(load(tmp_path / "phi.json").eigenvalue + entry).evalf(30) < 1e-25


def test_a_file_can_be_read_without_ousym(tmp_path):
    save(RESULTS["rational"](), tmp_path / "phi.json")
    (result,) = json.loads((tmp_path / "phi.json").read_text())["results"]
    terms = {tuple(term["powers"]): term["coefficient"] for term in result["terms"]}
    assert terms == {(2, 1): "1", (1, 2): "2", (0, 3): "1", (1, 0): "-2/3", (0, 1): "-5/3"}
    assert result["eigenvalue"] == "-4"


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("rational-x", "rational"),
        ("cubic-x", "cubic"),
        ("cubic-compact", "cubic"),
        ("kramers-x", "kramers"),
        ("crootof-recurrence", "crootof"),
        ("jordan-x", "jordan"),
    ],
)
def test_version_1_files_open(file, name):
    loaded = load(FIXTURES / f"{file}.json")
    assert loaded == RESULTS[name]()
    assert loaded.verify()


def test_numbers_are_compared_by_value():
    """This file writes i as (2 w + 1)/sqrt(3) for a cube root of unity w, as no version has."""
    phi = load(FIXTURES / "other-tower.json")
    x1, x2 = sympy.symbols("x1 x2")
    assert isinstance(phi, Eigenfunction)
    assert phi.as_expr() == x1 - sympy.I * x2


def test_a_plain_list_is_a_family(tmp_path):
    save(list(cubic().eigenfunctions(max_degree=1))[1:], tmp_path / "family.json")
    loaded = load(tmp_path / "family.json")
    assert isinstance(loaded, Family)
    assert [phi.index for phi in loaded] == [(1, 0, 0), (0, 1, 0), (0, 0, 1)]


@pytest.mark.parametrize("value", [cubic(), "phi.json", [1], []])
def test_only_results_are_saved(value, tmp_path):
    with pytest.raises(InputError, match="eigenfunction"):
        save(value, tmp_path / "phi.json")
    assert list(tmp_path.iterdir()) == []
