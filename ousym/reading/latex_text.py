"""LaTeX from a paper as a script: statements, matrices in brackets, and prose as comments."""

import re

from ousym.config import limits
from ousym.errors import InputError, RoundedInputWarning
from ousym.reading.label_order import check_one_order
from ousym.reading.latex import BOLD, GROUP, LAYOUT, MATRIX, plain_formula, with_font_commands
from ousym.reading.messages import quote, warn
from ousym.reading.tables import check_shape

_COMMENT = re.compile(r"(?<!\\)%.*")
_DOLLARS = re.compile(r"\$++|(?<!\\)\\[][()]|\\(?:begin|end)\{(?:equation|displaymath)\*?\}")
_ENVIRONMENT = re.compile(
    r"\\begin\{(?:(?:[pbB]?(?:small|Nice)?[mM]atrix)(?:\*\}(?:\[\w\])?|\})"
    rf"|array\}}(?:\[\w\])?\s*+(?P<columns>{GROUP}))(?P<body>(?:[^\\]++|\\(?!begin|end).)*+)"
    rf"\\end\{{\w++\*?\}}|\\p?matrix\s*+(?P<group>{GROUP})",
    re.DOTALL,
)
_TABULAR = re.compile(rf"\\(?:begin|end)\{{tabular[*x]?\}}(?:\[\w\])?((?:{GROUP})*+)")
_NEW_ROW = r"\\\\\*?(?:\s*+\[[-.0-9 ]++[a-z]{2}\])?|\\cr\b"
_RULE = re.compile(
    r"\\(?:hline|hdashline|(?:top|mid|bottom)rule|addlinespace)\b"
    r"|\\c(?:midrule|line)(?:\(\w+\))?\{[-0-9]++\}"
)
_MERGED = re.compile(rf"\\multicolumn\{{([0-9]{{1,3}})\}}{GROUP}((?:\\\w++)?{GROUP})")
_INDEX_NAME = re.compile(r"^\w++(?: ++&)++ ++\\\\\n(?=\\midrule)", re.MULTILINE)  # from pandas
# An array with an equals sign or another environment in it only lines up equations.
_LINED_UP = re.compile(
    rf"\\begin\{{array\}}\s*+{GROUP}(?=(?:[^\\=]++|\\(?!beg|end).)*+(?:=|\\beg))"
)
_BREAK = re.compile(
    r"\\(?:text|textrm|mbox)"
    r"\{(?P<prose>\s*+(?:where|and|with)\s*+|[^{}]*[A-Za-z]{2},? ++\w[^{}]*+)\}"
    rf"|(?P<kept>{GROUP}|\\,)|{_NEW_ROW}|\\q?quad\b|[,;](?=[^,;=()\[\]▦]*+=)"
    r"|\\(?:begin|end)\{(?:align|gather|split|eqnarray|array)\w*+\*?\}"
)
_EQUALS = re.compile(r":?=|\\(?:coloneqq|equiv|triangleq|approx|simeq)\b")
_CONDITION = re.compile(r"[<>]|\\(?:[gln]eq?|in)\b")
_FORMULA_ABOVE = re.compile(rf"^(?!#|\w++ = -?[0-9./]++$).*[\w)}}](?=\n++\(*+{MATRIX})", re.M)


def from_latex(text: str, name: str | None = None) -> str:
    r"""The same statements without LaTeX. ``name`` is that of the wanted matrix, if it is known.

    >>> from_latex(r"A = \frac12 \begin{pmatrix} 0 & 2\zeta\omega_0^2 \end{pmatrix}")
    'A = (1/2)*[["0", "2*zeta*omega_0^2"]]'
    """
    check_shape(text.count("\\\\") // 10, text.count("&") // (10 * limits.dimension))
    text = _cleaned(text)
    if not _ENVIRONMENT.search(text) and "\\\\" in text and not re.search(r"=|\\begin", text):
        text = rf"\begin{{matrix}}{_DOLLARS.sub(' ', text)}\end{{matrix}}"
    matrices = map(_literal, _ENVIRONMENT.finditer(text))
    text = _ENVIRONMENT.sub(MATRIX, text)
    if left := re.search(r"\\begin\{\w*?(?:[mM]atrix|(?<!eqn)array|tabular)\w*\*?\}", text):
        check_shape(text.count(r"\begin"))
        raise InputError(
            f"{left[0]} is a determinant, or holds blocks, or is not one whole matrix. Write one "
            "pmatrix, with a number or a formula in each cell."
        )
    # Formulas that are neighbours belong together, as in $-$ $A$ $^T$.
    text = re.sub(r"(?<!\$)\$++\s*+\$*+(?=[\^'])|(?<=\$-)\$[\s$]*+(?=[(\[▦])", "", text)
    text = re.sub(r"(?<!\$)\$++\s++\$++", r" \\quad ", text)
    parts = [part for part in _DOLLARS.split(text, 1_000) if part.strip()]
    lines = []
    for part in parts:
        if len(parts) == 1 or MATRIX in part or _EQUALS.search(part):
            lines += [
                _plain_statement(line, name)
                for line in _BREAK.sub(_statement_break, part).split("\0")
            ]
        else:
            lines.append(_comment(part))
    text = "\n".join(filter(None, lines))
    if above := _FORMULA_ABOVE.search(text):
        raise InputError(f"{quote(above[0])} could be a factor. Remove it, or the gap after it.")
    if re.match(rf"[^=]*{MATRIX}.*\n[^=]*=", text):  # values follow a matrix that has no name
        text = re.sub(rf"(?m)^(?=.*{MATRIX})", "matrix = ", text, count=1)
    return re.sub(MATRIX, lambda _: next(matrices), text)


def _cleaned(text: str) -> str:
    """Remove comments and layout commands, and warn if the values are shown rounded."""
    if re.search(r"(?<!\\)\\\\end\{", text) and not re.search(r"(?<!\\)\\begin", text):
        text = text.strip().strip("'\"").replace("\\\\", "\\")  # the repr of a string
    text = re.sub(r"\\(begin|end)\s++\{", r"\\\1{", _COMMENT.sub("", text)).replace(MATRIX, "?")
    text = re.sub(r"(?s)\A\s*+\{\\displaystyle\b(.*)\}\s*+\Z", r"\1", text)  # from Wikipedia
    text = _LINED_UP.sub(r"\\quad ", LAYOUT.sub(" ", with_font_commands(text)))
    if re.search(r"\\(?:approx|simeq)\b", text):
        warn(
            "This is shown rounded, and its digits are taken as exact. "
            "Give the exact entries, or write = to keep these.",
            RoundedInputWarning,
        )
    return text


def _statement_break(found: re.Match[str]) -> str:
    """End a statement with a null character. Prose is a statement of its own."""
    if found["prose"]:
        return f"\0{_comment(found['prose'])}\0"
    return found["kept"] or "\0"


def _comment(prose: str) -> str:
    return "# " + " ".join(prose.replace("\\", " ").split())


def _plain_statement(latex: str, wanted: str | None) -> str:
    if latex.startswith("# "):
        return latex
    *names, value = _EQUALS.split(latex.replace("&", " "))
    if not names and MATRIX not in value and _CONDITION.search(value):
        return ""
    names = [deferred_formula(_as_name(name, MATRIX in value)) for name in names]
    convert = plain_formula if MATRIX in value and not wanted else deferred_formula
    return " = ".join([*names, convert(value)])


def _as_name(left_side: str, is_matrix: bool) -> str:
    """Reduce a left side to a name: drop bold type and the point of J(0, 0), and join B B^T."""
    name = re.sub(BOLD, "", left_side).strip()
    if is_matrix and MATRIX not in name:
        name = re.sub(r"(?<=[\w}])\s*\((?:[^-+()]*|[^()]*,[^()]*)\)\Z", "", name)
        if square := re.fullmatch(r"(\w+)\1\^(?:T|top)", re.sub(r"\\math\w+|[\\{}\s]", "", name)):
            return rf"\mathit{{{square[1] * 2}T}}"
    return name


def deferred_formula(latex: str) -> str:
    """Convert LaTeX to plain text, or else wrap it so that the error comes only if it is used.

    So a label, or a statement that the matrix does not use, may hold anything.
    """
    try:
        return plain_formula(latex)
    except InputError:
        kept = latex.replace(r"\%", r"\percent").replace("$", "").replace('"', "?")
        return rf"\ensuremath{{ {' '.join(kept.split())}}}"


def _rows(body: str, columns: str) -> list[list[str]]:
    """The cells of a matrix or a table, whose column specification must add nothing to them."""
    for added in re.findall(rf"[@!<>]\s*+{GROUP}", columns):
        if re.sub(r"[{}$~\s]|\\(?:[,;:! ]|q?quad|fill|ragged\w+|vline)", "", added[1:]):
            raise InputError(
                f"The column specification {added} adds to the entries. Remove it, and write each "
                "entry whole in one cell."
            )
    body = _MERGED.sub(lambda cell: cell[2] + "&" * (int(cell[1]) - 1), _RULE.sub("", body))
    lines = re.split(_NEW_ROW, body)
    if len(lines) == 1 and re.search(r"\s\\\s", body):
        raise InputError(r"A lone \ could be the end of a row. Write \\ there, in a raw string.")
    return [[" ".join(cell.split()) for cell in line.split("&")] for line in lines]


def _literal(environment: re.Match[str]) -> str:
    """A matrix as a list of rows. An array with a blank corner and rules has labels."""
    body, columns = environment["body"] or "", environment["columns"] or ""
    if re.search(r"I_\{?1(?![0-9])", body):  # then I_2 is a current or an inertia, and no identity
        body = re.sub(r"I_(?:[0-9]|\{[0-9]\})", r"\\mathit{\g<0>}", body)
    cells = _rows(body or (environment["group"] or "")[1:-1], columns)
    check_shape(len(cells) - 2, max(map(len, cells)) - 1)
    rows = [[f'"{deferred_formula(cell)}"' for cell in row] for row in cells if any(row)]
    labels = ""
    if len(rows) > 2 and ("|" in columns or _RULE.search(body)):
        (corner, *top), side = rows[0], [row[0] for row in rows[1:]]
        if corner == '""':
            check_one_order(top, side)
            labels = f"dimnames = list(c({', '.join(side)}), c({', '.join(top)}))"
            rows = [row[1:] for row in rows[1:]]
        elif _has_ruled_labels(rows):
            raise InputError("The names beside a rule could be labels. Remove them, or the rule.")
    literal = "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"
    return f"matrix({literal}, {labels})" if labels else literal


def _has_ruled_labels(rows: list[list[str]]) -> bool:
    """Whether the first row or column has only names, and the rest only numbers."""
    edges = rows[0], [row[0] for row in rows]
    has_names = any(all(cell.strip('"').isidentifier() for cell in edge) for edge in edges)
    return has_names and not any(re.search("[A-Za-z]", "".join(row[1:])) for row in rows[1:])


def from_tabular(text: str) -> str:
    """A ``tabular`` as a table with bars, which may have labels. Its caption is a comment."""
    if re.search(r"[(\[]\s*+\\begin\{tabular\}", text.replace(r"\[", "")):  # a matrix in brackets
        return text.replace("{tabular}", "{array}")
    parts = _TABULAR.split(LAYOUT.sub(" ", _INDEX_NAME.sub("", with_font_commands(text))), 3)
    if len(parts) != 5 or _ENVIRONMENT.search(text):
        return text
    before, columns, body, _, after = parts
    if factor := re.search(r"\$[^$\n]*[^$=\s]\$ *+\Z", before[-200:]):
        raise InputError(f"{quote(factor[0])} could be a factor. Remove it, or write a pmatrix.")
    lines = [" | ".join(map(_text_cell, row)) for row in _rows(_COMMENT.sub("", body), columns)]
    return "\n".join([*lines, _comment(before + after)])


def _text_cell(cell: str) -> str:
    """Convert a cell of a tabular. Words stay as they are, and -- becomes a minus sign."""
    cell = re.sub(rf"(?:{BOLD}|\\textit|\\emph|^)\s*+\{{([^{{}}]*+)\}}", r"\1", cell)
    cell = re.sub(r"(?:^|(?<=[0-9][eE]))---? ?(?=[\w.$\\])", "-", cell)
    if re.search(r"\.[0-9]++\$\^\{?[0-9]", cell):
        warn(f"{quote(cell)} is taken as a power. If it marks a footnote, remove the mark.")
    words = re.sub(rf"\$[^$]*+\$|\\[A-Za-z]++(?:{GROUP})*+|[0-9][eE]", "", cell)
    if re.search(r"[^\W\d]", words) or not re.search(r"[$\\{]", cell):
        return cell
    return deferred_formula(cell.replace("$", ""))
