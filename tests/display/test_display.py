"""What is shown is exact or marked approximate, and a person can read it."""

import pickle
import re

import pytest
import sympy
from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.figure import Figure
from printed import parsed
from sympy.interactive.printing import _init_ipython_printing
from systems import generic, padded

import ousym

EYE = sympy.eye(3)
DECIMAL = [["-0.71", "0.3", 0], ["-1.25", "-0.4", "0.05"], ["0.2", 0, "-2.013"]]
FITTED = [["-0.07438421424913761", "0.01933022284607731"], ["-1.2506110930680371", "-0.0051"]]


def in_notebook(value):
    return DisplayFormatter().format(value)[0]


def test_decimals_are_shown_as_typed_and_exactly():
    op = ousym.OUOperator(DECIMAL, EYE)
    assert r"-1.25 & -0.4 & 0.05" in op._repr_latex_()
    text = in_notebook(op.rates)["text/plain"]
    rate = sympy.Symbol("rate")
    shown = parsed(text.partition("roots of")[2].partition("\nlambda1")[0])
    assert "3.123*lambda**2" in text
    assert shown == (-op.A).charpoly(rate).as_expr()


def test_a_rate_with_long_radicals_is_still_defined_exactly():
    text = str(ousym.OUOperator(FITTED, [1, 1]).eigenfunction((1, 0)))
    assert "μ = -lambda1\n" in text
    assert "lambda1 is a root of det(lambda*I + A)" in text
    assert not re.search(r"\d{8}", text)


def test_only_consecutive_roots_are_abbreviated():
    op = generic(7)
    assert "lambda1, lambda2, ..., lambda5 " in str(op.eigenfunction((1, 1, 1, 1, 1, 0, 0)))
    assert "..." not in str(op.eigenfunction((1, 0, 1, 1, 0, 1, 1)))


def test_only_the_constants_in_use_are_defined():
    text = str(ousym.example("triangular").eigenfunction((2, 1)).compact())
    assert re.findall(r"^(c\d+) = ", text, re.MULTILINE) == ["c11", "c12"]


def test_a_symbolic_mean_is_not_multiplied_out_at_length():
    text = str(ousym.example("vasicek").eigenfunction(10))
    assert "r - theta" in text
    assert "theta**" not in text


def test_the_covariance_is_a_plain_matrix_with_a_capped_display():
    covariance = generic(4).covariance
    assert type(covariance) is sympy.ImmutableMatrix
    assert pickle.loads(pickle.dumps(covariance)) == covariance
    assert r"\Sigma" not in in_notebook(2 * covariance)["text/latex"]
    small = ousym.OUOperator(DECIMAL, EYE / 7001).covariance
    factor, _, rows = in_notebook(small)["text/plain"].removeprefix("Σ ≈ ").partition("*[")
    assert float(factor) * float(rows.split()[0]) == pytest.approx(float(small[0]), 1e-3, 0)


def test_a_notebook_stores_little_for_a_large_system():
    op = generic(25)
    for value in (op, op.rates, op.modes, op.covariance, op.eigenfunction(padded((1, 1), 25))):
        assert sum(map(len, in_notebook(value).values())) < 4000


def test_conjugate_modes_share_one_formula():
    text = in_notebook(ousym.example("feedback").modes)["text/plain"]
    assert text.startswith("y_k = x1 + (1 - lambda_k)*x2 + (lambda_k**2 - 3*lambda_k + 2)*x3,")
    assert "k = 1, 2, 3" in text


def test_the_members_of_a_chain_have_different_names():
    (chain,) = ousym.example("critical").jordan_chains(-2)
    assert re.findall(r"^(\S+) = ", str(chain), re.MULTILINE) == ["Φ(2,0)", "Φ(1,1)", "φ(0,2)"]


def test_kramers_as_a_paper_has_it():
    assert str(ousym.example("kramers").eigenfunction((2, 1))).splitlines() == [
        "φ(2,1) = y1**2*y2 - 4*T*y1/omega**2 - gamma*T*lambda1*y2/omega**4",
        "μ = -2*lambda1 - lambda2",
        "where",
        "y_k = x + lambda_k*v/omega**2,   k = 1, 2",
        "lambda_(1,2) = (gamma ∓ sqrt(gamma**2 - 4*omega**2))/2",
    ]


def test_a_constant_is_not_multiplied_out():
    op = ousym.OUOperator([["-a", "b"], ["c", "-d"]], Q=[["D1", 0], [0, "D2"]])
    text = str(op.eigenfunction((2, 0)))
    assert "φ(2,0) = y1**2 - (D1 + D2*(a - lambda1)**2/c**2)/lambda1\n" in text
    assert "y1 = x1 + (a - lambda1)*x2/c\n" in text
    assert "sqrt((a - d)**2 + 4*b*c)" in text


def test_the_constants_of_a_symbolic_cubic_are_in_the_rates():
    drift = [[f"-a{i}{j}" if i == j else f"a{i}{j}" for j in "123"] for i in "123"]
    text = str(
        ousym.OUOperator(drift, Q=sympy.diag(*sympy.symbols("D1:4"))).eigenfunction((2, 1, 1))
    )
    assert "c_jk = 2 f_j^T Q f_k/(lambda_j + lambda_k),   f_k = grad y_k" in text


def test_short_modes_stand_in_place():
    assert str(ousym.example("vasicek").eigenfunction(4)).startswith("φ(4) = (r - theta)**4 - 3*")


def test_the_rates_of_a_chain_are_one_formula():
    drift = [[{0: "-2*k", 1: "k"}.get(abs(i - j), 0) for j in range(6)] for i in range(6)]
    text = in_notebook(ousym.OUOperator(drift, sympy.eye(6)).rates)["text/plain"]
    assert text == "lambda_j = 2*k*(1 - cos(j*pi/7)),   j = 1, 2, ..., 6"


def test_uncoupled_modes_are_a_product():
    phi = ousym.OUOperator(sympy.diag(-1, -2, -3), EYE).eigenfunction((2, 2, 2))
    assert str(phi).startswith("φ(2,2,2) = (x1**2 - 1/2)*(x2**2 - 1/4)*(x3**2 - 1/6)\n")


def test_the_density_has_the_variables_names():
    assert "p(x, v) = " in str(ousym.example("kramers").adjoint_eigenfunction((1, 1)))


def test_sympy_printing_leaves_our_displays_alone():
    shell = InteractiveShell()
    op = ousym.example("feedback")
    values = [op.rates, op.eigenfunctions(1), op.jordan_chains(0), op.eigenfunction((1, 0, 0))]
    _init_ipython_printing(
        shell, sympy.pretty, "mathjax", False, None, None, "10pt", "plain", True, None, 1
    )
    for value in values:
        shown = shell.display_formatter.format(value)[0]
        assert shown["text/latex"] == f"$\\displaystyle {sympy.latex(value)}$"
        assert "aligned" in shown["text/latex"]
        assert "CRootOf" not in shown["text/plain"]


def test_what_is_shown_is_capped_and_its_latex_is_whole():
    op = ousym.example("triangular")
    x1, x2 = op.variables
    shown = op.show(sympy.expand((x1 + sympy.Symbol("a") * x2 + 1) ** 25))
    assert len(shown._repr_latex_()) < 8000 < len(shown.latex())
    assert "too long to show" in str(shown)
    assert pickle.loads(pickle.dumps(shown)) == shown


def test_the_modes_of_a_chain_are_one_sum():
    drift = [[{0: "-2*k", 1: "k"}.get(abs(i - j), 0) for j in range(6)] for i in range(6)]
    assert in_notebook(ousym.OUOperator(drift, sympy.eye(6)).modes)["text/plain"].splitlines() == [
        "y_j = Σ_(m=1..6) sin(m*theta_j)*x_m/sin(theta_j)",
        "theta_j = pi*j/7,   j = 1, 2, ..., 6",
    ]


def test_no_letter_has_two_meanings():
    circuit = ousym.OUOperator([[0, 1], [-1, -1]], [0, "e"], variables="q i")
    assert r"\mathrm{i}" in circuit.eigenfunction((1, 0)).latex()
    assert r"\mathrm{e}^" in circuit.show("e*exp(-q)").latex()
    assert str(circuit.adjoint_eigenfunction((1, 1))).startswith("ψ(1,1) = ")
    assert "rho(x, p)" in str(
        ousym.OUOperator(-sympy.eye(2), [[1, 0], [0, 1]], variables="x p").adjoint_eigenfunction(
            (1, 1)
        )
    )
    assert "sqrt(-1)" in str(
        ousym.OUOperator([[-sympy.Symbol("I"), 1], [-1, -sympy.Symbol("I")]], [0, 1]).eigenfunction(
            (1, 0)
        )
    )
    assert r"\mathbf{m}" in ousym.OUOperator("-m", 1).eigenfunction(2).latex("recurrence")


def test_a_difference_is_positive_where_the_drift_is_stable():
    op = ousym.OUOperator([[-1, "-u"], ["-u", -1]], Q=[["T1", 0], [0, "T2"]])
    assert str(op.eigenfunction((2, 0))).startswith("φ(2,0) = (x1 - x2)**2 - (T1 + T2)/(1 - u)\n")


def test_no_factor_is_one():
    op = ousym.OUOperator([[0, 1, 0], [-1, 0, 1], [0, -2, -1]], [0, 0, 2])
    assert "p(x1, x2, x3) = exp(" in str(op.adjoint_eigenfunction((1, 1, 0)))


def test_radicals_of_decimals_have_digits():
    # The rates are (0.257 ∓ √0.061849)/2.
    op = ousym.OUOperator([["-0.25", "0.1"], ["0.007", "-0.007"]], [1, 0])
    assert "lambda1 ≈ 0.0041527,   lambda2 ≈ 0.252847" in str(op.eigenfunction((2, 1)))


def test_names_of_several_letters_stand_apart():
    assert r"\mathit{kp}\,m" in ousym.example("triangular").show("kp*m").latex()


def test_sympy_objects_are_shown_as_they_are():
    op = ousym.example("triangular")
    x1, x2 = op.variables
    assert str(op.show(sympy.Eq(x1, 0.25 * x2**2 + 2**x1))) == "x1 = 0.25*x2**2 + 2**x1"
    assert r"3 (x_{1} \bmod 2)" in op.show(3 * sympy.Mod(x1, 2)).latex()
    family = op.eigenfunctions(2)[1:]
    assert type(family) is ousym.Family
    assert "φ(1,0)" in sympy.pretty([family[0]])


def test_complex_modes_have_names():
    op = ousym.OUOperator([["-g", "B"], ["-B", "-g"]], Q=sympy.Symbol("D") * sympy.eye(2))
    assert str(op.eigenfunction((2, 1))).startswith("φ(2,1) = y1**2*y2 - 4*D*y1/g\n")


def test_the_power_of_a_short_mode_is_not_multiplied_out():
    op = ousym.OUOperator([["-k", "-u"], ["-u", "-k"]], Q=[["T1", 0], [0, "T2"]])
    assert "(x1 + x2)**2 - (T1 + T2)/(k + u)" in str(op.eigenfunction((0, 2)))


def test_long_surds_are_named_rates_in_an_exponent():
    op = ousym.OUOperator([["-0.25", "0.1"], ["0.007", "-0.007"]], [1, 0])
    assert "F12 = 100*(exp(-lambda1*t) - exp(-lambda2*t))/W" in str(op.transition("t"))
    assert "(0.25 - lambda_k)*x2/0.007" in str(op.eigenfunction((2, 1)))


def test_offsets_from_the_mean_keep_their_brackets():
    op = ousym.OUOperator([[-1, 1], [0, -2]], [0, 1], mean=[2, 4])
    assert str(op.eigenfunction((1, 0))).startswith("φ(1,0) = (x1 - 2) + (x2 - 4)\n")


def test_the_slowest_decay_comes_first():
    op = ousym.OUOperator([[-1, 1], [0, -2]], [0, 1], mean=[2, 4])
    shown = str(op.show(op.solve_backward("x1*x2", "t")))
    assert re.findall(r"exp\(-(\d?)", shown) == ["", "2", "3", "4"]
    assert "(x1 - 2)*(x2 - 4)" in shown


def test_a_wide_symbolic_drift_is_shown_entry_by_entry():
    k, g, m = sympy.symbols("k1 g1 m1")
    drift = sympy.banded(8, {0: -(2 * k + g) / m, 1: k / m})
    shown = in_notebook(ousym.OUOperator(drift - sympy.eye(8), sympy.eye(8)))["text/latex"]
    assert r"A_{67} = A_{78} = \frac{k_{1}}{m_{1}}" in shown


def test_terms_that_cancel_are_not_printed():
    w0, w, g, b = sympy.symbols("w0 w g b", positive=True)
    value = (w0**2 - w**2 - sympy.I * g * w) ** 2 - b**2 * w**2
    text = str(ousym.example("triangular").show(sympy.expand(value)))
    assert text.count("g") == 1
    assert sympy.expand(parsed(text) - parsed(str(value))) == 0


def test_sums_over_sources_and_blocks_stay_apart():
    op = ousym.OUOperator([["-k", 1], [0, "-1/tau"]], Q=[["D_t", 0], [0, "D_a/tau^2"]])
    sources = "D_t*exp(-k*t)/k + D_a*(exp(-k*t) - tau*k*exp(-t/tau))/(k*(1 - tau**2*k**2))"
    blocks = "1/(k**2 + w**2) + 1/(tau**2 + w**2)"
    assert str(op.show(op.correlation("x1", "x1", "t"))) == sources
    for text in (sources, blocks):
        assert sorted(str(op.show(parsed(text))).split(" + ")) == sorted(text.split(" + "))


def test_a_mean_is_collected_by_its_decays():
    op = ousym.example("vasicek")
    assert str(op.show(op.solve_backward("r", "t"))) == "theta + (r - theta)*exp(-kappa*t)"


def test_a_quartic_rate_keeps_the_square_root_that_splits_it():
    charge = [[0, 0, 1, 0], [0, 0, 0, 1], ["-w0^2", 0, "-g", "wc"], [0, "-w0^2", "-wc", "-g"]]
    op = ousym.OUOperator(charge, Q=sympy.diag(0, 0, 1, 1), variables="x y vx vy")
    assert "y1 = x + I*y + lambda1*(vx + I*vy)/w0**2\n" in str(op.eigenfunction((1, 1, 0, 0)))
    masses = [[0, 0, 1, 0], [0, 0, 0, 1], ["-a - k", "k", "-g", 0], ["k", "-b - k", 0, "-g"]]
    op = ousym.OUOperator(masses, Q=sympy.diag(0, 0, 1, 1))
    assert "x1 + (a - b + W)*x2/(2*k) + " in str(op.eigenfunction((1, 1, 0, 0)))


def test_long_tuples_print_as_their_display():
    op = generic(12)
    assert str(op.rates) == in_notebook(op.rates)["text/plain"]
    assert len(str(op.rates)) < 1000 < len(str(tuple(op.rates)))
    assert str(ousym.example("triangular").rates) == "(1, 2)"


def test_long_runs_of_zeros_are_left_out():
    phi = ousym.OUOperator(-sympy.eye(8), sympy.eye(8)).eigenfunction({0: 2, 6: 1})
    assert str(phi).startswith("φ(2*e1 + e7) = ")
    assert repr(phi) == "Eigenfunction(index={0: 2, 6: 1}, eigenvalue=-3)"
    assert phi.plot(ax=Figure().subplots()).get_title() == r"$\varphi_{2 e_{1} + e_{7}}$"


def test_fractions_in_matrices_are_full_size_and_nested_brackets_grow():
    op = ousym.example("triangular")
    assert r"\dfrac{1}{2}" in op._repr_latex_()
    assert r"\log\Bigl(a \bigl(c (" in op.show("log(1 + a*(b + c*(d + x1)^2)^3)").latex()


def test_a_series_rises_to_its_order_term():
    a, b = sympy.symbols("a b")
    shown = ousym.example("triangular").show(sympy.series(1 / (1 + a * b), a, 0, 3))
    assert str(shown) == "1 - b*a + b**2*a**2 + O(a**3)"


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("2*sqrt(15)*x1/15", "2*x1/sqrt(15)"),
        ("sqrt(2)*sqrt(a/b)", "sqrt(2*a/b)"),
        ("sqrt(2)*b/(2*sqrt(a))", "b/sqrt(2*a)"),
        ("3*sqrt(6)*sqrt(a)/2", "3*sqrt(6*a)/2"),
        ("exp(t*(2*u - 2*k))", "exp(-2*(k - u)*t)"),
        ("exp(-t)*(2*a**2*t**2 - 2*a*t + 1)", "(1 - 2*a*t + 2*a**2*t**2)*exp(-t)"),
        ("sqrt(4*b*c + (d - a)**2)", "sqrt((a - d)**2 + 4*b*c)"),
        ("exp(-t*(B*c + a))", "exp(-(a + B*c)*t)"),
        ("(D + s + w)/((D + w)*(D + s))", "(D + s + w)/((D + s)*(D + w))"),
        ("-c*(a - b)/d", "c*(b - a)/d"),
    ],
)
def test_spellings_of_a_paper(given, shown):
    assert str(ousym.example("rotation").show(parsed(given))) == shown
    assert sympy.simplify(parsed(given) - parsed(shown)) == 0


def test_a_displayed_tuple_can_be_lambdified():
    op = ousym.OUOperator([["-g", 1], [0, "-2*g"]], [0, 1])
    assert sympy.lambdify(list(op.A.free_symbols), op.rates)(3) == (3, 6)


@pytest.mark.parametrize("rate", ["R - 1", "1 - R"])
def test_a_denominator_is_positive_where_the_model_is_stable(rate):
    op = ousym.OUOperator(f"-({rate})", 1)
    assert str(op.show(op.covariance[0, 0])) == f"1/(2*({rate}))"
