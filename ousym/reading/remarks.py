"""Titles and comments. They are dropped, but not in silence if they could change the numbers."""

import re
from collections.abc import Iterable
from itertools import islice

from ousym.algebra.names import canonical
from ousym.errors import InputError
from ousym.reading.cells import parameter_names
from ousym.reading.messages import quote, warn
from ousym.reading.spelling import FRACTIONS, SYMBOL
from ousym.reading.tables import Table

# A spreadsheet's #N/A is not a comment, and neither is the sign of 5% or Maxima's %pi.
HASH = r"#(?![A-Z/0]++[!?]|N/A)"
COMMENT = re.compile(
    rf"{HASH}.*|%\{{[ \t]*+\n(?s:.*?)(?:%\}}|\Z)"
    r"|%(?<![0-9^]%)(?!(?:pi|phi|e|i)\b(?! \w)).*"
    r"|\(\*[^*]*+(?:\*(?!\))[^*]*+)*+(?:\*\)|\Z)|/\*(?s:.*?)(?:\*/|\Z)"
)
_CONTINUATION = re.compile(r"(?<=[^\s\[])[ \t]*+\.\.\.(?:[ \t]*+[^\W\d].*|[ \t]*+)\n|\\\n")
_ELLIPSIS = re.compile(r"(?<![^\s,;\[{(|\"])(?:\.\.\.?|[…⋯⋮⋱])(?![^\s,;\]})|\"])")
_SIZE_ALONE = re.compile(r"[\[{][0-9]++[x*][0-9]++ [a-z]{3}")  # MATLAB's [2x2 double]
REMARK = re.compile(rf"(?:{HASH}|%|//(?! ?[0-9])|!|[(/]\*)((?:(?!\*[)/]).){{0,300}})")
_VALUE = re.compile(r"\b(\w++) *+:?[=≈][^\n,;=\[0-9]{0,30}+[0-9](?![^\n,;]{0,99}(?:\[|\*$))", re.M)
# In any language a factor is a number, but these numbers are something else.
_NO_FACTOR = re.compile(
    rf"""
    (?: http | doi | www\. | arxiv ) \S*
    | \b [0-9]+ \ ? (?: [x*] | -?by-? | times ) \ ? [0-9]{{1,3}} \b (?![.,^]?\d|\^)  # 2 x 2
    | \b (?: {SYMBOL.pattern} | d[tx] | seed ) \ ?(?::?=|≈|<-)\ ? [-+\w.,/()]+   # dt = 0.1
    | \b (?: (?: tab | fig | abb | equat | model | matri ) \w* | eq | case | run | (?<=\d\ )of )
      \.?\ \(? [1-9][0-9]? (?: \.[0-9] )? \b (?![.,]?\d|\ ?[x*^⁻])               # Table 2
    | [0-9]+ ([-/.:]) [0-9]+ \1 [0-9]+ | [0-9]+ : [0-9][0-9] \b                  # a date or a time
    | \b (?: 19[5-9][0-9] | 20[1-4][0-9] ) \b                                    # a year
    | \b 1/[^\W\d] | (?<=[a-zα-ω_]) (?<!\be)(?<!\de)(?!(?<=\bx)10) \^?-?[0-9]+   # 1/s, s^-1 or x1
    """,
    re.IGNORECASE | re.VERBOSE,
)
# What could be a factor or an operation, and gets a warning in any remark
_LIKELY_FACTOR = re.compile(
    r"""
    (?<![\d.,]) (?: 10\ ? (?: \^ | \*\* | [⁻⁰¹²³⁴-⁹] ) | (?:1(?:\.0*)?|\b)e[+-]?\d
      | (?: 100+ | 10*[ .,']000 | 0\.0*1 | 0,0+1 ) (?!\d) )                      # a power of ten
    | (?: / | \bunits? (?:\W|of){1,4} ) \ ? \.?\d | (?: \* | \d\ ?x ) \W* $
    | thousand | tausend | duizend | \bmil(?:l?e|liers?|a|hares|l?[ij]?[oó]n\w*)?\b | en\ miles
    | [‰千万百億亿] | тыс | млн | p(?:ro|er\ ?|ou?r\ ?)[cz]i?ent | \b[ie]n\ % | [(\[] % [)\]]
    | (?: multipli | умнож | fa[ck]t\w+r ) \D{0,12} (?: \d[.,]\d | (?<!r\ )\d )
    | transpo[sn] | negated | (?: minus | negative | inverse ) \ (?: the | of )
    """,
    re.IGNORECASE | re.VERBOSE,
)
# What can be little else, and is refused in a title
_OPERATION = re.compile(
    r"""
    (?<![\d*]) (?<!\d\ ) (?: \bx\ | \bx(?=10\W|100) | \*\ ? | times\  ) \.?\d    # but not 2 x 2
    | \b (?: scal(?:e|ed|ing) | factor | multipli(?:ed|er) | divided )
      (?: \W | by | of | is | with ){1,9} (?: \d[\d./e] | \.\d | (?<=by\ )\d )   # but not Factor 1
    | ^ (?-i:[A-Z])\ ? (?: ' | ᵀ | \^T | \^\W*-1\W* ) $
    | (?: ^\W*\d | [-*/^'] ) .* =\ * $                                           # 2 A =
    | ^ (?: (?-i:[ABQ]) | drift | noise | J(?=\W*[a-zα-ω]) )\ ?=                # A = gamma
      (?=\ ?\S) (?: [-\d.()*/^\ ] | sqrt | SYMBOL\b )++ $
    """.replace("SYMBOL", SYMBOL.pattern),
    re.IGNORECASE | re.VERBOSE,
)
_NOT_APPLIED = (
    "{} could give a scale factor, and none is applied. "
    "Remove it, and write any factor in front of the matrix, as in '1e-3 *'."
)


def without_comments(text: str) -> str:
    """Code with neither comments nor marks of continuation."""
    text = COMMENT.sub("", text, count=100_000)
    # NumPy's dots, in nested lists, stand for entries that it left out.
    is_numpy = re.search(r"\[\s*+\[", text) and "," not in text
    if is_numpy or not re.search(r"\.\.\.|\\", text):
        return text
    return _CONTINUATION.sub(" ", text)


def check_not_abbreviated(text: str) -> None:
    if _ELLIPSIS.search(text) or _SIZE_ALONE.match(text):
        raise InputError(
            "The matrix is abbreviated with '...' or by its size, so some entries are missing. "
            "Print all of it, or save it to a file."
        )


def check_only_titles(lines: Iterable[str]) -> None:
    """Refuse anything but titles above a statement or a literal."""
    titles = [line.strip() for line in lines if line.strip()]
    numbers = re.findall(r"(?<![\w.])[0-9][0-9.]*+", _NO_FACTOR.sub("", "\n".join(titles)))
    if len(numbers) > 1 or not all(re.search(r"[^\W\d]", title) for title in titles):
        raise InputError(
            f"{quote(titles[0])} is no title, so the text may hold more than one matrix. Keep one."
        )
    for title in titles:
        check_title(title)


def check_title(title: str) -> None:
    """Refuse a title that scales the matrix, and warn of any number in it that could."""
    if _OPERATION.search(title := title.strip()[:300]):
        raise InputError(
            f"The title {quote(title)} could give a scale factor, or change the entries "
            "otherwise. Remove it, and write any factor above the table, as in '1e-3 *'."
        )
    if re.search(f"[0-9{FRACTIONS}]", _NO_FACTOR.sub(" ", title)) or _could_scale(title):
        warn(_NOT_APPLIED.format(quote(title)))


def warn_of_scales(remarks: Iterable[str]) -> None:
    """Warn of a likely scale factor. Other numbers are common in comments and labels."""
    for remark in islice(filter(_could_scale, remarks), 1):
        warn(_NOT_APPLIED.format(quote(remark.strip())))


def warn_of_values(text: str, table: Table) -> None:
    """Warn if a comment seems to give a parameter a value, which only a statement does."""
    if named := {canonical(value[1]) for value in islice(_VALUE.finditer(text), 1_000)}:
        cells = {cell for _, _, cell in table.texts()} | {table.factor}
        used = {canonical(name) for cell in cells for name in parameter_names(cell)}
        for name in sorted(named & used - set(table.definitions))[:1]:
            warn(
                f"A remark gives {name} a value, which is not put in. To use it, write it on a "
                f"line of its own above the matrix, as in '{name} = 2'."
            )


def _could_scale(remark: str) -> bool:
    remark = remark.strip()[:300]
    is_likely = not remark.isdigit() and _LIKELY_FACTOR.search(_NO_FACTOR.sub(" ", remark))
    return bool(is_likely or _OPERATION.search(remark))
