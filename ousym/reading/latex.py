r"""One LaTeX formula as plain text. A construct is understood in full, or refused by name.

formula = {sign | factor} ["\over" formula]
factor  = atom {"_" subscript | "^" argument | "'"}
atom    = number | letter | word | "{" formula "}" | "(" formula ")" | "\frac" argument argument
        | "\sqrt" ["[" formula "]"] argument | function argument | accent argument | font name

Neighbours that could be more than a product, as in k/2m, get a space in place of the sign *.
The parser of entries then refuses them, as it does in plain text.
"""

import re

from ousym.errors import InputError, TooLargeError
from ousym.reading.messages import quote, warn
from ousym.reading.numerals import NUMERAL, SIGNED_NUMERAL
from ousym.reading.spelling import GREEK

_MAX_DEPTH = 30
_MAX_LENGTH = 200_000
#: Stands for a matrix in the formula around it.
MATRIX = "▦"
#: A group in braces, with up to eight levels of groups inside it.
GROUP = r"\{(?:[^{}]++|" * 8 + r"\{[^{}]*+\}" + r")*+\}" * 8
BOLD = r"\\(?:mathbf|textbf|bf|boldsymbol|bm|pmb)(?![A-Za-z])"
#: Commands that change only how a formula looks.
LAYOUT = re.compile(
    r"\\(?:left|right)\s*+\.|\\(?:bf|boldmath)(?=\s*+\$?-?[0-9])|\\def\\arraystretch\{[0-9.]++\}"
    r"|\\(?:left|right|[bB]igg?[lr]?|(?:display|text|script)style|no(?:number|tag)|rm|it|bfseries"
    r"|(?:thin|en)space|small|(?:footnote|script)size|centering|arraybackslash)(?![A-Za-z])"
    r"|\\ifx\\endpmatrix\\undefined.{1,9}?\\else|\\fi\b"  # Maxima's test for amsmath
    r"|\\(?:label|tag|noalign|[hv]?phantom|[hv]space|extracolsep|(?:text|cell|row)?color"
    r"|(?:renewcommand|setlength)\{?\\array(?:stretch|colsep)\}?)\*?\{[^{}]*+\}"
    r"|\\in\s*+\\mathbb\s*+\{?R\}?\^\{\w++\s*+\\times\s*+\w++\}"
)
_SPACE = re.compile(r"\\[,;:>\s]|~|\\q?quad\b|\$|\\[][()]")
_UPRIGHT = r"\\(?:mathrm|text|textrm|mbox|operatorname)"
_FONT = re.compile(rf"{_UPRIGHT}|\\(?:math|text)(?:it|sf|tt)")
# The exponent in 5\text{e-}3, 5\mathrm{e}{-3} or 5e{-}3
_EXPONENT = re.compile(
    rf"(?<=[0-9])(?: *{_UPRIGHT}\{{[eE]\}}|[eE])(?:\{{[-+]?[0-9]+\}}|(?:\{{[-+]\}}|[-+])?[0-9]+)"
    rf"|(?<=[0-9]) *{_UPRIGHT}\{{[eE](?:[-+]?[0-9]+\}}|[-+]\}}[0-9]+)"
)
# How ousym typesets a letter that TeX may lack
_CODE_POINT = re.compile(r"\[U\{\+\}([0-9A-C][0-9A-F]{3})\]")
_DECIMAL_COMMA = re.compile(r"(?![1-9][0-9]{0,2},[0-9]{3}$)[0-9]+,[0-9]+")
# Upright letters after a number, as in 5\,\mu\mathrm{m}
_UNIT = (
    rf"(?<![_^{{0-9])(?<!frac)[0-9.]++(?:\^\{{?-?[0-9]++\}}?)?\s*+(?:\\mu|/)?\s*+{_UPRIGHT}[{{\s]*+"
    r"(?:[a-zA-Z]|[kMG]?(?:Hz|Pa|eV)|[mnpf]s|[kcmn]m|kg|sec|min|yr|rad|mol"
    r"|(?:second|minute|hour|day|week|month|year|meter|metre)s?)\b\}?"
)

_FUNCTIONS = {"cos", "sin", "tan", "exp", "log", "ln", "cosh", "sinh", "tanh", "max", "min", "diag"}
_FUNCTIONS |= {"arcsin", "arccos", "arctan", "cot", "sec", "csc", "coth", "sech", "erf", "sgn"}
_CLOSING = {"{": "}", "(": ")", "[": "]", r"\{": r"\}", r"\lbrack": r"\rbrack"}
_FRACTIONS = {r"\frac", r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac", r"\sfrac"}
_LETTERS = (
    {f"\\{prefix}{name}": prefix + name for name in GREEK for prefix in ("", "var")}
    | {f"\\{name.title()}": name.title() for name in GREEK}
    | {r"\Pi": "Π", r"\ell": "ell", r"\hbar": "hbar", r"\infty": "inf"}
)
_SIGNS = (
    {sign: sign for sign in "+-*/.,;:="}
    | dict.fromkeys([r"\cdot", r"\times", r"\ast"], "*")
    | dict.fromkeys([r"\cdots", r"\vdots", r"\ddots", r"\ldots", r"\dots"], "...")
    | {r"\div": "/", r"\textminus": "-", r"\textendash": "-", r"\circ": "∘"}
)
# SymPy's suffixes, with which it typesets the name in the same way again
_ACCENTS = (
    {f"\\{accent}": accent for accent in ("hat", "bar", "tilde", "dot", "ddot", "check", "vec")}
    | {f"\\math{font}": font for font in ("cal", "scr", "frak")}
    | {r"\overline": "bar", r"\widehat": "hat", r"\widetilde": "tilde"}
)
_MARKS = {"'": "prime", r"\prime": "prime", "+": "plus", "-": "minus"}
_MARKS |= dict.fromkeys(["*", r"\ast", r"\star"], "star")
_IN_NAMES = _LETTERS | {f"\\{word}": word for word in ("perp", "parallel", "max", "min", "_")}
_IN_SUBSCRIPTS = str.maketrans({",": "_", "+": "plus", "-": "minus"})

_CHARACTER = r"\\[A-Za-z]++|\\.|\S"
_ARGUMENT = rf"(?:(?:{_FONT.pattern})\s*+)?(?:{GROUP}|{_CHARACTER})"
# Two or three letters are a product, unless they make one of these words.
_OPERATORS = {"Re", "Im", "Tr", "tr", "det", "sign", "abs", "Var", "Cov", "Id"}
_DIMENSIONLESS = {"Pe", "Pr", "Ra", "Ri", "Ro", "Sc", "St", "Nu", "Da", "Wi"}
_WORDS = "|".join([*GREEK, *_FUNCTIONS, *_OPERATORS, *_DIMENSIONLESS, "eps", "NaN", "nan", "NA"])
_TOKEN = (
    rf"(?<![A-Za-z])(?:{_WORDS})(?![A-Za-z])|[A-Za-zÀ-ɏ]{{4,}}"
    rf"|\.?[0-9]++(?:\.[0-9]++|\{{,\}}[0-9]++)*+(?:[eE][+-]?[0-9]++)?|{_CHARACTER}"
)

_BLOCK = r"{} could be a block. Write out the whole matrix, or put a name in \mathit"
_DERIVATIVE = "this is a derivative. Write out its value, or give it a name"
_TEXT = r"{} looks like text. Remove it, or write \cdot for a product"
_WITH_UNIT = "{} looks like a unit or an exponent. Remove it, or write a number like 5e-3"
#: What the grammar would take for something else, and the cause and remedy of each
_MISLEADING = {
    r"\\(?:partial|nabla)": _DERIVATIVE,
    r"\\(?:mathbb|mathds|otimes|oplus)\b|\{[Ii]d\}(?<![_^]....)|\b[I0O]\}?_\{[^{}]*\\times": _BLOCK,
    _UNIT: _WITH_UNIT,
    rf"\\(?:SI|si|qty|unit)\b|(?<!▦ ){_UPRIGHT}\{{[es]\}}\^": _WITH_UNIT,
    r"\\(?:pm|mp)\b": "the command {} gives two values. Keep one, without any uncertainty",
    r"[0-9]\.[0-9]++[\s}]*\^\s*\{?\s*(?:\*|\\ast|\\star|\\dagger)[^{}]*\}?": (
        "{} has stars, as for significance. Remove them"
    ),
    r"\w*\^\{\s*(?:\*|\\ast|\\star)\s*[^\s}][^{}]*\}": (
        "the star in {} could be part of a name. Write {{x^*}}^2 for a power of x^*"
    ),
    r"\A\s*--": "{} is two minus signs in a formula, but a dash in text. Write one minus",
    r"(?<![A-Za-z])e\s*\^\{-[0-9.]+\}": "{} could be an exponential or an exponent. Write it out",
    r"^\[[a-z]{4,}[-=]\w+|(?<![\w\\{])[A-Za-z]{4,}+\s++[A-Za-z]{2,}": _TEXT,
    rf"(?<![\w\\{{])(?!(?:{'|'.join(GREEK)})\b)[A-Za-z]{{4,}}+[\s:]*+▦": _TEXT,
    r"(?<![\w\\{])[a-z]{2,}+\s++[a-z]{4,}": _TEXT,
}
#: The same, for what shows best in the plain text, however it was typeset
_MISREAD = {
    r"\b(d|delta)(?:[*^(][^/+-]*+)?/\(?\1[* ][^\W\d]\w*|\bd[a-z]/d[a-z]\b": _DERIVATIVE,
    r"(?<![\w^])[0-9.]++\*(?:[eE][-+][0-9]++$|x\*10\^\S+)": _WITH_UNIT,
}
# I_2 is the identity, unless something is divided by a moment of inertia.
_IDENTITY = re.compile(r"^(?!.*/\(?[\w*]*I_).*?\b([IO]_[2-9]?[2-9dkmnpN])(?:(?:plus|minus)\w+)?\b")
_SPACED_ROW = re.compile(
    r"[(\[][^][(),▦]*?[\w}]\s*+(?:\\[; ]|~|\\q?quad|\\,\\,)(?:\s|\\[,; ])*+-?[\w\\][^][(),]*+"
    r"[)\]](?:\^\S+)?[\s$.,]*\Z"
)
# An increment, or a rate with its unit in italics
_DOUBTFUL_PRODUCT = re.compile(
    r"\\Delta\s*+(?:[A-Za-z]|\\(?:omega|nu|tau|mu|phi|theta))|\\delta t\b|[0-9.]++ ++[sh]\^\{-1\}"
)
_AS_PRODUCT = r"{} is taken as a product. For one parameter, put a name in \mathit."


def is_latex(text: str) -> bool:
    """Whether all of a text is LaTeX, rather than some cells of a table."""
    text = re.sub(r"^# .*", "", text, flags=re.MULTILINE).strip()
    if "\n" not in text:
        return re.search(r"\\[A-Za-z\\,;]|^\$.*\$$|[_^]\{", text) is not None
    has_rows = "&" in text and "\\\\" in text
    return has_rows or re.search(r"\\begin\s*+\{|\\p?matrix\b|\A\$\$|\A\\\[", text) is not None


def plain_formula(latex: str, *, in_equation: bool = False) -> str:
    r"""Convert one formula, or raise an InputError that names what is not understood.

    With ``in_equation``, a space stands between any two factors, and derivatives, differentials
    and functions without brackets are left for the caller to judge.

    >>> plain_formula(r"-\frac{2\zeta\omega_0^2}{m}")
    '-((2*zeta*omega_0^2)/m)'
    >>> plain_formula(r"\dot{x}_1 + \sin\theta \, dW_t", in_equation=True)
    'xdot_1+sin theta d W_t'
    """
    if SIGNED_NUMERAL.fullmatch(latex := latex.strip()):
        return latex
    if len(latex) > _MAX_LENGTH:
        raise TooLargeError("The formula is too long. Pass it as a SymPy expression.")
    latex = re.sub(r"(?s)\A\\ensuremath\{(?=\s)(.*)\}\Z", r"\1", latex).strip()
    formula = _Formula(latex, in_equation)
    if in_equation:
        return formula.up_to("", 0)
    formula.refuse(_MISLEADING, formula.text)
    if _SPACED_ROW.search(LAYOUT.sub("", latex[-1_000:])):
        raise formula.error("spaces could separate entries or factors. Put commas between entries")
    plain = formula.up_to("", 0)
    if (found := _IDENTITY.match(plain)) and r"\mathit" not in latex:
        raise formula.error(_BLOCK.format(found[1]))
    formula.refuse(_MISREAD, plain)
    if found := _DOUBTFUL_PRODUCT.search(formula.text):
        warn(_AS_PRODUCT.format(found[0]))
    return plain


def with_font_commands(latex: str) -> str:
    r"""Write plain TeX's {\rm a} as \mathrm{a}."""
    return re.sub(r"\{\\(rm|bf|cal)(?![A-Za-z])\s*+([^{}]*?)\s*+\}", r"\\math\1{\2}", latex)


class _Formula:
    """A recursive-descent parser, whose methods return the plain text of what they consume."""

    def __init__(self, latex: str, in_equation: bool) -> None:
        self._given, self._in_equation, self._position = latex, in_equation, 0
        text = _CODE_POINT.sub(lambda code: chr(int(code[1], 16)), latex).replace(r"\!", "")
        text = re.sub(r"(?<=[0-9])\\,(?=[0-9]{3}(?![0-9]))", "", with_font_commands(text))
        text = _SPACE.sub(" ", LAYOUT.sub(" ", text)).replace(r"\text{-}", "-")
        self.text = _EXPONENT.sub(lambda found: re.sub(r"\\\w+|[{} ]", "", found[0]), text)

    def error(self, cause: str) -> InputError:
        return InputError(f"Cannot read {quote(self._given)}: {cause}.".replace(MATRIX, "[...]"))

    def refuse(self, causes: dict[str, str], text: str) -> None:
        """Raise the error for the first pattern of ``causes`` that occurs in the text."""
        for pattern, cause in causes.items():
            if found := re.search(pattern, text):
                raise self.error(cause.format(found[0].strip()))

    def up_to(self, closing: str, depth: int) -> str:
        """Read a formula as far as the token ``closing``, which is empty for the end."""
        factors: list[str] = []
        while (token := self._take(_TOKEN)) != closing:
            if token == r"\over":
                return _fraction(self._product(factors), self.up_to(closing, _deeper(depth)))
            if token in ("_", "^", "'") and factors:
                factors[-1] = self._with_script(factors[-1], token, depth)
            elif factor := self._atom(token, depth):
                if token == "{" and factors[-1:] == ["/"]:
                    factor = _enclosed(factor)
                factors.append(factor)
        return self._product(factors)

    def _take(self, pattern: str) -> str:
        """Consume and return what matches here, which may be nothing."""
        found = re.compile(rf"\s*+({pattern}|)").match(self.text, self._position)
        assert found
        self._position = found.end()
        return found[1]

    def _atom(self, token: str, depth: int) -> str:
        depth = _deeper(depth)
        if not token:
            raise self._unknown_token_error(token)
        if token in _CLOSING:
            inside = self.up_to(_CLOSING[token], depth)
            return inside if token == "{" else f"({inside})"
        if token in _FRACTIONS:
            return _fraction(self._argument(depth), self._argument(depth))
        if token == r"\sqrt":
            order = self.up_to("]", depth) if self._take(r"\[") else "2"
            root = {"2": "sqrt({0})", "3": "cbrt({0})"}.get(order, "(({0})^(1/({1})))")
            return root.format(self._argument(depth), order)
        if token == r"\ensuremath":
            return self._argument(depth)
        if token in _ACCENTS:
            if not (name := self._argument(depth)).isidentifier():
                raise self.error(f"{token} stands over more than a letter. Give that a name")
            return _suffixed(name, _ACCENTS[token])
        if token == r"\num" or re.fullmatch(BOLD, token):
            return self._marked_number(token)
        if _FONT.fullmatch(token):
            token = self._in_font(token, depth)
        elif token in _OPERATORS:
            raise self.error(f"{token} could be one name, or a product. Put a name in \\mathit")
        elif token in _DIMENSIONLESS:
            warn(_AS_PRODUCT.format(token))
            return "*".join(token)
        elif token[-1].isdigit():
            return _with_point(token.replace("{,}", ","))
        elif token.lstrip("\\") not in _FUNCTIONS and token.isascii() and not token.isalpha():
            if token not in _LETTERS and token not in _SIGNS:
                raise self._unknown_token_error(token)
            return _LETTERS.get(token) or _SIGNS[token]
        if (function := token.lstrip("\\").replace("Diag", "diag")) in _FUNCTIONS:
            return self._call(function, depth)
        return token

    def _unknown_token_error(self, token: str) -> InputError:
        if not token:
            return self.error("the LaTeX ends too early. Close each group and bracket")
        if token.startswith("\\"):
            return self.error(f"the LaTeX command {token[:30]} is not known. Write it out")
        return self.error(f"{quote(token)} is out of place. Keep only numbers, names and signs")

    def _argument(self, depth: int) -> str:
        """Read a command's argument: a group, one letter or digit, or the -3 of 10^-3."""
        return self._take("-[A-Za-z0-9]++") or self._atom(self._take(_CHARACTER), depth)

    def _marked_number(self, command: str) -> str:
        """Read a number in bold or in siunitx. A bold letter, 0 or 1 is a block, and refused."""
        argument = self._take(_ARGUMENT)
        number = _with_point(re.sub(r"[{}\s]", "", argument))
        if command != r"\num" and not re.fullmatch(r"(?![01]$)[-+]?[0-9][-+.0-9eE]*", number):
            raise self.error(_BLOCK.format(command + argument))
        if not SIGNED_NUMERAL.fullmatch(number):
            raise self.error(f"{command}{argument} is no plain number. Write one like 1.5e-3")
        return number

    def _in_font(self, font: str, depth: int) -> str:
        """Read the argument of a font: a name, a number or, in a math font, any formula."""
        start, argument = self._position, self._take(_ARGUMENT)
        if re.fullmatch(r"\{?\s*\\?[^\W\d_](?:[^\W_]|\\_)*+(?:_\w|_\{\w+\})?\}?", argument):
            name = self._spelled(argument)
            is_operator = name in _OPERATORS or font == r"\operatorname"
            is_upright = re.fullmatch(_UPRIGHT, font) and name not in _FUNCTIONS | {"Diag", "d"}
            if is_operator and is_upright and self._take(r"[\w(\[\\▦]"):
                raise self.error(f"{name} is not a known function. Write \\cdot for a product")
            return name
        if not font.startswith(r"\math") and not re.fullmatch(rf"\{{-?{NUMERAL}\}}", argument):
            raise self.error(_TEXT.format(font + argument))
        self._position = start
        return self._argument(depth)

    def _spelled(self, argument: str) -> str:
        """The letters of a name or a subscript, without fonts, braces and spaces."""
        tokens = (t for t in re.findall(_CHARACTER, argument) if not _FONT.fullmatch(t))
        name = "".join(_IN_NAMES.get(t, t) for t in tokens if t not in "{}")
        if not re.fullmatch(r"\w+", name := name.translate(_IN_SUBSCRIPTS)):
            raise self.error(f"{argument} cannot be part of a name. Use letters and digits")
        return name

    def _call(self, function: str, depth: int) -> str:
        power = self._with_script("", "^", depth) if self._take(r"\^") else ""
        if "-" in power:
            raise self.error(f"{function}{power} could be an inverse function. Write a fraction")
        argument = self._atom(self._take(_TOKEN), depth)
        if not argument.startswith("("):  # nothing says where the argument ends
            if not self._in_equation:
                raise self.error(f"{function} has no argument in brackets. Write {function}(...)")
            return f"{function}{power} {argument}"
        if function == "diag":
            argument = f"([{argument[1:-1]},])"
        return function + argument + power

    def _with_script(self, base: str, mark: str, depth: int) -> str:
        name, caret, power = base.partition("^")
        if mark == "_":
            if not name.isidentifier():
                raise self.error(f"{quote(base)} is no name, so its subscript could mark a block")
            return f"{name}_{self._spelled(self._take(_ARGUMENT))}{caret}{power}"
        start = self._position
        written = self._take(_ARGUMENT) if mark == "^" else "'"
        script = re.sub(rf"{_FONT.pattern}|[{{}}\s]", "", written)
        if re.search(f"[{MATRIX},]", base) and re.fullmatch(
            r"[Tt']|\\(top|intercal|prime)", script
        ):
            return base + "'"
        if script in _MARKS and name.isidentifier():
            return _suffixed(name, _MARKS[script]) + caret + power
        self._position = start
        if mark == "'" or re.fullmatch(r"[^(]+[-+].*", name):
            raise self.error(f"it is unclear what {mark} applies to. Add brackets, or remove it")
        exponent = self._argument(depth)
        if re.fullmatch(r"\(\w+\)", exponent):
            if not self._in_equation:
                raise self.error(f"^{exponent} could be an index or a power. Use a subscript")
            return f"{base}^^{exponent}"
        if caret:  # {a^2}^3
            base = f"({base})"
        return f"{base}^{_enclosed(exponent)}"

    def _product(self, factors: list[str]) -> str:
        text = "".join(factors[:1])
        for k in range(1, len(factors)):
            sign = _sign_between(factors[k - 1], factors[k])
            is_denominator = "".join(factors[max(k - 3, 0) : k - 1]).endswith(("/", "/-"))
            if sign and (self._in_equation or (is_denominator and MATRIX not in factors[k])):
                sign = " "
            text += sign + factors[k]
        return text


def _sign_between(left: str, right: str) -> str:
    """The text between two factors: * for a product, a space if in doubt, or else nothing."""
    if not (
        re.match(r"[\w)'▦]", left[-1]) and re.match(r"[^\W₀-ₜᵢ-ᵪⱼ⁰¹²³⁴-⁹]|[(▦]|\.[0-9]", right)
    ):
        return ""
    if left.isidentifier() and re.fullmatch(r"\((?:-?[\w.^]+|[^()]*,.*)\)", right):
        return ""  # f(t)
    if re.search("^[fgUV]prime|primeprime$", left) and right[0] == "(":
        return ""  # a derivative
    if MATRIX in left and re.search(r"[^\W\d]|^\([0-9.]+\)", right):
        return " "  # a unit, a vector or the number of an equation
    if left == "0" or (right[0] in ".0123456789" and "^" not in right):
        return " "
    if left.isdigit() and re.fullmatch(r"\([0-9]+/[0-9]+\)", right):
        return " "  # a mixed number
    if SIGNED_NUMERAL.fullmatch(left):
        is_exponent = "." in left and re.fullmatch(r"\([-+][0-9]+\)|[eE](?:\^.*)?", right)
        if is_exponent or re.fullmatch(r"\([0-9.]+\)", right):  # 1.2(-3), or an uncertainty
            return " "
    return "*"


def _deeper(depth: int) -> int:
    if depth >= _MAX_DEPTH:
        raise TooLargeError(f"The LaTeX is nested more than {_MAX_DEPTH} deep. Simplify it.")
    return depth + 1


def _with_point(number: str) -> str:
    """Turn a decimal comma into a point. That of 1,000 stays, since it could mark thousands."""
    return number.replace(",", ".") if _DECIMAL_COMMA.fullmatch(number.lstrip("-")) else number


def _suffixed(name: str, suffix: str) -> str:
    """Add a suffix before any subscript, so that x_1 becomes xdot_1."""
    stem, underscore, subscript = name.partition("_")
    return stem + suffix + underscore + subscript


def _fraction(numerator: str, denominator: str) -> str:
    return f"({_enclosed(numerator)}/{_enclosed(denominator)})"


def _enclosed(formula: str) -> str:
    return formula if re.fullmatch(r"[\w.]+", formula) else f"({formula})"
