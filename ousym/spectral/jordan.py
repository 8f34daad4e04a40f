"""Jordan chains of the operator, for any drift.

W takes the chains of <A x, ∇> to those of the operator. On monomials in the modes with one
eigenvalue, <A x, ∇> - μ is a nilpotent integer matrix. It keeps the degree in each Jordan block of
A, so each sector with those degrees fixed is solved apart.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce

from flint import fmpq, fmpq_mat

from ousym.algebra.chains import jordan_chains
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
    for basis in sectors.values():
        # Each power of the matrix is held, with its kernel and a few more matrices of that size.
        longest = max(Solution(modes, {index: 1}).order for index in basis)
        check_limit(
            "dense_entries", 10 * longest * len(basis) ** 2, "Finding the chains takes {} entries"
        )
    return [chain for basis in sectors.values() for chain in _sector_chains(modes, basis)]


def _sector_chains(modes: Modes, basis: list[Index]) -> list[list[Solution]]:
    """The chains among indices that have the same degree in each Jordan block of A."""
    places = {index: place for place, index in enumerate(basis)}
    nilpotent = fmpq_mat(len(basis), len(basis))
    for index, row in places.items():
        for lower, weight in descend(modes, {index: 1}).items():
            nilpotent[row, places[lower]] = weight
    chains = []
    for chain in jordan_chains(Matrix(Tower(), nilpotent), len(basis)):
        top = zip(basis, chain[-1], strict=True)
        members = [_primitive({index: entry.rational for index, entry in top if entry})]
        while len(members) < len(chain):
            members.insert(0, descend(modes, members[0]))
        chains.append([Solution(modes, weights) for weights in members])
    return chains


def eigenspace(modes: Modes, indices: Iterable[Index]) -> list[Solution]:
    """The first member of each chain, with its common factor taken out."""
    return [Solution(modes, _primitive(c[0].weights)) for c in operator_chains(modes, indices)]


def _primitive(weights: Mapping[Index, Scalar]) -> dict[Index, int]:
    """The weights divided by their greatest common divisor."""
    content = reduce(fmpq.gcd, map(fmpq, weights.values()), fmpq(0))
    return {index: int(weight / content) for index, weight in weights.items()}
