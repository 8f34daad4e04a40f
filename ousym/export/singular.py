"""Singular. A ring's variables are visible in procedures, so local names start with @."""

import re
from dataclasses import dataclass

from ousym.export.identifiers import MATHEMATICAL, Naming
from ousym.export.language import USUAL_CALLS, Language, Unknowns
from ousym.export.source_text import Syntax

_CALLS = {
    **USUAL_CALLS,
    **dict.fromkeys(["list", "rule"], "list($*)"),
    **dict.fromkeys(["vector", "values"], "ideal($*)"),
    **dict.fromkeys(["matrix", "table"], "matrix(ideal($0), $1, $2)"),
    "row": "$*",
    "relation": "$0",
    "scalar": "poly($0)",
    "image": "ideal($0*transpose(matrix($1)))",
    "plus": "ideal(matrix($0) + matrix($1))",
    "minus": "ideal(matrix($0) - matrix($1))",
    "dot": "trace(matrix($0)*transpose(matrix($1)))",
    "solve": "matrix(lift($0, $1))",
    "over": "over($0, $1)",
    "derivative": "diff($0, $1)",
    "at": "subst($*)",
    "random": "symmetric(matrix(random(10^8, $0, $0)))",
}

_FUNCTIONS = {
    "appliedWith": """
proc clearing(ideal @I)
{
    ideal @J = 1, @I; vector @u = module(transpose(matrix(@J)))[1];
    return(leadcoef(cleardenom(@u))/leadcoef(@u));
}
proc appliedWith(poly @p, poly @s, int @k, ideal @v, matrix @W, ideal @x)
{
    // Without denominators, no sum needs a gcd of polynomials in the parameters.
    ideal @all = @s, @v, ideal(@W); number @d = clearing(@all); number @e = clearing(@p);
    @p = @e*@p; @s = @d*@s; @v = @d*@v; @W = @d*@W; @e = @e*@d^@k;
    matrix @slopes; matrix @fluxes; int @j;
    for (; @k > 0; @k--)
    {
        @slopes = diff(@x, ideal(@p));
        @fluxes = @W*@slopes;
        @p = -@s*@p;
        for (@j = 1; @j <= ncols(@x); @j++)
        {
            @p = @p + @v[@j]*@slopes[@j, 1] + diff(@fluxes[@j, 1], @x[@j]);
        }
    }
    return(@p/@e);
}
""",
    "reduced": """
proc reduced(poly @p, list @rs)
{
    ideal @I;
    for (int @j = 1; @j <= size(@rs); @j++) { @I[@j] = @rs[@j]; }
    return(reduce(@p, std(@I)));
}
""",
    "faults": """
proc faults(matrix @M, list @rs)
{
    ideal @entries = ideal(@M);
    for (int @j = 1; @j <= ncols(@entries); @j++) { @entries[@j] = reduced(@entries[@j], @rs); }
    return(size(@entries));
}
""",
    "synthetic": """
proc synthetic(matrix @w, ideal @cs, matrix @Z, matrix @M)
{
    matrix @u = @w; matrix @g = @w;
    for (int @j = 1; @j <= ncols(@cs); @j++) { @u = @cs[@j]*@w - @u*@M; @g = @Z*@g + @u; }
    return(@g);
}
""",
    "over": """
proc over(poly @p, poly @q)
{
    ideal @I;
    for (int @j = 1; @j <= size(relations); @j++) { @I[@j] = relations[@j]; }
    @I = std(quotient(@I, @q));
    ideal @J = @q, @I;
    matrix @inverse = lift(@J, ideal(1));
    return(reduce(@p*@inverse[1, 1], @I));
}
""",
    "recurrence": """
proc symmetric(matrix @M) { return(@M + transpose(@M)); }
proc recurrence(list @n, ideal @y, matrix @c)
{
    int @s = size(@n); int @j; int @k; int @t; int @degree; intvec @m; intvec @stride = 1;
    for (@j = 1; @j <= @s; @j++) { @stride[@j + 1] = @stride[@j]*(@n[@j] + 1); }
    matrix @h[1][@stride[@s + 1]] = 1;
    matrix @weights[@stride[@s + 1]][1];
    poly @weight; poly @value;
    for (@t = 1; @t <= @stride[@s + 1]; @t++)
    {
        @degree = 0;
        for (@j = 1; @j <= @s; @j++)
        {
            @m[@j] = ((@t - 1) div @stride[@j]) mod (@n[@j] + 1);
            @degree = @degree + @m[@j];
        }
        if (@degree mod 2 == 0)
        {
            @weight = 1;
            for (@j = 1; @j <= @s; @j++)
            {
                @weight = @weight*@y[@j]^(@n[@j] - @m[@j]);
                for (@k = 1; @k <= @m[@j]; @k++) { @weight = @weight*(@n[@j] + 1 - @k)/@k; }
            }
            @weights[@t, 1] = @weight;
            if (@t > 1)
            {
                @k = 1;
                while (@m[@k] == 0) { @k++; }
                @m[@k] = @m[@k] - 1;
                @value = 0;
                for (@j = 1; @j <= @s; @j++)
                {
                    if (@m[@j] > 0)
                    {
                        @value = @value - @c[@k, @j]*@m[@j]*@h[1, @t - @stride[@k] - @stride[@j]];
                    }
                }
                @h[1, @t] = @value;
            }
        }
    }
    return(trace(@h*@weights));
}
""",
    "located": """
proc substituted(poly @p, list @values)
{
    for (int @j = 1; @j <= size(@values); @j++) { @p = subst(@p, @values[@j][1], @values[@j][2]); }
    return(@p);
}
proc located(list @values, list @regions, int @digits)
{
    int @j; int @k; list @r; poly @p; poly @w;
    for (@j = 1; @j <= size(@regions); @j++)
    {
        @r = @regions[@j];
        @p = substituted(@r[1], @values);
        @w = number(@r[3]) + number(@r[4])*par(1);
        for (@k = 1; @k < 8*@digits; @k = 2*@k)
        {
            @w = @w - subst(@p, @r[2], @w)/subst(diff(@p, @r[2]), @r[2], @w);
        }
        @values[size(@values) + 1] = list(@r[2], @w);
    }
    return(@values);
}
""",
    "numerical": """
proc numerical(poly @p) { return(substituted(@p, approximations)); }
""",
}


@dataclass(frozen=True)
class SingularSyntax(Syntax):
    def quotient(self, numerator: str, denominator: str) -> str:
        """Write a quotient so that Singular does not read x^2/3 as x^(2/3)."""
        if denominator.isdigit() and re.search(r"\^[0-9]+$", numerator):
            numerator = f"({numerator})"
        return super().quotient(numerator, denominator)


def _declare(unknowns: Unknowns) -> str:
    field = ", ".join(["0", *unknowns.parameters])
    return f"ring exactRing = ({field}), ({', '.join(unknowns.generators)}), lp;\nshort = 0;"


def _numerical_ring(unknowns: Unknowns) -> tuple[str, str]:
    ring = f"(complex, accuracy, imaginaryUnit), ({', '.join(unknowns.names)}), lp"
    return f"ring complexRing = {ring};", "setring exactRing;"


LANGUAGE = Language(
    syntax=SingularSyntax(_CALLS),
    naming=Naming(MATHEMATICAL),
    declare=_declare,
    functions=_FUNCTIONS,
    comment="// {}",
    assignment="def $name = $value;",
    long_assignment="def $name =\n$value;",
    definition="proc $name($arguments)\n{\n    return(\n$value);\n}",
    ending='"residual = " + string(residual);',
    argument="def {}",
    numerical_ring=_numerical_ring,
)
