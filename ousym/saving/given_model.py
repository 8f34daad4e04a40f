"""The operator as it was given, so that a loaded result equals the one that was saved."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import sympy

from ousym.algebra.crootof import as_crootof
from ousym.algebra.from_sympy import Converter
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.rationals import as_fmpq
from ousym.algebra.to_sympy import root_to_sympy
from ousym.algebra.tower import Tower
from ousym.config import check_limit
from ousym.description.record import Disc
from ousym.description.symbol_facts import FACTS
from ousym.description.tree import Letter
from ousym.errors import InputError
from ousym.export.identifiers import IDENTIFIER, Naming
from ousym.model import NOISE_ARGUMENTS, Model
from ousym.reading.entries import Parser
from ousym.reading.messages import located, quote
from ousym.records.discs import isolating_disc
from ousym.saving.fields import Field
from ousym.saving.number_grammar import Numbers, read_root

#: Words that mean something else in an entry.
RESERVED = ("pi", "sqrt", "cbrt", "cos", "sin", "tan")
#: A fitted matrix has thousands of these, which the parser would take far longer over.
_SHORT_RATIONAL = re.compile(r"(-?[0-9]{1,40})(?:/([1-9][0-9]{0,40}))?")


def root_to_json(name: str, coefficients: Iterable[str], disc: Disc) -> dict[str, Any]:
    region = {"centre": [str(disc.real), str(disc.imaginary)], "radius": str(disc.radius)}
    return {"id": name, "coefficients": list(coefficients), **region}


def model_to_json(
    model: Model, symbols: Mapping[sympy.Symbol, str], taken: Collection[str]
) -> dict[str, Any]:
    """The matrices as text, in the ids of ``symbols`` and in new ones that are not ``taken``."""
    matrices = model.matrices
    rows = {key: [list(map(_storable, row)) for row in m.tolist()] for key, m in matrices.items()}
    entries = [entry for matrix in rows.values() for row in matrix for entry in row]
    found = {root for e in entries if not e.is_Rational for root in e.atoms(sympy.CRootOf)}
    letters = {root: Letter(f"a{k}") for k, root in enumerate(sympy.ordered(found), 1)}
    names = Naming().assign(letters.values(), taken)
    ids = {**symbols, **{root: names[letter] for root, letter in letters.items()}}
    texts = {key: [[_entry_text(e, ids) for e in row] for row in m] for key, m in rows.items()}
    result = {"roots": [_crootof_to_json(root, ids[root]) for root in letters], **texts}
    with located("This operator could not be loaded again"):
        _read_matrices(Field(result), {name: symbol for symbol, name in symbols.items()})
    return result if model.require_stable else result | {"require_stable": False}


def _storable(entry: sympy.Expr) -> sympy.Expr:
    """Rewrite an entry in the few functions that a file may hold, as cot(a) to 1/tan(a)."""
    if entry.is_Rational or entry.is_Symbol or isinstance(entry, sympy.CRootOf):
        return entry
    if isinstance(entry, OrderedRoot) and entry.is_number:
        return root_to_sympy(Converter.covering([entry]).root(entry))
    if isinstance(entry, sympy.cot | sympy.sec | sympy.csc):
        inverse = {sympy.cot: sympy.tan, sympy.sec: sympy.cos, sympy.csc: sympy.sin}[entry.func]
        return 1 / inverse(*entry.args)
    if isinstance(entry, sympy.AlgebraicNumber):
        return _storable(entry.as_expr())
    if entry.is_NumberSymbol:
        return entry.rewrite(sympy.sqrt)
    if not (entry.is_Add or entry.is_Mul or entry.is_Pow):
        return entry
    arguments = tuple(map(_storable, entry.args))
    return entry if arguments == entry.args else entry.func(*arguments)


def _entry_text(entry: sympy.Expr, ids: Mapping[sympy.Expr, str]) -> str:
    """An entry as text that reads back with the same structure, which SymPy's own may not.

    For example, 1/2*(a + b)^(-1) must not come back as 1/(2*a + 2*b).
    """

    def factor(part: sympy.Expr) -> str:
        text = _entry_text(part, ids)
        return text if text.isalnum() or part in ids or part.is_Function else f"({text})"

    if entry in ids:
        return ids[entry]
    if entry.is_Rational or entry is sympy.pi:
        return str(as_fmpq(entry) if entry.is_Rational else entry)
    if entry.is_Add:
        return " + ".join(_entry_text(term, ids) for term in entry.args)
    if entry.is_Mul:
        text = "*".join(
            factor(part) if part.is_Add else _entry_text(part, ids) for part in entry.args
        )
        return re.sub(r"^-1\*(?!\()", "-", text)
    if entry.is_Pow:
        return f"{factor(entry.base)}^{factor(entry.exp)}"
    if isinstance(entry, sympy.cos | sympy.sin | sympy.tan):
        return f"{entry.func}({_entry_text(entry.args[0], ids)})"
    raise InputError(
        f"An entry with {quote(type(entry).__name__)} cannot be saved. Put a symbol in its place, "
        "or pickle the result."
    )


def _crootof_to_json(root: sympy.CRootOf, name: str) -> dict[str, Any]:
    coefficients = (str(as_fmpq(c)) for c in reversed(root.poly.all_coeffs()))
    return root_to_json(name, coefficients, isolating_disc(Converter(Tower()).root(root)))


def read_model(document: Field) -> tuple[Model, dict[str, sympy.Symbol]]:
    """The model, and its parameters by their ids."""
    variables, parameters = (_read_symbols(document[key]) for key in ("variables", "parameters"))
    if len({symbol.name for symbol in variables.values()}) < len(variables):
        raise document["variables"].error("Two variables have one name")
    model = document["model"]
    (_, drift), (noise_name, noise), (key, column) = _read_matrices(model, parameters).items()
    if column.cols != 1:
        raise model[key].error("This is not one column")
    mean, forcing = column, None
    if key == "forcing":
        mean, forcing = column * 0, column
    is_stable = "require_stable" not in model or model["require_stable"].get(bool)
    symbols = tuple(variables.values())
    return Model(drift, noise_name, noise, mean, symbols, forcing, is_stable), parameters


def read_id(field: Field, taken: Collection[str]) -> str:
    """The id of a symbol or a root, which must be a new name."""
    name = field["id"].get(str)
    if not re.fullmatch(IDENTIFIER, name) or name in taken or name in RESERVED:
        raise field["id"].error(f"{quote(name)} is no name, or is in use already")
    return name


def _read_symbols(fields: Field) -> dict[str, sympy.Symbol]:
    symbols: dict[str, sympy.Symbol] = {}
    for field in fields:
        given = field["assumptions"]
        if unknown := given.get(dict).keys() - FACTS:
            raise given.error(f"There is no assumption {quote(min(unknown))}")
        facts = {fact: given[fact].get(bool) for fact in given.get(dict)}
        name = field["name"].get(str)
        try:
            symbol = sympy.Symbol(name, **facts)
        except ValueError:
            raise given.error("These contradict each other") from None
        if not symbol.is_commutative:
            raise given.error("A number must commute")
        # Only dummies can share both their name and their assumptions.
        is_new = symbol not in symbols.values()
        symbols[read_id(field, symbols)] = symbol if is_new else sympy.Dummy(name, **facts)
    return symbols


def _read_matrices(
    model: Field, parameters: Mapping[str, sympy.Symbol]
) -> dict[str, sympy.ImmutableMatrix]:
    meanings = dict(parameters)
    for field in model["roots"]:
        name = read_id(field, meanings)
        meanings[name] = as_crootof(read_root(field, Numbers(Tower(), {}, {})))
    keys = ["A"]
    for choices in (NOISE_ARGUMENTS, ("mean", "forcing")):
        given = [name for name in choices if name in model]
        if len(given) != 1:
            raise model.error(f"This needs exactly one of {', '.join(choices)}")
        keys += given
    parser = Parser(meanings)
    return {key: _read_matrix(model[key], parser) for key in keys}


def _read_matrix(matrix: Field, parser: Parser) -> sympy.ImmutableMatrix:
    def entry(field: Field) -> sympy.Expr:
        text = field.get(str)
        if short := _SHORT_RATIONAL.fullmatch(text):
            return sympy.Rational(int(short[1]), int(short[2] or 1))
        with field.located():
            return parser.parse(text)

    rows = list(matrix)
    width = len(rows[0].get(list)) if rows else 0
    if not width:
        raise matrix.error("This is empty")
    with matrix.located():
        check_limit("dimension", max(len(rows), width), "The matrix has {} rows or columns")
    return sympy.ImmutableMatrix([list(map(entry, row.items(width))) for row in rows])
