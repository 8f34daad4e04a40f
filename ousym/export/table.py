"""Eigenfunctions as CSV, with a row for each term, and what all tables share."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ousym.description.record import EigenfunctionRecord, ModeRecord, Record
from ousym.description.tree import Expression, Quotient, call, monomial, multiple, parts_of, total
from ousym.export.identifiers import Naming, renamings
from ousym.export.source_text import SourcePrinter, Syntax

_COLUMNS = ("member", "index", "eigenvalue", "coefficient", "where")
_NAMING = Naming(reserved=[*_COLUMNS, "I", "Sigma", "A", "Q", "mean", "f_k", "u_k"])
SYNTAX = Syntax(
    {
        **dict.fromkeys(["vector", "row"], "[$*]"),
        **dict.fromkeys(["scalar", "decimal"], "$0"),
        **{sign: f"$0 {sign} $1" for sign in ("<", "<=")},
        "==": "Eq($0, $1)",
        "if": "Piecewise(($1, $0), ($2, True))",
        "matrix": "[$0]",
        "root": "${0}^(1/$1)",
        "power": "${0}^${1}",
        "i": "I",
        "pi": "pi",
        "euler": "EulerGamma",
        "undefined": "nan",
        "infinity": "oo",
    }
)


def eigenfunction_table(record: EigenfunctionRecord) -> str:
    polynomials = [m.polynomial for m in record.members if m.polynomial is not None]
    used = {letter for polynomial in polynomials for letter in polynomial.unknowns}
    modes = record.modes.values()
    constants = dict.fromkeys(c for mode in modes for c in mode.constants.values())
    letters = [*(mode.letter for mode in modes), *constants]
    columns = [x for x in letters if x in used or x not in constants] or record.variables
    write = SourcePrinter(SYNTAX, _NAMING.assign(dict.fromkeys([*record.letters, *letters])))
    notes = [*renamings(write.names), *root_sentences(record, write), *_definitions(record, write)]
    rows: list[list[Any]] = [[*_COLUMNS[:3], *map(write, columns), *_COLUMNS[3:]]]
    for number, (member, polynomial) in enumerate(zip(record.members, polynomials, strict=True), 1):
        label = number, list(max(member.weights)), inert(write(member.eigenvalue))
        notes += [f"at any values of the symbols, {write(tie)} = 0" for tie in member.ties]
        for powers, value in polynomial.terms.items():
            exponents: dict[Expression, int] = dict(zip(polynomial.unknowns, powers, strict=True))
            cells = (exponents.get(letter, 0) for letter in columns)
            rows.append([*label, *cells, inert(write(value)), "; ".join(notes)])
            notes = []
    return csv_text(rows)


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def inert(cell: str) -> str:
    """The cell, in brackets if a spreadsheet would take it for a formula, as it would -A1."""
    return f"({cell})" if re.match(r"-.*[A-Za-z]", cell) else cell


def root_sentences(record: Record, write: SourcePrinter) -> Iterator[str]:
    """Each root by its polynomial and its disc, and then by its closed form if it has one."""
    point = ", ".join(f"{write(letter)} = {value}" for letter, value in record.parameters.items())
    for root in record.roots:
        name, disc = write(root.letter), root.disc
        if not root.is_radical:
            centre: Expression = disc.real
            if disc.imaginary:
                centre = total([centre, multiple(disc.imaginary, call("i"))])
            sentence = f"{name} is the root of {write(root.polynomial)}"
            sentence += f" within {disc.radius} of {write(centre)}"
            yield sentence if root.is_rational else f"{sentence} at {point}"
        if root.closed is not None:
            yield f"{name} = {write(root.closed)}"


def _definitions(record: EigenfunctionRecord, write: SourcePrinter) -> Iterator[str]:
    """The modes, their constants and the density, and the operator where those speak of it."""
    modes = record.modes
    offset = "(x - mean)" if any(m != 0 for m in parts_of(record.named["mean"])) else "x"
    for number, mode in modes.items():
        yield from _mode_sentences(record, number, mode, offset, write)
    if any(mode.minimal for mode in modes.values()):
        if record.is_adjoint:
            yield "u_k is the dual basis, with f_j . u_k = δ_jk"
        yield "f_k^T A = -lambda_k f_k^T, and the first nonzero entry of f_k is 1"
    if modes:
        yield from _constant_rule(record)
    for j, mode in modes.items():
        yield from (
            f"except that {write(mode.constants[k])} = 0" for k in mode.resonances if k >= j
        )
    if modes and record.is_adjoint:
        yield (
            f"p = exp(-{offset}^T Sigma^-1 {offset}/2)/sqrt(det(2*pi*Sigma)), "
            "A Sigma + Sigma A^T + 2 Q = 0"
        )
    if modes or record.is_adjoint:
        yield from (f"{name} = {write(record.named[name])}" for name in ("A", "Q", "mean"))
    if "covariance" in record.named:
        yield f"Sigma = {write(record.named['covariance'])}"
    if record.is_adjoint:
        yield "the sum of the terms is to be multiplied by the stationary density"


def _mode_sentences(
    record: EigenfunctionRecord, number: int, mode: ModeRecord, offset: str, write: SourcePrinter
) -> Iterator[str]:
    def scaled(value: Expression) -> str:
        return write(value if mode.scale == 1 else Quotient(value, mode.scale))

    name, k = write(mode.letter), number + 1
    if record.is_adjoint:
        yield f"{name} = u_{k} . Sigma^-1 {offset}"
        if not mode.minimal:
            yield f"u_{k} = {scaled(call('vector', *mode.vector))}"
    elif mode.minimal:
        yield f"{name} = f_{k} . {offset}"
    else:
        pairs = zip(record.variables, parts_of(record.named["mean"]), strict=True)
        centred = [x if m == 0 else total([x, multiple(-1, m)]) for x, m in pairs]
        terms = zip(mode.vector, centred, strict=True)
        yield f"{name} = {scaled(total(monomial(f, [x], [1]) for f, x in terms if f != 0))}"
    if (rate := write(mode.rate)) != f"lambda{k}":
        yield f"lambda{k} = {rate}"
    if mode.link is not None:
        yield f"{name} is linked in a Jordan chain to {write(record.modes[mode.link].letter)}"


def _constant_rule(record: EigenfunctionRecord) -> Iterator[str]:
    if record.is_adjoint:
        yield "b_jk = u_j^T Sigma^-1 u_k"
        return
    if any(mode.link is not None for mode in record.modes.values()):
        yield (
            "c_jk = (2 f_j^T Q f_k + c_(j-1,k) + c_(j,k-1))/(lambda_j + lambda_k), "
            "with 0 before the start of a chain"
        )
    else:
        yield "c_jk = 2 f_j^T Q f_k/(lambda_j + lambda_k)"
    yield "f_k = grad y_k"
