"""Shown values, transitions and expansions, exported and then run by the real programs."""

import csv
import io
import json
import os
import re
from dataclasses import replace
from functools import cache

import mpmath
import pytest
import sympy
from export.probes import printed_numbers
from export.programs import RUNNABLE, TOOLS, check_all, executable, output_of
from sympy.abc import a, k, t, x

import ousym
from ousym import OrderedRoot, OUOperator
from ousym.export import LANGUAGES
from ousym.records.values import Check, Values, reference
from ousym.results.any_format import Exportable

KRAMERS = OUOperator([[0, 1], ["-w^2", "-g"]], [0, "sqrt(2*g*T)"], variables="x v")
CUBIC = OUOperator([[-1, 0, -1], [1, -2, 0], [0, 1, -3]], sympy.eye(3), mean=[1, 0, 0])
SURDS = OUOperator([[-1, "sqrt(2)"], ["-pi", -2]], sympy.eye(2))
FREE = OUOperator([[0, 1], [0, 0]], [0, "s"], forcing=[0, -1], require_stable=False)
QUARTIC = OUOperator([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [-1, -3, -5, -2]], [0, 0, 0, 1])
LINE = OUOperator("-k", 1, variables="x")
QUINTIC = [sympy.CRootOf(x**5 - x + 1, n) for n in range(5)]
FUNCTIONS = [
    *(f(x / 3) for f in (sympy.log, sympy.tan, sympy.cosh, sympy.asin, sympy.atanh, sympy.sec)),
    *(f(x) for f in (sympy.erf, sympy.erfc, sympy.gamma, sympy.floor, sympy.coth)),
    sympy.Abs(x - 2) * sympy.sign(k - 3) + 2**x + sympy.E + sympy.cbrt(k) / sympy.sqrt(3),
    sympy.re(sympy.exp(sympy.I * x)) + sympy.atan2(x, -k) + sympy.besselj(1, x) + sympy.cbrt(-2),
    sympy.Piecewise((x, (x < 0) | (k > 5)), (x**2, (x <= 1) & sympy.Ne(k, 0)), (3, True)),
    sympy.Float("0.125") * x + sympy.Max(x, k) + sympy.EulerGamma,
]


class Stated(Exportable):
    """A result that is nothing but its values."""

    def _values(self):
        return self._arguments[0]


def geometric_series():
    u = reference("value", x)
    check = Check("", [(1 - k * x) * u - 1], order=(x, 3))
    return Stated(LINE._modes, Values("A series", {"value": 1 + k * x + k**2 * x**2}, check))


#: Results that every language can express, each with the name of a value that is checked.
POLYNOMIAL = {
    "covariance": (lambda: KRAMERS.show(KRAMERS.covariance), "value"),
    "surds": (lambda: SURDS.show(SURDS.covariance), "value"),
    "rates": (lambda: CUBIC.show(CUBIC.rates), "value"),
    "free": (lambda: FREE.transition("t"), "covariance"),
    "free step": (lambda: FREE.transition("1/3"), "offset"),
    "expansion": (lambda: KRAMERS.expand("x^2 + v"), "coefficients"),
    "series": (geometric_series, "value"),
}
FORMULAS = {
    "transition": (lambda: KRAMERS.transition("t"), "covariance"),
    "named entries": (lambda: CUBIC.transition("t"), "propagator"),
    "step": (lambda: LINE.transition("1/10"), "propagator"),
    "density": (lambda: KRAMERS.show(KRAMERS.density), "value"),
    "functions": (lambda: LINE.show(FUNCTIONS), None),
    "quintic": (lambda: LINE.show([sympy.exp(r) / r for r in QUINTIC[:3]]), None),
    "symbolic root": (lambda: LINE.show(OrderedRoot((1, 0, a, -sympy.sqrt(2)), 1) ** x), None),
}
#: The slower programs run only a few, unless OUSYM_ALL_EXPORTS=1.
FEWER = {
    "mathematica": ["series"],
    "matlab": ["covariance"],
    "maxima": ["surds", "transition", "functions", "quintic"],
    "sage": ["free", "step"],
    "sympy": ["expansion", "step", "functions"],
}
#: How each language prints the parts of entry (i, j) of a matrix, from 1, times 10^20.
PRINTS = {
    "mathematica": 'With[{{z = 10^20*N[numerical[{0}[[{1}, {2}]]], 30]}}, Print["@", Round[Re[z]], " ", Round[Im[z]]]];',  # noqa: E501
    "matlab": "Z = 1e20*double(numerical({0}({1}, {2}))); printf('@%.0f %.0f\\n', real(Z), imag(Z));",  # noqa: E501
    "maxima": 'Z: expand(1e20*float(numerical({0}[{1}, {2}])))$ print(concat("@", round(realpart(Z))), round(imagpart(Z)))$',  # noqa: E501
    "pari": 'Z = 10^20*{0}[{1}, {2}]; print("@", round(real(Z)), " ", round(imag(Z)));',
    "sympy": 'print("@%d %d" % (10**20*numerical({0}[{1} - 1, {2} - 1])).as_real_imag())',
    "sage": 'Z = 10**20*ComplexField(99)(numerical({0}[{1} - 1, {2} - 1])); print("@%d %d" % (Z.real().round(), Z.imag().round()))',  # noqa: E501
}


@cache
def result(name):
    return (POLYNOMIAL | FORMULAS)[name][0]()


def stated(name, **changes):
    return Stated(result(name)._modes, replace(result(name)._values(), **changes))


def reference_point(document):
    symbols = {s["id"]: sympy.Symbol(s["name"], **s["assumptions"]) for s in document["symbols"]}
    return {symbols[name]: sympy.Rational(v) for name, v in document["reference"].items()}


def printed_residual(output):
    before = output.partition("residual =")[0]
    assert not re.search(r"rror|\? |\*\*\*(?!.*Warning)|::", before)
    assert "residual =" in output
    return int(re.search(r"^residual = (\d+) ?$", output, re.MULTILINE)[1])


def true_script(language, name):
    """Its residual is zero, and the entries of a formula have the values that SymPy gives them."""
    values, code, expected = result(name)._values(), "", []
    # A check that must hold makes the script define ``numerical``.
    subject = result(name) if values.check else stated(name, check=Check("", [sympy.S.Zero]))
    script, key = subject.export(language), (POLYNOMIAL | FORMULAS)[name][1] or "value"
    if name in FORMULAS and isinstance(matrix := values.named[key], sympy.MatrixBase):
        point = reference_point(json.loads(result(name).export("json")))
        if language == "pari" and (head := re.search(rf"^{key}\((.*)\) =", script, re.MULTILINE)):
            key += f"({', '.join(f'numerical({z})' for z in head[1].split(', '))})"
        places = [(i, j) for i in range(matrix.rows) for j in range(matrix.cols)]
        code = "".join(PRINTS[language].format(key, i + 1, j + 1) + "\n" for i, j in places)
        expected = [complex(matrix[place].xreplace(point).evalf(20)) for place in places]

    def check(output):
        assert printed_residual(output) == 0
        assert printed_numbers(output) == pytest.approx(expected, rel=1e-12)

    return name, script + code, check


def changed_script(language, name):
    """The last entry of a value is made wrong in its twelfth digit."""
    named, key = dict(result(name)._values().named), (POLYNOMIAL | FORMULAS)[name][1]
    value, error = named[key], sympy.Rational(1, 10**12)
    if isinstance(value, dict):
        named[key] = value | {max(value): value[max(value)] + error}
    elif value.is_Matrix:
        named[key] = value.as_mutable()
        named[key][-1] += error
    else:
        named[key] = value * (1 + error * x**2)

    def check(output):
        assert printed_residual(output) > 0

    return f"changed {name}", stated(name, named=named).export(language), check


ASSIGNMENTS = {
    "mathematica": "S = 10^23*covariance[1/1000];",
    "matlab": "S = sym(10)^23*covariance(sym(1)/1000);",
    "maxima": "S: 10^23*covariance(1/1000)$",
    "sage": "S = 10**23*matrix(SR, covariance(QQ(1)/1000))",
    "sympy": "S = 10**23*covariance(sp.S(1)/1000)",
}


def exponential_script(language):
    """The covariance of a chain of integrators is as small as t^7 at a short time."""
    law = QUARTIC.transition("t")
    code = ASSIGNMENTS.get(language, "S = 10^23*covariance(1/1000);") + "\n"
    expected = 1e23 * law(0.001)[1][0, 0]

    def check(output):
        assert printed_residual(output) == 0
        assert printed_numbers(output) == pytest.approx([expected], rel=1e-12)

    return (
        "exponential",
        law.export(language) + code + PRINTS[language].format("S", 1, 1) + "\n",
        check,
    )


@pytest.mark.parametrize("language", RUNNABLE)
def test_values_in_the_real_program(language):
    is_quick = language in FEWER and os.environ.get("OUSYM_ALL_EXPORTS") != "1"
    names = FEWER[language] if is_quick else [*POLYNOMIAL, *FORMULAS]
    has_formulas = language != "singular"
    if language == "sage":  # its symbolic ring is a package of its own
        has_formulas = any(TOOLS.glob("sage/lib/*/site-packages/passagemath_symbolics"))
    names = [name for name in names if has_formulas or name in POLYNOMIAL]
    jobs = [true_script(language, name) for name in names]
    jobs += [changed_script(language, name) for name in names if (POLYNOMIAL | FORMULAS)[name][1]]
    if has_formulas and not is_quick:
        jobs.append(exponential_script(language))
    check_all(language, jobs)


def parsed(document):
    """The values of a JSON document at its reference point, with mpmath's roots in their discs."""
    known = {name: sympy.Rational(value) for name, value in document["reference"].items()}
    for root in document["roots"]:
        coefficients = [complex(sympy.sympify(c, known)) for c in reversed(root["coefficients"])]
        centre = complex(*map(sympy.Rational, root["centre"]))
        radius = sympy.Rational(root["radius"])
        (value,) = (z for z in mpmath.polyroots(coefficients) if abs(z - centre) < radius)
        known[root["id"]] = sympy.sympify(value)
    for name, value in document["values"].items():
        if isinstance(value, str):
            known[name] = sympy.sympify(value, known)
        else:
            known[name] = [complex(sympy.sympify(e, known)) for row in value for e in row]
    return known


@pytest.mark.parametrize("name", ["named entries", "functions", "quintic"])
def test_json_has_the_values(name):
    document = json.loads(result(name).export("json"))
    found, point = parsed(document), reference_point(document)
    for key, value in result(name)._values().named.items():
        assert found[key] == pytest.approx([complex(e.xreplace(point)) for e in value], rel=1e-9)


def test_a_fast_decay_is_checked_before_it_is_over():
    law = OUOperator("-10^9", 1).transition("t")
    values = law._values()
    wrong = values.named | {"propagator": sympy.Matrix([sympy.exp(-2 * 10**9 * t)])}
    for named, faults in ((values.named, 0), (wrong, 1)):
        exec(Stated(law._modes, replace(values, named=named)).export("sympy"), scope := {})
        assert scope["residual"] == faults


def test_tables_of_an_expansion():
    expansion = OUOperator(-1, 1).expand("x1^3")
    rows = list(csv.reader(io.StringIO(expansion.export("csv"))))
    assert rows[1:3] == [["coefficients", "[1]", "3/2", ""], ["coefficients", "[3]", "1", ""]]
    values = json.loads(expansion.export("json"))["values"]
    assert values["coefficients"][0] == {"index": [1], "value": "3/2"}


def test_load_says_that_values_are_for_other_programs(tmp_path):
    (path := tmp_path / "values.json").write_text(result("covariance").export("json"))
    with pytest.raises(ousym.InputError, match="for other programs"):
        ousym.load(path)


@pytest.mark.parametrize(
    ("value", "is_checked"),
    [
        (KRAMERS.transition("t").propagator, True),
        (KRAMERS.transition("t").covariance, True),
        ([-rate for rate in KRAMERS.rates], True),
        (KRAMERS.covariance * (1 + sympy.Rational(1, 10**40)), False),
        (KRAMERS.A, False),
        (KRAMERS.density**2, False),
    ],
)
def test_a_shown_value_is_checked_only_if_it_satisfies_an_equation(value, is_checked):
    script = KRAMERS.show(value).export("sympy")
    exec(script, scope := {})
    assert scope.get("residual") == (0 if is_checked else None)


def test_matlab_reads_as_matlab_and_leaves_mean_alone():
    script = result("covariance").export("matlab")
    assert re.search(r"^syms( [gwT]){3}$", script, re.MULTILINE)
    assert "value = [T/w^2 0; 0 T];" in script
    for form in ("x", "compact"):
        script = KRAMERS.eigenfunction((1, 1)).export("matlab", form)
        assert not re.search(r"\bmean\b", re.sub("%.*", "", script))


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_quotient_has_no_needless_brackets(language):
    script = KRAMERS.eigenfunction((1, 1)).export(language).replace("**", "^")
    assert re.search(r"-\s+(\.\.\.\s+)?2\*T/w\^2", script)


@pytest.mark.parametrize(
    ("value", "name", "message"),
    [
        (sympy.exp(-k * t), "singular", "singular holds only rational functions.*maxima"),
        (sympy.Function("sin")(x), "sympy", "sin cannot be exported.*latex"),
        (sympy.Integral(sympy.exp(x**3), x), "csv", "Integral cannot be exported"),
        (x > 1, "maxima", "relation is no value"),
        (x, "magma", "no format 'magma'"),
    ],
)
def test_refusals(value, name, message):
    with pytest.raises(ousym.InputError, match=message):
        LINE.show(value).export(name)


def test_documents_compile(tmp_path):
    names = ["descr", "local", "a}\\input{absent}", "%#$&_^~", "ω₀", "k_α"]
    awkward = LINE.show(sum(sympy.exp(sympy.Symbol(name)) for name in names))
    long = OUOperator(-1, 1).expand("x1^60")
    for subject in (awkward, result("named entries"), result("functions"), long):
        (tmp_path / "values.tex").write_text(subject.export("latex"), encoding="ascii")
        options = "-halt-on-error", "-no-shell-escape"
        log = output_of(executable("latex"), *options, "values.tex", folder=tmp_path)
        assert "Output written" in log, log
    assert long.export("latex").count("g_{(") == len(long)


def test_a_long_matrix_breaks_outside_its_inner_brackets():
    op = OUOperator([["-k", 0, 0], [1, "-a", 0], [0, 1, -1]], sympy.eye(3))
    script = op.show(op.transition(t).propagator).export("matlab")
    lines = script.partition("value = ...\n")[2].partition("\n\n")[0].splitlines()
    assert len(lines) > 1
    assert all(line.count("(") == line.count(")") for line in lines)
