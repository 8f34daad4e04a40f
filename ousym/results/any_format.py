"""Results in the formats of ``export``."""

from collections.abc import Sequence
from dataclasses import replace
from reprlib import repr as short

from ousym.description.formula import Description
from ousym.display import layout
from ousym.errors import InputError
from ousym.export import FORMATS, FORMULA_LANGUAGES, LANGUAGES
from ousym.export.document import document
from ousym.export.eigenfunction_script import eigenfunction_script
from ousym.export.table import eigenfunction_table
from ousym.export.value_script import value_script
from ousym.export.value_tables import value_json, value_table
from ousym.formulas import eigenfunctions, overview
from ousym.records.eigenfunctions import eigenfunction_record
from ousym.records.program_forms import fits_a_table
from ousym.records.value_record import formula_record, polynomial_record
from ousym.records.values import Values
from ousym.results.result import Result
from ousym.saving.writing import to_json
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution


class Exportable(Result):
    """A result that gets ``export`` by naming its values in ``_values``."""

    def _values(self) -> Values:
        """The named SymPy values, and the check if there is one."""
        raise NotImplementedError

    def _complete_description(self) -> Description:
        """The formulas for the LaTeX document. Override this if the display leaves some out."""
        return self._description()

    def export(self, name: str) -> str:
        """Return the text of a script, a document or a table.

        Parameters
        ----------
        name : str
            One of mathematica, maple, matlab, maxima, pari, singular, sage, sympy, latex, json
            and csv.

        Returns
        -------
        str
            Where the result satisfies an equation, a script checks it and prints ``residual = 0``.

        Raises
        ------
        InputError
            If there is no such format, or if the format cannot express the result.

        Examples
        --------
        >>> import ousym
        >>> print(ousym.OUOperator(-1, 1).transition("t").export("csv"), end="")
        name,index,value,where
        propagator,"[1, 1]",exp(-t),
        covariance,"[1, 1]",1/2 - exp(-2*t)/2,
        offset,"[1, 1]",0,
        """
        _check_format(name)
        if name == "latex":
            return _document(self._modes, self._complete_description())
        system, values = self._modes.system, self._values()
        if name in ("csv", "json"):
            record = formula_record(system, replace(values, check=None))
            return value_table(record) if name == "csv" else value_json(record)
        values = values.for_scripts or values
        # Letters for the radicals serve an exact check, or a language that has only polynomials.
        needs_letters = values.check is not None or not LANGUAGES[name].has_formulas
        if needs_letters and (polynomials := polynomial_record(system, values)):
            return value_script(polynomials, LANGUAGES[name])
        if name not in FORMULA_LANGUAGES:
            raise InputError(
                f"The format {name} holds only rational functions over a number field of moderate "
                f"degree, and this result is none. Use one of {', '.join(FORMULA_LANGUAGES)}."
            )
        return value_script(formula_record(system, values), FORMULA_LANGUAGES[name])


def exported(solutions: Sequence[Solution], name: str, form: str, is_family: bool) -> str:
    """Eigenfunctions in one of ``FORMATS``. Even a family of one is written as a list."""
    _check_format(name)
    solutions = eigenfunctions.of_one_operator(solutions)
    if name == "latex":
        statement = eigenfunctions.describe(solutions, form, is_complete=True)
        return _document(solutions[0].modes, statement)
    if name == "csv" and form == "recurrence":
        raise InputError("The recurrence has no terms to list. Use the form x or compact, or json.")
    if name == "csv" and form == "auto":
        form = "x" if all(map(fits_a_table, solutions)) else "compact"
    record = eigenfunction_record(solutions, form)
    if name == "json":
        return to_json(record, solutions[0].system.model, is_family)
    if name == "csv":
        return eigenfunction_table(record)
    return eigenfunction_script(record, LANGUAGES[name], is_family)


def _check_format(name: str) -> None:
    if name not in FORMATS:
        raise InputError(f"There is no format {short(name)}. Use one of {', '.join(FORMATS)}.")


def _document(modes: Modes, statement: Description) -> str:
    return document([layout.latex_rows(overview.operator(modes)), layout.latex_rows(statement)])
