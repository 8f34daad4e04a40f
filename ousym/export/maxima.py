"""Maxima. Its scope is dynamic, so the names of local variables are ones that no letter gets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ousym.export.identifiers import MATHEMATICAL, Naming
from ousym.export.language import USUAL_CALLS, Language, Unknowns, has_closed_form
from ousym.export.source_text import Syntax

_CALLS = {
    **USUAL_CALLS,
    **dict.fromkeys(["matrix", "table"], "matrix($0)"),
    "rule": "$0 = $1",
    "product": "_times($0, $1)",
    "image": "flatten(args(_times($0, transpose($1))))",
    "dot": 'apply("+", $0*$1)',
    "trace": "block([_m: $0], sum(_m[_i, _i], _i, 1, length(_m)))",
    "solve": "_times(invert($0), $1)",
    "gaussian": "sqrt(determinant($0)/(2*%pi)^$2)*exp(-$1/2)",
    "precisely": "block([fpprec: accuracy], $0)",
    "random": "block([_r: genmatrix(lambda([_i, _j], random(10^9)), $0, $0)], _r + transpose(_r))",
    "sign": "signum($0)",
    # As verbs, these would take a root to be real, and would multiply out their arguments.
    **{"re": "'realpart($0)", "im": "'imagpart($0)"},
    "besselj": "bessel_j($0, $1)",
    "besseli": "bessel_i($0, $1)",
    "if": "(if $0 then $1 else $2)",
    "==": "equal($0, $1)",
    "derivative": "diff($0, $1)",
    "at": "subst($1 = $2, $0)",
    "euler": "%gamma",
    "infinity": "inf",
    "undefined": "'undefined",
    "i": "%i",
    "pi": "%pi",
}

_FUNCTIONS = {
    "appliedWith": """
appliedWith(_p, _s, _k, _v, _W, _x) := block([_slopes, _flux],
    _p: rat(_p),
    thru _k do (
        _slopes: map(lambda([_z], diff(_p, _z)), _x),
        _p: -_s*_p,
        for _i thru length(_x) do (
            _flux: 0,
            for _j thru length(_x) do _flux: _flux + _W[_i, _j]*_slopes[_j],
            _p: _p + (_v[_i]*_slopes[_i] + diff(_flux, _x[_i])))),
    _p)$
""",
    "reduced": """
reduced(_p, _rs) := (
    for _r in _rs do _p: remainder(ratnumer(_p), ratnumer(_r[1]), _r[2])/ratdenom(_p),
    ratsimp(_p))$
""",
    "faults": """
faults(_M, _rs) := length(sublist(flatten(args(_M)), lambda([_e], reduced(_e, _rs) # 0)))$
""",
    "exponential": """
exponential(_M) := block([fpprec: 3*accuracy, _F],
    _F: expand(bfloat(ident(length(_M)) + _M/2^(4*accuracy))),
    thru 4*accuracy do _F: _F . _F,
    _F)$
""",
    "numericalFaults": """
numericalFaults(_M, _places) := length(sublist(flatten(args(numerical(_M))),
    lambda([_e], is(cabs(_e) < 10^-_places) # true)))$
""",
    "synthetic": """
synthetic(_w, _cs, _Z, _M) := block([_u: _w, _g: _w],
    for _c in _cs do (_u: expand(_c*_w - _times(_u, _M)), _g: expand(_times(_Z, _g) + _u)),
    _g)$
""",
    "recurrence": """
recurrence(_n, _y, _c) := block([_s: length(_n), _stride, _h, _terms: [], _m, _k, _weight],
    _stride: makelist(product(_n[_j] + 1, _j, 1, _i), _i, 0, _s),
    if every(symbolp, _y) then _y: map(rat, _y),
    _h: make_array(any, last(_stride)),
    _h[0]: 1,
    for _t: 0 thru last(_stride) - 1 do (
        _m: makelist(mod(quotient(_t, _stride[_j]), _n[_j] + 1), _j, 1, _s),
        if evenp(apply("+", _m)) then (
            _weight: product(if _m[_j] = _n[_j] then 1 else
                binomial(_n[_j], _m[_j])*_y[_j]^(_n[_j] - _m[_j]), _j, 1, _s),
            if _t > 0 then (
                _k: first(sublist_indices(_m, lambda([_e], _e > 0))),
                _m[_k]: _m[_k] - 1,
                _h[_t]: expand(-apply("+", makelist(if _m[_j] = 0 then 0 else
                    _c[_k, _j]*_m[_j]*_h[_t - _stride[_k] - _stride[_j]], _j, 1, _s)))),
            push(_h[_t]*_weight, _terms))),
    tree_reduce("+", _terms))$
""",
    "exactly": """
exactly(_e) := subst(exactValues, _e)$
""",
    "located": """
located(_values, _regions, _digits) := block([fpprec: _digits, _p, _w],
    for _r in _regions do (
        _p: subst(_values, _r[1]),
        _w: bfloat(_r[3] + _r[4]*%i),
        thru ceiling(float(log(8*_digits)/log(2))) do _w: expand(
            _w - bfloat(rectform(apply("/", expand(subst(_w, _r[2], [_p, diff(_p, _r[2])])))))),
        _values: endcons(_r[2] = _w, _values)),
    _values)$
""",
    "numerical": """
numerical(_e) := block([fpprec: accuracy],
    expand(bfloat(rectform(ev(subst(approximations, _e), nouns, eval)))))$
""",
}


@dataclass(frozen=True)
class MaximaSyntax(Syntax):
    def call(self, name: str, arguments: Sequence[str]) -> str:
        if name == "root" and re.fullmatch("-[0-9/]+", arguments[0]):
            # Maxima would take the real root of a negative number, and not the principal one.
            radicand, index = arguments
            return f"({super().call(name, [radicand[1:], index])}*exp(%i*%pi/{index}))"
        return super().call(name, arguments)


def _declare(unknowns: Unknowns) -> str:
    lines = [f"kill({', '.join([*unknowns.names, *unknowns.results])})$"]
    if unknowns.roots:  # or else conjugate and abs would take them to be real
        lines.append(f"declare([{', '.join(unknowns.roots)}], complex)$")
    return "\n".join(lines)


def _arrange(blocks: list[str]) -> list[str]:
    """Define the product of matrices after the declarations, if the script has one."""
    if any("_times(" in block for block in blocks):
        blocks.insert(2, "_times(_a, _b) := block([scalarmatrixp: false], _a . _b)$")
    return blocks


LANGUAGE = Language(
    syntax=MaximaSyntax(_CALLS),
    naming=Naming(MATHEMATICAL, ["beta", "gamma", "lambda", "psi", "zeta"]),
    declare=_declare,
    functions=_FUNCTIONS,
    comment="/* {} */",
    assignment="$name: $value$$",
    long_assignment="$name:\n$value$$",
    definition="$name($arguments) :=\n$value$$",
    ending='print("residual =", residual)$',
    is_exact=has_closed_form,
    has_formulas=True,
    arrange=_arrange,
)
