"""A LaTeX document, which needs only the AMS packages and the standard classes."""

import re
from collections.abc import Iterator, Sequence
from textwrap import wrap

_OPENING = r"""\documentclass{article}
\usepackage{amsmath,amssymb}
\usepackage[margin=2cm]{geometry}
\allowdisplaybreaks
\begin{document}
"""
#: TeX holds a whole environment in memory, and cannot break a fraction.
_MOST_ROWS, _DIGITS_IN_A_ROW = 200, 60
_LONG_INTEGER = re.compile(rf"[0-9]{{{_DIGITS_IN_A_ROW + 1},}}")


def document(blocks: Sequence[Sequence[str]]) -> str:
    """A whole LaTeX document. Each block has the rows of one display, aligned at &."""
    numbers: dict[str, str] = {}

    def named(digits: re.Match[str]) -> str:
        return numbers.setdefault(digits[0], rf"\boxed{{N_{{{len(numbers) + 1}}}}}")

    shortened = [[_LONG_INTEGER.sub(named, row) for row in rows] for rows in blocks]
    shortened += [_digit_rows(name, digits) for digits, name in numbers.items()]
    body = "".join(environment for rows in shortened for environment in _environments(rows))
    return _OPENING + body + "\\end{document}\n"


def _digit_rows(name: str, digits: str) -> list[str]:
    first, *rest = wrap(digits, _DIGITS_IN_A_ROW)
    return [rf"{name} = {{}} & {first} \\", *(rf"& {part} \\" for part in rest)]


def _environments(rows: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(rows), _MOST_ROWS):
        body = re.sub(r" \\\\(\[\w+\])?$", "", "\n".join(rows[start : start + _MOST_ROWS]))
        yield f"\\begin{{align*}}\n{body}\n\\end{{align*}}\n"
