"""Descriptions of an SDE and of a reaction network, as they were understood."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import sympy

from ousym.description.conversion import TreeBuilder
from ousym.description.formula import Description, Formula, equation, omitted
from ousym.description.normalizer import is_negative, negated
from ousym.description.size import has_few_nodes
from ousym.description.thresholds import MOST_LINES, PAGE
from ousym.description.tree import Expression, Letter, Sum, Variable, call, total


def describe_sde(
    variables: Sequence[sympy.Symbol],
    drift: sympy.ImmutableMatrix,
    B: sympy.ImmutableMatrix,
    noises: Sequence[str],
    correlation: sympy.ImmutableMatrix,
    is_stratonovich: bool,
) -> Description:
    """The equations, and the products dW dW that differ from those of independent unit noises."""
    trees, dt = _trees(variables), _differential(sympy.Symbol("t"))
    dW = [_differential(sympy.Symbol(name)) for name in noises]
    increments = [call("stratonovich", d) for d in dW] if is_stratonovich else dW
    lines = [
        equation(_differential(x), _combination(trees, [drift[i], *B[i, :]], [dt, *increments]))
        for i, x in enumerate(variables[:MOST_LINES])
    ]
    pairs = combinations_with_replacement(range(len(noises)), 2)
    correlated = [(j, k) for j, k in pairs if correlation[j, k] != int(j == k)]
    products = [
        equation(call("beside", dW[j], dW[k]), _combination(trees, [correlation[j, k]], [dt]))
        for j, k in correlated[:MOST_LINES]
    ]
    hidden = len(variables) + len(correlated) - len(lines) - len(products)
    return Description(lines + products + omitted(hidden))


def describe_reactions(
    variables: Sequence[sympy.Symbol], reactions: Sequence[tuple[Sequence[int], sympy.Expr]]
) -> Description:
    trees, lines = _trees(variables), []
    for change, rate in reactions[:MOST_LINES]:
        steps = [(x, step) for x, step in zip(variables, change, strict=True) if step]
        steps = steps or [(variables[0], 0)]
        before = _listed([trees(x) for x, _ in steps])
        after = _listed([trees(x + step) for x, step in steps])
        lines.append(Formula(call("jump", before, after), "at the rate", _tree(trees, rate)))
    return Description(lines + omitted(len(reactions) - len(lines)))


def _trees(variables: Sequence[sympy.Symbol]) -> TreeBuilder:
    return TreeBuilder({x: Variable(x.name, x) for x in variables})


def _tree(trees: TreeBuilder, value: sympy.Expr) -> Expression:
    if not has_few_nodes(value, PAGE):
        return call("group", call("cdots"))
    return trees.alone(value)


def _differential(symbol: sympy.Symbol) -> Expression:
    return call("differential", Letter(symbol.name, symbol))


def _listed(entries: list[Expression]) -> Expression:
    return entries[0] if len(entries) == 1 else call("group", call("list", *entries))


def _combination(
    trees: TreeBuilder, coefficients: Sequence[sympy.Expr], differentials: Sequence[Expression]
) -> Expression:
    terms: list[Expression] = []
    for value, differential in zip(coefficients, differentials, strict=True):
        if value == 0:
            continue
        tree = _tree(trees, value)
        if value in (1, -1):
            terms.append(differential if value == 1 else negated(differential))
        elif isinstance(tree, Sum):
            terms.append(call("beside", call("group", tree), differential))
        elif is_negative(tree):
            terms.append(negated(call("beside", negated(tree), differential)))
        else:
            terms.append(call("beside", tree, differential))
    return total(terms)
