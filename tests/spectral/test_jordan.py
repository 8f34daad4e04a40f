"""Defective drifts."""

import pytest
import sympy
from sympy import I, sqrt
from systems import generic, worked

import ousym

COMPLEX_PAIR = [[0, 1, 1, 0], [-2, -2, 0, -1], [0, 0, -2, -1], [0, 0, 2, 0]]


def matern():
    """The Matérn process of order 5/2, whose drift has the polynomial (λ + √5)³."""
    drift = [[0, 1, 0], [0, 0, 1], [-5 * sqrt(5), -15, -3 * sqrt(5)]]
    return ousym.OUOperator(drift, [0, 0, 1])


def check_chains(op, mu, lengths):
    chains = op.jordan_chains(mu)
    assert list(map(len, chains)) == lengths
    for chain in chains:
        previous = 0
        for order, phi in enumerate(chain, 1):
            assert (op.apply(phi) - mu * phi.as_expr() - previous).expand() == 0
            assert phi.order == order
            assert all(phi.verify(engine) for engine in ("sympy", "compact", "modular"))
            previous = phi.as_expr()
    space = op.eigenspace(mu)
    assert len(space) == len(lengths)
    assert all(op.verify(phi, mu) for phi in space)
    members = [sympy.Poly(phi.as_expr(), *op.variables).as_dict() for c in chains for phi in c]
    monomials = sorted(set().union(*members))
    table = sympy.Matrix([[member.get(m, 0) for m in monomials] for member in members])
    assert table.to_DM(extension=True).to_field().rank() == sum(lengths)


@pytest.mark.parametrize("degree", range(6))
def test_one_block_of_two_gives_one_chain(degree):
    check_chains(ousym.example("critical"), -degree, [degree + 1])


@pytest.mark.parametrize(("degree", "lengths"), [(2, [5, 1]), (4, [9, 5, 1])])
def test_one_block_of_three(degree, lengths):
    check_chains(matern(), -degree * sqrt(5), lengths)


@pytest.mark.parametrize(("mu", "lengths"), [(-1 + I, [2]), (-2, [3, 1]), (-3 + I, [4, 2])])
def test_a_defective_complex_pair(mu, lengths):
    op = ousym.OUOperator(COMPLEX_PAIR, sympy.eye(4))
    assert op.rates == (1 - I, 1 - I, 1 + I, 1 + I)
    check_chains(op, mu, lengths)


def test_resonance_across_degrees_and_blocks():
    drift = sympy.diag(sympy.Matrix([[-1, 1], [0, -1]]), -2)
    op = ousym.OUOperator(drift, sympy.ones(3, 1), mean=[1, 2, 3])
    check_chains(op, -2, [1, 3])
    check_chains(op, -4, [1, 3, 5])


def test_the_modes_are_chains():
    op = matern()
    first, second, third = op.modes
    assert first.coeff(op.variables[0]) == 1
    for mode, before in [(first, 0), (second, first), (third, second)]:
        assert (op.apply(mode) + sqrt(5) * mode - before).expand() == 0


def test_only_true_eigenvectors_give_eigenfunctions():
    op = ousym.example("critical")
    assert op.eigenfunction((3, 0), "triangular").verify()
    assert [phi.index for phi in op.eigenfunctions(max_degree=2)] == [(0, 0), (1, 0), (2, 0)]
    for call in (op.eigenfunction, op.matrix):
        with pytest.raises(ousym.NoSolutionError, match=r"generalized_eigenfunction\(\(1, 1\)\)"):
            call((1, 1))
    assert op.generalized_eigenfunction((1, 1)).verify().order == 2


def test_eigenspaces_of_diagonalizable_drifts():
    assert [phi.index for phi in worked().eigenspace(-4)] == [(0, 2), (2, 1), (4, 0)]
    assert worked().eigenspace("-3/2") == worked().eigenspace("-pi") == worked().eigenspace(I) == []
    assert worked().eigenspace(-2 + sympy.Rational(1, 10**100)) == []
    op = generic(7)
    assert [phi.index for phi in op.eigenspace(op.A.trace())] == [(1,) * 7]
    phi = op.eigenfunction((1, 0, 2, 1, 0, 1, 1))
    assert op.eigenspace(phi.eigenvalue) == [phi]


def test_a_block_of_five_has_the_chains_that_count_covariants():
    """Cayley and Sylvester: the lengths follow from the Gaussian binomial (8 choose 4)."""
    drift = [[int(j == i + 1) - int(i == j) for j in range(5)] for i in range(5)]
    chains = ousym.OUOperator(drift, [0, 0, 0, 0, 1]).jordan_chains(-4)
    assert [len(chain) for chain in chains] == [17, 13, 11, 9, 9, 5, 5, 1]
    assert all(chain[0].verify("compact") for chain in chains)
