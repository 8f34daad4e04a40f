"""One formula as a paper writes it: a space is a product, and every letter is a real symbol.

The parser of entries does the arithmetic. This module decides what each name is, and refuses
those that have two readings.
"""

import re
from collections.abc import Collection, Iterable, Mapping

import sympy
from sympy import Expr, Symbol

from ousym.algebra.names import canonical
from ousym.errors import DoubtfulInputWarning, InputError
from ousym.reading.entries import Parser
from ousym.reading.messages import quote, warn
from ousym.reading.numerals import NUMERAL
from ousym.reading.spelling import SYMBOL, appearance, letters, plain, respelled

NAME = r"[^\W\d]\w*+"
#: A numeral or a name. Only the name is captured, so that 1e3 holds none.
WORD = re.compile(rf"{NUMERAL}|({NAME})")
FUNCTION = re.compile(
    r"(?:a|ar|arc)?(?:sin|cos|tan|cot|sec|csc)h?|exp|log|log2|log10|ln|sqrt|cbrt|abs|sign|sgn|erfc?"
    r"|sinc|max|min",
    re.IGNORECASE,
)
#: The parser knows these, or refuses them.
_CONSTANTS = ("pi", "π", "inf", "oo", "nan", "NaN")
#: Before a bracket, these are more often functions than factors.
_LIKE_FUNCTIONS = ("f", "F", "H", "Theta", "Θ")
#: As superscripts, 0, eq and the e q of LaTeX are more often labels than exponents.
_LABEL = rf"0(?![.0-9])|\([a-z](?: [a-z])++\)|(?!(?i:{SYMBOL.pattern})\b)[a-z]{{2,}}+(?![\w(])"
#: What has a second reading, and what to write instead.
_DOUBTFUL = {
    r"\be\^(?:-[\w.]++ *+|[0-9.]++)(?!d\w)[^\W\d]|\^1/": "Put the whole exponent in brackets",
    r"\bo\s++d\w": "Write ∘ for Stratonovich's calculus, or o*",
    r"\w_t(?:minus|plus)\w+": "Coefficients may depend only on the present state, with no delay",
    r"\w_[ijkn](?:minus|plus)[0-9]": "Write out one equation for each index",
    rf"(?<![0-9])(?<!\be)\^(?:{_LABEL})": (
        "Write a label as a subscript, or else the exponent in brackets and with * for a product"
    ),
}


def spelled_out(text: str, variables: Collection[str] = ()) -> str:
    """Rewrite with one spelling of each name, round brackets, and spaces in products like γT."""

    def factors(word: re.Match[str]) -> str:
        if not word[1] or word[1] in variables:
            return word[0]
        return " ".join(map(canonical, letters(word[1])))

    text = re.sub(r"\|([^|]++)\|", r" abs(\1)", plain(text))
    return WORD.sub(factors, respelled(text)).replace("[", "(").replace("]", ")")


def names_in(text: str) -> list[str]:
    return [name for name in WORD.findall(text) if name]


def read_formula(
    text: str,
    variables: Collection[str],
    symbols: Mapping[str, Symbol],
    marks: Collection[str] = (),
) -> Expr:
    """Read a text that is ``spelled_out``. A name in ``symbols`` means that symbol.

    ``marks`` are the names of differentials. Each multiplies all that comes before it in its term.

    >>> read_formula("a(b - x) dt + s/L dW", ["x"], {}, ["dt", "dW"])
    a*dt*(b - x) + dW*s/L
    """

    def checked(word: re.Match[str]) -> str:
        name, before, after = word[1], text[: word.start()].rstrip(), text[word.end() :]
        if not name or FUNCTION.fullmatch(name):
            return word[0]
        if after.lstrip().startswith("("):
            _check_product(name, after, variables, marks)
        if name in variables or name in marks or name in symbols:
            return name
        is_in_code = before.endswith("*") or re.match(r"\s*\*(?!\*)", after) is not None
        return _checked_parameter(name, variables, is_in_code)

    for pattern, remedy in _DOUBTFUL.items():
        if found := re.search(pattern, text):
            raise InputError(f"In {quote(text.strip())}, {found[0]} is not understood. {remedy}.")
    text = _with_arguments_enclosed(text, marks)
    text = _with_product_signs(WORD.sub(checked, text), marks)
    names = {name for name in names_in(text) if not FUNCTION.fullmatch(name)}
    known = {name: Symbol(name) for name in names if name not in _CONSTANTS}
    if "e" not in (*variables, *symbols) and _is_exponential_base(text):
        known["e"] = sympy.E
    value = Parser(known | {**symbols}, general=True).parse(text)
    if value.has(sympy.I):
        raise InputError(f"{quote(text)} is complex. Write equations for real variables.")
    return value


def check_names(names: Iterable[str]) -> None:
    """Refuse the time, and two spellings of what is probably one name."""
    seen: dict[str, str] = {}
    for name in sorted(names):
        if name == "t":
            raise InputError(
                "The time t appears explicitly, but the coefficients may depend only on the "
                "variables. If t is a parameter, give it another name."
            )
        if seen.setdefault(appearance(name), name) != name:
            raise InputError(
                f"{seen[appearance(name)]} and {name} look alike. If they are one quantity, spell "
                "it in one way, and otherwise rename one."
            )


def _with_arguments_enclosed(text: str, marks: Collection[str]) -> str:
    """Put bare arguments in brackets, so that sin^2 x becomes sin(x)^2. Refuse unclear ones."""

    def enclosed(call: re.Match[str]) -> str:
        following = re.match(rf"\s*({NAME}|.?)", text[call.end() :])
        assert following is not None
        if not (following[1] in ("", "+", "-", ")", *marks) or FUNCTION.fullmatch(following[1])):
            raise InputError(f"It is unclear where the argument of {call[1]} ends. Add brackets.")
        return f"{call[1]}({call[3]}){call[2]}"

    function = rf"(?i:{FUNCTION.pattern})"
    # The angle of sin 2x is plain to all, which the radicand of sqrt 2x is not.
    others = "|".join([function, *marks, "[eE][-+]?[0-9]+"])
    angle = rf"(?<=sin |cos )[0-9] ?(?!(?:{others})\b){SYMBOL.pattern}\b"
    bare_call = rf"(?<![^\W\d])({function})((?:\^[2-9])?)\s+({angle}|{NUMERAL}|{NAME})"
    return re.sub(bare_call, enclosed, text)


def _with_product_signs(text: str, marks: Collection[str]) -> str:
    """Insert * between neighbouring factors. Refuse a/b c and √b c, which have two readings."""
    pieces, last = [], ""
    doubts = [""]  # for each open bracket, what a further factor might belong to
    for found in re.finditer(rf"\s*+({NUMERAL}|{NAME}|\S)", text):
        token, piece = found[1], found[0]
        follows_factor = re.search(r"[\w).]$", last) and not FUNCTION.fullmatch(last)
        if follows_factor and (token.isidentifier() or token in "(√∛"):
            if doubts[-1] and token not in marks and last not in marks:
                raise InputError(
                    f"In {quote(text.strip())}, it is unclear whether the {doubts[-1]} ends before "
                    f"{quote(text[found.start(1) :].split()[0])}. Add brackets or *."
                )
            if re.fullmatch(r"\([0-9.]++[a-z]?\)\s*+", text[found.start(1) :]):
                raise InputError(f"{text[found.start(1) :]} looks like a label. Remove it.")
            piece, doubts[-1] = f"*{token}", ""
        elif follows_factor and token in "+-*" and not text.startswith("**", found.start(1)):
            doubts[-1] = ""
        if token == "/":
            doubts[-1] = "denominator"
        elif last in ("√", "∛") and token != "(":
            doubts[-1] = "root"
        elif token == "(":
            doubts.append("")
        elif token == ")" and len(doubts) > 1:
            doubts.pop()
        pieces.append(piece)
        last = token
    return "".join(pieces)


def _checked_parameter(name: str, variables: Collection[str], is_in_code: bool) -> str:
    """Keep, split or refuse a name such as kx, which may be a product that lost its space."""
    is_run_together = re.search(r"_[0-9]++[^\W\d_]", name)  # as in x_1x_2
    if (SYMBOL.fullmatch(name) and not is_run_together) or name in _CONSTANTS:
        return name
    stem, ending = name, list[str]()
    while last := max((x for x in variables if stem.endswith(x)), key=len, default=""):
        stem, ending = stem.removesuffix(last), [last, *ending]
        if SYMBOL.fullmatch(stem) and stem not in variables:
            break
    if not ending or (stem and not SYMBOL.fullmatch(stem)):
        return name
    factors = [stem, *ending] if stem else ending
    if not (stem.isascii() or is_in_code):
        return " ".join(factors)
    remedy = f"Write {'*'.join(factors)} for the product, or {factors[0]}_{''.join(factors[1:])}"
    if not (stem and is_in_code):
        raise InputError(f"{name} could be a product or a parameter. {remedy} for a parameter.")
    warn(f"{name} is taken as one parameter. {remedy} to confirm it.", DoubtfulInputWarning)
    return name


def _check_product(
    name: str, after: str, variables: Collection[str], marks: Collection[str]
) -> None:
    """Refuse an unknown function such as f(x). Both a(b - x) and k (x/L) pass as products."""
    inside = after.lstrip()[1:]
    while (shorter := re.sub(r"\([^()]*\)", "1", inside)) != inside:
        inside = shorter
    inside = inside.partition(")")[0].strip()
    if "," in inside or inside in (*variables, "t"):
        is_product = False
    elif after[0].isspace():
        is_product = True
    else:
        is_symbol = name in (*variables, *marks) or SYMBOL.fullmatch(name) is not None
        is_sum = re.search(r"\w\s*[-+]", inside) is not None
        is_product = is_symbol and is_sum and name not in _LIKE_FUNCTIONS
    if not is_product:
        raise InputError(
            f"{name}(...) looks like a function that is not known. Write out its formula, or write "
            f"{name}*(...) for a product."
        )


def _is_exponential_base(text: str) -> bool:
    """Whether e occurs only as in e^(-x). In e^2 or e*E it is a parameter, such as a charge."""
    rests = [text[word.end() :] for word in WORD.finditer(text) if word[1] == "e"]
    powers = [re.match(r"\s*(?:\^|\*\*)(?!\s*(?:[0-9]|\([0-9]+\)))", rest) for rest in rests]
    if any(powers) and not all(powers):
        raise InputError("e is both a parameter and the base of a power. Write exp(...) for that.")
    return any(powers)
