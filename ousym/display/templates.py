"""How each call of a tree is written, in LaTeX and in plain text. $0, $1, ... are its arguments."""

_NAMED = ("log", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_OPERATORS = {"erf": "erf", "erfc": "erfc", "re": "Re", "im": "Im"}

TEMPLATES = {
    # Numbers and functions
    "i": ("i", "I"),
    "pi": (r"\pi", "pi"),
    "sqrt": (r"\sqrt{$0}", "sqrt($0)"),
    "root": (r"\sqrt[$1]{$0}", "root($0, $1)"),
    "exp": ("e^{$0}", "exp($0)"),
    "power": ("$0^{$1}", "$0**($1)"),
    "Abs": (r"\left|$0\right|", "Abs($0)"),
    **{name: (rf"\{name}($0)", f"{name}($0)") for name in _NAMED},
    **{name: (rf"\operatorname{{{tex}}}($0)", f"{name}($0)") for name, tex in _OPERATORS.items()},
    "of": ("$0($1)", "$0($1)"),
    "ten": ("10^{$0}", "1e$0"),
    "dots": (r"\ldots", "..."),
    "cdots": (r"\cdots", "..."),
    # Names. The vector of the variables is bold, because one of them may be called x.
    "state": (r"\mathbf{x}", "x"),
    "mean": (r"\bar{\mathbf{x}}", "mean"),
    "Sigma": (r"\Sigma", "Σ"),
    "operator": (r"\mathcal{A}", "𝒜"),
    "adjoint operator": (r"\mathcal{A}^*", "𝒜*"),
    "mu": (r"\mu", "μ"),
    "mu_n": (r"\mu_{$0}", "μ$0"),
    "phi": (r"\varphi_{$0}", "φ$0"),
    "psi": (r"\psi_{$0}", "ψ$0"),
    "Phi": (r"\Phi_{$0}", "Φ$0"),
    "classical": (r"\tilde{\varphi}_{$0}", "φ~$0"),
    **{name: (f"{name}_{{$0}}", f"{name}$0") for name in "qgH"},
    "unit": ("e_{$0}", "e$0"),
    "units": ("$0", "($0)"),
    "pair": ("$0_{$1,$2}", "$0_($1,$2)"),
    "density": ("$0($1)", "$0($1)"),
    "normal density": (
        r"\frac{\exp(-$0^\top \Sigma^{-1} $0/2)}{\sqrt{\det(2 \pi \Sigma)}}",
        "exp(-$0^T Σ^-1 $0/2)/sqrt(det(2*pi*Σ))",
    ),
    "He": (r"\operatorname{He}_{$0}($1)", "He_$0($1)"),
    "J": ("J_{$0,$1}($2, $3; $4)", "J_($0,$1)($2, $3; $4)"),
    "series": (r"\textstyle\sum_n g_n \varphi_n", "Σ g_n φ_n"),
    "O": ("O($0)", "O($0)"),
    "E": (r"\mathbb{E}[$0]", "E[$0]"),
    "S": ("S_{$0,\\,$1}($2)", "S_($0, $1)($2)"),
    "rho": (r"\rho", "ρ"),
    # Equations
    "differential": (r"\mathrm{d}$0", "d$0"),
    "stratonovich": (r"{\circ}\,$0", "∘ $0"),
    "jump": (r"$0 \to $1", "$0 -> $1"),
    # The operator
    "generator": (
        r"\langle $0, \nabla \rangle + \operatorname{Tr}(Q \nabla^2)",
        "<$0, ∇> + Tr(Q ∇²)",
    ),
    "applied": ("($0 - $1)^{$2}\\,$3", "($0 - $1)^$2 $3"),
    "determinant": (r"\det($0 I + A)", "det($0*I + A)"),
    "discriminant": (r"\operatorname{disc}_{$0}($1)", "discriminant($1, $0)"),
    "sum": (r"\sum_{$0} $1", "Σ_$0 $1"),
    "propagator": ("e^{$0 A}", "exp($0*A)"),
    "residues": (
        r"\sum_{$0} \frac{\operatorname{adj}($1 I + A)}"
        r"{\operatorname{tr}\operatorname{adj}($1 I + A)}\,e^{$2}",
        "Σ_$0 adj($1*I + A)*exp($2)/trace(adj($1*I + A))",
    ),
    "relaxing": (r"\Sigma - $0 \Sigma $0^\top", "Σ - $0 Σ $0^T"),
    "lyapunov": (r"A \Sigma + \Sigma A^\top + 2Q = 0", "A Σ + Σ A^T + 2 Q = 0"),
    "spread": (
        r"2 \int_0^{$0} e^{A u} Q\,e^{A^\top u}\,du",
        "2 ∫ exp(A u) Q exp(A^T u) du from 0 to $0",
    ),
    "normal": (r"\mathcal{N}($0,\ $1)", "Normal($0, $1)"),
    "conditional": (r"X_{$0} \mid X_0 = \mathbf{x}", "X($0) | X(0) = x"),
    # Modes and their constants
    "rule: mode": (r"f_{$0} \cdot $1", "f_$0 . $1"),
    "rule: reversed mode": (r"u_{$0} \cdot \Sigma^{-1} $1", "u_$0 . Σ^-1 $1"),
    "rule: constant": (r"\frac{2\,f_{$0}^\top Q f_{$1}}{$2 + $3}", "2 f_$0^T Q f_$1/($2 + $3)"),
    "rule: chained constant": (
        r"\frac{2\,f_{$0}^\top Q f_{$1} + $4_{$0-1,$1} + $4_{$0,$1-1}}{$2 + $3}",
        "(2 f_$0^T Q f_$1 + $4_($0-1,$1) + $4_($0,$1-1))/($2 + $3)",
    ),
    "rule: reversed constant": (r"u_{$0}^\top \Sigma^{-1} u_{$1}", "u_$0^T Σ^-1 u_$1"),
    # A wave with the angle $2, summed over $0 up to $1
    "sines": (
        r"\sum_{$0=1}^{$1} \frac{\sin $0 $2}{\sin $2}\,x_{$0}",
        "Σ_($0=1..$1) sin($0*$2)/sin($2)*x_$0",
    ),
    "cosines": (
        r"\sum_{$0=1}^{$1} \frac{\cos(($0 - 1/2) $2)}{\cos($2/2)}\,x_{$0}",
        "Σ_($0=1..$1) cos(($0 - 1/2)*$2)/cos($2/2)*x_$0",
    ),
    "powers": (
        r"\sum_{$0=1}^{$1} e^{i ($0 - 1) $2}\,x_{$0}",
        "Σ_($0=1..$1) exp(I*($0 - 1)*$2)*x_$0",
    ),
    "group": ("($0)", "($0)"),
    "left product": (r"$0^\top A", "$0^T A"),
    "left image": (r"-$1 $0^\top", "-$1 $0^T"),
    "rule: duality": (r"f_{$0} \cdot u_{$1} = \delta_{$0$1}", "f_$0 . u_$1 = δ_$0$1"),
    "gradient": (r"\nabla $0", "grad $0"),
    # The recurrence, in the subscripts $0 and $1, the mode $2 and the constant $3
    "H_n": ("H_{n}", "H_n"),
    "expansion": (
        r"\sum_{m \le n} h_{n-m} \prod_{$1} \binom{n_{$1}}{m_{$1}}\,"
        r"$2^{m_{$1}}",
        "Σ_(m≤n) h_(n-m) Π_$1 binomial(n_$1, m_$1) $2^m_$1",
    ),
    "table": (r"h_{m+e_{$1}}", "h_(m+e_$1)"),
    "step": (r"-\sum_{$0} m_{$0}\,$3\,h_{m-e_{$0}}", "-Σ_$0 m_$0 $3 h_(m-e_$0)"),
    "start": ("h_0 = 1", "h_0 = 1"),
}

#: What stands between the arguments of a call that takes any number.
SEPARATORS = {
    "list": (", ", ", "),
    "beside": (r"\,", " "),
    "=": (" = ", " = "),
    "≈": (r" \approx ", " ≈ "),
    "~": (r" \sim ", " ~ "),
    ">": (" > ", " > "),
    ">=": (r" \ge ", " >= "),
    "<": (" < ", " < "),
    "<=": (r" \le ", " <= "),
    "!=": (r" \ne ", " != "),
}
#: The signs of a term that stands for two.
BOTH_SIGNS = {"±": (r" \pm ", " ± "), "∓": (r" \mp ", " ∓ ")}
