"""The notation for each call in a tree, in LaTeX and in plain text.

An entry is one name or one operation. Formulas are built from them in ``formulas/``, so that a
test can evaluate whatever is displayed.
"""

#: Functions, which are written as a name before their arguments in brackets.
FUNCTIONS = {
    **{name: (f"\\{name}", name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: (f"\\{name}", name) for name in ("exp", "log", "det")},
    **{name: (rf"\operatorname{{{name}}}", name) for name in ("erf", "erfc", "adj")},
    "re": (r"\operatorname{Re}", "re"),
    "im": (r"\operatorname{Im}", "im"),
    "trace": (r"\operatorname{Tr}", "Tr"),
    "normal": (r"\mathcal{N}", "Normal"),
    "O": ("O", "O"),
    "group": ("", ""),
}

#: All other calls with a fixed number of arguments, which are $0, $1, ....
TEMPLATES = {
    # Numbers
    "i": ("i", "I"),
    "pi": (r"\pi", "pi"),
    "sqrt": (r"\sqrt{$0}", "sqrt($0)"),
    "root": (r"\sqrt[$1]{$0}", "root($0, $1)"),
    "power": ("$0^{$1}", "$0**($1)"),
    "Abs": (r"\left|$0\right|", "Abs($0)"),
    "ten": ("10^{$0}", "1e$0"),
    "binomial": (r"\binom{$0}{$1}", "binomial($0, $1)"),
    "He": (r"\operatorname{He}_{$0}($1)", "He_$0($1)"),
    "J": ("J_{$0,$1}($2, $3; $4)", "J_($0,$1)($2, $3; $4)"),
    # Names. The vector of the variables is bold, because one of them may be called x.
    "state": (r"\mathbf{x}", "x"),
    "mean": (r"\bar{\mathbf{x}}", "mean"),
    "operator": (r"\mathcal{A}", "𝒜"),
    "adjoint operator": (r"\mathcal{A}^*", "𝒜*"),
    "mu": (r"\mu", "μ"),
    "mu_n": (r"\mu_{$0}", "μ$0"),
    "phi": (r"\varphi_{$0}", "φ$0"),
    "psi": (r"\psi_{$0}", "ψ$0"),
    "Phi": (r"\Phi_{$0}", "Φ$0"),
    "classical": (r"\tilde{\varphi}_{$0}", "φ~$0"),
    **{name: (f"{name}_{{$0}}", f"{name}$0") for name in "qgH"},
    "rho": (r"\rho", "ρ"),
    "E": (r"\mathbb{E}[$0]", "E[$0]"),
    "S": ("S_{$0,\\,$1}($2)", "S_($0, $1)($2)"),
    "series": (r"\textstyle\sum_n g_n \varphi_n", "Σ g_n φ_n"),
    "conditional": (r"X_{$0} \mid X_0 = $1", "X($0) | X(0) = $1"),
    # Subscripts, arguments and omissions
    "entry": ("$0_{$1}", "$0_$1"),
    "subscript": ("$0_{$1}", "$0_($1)"),
    "pair": ("$0_{$1,$2}", "$0_($1,$2)"),
    "units": ("$0", "($0)"),
    "of": ("$0($1)", "$0($1)"),
    "dots": (r"\ldots", "..."),
    "cdots": (r"\cdots", "..."),
    # Vectors and matrices
    "transpose": (r"$0^\top", "$0^T"),
    "inverse": ("$0^{-1}", "$0^-1"),
    "dot": (r"$0 \cdot $1", "$0 . $1"),
    "inner": (r"\langle $0, $1 \rangle", "<$0, $1>"),
    # Sums and calculus
    "sum": (r"\sum_{$0} $1", "Σ_$0 $1"),
    "sum where": (r"\sum_{$0} $1", "Σ_($0) $1"),
    "sum to": (r"\sum_{$0=1}^{$1} $2", "Σ_($0=1..$1) $2"),
    "product": (r"\prod_{$0} $1", "Π_$0 $1"),
    "integral": (r"\int_0^{$1} $2\,d$0", "∫ $2 d$0 from 0 to $1"),
    "nabla": (r"\nabla", "∇"),
    "hessian": (r"\nabla^2", "∇²"),
    "gradient": (r"\nabla $0", "grad $0"),
    "applied": ("$0^{$1}\\,$2", "$0^$1 $2"),
    # Equations
    "differential": (r"\mathrm{d}$0", "d$0"),
    "stratonovich": (r"{\circ}\,$0", "∘ $0"),
    "jump": (r"$0 \to $1", "$0 -> $1"),
}

#: What stands between the arguments of a call that takes any number. "beside" is a product whose
#: order matters.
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
