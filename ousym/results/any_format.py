"""Results describe themselves here, for the renderers in ``export``."""

from collections.abc import Sequence
from reprlib import repr as short

from ousym.display import layout
from ousym.errors import InputError
from ousym.export import FORMATS, LANGUAGES
from ousym.export.document import document
from ousym.export.script import script
from ousym.export.table import table
from ousym.formulas import eigenfunctions, overview
from ousym.records.checkable import describe
from ousym.records.program_forms import fits_a_table
from ousym.saving.writing import to_json
from ousym.spectral.solution import Solution


def exported(solutions: Sequence[Solution], name: str, form: str, is_family: bool) -> str:
    """The text in one of ``FORMATS``. Even a family of one is written as a list."""
    if name not in FORMATS:
        raise InputError(f"There is no format {short(name)}. Use one of {', '.join(FORMATS)}.")
    solutions = eigenfunctions.of_one_operator(solutions)
    if name == "latex":
        operator = overview.operator(solutions[0].modes)
        statement = eigenfunctions.describe(solutions, form, is_complete=True)
        return document([layout.latex_rows(operator), layout.latex_rows(statement)])
    if name == "csv" and form == "recurrence":
        raise InputError("The recurrence has no terms to list. Use the form x or compact, or json.")
    if name == "csv" and form == "auto":
        form = "x" if all(map(fits_a_table, solutions)) else "compact"
    record = describe(solutions, form)
    if name == "json":
        return to_json(record, solutions[0].system.model, is_family)
    return table(record) if name == "csv" else script(record, LANGUAGES[name], is_family)
