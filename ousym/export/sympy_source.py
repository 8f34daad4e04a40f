"""Python source that needs only SymPy."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from textwrap import indent

import sympy

from ousym.description.record import IsolatedRoot, Record
from ousym.description.symbol_facts import given_assumptions
from ousym.description.tree import Letter
from ousym.export import python
from ousym.export.identifiers import Naming
from ousym.export.language import FUNCTIONS, Unknowns, has_closed_form

#: SymPy's ``CRootOf`` takes minutes past this degree, or this ratio of a root to its disc.
_LARGEST_DEGREE, _CLOSEST = 12, 10**8

_CALLS = {
    **python.CALLS,
    **dict.fromkeys(["vector", "values"], "sp.Matrix([$*])"),
    **dict.fromkeys(["matrix", "table"], "sp.Matrix([$0])"),
    "sum": "sp.Add($*)",
    "scalar": "sp.S($0)",
    "minus": "(sp.Matrix($0) - $1)",
    "dot": "($0).dot($1)",
    "timesEach": "[part*$1 for part in $0]",
    "solve": "$0.solve($1)",
    # The default method simplifies at each step, and may not end when there are symbols.
    "gaussian": 'sp.sqrt($0.det("domain-ge")/(2*sp.pi)**$2)*sp.exp(-$1/2)',
    "random": "(lambda M: M + M.T)(sp.randMatrix($0, max=10**9))",
    "root": "sp.root($0, $1)",
    **{name: f"sp.{name}($*)" for name in ("sqrt", *FUNCTIONS)},
    "if": "sp.Piecewise(($1, $0), ($2, True))",
    "==": "sp.Eq($0, $1)",
    "decimal": 'sp.Float("$0")',
    "derivative": "${0}.diff($1)",
    "euler": "sp.EulerGamma",
    "infinity": "sp.oo",
    "undefined": "sp.nan",
    "i": "sp.I",
    "pi": "sp.pi",
}

_FUNCTIONS = {
    "appliedWith": """
def appliedWith(p, s, k, v, W, x):
    p = polynomials.add(*map(polynomials, sp.Add.make_args(p)))
    v, x = [polynomials(e) for e in v], [polynomials(z) for z in x]
    for _ in range(k):
        slopes = [p.diff(z) for z in x]
        p *= -polynomials(s)
        for i, z in enumerate(x):
            flux = polynomials.add(*(polynomials(w)*slope for w, slope in zip(W[i, :], slopes)))
            p += v[i]*slopes[i] + flux.diff(z)
    return p
""",
    "reduced": """
def reduced(p, rs):
    p = polynomials(p)
    for r in map(polynomials, rs):
        n, k = max((n, k) for k, n in enumerate(r.LM))
        while (top := p.degree(k)) >= n:
            p -= p.coeff_wrt(k, top)*polynomials.gens[k]**(top - n)*r
    return p.as_expr()
""",
    "faults": """
def faults(M, rs):
    return sum(reduced(e, rs) != 0 for e in M)
""",
    "exponential": """
def exponential(M):
    import mpmath

    with mpmath.workdps(accuracy):
        return sp.Matrix(mpmath.expm(mpmath.matrix(M.evalf(accuracy).tolist())).tolist())
""",
    "numericalFaults": """
def numericalFaults(M, places):
    return sum(not abs(complex(e*10**places)) < 1 for e in numerical(M))
""",
    "synthetic": python.synthetic("({}).expand()"),
    "recurrence": python.recurrence("sp.expand", "sp.Add(*{})"),
    "isolated": """
def isolated(p, z, a, b, r):
    digits = 20 + int((abs(a) + abs(b))/r).bit_length()
    for root in sp.Poly(p.subs(z, sp.Dummy("z"))).all_roots(radicals=False):
        scale, bare = root.as_coeff_Mul()
        if abs(scale*bare.eval_approx(digits) - a - b*sp.I).evalf(digits) < r:
            return root
""",
    "exactly": """
def exactly(e):
    if isinstance(e, list):
        return [exactly(part) for part in e]
    for letter, value in exactValues:
        e = sp.S(e).xreplace({letter: value})
    return e
""",
    "located": """
def located(values, regions, digits):
    values = dict(values)
    for p, z, a, b, _ in regions:
        p, w = p.xreplace(values), a + b*sp.I
        for _ in range((8*digits).bit_length()):
            value, slope = (q.evalf(digits, subs={z: w}) for q in (p, p.diff(z)))
            w = (w - value/slope).evalf(digits)
        values[z] = w
    return values
""",
    "numerical": """
def numerical(e):
    if isinstance(e, list):
        return [numerical(part) for part in e]
    roots = {root: root.eval_approx(accuracy) for root in sp.S(e).atoms(sp.CRootOf)}
    return sp.S(e).xreplace(roots | approximations).evalf(accuracy)
""",
}


@dataclass(frozen=True)
class SympySyntax(python.PythonSyntax):
    def call(self, name: str, arguments: Sequence[str]) -> str:
        if name == "scalar" and not re.fullmatch(r"-?[0-9]\w*", arguments[0]):
            return arguments[0]  # only an integer is not SymPy's already
        return super().call(name, arguments)


def _declare_symbols(unknowns: Unknowns) -> str:
    symbols = [f"{name} = {_symbol(name, unknowns.letters[name])}" for name in unknowns.names]
    return "\n".join(["import sympy as sp\n", *symbols])


def _declare(unknowns: Unknowns) -> str:
    generators = ", ".join([*unknowns.variables, *unknowns.roots])
    parameters = ", ".join(unknowns.parameters)
    field = f"sp.ZZ.frac_field({parameters})" if parameters else "sp.QQ"
    return f'{_declare_symbols(unknowns)}\npolynomials = sp.ring([{generators}], {field}, "lex")[0]'


def _symbol(name: str, letter: Letter) -> str:
    """The user's own symbol, with its name and its assumptions, whatever the script calls it."""
    symbol = letter.symbol
    if symbol is None:
        return f"sp.Dummy({name!r})" if name != letter.text else f"sp.Symbol({name!r})"
    facts = "".join(f", {fact}={value}" for fact, value in given_assumptions(symbol).items())
    return f"sp.{'Dummy' if isinstance(symbol, sympy.Dummy) else 'Symbol'}({symbol.name!a}{facts})"


def _is_exact(record: Record, root: IsolatedRoot) -> bool:
    """Whether the root has a closed form, or is a ``CRootOf`` that SymPy evaluates quickly."""
    is_small = len(root.coefficients) - 1 <= _LARGEST_DEGREE
    disc = root.disc
    is_apart = abs(disc.real) + abs(disc.imaginary) < disc.radius * _CLOSEST
    return has_closed_form(record, root) or (root.is_rational and is_small and is_apart)


LANGUAGE = python.language(
    syntax=SympySyntax(_CALLS, fraction="sp.S({})/{}"),
    naming=Naming(reserved=[*python.KEYWORDS, "sp", "mpmath", "polynomials"]),
    declare=_declare,
    functions=_FUNCTIONS,
    ending='if __name__ == "__main__":\n' + indent(python.ENDING, "    "),
    is_exact=_is_exact,
    has_formulas=True,
)
FOR_FORMULAS = replace(LANGUAGE, declare=_declare_symbols)
