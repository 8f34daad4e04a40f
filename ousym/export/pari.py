"""PARI/GP."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from ousym.description.record import IsolatedRoot, Record
from ousym.description.tree import call
from ousym.export.identifiers import MATHEMATICAL, Naming
from ousym.export.language import USUAL_CALLS, Language, Unknowns
from ousym.export.source_text import Syntax

_CALLS = {
    **USUAL_CALLS,
    "sum": "vecsum([$*])",
    "transpose": "${0}~",
    "image": "($0*$1~)~",
    "dot": "($0*mattranspose(Mat($1)))[1]",
    "solve": "matsolve($0, $1)",
    "gaussian": "sqrt(matdet($0)/(2*Pi)^$2)*exp(-simplify($1)/2)",
    "random": "(M -> M + M~)(matrix($0, $0, j, k, random(10^9)))",
    "root": "sqrtn($0, $1)",
    "i": "I",
    "derivative": "deriv($0, $1)",
    "at": "subst($*)",
}
_FORMULA_CALLS = {
    **_CALLS,
    "precisely": "(() -> localprec(accuracy); $0)()",
    "derivative": "derivnum($1 = $1, $0)",
    "at": "($1 -> $0)($2)",
    "erf": "(1 - erfc($0))",
    "re": "real($0)",
    "im": "imag($0)",
    "conjugate": "conj($0)",
    "ceiling": "ceil($0)",
    "atan2": "arg($1 + I*${0})",
    "pi": "Pi",
    "euler": "Euler",
    "infinity": "oo",
    "undefined": 'error("The value is undefined here.")',
}

_FUNCTIONS = {
    "appliedWith": """
appliedWith(p, s, k, v, W, x) = {
    for(step = 1, k,
        my(slopes = vectorv(#x, j, deriv(p, x[j])), fluxes = W*slopes);
        p = v*slopes + sum(j = 1, #x, deriv(fluxes[j], x[j])) - s*p);
    p;
}
""",
    "reduced": """
reduced(p, rs) = simplify(liftall(polmods(p, rs)));
polmods(p, rs) = foreach(rs, r, p *= Mod(1, r[1])); p;
""",
    "faults": """
faults(M, rs) = #select(e -> reduced(e, rs) != 0, concat(Vec(M)));
""",
    "exponential": """
exponential(M) = localprec(3*accuracy); (matid(#M) + 1.*M/2^(4*accuracy))^(2^(4*accuracy));
""",
    "numericalFaults": """
numericalFaults(M, places) = #select(e -> abs(e) >= 10^-places, concat(Vec(M)));
""",
    "synthetic": """
synthetic(w, cs, Z, M) = my(u = w, g = w); foreach(cs, c, u = c*w - u*M; g = Z*g + u); g;
""",
    "wholeProduct": """
wholeProduct(M, N) = my(a = denominator(M, 1), b = denominator(N, 1)); (a*M)*(b*N)/(a*b);
""",
    "recurrence": """
recurrence(n, y, c) = {
    my(e = matid(#n), h = Map(), terms = List());
    forvec(m = vector(#n, j, [0, n[j]]),
        if(vecsum(m) % 2, next);
        my(value = 1);
        if(m != 0,
            my(k = select(t -> t > 0, m, 1)[1], l = m - e[k, ]);
            value = -sum(j = 1, #n, if(l[j], c[k, j]*l[j]*mapget(h, l - e[j, ]))));
        mapput(h, m, value);
        listput(terms, value*prod(j = 1, #n, binomial(n[j], m[j])*y[j]^(n[j] - m[j]))));
    while(#terms > 1,
        terms = vector((#terms + 1)\\2, j, terms[2*j - 1] + if(2*j <= #terms, terms[2*j])));
    terms[1];
}
""",
    "exactly": """
exactly(e) = substvec(e, [v[1] | v <- exactValues], [v[2] | v <- exactValues]);
""",
    "located": """
located(values, regions, places) = {
    localprec(places);
    foreach(regions, r,
        my(p = substvec(r[1], [v[1] | v <- values], [v[2] | v <- values]), w = r[3] + r[4]*I);
        for(step = 0, exponent(8*places),
            w = precision(1.*w, places);
            w -= simplify(subst(p, r[2], w)/subst(deriv(p, r[2]), r[2], w)));
        values = concat(values, [[r[2], w]]));
    values;
}
""",
    "numerical": """
numerical(e) = {
    if(setsearch(["t_COL", "t_MAT", "t_VEC"], type(e)), return(apply(numerical, e)));
    e = simplify(e);
    foreach(approximations, v, if(#[z | z <- variables(e), z == v[1]], e = subst(e, v[1], v[2])));
    simplify(e);
}
""",
}
_BUILT_IN = ["I", "O", "Pi", "eta", "gamma", "omega", "psi", "sigma", "theta", "zeta", "polmods"]
#: No function tells whether a file is in a call of read(), but that call takes room on the stack.
_STACK = """\
\\\\ Lets the stack grow, except within read(), which a change of its size would abort.
stackUsed = getstack();
if(stackUsed < 22*sizebyte(0) && default(parisizemax) < 2^32, default(parisizemax, 2^32));
"""


@dataclass(frozen=True)
class PariSyntax(Syntax):
    def matrix(self, name: str, rows: Sequence[Sequence[str]]) -> str:
        """[a, b; c, d]. One row would be a vector."""
        text = f"[{'; '.join(map(', '.join, rows))}]"
        return text if len(rows) > 1 else f"Mat({text})"


def _declare(unknowns: Unknowns) -> str:
    lines = [f'{name} = varhigher("{name}");' for name in reversed(unknowns.names)]
    return "\n".join([_STACK, *lines])


def _is_lone_i(record: Record, root: IsolatedRoot) -> bool:
    """Whether i is the only root. Beside others it stays a letter, for ``polmods`` to work."""
    return len(record.roots) == 1 and root.closed == call("root", fmpq(-1), 2)


LANGUAGE = Language(
    syntax=PariSyntax(_CALLS),
    naming=Naming(MATHEMATICAL, _BUILT_IN),
    declare=_declare,
    functions=_FUNCTIONS,
    comment="\\\\ {}",
    long_assignment="{$name =\n$value;\n}",
    definition="$name($arguments) = {\n$value;\n}",
    ending='print("residual = ", residual);',
    is_exact=_is_lone_i,
)
#: PARI has no formulas, so a value is a function of its symbols, and gives floats.
FOR_FORMULAS = replace(
    LANGUAGE, syntax=PariSyntax(_FORMULA_CALLS), is_exact=lambda record, root: False
)
