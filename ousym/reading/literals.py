"""A matrix in brackets or in a call, as programs write it, with its factor and its transpose."""

import re
from dataclasses import replace
from itertools import islice

import sympy

from ousym.errors import InputError
from ousym.reading.brackets import (
    BETWEEN_LISTS,
    COMMAS,
    first_group,
    is_list,
    split,
    unclosed_brackets,
)
from ousym.reading.entries import parse_entry
from ousym.reading.messages import quote, warn
from ousym.reading.numerals import SIGNED_NUMERAL
from ousym.reading.remarks import check_not_abbreviated, check_only_titles, without_comments
from ousym.reading.tables import Table, check_shape

_CALL = re.compile(
    r"(?:\w++[.:]++)*+(?:(?P<diagonal>diagm?|Diagonal(?:Matrix)?|diagonal_matrix)"
    r"|(?P<identity>eye|ident(?:ity(?:_matrix)?)?|IdentityMatrix)"
    r"|(?P<columns>cbind|t(?=\()|[Tt]ranspose)|(?P<flat>c(?= ?\())"
    r"|(?:as)?array|Array|tensor|[Mm]at|rbind|structure|sym|MatrixForm|[Vv]ector"
    r"|(?:Immutable|Mutable)?(?:Dense|Sparse)?[Mm]atrix)(?:\[column\]|\[row\])?\s*+(?=[(\[])"
)
_ELEMENT_TYPE = re.compile(
    r"\b(?:Any|Real|Num|SA|(?:Big)?(?:Float|Int)[0-9]*|Rational\{\w+\})(?=\[)"
)
_WORD_OR_BRACKET = re.compile(r"[^\W\d][\w.]*+[\[(]?|[\[{(]|^<(?!NA>)")
_ENDS_A_FACTOR = re.compile(r"(?:^|[-+*/()=]|(?<![\w.])[0-9.]++(?:[eE][-+]?[0-9]+)?)\s*+\Z")
_TRANSPOSE = re.compile(r"([\s)]*+)(?:\.?'|\.T\b|\.transpose\(\)|~|ᵀ|\^(?:%?T|\+))")
_END = re.compile(r"(?:\s*+(?://\s*+(?:Matrix|Table|Input)Form|[;:$.,]))*+\s*+\Z")
# R's labels, pandas' footer and the places of a sparse matrix are in brackets too.
_PRINTOUT = re.compile(
    r"\[,1\]\s|^ *+\[1,?\] ++(?:[^-+*/#%\s]|-\S)|\[[0-9]+ rows x|^ *+\([0-9]+, ?[0-9]+\)\s++[-0-9]",
    re.MULTILINE,
)
# Sage prints the rows, and SymPy and Maxima draw them, with no brackets around them all.
_BARE_ROWS = re.compile(r"\[[^][]*+\][\s,]*+\[")
_ROWS = re.compile(r"[;\n]\s*+")
# MATLAB's rule: "1 -2" is two entries, and "1 - 2" is one.
_SPACES = re.compile(r"(?<=[^-+*/^\s])\s++(?!\.?[*/^]|[+-]\s)")
_WOLFRAM_PRODUCT = re.compile(r"(?<=[\w.)\]`])\s++(?=[^\W\d]|\()")
_THOUSANDS = re.compile(r"(?<![\w.])[1-9][0-9]{0,2},([0-9]{3})(?![0-9])")
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,[0-9]*[1-9]")
_IMAGINARY = re.compile(r"(?<=[-+ ])[0-9]++\.[0-9]*+(?:e[-+][0-9]++)?(?:j|im?)\b")
_KEYWORD = re.compile(r"(?:([\w.]++)\s*+=\s*+)?")
_CHANGES_NOTHING = re.compile(
    r"[QZR]{2}|[SA]R|RDF|AA|QQbar|(?:np\.)?float(?:64)?|order\s*=\s*.[CF].|(?:dtype|datatype|device|requires_grad|grad_fn|ndmin|sparse)\b.*"
    r"|storage\s*=\s*(?:rectangular|sparse)|order\s*=\s*\w+_order|shape\s*=\s*\[\]|",
    re.DOTALL,
)
_COORDINATE = re.compile(r"\(([0-9]{1,9}),\s*+([0-9]{1,9})\)\s*+=\s*+(.*)", re.DOTALL)

#: A matrix, or a list without rows. Such a list is a column, and so is its transpose.
_Value = Table | list[str]


def find_literal(text: str) -> tuple[str, str, str] | None:
    """Split a text into (before, matrix in brackets, after), or give None if it is a table."""
    if _PRINTOUT.search(text[:2_000] + text[-100:]):
        return None
    text = re.sub(r"(?<=[0-9]{9}) (?=E-?[0-9])", "", without_comments(text).strip())  # PARI's 1 E-7
    text = _ELEMENT_TYPE.sub("", text[:2_000], 1) + text[2_000:]
    for match in islice(_WORD_OR_BRACKET.finditer(text, 0, 2_000), 50):
        start = match.start()
        if call := _CALL.match(text, start):
            end = call.end() + len(first_group(text[call.end() :]))
        elif closing := {"[": "]", "{": "}", "<": ">"}.get(match[0]):
            end = text.rfind(closing, start) + 1 or len(text)
        elif (
            match[0] == "("
            and not unclosed_brackets(text)
            and is_list(group := first_group(text[start:]))
        ):
            end = start + len(group)
        else:
            continue
        before, after = text[:start], _END.sub("", text[end : end + 1_000], 1) + text[end + 1_000 :]
        has_factor = _ENDS_A_FACTOR.search(before.rpartition("\n")[2]) or text[start:][:2] == "{{"
        is_alone = has_factor and not re.search(r"[,;\t\n]\s*\S", after)
        # With more cells after them, c(1) and <x> are labels.
        is_evident = not before and re.search(r"[\[{]", text[:end])
        return (before, text[start:end], after) if is_alone or is_evident else None
    return None


def read_literal(before: str, matrix: str, after: str) -> Table:
    """Read the three parts that ``find_literal`` gives.

    >>> table = read_literal("2*", "[a -1; 0 a - b]", "'")
    >>> table.factor, table.rows
    ('2*(1)', [('a', '0'), ('-1', 'a - b')])
    """
    *titles, before = re.sub(r"(?<=[*/(])\s*\n|\n(?= *+[-+*/])", " ", before).split("\n")
    check_only_titles(titles)
    check_not_abbreviated(matrix)
    if found := _IMAGINARY.search(matrix):
        raise InputError(f"{quote(found[0])} is complex. Give a real matrix, such as A.real.")
    value = _read_matrix_or_list(matrix)
    if transpose := _TRANSPOSE.match(after):
        value, after = _transposed(value), transpose[1] + after[transpose.end() :]
    return replace(_as_table(value), factor=common_factor(before, after))


def common_factor(before: str, after: str = "") -> str:
    """The formula by which the text around a matrix multiplies it."""
    if not (before + after).strip():
        return ""
    if not re.search(r"(?:^|[-+*/(])\s*\Z", before):
        before += "*"
    matrix = sympy.Dummy()
    try:
        whole = parse_entry(f"{before}_matrix{after}", {"_matrix": matrix})
    except InputError:
        whole = sympy.S.One
    if whole.as_independent(matrix, as_Add=False)[1] != matrix or re.match(r"[\s)]*[\w(]", after):
        rest = quote(f"{before.removesuffix('*')}[...]{after}".strip())
        raise InputError(
            f"{rest} is more than one matrix times a factor. Keep only those, as in 1e-3*[...], "
            "with nothing else after the closing bracket."
        )
    return f"{before}(1){after}"


def _as_table(value: _Value) -> Table:
    return Table.of([[entry] for entry in value]) if isinstance(value, list) else value


def _transposed(value: _Value) -> _Value:
    return value if isinstance(value, list) else value.transposed()


def _read_matrix_or_list(text: str) -> _Value:
    if (call := _CALL.match(text)) and first_group(inside := text[call.end() :]) == inside:
        if re.search("[Aa]rray|[Mm]atrix|tensor", call[0]):  # only MATLAB ends a row with the line
            inside = re.sub(r",\s++", ", ", inside)
        return _read_call(call, split(inside[1:-1], COMMAS, flat=True))
    if text[0] == "<":
        return _read_angle_brackets(text)
    if _BARE_ROWS.match(text) and ";" not in text:
        if re.search(r"\[\s++\]", text):
            return _read_drawing(text)
        gaps = {gap.count("\n") for gap in re.findall(r"\][\s,]*+\[", text)}
        if len(gaps) > 1 and max(gaps) > 1:
            warn("A gap could start a second matrix, but all rows are taken. Remove the gap.")
        text = f"[{text}]"
    if not is_list(text):
        raise InputError(f"{quote(text)} is no matrix, or more than one matrix. Give just one.")
    body = text[1:-1].strip()
    if body.startswith(("[", "{", "(")) and is_list(first_group(body)):
        if re.search(r"\] *\[", body) and "," in body and "\n" not in body:
            warn("The inner lists could be rows or columns, and are taken as rows. Add commas.")
        return Table.of([_inner_row(row) for row in split(body, BETWEEN_LISTS) if row])
    if re.match(r"(?:\w++\.)?array\(", body):
        return Table.of([_read_flat_list(row) for row in split(body, COMMAS) if row])
    lines = list(filter(None, split(body, _ROWS))) if text[0] == "[" else [body]
    if len(lines) > 1 and all(map(_DECIMAL_COMMA.fullmatch, lines)):
        warn(
            f"The comma in {quote(lines[0])} could be a decimal mark, and is taken to separate "
            "entries. Write a decimal point, or a space after the comma."
        )
    rows = [_entries(line, text[0], flat=len(lines) == 1) for line in lines]
    columns = body.rstrip(";").split(";;")
    if 1 < len(columns) < len(rows) and max(map(len, rows)) == 1:  # Julia's [a; c;; b; d]
        return Table.of([split(column, _ROWS) for column in columns]).transposed()
    return rows[0] if len(rows) == 1 and ";" not in body else Table.of(rows)


def _inner_row(text: str) -> list[str]:
    if not is_list(text):
        raise InputError(f"{quote(text)} stands between the rows. Put every row in brackets.")
    return _entries(text[1:-1], text[0])


def _entries(row: str, bracket: str, *, flat: bool = False) -> list[str]:
    """Split one row into entries, by the rules of the languages that use this bracket."""
    if grouped := _THOUSANDS.search(row):
        doubt = f"The comma in {quote(grouped[0])} could mark thousands, or separate entries"
        if grouped[1].startswith("0"):
            raise InputError(f"{doubt}. Remove it, or put a space after it.")
        if ", " in row:
            warn(f"{doubt}, and is taken to separate them. Remove it, or put a space after it.")
    entries = split(row, COMMAS, flat=flat)
    if bracket == "{":
        entries = [_WOLFRAM_PRODUCT.sub("*", entry) for entry in entries]
    elif bracket == "[" and len(entries) == 1:
        entries = split(row, _SPACES, flat=flat)
    elif bracket == "[":
        for entry in filter(_SPACES.search, entries):
            if len(split(entry, _SPACES)) > 1:
                raise InputError(
                    f"{quote(entry)} could be one entry or several, in a row that has commas. "
                    "Put a comma or an operator in place of the space."
                )
    if not entries[-1]:
        entries.pop()
    return list(map(_unquoted, entries))


def _unquoted(entry: str) -> str:
    return entry[1:-1] if re.fullmatch(r"""(["']).*\1""", entry) else entry


def _read_call(call: re.Match[str], arguments: list[str]) -> _Value:
    """Read a call such as matrix(...), diag(...) or eye(n), in any of the languages."""
    if call["flat"]:
        if len(arguments) == 1 and not SIGNED_NUMERAL.fullmatch(arguments[0]):
            raise InputError(f"{quote(call.string)} could be a product. Write c*(...) for one.")
        return list(map(_unquoted, arguments))
    is_scalar = len(arguments) == 1 and re.fullmatch(r"[-+(]*[0-9.][^\[{,]*", arguments[0])
    if is_scalar and re.search(r"array|tensor|Mat\b", call[0]):  # but Maple's Matrix(3) is 3x3
        return arguments
    sizes: list[int] = []
    lists, others = [], {}
    for argument in arguments:
        _, key, value = _KEYWORD.split(argument, 1)
        is_data = is_list(value) or _BARE_ROWS.match(value) or _CALL.match(value)
        if is_data and key in (None, "data"):
            lists.append(value)
        elif len(sizes) == 2 and argument in ("T", "TRUE", "F", "FALSE"):
            others["byrow"] = argument
        elif re.fullmatch("[0-9]{1,9}L?", argument):
            sizes.append(int(argument.rstrip("L")))
        elif not _CHANGES_NOTHING.fullmatch(argument):
            others[(key or "").lower().lstrip(".")] = value
        elif re.match("dtype.*(?:int|bool)", argument) and re.search(r"[0-9]\.|/", call.string):
            warn(f"{quote(argument)} would round the entries, and is not applied. Remove it.")
    if call["identity"]:
        if len(set(sizes)) == 1 and not (lists or others):
            check_shape(sizes[0])
            return _diagonal(["1"] * sizes[0])
    elif call["diagonal"]:
        if len(lists) == 1 and not (sizes or others):
            return _diagonal(_read_flat_list(lists[0]))
        # In R, diag(2, 3) is twice the identity of size 3.
        could_be_r = "." not in call[0] and re.fullmatch("[0-9]+L?|[nNdp]", arguments[-1])
        if len(arguments) > 1 and not (lists or could_be_r):
            return _diagonal(arguments)
    elif len(lists) == 1 or (lists and not (sizes or others)):
        if len(lists) == 1:
            rows = _reshaped(lists[0], sizes, others)
        else:
            rows = Table.of(list(map(_read_flat_list, lists)))
        return _transposed(rows) if call["columns"] else rows
    raise InputError(
        f"The arguments of {call[0].strip()} could mean several matrices. Write out the entries."
    )


def _read_flat_list(text: str) -> list[str]:
    if not isinstance(entries := _read_matrix_or_list(text), list):
        raise InputError(f"{quote(text)} is a block. Write out the whole matrix, row by row.")
    return entries


def _reshaped(data: str, sizes: list[int], named: dict[str, str]) -> _Value:
    """Fold a list into a matrix of the given sizes, where 0 stands for a size left out."""
    if not (sizes or named):
        return _read_matrix_or_list(data)
    if "ncol" in named and not sizes:
        named.setdefault("nrow", "0")
    has_height = "nrow" in named
    given = ",".join(named.pop(key) for key in ("dim", "nrow", "ncol") if key in named)
    numbers = list(map(int, re.findall("[0-9]{1,9}", given)))  # dput writes c(2, 1) as 2:1
    sizes = numbers + sizes if has_height else sizes + numbers
    by_rows = not data.startswith("c")  # R fills a matrix by columns
    if named.get("byrow") in ("T", "TRUE", "F", "FALSE"):
        by_rows = named.pop("byrow").startswith("T")
    labels = split(named.pop("dimnames", "list(NULL, NULL)")[5:-1], COMMAS)
    if named or len(sizes) > 2 or len(labels) != 2 or given.strip("c(), L:0123456789"):
        rest = next(iter(named.values()), given)
        raise InputError(f"The argument {quote(rest)} is not understood. Write out the entries.")
    height, width = [*sizes, 0, 0][:2]
    if width and re.fullmatch(r"\{\s*(?:\(.*)?\}", data, re.DOTALL):  # Maple's lprint
        found = map(_COORDINATE.fullmatch, filter(None, split(data[1:-1], COMMAS, flat=True)))
        cells = [(int(m[1]), int(m[2]), m[3]) if m else (0, 0, "") for m in found]
        return Table.sparse(height, width, cells)
    value = _read_matrix_or_list(data)
    if isinstance(value, list) and (rows := height or (width and len(value) // width)):
        step = len(value) // rows if by_rows else rows
        if step and not len(value) % rows:
            folded = Table.of([value[k : k + step] for k in range(0, len(value), step)])
            value = folded if by_rows else folded.transposed()
    table = _as_table(value)
    if (height or table.shape[0], width or table.shape[1]) != table.shape:
        raise InputError("The sizes do not agree with the entries. Give every entry once.")
    listed = (names.partition("(")[2][:-1] or names.rpartition("=")[2].strip() for names in labels)
    side, top = (() if names == "NULL" else _entries(names, "(") for names in listed)
    return replace(table, row_labels=side, column_labels=top)


def _diagonal(entries: list[str]) -> Table:
    return Table.sparse(len(entries), len(entries), ((k, k, e) for k, e in enumerate(entries, 1)))


def _read_angle_brackets(text: str) -> _Value:
    """Read Maple's <a, b; c, d>, <<a | b>, <c | d>> and <<a, c> | <b, d>>."""
    between = set(re.findall(r">\s*+([|,])\s*+<", text))
    within = set(re.findall("[|,]", re.sub(r">\s*+[|,]\s*+<", "", text)))
    if len(between) > 1 or len(within) > 1 or between & within:
        raise InputError("These angle brackets hold blocks. Write Matrix([[a, b], [c, d]]).")
    value = _read_matrix_or_list(text.translate(str.maketrans("<>|", "[],")))
    return _transposed(value) if between == {"|"} else value


def _read_drawing(text: str) -> Table:
    """Read a pretty-printed matrix: blank lines part its rows, and two spaces its entries."""
    lines = [line.strip()[1:-1].strip() for line in text.split("\n")]
    if any(lines[1::2]) or not all(lines[::2]):
        raise InputError(
            "The entries are drawn on several lines. Print the matrix in one line, with print or "
            "lprint, or with display2d: false."
        )
    return Table.of([re.split(r"\s{2,}", line) for line in lines[::2]])
