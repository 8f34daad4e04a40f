"""A name is typeset or stays text, and changing it changes nothing else."""

import re
import shutil
import subprocess

import pytest
import sympy
from displays import KINDS, operator, shown
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from structured import chain

import ousym
from ousym.description.tree import Letter, call, nodes
from ousym.display.sympy_printers import latex_name

TYPESET = {
    r"\omega_{0}": r"\omega_{0}",
    "ω₀": r"\omega_{0}",
    "ϵ": r"\epsilon",
    "ϕ": r"\phi",
    "ϑ": r"\vartheta",
    "\N{MICRO SIGN}": r"\mu",
    "ℏ": r"\hbar",
    "k_α": r"k_{\alpha}",
    "tau_ij": r"\tau_{ij}",
    "x_1_2": "x_{1,2}",
    r"\tilde{\omega}": r"\tilde{\omega}",
    "\N{MATHEMATICAL ITALIC SMALL OMEGA}": r"\omega",
    r"\alpha'": r"{\alpha'}",
    "k_{on}^{+}": "{k_{on}^{+}}",
    "xdot": r"\dot{x}",
    "local": r"\mathit{local}",
    "descr": r"\mathit{descr}",
    "omicron": r"\mathit{omicron}",
}
AWKWARD = [
    "a&b",
    r"\input{x}",
    "x_",
    "_x",
    "a^b",
    "$",
    "50%",
    "{",
    "a b",
    "温度",
    "größe",
    "k_{a_b",
]


@pytest.mark.parametrize("name", TYPESET)
def test_known_letters_are_typeset(name):
    assert latex_name(name) == TYPESET[name]


@pytest.mark.parametrize("name", AWKWARD)
def test_other_names_stay_text(name):
    assert latex_name(name).startswith(r"\mathrm{")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_name_compiles(tmp_path):
    op, symbols = operator("triangular"), map(sympy.Symbol, [*TYPESET, *AWKWARD])
    body = "\n\n".join(op.show(s**2 * sympy.exp(-s) / (1 + s))._repr_latex_() for s in symbols)
    preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "names.tex").write_text(preamble + body + r"\end{document}", encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "names.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize("name", ["a&b", "$x$", "descr", "ℏ", "xdot"])
def test_any_variable_labels_a_plot(name):
    ax = Figure().subplots()
    ousym.OUOperator(-1, 1, variables=[sympy.Symbol(name)]).eigenfunction(2).plot(ax=ax)
    ax.figure.draw_without_rendering()
    assert ax.get_xlabel() in (f"${latex_name(name)}$", name.replace("$", r"\$"))


def test_our_fixed_letters_are_bold_beside_the_users():
    op = ousym.OUOperator([[0, 1, 0], [0, 0, 1], ["-A", "-Q", "-x"]], [0, 0, 1], variables="p r s")
    text, latex = shown(op.transition("t"))
    assert "X(0) = 𝐱 ~ Normal(F 𝐱, Σ(t))" in text
    assert "𝐀 Σ + Σ 𝐀^T + 2 𝐐 = 0" in text
    assert r"\mathbf{A}\,\Sigma" in latex


def shape(result):
    """The nodes of each formula, without the user's names or the order that those may decide."""

    def label(node):
        if node == call("state"):
            return "ours 0"  # it is a bold letter beside a variable x
        if isinstance(node, Letter):
            return "symbol" if node.symbol else f"ours {len(node.subscripts)}"
        return type(node).__name__ + getattr(node, "name", "")

    sides = ([*formula.expressions()] for formula in result._description())
    return [sorted(label(node) for tree in trees for node in nodes(tree)) for trees in sides]


def renamed(op, names):
    """The new names are in the alphabetical order of the old, which fixes the reference point."""
    old = sorted(op.A.free_symbols | op.Q.free_symbols, key=lambda symbol: symbol.name.lower())
    images = dict(
        zip(old, map(sympy.Symbol, sorted(names[: len(old)], key=str.lower)), strict=True)
    )
    variables = names[len(old) :][: len(op.variables)]
    return ousym.OUOperator(op.A.xreplace(images), Q=op.Q.xreplace(images), variables=variables)


NAMES = ["aa", "b_2", "c3", "eta", "gain", "kappa", "nu", "o", "r", "v", "xi", "zeta"]


@settings(max_examples=8, phases=[Phase.generate])
@given(st.sampled_from(["kramers", "beads", "jordan", "rotation", "cycle"]), st.permutations(NAMES))
def test_renaming_symbols_changes_only_names(system, names):
    op = operator(system)
    other, time = renamed(op, names), names[-1]
    for kind in ("modes", "spectrum", "phi 21", "family", "q 1", "expansion"):
        assert shape(KINDS[kind](other)) == shape(KINDS[kind](op)), kind
    assert shape(other.transition(time)) == shape(op.transition("t"))


@pytest.mark.parametrize("time", ["s", "tau", "a0"])
def test_a_time_is_known_by_its_role(time):
    op = operator("jordan")
    for result in (op.transition, lambda t: op.show(op.correlation("x1", "x1", t))):
        assert str(result(time)).split() == re.sub(r"\bt\b", time, str(result("t"))).split()


def test_the_modes_of_a_chain_are_waves_in_any_variables():
    op = ousym.OUOperator(
        chain(5, -2, 1, 1) - sympy.diag(0, 0, 0, 0, -1), sympy.eye(5), variables="a b c d g"
    )
    assert str(op.eigenfunction((1, 1, 0, 0, 0))).splitlines()[3:6:2] == [
        "y_k = Σ_(m=1..5) sin(m*theta_k)*x_m/sin(theta_k)",
        "x = (a, b, c, d, g)",
    ]
