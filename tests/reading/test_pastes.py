"""Matrices as programs print them and as people paste them."""

import json
import re
import warnings
from pathlib import Path

import pytest
import sympy

from ousym import InputError, OUOperator, read_matrix

pytestmark = pytest.mark.filterwarnings("error")

SAMPLES = json.loads(Path(__file__).with_name("pastes.json").read_text("utf-8"))


def matrix(text):
    """SymPy's own reading of "a, b; c, d", with every name a symbol."""
    names = {name: sympy.Symbol(name) for name in re.findall(r"[^\W\d]\w*", text)}
    names |= {"sqrt": sympy.sqrt, "pi": sympy.pi, "cos": sympy.cos}
    rows = (row.split(",") for row in text.replace("lambda", "lambda_").split(";"))
    names["lambda_"] = sympy.Symbol("lambda")
    return sympy.Matrix([[sympy.sympify(e, names, rational=True) for e in row] for row in rows])


def complaint(source, **options):
    with pytest.raises((InputError, UserWarning)) as raised:
        read_matrix(source, **options)
    return str(raised.value)


@pytest.mark.parametrize("name", SAMPLES)
def test_samples(name, saved):
    sample = SAMPLES[name]
    path = saved(sample["text"], name)
    if "explains" in sample:
        assert re.search(sample["explains"], complaint(path))
    else:
        expected = matrix(";".join(map(",".join, sample["reads_as"])))
        assert read_matrix(path) == read_matrix(sample["text"]) == expected


READS = {
    "-1, 1/2; 0, -2": [
        # MATLAB and Octave
        ">> A = [-1 0.5; 0 -2];",
        ">> A = [-1 0.5\n0 -2]\n\nA =\n\n   -1.0000    0.5000\n         0   -2.0000\n",
        "ans =\n   1.0e-03 *\n   -1000    500\n       0  -2000\n",
        "A = 2×2 single matrix\n   -1.0000    0.5000\n         0   -2.0000\n",
        "A =\n\n  2×2 single matrix\n\n   -1.0000    0.5000\n         0   -2.0000\n",
        "A = 2×2\n10^3 ×\n\n   -0.0010    0.0005\n         0   -0.0020\n",
        "A =\n\n      -1              1/2     \n       0             -2       \n",
        "A =\n \n[-1, 1/2]\n[ 0,  -2]\n \n",
        "octave:3> A\nA =\n\n Column 1:\n\n  -1\n   0\n\n Column 2:\n\n   0.5000\n  -2.0000\n\n",
        "A =\n  1.0e+02 *\n  Column 1\n  -0.01\n  0\n  Column 2\n  0.005\n  -0.02\n",
        "clear; clc\nk = 2; % stiffness\nc = 1/k;\nA = [-1 c; 0 -k];\n",
        "%{\nA = [1 2; 3 4];\n%}\nA = [-1 0; 0.5 -2].';",
        "A = -[2 -1; 0 4]/2;",
        "A = 0.5 .* [-2 1; 0 -4]",
        "A = [-1, 1 ./ 2; ...\n     0, -2];",
        "A = sym([-1 1/2; 0 -2])",
        "    x      v\n    __    ___\n\n    -1    0.5\n     0     -2",
        # R
        "> A\n     [,1] [,2]\n[1,]   -1  0.5\n[2,]    0 -2.0\n> ",
        "[,1] [,2]\n[1,]   -1  0.5\n[2,]    0 -2.0",
        "##      [,1] [,2]\n## [1,]   -1  0.5\n## [2,]    0 -2.0",
        "      x    v\n[1,] -1  0.5\n[2,]  0 -2.0",
        "  [,1] [,2]\nx   -1  0.5\nv    0 -2.0",
        "     [,1]\n[1,]   -1\n[2,]    0\n     [,2]\n[1,]  0.5\n[2,] -2.0",
        "  pos  vel\n1  -1  0.5\n2   0 -2.0",
        '2 x 2 sparse Matrix of class "dgCMatrix"\n           \n[1,] -1  0.5\n[2,]  . -2.0',
        "A <- matrix(c(-1, 0.5,\n  0, -2),\n  nrow = 2, byrow = TRUE)",
        "> A <- matrix(c(-1, 0,\n+ 0.5, -2), 2, 2)",
        "matrix(data = c(-1, 0, 0.5, -2), ncol = 2)",
        "matrix(c (-1, 0, 0.5, -2), 2)",
        "rbind(c(-1, 0.5), c(0, -2))",
        "cbind(c(-1L, 0L), c(0.5, -2))",
        "t(matrix(c(-1, 0.5, 0, -2), 2))",
        'structure(c(-1, 0, 0.5, -2), .Dim = c(2L, 2L), .Dimnames = list(\n NULL, c("x", "v")))',
        "matrix(c(-1, 0.5, 0, -2), 2, 2, TRUE)",
        'structure(c(-1, 0, 0.5, -2), dim = c(2, 2), dimnames = list(a = NULL, b = c("x", "v")))',
        '2 x 2 Matrix of class "dtrMatrix"\n     [,1] [,2]\n[1,] -1.0  0.5\n[2,]    . -2.0',
        "     sp x sp v\nsp x   -1  0.5\nsp v    0 -2.0",
        "# A tibble: 2 × 2\n      x     v\n  <dbl> <dbl>\n1    -1   0.5\n2     0  -2  ",
        "# A tibble: 2 × 3\n  id        x     v\n  <chr> <dbl> <dbl>\n1 x  -1  0.5\n2 v  0  -2",
        "      V1    V2\n   <num> <num>\n1:    -1   0.5\n2:     0  -2.0",
        # Julia
        "2×2 DataFrame\n Row │ x  v\n     │ Int64  Float64\n─────┼────\n 1 │ -1  0.5\n 2 │ 0  -2.0",
        "julia> A\n2×2 Matrix{Rational{Int64}}:\n -1   1//2\n  0  -2\n\njulia> ",
        "2×2 UpperTriangular{Float64, Matrix{Float64}}:\n -1.0   0.5\n   ⋅   -2.0",
        "2×2 transpose(::Matrix{Float64}) with eltype Float64:\n -1.0   0.5\n  0.0  -2.0",
        "2×2 SparseMatrixCSC{Float64, Int64} with 3 stored entries:\n -1.0   0.5\n   ⋅   -2.0",
        "Rational{Int64}[-1 1//2; 0 -2]",
        "Float32[-1.0 5.0f-1; 0.0 -2.0]",
        "[-1; 0;; 0.5; -2]",
        "const A = 0.5[-2 1; 0 -4]",
        # Mathematica
        "In[1]:= A\n\nOut[1]= {{-1, 1/2}, {0, -2}}",
        "Out[2]//MatrixForm= -1    0.5\n\n                    0     -2",
        "MatrixForm[{{-1, 0.5`20.}, {0, -2.`*^0}}]",
        "A = 1/2 {{-2, 1}, {0, -4}};",
        "Transpose[{{-1, 0}, {1/2, -2}}]",
        "{{-Sqrt[2], 1/Sqrt[2]}, {0, -2 Sqrt[2]}}/Sqrt[2]",
        # Maple
        "> A := <-1, 1/2; 0, -2>;",
        "<<-1 | 1/2>, <0 | -2>>",
        "<-1, 0; 1/2, -2>^%T",
        "       [-1  0.5]\n  A := [       ]\n       [0    -2]",
        "Matrix(2, 2, [-1, 1/2, 0, -2])",
        "Matrix(2,2,{(1, 1) = -1, (1, 2) = 1/2, (2, 2) = -2},datatype = anything,storage = "
        "rectangular,order = Fortran_order,shape = [])",
        "Matrix(2, 2, [[HFloat(-1.), HFloat(.5)], [0., -2.]], datatype = float[8])",
        "      [-1    1/2]\n      [         ]\n      [ 0     -2]",
        # Maxima, PARI and Sage
        "(%i1) A: matrix([-1, 1/2], [0, -2])$",
        "      [ - 1  0.5 ]\n(%o1) [          ]\n      [  0   - 2 ]",
        "? A\n%1 = \n[-1 1/2]\n\n[ 0  -2]\n",
        "\x1b[0;35m\n[-1 1/2]\n\n[ 0  -2]\n\x1b[0m\n",
        r"$$\ifx\endpmatrix\undefined\pmatrix{\else\begin{pmatrix}\fi -1&{{1}\over{2}}\cr 0&-2\cr "
        r"\ifx\endpmatrix\undefined}\else\end{pmatrix}\fi $$",
        "sage: A\n[ -1 1/2]\n[  0  -2]",
        "Matrix(QQ, 2, 2, [-1, 1/2, 0, -2])",
        "[-1, 5.000000000000 E-1; 0, -2]",
        "matrix([-1,\n 0.5],\n [0,\n -2])",
        # Python
        "shape: (2, 2)\n┌─────┬─────┐\n│ x   ┆ v   │\n│ --- ┆ --- │\n│ i64 ┆ f64 │\n╞═════╪═════╡\n"
        "│ -1  ┆ 0.5 │\n│ 0   ┆ -2  │\n└─────┴─────┘",
        "        site 1  site 2\nsite 1    -1.0     0.5\nsite 2     0.0    -2.0",
        "N = 200 samples\n  -1  0.5\n   0   -2",
        "Column 1\n-1,0.5\n0,-2",
        "-1 2.5-2\n0 -2",
        ">>> A\narray([[-1. ,  0.5],\n       [ 0. , -2. ]])",
        ">>> A = np.array([[-1, 0.5],\n...               [0, -2]])",
        "In [3]: A\nOut[3]: \narray([[-1. ,  0.5],\n       [ 0. , -2. ]])",
        "import numpy as np\nA = np.array([[-2, 0], [1, -4]]).T / 2",
        "tensor([[-1.0000,  0.5000],\n        [ 0.0000, -2.0000]], dtype=torch.float64)",
        "Array([[-1. ,  0.5],\n       [ 0. , -2. ]], dtype=float32)",
        "[[Fraction(-1, 1), Decimal('0.5')], [S(0), -Integer(2)]]",
        "MutableDenseMatrix([[Integer(-1), Rational(1, 2)], [Integer(0), Integer(-2)]])",
        "     x    v\nx -1.0  0.5\nv  0.0 -2.0\n\n[2 rows x 2 columns]",
        "     x  \\\nx -1.0   \nv  0.0   \n\n     v  \nx  0.5  \nv -2.0  ",
        "         x    v\nstate          \nx     -1.0  0.5\nv      0.0 -2.0",
        # Tables
        "x | v\n--- | ---\n-1 | 0.5\n0 | -2",
        "| -1 | 0.5 |\n|:-:|:-:|\n| 0 | -2 |",
        "| | **x** | **v** |\n|-|-|-|\n| **x** | $-1$ | $\\frac{1}{2}$ |\n| **v** | `0` | -2 |",
        "+----+-----+\n| x  | v   |\n"
        "+====+=====+\n| -1 | 0.5 |\n+----+-----+\n| 0  | -2  |\n+----+-----+",
        "  x     v\n---  ----\n -1   0.5\n  0  -2",
        "Drift\n× 10⁻³\n-1000 500\n0 -2000",
        "10^-1 *\n-10,5\n0,-20",
        "dt = 0.1, T = 300\n-1 0.5\n0 -2",
        "Negative feedback, dt = 1e-3\n# https://arxiv.org/abs/2110.09229\n-1 0.5\n0 -2",
        "      0     1\n--  ---  ----\n 0   -1   0.5\n 1    0  -2",
        "[-1 1 // 2; 0 -2]",
        "A 2 x 2 matrix\n-1 0.5\n0 -2",
        "2\n-1 0.5\n0 -2",
        "-1 ½\n\n0 -2",
        "Drift matrix:\n[[-1, 0.5], [0, -2]]",
        "k = 2\n-1 0.5\n0 -k",
        "k = 2, c = 1/2\npos,vel\n-1,c\n0,-k",
        "rate = 0.5\n[-1 rate; 0 -2]",
        # Titles, labels and brackets that look like something else
        *(f"{title}\n-1,0.5\n0,-2" for title in ("Units: 1/s", "Matrix (2x2)", "# [,1] is x")),
        *(f"{title}\n-1,0.5\n0,-2" for title in ("Tabelle 2", "Fit of 2024-01-02", "Run 3 of 4")),
        *(f"{header}\n-1,0.5\n0,-2" for header in ("x_{1},x_{2}", "<x>,<v>", "c(1),c(2)")),
        "n=1,-1,0.5\nn=2,0,-2",
        "((-1, 0.5); (0, -2))",
        "[(1 - 3)/(1 + 1) 0.5; 0 -2]",
        "A: [[-1, 0.5], [0, -2]]",
        "k, m = 4, 2\nA = [[-1, 1/m], [0, -k/m]]",
        "[array([-1. ,  0.5]), array([ 0., -2.])]",
        "s =\n\n  scalar structure containing the fields:\n\n    A =\n\n    -1  0.5\n     0   -2\n",
        "n <- 2\nA <- matrix(c('-1', 0, '1/2', -2), nrow = n)",
        "dx = 0.5; A = [-1 dx; 0 -2]",
        "dx = A x dt + B dW\n-1 0.5\n0 -2",
        # LaTeX
        r"\begin{tabular}{@{}S[table-format=1.1]c@{}} --1 & 5e--1 \\ 0 & $-$2.0 \end{tabular}",
        r"\begin{tabular}{lcc} & \multicolumn{2}{c}{Lag} \\ \cmidrule(lr){2-3} & $x$ & {\bf v} \\ "
        r"$x$ & \textbf{--1} & 5$\times10^{-1}$ \\ $v$ & \num{0} & \textminus2 \end{tabular}",
        r"A = -\left(\begin{tabular}{cc} 1 & $-0.5$ \\ 0 & 2 \end{tabular}\right)",
        r"\begin{pmatrix} -1 & 0.5 \\ 0 & -k \end{pmatrix}, \quad k = 2",
        *(
            rf"{left} = \begin{{pmatrix}} -1 & 0.5 \\ 0 & -2 \end{{pmatrix}}"
            for left in (
                "J(0, -1)",
                r"\bf A",
                r"\mathbf{B}\mathbf{B}^\top",
                r"\def\arraystretch{1.5} A",
            )
        ),
        r"A = 1/k \begin{pmatrix} -k & k/2 \\ 0 & -2k \end{pmatrix}",
        r"{\displaystyle A={\begin{bmatrix}-1&0.5\\0&-2\end{bmatrix}}}",
        r"\[ \mathbf{A} = \frac12 \left[\begin{matrix}-2 & 1\\0 & -4\end{matrix}\right], \]",
        r"$A = 10^{-3} \begin{bmatrix} -1\,000 & 5\times10^2 \\[3pt] 0 & -2e3 \\ \end{bmatrix}$",
        r"A := -\begin{pmatrix*}[r] 1 & \phantom{-}0 \\ -0{,}5 & 2 \end{pmatrix*}^{\mathsf{T}}",
        r"\left(\begin{array}{c|c} -1 & 0 \\ \hline \tfrac 1 2 & -2 \end{array}\right)^\top",
        r"\begin{pmatrix} -10 & 5 \\ 0 & -20 \end{pmatrix} \times 10^{-1}",
        r"$$\pmatrix{-1&{{1}\over{2}}\cr 0&-2\cr }$$",
        "\\begin{equation}\\label{eq:A} % drift\n A = \\begin{pmatrix}\n -1 & .5 \\\\\n"
        " 0 & -2\n \\end{pmatrix}.\n\\end{equation}",
        r"For $X$ it is $A = \begin{pmatrix} -1 & a \\ 0 & -2 \end{pmatrix}$, with $a = 1/2$.",
        r"\begin{aligned} A &= \begin{bmatrix} -1 & s \\ 0 & -2 \end{bmatrix} \\ "
        r"&\text{where } s = \frac{1}{2} \end{aligned}",
        r"\left[ \begin {array}{cc} -1&1/2\\ \noalign{\medskip}0&-2\end {array} \right]",
        r"A(\theta) = \begin{bmatrix} -1 & 0.5 \\ 0 & -2 \end{bmatrix}, \qquad T = 300",
        r"A = \begin{bmatrix} -1 & 0.5 \\ 0 & -2 \end{bmatrix}, \qquad \gamma > 0",
        "-1 & 0.5 \\\\\n0 & -2",
        r"$\begin{bmatrix} \textbf{-1} & 0 \\ \color{red}{0.5} & -2 \end{bmatrix}$ $^T$",
        r"A = \begin{bNiceMatrix} -1 & .5 \\ 0 & -2 \end{bNiceMatrix} \in \mathbb{R}^{2\times2}",
        repr(r"\left[\begin{matrix}-1 & \frac{1}{2}\\0 & -2\end{matrix}\right]"),
        "\\begin{tabular}{lrr}\n & x & v \\\\\nstate &  &  \\\\\n\\midrule\nx & -1 & 0.5 \\\\\n"
        "v & 0 & -2 \\\\\n\\end{tabular}",
        "\\begin{tabular}{lrr}\n\\toprule\n & x & v \\\\\n\\midrule\nx & -1.0 & 0.5 \\\\\n"
        "v & 0.0 & $-2$ \\\\\n\\bottomrule\n\\end{tabular}\n",
    ],
    "0; 1": [
        "B =\n\n     0\n     1\n",
        "2-element Vector{Int64}:\n 0\n 1",
        "[1] 0 1",
        "     [,1]\n[1,]    0\n[2,]    1",
        "c(0, 1)",
        "structure(c(0, 1), dim = 2:1)",
        "       noise 1\nsite 1       0\nsite 2       1",
        "array([0.,\n       1.])",
        "# A tibble: 2 × 1\n      x\n  <dbl>\n1     0\n2     1",
        "[0;; 1]",
        "index,0\nx,0\nv,1",
        "dt = 0.1\n    noise\n        0\n        1",
        "Vector[column](2, [0, 1])",
        "<0, 1>",
        "[0; 1;;]",
        "[0, 1]~",
        "0    0\n1    1\nName: B, dtype: int64",
        "2 1\n0\n1",
        r"B = (0, 1)^\top",
        r"B = \left[0,\ 1\right]^T",
        "⎡0⎤\n⎢ ⎥\n⎣1⎦",
    ],
    "1, -2; 3, 3": ["      Drift matrix\n        1       -2\n        3        3"],
    "3": ["[3] # drift", "np.array((3))", "Mat(3)", '"V1"\n"1" 3'],
    "1; 2; 3; 4": ["array([1., 2.,\n       3., 4.])"],
    "1, 3, 5; 2, 4, 6": ["matrix(c(1, 2, 3, 4, 5, 6), nrow = 2, 3)"],
    "-k/m": ['k, m = sp.symbols("k m", positive=True)\nA = sp.Matrix([[-k/m]])'],
    "a, 1; 1, 0": ["Σ is the symmetric 2 by 2 matrix whose nonzero entries are\nΣ11 = a\nΣ12 = 1"],
    "1, 0; 0, 2": [
        "Diagonal Matrix\n\n   1   0\n   0   2\n",
        "2×2 Diagonal{Int64, Vector{Int64}}:\n 1  ⋅\n ⋅  2",
        "np.diag([1, 2])",
        "sympy.diag(1, 2)",
        "diag(c(1, 2))",
        "DiagonalMatrix[{1, 2}]",
        r"B = \operatorname{diag}(1, 2)",
        r"D = \mathrm{Diag}[1, 2]",
        r"B = {\rm diag}\left(1, 2\right)",
    ],
    "sqrt(2), 0; 0, sqrt(2)": ["sqrt(2)*eye(2)", "√2 * np.eye(2)", "Sqrt[2]*IdentityMatrix[2]"],
    "0, 1; -ω_0**2, -2*ζ*ω_0": [
        "[0 1; -ω₀² -2ζ*ω₀]",
        "[0 1; -ω₀² -2ζω₀]",
        "0,1\n-ω₀²,-2ζω₀",
        "0,1\n-ω₀^2,-2ζ·ω₀",
        r"\begin{pmatrix} 0 & 1 \\ -ω₀² & -2ζω₀ \end{pmatrix}",
        r"{{0, 1}, {-Subscript[\[Omega], 0]^2, -2 \[Zeta] Subscript[\[Omega], 0]}}",
        "Matrix([[0, 1], [-ω[0]^2, -2*ζ*ω[0]]])",
        r"\begin{pmatrix} 0 & 1 \\ -ω_0^2 & -2ζω_0 \end{pmatrix}",
    ],
    "kplus_1, kplus_1*kminus, kstar": [r"\pmatrix{k_1^+ & k^{+}_1 k^- & k^\ast}"],
    "1 - decay, 0; 0, 1/2 - decay/10": ["1-decay 0\n0 0.5-0.1*decay"],
    "-c_1, 0; 0, -t_2": ["-c[1],0\n0,-t[2]"],
    "1, -2": ["mu =\n\n     1    -2\n", "mu = 1 -2", ">> disp(mu)\n   1  -2", "((1, -2))"],
    "0; 0.5; 0.25": ["B =\n\n         0\n    0.5000\n    0.2500\n"],
    "0, 1, 2; 1, -2, 0; 2, 0, -3": ["A =\n\n   0   1   2\n   1  -2   0\n   2   0  -3\n"],
    "1, 1, -1; 1, 2, 3; 2, 2, -2": ["A =\n\n   1   1  -1\n   1   2   3\n   2   2  -2\n"],
    "-g/2 + (a + b)*g/2": ["{1/2 (-g + g (a + b))}"],
}


@pytest.mark.parametrize(
    ("expected", "text"), [(key, text) for key, texts in READS.items() for text in texts]
)
def test_reads(expected, text, saved):
    for source in (text, saved(text), saved(text.replace("\n", "\r\n").encode("utf-16"))):
        assert read_matrix(source).expand() == matrix(expected).expand()


EXPLAINS = {
    "scale factor": [
        *(f"{title}\n-1 0.5\n0 -2" for title in ("Drift (×10⁻³)", "Drift in units of 1e-3")),
        *(
            f"{title}\n-1,0.5\n0,-2"
            for title in ("Drift x 1000", "Rates in %", "Scale factor: 0.001,,")
        ),
        *(f"{title}\n-1 0.5\n0 -2" for title in ("Drift, transposed", "A=0.5", "-A =")),
        *(f"{title}\n-1 0.5\n0 -2" for title in ("A^T", "A' =", "Drift per 1000", "Drift E-3")),
        "# all entries multiplied by 100\n-1 0.5\n0 -2",
        "[-1 0.5; 0 -2] % x 1e-3",
        "x (1e-3),v\n-1,0.5\n0,-2",
        *(f"A = {factor}\n-1 0.5\n0 -2" for factor in ("gamma", "-1/tau", "2 k")),
        "A = gamma\n[[-1, 0.5], [0, -2]]",
        "Drift times 1000\n[[-1, 0.5], [0, -2]]",
        *(
            f"{title}\n-1,0.5\n0,-2"
            for title in ("Drift mal 1000", "multiplié par 5", "Faktor = 0.001", "乘以1000")
        ),
        *(f"{title}\n-1,0.5\n0,-2" for title in ("Werte in Tausend", "# Faktor 2.5", "k*")),
        "\\caption{In thousands}\n\\begin{tabular}{cc} -1 & 2 \\\\ 0 & -2 \\end{tabular}",
    ],
    r"could be 10\^3": ["A = 2×2\n103 ×\n-1 0.5\n0 -2"],
    "more than one matrix times a factor": [
        "[1 2; 3 4]^2",
        "1 + [1 2; 3 4]",
        "1 + 2*[1 2; 3 4]",
        "1/[1 2; 3 4]",
        r"A = \begin{pmatrix} 1 & 2 \end{pmatrix} (3)",
        "inv([1 2; 3 4])",
        "{{1, 2}, {3, 4}} // Inverse",
        "np.array([1, 2, 3, 4]).reshape(2, 2)",
        "10-3 *\n1 2\n3 4",
        r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}^{-1}",
        r"A^{-1} = \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}",
        r"2A = \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}",
        r"A = \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix} \mathrm{s}^{-1}",
    ],
    "more than one (matrix|variable)|second matrix": [
        "A =\n  -1  0\n   0 -2\nB =\n   1\n   1",
        "A = [1 2; 3 4]; A = A';",
        "[[-1, 0.5], [0, -2]]\n[[1, 0], [0, 1]]",
        "[-1 0.5; 0 -2]\n[1 0; 0 1]",
        "[-1 0.5]\n[0 -2]\n\n[1 0]\n[0 1]",
        "5\n[3 4]",
        "x,-1,0.5\nv,0,-2\nn = 2",
        r"A = \gamma M, \quad M = \begin{pmatrix} -1 \end{pmatrix}",
        "-1 0.5\n0 -2\n\n1 0\n0 1",
        "A =\n  -1 0.5\n   0  -2\n\n   1   0\n   0   1",
        "Drift\n-1,0.5\n0,-2\nNoise\n1,0\n0,1",
        "pos,vel\n-1,0.5\n0,-2\npos,vel\n1,0\n0,1",
        ",a,b\nx,-1,0.5\nv,0,-2\nx,1,0\nv,0,1",
        "-1,0.5,,1,0\n0,-2,,0,1",
        "> A\n     [,1]\n[1,]   -1\n[2,]    0\n> B\n     [,1]\n[1,]    1\n[2,]    0",
        "     [,1]\n[1,]   -1\n[2,]    0\n     [,1]\n[1,]    1\n[2,]    0",
        r"A = \begin{pmatrix} -1 \end{pmatrix}, \quad B = \begin{pmatrix} 1 \end{pmatrix}",
        "# name: A\n# type: scalar\n-1\n# name: B\n# type: scalar\n1",
    ],
    "gives k a value": [
        "# k = 2\n[-k 0; 0 -1]",
        "Drift for k = 2\n-k 0\n0 -1",
        "k = 2*m\n-k,0\n0,1",
    ],
    "could be a factor": [
        r"$\frac{1}{2}$ $\begin{bmatrix} -1 & 2 \end{bmatrix}$",
        r"A = \gamma \quad \begin{bmatrix} -1 & 2 \end{bmatrix}",
    ],
    "power of ten": ["2.5×10−3,1\n0,1", "[2.5 × 103]", "matrix([5.0b-1])", "[1.2(-3) 1]"],
    "no operator": [r"\pmatrix{1.2E^{-3}}"],
    "column specification": [
        r"\begin{array}{r@{.}l} -1 & 5 \\ 0 & 1 \end{array}",
        r"\begin{tabular}{c@{$\pm$}c} 1 & 0.1 \\ 2 & 0.2 \end{tabular}",
    ],
    "stars": [r"\begin{tabular}{cc} $0.5^{***}$ & 0.1$^{*}$ \\ 0.2 & -2 \end{tabular}"],
    "could be labels": [r"\begin{array}{cc} x & v \\ \hline -1 & 1 \\ 0 & -2 \end{array}"],
    "another order": [r"\begin{array}{c|cc} & v & x \\ x & 1 & -1 \\ v & -2 & 0 \end{array}"],
    "two minus signs": ["-1,--0.5\n0,-2", r"\begin{tabular}{c} 0.1--0.5 \\ 1 \end{tabular}"],
    "commas between entries": [r"B = [0 \;\; 1]^\top", r"B = (1 \; -1)"],
    "looks like text": [r"Jacobian \pmatrix{1}", r"A = \text{minus }\pmatrix{1}"],
    "second column of row names": [
        ",Unnamed: 0,w1,w2\n0,x,1.0,0.0\n1,v,0.0,2.0",
        "Region 1  1.0  0.0\nRegion 2  0.0  2.0",
        "North 10 1.0 0.0\nSouth 20 0.0 2.0",
        "  index  x    v\n0     x -1  0.5\n1     v  0 -2.0",
        "Site A 1 0\nSite B 0 2",
    ],
    "YAML": ["A:\n  - [0, 1]", "A:\n- - 0\n  - 1\n- - -2\n  - -3"],
    "JSON of a data frame": ['{"x":{"x":-1.0},"v":{"x":1.0}}', '[{"x":1,"v":0}]'],
    "by its size": ["m = \n\n  struct with fields:\n\n    A: [2×2 double]\n"],
    "ousym.SDE": [
        "dx = -gamma*x",
        "dx = v dt\ndv = -x dt + dW",
        r"\mathrm{d}X_t = -\theta X_t\,\mathrm{d}t + \sigma dW_t",
        r"\dot x = -x",
        "dx/dt = -x",
        r"\frac{dx}{dt} = \begin{pmatrix} -1 \end{pmatrix} x",
    ],
    "uncertainty": ["-0.5+-0.1,0\n0,1"],
    "end of a row": [r"\begin{pmatrix} 0 \ \sigma \end{pmatrix}"],
    "raw string": ["[-\theta]", "\beta", "2\rho", "[-\nu]"],
    "no entries": ["Column 1\nColumn 2"],
    "left open": ["] = [1"],
    "could be a product": ["-c(a + b)"],
    "not a finite number": ["state,x,v\nx,NaN,0.5\nv,0,-2"],
    "determinant": [r"\begin{vmatrix} 1 & 2 \\ 3 & 4 \end{vmatrix}"],
    "taken as a product": [r"\begin{pmatrix} \Delta t^2 \end{pmatrix}"],
    "row names, or entries": [",a,b\nc,0,0\n0,0,c", "pos vel\n1 -1 0.5\n2 0 -2"],
    "changed after": ["A = [1 2; 3 4];\nA(1, 2) = 0;"],
    # MATLAB's format rat prints a star for a number that does not fit.
    "'\\*' looks like": ["A =\n  -1       *\n   0      -2", "7 2\n3 4\n5 *", "7 2\n3 *\n4 5"],
    "complex": [
        "-1.0 + 0.0i   0.5 + 1.0i\n0.0 + 0.0i  -2.0 + 0.0i",
        "1,2i\n0,1",
        "[[1.5 +0.j 2.+0.j]]",
    ],
    "triplets": [
        "1 1 -1\n1 2 0.5\n2 2 -2",
        "1 2 1\n2 1 -4\n2 2 -0.5",
        "2 2 3\n1 1 -1\n1 2 0.5\n2 2 -2",
        "x,x,-1\nx,v,0.5\nv,v,-2",
        ",i,j,value\n0,0,0,-1\n1,1,1,-2",
        "row,col,val\n1,1,3\n5,5,2",
    ],
    "sparse": [
        "A =\n\nCompressed Column Sparse (rows = 2, cols = 2, nnz = 1 [25%])\n\n  (1, 1) -> -1",
        "  (0, 0)\t-1.0\n  (1, 1)\t-2.0",
    ],
    "abbreviated": [
        r"$\Sigma \text{ is a 12 by 12 matrix, too large to show}$",
        "[[1 2]\n ...\n [3 4]]",
        "     x  ...    v\nx  1.0  ...  2.0\nv  3.0  ...  4.0",
        "array([[1, ..., 2],\n       ...,\n       [3, ..., 4]], shape=(40, 40))",
        "40×40 Matrix{Float64}:\n 1.0  …  2.0\n ⋮    ⋱\n 3.0  …  4.0",
        "     0  ...   39\n0  1.0  ...  2.0\n..  ...  ...  ...\n39  3.0  ...  4.0",
        r"\begin{pmatrix} 1 & \cdots & 0 \\ \vdots & \ddots & 1 \end{pmatrix}",
    ],
    "heading gives the size|blocks of columns": [
        "# A tibble: 1 × 2\n      x\n  <dbl>\n1     5\n# ℹ 1 more variable: v <dbl>",
        "3×2 Matrix{Int64}:\n 1  2\n 3  4",
        "  Columns 1 through 2\n 1 2\n 3 4\n  Column 4\n 1\n 2",
        "  Columns 3 through 4\n 1 2\n 3 4",
    ],
    "several lines": [
        "⎡ 0   1 ⎤\n⎢       ⎥\n⎢  2    ⎥\n⎣-w   -g⎦",
        "⎡ 2   2⎤\n⎣a   b ⎦",
        "[      1 ]\n[ - 1  - ]\n[      2 ]\n[        ]\n[  0   1 ]",
    ],
    "could mean several|do not agree|not understood|rows or columns": [
        "diag(0.5, 2)",
        "diag(2)",
        "n <- 3\nB <- diag(0.5, n)",
        "matrix(c(1, 2, 3, 4), 2, byrow = 1)",
        "np.diag([1, 2], 1)",
        "matrix(c(1, 2, 3), nrow = 2)",
        "Matrix(3, 3, [[1, 2], [3, 4]])",
        "Matrix([[1, 2], [0, 4]], shape = symmetric)",
    ],
    "touch": ["-0.1000E+01-0.1250E+02\n 0.0000E+00-0.2000E+02", " 1.0 0.1234-100\n 0.0 1.0"],
    "entry is empty": ["a,b,\n0,1,2\n3,4,5", "rate,\n0,-rate", "sigma,\n0,1\n1,1", "1,\n0,1"],
    "different lengths": [" x y\na 1 2\nb 2 3\n \\", "1\n2 3\n4 5 6", "-1 2 3\n4\n5 6 7\n8"],
    "header, or entries": [",s\n0,s", "sigma\n0", "alpha,beta\n0,1"],
    "date": ["-1,2-Jan\n0,1", "-1;01.02.2024\n0;1", "1,Feb-01\n0,1", "1,2024-01-02 00:00:00\n0,1"],
    "unit": ["-1,5 m\n0,1", "-1,10k\n0,1", r"\begin{pmatrix} 0.5\,\mathrm{s}^{-1} \end{pmatrix}"],
    "thousands": ["[[1,250, 500], [0, 1]]", "[1,000; 2,000]"],
}


@pytest.mark.parametrize(
    ("cause", "text"), [(key, text) for key, texts in EXPLAINS.items() for text in texts]
)
def test_explains(cause, text, saved):
    assert re.search(cause, complaint(saved(text)))


def test_a_name_chooses_among_statements(saved):
    path = saved("g = 0.5;\nA = [0 1; -1 -g];\nB = [0; sqrt(2*g)];\n")
    assert read_matrix(path, name="A") == matrix("0, 1; -1, -1/2")
    assert read_matrix(path, name="B") == matrix("0; 1")
    assert "no matrix named 'Q'" in complaint(path, name="Q")


@pytest.mark.parametrize(
    "change",
    [
        "k *= 2",
        "A[1, 2] <- 5",
        "diag(A) <- 1",
        "for i = 1:2, A(i, i) = 0; end",
        "A .+= 1",
        "np.fill_diagonal(A, 0)",
        "lmul!(A, 2)",
    ],
)
def test_a_change_behind_another_matrix_is_noticed(change):
    script = "k = 2\nA = [k 1; 0 2]\nB = [0; 1]\n"
    assert "changed after" in complaint(script + change, name="A")
    assert read_matrix(script + "B[1] = 2\neig(A)", name="A") == matrix("2, 1; 0, 2")


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("0,0.0\n1,0.5", "0, 0; 1, 0.5"),
        ("0,0.5,0.25\n1,0.5,0.5", "0.5, 0.25; 0.5, 0.5"),
        ("0 1 2\n0.5 1.5 2.5\n1.5 0.5 0.5", "0.5, 1.5, 2.5; 1.5, 0.5, 0.5"),
        ("[0,5; 1,5]", "0, 5; 1, 5"),
        ("[[1,2] [3,4]]", "1, 2; 3, 4"),
        ("[[-1,100, 3]]", "-1, 100, 3"),
        ("np.array([[1.5, 2], [3, 4]], dtype=int)", "1.5, 2; 3, 4"),
        ("0\n0\n1", "0; 0; 1"),
        ("0\n0.5", "0; 0.5"),
        ("2,2\n1,0\n0,1", "2, 2; 1, 0; 0, 1"),
        ("Table 1\n1,0.5\n2,0.5", "1, 0.5; 2, 0.5"),
        ("1 1 -1\n1 2 0.5\n2 2 -2", "1, 1, -1; 1, 2, 0.5; 2, 2, -2"),
        ("1\n2\n\n3\n4", "1; 2; 3; 4"),
        ("Drift (tolerance 1e-3)\n-1,0.5\n0,-2", "-1, 0.5; 0, -2"),
    ],
)
def test_the_usual_reading_comes_with_one_warning(text, rows):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert read_matrix(text) == matrix(rows)
    assert [warning.filename for warning in caught] == [__file__]


def test_an_operator_takes_the_same_texts():
    operator = OUOperator(
        SAMPLES["matlab_scale.txt"]["text"], r"\begin{pmatrix}0\\\sigma\end{pmatrix}"
    )
    assert operator == OUOperator([[-1000, 500], [0, -2000]], [0, "sigma"])


def test_an_operator_knows_the_shape_of_a_text():
    drift = [[-1, 1], [0, -2]]
    with pytest.warns(UserWarning, match="taken as a header"):
        assert OUOperator(drift, "0\n0\n1") == OUOperator(drift, [0, 1])
    assert OUOperator("0,-1,1\n1,0,-2", [0, 1]) == OUOperator(drift, [0, 1])
    for arguments in (("-1 1\n0 -2\n1 0\n0 1", [0, 1]), (drift, "-1 1\n0 -2\n1 0\n0 1")):
        with pytest.raises(InputError, match="row 3, column 1: A second matrix"):
            OUOperator(*arguments)


def test_a_name_as_older_files_spell_it():
    old = OUOperator([[-sympy.Symbol("γₘ"), 1], [0, "-k"]], [0, 1])
    fresh = OUOperator([["-γₘ", 1], [0, "-k"]], [0, 1])
    assert old.eigenfunction((1, 1)) == fresh.eigenfunction((1, 1))
    for operator in (old, fresh):
        for name in ("γₘ", "γ_m"):
            assert operator.subs({name: 3, "k": 1}).rates == (1, 3)
    both = sympy.symbols("γₘ γ_m")
    with pytest.warns(UserWarning, match="look alike"):
        assert OUOperator(-both[0], both[1]) != OUOperator(-both[1], both[0])


def test_two_spellings_of_one_letter():
    assert read_matrix("[\N{MICRO SIGN} μ; 𝜇 ϵ]") == matrix("μ, μ; μ, 0") + sympy.diag(
        0, sympy.Symbol("ϵ")
    )
    assert OUOperator("-\N{MICRO SIGN}", 1).rates == (sympy.Symbol("\N{MICRO SIGN}"),)
    assert OUOperator("-\N{MICRO SIGN}", 1).subs({"\N{MICRO SIGN}": 2}).rates == (2,)
    with pytest.warns(UserWarning, match="gamma and γ look alike"):
        OUOperator("-gamma", "γ")
