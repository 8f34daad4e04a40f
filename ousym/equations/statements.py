"""A text, plain or in LaTeX, cut into equations whose two sides are plain text."""

import re

from ousym.errors import InputError, TooLargeError
from ousym.reading.latex import plain_formula
from ousym.reading.messages import located, quote
from ousym.reading.spelling import SYMBOL, plain

_LONGEST_TEXT = 20_000
# What Python makes of \theta, \rho, \frac or \nu in a string that is not raw
_LOST_BACKSLASH = re.compile(
    r"[\a\x08\f\v]|\t(?:heta|au|imes|ext|ilde|frac|an)|\r(?!\n)|[-+*(=] *\nu(?![a-z])"
)
_WIKIPEDIA = re.compile(r"^[ \t]*+\{\\displaystyle(.*)\}[ \t]*+$", re.MULTILINE)
_ENVIRONMENT = (
    r"\{(?:align(?:at)?(?:ed)?|gather(?:ed)?|split|eqnarray|(?:sub)?equations?|multline|d?cases"
    r"|array|displaymath)\*?\}"
)
#: LaTeX that only arranges, numbers or comments on equations.
_LAYOUT = re.compile(
    rf"(?:\\left\s*+\\(?:\{{|lbrace)\s*+)?\\begin{_ENVIRONMENT}(?:\{{[lcr0-9 ]++\}})?"
    rf"|\\end{_ENVIRONMENT}(?:\s*+\\right\s*+\.)?"
    r"|\\(?:label|tag)\*?\{[^{}]*+\}|\\no(?:number|tag)\b|\\displaystyle\b|\\mathop\{\}|&"
    r"|(?<!\\)%.*"
)
#: The end of a row or of a displayed formula, or the gap between two equations in a row.
_BREAK = re.compile(
    r"\\\\\*?(?:\[[-.0-9 ]++[a-z]{2}\])?|\$++|\\[][()]|\\q?quad\b|(?<!\\);|\\text\{\s*+and\s*+\}"
)
#: Differentials and moduli, in the commands that the reader of formulas knows.
_MACROS = {
    r"\\(?:dd|ud|diff?|rmd)(?![A-Za-z])": " d ",
    r"\\partial_(?:t|\{t\})": r"\\frac{d}{dt}",
    r"\\(?:left|right)\s*+\||\\[lr]?vert\b": "|",
    r"(?<!\\)\|([^|]++)\|": r" \\mathit{abs}(\1)",
}
_SPACE = r"(?:\s|~|\\[,;:! ]|\\$)"
_DOT = re.compile(r"\\(d?dot)(?:\s*+\{\s*+([A-Za-z]\w*+)\s*+\}|\s++([A-Za-z]\w*+))")


def equations_in(text: str) -> list[tuple[str, str, str]]:
    """The place of each equation, for messages, and its left and right side.

    >>> equations_in("dx = v dt; dv = -x dt,")
    [('equation 1', 'dx', 'v dt'), ('equation 2', 'dv', '-x dt')]
    """
    if len(text) > _LONGEST_TEXT:
        raise TooLargeError("The text is too long. Give the drift and B as SymPy matrices.")
    if _LOST_BACKSLASH.search(text):
        raise InputError(
            f'{quote(text)} has lost a backslash. Write LaTeX as r"...", a raw string.'
        )
    text = _WIKIPEDIA.sub(r"\1", re.sub(r"(?<!\S)#.*", "", plain(text)))
    # People write \dot x in a text that is otherwise plain, where kT is a name and no product.
    undotted = _DOT.sub(lambda dot: f" {dot[2] or dot[3]}{dot[1]}", text)
    is_typeset = _is_typeset(undotted)
    text = _LAYOUT.sub(" ", text) if is_typeset else undotted
    if re.search(r"\\langle|⟨|<\s*+(?:xi|eta|zeta|[ξηζ])", text):
        raise InputError(
            "White noise has unit strength here, so leave out <xi xi>. Write its amplitude in the "
            "equation, as in sqrt(2 D) xi(t), or give correlation=."
        )
    equations = []
    for number, statement in enumerate(_statements(text), 1):
        with located(place := f"equation {number}"):
            sides = [side.strip() for side in statement.split("=")]
            if len(sides) != 2 or not all(sides) or re.search("[<>]", statement):
                raise InputError(
                    f"{quote(statement)} is not one equation. Give only equations such as "
                    "dx = -x dt + dW, with a semicolon or a new line between them."
                )
            left, right = map(_from_latex, sides) if is_typeset else sides
        equations.append((place, left, right))
    if not equations:
        raise InputError("The text is empty. Give equations such as dx = -x dt + dW.")
    return equations


def as_plain(formula: str) -> str:
    return _from_latex(formula) if _is_typeset(formula) else formula


def _is_typeset(text: str) -> bool:
    return re.search(r"[\\$]|[_^]\{", text) is not None


def _statements(text: str) -> list[str]:
    """Cut a text into equations. A line that cannot stand alone continues the one before it."""
    statements: list[str] = []
    for line in _BREAK.sub("\n", text).splitlines():
        line = re.sub(rf"^(?:{_SPACE}|\{{\}})++", "", line)
        if statements and line and _continues_line(statements[-1], line):
            line = f"{statements.pop()} {line}"
        statements += [line] if line else []
    pieces = (piece for statement in statements for piece in _split_at_commas(statement))
    trimmed = (re.sub(rf"(?:{_SPACE}|(?<!\\right)\.)++$", "", piece) for piece in pieces)
    return [statement.strip() for statement in trimmed if statement]


def _continues_line(above: str, line: str) -> bool:
    if "=" in line:
        return line.startswith("=")
    is_open = above.count("(") > above.count(")") or above.rstrip().endswith(tuple("=+-*/"))
    return is_open or re.match(r"[-+]|\\left\s*+\.", line) is not None


def _split_at_commas(line: str) -> list[str]:
    pieces, depth = [""], 0
    for character in re.findall(r"\\.|.", line):
        if character in "([{":
            depth += 1
        elif character in ")]}":
            depth -= 1
        if character == "," and not depth:
            pieces.append("")
        else:
            pieces[-1] += character
    return pieces


def _from_latex(latex: str) -> str:
    for pattern, replacement in _MACROS.items():
        latex = re.sub(pattern, replacement, latex)
    formula = plain_formula(latex, in_equation=True)
    # A space means nothing in LaTeX, so f (x - y) may be a function. A fraction is no argument.
    return re.sub(rf"\b((?i:{SYMBOL.pattern})) (?=\([^()/]*+\))", r"\1", formula)
