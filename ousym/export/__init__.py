"""Records as scripts for other systems and as tables, and descriptions as a LaTeX document."""

from ousym.export import maple, mathematica, matlab, maxima, pari, sage, singular, sympy_source

LANGUAGES = {
    "mathematica": mathematica.LANGUAGE,
    "maple": maple.LANGUAGE,
    "matlab": matlab.LANGUAGE,
    "maxima": maxima.LANGUAGE,
    "pari": pari.LANGUAGE,
    "singular": singular.LANGUAGE,
    "sage": sage.LANGUAGE,
    "sympy": sympy_source.LANGUAGE,
}
#: For values that are not polynomials, which Singular cannot express.
FORMULA_LANGUAGES = {
    **{name: language for name, language in LANGUAGES.items() if language.has_formulas},
    "pari": pari.FOR_FORMULAS,
    "sage": sage.FOR_FORMULAS,
    "sympy": sympy_source.FOR_FORMULAS,
}
FORMATS = (*LANGUAGES, "latex", "json", "csv")
