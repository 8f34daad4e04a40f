"""Named values as CSV and as JSON. Each entry is a formula that SymPy's parser reads."""

from collections.abc import Iterator
from keyword import kwlist
from typing import Any

from ousym.description.record import ValueRecord
from ousym.description.symbol_facts import given_assumptions
from ousym.description.tree import Call, Expression, nodes, parts_of
from ousym.export.identifiers import Naming, renamings
from ousym.export.json_layout import laid_out
from ousym.export.source_text import SourcePrinter
from ousym.export.table import SYNTAX, csv_text, inert, root_sentences

VALUES_FORMAT = "ousym-values"
_RESERVED = (*kwlist, "I", "pi", "EulerGamma", "Piecewise", "Eq", "nan", "oo")


def value_table(record: ValueRecord) -> str:
    """A row for each entry. Those of a matrix have its row and column, from 1, as their index."""
    write = _printer(record)
    notes = [*renamings(write.names), *root_sentences(record, write)]
    rows: list[list[Any]] = [["name", "index", "value", "where"]]
    for name, value in _values(record, write):
        for index, text in _entries(value):
            rows.append([name, index, inert(text), "; ".join(notes)])
            notes = []
    return csv_text(rows)


def value_json(record: ValueRecord) -> str:
    write = _printer(record)
    symbols = [
        {"id": write(x), "name": x.name, "assumptions": given_assumptions(x.symbol)}
        for x in record.parameters
        if x.symbol is not None
    ]
    roots = [
        {
            "id": write(root.letter),
            "coefficients": list(map(write, root.coefficients)),
            "centre": [str(root.disc.real), str(root.disc.imaginary)],
            "radius": str(root.disc.radius),
        }
        for root in record.roots
    ]
    document = {
        "format": VALUES_FORMAT,
        "version": 1,
        "symbols": symbols,
        "reference": {write(letter): str(value) for letter, value in record.parameters.items()},
        "roots": roots,
        "values": dict(_values(record, write)),
    }
    return laid_out(document) + "\n"


def _printer(record: ValueRecord) -> SourcePrinter:
    """A symbol such as gamma keeps its name, unless the function of that name occurs."""
    parts = (node for value in record.named.values() for node in nodes(value))
    functions = {part.name for part in parts if isinstance(part, Call)} - SYNTAX.calls.keys()
    names = Naming(reserved=_RESERVED).assign(record.letters, {*functions, *record.named})
    names |= {letter: "pi" for letter in record.parameters if letter.symbol is None}
    return SourcePrinter(SYNTAX, names)


def _values(record: ValueRecord, write: SourcePrinter) -> Iterator[tuple[str, Any]]:
    """Each value as a text, as a list of rows, or as a list of indices with their values."""

    def listed(value: Expression) -> Any:
        if isinstance(value, Call) and value.name in ("matrix", "row", "vector"):
            return list(map(listed, parts_of(value)))
        return write(value)

    for name, value in record.named.items():
        if (indices := record.named.get(f"{name}Indices")) is not None:
            pairs = zip(listed(indices), listed(value), strict=True)
            yield name, [{"index": list(map(int, index)), "value": text} for index, text in pairs]
        elif not name.endswith("Indices"):
            yield name, listed(value)


def _entries(value: Any) -> Iterator[tuple[list[int] | str, str]]:
    """The index and the text of each entry of such a value."""
    if isinstance(value, str):
        yield "", value
        return
    for i, row in enumerate(value, 1):
        if isinstance(row, dict):
            yield row["index"], row["value"]
        else:
            yield from (([i, j], text) for j, text in enumerate(row, 1))
