"""From any text to the cells of its matrix, in steps that each take away one kind of wrapping."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ousym.config import limits
from ousym.errors import InputError, TooLargeError
from ousym.reading.declared import read_declared
from ousym.reading.files import check_counts, unix_lines
from ousym.reading.latex import is_latex
from ousym.reading.latex_text import from_latex, from_tabular
from ousym.reading.literals import find_literal, read_literal
from ousym.reading.printouts import Printout, with_drawings_typed
from ousym.reading.remarks import REMARK, warn_of_scales, warn_of_values
from ousym.reading.scripts import chosen_statement, without_prompts
from ousym.reading.spelling import SYMBOL, plain
from ousym.reading.tables import MARGIN, Options, Table

_MAX_LINES_PER_ROW = 100
# In a row that a program printed, 1 -2 is no difference.
_NEXT_ENTRY = re.compile(r"[\w.)]\s++(?:[0-9.]|[-+]\S)")
# It starts like dx =, dX_t =, dx/dt = or \dot x =. But dx = 0.1 in a script is a step.
_EQUATION = re.compile(
    rf"(?:(?<![\w\\])(?:d|\\mathrm\{{d\}}) ?(?![tf]\b)\\?{SYMBOL.pattern}(?![^\W_])"
    r"|\\d?dot\b|[ẋẏżẊ]|[/{] ?dt\b)[^=,;\n]{0,12}=(?! *+[-+.0-9][-+.0-9eE/]*+ *+[;,\n#%])"
)
_KEYED_JSON = r'\A[\s\[]*+\{\s*+(?="[^"]*+"\s*+:)'
#: Texts in other formats, and what to do with each
_FOREIGN = {
    _KEYED_JSON + r'(?s:.*?)"(?:A|drift)"\s*+:\s*+[^{\s]': (
        "This is a model, not one matrix. Read it with ousym.read_model."
    ),
    _KEYED_JSON: "This looks like the JSON of a data frame. Pass the frame, or its CSV.",
    r"(?m):\s*\n *+- ++(?:\[|\S++$)|^ *+- ++(?:- |\[.*\n *+- )": (
        "This is a YAML list. Write the matrix in brackets, as in [[0, 1], [2, 3]]."
    ),
}


def read_text(text: str, options: Options, *, is_file: bool = False) -> Table:
    """The matrix in a text. A lone line without brackets is one entry, but in a file a row."""
    check_counts(text)
    is_script = "[" in text and not re.search(r"(?<![a-z])d(?:t|W|ot)\b", text)
    if is_script or not _EQUATION.search(text, 0, 2_000):
        return _read(text, options, is_file)
    with suppress(InputError):  # the equation may be the title of a matrix
        if (table := _read(text, options, is_file)).shape != (1, 1):
            return table
    raise InputError("This is an equation, not a matrix. Give equations to ousym.SDE.")


def _read(text: str, options: Options, is_file: bool) -> Table:
    text = plain(with_drawings_typed(unix_lines(text)))
    if table := read_declared(text, options.name):
        return table
    for pattern, advice in _FOREIGN.items():
        if re.search(pattern, text[:2_000]):
            raise InputError(advice)
    if text.count("\n") > _MAX_LINES_PER_ROW * (limits.dimension + MARGIN):
        if literal := find_literal(text):  # JSON may give each entry a line
            return read_literal(*literal)
        raise TooLargeError(
            "The file has far more lines than a matrix may have rows. "
            "Keep only the matrix in it, or raise ousym.limits.dimension."
        )
    given, text = text.strip(), from_tabular(without_prompts(text))
    if typeset := is_latex(text):
        text = from_latex(text, options.name)
    warn_of_scales(remark[1] for remark in islice(REMARK.finditer(text), 1_000))
    value, definitions = chosen_statement(text, options.name, typeset=typeset)
    if literal := find_literal(value):
        table = read_literal(*literal)
    else:
        printout = Printout(value)
        line, _, below = "\n".join(printout.lines).strip().partition("\n")
        is_row = not typeset and (is_file or (line != given and _NEXT_ENTRY.search(line)))
        if below or is_row or printout.shape or printout.factor:
            table = printout.table(options, is_named=value != text)
        else:
            table = Table.of([[line.rstrip(";")]])
    table = replace(table, definitions=definitions)
    warn_of_values(text, table)
    return table
