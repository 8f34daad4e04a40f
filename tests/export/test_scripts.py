"""The scripts, run by the real programs. All that one program has to run goes in one batch."""

import re
from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

import mpmath
import pytest
import sympy
from export import awkward_names
from export.probes import point_of, printed_numbers, probe, reference
from export.programs import RUNNABLE, check_all, run
from structured import chain, ring

import ousym
from ousym import OUOperator
from ousym.records import eigenfunctions
from ousym.results.adjoint_eigenfunction import AdjointEigenfunction

CUBIC = [[-3, 1, 0], [0, -2, 1], [-1, -1, -1]]
BEADS = [[-1, 1], [1, -1]]
LONG = sympy.Rational(7**6000 + 1, 7**6000)


def white(drift, **options):
    return OUOperator(drift, sympy.eye(getattr(drift, "rows", None) or len(drift)), **options)


def unstable(drift, noise, **options):
    return OUOperator(drift, noise, require_stable=False, **options)


#: Results whose values are compared as well as their residuals.
VALUED = {
    "rational": lambda: white([[-1, 1], [0, -2]]).eigenfunction((2, 1)),
    "complex": lambda: white([[-1, 2], [-2, -1]]).eigenfunction((2, 1)),
    "surds": lambda: white([[-1, 1], [-3, -1]], mean=[1, "sqrt(2)"]).eigenfunction((0, 2)),
    "cubic": lambda: white(CUBIC).eigenfunction((1, 0, 1)),
    "kramers": lambda: OUOperator([[0, 1], ["-w^2", "-g"]], [0, "sqrt(2*g*T)"]).eigenfunction(
        (2, 0)
    ),
    "symbolic cubic": lambda: white([["-a", 1, 0], [0, -2, 1], [-1, 0, "-1/m"]]).eigenfunction(
        (1, 0, 0)
    ),
    "close roots": lambda: white([["-a", 1, 0], [0, "-a", 1], ["b/10^18", 0, "-a"]]).eigenfunction(
        (0, 1, 0)
    ),
    "pi": lambda: white([[-1, "pi"], [-2, -1]]).eigenfunction((2, 0)),
    "nested": lambda: white([["-2^(1/3)", "cos(pi/7)"], [-2, -1]]).eigenfunction((1, 0)),
    "chain": lambda: white(chain(6, "-2*k", "k", "k")).eigenfunction((0, 1, 0, 0, 0, 0)),
    "ring": lambda: white(ring(5, -2, 1, 0)).eigenfunction((0, 1, 0, 0, 0)),
    "jordan": lambda: white([[-1, 1], [0, -1]]).generalized_eigenfunction((1, 2)),
    "idle variable": lambda: OUOperator([[-1, 0], [1, -2]], [1, 0]).eigenfunction((2, 0)),
    "one symbol": lambda: OUOperator("-k", 1).eigenfunction(2),
    "large rates": lambda: white(10**15 * sympy.Matrix(CUBIC)).eigenfunction((0, 0, 1)),
    "very close roots": lambda: white([[-1, 1, 0], [0, -1, 1], ["2/10^60", 0, -1]]).eigenfunction(
        (0, 1, 0)
    ),
    "forcing": lambda: white([[-1, 2], [-2, -1]], forcing=[1, "sqrt(3)"]).eigenfunction((1, 1)),
    "barrier": lambda: unstable([[0, 1], [2, -1]], [0, 1]).eigenfunction((2, 0)),
    "pushed beads": lambda: unstable(BEADS, sympy.eye(2), forcing=[3, 1]).eigenfunction((0, 2)),
    "free beads": lambda: unstable(BEADS, [[1, 0], [0, 2]]).eigenfunction((1, 2)),
    "adjoint": lambda: white([[-1, 1], [-3, -1]], mean=[1, 0]).adjoint_eigenfunction((2, 1)),
    "adjoint surds": lambda: OUOperator("-sqrt(2)", 1, mean="sqrt(3)").adjoint_eigenfunction(1),
    "adjoint jordan": lambda: white([[-1, 1], [0, -1]], forcing=[0, 1]).adjoint_eigenfunction(
        (2, 1)
    ),
    "adjoint symbols": lambda: OUOperator("-k", "s", mean="m").adjoint_eigenfunction(2),
    # These are written as if they were large.
    "computed": lambda: white(sympy.diag(sympy.Matrix(CUBIC), -4)).eigenfunction((1, 0, 1, 1)),
    "computed pair": lambda: white(sympy.diag(sympy.Matrix(CUBIC), -4)).eigenfunction((1, 0, 0, 1)),
    "computed adjoint": lambda: white(CUBIC).adjoint_eigenfunction((1, 0, 1)),
}
OTHERS = {
    "vasicek": lambda: OUOperator("-kappa", "sigma", mean="theta").eigenfunction(3),
    "constant": lambda: white(CUBIC).eigenfunction((0, 0, 0)),
    "jordan combination": lambda: white([[-1, 1, 0], [0, -1, 1], [0, 0, -1]]).eigenspace(-2)[-1],
    "family": lambda: white(CUBIC).eigenfunctions(max_degree=1),
    "adjoint pair": lambda: ousym.Family(map(OUOperator("-k", 1).adjoint_eigenfunction, (0, 1))),
    "family of one": lambda: white([[-1]]).eigenfunctions(up_to=0),
    "long numbers": lambda: OUOperator(-1, Q=LONG).eigenfunction(2),
    "long sum": lambda: white(
        [[-1 - i if i == j else int(j > i) for j in range(7)] for i in range(7)]
    ).eigenfunction((4, 0, 0, 0, 0, 0, 0)),
}


def cases(**forms):
    return [(name, form) for form, names in forms.items() for name in names.split(", ")]


CASES = cases(
    x="complex, surds, cubic, kramers, symbolic cubic, pi, nested, jordan, idle variable, "
    "chain, ring, large rates, pushed beads, adjoint, adjoint symbols, adjoint surds, family, "
    "family of one, adjoint pair, long numbers, long sum",
    compact="surds, kramers, close roots, very close roots, jordan, forcing, free beads, "
    "adjoint jordan, computed adjoint, vasicek, constant, family",
    recurrence="rational, cubic, pi, barrier, pushed beads, adjoint, adjoint pair, computed, "
    "jordan combination",
)
#: These take seconds for what the others do at once.
FEWER = {
    "mathematica": cases(
        x="surds, cubic, symbolic cubic, chain, adjoint, long numbers, family of one",
        compact="computed adjoint, free beads",
        recurrence="complex, one symbol, jordan combination",
    ),
    "matlab": cases(
        x="adjoint symbols, adjoint pair", compact="forcing", recurrence="computed pair"
    ),
}

#: A name that is defined, and the first number in its definition that is to be changed.
CORRUPTIONS = {
    ("complex", "x", "phi"): r"(?<=[ -])[2-9]\b",
    ("adjoint symbols", "x", "inverseSigma"): r"2",
    ("cubic", "compact", "unscaled"): r"(?<=[ (-])[2-9]\b",
    ("cubic", "x", "mu"): r"(?<=lambda)1",
    ("rational", "compact", "modal"): r"(?<= )2(?=\*)",
    ("rational", "recurrence", "modal"): r"2(?=, 1)",
    ("forcing", "compact", "forcing"): r"1",
    ("adjoint", "compact", "inverseSigma"): r"[2-9]",
    ("free beads", "recurrence", "modal"): r"1(?=, 2)",
}


@cache
def result(name):
    return (VALUED | OTHERS)[name]()


def corrupted(script, name, pattern):
    start = re.search(rf"^(def |proc |\{{)?{name}\b", script, re.MULTILINE).end()
    digit = re.compile(pattern).search(script, start)
    changed = "3" if digit[0] == "1" else str(int(digit[0]) - 1)
    return script[: digit.start()] + changed + script[digit.end() :]


def exported(name, language, form):
    phi = result(name)
    if not name.startswith("computed"):
        return phi.export(language, form)
    density = getattr(phi._solution, "density", SimpleNamespace())
    with (
        patch.object(eigenfunctions, "LONGEST_VECTOR", 0),
        patch.object(density, "is_small", False, create=True),
    ):
        script = phi.export(language, form)
    assert "synthetic" in script
    return script


def residuals(output):
    assert not re.search(r"error|Traceback|\? |\*\*\*(?!.*Warning)|::", output)
    texts = re.findall(r"^residual = (.*)", output, re.MULTILINE)
    return re.split(r", ?", ",".join(texts).strip().strip("[]{}"))


@cache
def expected_values(name):
    """μ from mpmath's eigenvalues and the documented order, and φ from its SymPy expression."""
    phi = result(name)
    drift = phi._solution.system.model.drift.subs(reference(phi)).evalf(120)
    with mpmath.workdps(120):
        values = [complex(v) for v in mpmath.eig(mpmath.matrix(drift.tolist()))[0]]
    values.sort(key=lambda v: (round(-v.real, 9), round(abs(v.imag), 9), -v.imag))
    point, density = reference(phi) | point_of(phi), 1
    if isinstance(phi, AdjointEigenfunction):
        density = complex(phi._solution.density.as_expr().xreplace(point))
    value = complex(phi.as_expr().xreplace(point).evalf(20, maxn=400)) / density
    mu = sum(n * v for n, v in zip(phi.index, values, strict=True))
    return {"phi": value, "mu": mu, "density": density}


def true_script(language, name, form):
    """Its residual is zero, and its values show that the intended roots were chosen."""
    script, phi = exported(name, language, form), result(name)
    code, meanings = probe(language, script, phi) if name in VALUED else ("", [])

    def check(output):
        assert residuals(output) == ["0"] * (len(phi) if isinstance(phi, ousym.Family) else 1)
        expected = [expected_values(name)[key] for key in meanings]
        assert printed_numbers(output) == pytest.approx(expected, rel=1e-12)

    return (name, form), script + code, check


def changed_script(language, name, form, target):
    """A changed number leaves a residual."""

    def check(output):
        assert re.search(r"^residual = .*([xyz]\d|fault)", output, re.MULTILINE)
        assert ("The residual is not zero" in output) == (language in ("sympy", "sage", "matlab"))

    script = corrupted(exported(name, language, form), target, CORRUPTIONS[name, form, target])
    return (name, form, target), script, check


def floats_of_closed_forms():
    """Nothing else there would turn Cos[Pi/7] into a number."""

    def check(output):
        assert output.split()[-1] == "True"

    code = "Print[InexactNumberQ[numerical[mu]] && PolynomialQ[numerical[phi], coordinates]];"
    return "floats", result("chain").export("mathematica") + code, check


@pytest.mark.parametrize("language", RUNNABLE)
def test_scripts_in_the_real_program(language):
    changes = list(CORRUPTIONS)[: {"matlab": 2, "mathematica": 3}.get(language)]
    jobs = [true_script(language, *case) for case in FEWER.get(language, CASES)]
    jobs += [changed_script(language, *case) for case in changes]
    jobs += [floats_of_closed_forms()] if language == "mathematica" else []
    check_all(language, [*jobs, *awkward_names.jobs(language)])


def test_a_field_of_degree_factorial_nine_is_checked_and_evaluated():
    drift = [
        [-27 if i == j else (i * i + 3 * j * j + i * j) % 7 - 3 for j in range(9)] for i in range(9)
    ]
    phi = white(drift).eigenfunction((1, 3, 3, 2, 2, 1, 3, 4, 2))
    script = phi.export("pari")
    assert "recurrence(" in script
    code = 'Z = 10^20*approximate([1..9]/7); print("@", round(real(Z)), " ", round(imag(Z)));\n'
    (output,) = run("pari", [script + code])
    value = phi.evalf([sympy.Rational(k, 7) for k in range(1, 10)], 20)
    assert residuals(output) == ["0"]
    assert printed_numbers(output) == pytest.approx([complex(value)], rel=1e-12)


def test_pari_reads_a_script_and_lets_the_stack_grow_otherwise(tmp_path):
    path = tmp_path / "phi.gp"
    path.write_text(result("rational").export("pari"))
    loaders = [f'read("{path}");\nprint(mu);\n', f"\\r {path}\nprint(default(parisizemax));\n"]
    assert [output.split()[-1] for output in run("pari", loaders)] == ["-4", str(2**32)]


def test_maxima_keeps_its_settings():
    script = result("cubic").export("maxima", "compact")
    (output,) = run("maxima", [script + "approximate([1, 2, 3])$ print([fpprec, scalarmatrixp])$"])
    assert "[16,true]" in output


@pytest.mark.parametrize("form", ["x", "compact", "recurrence"])
@pytest.mark.parametrize("name", ["adjoint symbols", "adjoint pair"])
def test_sympy_source_has_the_whole_adjoint_eigenfunction(name, form):
    q, scope = result(name), {}
    exec(q.export("sympy", form), scope)
    phi = scope["phi"](scope["coordinates"]) if form == "recurrence" else scope["phi"]
    q, phi = (q[-1], phi[-1]) if isinstance(q, list) else (q, phi)
    point = reference(q) | point_of(q)
    assert float(phi.subs(point)) == pytest.approx(float(q.as_expr().subs(point)))


def test_vectors_are_the_gradients_of_the_modes():
    code = "Z = 10^20*numerical(vectors)[2, ];"
    code += 'foreach(Z, z, print("@", round(real(z)), " ", round(imag(z))));\n'
    (output,) = run("pari", [result("cubic").export("pari", "compact") + code])
    rate = 2 + 2 ** (1 / 3)  # f A = -rate f with f = (1, a, b), by the first two columns
    b = rate - 3
    assert printed_numbers(output) == pytest.approx([1, (b - 1) / (rate - 2), b])


def test_pari_has_the_value_of_an_adjoint_eigenfunction():
    q = result("adjoint surds")
    code = 'print("@", round(10^20*phi([1/3])), " 0");\n'
    (output,) = run("pari", [q.export("pari", "compact") + code])
    assert printed_numbers(output) == pytest.approx([complex(q.evalf(["1/3"], 20))], rel=1e-12)


def test_pari_has_no_density_that_would_be_a_series_in_a_symbol():
    assert "density(" not in result("adjoint symbols").export("pari")


def test_sage_means_the_same_after_its_preparser():
    scripts = [result(name).export("sage", "compact") for name in ("cubic", "long numbers")]
    loader = "import passagemath_repl as sage; from sage.repl.preparse import preparse_file\n"
    loader += "exec(preparse_file({!r}), vars(sage).copy())"
    assert list(map(residuals, run("sage", list(map(loader.format, scripts))))) == [["0"], ["0"]]
