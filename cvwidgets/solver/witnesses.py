"""Optimal witnesses for one partition, and for genuine multipartite entanglement."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core import checks, limits
from ..core.arrays import Array, direct_sum, frozen, lowest_eigenvalue, psd_part, rounding
from ..core.cuts import Cut, CutLike, CutList
from ..core.eigenwitness import eigenwitness
from ..core.errors import ConvergenceWarning, InputError, LimitError, warn
from ..core.evaluation import bounds
from ..core.measurement import Measurement
from ..core.progress import Progress, monitored, report
from ..core.standard import Standard
from ..core.symplectic import is_real, real_part
from ..results.gme import GME
from ..results.recovery import Recovery
from ..results.witness import Witness
from .recovering import as_recovery, require_measurement
from .separating import Optimum, optimum


def witness(
    m: Measurement | Recovery, cut: CutLike, *, solver: str = "auto", progress: Progress = True
) -> Witness:
    """The witness with the largest s₀ for one partition; without error bars, the largest margin.

    Unlike a test of the partial transpose, it also finds bound entanglement.

    Parameters
    ----------
    m : Measurement (recovered first) or Recovery
    cut : str
        A bipartition such as "12|34", or more groups such as "1|2|34".
    solver : {"auto", "fast", "picos"}

    Examples
    --------
    >>> from cvwidgets import examples
    >>> round(witness(examples.four_mode(), "14|23").s0, 1)
    10.8
    """
    parsed = Cut(cut, measurement_of(m).n)
    with monitored(progress):
        recovery = as_recovery(m, solver)
        report(f"Optimal witness for {parsed.short}")
        found = best_witness(recovery.recovered._standard, parsed._membership[None], solver)
    result = as_witness(recovery, parsed, found)
    warn_unless(result.converged)
    return result


def gme(
    m: Measurement | Recovery,
    witness: Any = None,
    *,
    solver: str = "auto",
    progress: Progress = True,
) -> GME:
    """One witness against every bipartition: a test of genuine multipartite entanglement.

    Parameters
    ----------
    m : Measurement (recovered first) or Recovery
    witness : (X, P) or Z, optional
        Evaluate this one, and do not look for the best. X and P have shape (n, n); Z has shape
        (2n, 2n), in the ordering of the measurement.
    solver : {"auto", "fast", "picos"}

    Examples
    --------
    >>> from cvwidgets import examples
    >>> round(gme(examples.four_mode()).s0, 2)
    7.74
    """
    measurement = measurement_of(m)
    cuts = gme_cuts(measurement.n, optimise=witness is None)
    Z = None if witness is None else _given(measurement, witness)
    with monitored(progress):
        recovery = as_recovery(m, solver)
        if Z is not None:
            B = frozen(bounds(Z, cuts.sides))
            return GME._evaluate(recovery, "given", Z, float(B.min()), _bounds=B)
        report("Optimal GME witness")
        found = best_witness(recovery.recovered._standard, cuts.sides, solver)
    B = frozen(found.bounds)
    result = GME._evaluate(
        recovery, "optimal", found.Z, float(B.min()), found.mixture, found.solver, _bounds=B
    )
    warn_unless(result.converged)
    return result


def measurement_of(m: Measurement | Recovery) -> Measurement:
    """The measurement itself, or the one behind a recovery."""
    if isinstance(m, Recovery):
        return m.measurement
    require_measurement(m)
    return m


def gme_cuts(n: int, optimise: bool = True) -> CutList:
    """Every bipartition, if a GME witness is possible for n modes."""
    if n < 2:
        raise InputError("A single mode has no cuts, so there is no entanglement to witness.")
    if n > (most := limits.GME_MODES if optimise else limits.ALL_CUTS_MODES):
        raise LimitError(
            f"A GME witness must hold on all 2^{n - 1} − 1 cuts of {n} modes; the limit is {most} "
            "modes. Select fewer with m.select([...]), or test chosen cuts with cv.scan."
        )
    return CutList.every(n)


def best_witness(data: Standard, partitions: Array, solver: str) -> Optimum:
    """The optimum, or a telling witness where nothing is violated.

    When no witness has s₀ > 0 the convex problem ends at Z = 0, which shows nothing. We then give
    the eigenvector witness of a bipartition, and otherwise the witness with the best margin.
    """
    found = optimum(data, partitions, solver)
    if data.sigma is None or found.lower > 0.01:
        return found
    if len(partitions) == 1 and partitions.max() == 1:
        Z = eigenwitness(data, partitions[0] == 0)[0]
    else:
        Z = optimum(Standard(data.gamma, None), partitions, solver).Z
    B = bounds(Z, partitions)
    if found.lower > 0 and B.min() - np.vdot(Z, data.gamma) < found.lower * data.spread(Z):
        return found
    return replace(found, Z=Z, bounds=B)


def as_witness(recovery: Recovery, cut: Cut, found: Optimum) -> Witness:
    """An optimum for one partition, as a result."""
    B = float(found.bounds[0])
    return Witness._evaluate(recovery, "optimal", found.Z, B, found.mixture, found.solver, cut=cut)


def warn_unless(converged: bool) -> None:
    """Warn that an answer is valid but not proved optimal."""
    if not converged:
        message = "The figures hold, but the search did not converge: a better witness may exist."
        warn(message, ConvergenceWarning)


def _given(m: Measurement, witness: Any) -> Array:
    """A user's witness, checked and in xxpp ordering."""
    paired = isinstance(witness, tuple | list) or getattr(witness, "ndim", 0) == 3
    if paired and len(witness) == 2:
        pair = zip(witness, "XP", strict=True)
        Z = direct_sum(*(_positive(part, name, m.n, list(m.labels)) for part, name in pair))
    else:
        Z = m.convention._to_xxpp(_positive(witness, "Z", 2 * m.n, m._rows))
    if not Z.any():
        raise InputError("The witness is zero everywhere, so it tests nothing.")
    if not m.has_xp and not is_real(Z):
        raise InputError("Z has an xp block, but that block of γ was not measured.")
    if lowest_eigenvalue(Z) >= -rounding(Z) / 10:
        return Z
    return real_part(psd_part(Z)) if is_real(Z) else psd_part(Z)


def _positive(value: Any, name: str, size: int, rows: list[str]) -> Array:
    """A matrix that is positive semidefinite, give or take being printed to five decimals."""
    matrix = checks.square(value, name)
    if len(matrix) != size:
        raise InputError(f"{name} must be {size} × {size} for this state, not {matrix.shape}.")
    checks.finite(matrix, name, rows)
    matrix = checks.symmetric(matrix, None, name, rows)
    if (lowest := lowest_eigenvalue(matrix)) < -1e-4 * np.abs(matrix).max():
        raise InputError(
            f"{name} is not positive semidefinite (lowest eigenvalue {lowest:.3g}), so it is no "
            "witness. Raise its diagonal, or make the entries off it smaller."
        )
    return matrix
