"""The eigenvector witness on many cuts, and a search among them for the weakest.

For each cut, v is the lowest eigenvector of the partially transposed γ + (i/2)J (the paper's
Eq. 10), Z = Re vv†, and s₀ = (B − G)/σ(Z) (Eq. 12).
"""

from concurrent.futures import Executor
from functools import partial

import numpy as np

from ..data.canonical import CanonicalData
from ..data.cuts import CutList
from ..theory.bounds import figures
from ..theory.matrices import Array, link_shapes
from .chunks import run_chunks
from .fast.lowest import eigenfigures

_BATCH_VALUES = 2**18
_SEARCH_ROUNDS = 12


def scan_cuts(data: CanonicalData, sides: Array, executor: Executor | None) -> Array:
    """s₀ and the margin for each cut, shape (2, cuts)."""
    size = _batch(data) * (2 if executor is None else 32)
    work = partial(_chunk, data)
    parts = run_chunks("Scanning cuts", work, sides, size, executor, threaded=True)
    return np.concatenate([np.empty((2, 0)), *parts], axis=1)


def _batch(data: CanonicalData) -> int:
    """How many cuts' matrices fit in the processor's cache together."""
    return max(4, _BATCH_VALUES // data.gamma.size)


def _chunk(data: CanonicalData, sides: Array) -> Array:
    size = _batch(data)
    parts = [eigenfigures(data, sides[k : k + size]) for k in range(0, len(sides), size)]
    B, G, error = np.concatenate(parts, axis=1)
    return np.array(figures(B, G, error, np.abs(data.gamma).max()))


def search(data: CanonicalData, seeds: CutList, executor: Executor | None) -> tuple[CutList, Array]:
    """Best-first descent: test every neighbour of the weakest cut whose neighbours are untested.

    The sign patterns of the correlation graph's lowest Laplacian modes join the seeds, since a
    state that nearly factorises does so along one of them.
    """
    known: dict[bytes, Array] = {}

    def visit(sides: Array) -> None:
        proper = sides[sides.any(axis=1) & ~sides.all(axis=1)]
        new = [side for side in CutList(proper).sides if side.tobytes() not in known]
        found = scan_cuts(data, np.array(new), executor).T
        known.update(zip((side.tobytes() for side in new), found, strict=True))

    n, score = data.n, 1 if data.sigma is None else 0
    shapes = link_shapes(data.gamma)[:5]
    visit(np.concatenate([seeds.sides, shapes > 1e-9, shapes < -1e-9]))
    expanded: set[bytes] = set()
    for _ in range(min(_SEARCH_ROUNDS, len(known))):
        key = min(known.keys() - expanded, key=lambda key: (known[key][score], key))
        expanded.add(key)
        visit(np.frombuffer(key, dtype=bool) ^ np.eye(n, dtype=bool))
    cuts = CutList(np.array([np.frombuffer(key, dtype=bool) for key in known]))
    return cuts, np.array([known[side.tobytes()] for side in cuts.sides]).T
