"""What a program prints around a table: headings, a factor, rules, and blocks of columns."""

import re
from dataclasses import replace
from itertools import pairwise

from ousym.errors import InputError
from ousym.reading.cells import are_labels, are_symbolic, is_counting, is_label
from ousym.reading.delimited import read_cells, with_plain_numbers
from ousym.reading.labels import find_matrix
from ousym.reading.literals import common_factor
from ousym.reading.numerals import SIGNED_NUMERAL
from ousym.reading.one_matrix import check_one_column_of_labels
from ousym.reading.remarks import check_not_abbreviated
from ousym.reading.tables import Options, Table

# Maple puts the name beside the middle line of a drawing.
_NAME_BESIDE = re.compile(r"^( ++)(\[.*\]\n)( *+\w++ := )(?=\[)", re.MULTILINE)
_DRAWN = str.maketrans("⎡⎢⎣⎤⎥⎦│┆┃", "[[[]]]|||")
# Julia prints a dot for a zero that it does not store.
_UNSTORED = re.compile(r"(?:^ *+|(?<=\S)  ++)⋅(?!\S)(?! *+10\^)", re.MULTILINE)

_SIZE = re.compile(
    r"(?:(?:# A tibble: |shape: \(|\[)?([0-9]{1,9})(?: ?[*x] ?| rows x |, (?=[0-9]++\)))"
    r"([0-9]{1,9})|([0-9]{1,9})-element)(?:\)| [A-Za-z]{2}.*)?"
)
# Below its header, a data frame of R, Polars or Julia gives the type of each column.
_TYPES = re.compile(
    r"[ |]*+(?:(<(?:cha?r|fct|fctr)>|str|String[0-9]*+)[ |]++)?"
    r"(?:(?:<(?:dbl|int|num)>|(?:[fi]|Float|Int)(?:32|64))[ |]*+)++"
)
_JULIA_TYPE = re.compile(r"[^}]*+\}.*:")
_SERIES_FOOTER = re.compile(r"(?:Name: .*, )?dtype: \w+")
# A star right after a name may be part of it, as in the header x* v*.
_FACTOR = re.compile(
    r"([^,;\t]*\S)(?:  ?\*|(?<=[0-9)])(?<![^\W\d][0-9])\*)|(?:\* *|x *(?=10[\^⁻⁰¹²³⁴-⁹]))(\S+)"
)
_RULE = re.compile(r"[-=:|+ \t─-╿]*[-=─━═]{2}[-=:|+ \t─-╿]*|_[_ ]++|\|(?: *:?-:? *\|)+")
_COLUMNS = re.compile(r"Columns? ([0-9]{1,9})(?: (?:through|and|to) ([0-9]{1,9}))?:?")
_R_INDEX = re.compile(r"\[,[0-9]+\]|\[[0-9]+,\]")
_R_VECTOR = re.compile(r" *\[[0-9]+\] (?=\s*[-0-9\"])")
_COORDINATES = re.compile(r"\([0-9]+, ?[0-9]+\)\s+\S|\[[0-9]+, [0-9]+\]\s+=")
_QUOTED_ROW_NUMBER = re.compile(r'"([0-9]+)"[ \t,;]++[^"]++$')


def with_drawings_typed(text: str) -> str:
    """Replace the box characters and dots of a pretty-printed matrix with ASCII."""
    text = _NAME_BESIDE.sub(lambda m: m[1] + m[2] + m[1] if len(m[1]) == len(m[3]) else m[0], text)
    if text.isascii():
        return text
    if not re.search(r"[,;\[⎡]", re.sub(r"^[^}\n]*+\}.*:|^julia>.*", "", text[:2_000], flags=re.M)):
        text = _UNSTORED.sub(lambda dot: dot[0][:-1] + "0", text)
    if "⎡" in text and "⎢" not in text:
        text = text.replace("⎤", "⎤\n⎢ ⎥\n⎢ ⎥")  # one row, with its exponents above it
    return text.translate(_DRAWN)


def factor_on(line: str) -> str:
    """The factor that a line such as ``1e-3 *`` gives, if any."""
    found = _FACTOR.fullmatch(line[:1_000])
    if not found or (is_label(formula := found[1] or found[2]) and not are_symbolic([formula])):
        return ""
    if re.fullmatch("10[1-9]", formula):
        raise InputError(f"The factor {formula} could be 10^{formula[2]}. Write 1e{formula[2]}.")
    return common_factor(formula + "*")


class Printout:
    """The lines of a table, and what the lines that were taken away said about it."""

    def __init__(self, text: str) -> None:
        self.factor = ""
        self.shape: tuple[int, int] | None = None
        indices = _R_INDEX.findall(re.sub("#.*", "", text))
        self._header: bool | None = "[,1]" in indices or None
        self._row_names: bool | None = "[1,]" in indices or None
        text = _R_INDEX.sub(lambda index: index[0].strip("[,]").rjust(len(index[0])), text)
        if "Matrix of class" in text or "sparse Matrix" in text:
            text = re.sub(r"(?<=\s)\.(?!\S)", "0", text)
        self.lines = text.split("\n")
        self._remove_rules_and_headings()
        self._remove_column_types()
        filled = [re.sub(r"(?<=\S) +\\$", "", line.rstrip()) for line in self.lines if line.strip()]
        if filled and all(map(_R_VECTOR.match, filled)):
            self.lines = [entry for line in filled for entry in line.split()[1:]]
        elif any(_COLUMNS.fullmatch(line.strip()) for line in filled):
            self._join_numbered_blocks(filled)
        elif len(filled) > 1 and (self._header or filled[0].startswith(" ")):
            self._join_labelled_blocks(filled)

    def table(self, options: Options, *, is_named: bool) -> Table:
        cells, delimiter = read_cells(self.lines, options.decimal)
        quoted = [match[1] for match in map(_QUOTED_ROW_NUMBER.match, self.lines) if match]
        # R numbers its rows in quotes. A lone "1" is such a number only below a header.
        has_rows = len(quoted) > 1 or (len(cells.rows) == 2 and are_labels(cells.rows[0]))
        if has_rows and quoted[:1] == ["1"] and is_counting(quoted):
            self._row_names = True
        elif is_named and not self._row_names and self._is_block_of_numbers(cells):
            self._header, self._row_names = bool(self._header), False
        header = self._header if options.header is None else options.header
        row_names = self._row_names if options.row_names is None else options.row_names
        try:
            body = find_matrix(cells, replace(options, header=header, row_names=row_names))
        except InputError:
            # An abbreviation is the likelier cause.
            check_not_abbreviated(" ".join(cell for _, _, cell in cells.texts()))
            raise
        if options.row_names is None:  # a printed frame may have labels in its first column too
            check_one_column_of_labels(body)
        if self.shape and self.shape != body.shape:
            raise InputError(
                "The heading gives the size {}x{}, and the entries make a {}x{} matrix. Paste all "
                "of it, and nothing else.".format(*self.shape, *body.shape)
            )
        return replace(with_plain_numbers(body, options.decimal, delimiter), factor=self.factor)

    def _remove_rules_and_headings(self) -> None:
        lines, above = self.lines, ""
        filled = [index for index, line in enumerate(lines) if line.strip()]
        for index in filled:
            line, is_last = lines[index].strip(), index == filled[-1]
            if _COORDINATES.match(line):
                raise InputError(
                    "This is a sparse matrix, listed by row, column and value. Print it in full, "
                    "as full(A) does."
                )
            words = above.split()
            is_below_header = are_labels(words) or (words[0] == "0" and is_counting(words))
            is_rule = _RULE.fullmatch(line[:200]) and (
                is_last or is_below_header or re.search("[|+┌├╞]", line)
            )
            # pandas prints the name of the index on a line of its own, below the header.
            is_index = filled[1:2] == [index] and lines[filled[0]][:2] == lines[index][-2:] == "  "
            is_edge = len(filled) > 1 and (is_last or index in filled[:3])
            if (
                is_rule
                or (is_index and line.isidentifier())
                or (is_edge and self._note_heading(line))
            ):
                lines[index] = ""
            elif line[0] == line[-1] == "|":
                lines[index] = line[1:-1]
            above = line

    def _remove_column_types(self) -> None:
        """Remove the line of types, and the row numbers, of a frame of R, Polars or Julia."""
        filled = [k for k, line in enumerate(self.lines) if line.strip(" |-")]
        if len(filled) < 3 or not (types := _TYPES.fullmatch(self.lines[filled[1]])):
            return
        number = r"^ *+(?:[0-9]++|Row(?= \|))(?::| \|)? "
        if re.search("[fi][36]", types[0]):  # Polars
            number = ""
        self.lines[filled[1]] = ""
        self.lines = [re.sub(number, "", line) if line.strip(" |-") else "" for line in self.lines]
        self._header, self._row_names = True, bool(types[1])
        if self.shape and self._row_names:
            self.shape = (self.shape[0], self.shape[1] - 1)

    def _note_heading(self, line: str) -> bool:
        """Whether a line is a heading or a footer. If so, note what it says."""
        first = next(filter(str.strip, self.lines), "")
        is_first = first.strip() == line
        # Without a word after it, 2*3 is a size only where "A =" stood before it.
        could_be_size = re.search("[a-z]", line) or (is_first and first.startswith("   "))
        if could_be_size and (size := _SIZE.fullmatch(line)):
            self.shape = (int(size[3]), 1) if size[3] else (int(size[1]), int(size[2]))
            if _JULIA_TYPE.fullmatch(line):
                self._header = self._row_names = False
        elif not is_first and _SERIES_FOOTER.fullmatch(line):
            self._row_names = True
        elif self.factor or (line.endswith("*") and not (is_first or is_label(first.strip()))):
            return False
        else:
            self.factor = factor_on(line)
            return bool(self.factor)
        return True

    def _join_numbered_blocks(self, lines: list[str]) -> None:
        """Join the blocks that MATLAB and Octave print below "Columns 1 through 4"."""
        marks = {k: m for k, line in enumerate(lines) if (m := _COLUMNS.fullmatch(line.strip()))}
        starts = list(marks)
        blocks = [lines[a + 1 : b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
        firsts = [int(mark[1]) for mark in marks.values()]
        lasts = [int(mark[2] or mark[1]) for mark in marks.values()]
        if firsts != [1, *(last + 1 for last in lasts[:-1])] or len(set(map(len, blocks))) > 1:
            raise InputError("The blocks of columns do not make one matrix. Paste all of just one.")
        self.lines = lines[: starts[0]] + [" ".join(row) for row in zip(*blocks, strict=True)]
        if lasts != [1]:  # a lone "Column 1" is a title
            self.shape = self.shape or (len(blocks[0]), lasts[-1])
            self._header = self._row_names = None if starts[0] else False

    def _join_labelled_blocks(self, lines: list[str]) -> None:
        """Join the blocks that R and pandas print, each with a header over a blank corner."""
        corner = len(lines[1]) - len(lines[1].lstrip()) + len(lines[1].split()[0])
        height = next((k for k in range(2, len(lines)) if lines[k][:corner].isspace()), len(lines))
        rows: list[list[str]] = []
        for start in range(0, len(lines), height):
            block = _labelled_cells(lines[start : start + height], is_known=bool(self._header))
            rows = rows or [row[:1] for row in block]
            if not block or [row[0] for row in block] != [row[0] for row in rows]:
                return
            for row, more in zip(rows, block, strict=True):
                row += more[1:]
        if len(set(rows[0])) < len(rows[0]) and height < len(lines):
            raise InputError("The text holds more than one matrix. Keep only one.")
        if not re.search("[,;|\t]", lines[1]):
            above = next(k for k, line in enumerate(self.lines) if line.strip())
            self.lines = [""] * above + ["\t".join(row) for row in rows]
            self._header = self._row_names = True

    def _is_block_of_numbers(self, cells: Table) -> bool:
        """Whether the cells are indented numbers, which MATLAB prints without any labels."""
        places, widths = cells.row_indices, set(map(len, cells.rows))
        if len(widths) != 1 or places[-1] - places[0] >= len(places):
            return False
        is_indented = widths == {1} or all(self.lines[place].startswith("  ") for place in places)
        numbers = (part for _, _, cell in cells.texts() for part in cell.split("/"))
        return is_indented and all(map(SIGNED_NUMERAL.fullmatch, numbers))


def _labelled_cells(lines: list[str], *, is_known: bool) -> list[list[str]]:
    """The cells of a block with a blank corner, or none if it is no such block."""
    top, *rows = (line.split(None, 1_000) for line in lines)
    # The lines end together, but pandas may pad the numbers in a header.
    overhangs = {len(line) - len(lines[0]) for line in lines[1:]}
    if overhangs == {0} and len(lines[0]) < 10_000:
        # Labels may have spaces, so a column is told by where it ends on every line.
        edges = ({word.end() for word in re.finditer(r"\S+", line)} for line in lines)
        ends = [0, *sorted(set.intersection(*edges))]
        heads, *cut = ([line[a:b].strip() for a, b in pairwise(ends)] for line in lines)
        cut = [[*first.rsplit(None, 1), *" ".join(rest).split()] for first, *rest in cut]
        side = [row[0] for row in cut]
        # But a title may end where the rows do, and an entry is no part of a label.
        has_numbers = any(re.search(r" [-+.0-9]", name) for name in side)
        is_series = len({name.split()[0] for name in side}) == 1  # site 1, site 2
        is_side = is_counting(side) or (are_labels(side) and (is_series or not has_numbers))
        if is_side and (len(heads) > 1 or (" " in side[0] and not are_symbolic(side[0].split()))):
            top, rows = heads, cut
    fits = {len(row) for row in rows} == {len(top) + 1}
    are_names = all(is_label(name) or name.isdigit() for name in top + [row[0] for row in rows])
    is_aligned = is_known or overhangs in ({0}, {1}, {2})
    return [["", *top], *rows] if fits and are_names and is_aligned else []
