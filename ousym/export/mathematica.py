"""The Wolfram Language, within the part of it that Mathics3 also runs.

A local name can capture a letter in an argument, so each starts with $, as no letter does.
"""

from ousym.export.identifiers import Naming
from ousym.export.language import FUNCTIONS, USUAL_CALLS, Language, is_closed_or_rational
from ousym.export.source_text import Syntax

_CALLS = {
    **USUAL_CALLS,
    **dict.fromkeys(["vector", "values", "row", "list", "relation"], "{$*}"),
    **dict.fromkeys(["matrix", "table"], "{$0}"),
    **dict.fromkeys(["item", "member"], "$0[[$1]]"),
    **dict.fromkeys(["product", "image", "dot"], "$0 . $1"),
    "entry": "$0[[$1, $2]]",
    "rule": "$0 -> $1",
    "transpose": "Thread[$0]",  # Mathics3's Transpose flattens a matrix of one row
    "trace": "Tr[$0]",
    "solve": "Inverse[$0] . $1",
    "gaussian": "Sqrt[Det[$0]/(2*Pi)^$2]*Exp[-($1)/2]",
    "random": "(# + Thread[#] &)[RandomInteger[10^9, {$0, $0}]]",
    **{name: f"{name.title()}[$0]" for name in ("sqrt", *FUNCTIONS)},
    **{f"a{n}": f"Arc{n.title()}[$0]" for n in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "atan2": "ArcTan[$1, $0]",
    "besselj": "BesselJ[$0, $1]",
    "besseli": "BesselI[$0, $1]",
    "if": "Piecewise[{{$1, $0}}, $2]",
    "derivative": "D[$0, $1]",
    "at": "($0 /. $1 -> $2)",
    "euler": "EulerGamma",
    "infinity": "Infinity",
    "undefined": "Indeterminate",
    "i": "I",
    "pi": "Pi",
}

_FUNCTIONS = {
    "appliedWith": """
appliedWith[$p_, $s_, $k_, $v_, $w_, $x_] := Nest[
    Function[$q, With[{$slopes = Map[D[$q, #] &, $x]},
        Expand[$v . $slopes + Total[MapThread[D, {$w . $slopes, $x}]] - $s*$q]]],
    $p, $k];
""",
    "reduced": """
reduced[$p_, $rs_] := Together[Fold[reduced[#1, First[#2], Last[#2]] &, Expand[$p], $rs]];
reduced[$p_, $r_, $z_] := With[
    {$top = $z^Exponent[$r, $z], $cs = Append[CoefficientList[Together[$p], $z], 0]},
    Expand[$cs . NestList[Expand[Expand[$z*#] /. $top -> $top - $r] &, 1, Length[$cs] - 1]]];
""",
    "faults": """
faults[$m_, $rs_] := Length[Select[Flatten[$m], reduced[#, $rs] =!= 0 &]];
""",
    "exponential": """
exponential[$m_] := If[StringFreeQ[$Version, "Mathics"], MatrixExp[N[$m, accuracy]],
    Nest[# . # &, N[IdentityMatrix[Length[$m]] + $m/2^(2*accuracy), 2*accuracy], 2*accuracy]];
""",
    "numericalFaults": """
numericalFaults[$m_, $places_] := Length[Select[
    Flatten[N[numerical[$m], accuracy]], ! TrueQ[Abs[#] < 10^-$places] &]];
""",
    "synthetic": """
synthetic[$w_, $cs_, $z_, $m_] := Fold[
    Expand[$z . #1 + #2] &, FoldList[Expand[#2*$w - #1 . $m] &, $w, $cs]];
""",
    "recurrence": """
recurrence[$n_, $y_, $c_] := Module[{$h, $step, $e = IdentityMatrix[Length[$n]]},
    $step[$m_, $k_] := -Total[Map[
        If[$m[[#]] > 0, $c[[$k, #]]*$m[[#]]*$h[$m - $e[[#]]], 0] &, Range[Length[$n]]]];
    $h[$m_] := $h[$m] = If[Total[$m] == 0, 1,
        With[{$j = First[Flatten[Position[Sign[$m], 1]]]}, Expand[$step[$m - $e[[$j]], $j]]]];
    Total[Map[
        $h[#]*Apply[Times, Binomial[$n, #]*MapThread[If[#2 == 0, 1, #1^#2] &, {$y, $n - #}]] &,
        Select[Tuples[Range[0, $n]], EvenQ[Total[#]] &]]]];
""",
    "isolated": """
isolated[$p_, $z_, $a_, $b_, $r_] := With[
    {$f = Apply[Function, {$p /. $z -> Slot[1]}],
        $digits = 20 + IntegerLength[Ceiling[(Abs[$a] + Abs[$b])/$r]]},
    First[Select[
        Map[Root[$f, #] &, Range[Exponent[$p, $z]]], Abs[N[#, $digits] - $a - $b*I] < $r &]]];
""",
    "exactly": """
exactly[$e_] := Fold[ReplaceAll, $e, exactValues];
""",
    "located": """
located[$values_, {}, $digits_] := $values;
located[$values_, {{$p_, $z_, $a_, $b_, $r_}, $rest___}, $digits_] := located[
    Append[$values, $z -> First[Select[
        N[$z /. Solve[($p /. $values) == 0, $z], $digits], Abs[# - $a - $b*I] < $r &]]],
    {$rest}, $digits];
""",
    "numerical": """
numerical[$e_] := $e /. approximations /.
    $z : (Pi | _Cos | _Sin | _Tan | _Root | Power[_?NumericQ, Except[_Integer]]) :> N[$z, accuracy];
""",
}

LANGUAGE = Language(
    syntax=Syntax(_CALLS, application="[$*]"),
    # Every built-in name starts with a capital, and all but these few go on with a letter.
    naming=Naming("[a-z][A-Za-z0-9]*|(?![CDEIKNO]$)[A-Z][0-9]*", escape="my{}"),
    declare=lambda unknowns: f"Clear[{', '.join([*unknowns.names, *unknowns.results])}];",
    functions=_FUNCTIONS,
    comment="(* {} *)",
    definition="$name[$arguments] := (\n$value\n);",
    ending='Print["residual = ", residual];',
    argument="{}_",
    is_exact=is_closed_or_rational,
    has_formulas=True,
)
