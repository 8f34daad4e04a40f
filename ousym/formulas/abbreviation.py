"""The last step of a description: letters for roots and for parts that recur or are too wide."""

from collections import Counter
from dataclasses import replace
from math import inf

import sympy

from ousym.algebra.balls import at_precision
from ousym.algebra.from_sympy import enclose
from ousym.algebra.ordered_root import OrderedRoot
from ousym.description.conversion import TreeBuilder
from ousym.description.decimals import approximations, with_decimals
from ousym.description.formula import Description, Formula, equation, letters_of
from ousym.description.normalizer import polynomial, power, product, with_surds_below
from ousym.description.size import is_worth_naming, size
from ousym.description.thresholds import (
    GLANCE,
    LINE,
    NAME_COST,
    ROUGH_BITS,
    SAVED_BY_NAME,
    WIDEST_DENOMINATOR,
)
from ousym.description.tree import (
    Call,
    Expression,
    Foreign,
    Letter,
    Quotient,
    Sum,
    Term,
    Variable,
    call,
    is_call,
    letters_in,
    nodes,
    parts_of,
    rewritten,
    with_parts,
)
from ousym.formulas.notation import Notation

#: Calls inside which no line is broken.
_UNBREAKABLE = (
    "sqrt",
    "root",
    "exp",
    "log",
    "sin",
    "cos",
    "sinh",
    "cosh",
    "erf",
    "erfc",
    "Abs",
    "power",
)
#: The letters for the values of some functions, and for all else, in order of preference.
_STEMS = {
    "sqrt": ("W", "R", "Omega"),
    "re": ("alpha", "a", "kappa"),
    "im": ("omega", "beta", "b"),
    "": ("s", "w", "D", "Delta", "K"),
    # With the same letter, s_k for k = 1 would be taken for s_1.
    "with a subscript": ("P", "N", "E"),
}


def finish(description: Description, notation: Notation) -> Description:
    """Name roots and long parts, and write fractions as decimals if the drift has decimals."""
    result = description.mapped(lambda value: with_surds_below(value, notation.is_decimal))
    result = _Abbreviations(name_roots(result, notation), notation).applied()
    return result.mapped(with_decimals) if notation.is_decimal else result


def name_roots(description: Description, notation: Notation) -> Description:
    """Call each of SymPy's roots of a polynomial r_k, and define it after all the rest."""
    letters: dict[Foreign, Letter] = {}

    def named(value: Expression) -> Expression:
        def rule(node: Expression) -> Expression | None:
            if isinstance(node, Foreign) and node.is_root:
                return letters.setdefault(node, notation("r", len(letters)))
            return None

        has_root = any(isinstance(node, Foreign) and node.is_root for node in nodes(value))
        return rewritten(value, rule) if has_root else value

    result, lines, done = description.mapped(named), list[Formula](), 0
    while done < len(letters):  # a root's coefficients may hold more roots
        root, letter = list(letters.items())[done]
        lines += (line.mapped(named) for line in _root_definition(root.value, letter, notation))
        done += 1
    return replace(result, definitions=[*result.definitions, *lines])


def root_coefficients(root: sympy.Expr) -> list[sympy.Expr]:
    """Return the coefficients of a root's polynomial, from the leading one."""
    return list(root.args[0] if isinstance(root, OrderedRoot) else root.poly.all_coeffs())


def _root_definition(root: sympy.Expr, letter: Letter, notation: Notation) -> list[Formula]:
    convert = TreeBuilder()
    terms = {(k,): convert(c) for k, c in enumerate(reversed(root_coefficients(root)))}
    written = polynomial(terms, [Variable(notation.unused("z", "w", "u", "xi").name)])
    if root.free_symbols:
        return [Formula(letter, f"is root {root.args[1]}, from 0 by real part, of", written)]
    ball = at_precision(ROUGH_BITS, lambda: enclose(root))
    return [Formula(letter, "is a root of", written), *approximations({letter: ball})]


class _Abbreviations:
    """Names the radicals and sums that recur, and what is too wide where no line can break."""

    def __init__(self, description: Description, notation: Notation) -> None:
        self._description, self._definitions = description, list[Formula]()
        taken = {letter.name for letter in letters_of(description)}
        self._stems = {k: notation.unused(*s, besides=taken).name for k, s in _STEMS.items()}
        self._images: dict[Expression, Expression] = {}
        # How often each part occurs, if every part that may get a name is written once.
        self._counts: Counter[Expression] = Counter()
        waiting = [*dict.fromkeys(part for f in description for part in f.expressions())]
        while waiting:
            self._counts[node := waiting.pop()] += 1
            if is_call(node, "matrix"):
                waiting += dict.fromkeys(cell for row in parts_of(node) for cell in parts_of(row))
            elif self._counts[node] == 1 or not (isinstance(node, Sum) or is_call(node, "sqrt")):
                waiting += parts_of(node)

    def applied(self) -> Description:
        """Return the description with names. Each is defined after the last line that needs it."""
        result = self._description.mapped(self._with_named_parts)
        lines = list(result.definitions)
        for line in reversed(self._definitions):
            users = (k for k, other in enumerate(lines, 1) if line.subject in letters_of([other]))
            lines.insert(max(users, default=0), line)
        return self._renumbered(replace(result, definitions=lines))

    def _with_named_parts(self, value: Expression) -> Expression:
        """Abbreviate the parts of a value, but not the value itself."""
        old = parts_of(value)
        new = [self._abbreviated(part, _room(value, k)) for k, part in enumerate(old)]
        result = with_parts(value, new)
        has_names = any(type(a) is not type(b) for a, b in zip(old, new, strict=True))
        return product(result) if has_names and isinstance(value, Term | Quotient) else result

    def _abbreviated(self, value: Expression, room: float = inf) -> Expression:
        """Return a value, or its name if it recurs or is larger than ``room``."""
        if not parts_of(value):
            return value
        if value not in self._images:
            self._images[value] = self._named_if_recurring(value)
        if size(self._images[value]) > room and parts_of(self._images[value]):
            self._images[value] = self._named(self._images[value])
        return self._images[value]

    def _named_if_recurring(self, value: Expression) -> Expression:
        count = self._counts[value]
        if isinstance(value, Call) and value.name == "sqrt":
            (radicand,) = value.arguments
            squares = self._counts[radicand] - 1  # which would be written W²
            if isinstance(radicand, Sum) and (count + squares > 2 or size(radicand) > GLANCE):
                count += squares
            image: Expression = call("sqrt", self._with_named_parts(radicand))
            deserves_name = size(image) > NAME_COST and is_worth_naming(size(image), count)
            return self._named(image) if deserves_name or size(image) > LINE else image
        is_radicand = isinstance(value, Sum) and call("sqrt", value) in self._counts
        if is_radicand and isinstance(name := self._abbreviated(call("sqrt", value)), Letter):
            return power(name, 2)
        image = self._with_named_parts(value)
        if isinstance(value, Sum):
            deserves_name = size(image) > GLANCE and (count - 1) * size(image) > SAVED_BY_NAME
        else:
            deserves_name = is_call(value, "re", "im") and count > 2
        return self._named(image) if deserves_name else image

    def _named(self, value: Expression) -> Expression:
        """Define a letter for a value, with the general subscripts, such as k, that it has."""
        if any(is_call(node, "±", "∓") for node in nodes(value)):
            return value  # it stands for two values
        general = sorted({k for x in letters_in(value) for k in x.subscripts if isinstance(k, str)})
        stem = self._stems["with a subscript" if general else ""]
        if isinstance(value, Call):
            stem = self._stems.get(value.name, stem)
        name = Letter(stem, None, (*general, len(self._definitions) + 1))
        self._definitions.append(equation(name, value))
        return name

    def _renumbered(self, description: Description) -> Description:
        """Number the names in the order of their definitions. The only one of a stem has none."""
        ours = {line.subject for line in self._definitions}
        subjects = (formula.subject for formula in description.definitions)
        names = [name for name in subjects if isinstance(name, Letter) and name in ours]
        images: dict[Expression | None, Expression] = {}
        for name in names:
            alike = [other for other in names if other.name == name.name]
            number = [alike.index(name) + 1] if len(alike) > 1 else []
            images[name] = replace(name, subscripts=(*name.subscripts[:-1], *number))
        lines = [
            replace(f, subject=images.get(f.subject, f.subject)) for f in description.definitions
        ]
        result = replace(description, definitions=lines)
        return result.mapped(lambda value: rewritten(value, images.get)) if images else result


def _room(parent: Expression, place: int) -> float:
    """Return the greatest size for a part of a node. There is one if no line can break in it."""
    match parent:
        case Quotient() if place == 1:
            return WIDEST_DENOMINATOR
        case Term(_, powers) if powers[place][1] > 1:
            return LINE
    return LINE if is_call(parent, *_UNBREAKABLE) else inf
