"""Sage, as Python that means the same with and without its preparser."""

from collections.abc import Sequence
from dataclasses import replace

from ousym.export import python
from ousym.export.identifiers import Naming
from ousym.export.language import FUNCTIONS, Unknowns, has_closed_form

_IMPORTED = ["QQ", "QQbar", "ComplexField", "PolynomialRing", "Integer", "matrix", "vector"]
_CALLS = {
    **python.CALLS,
    "vector": "vector(polynomials, [$*])",
    "matrix": "matrix(polynomials, [$0])",
    "image": "($0*$1)",
    "sum": "sum([$*])",
    "scalar": "polynomials($0)",
    "values": "vector([$*])",
    "table": "matrix([$0])",
    "minus": "(vector($0) - $1)",
    "dot": "$0.dot_product($1)",
    "solve": "$0.solve_right($1)",
    "over": "over($0, $1)",
    "derivative": "${0}.derivative($1)",
    "random": "(lambda M: M + M.T)(matrix(QQ, $0, $0, lambda j, k: randrange(10**9)))",
}

_FUNCTIONS = {
    "appliedWith": """
def appliedWith(p, s, k, v, W, x):
    p = polynomials(p)
    for _ in range(k):
        slopes = vector(polynomials, [p.derivative(z) for z in x])
        p = v*slopes + sum(q.derivative(z) for q, z in zip(W*slopes, x)) - s*p
    return p
""",
    "reduced": """
def reduced(p, rs):
    return polynomials(p).reduce(rs) if rs else polynomials(p)
""",
    "faults": """
def faults(M, rs):
    return sum(reduced(e, rs) != 0 for e in M.list())
""",
    "synthetic": python.synthetic("{}"),
    "over": """
def over(p, q):
    return p*(1/q.constant_coefficient()) if hasattr(q, "dict") and q.is_constant() else p/q
""",
    "recurrence": python.recurrence("", "sum({})"),
    "isolated": """
def isolated(p, z, a, b, r):
    roots = p.univariate_polynomial().roots(QQbar, multiplicities=False)
    (root,) = [w for w in roots if (w.real() - a)**2 + (w.imag() - b)**2 < r**2]
    return root
""",
    "exactly": """
@entrywise
def exactly(e):
    algebraic = polynomials.change_ring(QQbar)
    return algebraic(algebraic(e).subs({algebraic(z): w for z, w in exactValues}))
""",
    "located": """
floats = polynomials.change_ring(ComplexField(4*accuracy))

def substituted(p, values):
    def number(c):
        return c(*(values[z] for z in parameters)) if parameters and callable(c) else c

    p = floats({m: number(c) for m, c in p.dict().items()})
    return floats(p.subs({floats.gen(k): values[z]
                          for k, z in enumerate(polynomials.gens()) if z in values}))

def located(values, regions, digits):
    values, numbers = dict(values), ComplexField(4*digits)
    for p, z, a, b, r in regions:
        roots = substituted(p, values).univariate_polynomial().roots(multiplicities=False)
        (values[z],) = [w for w in roots if abs(w - numbers(a, b)) < r]
    return values
""",
    "numerical": """
@entrywise
def numerical(e):
    if hasattr(e, "parent") and e.parent() is polynomials.fraction_field():
        return numerical(e.numerator())/numerical(e.denominator())
    if not hasattr(e, "dict"):
        return e
    p = substituted(e, approximations)
    return p.constant_coefficient() if p.is_constant() else p
""",
}

_SAGE_NAMES = {
    **{name: name for name in ("sqrt", *FUNCTIONS)},
    **{"Abs": "abs_symbolic", "re": "real", "im": "imag", "sign": "sgn", "ceiling": "ceil"},
    **{"besselj": "bessel_J", "besseli": "bessel_I"},
}
_FORMULA_CALLS = {
    **_CALLS,
    **{name: f"sage.{spelling}($*)" for name, spelling in _SAGE_NAMES.items()},
    "vector": "vector(SR, [$*])",
    "matrix": "matrix(SR, [$0])",
    "scalar": "SR($0)",
    "root": "SR($0)**(QQ(1)/$1)",
    "if": "sage.cases([($0, $1), (True, $2)])",
    "decimal": 'sage.RealNumber("$0")',
    "i": "sage.I",
    "pi": "sage.pi",
    "euler": "sage.euler_gamma",
    "infinity": "sage.infinity",
    "undefined": "sage.NaN",
}
_FORMULA_FUNCTIONS = {
    "exactly": """
def exactly(e):
    for letter, value in exactValues:
        e = e.subs({letter: value})
    return e
""",
    "located": """
def located(values, regions, digits):
    values, numbers = dict(values), ComplexField(4*digits)
    for p, z, a, b, r in regions:
        roots = p.subs(values).polynomial(numbers).roots(multiplicities=False)
        (values[z],) = [w for w in roots if abs(w - numbers(a, b)) < r]
    return values
""",
    "numerical": """
def numerical(e):
    return e.subs(approximations).n(digits=accuracy)
""",
    "exponential": """
def exponential(M):
    balls = matrix(sage.ComplexBallField(4*accuracy), M).exp()
    return balls.apply_map(lambda ball: ball.real().mid())
""",
    "numericalFaults": """
def numericalFaults(M, places):
    return sum(not abs(e)*10**places < 1 for e in numerical(M).list())
""",
}

_ENTRYWISE = """
def entrywise(f):
    def mapped(e):
        if isinstance(e, list):
            return [mapped(part) for part in e]
        return e.apply_map(f) if hasattr(e, "apply_map") else f(e)
    return mapped
"""


def _declare(unknowns: Unknowns) -> str:
    imported = ", ".join(_IMPORTED)
    lines = [
        "from random import randrange\n",
        f"try:\n    from sage.all import {imported}",
        f"except ImportError:\n    from passagemath_singular import {imported}\n",
    ]
    if unknowns.parameters:
        lines.append(f"scalars = {_ring('QQ', unknowns.parameters)}.fraction_field()")
        lines.append(f"[{', '.join(unknowns.parameters)}] = parameters = scalars.gens()")
    else:
        lines.append("scalars, parameters = QQ, ()")
    lines += [
        f"polynomials = {_ring('scalars', unknowns.generators)}",
        f"[{', '.join(unknowns.generators)}] = polynomials.gens()",
        _ENTRYWISE,
    ]
    return "\n".join(lines)


def _declare_symbols(unknowns: Unknowns) -> str:
    lines = [
        "try:\n    import sage.all as sage",
        "except ImportError:\n    import passagemath_symbolics as sage",
        "SR, QQ, ComplexField = sage.SR, sage.QQ, sage.ComplexField",
        "matrix, vector = sage.matrix, sage.vector\n",
    ]
    return "\n".join([*lines, *(f'{name} = SR.symbol("{name}")' for name in unknowns.names)])


def _ring(field: str, names: Sequence[str]) -> str:
    return f'PolynomialRing({field}, {len(names)}, "{",".join(names)}", order="lex")'


_DEFINED = ["polynomials", "scalars", "parameters", "floats", "substituted", "entrywise"]

LANGUAGE = python.language(
    syntax=python.PythonSyntax(_CALLS, fraction="QQ({})/{}"),
    naming=Naming(reserved=[*python.KEYWORDS, *_IMPORTED, *_DEFINED, "sage", "SR"]),
    declare=_declare,
    functions=_FUNCTIONS,
    ending=python.ENDING,
    is_exact=lambda record, root: not record.parameters,
)
#: Formulas live in the symbolic ring.
FOR_FORMULAS = replace(
    LANGUAGE,
    syntax=replace(LANGUAGE.syntax, calls=_FORMULA_CALLS),
    declare=_declare_symbols,
    functions=_FORMULA_FUNCTIONS,
    is_exact=has_closed_form,
    has_formulas=True,
)
