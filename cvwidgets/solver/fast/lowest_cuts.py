"""Which of many partitions have the lowest B, without evaluating all of them at every step.

Among all bipartitions, moving one mode changes B only a little. So the search walks downhill from
the cuts that were low before. It can miss one, and the caller evaluates every cut at the end.
"""

import numpy as np

from ...common.progress import held
from ...theory.bounds import bounds
from ...theory.matrices import Array, link_shapes
from ..chunks import run_chunks

# Up to this many partitions, evaluating all is as quick as a search.
_FEW = 127
_ROUNDS, _CHUNK = 12, 256


def all_bounds(Z: Array, partitions: Array) -> Array:
    """`bounds`, on every core if the partitions are many."""
    if len(partitions) <= _CHUNK or partitions.max() > 1:
        return bounds(Z, partitions)
    size = max(_CHUNK, min(len(partitions) // 8, 16 * _CHUNK))
    parts = run_chunks(
        "Evaluating every cut", lambda part: bounds(Z, part), partitions, size, None, True
    )
    return np.concatenate(parts)


def searchable(partitions: Array) -> bool:
    """Whether these are all the bipartitions, and enough of them for a search to pay."""
    every_cut = len(partitions) == 2 ** (partitions.shape[1] - 1) - 1
    return every_cut and len(partitions) > _FEW and 0 <= partitions.min() <= partitions.max() == 1


class LowestCuts:
    """The search. Partitions that are not `searchable` are all evaluated."""

    def __init__(self, partitions: Array) -> None:
        self._partitions, n = partitions, partitions.shape[1]
        self._searching = searchable(partitions)
        if self._searching:
            self._bits = 1 << np.arange(n)
            self._codes = partitions @ self._bits
            # Moving the last mode of a side leaves no cut. That leads to the first one instead.
            self._place = np.zeros(2**n, np.int32)
            self._place[self._codes] = self._place[2**n - 1 - self._codes] = np.arange(
                len(partitions)
            )

    def near(self, Z: Array, kept: Array, own: Array, everywhere: bool = False) -> Array:
        """B of the partitions that were tried, and ∞ for the others. `own` is B of those `kept`."""
        if everywhere or not self._searching:
            with held():
                return all_bounds(Z, self._partitions)
        n = len(self._bits)
        B = np.full(len(self._partitions), np.inf)
        B[kept], tried, expanded = own, kept, np.zeros(len(B), bool)
        starts = np.union1d(self._weak_links(Z), kept[np.argsort(own, kind="stable")[: 2 * n]])
        for _ in range(_ROUNDS):
            expanded[starts] = True
            new = np.union1d(starts, self._place[self._codes[starts, None] ^ self._bits])
            new = new[np.isinf(B[new])]
            B[new], tried = bounds(Z, self._partitions[new]), np.concatenate([tried, new])
            others = tried[len(kept) :]
            lowest = others[np.argsort(B[others], kind="stable")[: n // 2]]
            if not len(starts := lowest[~expanded[lowest]]):
                break
        return B

    def _weak_links(self, Z: Array) -> Array:
        """Cuts along which Z nearly falls apart: by the slowest modes of the graph of its links."""
        scale = np.diag(Z) ** -0.5
        shapes = link_shapes(Z * np.outer(scale, scale))[1:3]
        return self._place[(shapes > 0) @ self._bits]
