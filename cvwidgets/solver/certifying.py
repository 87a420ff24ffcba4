"""The significance of entanglement claims, and the consistency of the experiment."""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

from ..core import checks
from ..core.arrays import Array, frozen
from ..core.cuts import Cut, CutLike, CutList
from ..core.errors import ConsistencyWarning, InputError, warn
from ..core.measurement import Measurement
from ..core.progress import Progress, monitored, report
from ..core.standard import Standard
from ..results.certificate import Certificate, Certificates
from ..results.consistency import Consistency
from ..results.recovery import Recovery
from .attempts import SOLVERS
from .chunks import check_storage, run_chunks
from .recovering import recover
from .scanning import cuts_per_chunk
from .separating import Optimum, optimum
from .witnesses import gme_cuts, measurement_of, warn_unless


def consistency(
    m: Measurement | Recovery, *, solver: str = "auto", progress: Progress = True
) -> Consistency:
    """Test whether a physical state explains the data within their error bars, and warn if not.

    Examples
    --------
    >>> from cvwidgets import examples
    >>> check = consistency(examples.four_mode())
    >>> check.consistent, round(check.p_s, 2), round(check.p_chi2, 2)
    (True, 0.71, 0.29)
    """
    with monitored(progress):
        result = check_experiment(m, solver)
    warn_if_inconsistent(result)
    return result


def warn_if_inconsistent(check: Consistency | None) -> None:
    """Warn of a failed check, naming the entries to blame."""
    if check and not check.consistent:
        warn(check.message, ConsistencyWarning)


def check_experiment(source: Measurement | Recovery, solver: str) -> Consistency:
    """`consistency` without the warning. A recovery that the check needs is not made again."""
    m = measurement_of(source)
    if not m.dof:
        raise InputError(
            "Without error bars there is no significance. Give sigma, or use cv.witness or "
            "cv.gme, whose margin needs none."
        )

    def fit(method: str) -> Recovery:
        if isinstance(source, Recovery) and source.weighted and source.method == method:
            return source
        return recover(m, method, solver=solver)

    return Consistency(fit("minimax"), fit("least_squares"))


def certify(
    m: Measurement | Recovery,
    cut: CutLike | Iterable[CutLike] | None = None,
    *,
    solver: str = "auto",
    executor: Executor | None = None,
    progress: Progress = True,
) -> Any:
    """The significance with which the measured matrix shows entanglement.

    If the true state is separable, the squared distance d² from the data to the separable
    matrices is at most the χ² of the noise. So p = P(χ² ≥ d² − χ²_phys) is valid although the
    witness is fitted to the data, and for all cuts at once. It is conservative, and it assumes
    independent Gaussian errors of the stated size.

    Parameters
    ----------
    m : Measurement
        Of a `Recovery`, the measured matrix is used.
    cut : str or list, optional
        A partition such as "14|23" or "1|2|34", or "gme", for a `Certificate`. A list of cuts or
        a family (see `scan`), for `Certificates`. All cuts by default.
    solver : {"auto", "fast", "picos"}
    executor : concurrent.futures.Executor, optional
    progress : bool or callable(label, done, total)

    Examples
    --------
    >>> from cvwidgets import examples
    >>> round(certify(examples.four_mode(), "gme").sigmas, 2)
    3.67
    """
    checks.choice(solver, "solver", SOLVERS)
    claim = _claim(cut, measurement_of(m).n)
    with monitored(progress):
        check = consistency(m, solver=solver)
        result: Certificate | Certificates
        if isinstance(claim, CutList):
            result = certify_cuts(check, claim, solver, executor)
        else:
            result = certify_one(check, claim, solver)
    warn_unless(result.converged)
    return result


def _claim(cut: Any, n: int) -> Cut | CutList | None:
    if isinstance(cut, str) and cut.lower() == "gme":
        gme_cuts(n)
        return None
    if isinstance(cut, str) and "|" in cut:
        return Cut(cut, n)
    if isinstance(cut, list | tuple) and cut and all(map(_is_group, cut)):
        return Cut(cut, n)
    cuts = CutList.of(cut, n)
    check_storage(len(cuts), n)
    return cuts


def _is_group(item: Any) -> bool:
    return isinstance(item, list | tuple) and all(hasattr(mode, "__index__") for mode in item)


def certify_one(check: Consistency, cut: Cut | None, solver: str) -> Certificate:
    """The certificate for one partition, or for GME if `cut` is None."""
    m = check.measurement
    report(f"Certifying {cut.short if cut else 'GME'}")
    partitions = cut._membership[None] if cut else gme_cuts(m.n).sides
    return _certificate(check, cut, optimum(m._standard.counted_once(), partitions, solver))


def certify_cuts(
    check: Consistency, cuts: CutList, solver: str, executor: Executor | None
) -> Certificates:
    """The certificate for each cut."""
    data = check.measurement._standard.counted_once()
    work = partial(_distances, data, solver)
    parts = run_chunks("Certifying cuts", work, cuts.sides, cuts_per_chunk(data), executor)
    found = (item for part in parts for item in part)
    items = tuple(_certificate(check, *pair) for pair in zip(cuts, found, strict=True))
    return Certificates(check, cuts, items)


def _distances(data: Standard, solver: str, sides: Array) -> list[Optimum]:
    return [optimum(data, ~side[None] * 1, solver) for side in sides]


def _certificate(check: Consistency, cut: Cut | None, found: Optimum) -> Certificate:
    convention = check.measurement.convention
    Z = frozen(convention._from_xxpp(found.Z))
    mixture = found.mixture and found.mixture._converted(convention._from_standard)
    return Certificate(check, cut, Z, max(found.lower, 0.0), found.upper, mixture, found.solver)
