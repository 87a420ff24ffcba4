"""`certify`: the significance of an entanglement claim."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal, overload

from ..common.errors import DataWarning, warn
from ..common.progress import Progress, monitored, report
from ..data.canonical import canonical
from ..data.conventions import from_canonical, from_xxpp
from ..data.cuts import CutLike, CutList
from ..data.description import REPAIRED
from ..data.measurement import Measurement
from ..data.mixture import converted
from ..results.certificate import Certificate, Certificates
from ..results.claims import NAMED, Claim, Entangled, parse_claim
from ..results.consistency import Consistency
from ..results.recovery import Recovery
from ..solver.chunks import check_storage
from ..solver.separation import Optimum, for_each_cut, optimum
from ..theory.matrices import frozen
from .arguments import checked_source, warn_unless
from .consistency import consistency

Family = Literal["all", "single", "splits", "bands"]


@overload
def certify(  # type: ignore[overload-overlap]
    m: Measurement | Recovery,
    cut: Family | None = None,
    *,
    solver: str = ...,
    executor: Executor | None = ...,
    progress: Progress = ...,
) -> Certificates: ...
@overload
def certify(  # type: ignore[overload-overlap]
    m: Measurement | Recovery,
    cut: str | Sequence[Sequence[int]],
    *,
    solver: str = ...,
    executor: Executor | None = ...,
    progress: Progress = ...,
) -> Certificate: ...
@overload
def certify(
    m: Measurement | Recovery,
    cut: Iterable[CutLike],
    *,
    solver: str = ...,
    executor: Executor | None = ...,
    progress: Progress = ...,
) -> Certificates: ...
def certify(
    m: Measurement | Recovery,
    cut: CutLike | Iterable[CutLike] | None = None,
    *,
    solver: str = "auto",
    executor: Executor | None = None,
    progress: Progress = True,
) -> Certificate | Certificates:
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
    measurement = checked_source(m, solver)
    claim = _claims(cut, measurement.n)
    warn_if_repaired(measurement)
    with monitored(progress):
        check = consistency(m, solver=solver)
        result: Certificate | Certificates
        if isinstance(claim, CutList):
            result = certify_cuts(check, claim, solver, executor)
        else:
            result = certify_one(check, claim, solver)
    warn_unless(result.converged)
    return result


def warn_if_repaired(m: Measurement) -> None:
    """Warn that a recovered matrix is about to be tested as if it had been measured."""
    if REPAIRED in m.warnings:
        warn(REPAIRED, DataWarning)


def _claims(cut: Any, n: int) -> Claim | CutList:
    """One claim, or a list of cuts that are each one."""
    worded = isinstance(cut, str) and (cut.lower() in NAMED or "|" in cut)
    if worded or (isinstance(cut, list | tuple) and cut and all(map(_is_group, cut))):
        claim = parse_claim(cut, n)
        claim.check_optimisable()
        return claim
    cuts = CutList.of(cut, n)
    check_storage(len(cuts), n)
    return cuts


def _is_group(item: Any) -> bool:
    return isinstance(item, list | tuple) and all(hasattr(mode, "__index__") for mode in item)


def certify_one(check: Consistency, claim: Claim, solver: str) -> Certificate:
    """The certificate for one claim."""
    report(f"Certifying {claim.name}")
    data = canonical(check.measurement).counted_once()
    return _certificate(check, claim, optimum(data, claim.partitions, solver))


def certify_cuts(
    check: Consistency, cuts: CutList, solver: str, executor: Executor | None
) -> Certificates:
    """The certificate for each cut."""
    data = canonical(check.measurement).counted_once()
    found = for_each_cut("Certifying cuts", optimum, data, cuts.sides, solver, executor)
    pairs = zip(map(Entangled, cuts), found, strict=True)
    return Certificates(check, cuts, tuple(_certificate(check, *pair) for pair in pairs))


def _certificate(check: Consistency, claim: Claim, found: Optimum) -> Certificate:
    convention = check.measurement.convention
    Z = frozen(from_xxpp(convention, found.Z))
    mixture = found.mixture and converted(found.mixture, partial(from_canonical, convention))
    bounds = max(found.lower, 0.0), found.upper
    return Certificate(check, claim.cut, Z, *bounds, mixture, found.solver, claim)
