"""Values of φ_n at a point from the three-term rule, with nothing expanded.

    φ_(m+e_k) = y_k φ_m - Σ_j c_jk m_j φ_(m-e_j)

The numbers may be balls, exact elements or NumPy arrays.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from math import prod
from typing import Any

from ousym.algebra.graphs import components
from ousym.config import check_limit
from ousym.progress import progress
from ousym.spectral.indices import Index, moved, support

_Step = tuple[int, Index, list[tuple[int, int, Index]]]


class Recurrence:
    """The steps that reach some indices, planned once for any number of points.

    Only the constants of some ``pairs`` occur. The sets of modes that those join are raised one
    after another, so their numbers of entries add and do not multiply.
    """

    def __init__(self, targets: Iterable[Index], pairs: Collection[tuple[int, int]]) -> None:
        self.targets, self.pairs = set(targets), set(pairs)
        used = {k for group in (*map(support, self.targets), *pairs) for k in group}
        blocks = components(sorted(used), pairs)
        self._block = {k: block for block in blocks for k in block}
        self.size = max(map(self._entries, self.targets), default=1)
        check_limit("terms", self.size, "The recurrence has up to {} entries")
        needed: dict[int, set[Index]] = defaultdict(set)
        for target in self.targets:
            needed[sum(target)].add(target)
        self.levels: list[dict[Index, _Step]] = []
        for degree in range(max(needed, default=0), 0, -1):
            level = {index: self._step(index) for index in needed.pop(degree)}
            for _, previous, others in level.values():
                needed[degree - 1].add(previous)
                needed[degree - 2].update(lower for _, _, lower in others)
            self.levels.insert(0, level)
        self.origin = needed[0]

    def _entries(self, index: Index) -> int:
        """At most this many values are needed to reach the index."""
        blocks = {self._block[k] for k in support(index)}
        return sum(prod(index[k] + 1 for k in block) for block in blocks) or 1

    def _step(self, index: Index) -> _Step:
        """The mode k that is raised last, m = index - e_k, and each (j, m_j, m - e_j)."""
        numbers = support(index)
        k = max(reversed(numbers), key=lambda number: self._block[number][0])
        previous = moved(index, k, -1)
        partners = (j for j in numbers if previous[j] and (j, k) in self.pairs)
        return k, previous, [(j, previous[j], moved(previous, j, -1)) for j in partners]

    @property
    def width(self) -> int:
        """The most values that are held at once."""
        return 3 * max(map(len, self.levels), default=1) + len(self.targets)

    def values(
        self,
        modes: Mapping[int, Any],
        constants: Mapping[tuple[int, int], Any],
        start: Any,
        addend: Any = None,
    ) -> dict[Index, Any]:
        """``start`` times φ at each target, given y_k and c_jk.

        An error bound has an ``addend``, which joins every entry.
        """
        before: dict[Index, Any] = {}
        current = dict.fromkeys(self.origin, start)
        found = dict(current)
        for level in progress(self.levels, "degrees", len(self.levels)):
            following = {}
            for index, (k, previous, others) in level.items():
                total = modes[k] * current[previous]
                for j, multiplicity, lower in others:
                    total -= before[lower] * (constants[j, k] * multiplicity)
                if addend is not None:
                    total += addend
                following[index] = total
                if index in self.targets:
                    found[index] = total
            before, current = current, following
        return found
