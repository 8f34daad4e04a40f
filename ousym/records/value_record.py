"""Named SymPy values as a record.

A record is polynomial if one number field of moderate degree holds the values. Every irrational
number is then written in letters for the field's roots, and a check is an exact remainder, as for
eigenfunctions. In any other record the values are formulas, only ``CRootOf`` and ``OrderedRoot``
become letters, and a check is a numerical test.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import chain, count
from math import lcm, perm, prod
from typing import Any

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef

from ousym.algebra.from_sympy import Converter, NotAlgebraicError
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.parameters import alphabetical, parameters_of
from ousym.algebra.tower import Tower
from ousym.description.record import ValueRecord
from ousym.description.tree import Expression, Variable, call, matrix, monomial
from ousym.export.writer import product
from ousym.process.named_entry import Entry
from ousym.records.alphabet import Alphabet
from ousym.records.expressions import ROOTS, ProgramTrees
from ousym.records.values import Check, Value, Values, at, dot, exponential, trace
from ousym.spectral.system import System

#: The greatest degree of the field of a polynomial record. All the roots of a quartic need 24.
_LARGEST_FIELD = 64
#: What makes a polynomial of polynomials.
_TRANSPARENT = (sympy.Add, sympy.Mul, sympy.Tuple, AppliedUndef, sympy.Derivative, sympy.transpose)
_NO_CHECK = Check("", ())


def polynomial_record(system: System, values: Values) -> ValueRecord | None:
    """The values as polynomials over a number field, or None if they are not such."""
    check = values.check or _NO_CHECK
    named = {**check.given, **values.named}
    scalars = [*_scalars(named), *check.residuals]
    parts = list(dict.fromkeys(p for scalar in scalars for p in _nonpolynomial_parts(scalar)))
    irrationals = [part for part in parts if any(_irrationals(part))]
    symbols, fixed, moving = _symbols(scalars), _symbols(parts), _moving_symbols(scalars, check)
    if moving & fixed or _field_degree(irrationals) > _LARGEST_FIELD:
        return None
    variables = [x for x in system.variables if x in symbols - fixed]
    variables += sorted(moving - set(variables), key=alphabetical)
    convert = Converter(_base_field(system, [*(symbols - set(variables)), *irrationals]))
    try:
        elements = {part: convert(part) for part in irrationals}
    except NotAlgebraicError:
        return None
    alphabet = Alphabet(convert.field.parameters, [convert.field])
    letters = {x: Variable(x.name, x) for x in variables}
    trees = _ValueTrees({**letters, **{part: alphabet(e) for part, e in elements.items()}})
    relations = alphabet.relations([convert.field])
    if check.order is not None:
        letter = letters[check.order[0]]
        relations.insert(0, (monomial(fmpq(1), [letter], [check.order[1]]), letter))
    return ValueRecord(
        named=trees.of_values(named),
        variables=list(letters.values()),
        parameters=alphabet.reference,
        roots=alphabet.roots,
        notes=[f"{values.title}, written by ousym.", check.statement],
        residuals=trees.of_residuals(check.residuals),
        is_polynomial=True,
        relations=relations,
    )


def formula_record(system: System, values: Values) -> ValueRecord:
    """The values as formulas in their symbols, with a letter for each root of a polynomial."""
    check = values.check or _NO_CHECK
    names: dict[Entry, str] = {}
    entries = dict(_entry_definitions(_scalars({**values.named, **check.given}), names))
    named = {**entries, **check.given, **values.named}
    residuals = check.residuals
    if check.order is not None:
        symbol, order = check.order
        derivatives = (sympy.Derivative(r, (symbol, k)) for r in residuals for k in range(order))
        residuals = [at(derivative, symbol, 0) for derivative in derivatives]
    scalars = [*_scalars(named), *check.residuals]
    roots = list(dict.fromkeys(root for s in scalars for root in _occurrences(s, ROOTS)))
    base = _base_field(system, [*_symbols([*scalars, *residuals]), *roots])
    # Each root has a field of its own, because one for them all may be of a factorial degree.
    elements = {root: Converter(base)(root) for root in roots}
    alphabet = Alphabet(base.parameters, [element.tower for element in elements.values()])
    trees = _ValueTrees({**names, **{root: alphabet(e) for root, e in elements.items()}})
    return ValueRecord(
        named=trees.of_values(named),
        variables=[],
        parameters=alphabet.reference,
        roots=alphabet.roots,
        notes=[f"{values.title}, written by ousym.", check.statement],
        residuals=trees.of_residuals(residuals),
        is_polynomial=False,
        relations=[],
    )


class _ValueTrees(ProgramTrees):
    """Converts values, and also the references and operations that residuals are made of."""

    def of_values(self, named: Mapping[str, Value]) -> dict[str, Expression]:
        """A table becomes a vector, after a matrix whose rows are its indices."""
        trees: dict[str, Expression] = {}
        for name, value in named.items():
            if isinstance(value, Mapping):
                trees[f"{name}Indices"] = matrix([list(map(fmpq, index)) for index in value])
                trees[name] = call("vector", *(self(sympy.S(e)) for e in value.values()))
            elif isinstance(value, sympy.MatrixBase):
                trees[name] = matrix([list(map(self, row)) for row in value.tolist()])
            elif value.is_commutative is False:
                trees[name] = self(value)
            else:
                trees[name] = call("scalar", self(value))
        return trees

    def of_residuals(self, residuals: Sequence[sympy.Expr]) -> list[Expression]:
        """Matrices, of which the last gathers the scalar residuals."""
        matrices = [self(residual) for residual in residuals if not residual.is_commutative]
        if scalars := [self(residual) for residual in residuals if residual.is_commutative]:
            matrices.append(matrix([scalars]))
        return matrices

    def _convert(self, expression: Any) -> Expression:
        if isinstance(expression, AppliedUndef) and hasattr(expression, "entry"):
            if expression.entry is None:
                return str(expression.name)
            return call("element", expression.name, *expression.entry)
        if expression.func in (at, dot, exponential, trace, sympy.transpose):
            return call(expression.func.__name__, *map(self, expression.args))
        if isinstance(expression, sympy.Derivative):
            letters = map(self, expression.variables)
            return reduce(partial(call, "derivative"), letters, self(expression.expr))
        if expression.is_Pow and expression.is_commutative is False:
            return product(*[self(expression.base)] * int(expression.exp))
        if expression.is_Mul and expression.is_commutative is False:
            scalars, matrices = expression.args_cnc()
            return monomial(self(sympy.Mul(*scalars)), [product(*map(self, matrices))], [1])
        return super()._convert(expression)


def _scalars(named: Mapping[str, Value]) -> Iterator[sympy.Expr]:
    for value in named.values():
        if isinstance(value, Mapping):
            yield from map(sympy.S, value.values())
        elif isinstance(value, sympy.MatrixBase):
            yield from value.flat()
        else:
            yield value


def _symbols(expressions: Iterable[sympy.Expr]) -> set[sympy.Symbol]:
    return {symbol for expression in expressions for symbol in expression.free_symbols}


def _occurrences(expression: sympy.Expr, kinds: Any) -> Iterator[Any]:
    """The outermost parts that are of some kinds, in the order in which they occur."""
    walk = sympy.preorder_traversal(expression)
    for node in walk:
        if isinstance(node, kinds):
            yield node
            walk.skip()


def _moving_symbols(expressions: Iterable[sympy.Expr], check: Check) -> set[sympy.Symbol]:
    """The symbols that are differentiated by, substituted for, or expanded in."""
    symbols = set()
    for expression in expressions:
        symbols |= {x for part in expression.atoms(sympy.Derivative) for x in part.variables}
        symbols |= {part.args[1] for part in expression.atoms(at)}
    if check.order is not None:
        symbols.add(check.order[0])
    return symbols


def _base_field(system: System, expressions: Iterable[sympy.Expr]) -> Tower:
    """Rational functions of the symbols. Those of the operator keep their reference values."""
    needed = {parameter.symbol for parameter in parameters_of(expressions)}
    everything = parameters_of(needed, known=system.field.parameters)
    return Tower(tuple(parameter for parameter in everything if parameter.symbol in needed))


def _nonpolynomial_parts(expression: Any) -> Iterator[sympy.Expr]:
    """The largest parts that no sum, product or power of symbols and rationals accounts for."""
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        yield from _nonpolynomial_parts(expression.base)
    elif isinstance(expression, _TRANSPARENT) and expression.func != exponential:
        for argument in expression.args:
            yield from _nonpolynomial_parts(argument)
    elif not (expression.is_Rational or expression.is_Symbol):
        yield expression


def _irrationals(part: sympy.Expr) -> Iterator[sympy.Expr]:
    """The radicals, roots and functions in such a part, nested ones too."""
    if not (part.is_Pow and part.exp.is_Integer):
        yield part
    if part.is_Pow:
        for inner in _nonpolynomial_parts(part.base):
            yield from _irrationals(inner)


def _field_degree(parts: Iterable[sympy.Expr]) -> int:
    """An upper estimate of the degree of a field that holds the parts."""
    degrees: dict[Any, int] = {}
    roots: Counter[tuple[Any, int]] = Counter()
    for number in {number for part in parts for number in _irrationals(part)}:
        if isinstance(number, sympy.CRootOf):
            roots[number.poly, number.poly.degree()] += 1
        elif isinstance(number, OrderedRoot):
            roots[number.args[0], len(number.args[0]) - 1] += 1
        elif number.is_Pow and number.exp.is_Rational:
            degrees[number.base] = lcm(degrees.get(number.base, 1), number.exp.q)
        else:  # such as cos(π/7), which shares its field with the other angles
            denominators = (fraction.q for fraction in number.atoms(sympy.Rational))
            degrees[sympy.pi] = lcm(degrees.get(sympy.pi, 1), *denominators)
    return prod(degrees.values()) * prod(perm(n, k) for (_, n), k in roots.items())


def _entry_definitions(
    expressions: Iterable[sympy.Expr], names: dict[Entry, str]
) -> Iterator[tuple[str, sympy.Expr]]:
    """Name each entry F_ij(t) or Σ_ij(t) in ``names``, and define it after those that it needs."""
    for entry in (entry for e in expressions for entry in _occurrences(e, Entry)):
        if entry not in names:
            definition = entry.definition()
            yield from _entry_definitions([definition], names)
            i, j = entry.place
            # Entries at other times, and F(1, 11) beside F(11, 1), are told apart by a suffix.
            stem = f"{entry.letter}{i + 1}{j + 1}"
            if entry.mark:  # it is no entry of the operator's own matrix
                stem = f"auxiliary{stem}"
            candidates = chain([stem], (f"{stem}v{n}" for n in count(2)))
            names[entry] = next(name for name in candidates if name not in names.values())
            yield names[entry], definition
