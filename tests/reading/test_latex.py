"""LaTeX, from papers, from SymPy and from ousym's own display."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, cos, pi, sqrt

import ousym
from ousym import InputError, OUOperator, RoundedInputWarning, read_matrix

pytestmark = pytest.mark.filterwarnings("error")

a, b, k, m, T, gamma, omega_0, k_B = sympy.symbols("a b k m T gamma omega_0 k_B")
S = sympy.Symbol


def cell(latex):
    return read_matrix(rf"\begin{{pmatrix}} {latex} \end{{pmatrix}}")[0]


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\sqrt{2\gamma k_BT/m}", sqrt(2 * gamma * k_B * T / m)),
        (r"\sqrt{2 k_{\rm B} T}", sqrt(2 * k_B * T)),
        (r"k_\mathrm{B}T", k_B * T),
        (r"-\omega^2_0", -(omega_0**2)),
        (r"{\omega_{0}}^{2}", omega_0**2),
        (r"\frac km", k / m),
        (r"\frac{a+b}{2m}k", (a + b) * k / (2 * m)),
        (r"k/{2m}", k / (2 * m)),
        (r"k/(2m)", k / (2 * m)),
        (r"-\gamma(1 + a)(1 - b)", -gamma * (1 + a) * (1 - b)),
        (r"\sqrt2\gamma", sqrt(2) * gamma),
        (r"\sqrt[3]{2}\sqrt[5]{a}", sympy.cbrt(2) * a ** Rational(1, 5)),
        (r"a^{3/2}b^{-1}", a ** Rational(3, 2) / b),
        (r"a^2b", a**2 * b),
        (r"2\cos\frac{\pi}{7}", 2 * cos(pi / 7)),
        (r"\cos^{2}{\left(\frac{\pi}{7} \right)}", cos(pi / 7) ** 2),
        (r"1.5\cdot 10^{-3}", Rational(3, 2000)),
        (r"2\,10^3", 2000),
        *(
            (f"5{exponent}", Rational(1, 200))
            for exponent in (r"\text{e-}3", r"\mathrm{e-3}", r"\mathrm{E}{-03}", "e{-3}", "e{-}3")
        ),
        (r"\text{5.0e-1}", Rational(1, 2)),
        (r"\num{1,5}", Rational(3, 2)),
        (r"\mathbf{-0.5}", Rational(-1, 2)),
        (r"\sqrt\frac{k}{m}", sqrt(k / m)),
        (r"\mathrm{k_B T}", k_B * T),
        (r"\frac{1}{\mathrm{Re}}", 1 / S("Re")),
        (r"\frac{d_1}{d_2} + \frac{d}{m}", S("d_1") / S("d_2") + S("d") / m),
        (r"-k/I_2", -k / S("I_2")),
        (r"a I_2 & I_1", a * S("I_2")),
        (r"\mathit{I_n} + k_{id}", S("I_n") + S("k_id")),
        (r"{k^*}^2", S("kstar") ** 2),
        (r"2\mathrm{rate}_1", 2 * S("rate_1")),
        (r"k_{-1} + k_{+} + k_{1,2}", S("k_minus1") + S("k_plus") + S("k_1_2")),
        (r"\hat\gamma_1 - \gamma + k'", S("gammahat_1") - gamma + S("kprime")),
        (r"\varepsilon\Gamma\lambda", S("varepsilon") * S("Gamma") * S("lambda")),
    ],
)
def test_cells(latex, expected):
    assert cell(latex) == expected


@pytest.mark.parametrize(
    ("latex", "cause"),
    [
        ("k/2m", "where the denominator ends"),
        (r"1\frac{1}{2}", "mixed number"),
        ("1.23(4)", "no operator"),
        ("10^12", "no operator"),
        ("k_12", "no operator"),
        (r"\gamma(x)", "not a known function"),
        (r"\sin(\omega t)", "depend on time"),
        (r"\cos\pi/3", "no argument"),
        ("k^{(1)}", "index or a power"),
        (r"1.5\mathrm{e}^{3}", "exponent"),
        (r"2\kB", r"command \\kB is not known"),
        (r"1 \pm 2", r"command \\pm"),
        (r"1{,}000", "thousands"),
        (r"1 & \\ 0 & 1", "row 1, column 2: The entry is empty"),
        (r"\frac{1}{2", "ends too early"),
        (r"\begin{matrix} 1 \end{matrix}", "block"),
        *((block, "block") for block in (r"\gamma I_n", "I_2", r"\mathbf{0}", r"{\bf K}", "0_n")),
        *((block, "block") for block in (r"\mathbb{1}", r"0_{2\times2}", r"a \otimes b", "I")),
        (r"\mathrm{Id}", "block"),
        *((slope, "derivative") for slope in (r"\frac{df}{dx}", "df/dx", r"\frac{d^2U}{dx^2}")),
        (r"\frac{\mathrm{d}\mu}{\mathrm{d}\theta}", "derivative"),
        (r"\partial_x f", "derivative"),
        (r"\frac{\mathrm{df}}{\mathrm{dx}}", "derivative"),
        *((call, "not a known function") for call in (r"\operatorname{Ai} a", "f'(a + b)")),
        *((call, "not a known function") for call in (r"\mathrm{sign}(a - b)", r"\text{erf}(1-a)")),
        *((power, "exponent") for power in (r"5\mathtt{e}{-3}", "5{e}{-3}", "2.5x10^{-3}")),
        ("I_{n-1}", "block"),
        (r"\operatorname{Re} G", "Re is not a known function"),
        (r"\frac{1}{2Re}", "Re could be one name"),
        ("x^{*2}", "the star in"),
        ("0.52^{***}", "stars"),
        ("--0.5", "two minus signs"),
        *((unit, "unit") for unit in (r"\SI{1}{s}", r"5\,\mu\mathrm{m}", r"2\,\text{days}")),
        ("5e^{-3}", "exponent"),
        (r"\num{1.2(3)}", "no plain number"),
        (r"\bar{x^2}", "more than a letter"),
        ("k_{1/2}", "part of a name"),
        ("{a+b}^2", "unclear"),
        (r"\sin^{-1}(a)", "inverse function"),
        (r"O(\epsilon^2)", "not a known function"),
        ("NaN", "not a finite number"),
        ("see text", "looks like text"),
        (r"\text{n.s.}", "looks like text"),
        (r"0 & \cancel{a}", r"row 1, column 2: .*\\cancel"),
    ],
)
def test_two_meanings_are_refused(latex, cause):
    with pytest.raises(InputError, match=cause):
        cell(latex)


@pytest.mark.parametrize("word", ["Pe", r"\Delta\omega", r"\delta t", r"0.5\,s^{-1}"])
def test_a_product_that_could_be_a_name_warns(word):
    with pytest.warns(ousym.errors.DoubtfulInputWarning, match="taken as a product"):
        assert cell(word).is_Mul


def test_what_the_chosen_matrix_does_not_use_may_be_unknown():
    text = r"A = \pmatrix{-k}, \quad B = \sum_i \pmatrix{I_n}, \quad c = \nabla f, k = 2"
    assert read_matrix(text, name="A")[0] == -2
    with pytest.raises(InputError, match="derivative"):
        read_matrix(text.replace("-k", "-c"), name="A")


def test_the_labels_of_an_array_order_the_noise():
    drift = r"\begin{array}{c|cc} & x & v \\ \hline x & -1 & 1 \\ v & 0 & -2 \end{array}"
    assert OUOperator(drift, ",w\nv,3\nx,1") == OUOperator([[-1, 1], [0, -2]], [1, 3])


def test_only_a_greek_word_multiplies_a_matrix():
    assert read_matrix(r"gamma \pmatrix{2}")[0] == 2 * gamma
    with pytest.raises(InputError, match="looks like text"):
        read_matrix(r"drift \pmatrix{2}")


def test_dashes_and_footnotes_in_a_table():
    table = r"\begin{{tabular}}{{cc}} {} & 1 \\ 2 & --a \end{{tabular}}"
    assert read_matrix(table.format("-- 0.5")).tolist() == [[Rational(-1, 2), 1], [2, -a]]
    with pytest.warns(ousym.DoubtfulInputWarning, match="footnote"):
        assert read_matrix(table.format("0.5$^2$"))[0] == Rational(1, 4)


def test_an_entry_may_be_latex():
    assert OUOperator([[r"-\frac{k}{m}"]], r"\sqrt{2\gamma}") == OUOperator(-k / m, sqrt(2 * gamma))


formulas = st.recursive(
    st.sampled_from([Rational(-2), Rational(7, 3), a, T, gamma, omega_0, pi, cos(pi / 7)]),
    lambda inner: (
        st.builds(sympy.Add, inner, inner)
        | st.builds(sympy.Mul, inner, inner)
        | st.builds(lambda e, n: (e**2 + 1) ** n, inner, st.sampled_from([-1, Rational(1, 2), 2]))
    ),
    max_leaves=5,
)


@settings(max_examples=60)
@given(st.lists(formulas, min_size=2, max_size=2))
def test_what_sympy_typesets(entries):
    matrix = sympy.Matrix([entries])
    point = {a: 2, T: 3, gamma: 5, omega_0: 7}
    for read, given_ in zip(read_matrix(sympy.latex(matrix)), entries, strict=True):
        assert complex(read.subs(point)) == pytest.approx(complex(given_.subs(point)), rel=1e-12)


def displays(operator):
    """Each matrix that is displayed exactly, with the text and the name by which to read it."""
    for name, matrix in {"A": operator.A, "Q": operator.Q}.items():
        if r"\approx" not in operator._repr_latex_():
            yield matrix, operator._repr_latex_(), name
    for text in operator.covariance._repr_mimebundle_().values():
        if r"\approx" not in text and "≈" not in text:
            yield operator.covariance, text, None


@pytest.mark.parametrize(
    ("drift", "noise"),
    [
        ([[-1, 1], [0, -2]], [[1, 0], [0, 1]]),
        ([[0, 1], ["-omega_0^2", "-gamma"]], [0, "sqrt(2*gamma*k_B*T)"]),
        ([[0, 1], [-1, "-1/Q"]], [0, "A"]),
        ([["-rate", "k_on"], [0, "-kT"]], ["sigma_x", "1/3"]),
        ([["-0.39", "0.1"], [0, "-1.25"]], ["0.5", 1]),
        ([["-1e-9", "2e-9"], [0, "-4e-9"]], ["1e-4", "2e-4"]),
        ([["-1e12", "2e12"], [0, "-4e12"]], [1, 2]),
        ([["-2*cos(pi/7)", 0], [0, "-cbrt(2)"]], [1, 0]),
        ([["-(1 + sqrt(5))/2", 1], [0, "-1/7"]], [0, 1]),
        ([["-(a + b)/m", "a/m"], ["b", "-lambda^2"]], [0, 1]),
        ([["-(1 + sqrt(5))/2", "1e-9"], [0, "-1/7"]], [0, "größe"]),
        ([["-a", 1, 0], [0, "-b", 1], ["-k", 0, "-m"]], [0, 0, "sigma"]),
        ("-pi*kappa", "varepsilon"),
    ],
)
def test_displayed_matrices_read_back(drift, noise):
    shown = list(displays(OUOperator(drift, noise)))
    assert shown
    for matrix, text, name in shown:
        point = {symbol: 2 + k for k, symbol in enumerate(sympy.ordered(matrix.free_symbols))}
        difference = (read_matrix(text, name=name) - matrix).subs(point)
        assert difference.evalf(30, chop=True).is_zero_matrix, text


def test_a_rounded_display_warns():
    with pytest.warns(RoundedInputWarning, match="shown rounded"):
        assert read_matrix(r"\Sigma \approx \begin{bmatrix} 0.3333 \end{bmatrix}")[0] < Rational(
            1, 3
        )


def test_the_display_of_an_operator_needs_a_name():
    with pytest.raises(InputError, match="name= with one of 'A', 'Q'"):
        read_matrix(ousym.example("triangular")._repr_latex_())


def test_a_sign_in_dollars_of_its_own_belongs_to_the_matrix():
    text = r"$-$ $\begin{pmatrix} 1 & 0 \\ 0 & 2 \end{pmatrix}$"
    assert ousym.read_matrix(text).tolist() == [[-1, 0], [0, -2]]
