"""Eigenfunctions of the generator and of its adjoint, in the first form that fits.

The way to write numbers is chosen first, from the rates alone: see ``glossary_for``. Then each
factor over a set of coupled modes takes the first of these forms that fits:

1. multiplied out in x, if the irrational rates drop out and it is short;
2. in the modes y_k, if its coefficients are short;
3. compact, with letters c_jk for the constants, if it fits a page.

If one has none, the function is given by its recurrence. Last, short modes replace their letters.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import islice, starmap, takewhile
from math import factorial, prod
from reprlib import repr as short

from flint import fmpq

from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.description.conversion import TreeBuilder
from ousym.description.formula import (
    Description,
    Formula,
    equation,
    in_one_line,
    letters_of,
    omitted,
    remark,
)
from ousym.description.normalizer import polynomial, product
from ousym.description.size import estimated_size, is_worth_naming, size
from ousym.description.thresholds import (
    DEFINITION,
    EXPLICIT,
    EXPLICIT_TERMS,
    FAMILY,
    FIELD_DEGREE,
    GLANCE,
    MOST_CONSTANTS_IN_PLACE,
    MOST_IN_A_ROW,
    MOST_LISTED,
    MOST_TERMS,
    PAGE,
    SHORT_COEFFICIENT,
    SHORT_DEFINITION,
    SHORT_MODE,
    SHORT_POLYNOMIAL,
    UNFACTORED,
)
from ousym.description.tree import (
    Expression,
    Letter,
    Sum,
    call,
    is_call,
    letters_in,
    monomial,
    nodes,
    rewritten,
    total,
)
from ousym.errors import InputError
from ousym.formulas import rules
from ousym.formulas.abbreviation import finish
from ousym.formulas.glossary import Coefficients, Glossary
from ousym.formulas.named_rates import NamedRates
from ousym.formulas.normal_forms import NormalForms
from ousym.formulas.notation import Notation, index_tree, indexed, name, variables
from ousym.formulas.rates import Rates
from ousym.spectral.solution import Solution

FORMS = ("x", "modal", "compact", "recurrence")

#: Writes a solution in one form, or gives None if it does not fit.
_Form = Callable[[Glossary, Solution], Expression | None]


def describe(
    solutions: Sequence[Solution],
    form: str = "auto",
    *,
    is_complete: bool = False,
    headings: Mapping[int, Formula] | None = None,
) -> Description:
    """Describe as many solutions as a display holds, or with ``is_complete`` all of them.

    ``headings`` has lines that go before the solutions at some places.
    """
    if form not in ("auto", *FORMS):
        raise InputError(f"There is no form {short(form)}. Use auto, {', '.join(FORMS)}.")
    if not solutions:
        return Description([remark("no eigenfunctions")])
    own = takewhile(lambda s: s.system.identity == solutions[0].system.identity, solutions)
    members = of_one_operator(list(islice(own, None if is_complete else MOST_LISTED)))
    if form == "auto":
        glossary, values = glossary_for(members), list[Expression]()
        forms = _forms_for(glossary, members)
        for solution in members:
            values.append(_first_that_fits(glossary, solution, forms))
            if not is_complete and sum(map(size, values)) > FAMILY:
                break
        members, values = members[: len(values)], _with_short_modes(glossary, values)
    else:
        glossary, values = _in_form(members, form)
    statements = []
    for place, (solution, value) in enumerate(zip(members, values, strict=True)):
        if headings and place in headings:
            statements.append(headings[place])
        statements += _statements(glossary, solution, value, is_alone=len(members) == 1)
    return _completed(glossary, members, statements + omitted(len(solutions) - len(members)))


def describe_form(solution: Solution, form: str) -> Description | None:
    """Describe one polynomial form without its eigenvalue. None if it does not fit a page."""
    glossary = _normal_forms([solution]) if form == "x" else glossary_for([solution])
    write = {"x": _in_x, "modal": _in_modes, "compact": _compact}[form]
    value = _product([write(glossary, factor) for factor in solution.factors])
    if value is None:
        return None
    return _completed(glossary, [solution], _statements(glossary, solution, value, True)[:1])


def glossary_for(solutions: Sequence[Solution], numbers: Collection[int] = ()) -> Glossary:
    """Choose how to write the numbers of some solutions, and of the modes ``numbers``.

    Rates that are short stand for themselves, in normal forms. Others get letters. With symbols
    and no radicals either way would do, and the second leaves more in factors, but it has no
    formula for the constants in a Jordan chain.
    """
    sample, modes = solutions[0], solutions[0].modes
    numbers = modes.with_earlier({*numbers, *(k for s in solutions for k in s.support)})
    notation, rates = Notation(sample.system), {modes[k].rate for k in numbers}
    degree = max(solution.degree for solution in solutions)
    # With symbols, eigenfunctions of degree one have the same λ_k as all the others.
    occurs_once = degree == 0 or (degree == 1 and not sample.system.symbols)
    if len(numbers) > MOST_LISTED:
        return _normal_forms(solutions, numbers)
    is_short = Rates(modes, notation).is_short
    if all(rate.siblings.degree <= 2 and is_short(rate, occurs_once) for rate in rates):
        has_radicals = any(rate.siblings.degree > 1 for rate in rates)
        if has_radicals or any(modes[k].depth for k in numbers) or not sample.system.symbols:
            return _normal_forms(solutions, numbers)
    return NamedRates(sample, numbers, Rates(modes, notation, numbers))


def _normal_forms(solutions: Sequence[Solution], numbers: Collection[int] = ()) -> NormalForms:
    sample, modes = solutions[0], solutions[0].modes
    numbers = modes.with_earlier({*numbers, *(k for s in solutions for k in s.support)})
    rates = Rates(modes, Notation(sample.system), numbers, in_radicals=True)
    return NormalForms(sample, numbers, rates)


def of_one_operator(solutions: Sequence[Solution]) -> list[Solution]:
    """Move solutions onto one set of modes, which unpickled ones may not share."""
    if not solutions:
        raise InputError("The family is empty. Give at least one eigenfunction.")
    modes = solutions[0].modes
    if any(s.modes is not modes and s.system.identity != modes.system.identity for s in solutions):
        raise InputError("These belong to different operators. Write a file for each operator.")
    if len(set(map(type, solutions))) > 1:
        raise InputError(
            "Only some of these are adjoint eigenfunctions. Write a file for each kind."
        )

    def moved(solution: Solution) -> Solution:
        if isinstance(solution, AdjointSolution):
            return AdjointSolution(modes, solution.index)
        return Solution(modes, solution.weights, solution.method)

    return [s if s.modes is modes else moved(s) for s in solutions]


# The forms. For the adjoint, they are those of the ratio to the density.


def _forms_for(glossary: Glossary, solutions: Sequence[Solution]) -> list[_Form]:
    """List the forms in their order, without those that do not suit a family in named rates.

    Its modes are defined anyway, and one formula for c_jk is shorter than many constants.
    """
    if not glossary.rates.letters:
        return [_explicit, _short_in_modes, _compact]
    small = (s for s in solutions if s.fits("compact", MOST_TERMS))
    if len({pair for s in small for pair in s.coupled_pairs}) > MOST_CONSTANTS_IN_PLACE:
        return [_compact]
    return [_short_in_modes, _compact] if solutions[1:] else [_explicit, _short_in_modes, _compact]


def _first_that_fits(glossary: Glossary, solution: Solution, forms: Sequence[_Form]) -> Expression:
    factors = []
    for factor in solution.factors:
        values = (form(glossary, factor) for form in forms)
        factors.append(next((value for value in values if value is not None), None))
    whole = _product(factors)
    return _by_recurrence(solution) if whole is None else whole


def _in_form(solutions: Sequence[Solution], form: str) -> tuple[Glossary, list[Expression]]:
    """Write solutions in the form that the user asked for, at any length."""
    glossary = glossary_for(solutions)
    if form == "recurrence":
        return glossary, list(map(_by_recurrence, solutions))
    for solution in solutions:
        solution.check_expression_size(form)
    if form == "compact":
        return glossary, [_in_letters(glossary, solution) for solution in solutions]
    if form == "modal":
        values = [v for s in solutions if (v := _in_modes(glossary, s)) is not None]
        if len(values) == len(solutions):
            return glossary, values
    glossary = _normal_forms(solutions)
    return glossary, [
        _summed(glossary, glossary.all_coefficients(s, form), form) for s in solutions
    ]


def _explicit(glossary: Glossary, solution: Solution) -> Expression | None:
    """Multiply out in x, if that is short. The power of one sum is better left as it is.

    It is tried only if the function is symmetric in all the roots of each polynomial of its rates,
    so that those drop out.
    """
    counts = solution.rate_multiples
    polynomials = {rate.siblings for rate in counts}
    if len(solution.support) == 1 and len(solution.letters.positions(*solution.support)) > 1:
        return None
    if not solution.fits("compact", EXPLICIT_TERMS):
        return None
    if any(len({counts.get(root) for root in p.roots}) > 1 for p in polynomials):
        return None
    if prod(factorial(p.degree) for p in polynomials) > FIELD_DEGREE:
        return None
    value = _in_x(glossary, solution)
    longest = EXPLICIT if glossary.rates.letters.keys().isdisjoint(counts) else SHORT_POLYNOMIAL
    return value if value is not None and size(value) <= longest else None


def _in_x(glossary: Glossary, solution: Solution) -> Expression | None:
    coefficients = _normal_forms([solution]).short_coefficients(solution, "x")
    return None if coefficients is None else _summed(glossary, coefficients, "x")


def _short_in_modes(glossary: Glossary, solution: Solution) -> Expression | None:
    """Write the constants out, unless the polynomial and one of its coefficients are long."""
    if (coefficients := glossary.modal_coefficients(solution)) is None:
        return None
    value = _summed(glossary, coefficients, "modal")
    has_short_coefficients = max(map(size, coefficients.values())) <= SHORT_COEFFICIENT
    longest = PAGE if has_short_coefficients else SHORT_POLYNOMIAL
    return value if size(value) <= longest else None


def _in_modes(glossary: Glossary, solution: Solution) -> Expression | None:
    coefficients = glossary.modal_coefficients(solution)
    return None if coefficients is None else _summed(glossary, coefficients, "modal")


def _summed(glossary: Glossary, coefficients: Coefficients, basis: str) -> Expression:
    if basis == "x":
        value = glossary.polynomial(coefficients, variables(glossary.system))
        return glossary.about_the_mean(value)
    return glossary.polynomial(coefficients, list(map(glossary.mode, range(len(glossary.modes)))))


def _compact(glossary: Glossary, solution: Solution) -> Expression | None:
    return _in_letters(glossary, solution) if solution.fits("compact", MOST_TERMS) else None


def _in_letters(glossary: Glossary, solution: Solution) -> Expression:
    letters = [*map(glossary.mode, solution.support), *starmap(glossary.pair, solution.pairs)]
    terms = dict(solution.polynomial("compact").raw_terms())
    return polynomial(terms, letters, graded=len(solution.support))


def _by_recurrence(solution: Solution) -> Expression:
    weights = list(solution.weights.items())
    terms = [product(fmpq(weight), indexed("H", index)) for index, weight in weights[:MOST_LISTED]]
    return total([*terms, call("cdots")] if len(weights) > len(terms) else terms)


def _product(factors: Sequence[Expression | None]) -> Expression | None:
    """Multiply the factors in their order. None if one is missing, or if they overflow a page."""
    known = [factor for factor in factors if factor is not None]
    if len(known) < len(factors):
        return None
    whole = rules.times(*known) if len(known) > 1 else known[0]
    return whole if size(whole) <= PAGE else None


def _with_short_modes(glossary: Glossary, values: list[Expression]) -> list[Expression]:
    """Put the modes in place of their letters, if none of them is worth its letter."""
    counts = Counter(node for value in values for node in nodes(value))
    if any(is_call(node, "H") for node in counts) or _has_constant_letter(glossary, counts):
        return values
    images: dict[Expression, Expression] = {}
    for k in (k for k in glossary.numbers if glossary.mode(k) in counts):
        letter, form = glossary.mode(k), glossary.written_mode(k)
        if form is None:
            return values
        if values == [letter]:
            longest = glossary.longest_definition if glossary.is_adjoint else DEFINITION
            is_short = size(form) <= longest and not glossary.waves([k])
        else:
            if call("i") in nodes(form):  # conjugate modes share one definition with ±
                deserves_letter = is_worth_naming(size(form) + GLANCE, counts[letter])
            else:
                deserves_letter = is_worth_naming(size(form), counts[letter] - values.count(letter))
            is_plain = isinstance(form, Sum | Letter) and all(x.symbol for x in letters_in(form))
            is_short = is_plain and size(form) <= SHORT_MODE and not deserves_letter
        if not is_short:
            return values
        images[letter] = form
    return [rewritten(value, images.get) for value in values]


def _has_constant_letter(glossary: Glossary, parts: Collection[Expression]) -> bool:
    stem = glossary.pair(0, 0).name
    return any(isinstance(x, Letter) and x.name == stem and x.subscripts for x in parts)


# Statements and definitions


def _statements(
    glossary: Glossary, solution: Solution, value: Expression, is_alone: bool
) -> list[Formula]:
    """State the function, its eigenvalue, and the order of one that is generalized."""
    subject, eigenvalue = name(solution), glossary.rates.eigenvalue_formula(solution.index)
    if glossary.is_adjoint:
        value = monomial(value, [_density(glossary.notation)], [1])
    if is_alone:
        lines = [equation(subject, value), eigenvalue]
    else:
        lines = [equation(subject, value, eigenvalue)]
    if Letter("n") in letters_in(subject):
        index = index_tree(solution.index)
        lines.append(equation(Letter("n"), index.arguments[0] if index.name == "units" else index))
    if solution.order > 1:
        operator = call("adjoint operator" if glossary.is_adjoint else "operator")
        mu, _ = eigenvalue.expressions()
        shifted = call("group", rules.difference(operator, mu))
        lines.append(equation(call("applied", shifted, solution.order, subject), fmpq(0)))
    return lines


def _completed(
    glossary: Glossary, solutions: Sequence[Solution], statements: Sequence[Formula]
) -> Description:
    """Add a definition for each of our letters in the statements."""
    notation, letters, definitions = glossary.notation, letters_of(statements), []
    parts = {node for line in statements for part in line.expressions() for node in nodes(part)}
    for solution in (s for s in solutions if indexed("H", s.index) in parts):
        pairs = set(solution.occurring_pairs).intersection(solution.pairs)
        letters |= {*map(glossary.mode, solution.support), *starmap(glossary.pair, pairs)}
        j, k = notation.j, notation.k
        definitions = rules.recurrence(notation, glossary.mode(k), glossary.pair(j, k))
    definitions += glossary.definitions(letters)
    if isinstance(glossary.sample, AdjointSolution):
        definitions.append(equation(_density(notation), _density_value(glossary.sample, glossary)))
        if notation.fixed("Sigma") in letters_of(definitions):
            definitions[-1] = in_one_line([definitions[-1], rules.lyapunov(notation)])
    return finish(Description(statements, definitions), notation)


def _density(notation: Notation) -> Expression:
    x = variables(notation.system)
    arguments = call("list", *x) if len(x) <= MOST_IN_A_ROW else notation.state
    return call("of", notation.unused("p", "rho", "P"), arguments)


def _density_value(solution: AdjointSolution, glossary: Glossary) -> Expression:
    density = solution.density
    if glossary.has_quick_form:
        entries = (entry for row in density.precision.rows for entry in row if entry)
        if estimated_size(entries) <= UNFACTORED:
            value = TreeBuilder({x.symbol: x for x in variables(solution.system)})(
                density.as_expr()
            )
            if size(value) <= SHORT_DEFINITION:
                return value
    return rules.normal_density(glossary.notation)
