r"""A text, plain or in LaTeX, cut into equations whose two sides are plain text."""

import re

from ousym.errors import InputError, TooLargeError
from ousym.reading.latex import is_latex
from ousym.reading.messages import located, quote
from ousym.reading.spelling import plain

_LONGEST_TEXT = 100_000
_COMMENT = re.compile(r"(?<!\\)%.*|^\s*+#.*", re.MULTILINE)
_ENVIRONMENT = r"(?:align|alignat|aligned|gather|gathered|split|eqnarray|equation|multline|d?cases)"
#: LaTeX that only arranges or numbers equations.
_LAYOUT = re.compile(
    rf"(?:\\left\s*+\\(?:\{{|lbrace)\s*+)?\\begin\{{(?:{_ENVIRONMENT}\*?|array)\}}(?:\{{[lcr0-9]++\}})?"
    rf"|\\end\{{(?:{_ENVIRONMENT}\*?|array)\}}(?:\s*+\\right\s*+\.)?"
    r"|\\(?:label|tag)\*?\{[^{}]*+\}|\\no(?:number|tag)\b|\\displaystyle\b|&"
)
#: The end of a row or of a displayed formula, or the gap between two equations in a row.
_BREAK = re.compile(r"\\\\\*?(?:\[[-.0-9 ]++[a-z]{2}\])?|\$++|\\[][()]|\\q?quad\b|(?<!\\);")
_SPACE = r"(?:\s|~|\\[,;:! ])"
_UPRIGHT_D = re.compile(
    r"\\(?:mathrm|text|textrm|operatorname|mathop|rm)\s*+\{\s*+(d[A-Za-z]?)\s*+\}"
    r"|\{\\rm\s++(d)\s*+\}|\\mathrm\s++(d)|\\(?:dd|ud|diff?|rmd)(?![A-Za-z])"
)


def equations_in(text: str) -> list[tuple[str, str, str]]:
    """The place of each equation, for messages, and its left and right side.

    >>> equations_in("dx = v dt; dv = -x dt,")
    [('equation 1', 'dx', 'v dt'), ('equation 2', 'dv', '-x dt')]
    """
    if len(text) > _LONGEST_TEXT:
        raise TooLargeError("The text is too long. Give the drift and B as SymPy matrices.")
    text = _COMMENT.sub("", plain(text))
    is_typeset = _is_typeset(text)
    equations = []
    for number, statement in enumerate(_statements(_LAYOUT.sub(" ", text)), 1):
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


def plain_formula(text: str) -> str:
    return _from_latex(text.strip("$ ")) if _is_typeset(text) else text


def _is_typeset(text: str) -> bool:
    return is_latex(" ".join(text.split())) or re.search(r"\\[,;:! ]|\$", text) is not None


def _statements(text: str) -> list[str]:
    """A line with no equals sign continues the one before it, if it cannot stand alone."""
    statements: list[str] = []
    for line in _BREAK.sub("\n", text).splitlines():
        line = re.sub(rf"^(?:{_SPACE}|\{{\}})++", "", line)
        if statements and line and "=" not in line and _continues(statements[-1], line):
            line = f"{statements.pop()} {line}"
        statements += [line] if line else []
    pieces = (piece for statement in statements for piece in _split_at_commas(statement))
    trimmed = (re.sub(rf"(?:{_SPACE}|(?<!\\right)\.)++$", "", piece) for piece in pieces)
    return [statement.strip() for statement in trimmed if statement]


def _continues(above: str, line: str) -> bool:
    is_open = above.count("(") > above.count(")") or above.rstrip().endswith(tuple("=+-*/"))
    return is_open or re.match(r"[-+]|\\left\s*+\.", line) is not None


def _split_at_commas(line: str) -> list[str]:
    pieces, depth = [""], 0
    for character in re.findall(r"\\.|.", line):
        depth += (character in "([{") - (character in ")]}")
        if character == "," and not depth:
            pieces.append("")
        else:
            pieces[-1] += character
    return pieces


def _from_latex(side: str) -> str:
    raise InputError("LaTeX is not read yet. Type the equations as plain text.")
