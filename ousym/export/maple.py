"""Maple, in one-dimensional input. A procedure restores ``Digits`` when it returns."""

from ousym.export.identifiers import MATHEMATICAL, Naming
from ousym.export.language import USUAL_CALLS, Language, Unknowns, is_closed_or_rational
from ousym.export.source_text import Syntax

_CALLS = {
    **USUAL_CALLS,
    **dict.fromkeys(["matrix", "table"], "Matrix([$0])"),
    "rule": "$0 = $1",
    "product": "($0 . $1)",
    "transpose": "LinearAlgebra:-Transpose($0)",
    "trace": "LinearAlgebra:-Trace($0)",
    "solve": "LinearAlgebra:-LinearSolve($0, $1)",
    "image": "convert($0 . Vector($1), list)",
    "dot": "`+`(op(zip(`*`, $0, $1)))",
    "timesEach": "map(`*`, $0, $1)",
    "gaussian": "(LinearAlgebra:-Determinant($0)/(2*Pi)^$2)^(1/2)*exp(-$1/2)",
    "precisely": "(proc() Digits := accuracy; $0; end proc)()",
    "random": "LinearAlgebra:-RandomMatrix($0, $0, generator = 1 .. 10^9, shape = symmetric)",
    **{f"a{name}": f"arc{name}($0)" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "sqrt": "${0}^(1/2)",
    "atan2": "arctan($0, $1)",
    "gamma": "GAMMA($0)",
    "sign": "signum($0)",
    "re": "Re($0)",
    "im": "Im($0)",
    "ceiling": "ceil($0)",
    "besselj": "BesselJ($0, $1)",
    "besseli": "BesselI($0, $1)",
    "if": "piecewise($*)",
    "==": "$0 = $1",
    "derivative": "diff~($0, $1)",
    "at": "eval($0, $1 = $2)",
    "euler": "gamma",
    "infinity": "infinity",
    "undefined": "undefined",
    "i": "I",
    "pi": "Pi",
}

_FUNCTIONS = {
    "appliedWith": """
appliedWith := proc(p, s, k, v, W, x)
    local q, d, i, j;
    q := p;
    d := nops(x);
    to k do
        q := expand(add(
            v[i]*diff(q, x[i]) + add(W[i, j]*diff(q, x[i], x[j]), j = 1 .. d), i = 1 .. d) - s*q);
    end do;
    q;
end proc:
""",
    "reduced": """
reduced := proc(p, rs)
    local q, r;
    q := expand(p);
    for r in rs do
        q := rem(q, r[1], r[2]);
    end do;
    normal(q);
end proc:
""",
    "faults": """
faults := proc(M, rs)
    local e;
    add(`if`(reduced(e, rs) = 0, 0, 1), e = map(op, convert(M, listlist)));
end proc:
""",
    "exponential": """
exponential := proc(M)
    Digits := accuracy;
    LinearAlgebra:-MatrixExponential(evalf(M));
end proc:
""",
    "numericalFaults": """
numericalFaults := proc(M, places)
    local e;
    add(`if`(is(abs(numerical(e)) < 10^(-places)) = true, 0, 1),
        e = map(op, convert(M, listlist)));
end proc:
""",
    "synthetic": """
synthetic := proc(w, cs, Z, M)
    local u, g, c;
    u, g := w, w;
    for c in cs do
        u := map(expand, c*w - u . M);
        g := map(expand, Z . g + u);
    end do;
    g;
end proc:
""",
    "recurrence": """
recurrence := proc(n, y, c)
    local s, stride, h, terms, t, m, j, k, weight;
    s := nops(n);
    stride := [seq(mul(n[j] + 1, j = 1 .. k), k = 0 .. s)];
    h := table(sparse, [0 = 1]);
    terms := table(sparse);
    for t from 0 to stride[s + 1] - 1 do
        m := [seq(irem(iquo(t, stride[j]), n[j] + 1), j = 1 .. s)];
        if irem(add(m[j], j = 1 .. s), 2) = 0 then
            weight := mul(
                `if`(m[j] = n[j], 1, binomial(n[j], m[j])*y[j]^(n[j] - m[j])), j = 1 .. s);
            if t > 0 then
                k := 1;
                while m[k] = 0 do
                    k := k + 1;
                end do;
                m := subsop(k = m[k] - 1, m);
                h[t] := expand(-add(c[k, j]*m[j]*h[t - stride[k] - stride[j]], j = 1 .. s));
            end if;
            terms[t] := h[t]*weight;
        end if;
    end do;
    add(terms[j], j = 0 .. stride[s + 1] - 1);
end proc:
""",
    "isolated": """
isolated := proc(p, z, a, b, r)
    RootOf(p, z, (a - r) + (b - r)*I .. (a + r) + (b + r)*I);
end proc:
""",
    "exactly": """
exactly := proc(e)
    subs(op(exactValues), e);
end proc:
""",
    "located": """
located := proc(values, regions, places)
    local known, r, w;
    Digits := places;
    known := values;
    for r in regions do
        for w in [fsolve(subs(known, r[1]), r[2], complex)] do
            if evalf(abs(w - r[3] - r[4]*I) - r[5]) < 0 then
                known := [op(known), r[2] = w];
            end if;
        end do;
    end do;
    known;
end proc:
""",
    "numerical": """
numerical := proc(e)
    Digits := accuracy;
    evalf(subs(approximations, e));
end proc:
""",
}
_PROTECTED = ["D", "I", "O", "Pi", "PI", "gamma", "GAMMA", "Beta", "Chi", "Psi", "Zeta"]


def _declare(unknowns: Unknowns) -> str:
    quoted = ", ".join(f"'{name}'" for name in unknowns.names)
    return f"unassign({quoted}):" if quoted else ""


LANGUAGE = Language(
    syntax=Syntax(_CALLS, renamed={"value": "shownValue"}),
    naming=Naming(MATHEMATICAL, _PROTECTED),
    declare=_declare,
    functions=_FUNCTIONS,
    assignment="$name := $value:",
    long_assignment="$name :=\n$value:",
    definition="$name := proc($arguments)\n$value;\nend proc:",
    ending='printf("residual = %a\\n", residual):',
    is_exact=is_closed_or_rational,
    has_formulas=True,
)
