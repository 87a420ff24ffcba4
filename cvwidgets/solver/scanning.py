"""A witness for every bipartition, for chosen ones, or for the weakest that a search finds."""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial

import numpy as np

from ..core import checks
from ..core.arrays import Array, frozen
from ..core.cuts import CutLike, CutList
from ..core.errors import InputError
from ..core.evaluation import figures
from ..core.measurement import Measurement
from ..core.progress import Progress, monitored
from ..core.standard import Standard
from ..results.recovery import Recovery
from ..results.scan import Scan
from .chunks import check_storage, run_chunks
from .fast.lowest import eigenfigures
from .recovering import as_recovery
from .separating import Optimum
from .witnesses import as_witness, best_witness, measurement_of, warn_unless

METHODS = ("eigenvector", "optimal")
Cuts = str | Iterable[CutLike] | None
_BATCH_VALUES = 2**18
_SEARCH_ROUNDS = 12


def scan(
    m: Measurement | Recovery,
    method: str = "eigenvector",
    cuts: Cuts = None,
    *,
    solver: str = "auto",
    executor: Executor | None = None,
    progress: Progress = True,
) -> Scan:
    """Test bipartitions for entanglement, each with its own witness.

    Parameters
    ----------
    m : Measurement (recovered first) or Recovery
    method : {"eigenvector", "optimal"}
        The paper's witness from the lowest eigenvector of the partial transpose, or the best one.
    cuts : str or list, optional
        All bipartitions by default. Otherwise labels and families: "single" (one mode against
        the rest), "splits" (1…k against the rest), "bands" (any run of neighbouring modes), and
        "search", which looks for the weakest cut by moving one mode at a time.
    solver : {"auto", "fast", "picos"}
    executor : concurrent.futures.Executor, optional
        Where to run the chunks of cuts. The results do not depend on it.
    progress : bool or callable(label, done, total)

    Examples
    --------
    >>> from cvwidgets import examples
    >>> result = scan(examples.four_mode())
    >>> result.weakest, round(result[result.weakest].s0, 2)
    ('14|23', 8.93)
    """
    checks.choice(method, "method", METHODS)
    n = measurement_of(m).n
    if cuts is not None and not isinstance(cuts, Iterable):
        raise InputError(f"cuts must be a label, a family or a list of them, not {cuts!r}.")
    search = False
    if cuts is not None and not isinstance(cuts, CutList):
        cuts = [cuts] if isinstance(cuts, str) else list(cuts)
        if search := any(isinstance(item, str) and item == "search" for item in cuts):
            cuts = ["single", "splits", *(item for item in cuts if item != "search")]
    chosen = CutList.of(cuts, n)
    if method == "optimal":
        check_storage(len(chosen), n)
    with monitored(progress):
        recovery = as_recovery(m, solver)
        data = recovery.recovered._standard
        found = None
        if search and len(chosen):
            chosen, found = _search(data, chosen, executor)
        if method == "optimal":
            return _optimal(recovery, chosen, solver, executor)
        s0, margin = _eigenvector(data, chosen.sides, executor) if found is None else found
    return Scan(
        recovery, method, chosen, None if data.sigma is None else frozen(s0), frozen(margin)
    )


def _eigenvector(data: Standard, sides: Array, executor: Executor | None) -> Array:
    """s₀ and the margin for each cut, shape (2, cuts)."""
    size = _batch(data) * (2 if executor is None else 32)
    work = partial(_eigenvector_chunk, data)
    parts = run_chunks("Scanning cuts", work, sides, size, executor, threaded=True)
    return np.concatenate([np.empty((2, 0)), *parts], axis=1)


def _batch(data: Standard) -> int:
    """How many cuts' matrices fit in the processor's cache together."""
    return max(4, _BATCH_VALUES // data.gamma.size)


def _eigenvector_chunk(data: Standard, sides: Array) -> Array:
    size = _batch(data)
    parts = [eigenfigures(data, sides[k : k + size]) for k in range(0, len(sides), size)]
    B, G, spread = np.concatenate(parts, axis=1)
    return np.array(figures(B, G, spread, np.abs(data.gamma).max()))


def _search(data: Standard, seeds: CutList, executor: Executor | None) -> tuple[CutList, Array]:
    """Best-first descent: test every neighbour of the weakest cut whose neighbours are untested.

    The sign patterns of the correlation graph's lowest Laplacian modes join the seeds, since a
    state that nearly factorises does so along one of them.
    """
    known: dict[bytes, Array] = {}

    def visit(sides: Array) -> None:
        proper = sides[sides.any(axis=1) & ~sides.all(axis=1)]
        new = [side for side in CutList(proper).sides if side.tobytes() not in known]
        found = _eigenvector(data, np.array(new), executor).T
        known.update(zip((side.tobytes() for side in new), found, strict=True))

    n, score = data.n, 1 if data.sigma is None else 0
    links = (data.gamma**2).reshape(2, n, 2, n).sum(axis=(0, 2))
    shapes = np.linalg.eigh(np.diag(links.sum(axis=1)) - links)[1][:, :5].T
    visit(np.concatenate([seeds.sides, shapes > 1e-9, shapes < -1e-9]))
    expanded: set[bytes] = set()
    for _ in range(min(_SEARCH_ROUNDS, len(known))):
        key = min(known.keys() - expanded, key=lambda key: (known[key][score], key))
        expanded.add(key)
        visit(np.frombuffer(key, dtype=bool) ^ np.eye(n, dtype=bool))
    cuts = CutList(np.array([np.frombuffer(key, dtype=bool) for key in known]))
    return cuts, np.array([known[side.tobytes()] for side in cuts.sides]).T


def _optimal(recovery: Recovery, cuts: CutList, solver: str, executor: Executor | None) -> Scan:
    data = recovery.recovered._standard
    work = partial(_optimal_chunk, data, solver)
    parts = run_chunks("Optimal witnesses", work, cuts.sides, cuts_per_chunk(data), executor)
    found = (item for part in parts for item in part)
    witnesses = tuple(as_witness(recovery, *pair) for pair in zip(cuts, found, strict=True))
    s0 = None if data.sigma is None else frozen(np.array([w.s0 for w in witnesses]))
    margin = frozen(np.array([w.margin for w in witnesses]))
    result = Scan(recovery, "optimal", cuts, s0, margin, witnesses)
    warn_unless(result.converged)
    return result


def cuts_per_chunk(data: Standard) -> int:
    """How many optimisations make a task worth sending to an executor."""
    return max(1, 64 // data.n)


def _optimal_chunk(data: Standard, solver: str, sides: Array) -> list[Optimum]:
    return [best_witness(data, ~side[None] * 1, solver) for side in sides]
