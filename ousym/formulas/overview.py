"""Descriptions of an operator, and of its rates, modes and eigenvalues."""

from collections.abc import Sequence

import sympy

from ousym.description.conversion import tree_of
from ousym.description.formula import Description, Formula, equation, letters_of, omitted, remark
from ousym.description.size import total_size
from ousym.description.thresholds import MOST_IN_A_ROW, MOST_LINES, MOST_LISTED, MOST_ROWS, PAGE
from ousym.description.tree import Expression, Letter, call, total
from ousym.formulas import quantities, rules
from ousym.formulas.abbreviation import finish, name_roots
from ousym.formulas.eigenfunctions import glossary_for
from ousym.formulas.notation import Notation, indexed
from ousym.formulas.rates import Rates
from ousym.formulas.tabular import given_matrix, matrix_formulas
from ousym.spectral.indices import Index, support
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution


def operator(modes: Modes) -> Description:
    """Describe the generator and the matrices that it was given."""
    model, notation = modes.system.model, Notation(modes.system)
    A, Q, b = map(notation.fixed, "AQb")
    given: dict[Expression, sympy.Basic] = {A: model.drift, Q: model.diffusion}
    if model.forcing is not None:
        drift = total([rules.beside(A, notation.state), b])
        given[b] = model.forcing
    else:
        drift = rules.beside(A, notation.centred_state)
        if any(modes.system.mean):
            given[call("mean")] = model.mean
    lines = [rules.generator(notation, drift), *rules.state_definition(notation)]
    for name, entries in given.items():
        lines += _as_given(name, entries, notation)
    return name_roots(Description(lines), notation)


def _as_given(
    name: Expression, entries: sympy.ImmutableMatrix, notation: Notation
) -> list[Formula]:
    """State a matrix as it was given: as a table, entry by entry, or only by its shape."""
    if line := given_matrix(name, entries):
        return [line]
    if entries.rows <= MOST_ROWS and entries.free_symbols:
        rows = [list(map(tree_of, row)) for row in entries.tolist()]
        if total_size(lines := matrix_formulas(name, rows, notation)) <= PAGE:
            return lines
    return [_shape(name, entries)]


def matrix(modes: Modes, name: Letter, entries: sympy.ImmutableMatrix) -> Description:
    """Describe a computed matrix: exactly if it fits a page, or else to a few digits."""
    notation = Notation(modes.system)
    letter = notation.fixed(name.name)
    if entries.rows <= MOST_ROWS:
        exact = quantities.describe(modes, [(letter, entries)])
        if total_size(exact) <= PAGE and (entries.free_symbols or len(exact.statements) == 1):
            return exact
    line = given_matrix(letter, entries) or _shape(letter, entries)
    return name_roots(Description([line]), notation)


def covariance(modes: Modes, entries: sympy.ImmutableMatrix) -> Description:
    return matrix(modes, Letter("Sigma"), entries)


def _shape(name: Expression, entries: sympy.ImmutableMatrix) -> Formula:
    return Formula(name, f"is a {entries.rows} by {entries.cols} matrix, too large to show")


def rates(modes: Modes) -> Description:
    notation = Notation(modes.system)
    lines = Rates(modes, notation).definitions(range(len(modes)))
    shown = lines[:MOST_LINES]
    return finish(Description(shown + omitted(len(lines) - len(shown))), notation)


def modes_of(modes: Modes, with_rates: bool = True) -> Description:
    """Describe all the modes, and unless told otherwise define the rates in them."""
    glossary = glossary_for([Solution(modes, {(0,) * len(modes): 1})], range(len(modes)))
    lines = glossary.mode_definitions()
    definitions = glossary.rate_definitions(letters_of(lines)) if with_rates else []
    return finish(Description(lines, definitions), glossary.notation)


def spectrum(modes: Modes, levels: Sequence[Sequence[Index]]) -> Description:
    """Describe eigenvalues. Each level lists the indices that have one of them."""
    shown, notation, lines = levels[:MOST_LISTED], Notation(modes.system), []
    numbers = {k for level in shown for k in support(level[0])}
    all_short = all(Rates(modes, notation).is_short(modes[k].rate) for k in numbers)
    named = Rates(modes, notation, numbers, in_radicals=all_short)
    for level in shown:
        first, *others = (indexed("mu_n", index) for index in level[:MOST_IN_A_ROW])
        if len(level) > MOST_IN_A_ROW:
            others.append(call("cdots"))
        asides = [remark(f"multiplicity {len(level)}")] if others else []
        lines.append(equation(first, call("=", *others, named.eigenvalue(level[0])), *asides))
    lines += omitted(len(levels) - len(shown))
    return finish(Description(lines, named.definitions_among(letters_of(lines))), notation)
