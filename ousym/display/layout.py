"""A description as lines that fit a page or a terminal.

Lines break between the terms of a sum, and inside a bracket only when it is wider than a line.
A formula is first cut into *pieces*, which stay together, and those are then filled into rows.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import fmpq

from ousym.description.formula import Description, Formula, letters_of
from ousym.description.normalizer import is_negative, power, product
from ousym.description.thresholds import INDENT_SHARE, NARROW_SHARE, SUBJECT_SHARE
from ousym.description.tree import Call, Expression, Quotient, Sum, Term, call
from ousym.display.printers import Latex, Text, TreePrinter
from ousym.display.templates import FUNCTIONS, SEPARATORS

#: In LaTeX and in text: the sign of a product that is broken, and the gap before an aside.
_TIMES, _GAP = (r" \times ", "*"), (r",\qquad ", ",   ")
_WHERE = r"\text{where}\quad "


def as_latex(description: Description) -> str:
    return "\n".join([r"\begin{aligned}", *latex_rows(description), r"\end{aligned}"])


def latex_rows(description: Description) -> list[str]:
    """Return rows for ``aligned`` or ``align*``. Each but the last ends with its line break."""
    write, formulas = Latex(_user_names(description)), list(description)
    subjects = ["" if f.subject is None else write(f.subject) for f in formulas]
    if description.definitions:
        first = len(description.statements)
        subjects[first] = _WHERE + subjects[first]
    room = write.room - min(max(map(write.width, subjects), default=0), write.room * SUBJECT_SHARE)
    rows = [
        (r"&\quad {}" if number else f"{subject} &") + row
        for formula, subject in zip(formulas, subjects, strict=True)
        for number, row in enumerate(_rows(formula, write, room))
    ]
    breaks = [*(_line_break(*pair) for pair in pairwise(rows)), ""]
    return [row.strip() + end for row, end in zip(rows, breaks, strict=True)]


def _line_break(above: str, below: str) -> str:
    if below.startswith(_WHERE):
        return r" \\[8pt]"
    is_tall = any(word in above + below for word in ("frac", r"\sqrt", r"\sum", r"\begin", r"\Big"))
    return r" \\[4pt]" if is_tall else r" \\"


def as_text(description: Description) -> str:
    write, lines = Text(_user_names(description)), []
    for place, formula in enumerate(description):
        if place == len(description.statements):
            lines.append("where")
        subject = "" if formula.subject is None else write(formula.subject)
        first, *others = _rows(formula, write, write.room, len(subject))
        for line in ((subject + first).lstrip(), *("    " + row.lstrip() for row in others)):
            margin = " " * line.partition("\n")[0].rfind("[")  # for the lower rows of a matrix
            lines.append(line.replace("\n", "\n" + margin).rstrip())
    return "\n".join(lines)


def _user_names(description: Description) -> set[str]:
    return {letter.name for letter in letters_of(description) if letter.symbol is not None}


def _rows(formula: Formula, write: TreePrinter, room: float, used: float = 0) -> Iterator[str]:
    """Fill all but the subject of a formula into rows. The first has ``used`` less room."""
    indent, row, gap = write.room * INDENT_SHARE, "", _GAP[write.column]
    for piece in _right_side(formula, write, room - 2 * indent):
        if row and used + write.width(piece.removesuffix(gap)) > room:
            yield row.removesuffix(gap[1:])
            row, used = "", indent
        row, used = row + piece, used + write.width(piece)
    yield row


def _right_side(formula: Formula, write: TreePrinter, room: float) -> list[str]:
    """Cut the relation, the value and the asides of a formula into pieces."""

    def joined_if_short(pieces: list[str]) -> list[str]:
        return ["".join(pieces)] if write.width("".join(pieces)) <= room else pieces

    relation, value = formula.relation, formula.value
    pieces = [""] if value is None else _pieces(value, write, room)
    if relation in SEPARATORS:
        pieces = _prefixed(SEPARATORS[relation][write.column], pieces)
    elif relation:
        before, after = ("" if end is None else " " for end in (formula.subject, value))
        pieces = [write.words(before + relation + after), *joined_if_short(pieces)]
    for aside in formula.asides:
        subject = "" if aside.subject is None else write(aside.subject)
        pieces[-1] += _GAP[write.column]
        pieces += joined_if_short(_prefixed(subject, _right_side(aside, write, room)))
    return pieces


def _pieces(expression: Expression, write: TreePrinter, room: float) -> list[str]:
    """Cut a tree between the terms of its sum, and further wherever it is wider than ``room``."""
    whole = write(expression)
    if write.width(whole) <= room and not isinstance(expression, Sum):
        return [whole]
    match expression:
        case Sum() | Term() if isinstance(expression, Sum) or is_negative(expression):
            terms = write.signed_terms(expression)
            return [p for sign, term in terms for p in _prefixed(sign, _pieces(term, write, room))]
        case Call(name, (inner,)) if name in FUNCTIONS:
            left, right = write.brackets(write(inner))
            pieces = _prefixed(FUNCTIONS[name][write.column] + left, _pieces(inner, write, room))
            return [*pieces[:-1], pieces[-1] + right]
        case Call("sum", (_, term)):
            return _prefixed(whole.removesuffix(write(term)), _pieces(term, write, room))
        case Call(name, (first, *rest)) if name in SEPARATORS:
            pieces, separator = _pieces(first, write, room), SEPARATORS[name][write.column]
            for part in (_pieces(argument, write, room) for argument in rest):
                if name == "list":  # a comma ends a line, while a sign starts one
                    pieces[-1:] = [pieces[-1] + separator, *part]
                else:
                    pieces += _prefixed(separator, part)
            return pieces
        case Term() if (fraction := write.as_fraction(expression)) is not None:
            return _pieces(fraction, write, room)
        case Quotient(above, below) if write.is_linear:
            slash = write.fraction(fmpq(1), below).removeprefix("1")
            return [*_product_pieces(above, write, room), slash]
        case Term() | Quotient():
            return _product_pieces(expression, write, room)
    return [whole]


def _product_pieces(value: Expression, write: TreePrinter, room: float) -> list[str]:
    """Cut a product inside its wide factors, and between two factors unless one is narrow."""
    pieces: list[str] = []
    for base, exponent in _factors(value, write, room):
        part = [write.factor(base, exponent)]
        if isinstance(base, Sum | Call) and exponent == 1 and write.width(part[0]) > room:
            part = _pieces(call("group", base) if isinstance(base, Sum) else base, write, room)
        if not pieces:
            pieces = part
            continue
        widths = write.width(pieces[-1]), write.width(part[0])
        if sum(widths) <= room or min(widths) < room * NARROW_SHARE:
            pieces[-1:] = [write.multiplied([pieces[-1], part[0]]), *part[1:]]
        else:
            pieces += _prefixed(_TIMES[write.column], part)
    return pieces


def _factors(
    value: Expression, write: TreePrinter, room: float
) -> Iterator[tuple[Expression, int]]:
    """Yield the powers in a product, with the widest of a wide numerator after its fraction."""
    if isinstance(value, Quotient) and write.width(write(value)) > room:
        factors = list(_factors(value.numerator, write, room))
        widest = max(factors, key=lambda pair: write.width(write.factor(*pair)))
        rest = product(*(power(*pair) for pair in factors if pair is not widest))
        if write.width(write(rest)) > room / 2:
            yield from [(Quotient(fmpq(1), value.denominator), 1), *factors]
        else:
            yield from [(Quotient(rest, value.denominator), 1), widest]
    elif isinstance(value, Term):
        if value.coefficient != 1:
            yield value.coefficient, 1
        for base, exponent in value.powers:
            yield from _factors(base, write, room) if exponent == 1 else [(base, exponent)]
    else:
        yield value, 1


def _prefixed(prefix: str, pieces: Sequence[str]) -> list[str]:
    return [prefix + pieces[0], *pieces[1:]]
