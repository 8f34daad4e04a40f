"""Names that a language reserves, that it cannot spell, or that read as code."""

import re
import string
import warnings
from functools import partial

import sympy
from sympy.printing.latex import greek_letters_set

from ousym import OUOperator
from ousym.export import LANGUAGES

CODE = [
    'a *) Print["ESCAPED"] (*',
    'a */ print("ESCAPED")$ /*',
    'a\nprint("ESCAPED");\n',
    "a'); print('ESCAPED'); ('",
    "a\\",
]
SLOW = ("mathematica", "matlab")
#: Each prints the ratio (x1 - mean)² - 1 at the mean, by way of its coordinates.
_CHECKS = {
    "mathematica": 'Print["@", Expand[ratio[coordinates] /. x1 -> CENTRE]];',
    "matlab": "disp(['@' char(expand(subs(ratio(coordinates), x1, CENTRE)))]);",
    "maxima": 'print(concat("@", expand(subst(x1 = CENTRE, ratio(coordinates)))))$',
    "pari": 'print("@", simplify(subst(ratio(coordinates), x1, CENTRE)));\n',
    "singular": '"@" + string(subst(ratio(coordinates), x1, CENTRE));\n',
    "sage": 'print(f"@{ratio(coordinates).subs({x1: CENTRE})}")',
    "sympy": 'print(f"@{ratio(coordinates).subs(x1, CENTRE).expand()}")',
}
AWKWARD = ["gamma", "D", "I", "x_1", "x1", "ω", "omega", "mu", "lambda", "lambda1", "2b", "变", ""]


def with_parameters(names):
    rate, noise, *others = (sympy.Symbol(name, positive=True) for name in names)
    drift = [[-rate, 1], [-1, -rate]]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*look alike")
        operator = OUOperator(drift, [0, noise], mean=[sum(others), 0], variables="U7 V7")
        return operator.eigenfunction((1, 0))


def words_of(language):
    """All that the scripts themselves say, and every name that a naming rule might let through."""
    source = LANGUAGES[language]
    text = " ".join([*source.functions.values(), *source.syntax.calls.values(), source.ending])
    for form in ("x", "compact"):
        text += OUOperator("-sqrt(2)", 1).adjoint_eigenfunction(1).export(language, form)
    text = re.sub(r"^(#|%|//|\\\\|[(/]\*).*", "", text, flags=re.MULTILINE)
    words = set(re.findall(r"[A-Za-z]\w*", text))
    if language not in SLOW:
        greek = {spelling(name) for name in greek_letters_set for spelling in (str, str.title)}
        words |= {*string.ascii_letters, *greek, "kB", "T_1"}
    return sorted(
        word for word in words - {"x1", "pi"} if re.fullmatch(source.naming.pattern, word)
    )


def jobs(language):
    """A captured name can leave the residual at zero, so the value is compared too."""
    yield "awkward names", with_parameters(AWKWARD + CODE).export(language, "x"), _is_clean
    words = words_of(language)
    for start in range(0, len(words), 70):
        some = words[start : start + 70]
        with warnings.catch_warnings(action="ignore"):  # t and x are meant as constants
            q = OUOperator(-1, Q=1, mean=sum(map(sympy.Symbol, some))).adjoint_eigenfunction(2)
        script = q.export(language, "recurrence")
        names = {name: alias for alias, name in re.findall(r'(\w+) stands for "(.*)"', script)}
        script += _CHECKS[language].replace("CENTRE", " + ".join(names.get(w, w) for w in some))
        yield some, script, partial(_is_clean, ending="@-1")
    if language == "mathematica":
        yield "built-in names", 'Print[StringRiffle[Names["System`*"], " "]]', _none_is_kept


def _is_clean(output, ending=""):
    assert re.search(r"^residual = 0 ?$", output, re.MULTILINE)
    assert not re.search(r"ESCAPED|rror|\? |\*\*\*(?!.*Warning)|// \*\*|::", output)
    assert output.rstrip().endswith(ending)


def _none_is_kept(output):
    built_in = [name.removeprefix("System`") for name in output.split()]
    assert {"D", "Gamma", "Log2"} <= set(built_in)
    pattern = LANGUAGES["mathematica"].naming.pattern
    assert [name for name in built_in if re.fullmatch(pattern, name)] == []
