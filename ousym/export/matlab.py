"""MATLAB's Symbolic Math Toolbox, within the part of it that Octave's symbolic package also has."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq, fmpz

from ousym.export.identifiers import MATHEMATICAL, Naming
from ousym.export.language import FUNCTIONS, USUAL_CALLS, Language, Unknowns, has_closed_form
from ousym.export.source_text import Syntax

_CALLS = {
    **USUAL_CALLS,
    **dict.fromkeys(["list", "relation", "rule"], "{$*}"),
    "sum": "sum([$*])",
    "item": "$0($1)",
    "member": "$0{$1}",
    "entry": "$0($1, $2)",
    "transpose": "${0}.'",
    "minus": "(reshape(sym($0), size($1)) - $1)",
    "dot": "sum(($0).*($1))",
    "timesEach": "cellfun(@(part) part*$1, $0, 'UniformOutput', false)",
    "random": "symmetric(sym(randi(10^9, $0)))",
    "solve": "(($0) \\ ($1))",
    "gaussian": "sqrt(det($0)/(2*sym(pi))^$2)*exp(-$1/2)",
    "precisely": "precisely(@() $0, accuracy)",
    "root": "${0}^(sym(1)/$1)",
    "re": "real($0)",
    "im": "imag($0)",
    "conjugate": "conj($0)",
    "ceiling": "ceil($0)",
    "if": "piecewise($*)",
    "decimal": "vpa('$0')",
    "derivative": "diff($0, $1)",
    "at": "subs($*)",
    "euler": "eulergamma",
    "infinity": "sym(Inf)",
    "undefined": "sym(NaN)",
    "i": "sym(1i)",
    "pi": "sym(pi)",
}

_FUNCTIONS = {
    "appliedWith": """
function p = appliedWith(p, s, k, v, W, x)
    for step = 1:k
        slopes = jacobian(sym(p), x);
        p = expand(slopes*v + trace(jacobian(W*slopes.', x)) - s*p);
    end
end
""",
    "reduced": """
function p = reduced(p, rs)
    for k = 1:numel(rs)
        [r, z] = rs{k}{:};
        c = coeffs(expand(p), z, 'All');
        divisor = coeffs(r, z, 'All');
        n = numel(divisor);
        if numel(c) >= n
            while numel(c) >= n
                c = c(2:end) - c(1)*[divisor(2:n), zeros(1, numel(c) - n)];
            end
            p = sum(c.*z.^(n - 2:-1:0));
        end
    end
    p = simplify(expand(p));
end
""",
    "faults": """
function count = faults(M, rs)
    letters = sym('entryLetter', [numel(M), 1]);
    left = reduced(reshape(M, 1, numel(M))*letters, rs);
    count = 0;
    if ~isequal(left, sym(0))
        count = nnz(arrayfun(@(k) ~isequal(diff(left, letters(k)), sym(0)), 1:numel(M)));
    end
end
""",
    "exponential": """
exponential = @(M) precisely(@() matrixExponential(vpa(M, accuracy)), accuracy);

function F = matrixExponential(M)
    if exist('OCTAVE_VERSION', 'builtin')  % its expm looks for a Jordan form
        F = pycall_sympy__({'import mpmath', 'with mpmath.workdps(int(_ins[1])):', ...
            '    return Matrix(mpmath.expm(mpmath.matrix(_ins[0].tolist())).tolist())'}, ...
            M, digits());
    else
        F = expm(M);
    end
end
""",
    "numericalFaults": """
numericalFaults = @(M, places) nnz(~(abs(double(numerical(M*sym(10)^places))) < 1));
""",
    "synthetic": """
function g = synthetic(w, cs, Z, M)
    [u, g] = deal(w);
    for k = 1:numel(cs)
        u = expand(cs(k)*w - u*M);
        g = expand(Z*g + u);
    end
end
""",
    "recurrence": """
function p = recurrence(n, y, c)
    letters = sym('modeLetter', [numel(n), 1]);
    p = sym(1);
    for k = 1:numel(n)
        for step = 1:n{k}
            p = expand(letters(k)*p - jacobian(p, letters)*c(:, k));
        end
    end
    p = subs(p, letters, y);
end

function M = symmetric(M)
    M = M + M.';
end
""",
    "exactly": """
exactly = @(e) substituted(e, exactValues, @(value) value);
""",
    "located": """
function values = located(values, regions, accuracy)
    for k = 1:numel(regions)
        [p, z, a, b] = regions{k}{1:4};
        better = substituted(z - p/diff(p, z), values, @(value) value);
        w = a + b*sym(1i);
        for step = 0:log2(8*accuracy)
            w = precisely(@() vpa(subs(better, z, w), accuracy), accuracy);
        end
        values{end + 1} = {z, w};
    end
end
""",
    "numerical": """
numerical = @(e) precisely( ...
    @() substituted(e, approximations, @(value) vpa(value, accuracy)), accuracy);

function value = precisely(compute, accuracy)
    before = digits();
    restore = onCleanup(@() digits(before));
    digits(accuracy);
    value = compute();
end
""",
}
_SUBSTITUTED = """\
function e = substituted(e, rules, finish)
    if iscell(e)
        e = cellfun(@(part) substituted(part, rules, finish), e, 'UniformOutput', false);
    else
        for k = 1:numel(rules)
            e = subs(sym(e), rules{k}{1}, sym(rules{k}{2}));
        end
        e = finish(sym(e));
    end
end"""
_OCTAVE = "if exist('OCTAVE_VERSION', 'builtin')\n    pkg('load', 'symbolic');\n{}end"
_OCTAVE_FUNCTIONS = """\
    % MATLAB wants the functions at the end of a script, and Octave wants them before their use.
    cellfun(@eval, regexp(fileread(mfilename('fullpathext')), ...
        '^function.*?^end', 'match', 'lineanchors'));
"""
_OCTAVE_PIECEWISE = """\
    piecewise = @(varargin) pycall_sympy__( ...
        'return Piecewise((_ins[1], _ins[0]), (_ins[2], True))', varargin{:});
"""
#: A row with no longer entries than this, and no spaces, needs no commas.
_SHORT_ENTRY = 12
_ENDING = """\
if iscell(residual)
    shown = cellfun(@char, residual, 'UniformOutput', false);
else
    shown = {char(sym(residual))};
end
fprintf('residual = %s\\n', strjoin(shown, ', '));
assert(all(strcmp(shown, '0')), 'The residual is not zero.');
"""


@dataclass(frozen=True)
class MatlabSyntax(Syntax):
    def number(self, value: fmpq) -> str:
        numerator = _integer(value.p)
        if value.q == 1:
            return numerator
        return f"{_symbolic(numerator)}/{_integer(value.q)}"

    def matrix(self, name: str, rows: Sequence[Sequence[str]]) -> str:
        """[a b; c d]. Octave cannot stack a row of doubles on a symbolic one."""
        entries = [entry for row in rows for entry in row]
        is_short = all(len(entry) <= _SHORT_ENTRY and " " not in entry for entry in entries)
        separator = " " if is_short else ", "
        if all(map(_is_double, entries)):
            return f"sym([{'; '.join(map(separator.join, rows))}])"
        rows = [[_symbolic(r[0]), *r[1:]] if all(map(_is_double, r)) else r for r in rows]
        return f"[{'; '.join(map(separator.join, rows))}]"

    def call(self, name: str, arguments: Sequence[str]) -> str:
        if name in ("vector", "values"):
            column = self.matrix(name, [[entry] for entry in arguments])
            # These entries may be computed from a caller's doubles.
            return column if name == "vector" else f"sym({column})"
        if name == "scalar":
            return _symbolic(arguments[0])
        if name in (*FUNCTIONS, "sqrt", "if"):
            arguments = list(map(_symbolic, arguments))
        return super().call(name, arguments)


def _is_double(text: str) -> bool:
    return text.removeprefix("-").isdigit()


def _symbolic(text: str) -> str:
    return f"sym({text})" if _is_double(text) else text


def _integer(value: fmpz) -> str:
    """An integer, in quotes if a double might not hold it or its products."""
    return str(value) if value < 10**9 else f"sym('{value}')"


def _declare(unknowns: Unknowns) -> str:
    return f"syms {' '.join(unknowns.names)}" if unknowns.names else ""


def _arrange(blocks: list[str]) -> list[str]:
    """The header, what Octave needs, the statements, and last the functions."""
    blocks = "\n\n".join(blocks).split("\n\n")
    if any("substituted(" in block for block in blocks):
        blocks.append(_SUBSTITUTED)
    functions = [block for block in blocks if re.search("^function ", block, re.MULTILINE)]
    header, *statements = (block for block in blocks if block not in functions)
    octave = _OCTAVE_FUNCTIONS if functions else ""
    if any("piecewise(" in block for block in statements):
        octave += _OCTAVE_PIECEWISE
    return [header, _OCTAVE.format(octave), *statements, *functions]


LANGUAGE = Language(
    syntax=MatlabSyntax(_CALLS, renamed={"mean": "meanVector"}),
    naming=Naming(MATHEMATICAL, ["I", "i", "pi", "Pi", "beta", "gamma", "psi", "zeta"]),
    declare=_declare,
    functions=_FUNCTIONS,
    comment="% {}",
    long_assignment="$name = ...\n$value;",
    definition="$name = @($arguments) ...\n$value;",
    ending=_ENDING,
    continuation=" ...",
    is_exact=has_closed_form,
    has_formulas=True,
    arrange=_arrange,
)
