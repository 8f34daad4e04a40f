"""One matrix out of a session or a script: past its prompts, and among its statements."""

import re
from collections.abc import Iterator
from itertools import islice

from ousym.algebra.names import canonical
from ousym.errors import InputError
from ousym.reading.brackets import unclosed_brackets
from ousym.reading.cells import are_labels, are_symbolic, is_label, parameter_names
from ousym.reading.literals import find_literal
from ousym.reading.messages import choose, quote, warn
from ousym.reading.numerals import SIGNED_NUMERAL
from ousym.reading.remarks import COMMENT, check_only_titles, check_title, without_comments

_MAX_STATEMENTS = 1_000
_FENCE_OR_COLOUR = re.compile(r"^[ \t]*+```.*|\x1b\[[0-9;]*+m", re.MULTILINE)
_KNITTED = re.compile(r"#[#>]")
PROMPT = re.compile(
    r" *+(?:K?>>>?|octave:[0-9]+>|julia>|sage:|In ?\[[0-9]+\]:=?|\(%i[0-9]+\)|(?:gp )?>|\?)(?: |$)"
)
_CONTINUED = re.compile(r" *+(?:\.\.\.\.?:?|\+|>) ")
_OUTPUT_LABEL = re.compile(r" *+(?:Out\[[0-9]+\](?://\w+Form)?[:=]|\(%o[0-9]+\)|%[0-9]+ =)")
_ASSIGNMENT = re.compile(
    r"(?:^|(?<=[;,$:]))[ \t]*+(?:const )?(?!sep=)([^\W\d][\w.]*+)(?:\([^\W\d]\w*+\))?[ \t]*+"
    r"(?::?=(?!=)|<-|:(?=\s*+matrix\(| *+\[))(?:[ \t]*+[^\W\d]\w*+[ \t]*+=)*+",
    re.MULTILINE,
)
_CHANGE = re.compile(
    r"""
    \b \w++ \( (\w++) \) \S{0,99} \ *+ <-                 # diag(A) <-
    | \b (\w++) (?! \(\w+\)\ *=\s*\[ ) (?: [(\[] [^=;\n]{0,99} [)\]] | \.\w++ )
      \ *+ (?: [-+*/^.:]*+ = (?!=) | <- )                 # A(1, 2) =, but not A(t) = [
    | \b (\w++) \ *+ [-+*/^.@]++ =                        # A *=
    | (?: fill_diagonal | \w! ) \( (\w++)
    """,
    re.VERBOSE,
)
# How ousym shows a matrix that is too wide for a table
_LISTED = re.compile(
    r"^(\w++)[\s#]++is the (symmetric )?([0-9]{1,9}) by ([0-9]{1,9}) "
    r"matrix whose nonzero entries are",
    re.MULTILINE,
)
_NOT_SHOWN = re.compile(r"(?<=\w)[\s#]++is a [0-9, ]++by [0-9, ]++matrix ?, too large to show")
# Lines that say nothing of the entries: declarations, and the heading of a struct
_IDLE = re.compile(
    r"^(?:where|[\w, ]++= *+(?:\w++\.)?(?:symbols|Symbol|var)\([^()\n]*+\);? *+"
    r"|\w++ =\s++(?:scalar structure containing the|struct with) fields:)$",
    re.MULTILINE,
)
_TUPLES = re.compile(r"^(\w++(?:, *+\w++)++) *+=([^][()=#;\n]++)", re.MULTILINE)
_NAMED_SIZE = re.compile(r"(\bn(?:row|col) *+= *+|\beye\()(\w++)(?= *+[,)])")
_NAMED_ROW = re.compile(r"^\w++=\w*+[,;\t] *+[-+.0-9]", re.MULTILINE)  # n=1,-1,0.5
_VALUE_LINE = re.compile(r"^ *+(\w++) = [-+]?[0-9.][-+0-9./eE]*+[;, ]*+$", re.MULTILINE)
_NUMBER_ALONE = re.compile(r" *+[-+]?[0-9.][-+0-9./eE]*+[;, ]*+\n(?!\s*+[*/])")
_HEADING = re.compile(r".*\*|[0-9]+ ?[*x] ?[0-9]+(?: .*)?|")


def without_prompts(text: str) -> str:
    """What a session printed or, if it printed nothing, what was typed into it."""
    lines = _FENCE_OR_COLOUR.sub("", text).split("\n")
    if all(_KNITTED.match(line) for line in lines if line.strip()):
        lines = [line[3:] for line in lines]
    typed, printed, outputs, depth, is_new = [], [], 0, 0, True
    for line in lines:
        if prompt := PROMPT.match(line) or (depth > 0 and _CONTINUED.match(line)):
            line = line[prompt.end() :]
        if is_typed := bool(prompt or depth > 0):
            depth, is_new = depth + unclosed_brackets(line), True
        elif line.strip():
            if is_new and not re.match(r"\w+ =", line):
                outputs += 1
            is_new = False
            if label := _OUTPUT_LABEL.match(line):
                line = " " * label.end() + line[label.end() :]
        typed.append(line if is_typed else "")
        printed.append("" if is_typed else line)
    if outputs > 1:
        raise InputError("The session prints more than one matrix or value. Keep only one.")
    return "\n".join(printed if "".join(printed).strip() else typed)


def chosen_statement(text: str, name: str | None, *, typeset: bool) -> tuple[str, dict[str, str]]:
    """The right side of the wanted assignment, kept in its place, and those of the others.

    >>> chosen_statement("k = 2; A = [-k 0]", None, typeset=False)
    ('           [-k 0]', {'k': '2'})
    """
    text = _NOT_SHOWN.sub(" = [...]", _with_listed_entries(text))
    text = _TUPLES.sub(_split_tuple_assignment, _IDLE.sub("", text))
    code = COMMENT.sub(lambda found: re.sub(".", " ", found[0]), text, count=100_000)
    starts = list(_assignments(code))
    ends = [start.start() for start in starts[1:]] + [len(text)]
    values = {start[1]: text[start.end() : end] for start, end in zip(starts, ends, strict=False)}
    if not starts or len(_NAMED_ROW.findall(code)) > 1:
        return text, {}
    literals = [key for key, value in values.items() if find_literal(value)]
    if {*literals} <= {starts[-1][1]} and _is_title(code, starts[-1].end(), bool(literals)):
        return _values_above(text, values)
    above = code[: starts[0].start()]
    if len(values) < len(starts) or find_literal(above):
        raise InputError("The text holds more than one matrix, or changes one. Keep only one.")
    check_only_titles(above.split("\n"))

    formulas = {key: without_comments(v).strip().rstrip(";:$,.") for key, v in values.items()}
    matrices = literals or [key for key, formula in formulas.items() if "\n" in formula]
    words = {key: set(re.findall(r"[^\W\d]\w*", formula)) for key, formula in formulas.items()}
    used = set().union(*words.values())
    if typeset and matrices:  # a paper sets other numbers too, and ousym shows its operator
        used |= {key for key in values if words[key].isdisjoint(matrices) or "\\" in values[key]}
    unused = [key for key in values if key in matrices or key not in used]
    if name is None or name not in values:
        name = choose(unused, name, "matrix")
    for changed in map("".join, () if typeset else _CHANGE.findall(code)):
        if changed == name or (changed in values and changed in used and changed not in matrices):
            raise InputError(
                f"{quote(changed)} is changed after it is set. Print the matrix, and give that."
            )
    first_line, _, below = formulas[name].partition("\n")
    if below.lstrip().startswith("[") and are_symbolic(first_line.split()):
        check_title(f"{name} = {first_line}")
    start = starts[list(values).index(name)].end()
    indent = start - text.rfind("\n", 0, start) - 1
    # In a paper, Q can be both a matrix and a number in it.
    others = {
        canonical(k): v
        for k, v in formulas.items()
        if k != name and not (typeset and k in matrices)
    }
    value = _NAMED_SIZE.sub(lambda size: size[1] + others.get(size[2], size[2]), values[name])
    return "\n" * text.count("\n", 0, start) + " " * indent + value, others


def _split_tuple_assignment(assignment: re.Match[str]) -> str:
    """Write Python's ``k, m = 2, 1`` as one statement for each name."""
    names, values = assignment[1].split(","), assignment[2].split(",")
    if len(names) != len(values):
        return assignment[0]
    return "; ".join(map("{} ={}".format, names, values))


def _values_above(text: str, values: dict[str, str]) -> tuple[str, dict[str, str]]:
    """Collect lines such as ``k = 2`` above an unnamed matrix. ``k = stiffness`` is a title."""
    lines = {key: without_comments(v).split("\n")[0].strip(" \t,;") for key, v in values.items()}
    numbers = {key: line for key, line in lines.items() if line and not parameter_names(line)}
    used = set(re.findall(r"[^\W\d]\w*", without_comments([*values.values()][-1])))
    # A name that the entries use is no scale factor, so its line need not pass as a title.
    text = _VALUE_LINE.sub(lambda line: "" if line[1] in used else line[0], text)
    return text, {canonical(key): number for key, number in numbers.items()}


def _with_listed_entries(text: str) -> str:
    """Turn a display that lists the nonzero entries into one statement for the matrix."""
    if not (heading := _LISTED.search(text)):
        return text
    name, is_symmetric, height, width = heading.groups()
    cells = set()
    for entry in re.findall(rf"^{name}_?[0-9][0-9_]*(?= =)", text, re.MULTILINE) or [name]:
        indices = entry.removeprefix(name).lstrip("_")
        row, *columns = indices.split("_") if "_" in indices else list(indices or "0")
        cells.add(f"({row}, {','.join(columns)}) = {entry}")
        if is_symmetric:
            cells.add(f"({','.join(columns)}, {row}) = {entry}")
    return text.replace(heading[0], f"{name} = Matrix({height}, {width}, {{{','.join(cells)}}})")


def _assignments(code: str) -> Iterator[re.Match[str]]:
    """The assignments outside all brackets. Inside them, ``nrow = 2`` is an argument."""
    depth = position = 0
    for match in islice(_ASSIGNMENT.finditer(code), _MAX_STATEMENTS):
        depth += unclosed_brackets(code[position : match.start()])
        position = match.start()
        if not depth:
            yield match


def _is_title(code: str, start: int, has_literal: bool) -> bool:
    """Whether the assignment here is a title, as ``dt = 0.1`` above a matrix, or starts one."""
    if has_literal:
        return _NUMBER_ALONE.match(code, start) is not None
    first, _, rest = code[start:].rstrip().partition("\n")
    below = rest.lstrip("\n").partition("\n")[0].rstrip()
    is_prose = not are_symbolic(filter(is_label, first.split())) and not are_labels(first.split())
    is_first_row = below[:1].isspace() and len(first.split()) == len(below.split()) and not is_prose
    if is_first_row and len(first.split()) == 1:  # only if it stands right above a number
        line = " " * (start - code.rfind("\n", 0, start) - 1) + first.rstrip()
        is_aligned = len(line) == len(below) or line.rfind(" ") == below.rfind(" ")
        is_first_row = is_aligned and not is_label(below.strip())
        if not is_first_row and SIGNED_NUMERAL.fullmatch(below.strip()):
            warn(f"{quote(first.strip())} is taken as a title. If it is an entry, align it.")
    return bool(rest) and not is_first_row and not _HEADING.fullmatch(first.strip())
