"""The partitions that bound the entanglement depth."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import numpy as np

from .matrices import Array, frozen


@lru_cache(maxsize=16)
def coarsest_partitions(n: int, most: int) -> Array:
    """Each partition of n modes into groups of at most `most`, no two of which could merge.

    The bound of a witness falls when groups merge, so one of these has the least.

    >>> coarsest_partitions(3, 2).tolist()
    [[0, 1, 1], [0, 0, 1], [0, 1, 0]]
    """
    labels = [0] * n

    def extend(left: tuple[int, ...], group: int, smallest: int) -> Iterator[list[int]]:
        if not left:
            yield labels.copy()
        for size in range(max(1, most - smallest + 1), min(most, len(left)) + 1):
            for others in combinations(left[1:], size - 1):
                for mode in (left[0], *others):
                    labels[mode] = group
                rest = tuple(mode for mode in left[1:] if mode not in others)
                yield from extend(rest, group + 1, min(smallest, size))

    return frozen(np.array(list(extend(tuple(range(n)), 0, most)), dtype=np.int16))
