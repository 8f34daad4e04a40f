"""The sizes in refusals, against the true numbers of terms."""

import re
from random import Random

import pytest

import ousym
from ousym import OUOperator, TooLargeError


def symbolic_problem(seed):
    """A cascade, perhaps fed by an oscillator, with some entries in symbols."""
    random = Random(seed)
    size = random.choice([2, 3])
    drift, noise = ([[0] * size for _ in range(size)] for _ in range(2))
    for i in range(size):
        drift[i][i] = random.choice([f"-a{i}", f"-a{i}", -i - 1])
        drift[i][:i] = [random.choice([0, 1, "k", "m"]) for _ in range(i)]
        noise[i][i] = random.choice([1, "s", f"s{i}"])
    if seed % 2:
        drift[0][:2], drift[1][:2] = [0, 1], ["-w^2", "-g"]
    index = [0] * size
    for _ in range(random.choice([4, 6, 8]) * (4 - size)):
        index[random.randrange(size)] += 1
    return OUOperator(drift, noise), index


def refused_size(call):
    with ousym.limits(terms=1), pytest.raises(TooLargeError) as error:
        call()
    return int(re.search(r"about ([\d,]+) terms", str(error.value))[1].replace(",", ""))


@pytest.mark.parametrize("seed", range(24))
def test_sizes_with_symbols(seed):
    op, index = symbolic_problem(seed)
    phi = op.generalized_eigenfunction(index)
    estimate = refused_size(phi.polynomial)
    actual = len(phi._solution.polynomial("x").numerator)
    assert actual / 2 <= estimate <= actual * 5


def test_homogeneity_keeps_kramers_short():
    op = ousym.example("kramers")
    phi = op.eigenfunction((10, 10))
    assert refused_size(phi.polynomial) == 561
    assert phi.as_expr().coeff(op.variables[0], 20) == 1
    with pytest.raises(TooLargeError):
        op.eigenfunction((400, 400)).polynomial()


@pytest.mark.parametrize("basis", ["reduced", "full"])
@pytest.mark.parametrize("index", [(0, 0, 0), (1, 1, 0), (2, 0, 0), (3, 2, 1), (4, 0, 2)])
def test_the_entries_of_the_matrix_are_counted(index, basis):
    matrix = ousym.example("feedback").matrix(index, basis)
    assert matrix.nnz == matrix.to_scipy().count_nonzero()


def test_a_long_adjoint_is_verified_in_letters_without_being_expanded():
    drift = [["-a", 0, 0, 0], [1, "-b", 0, 0], ["k", 0, "-c", 0], [0, "r", 0, "-a"]]
    op = ousym.OUOperator(drift, [[1, 0], [2, 1], [0, 1], [1, -1]])
    q = op.adjoint_eigenfunction((1, 2, 1, 2))
    assert q.verify().engine == "compact"
    assert "x" not in q._solution.forms
