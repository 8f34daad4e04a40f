"""The coefficients of an expansion: as they are, or in letters for the right eigenvectors.

They are the Taylor coefficients of W⁻¹ g along the u_k, whose normal forms can be far longer.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import islice

import sympy

from ousym.algebra.signs import factored
from ousym.description.conversion import TreeBuilder
from ousym.description.formula import Description, Formula, equation, letters_of, omitted, remark
from ousym.description.merging import merge_by_subscript
from ousym.description.normalizer import distribute_minus
from ousym.description.size import estimated_size, has_few_nodes
from ousym.description.thresholds import LONG_STATEMENT, MOST_COEFFICIENTS, PAGE, SMALL_DIMENSION
from ousym.description.tree import call
from ousym.formulas import quantities
from ousym.formulas.abbreviation import finish
from ousym.formulas.notation import Notation, indexed
from ousym.formulas.rates import Rates
from ousym.formulas.speller import Speller
from ousym.spectral.indices import Index, support
from ousym.spectral.modes import Modes


def describe(
    modes: Modes,
    coefficients: Iterable[tuple[Index, sympy.Expr]],
    count: int,
    smoothed: Callable[[], sympy.Expr] | None,
) -> Description:
    """Describe the first few of ``count`` coefficients.

    ``smoothed`` gives W⁻¹ g, and is None if the coefficients come from quadrature.
    """
    if not count:
        words = "all coefficients are zero" if smoothed else "approximately zero"
        return Description([remark(words)])
    shown = dict(islice(coefficients, MOST_COEFFICIENTS))
    named = [(indexed("g", index), value) for index, value in shown.items()]
    is_long = not has_few_nodes(sympy.Tuple(*shown.values()), LONG_STATEMENT)
    has_roots = any(modes[k].rate.siblings.degree > 1 for n in shown for k in support(n))
    if smoothed and is_long and has_roots and _has_short_duals(modes):
        result = quantities.truncated(_in_vectors(modes, list(shown), smoothed()))
    else:
        result = quantities.describe_briefly(modes, named)
    lines = [f if smoothed else replace(f, relation="≈") for f in result.statements]
    heading = Formula(call("series"), "with" if smoothed else "with, approximately by quadrature,")
    return replace(result, statements=[heading, *lines, *omitted(count - len(shown))])


def _has_short_duals(modes: Modes) -> bool:
    if len(modes) > SMALL_DIMENSION:
        return False
    rows = (row for k in range(len(modes)) for row in modes.dual_quotient(k).vector.rows)
    return estimated_size(entry for row in rows for entry in row) <= PAGE * len(modes)


def _in_vectors(modes: Modes, indices: Sequence[Index], smoothed: sympy.Expr) -> Description:
    """Describe coefficients as polynomials in the entries u_ki, and define those."""
    system, notation = modes.system, Notation(modes.system, smoothed.free_symbols)
    numbers = sorted({k for index in indices for k in support(index)})
    rates = Rates(modes, notation, numbers)
    speller = Speller(system.field, rates.letters, notation.is_decimal)
    u = {(k, i): sympy.Dummy() for k in numbers for i in range(len(modes))}
    convert = TreeBuilder({symbol: notation("u", *place) for place, symbol in u.items()})

    def coefficient(index: Index) -> Formula:
        part = smoothed
        for k in support(index):
            for power in range(1, index[k] + 1):
                part = sum(u[k, i] * part.diff(x) for i, x in enumerate(system.variables)) / power
        value = part.xreplace(dict(zip(system.variables, system.centre, strict=True)))
        terms = value.expand().as_coefficients_dict(*u.values()) if any(index) else {1: value}
        value = sympy.Add(*(factored(number) * powers for powers, number in terms.items()))
        return equation(indexed("g", index), convert.alone(value))

    def entry(k: int, i: int) -> Formula:
        (vector, scale), rate = modes.dual_quotient(k), modes[k].rate
        value = speller.at(vector.T.rows[i], rate) / speller.at(scale, rate)
        return equation(notation("u", k, i), distribute_minus(speller.shortest(value).tree))

    statements = list(map(coefficient, indices))
    used = letters_of(statements)
    entries = [entry(*place) for place in u if convert(u[place]) in used]
    definitions = merge_by_subscript(entries, notation.k)
    definitions += rates.definitions(k for k in numbers if modes[k].rate in rates.letters)
    return finish(Description(statements, definitions), notation)
