"""CSV, the LaTeX document, Maple's syntax, and the choice of a format and a form."""

import csv
import io
import json
import pickle
import re

import numpy as np
import pytest
import sympy
from export.programs import executable, output_of
from released_cases import masses
from structured import chain

import ousym
from ousym import OUOperator

WORKED = OUOperator([[-1, 1], [0, -2]], sympy.eye(2))
CUBIC = OUOperator([[-3, 1, 0], [0, -2, 1], [-1, -1, -1]], sympy.eye(3))


def rows_of(result, form="auto"):
    return list(csv.DictReader(io.StringIO(result.export("csv", form))))


def test_csv_has_a_row_for_each_term():
    rows = rows_of(WORKED.eigenfunction((2, 1)))
    assert [(row["x1"], row["x2"], row["coefficient"]) for row in rows] == [
        ("2", "1", "1"),
        ("1", "2", "2"),
        ("0", "3", "1"),
        ("1", "0", "-2/3"),
        ("0", "1", "-5/3"),
    ]
    assert {(row["index"], row["eigenvalue"]) for row in rows} == {("[2, 1]", "-4")}


def test_csv_of_a_family_in_compact_form():
    rows = rows_of(
        ousym.Family([WORKED.eigenfunction((0, 2)), WORKED.eigenfunction((1, 1))]), "compact"
    )
    letters = ["y1", "y2", "c11", "c12", "c22"]
    totals = {"1": 0, "2": 0}
    for row in rows:
        powers = (sympy.Symbol(name) ** int(row[name]) for name in letters)
        totals[row["member"]] += int(row["coefficient"]) * sympy.Mul(*powers)
    assert list(totals.values()) == sympy.sympify(["y2**2 - c22", "y1*y2 - c12"])
    assert "y1 = x1 + x2; lambda1 = 1; y2 = x2; lambda2 = 2" in rows[0]["where"]
    assert "Q = [[1/2, 0], [0, 1/2]]" in rows[0]["where"]


def test_csv_keeps_remarks_out_of_the_modes():
    phi = OUOperator([[-1, 1], [0, -1]], [0, 2]).generalized_eigenfunction((1, 1))
    clauses = set(rows_of(phi, "compact")[0]["where"].split("; "))
    assert {"y2 = x1", "y2 is linked in a Jordan chain to y1", "Sigma = [[1, 1], [1, 2]]"} < clauses


def test_a_script_keeps_the_operator_and_the_names_of_its_user():
    scope = {"rates": 1, "scales": 2}
    exec(WORKED.eigenfunction((1, 1)).export("sympy", "compact"), scope)
    operator = (scope[name] for name in ("A", "Q", "mean", "coordinates"))
    x1, x2 = scope["coordinates"]
    assert scope["applied"](x1**2, 0, 1, *operator) == scope["polynomials"](1 - 2 * x1 * (x1 - x2))
    assert (scope["rates"], scope["scales"]) == (1, 2)


def test_csv_defines_its_roots():
    # The rates are 2 + 2^(1/3) times the cube roots of unity.
    (where, *_) = (row["where"] for row in rows_of(CUBIC.eigenfunction((0, 0, 1))))
    assert where == (
        "lambda3 is the root of lambda3^3 - 6*lambda3^2 + 12*lambda3 - 10 within 1/100 of 163/50"
    )


def test_exports_have_the_closed_forms_of_the_display():
    k = sympy.Symbol("k")
    phi = OUOperator(chain(6, -2 * k, k, k), sympy.eye(6)).eigenfunction((1, 0, 0, 0, 0, 0))
    exec(phi.export("sympy"), scope := {})
    assert sympy.expand(scope["mu"] + 2 * k * (1 - sympy.cos(sympy.pi / 7))) == 0
    # Which sign leaves the bracket depends on the version of SymPy.
    assert re.search(r"lambda1 -> -?2\*k\*\([^)]*Cos\[Pi/7\][^)]*\)", phi.export("mathematica"))
    values = dict(line.split(" = ", 1) for line in rows_of(phi)[0]["where"].split("; "))
    assert sympy.expand(sympy.sympify(values["lambda1"]) + scope["mu"]) == 0


def test_only_the_letter_that_clashes_is_renamed():
    phi = OUOperator(WORKED.A, Q=WORKED.Q, mean=["y1", "c_12"]).eigenfunction((1, 1))
    assert list(rows_of(phi, "compact")[0])[3:8] == ["y1_", "y2", "c11", "c12", "c22"]


def test_a_compact_script_has_a_short_covariance():
    exec(WORKED.eigenfunction((1, 1)).export("sympy", "compact"), scope := {})
    product = WORKED.A * scope["covariance"]
    assert product + product.T == -sympy.eye(2)


def test_csv_of_a_fitted_drift_is_not_a_gigabyte():
    drift = np.random.default_rng(5).normal(size=(12, 12)) / 4 - 2 * np.eye(12)
    phi = OUOperator(drift, sympy.eye(12)).eigenfunction((2, 0, 1, *[0] * 9))
    assert phi.export("csv").startswith("member,index,eigenvalue,y1,y3,")


def test_no_csv_cell_is_a_formula():
    rate, mean = sympy.Symbol("A1"), sympy.Symbol('=HYPERLINK("x")')
    phi = OUOperator(-rate, 1, mean=mean, variables=[sympy.Symbol("@SUM(1)")]).eigenfunction(3)
    cells = [cell for row in csv.reader(io.StringIO(phi.export("csv"))) for cell in row]
    assert "(-3*A1)" in cells
    assert [cell for cell in cells if re.match(r"[=+@]|-.*[A-Za-z]", cell)] == []


def test_latex_compiles_and_stays_on_the_page(tmp_path):
    names = ["varkappa", "a}\\input{absent}", "%#$&_^~", "变", "\\def"]
    rate, noise, first, second, variable = map(sympy.Symbol, names)
    hostile = OUOperator(
        -rate,
        noise,
        mean=first + second + sympy.Symbol("beth") * sympy.Symbol("ω"),
        variables=[variable],
    )
    documents = [
        hostile.eigenfunctions(max_degree=2).export("latex"),
        CUBIC.eigenfunction((5, 5, 4)).export("latex", "x"),
        CUBIC.adjoint_eigenfunction((9, 9, 9)).export("latex"),
        OUOperator(-1, Q=sympy.Rational(7**6000 + 1, 7**6000))
        .eigenfunction(2)
        .export("latex", "x"),
    ]
    pages = []
    for document in documents:
        (tmp_path / "phi.tex").write_text(document, encoding="ascii")
        options = "-halt-on-error", "-no-shell-escape"
        log = output_of(executable("latex"), *options, "phi.tex", folder=tmp_path)
        assert "Output written" in log, log
        assert "Overfull" not in log or document is documents[0], log
        pages.append(int(re.search(r"\((\d+) page", log)[1]))
    assert pages[0] == pages[2] == 1
    assert pages[1] > 2


@pytest.mark.parametrize("form", ["x", "compact", "recurrence", "transition"])
def test_maple_is_balanced(form):
    """Maple cannot be run here, so this holds the script to the grammar in its manual."""
    if form == "transition":
        script, names = CUBIC.transition("t").export("maple"), {"propagator", "covariance"}
    else:
        script, names = CUBIC.eigenfunction((1, 0, 1)).export("maple", form), {"mu", "phi"}
    code = re.sub(r'#.*|"[^"]*"|`if`', "", script)
    closers = {"(": ")", "[": "]", "proc": "end proc", "do": "end do", "if": "end if"}
    stack = []
    for token in re.findall(r"[][()]|\b(?:end \w+|proc|do|if)\b", code):
        if token in closers:
            stack.append(closers[token])
        else:
            assert stack.pop() == token
    assert stack == []
    assert all(block.rstrip().endswith(":") for block in code.split("\n\n") if block.strip())
    assert {"A", "Q", "residual", *names} <= set(re.findall(r"^(\w+) :=", code, re.MULTILINE))


def test_the_form_follows_the_size():
    def form_of(index):
        return re.search(r'"form": "(\w+)"', CUBIC.eigenfunction(index).export("json"))[1]

    with ousym.limits(terms=1000):
        assert list(map(form_of, [(1, 1, 1), (4, 4, 4), (20, 20, 20)])) == [
            "x",
            "compact",
            "recurrence",
        ]


def test_unpickled_results_join_their_family():
    first, second = CUBIC.eigenfunction((1, 0, 0)), CUBIC.eigenfunction((1, 1, 0))
    mixed = ousym.Family([first, pickle.loads(pickle.dumps(second))])
    assert mixed.export("maxima") == ousym.Family([first, second]).export("maxima")


@pytest.mark.parametrize(
    ("result", "arguments", "message"),
    [
        (WORKED.eigenfunction((1, 0)), ("magma",), "no format 'magma'.*maxima"),
        (WORKED.eigenfunction((1, 0)), ("pari", "y"), "no form 'y'.*compact"),
        (WORKED.eigenfunction((1, 0)), ("csv", "recurrence"), "no terms to list"),
        (ousym.Family(), ("pari",), "empty"),
        (
            ousym.Family([WORKED.eigenfunction((1, 0)), CUBIC.eigenfunction((1, 0, 0))]),
            ("pari",),
            "different operators",
        ),
    ],
)
def test_bad_requests(result, arguments, message):
    with pytest.raises(ousym.InputError, match=message):
        result.export(*arguments)


@pytest.mark.parametrize("name", ["csv", "json", "sympy"])
@pytest.mark.parametrize(("g", "k"), [(2, 1), (30, sympy.Rational(1, 7))])
def test_identities_survive_substitution(name, g, k):
    """The tower takes λ_3 to be neither λ_1 nor g - λ_1, which a numbering would not respect."""
    operator = OUOperator(masses("k", "g"), [0, 0, 0, 1])
    phi = operator.eigenfunction((1, 0, 1, 0))
    x, letters = operator.variables, sympy.symbols("lambda1 lambda3")
    if name == "sympy":
        exec(phi.export(name, "x"), scope := {})
        polynomial, mu, relations = scope["phi"], scope["mu"], scope["relations"][::-1]
        assert not polynomial.has(*letters)  # it has the nested square roots that are displayed
    elif name == "json":
        document = json.loads(phi.export(name, "x"))
        (member,) = document["results"]
        own = sympy.Poly(map(sympy.S, document["roots"][0]["coefficients"][::-1]), letters[0])
        relations, mu = [own.as_expr(), *map(sympy.S, member["relations"])], member["eigenvalue"]
        polynomial = sum(
            sympy.S(term["coefficient"]) * sympy.prod(map(pow, x, term["powers"]))
            for term in member["terms"]
        )
    else:
        rows = rows_of(phi, "x")
        found = re.findall(
            r"lambda1 is the root of (.*?) within|symbols, (.*?) = 0", rows[0]["where"]
        )
        relations, mu = [sympy.S("".join(pair)) for pair in found], rows[0]["eigenvalue"]
        polynomial = sum(
            sympy.S(row["coefficient"]) * sympy.prod(v ** int(row[v.name]) for v in x)
            for row in rows
        )
    values = {sympy.Symbol("g"): g, sympy.Symbol("k"): k}
    for letter, relation in zip(letters, relations, strict=True):
        values[letter] = sympy.Poly(relation.subs(values), letter).nroots(40, 200)[-1]
    f, mu = (sympy.S(e).subs(values).evalf(40).expand() for e in (polynomial, mu))
    velocity = sympy.Matrix(masses("k", "g")).subs(values) * sympy.Matrix(x)
    image = sum(v * f.diff(z) for v, z in zip(velocity, x, strict=True)) + f.diff(x[3], 2) / 2
    assert max(map(abs, sympy.Poly(image - mu * f + 1e-30, *x).coeffs())) < 1e-25
    assert f.coeff(x[0], 2) == 1


def test_csv_of_an_adjoint_has_the_ratio_to_the_density():
    rows = rows_of(OUOperator(-1, 1).adjoint_eigenfunction(2))
    assert [(row["x1"], row["coefficient"]) for row in rows] == [("2", "4"), ("0", "-2")]
    assert "multiplied by the stationary density" in rows[0]["where"]


def test_csv_keeps_a_symbol_apart_from_the_covariance():
    (row,) = rows_of(OUOperator("-Sigma", 1).adjoint_eigenfunction(1))
    assert row["coefficient"] == "2*Sigma_"
