"""Jordan chains of the operator, for any drift.

W takes the chains of <A x, ∇> to those of the operator. On monomials in the modes with one
eigenvalue, <A x, ∇> - μ is a nilpotent integer matrix. It keeps the degree in each Jordan block of
A, so each sector with those degrees fixed is solved apart.

The matrix lowers the height Σ n_k depth_k by one, and is the lowering operator of a representation
of sl(2). So if H is the greatest height, a chain that starts at height h ends at H - h, and the
power of the matrix that joins those two layers is invertible.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce

from flint import fmpq, fmpq_mat

from ousym.algebra.element import Scalar
from ousym.algebra.matrix import Matrix
from ousym.algebra.tower import Tower
from ousym.config import check_limit
from ousym.spectral.indices import Index, support
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution, descend


def operator_chains(modes: Modes, indices: Iterable[Index]) -> list[list[Solution]]:
    """The chains that span all the indices of one eigenvalue. Each starts at an eigenfunction."""
    sectors: dict[Index, list[Index]] = defaultdict(list)
    for index in indices:
        degrees = [0] * len(modes)
        for k in support(index):
            degrees[k - modes[k].depth] += index[k]
        sectors[tuple(degrees)].append(index)
    return [chain for basis in sectors.values() for chain in _sector_chains(modes, basis)]


def _sector_chains(modes: Modes, basis: list[Index]) -> list[list[Solution]]:
    """The chains among indices that have the same degree in each Jordan block of A."""
    layers: dict[int, list[Index]] = defaultdict(list)
    for index in basis:
        layers[sum(index[k] * modes[k].depth for k in support(index))].append(index)
    highest = max(layers)
    entries = 10 * sum(len(layer) ** 2 for layer in layers.values())
    check_limit("dense_entries", entries, "Finding the chains takes {} entries")
    steps = {h: _step(modes, layers[h], layers[h - 1]) for h in range(1, highest + 1)}
    chains = []
    for low in range(highest // 2 + 1):
        starts = steps[low].left_kernel() if low else [[Tower().one]]
        if not starts:
            continue
        descent = Matrix.identity(Tower(), len(layers[low]))
        for height in range(low + 1, highest - low + 1):
            descent = steps[height] @ descent
        for end in descent.T.solve(Matrix(Tower(), starts).T).T.rows:
            top = zip(layers[highest - low], end, strict=True)
            members = [_primitive({index: entry.rational for index, entry in top if entry})]
            for _ in range(highest - 2 * low):
                members.insert(0, descend(modes, members[0]))
            chains.append([Solution(modes, weights) for weights in members])
    return chains


def _step(modes: Modes, upper: list[Index], lower: list[Index]) -> Matrix:
    """The nilpotent matrix from one layer to the next below, acting on rows."""
    images = (descend(modes, {index: 1}) for index in upper)
    return Matrix(Tower(), fmpq_mat([[image.get(n, 0) for n in lower] for image in images]))


def eigenspace(modes: Modes, indices: Iterable[Index]) -> list[Solution]:
    """The first member of each chain, with its common factor taken out."""
    return [Solution(modes, _primitive(c[0].weights)) for c in operator_chains(modes, indices)]


def _primitive(weights: Mapping[Index, Scalar]) -> dict[Index, int]:
    """The weights divided by their greatest common divisor."""
    content = reduce(fmpq.gcd, map(fmpq, weights.values()), fmpq(0))
    return {index: int(weight / content) for index, weight in weights.items()}
