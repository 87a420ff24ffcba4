"""`consistency`: whether the experiment agrees with quantum mechanics and its own error bars."""

from ..common.errors import ConsistencyWarning, InputError, warn
from ..common.progress import Progress, monitored
from ..data.measurement import Measurement
from ..results.consistency import Consistency
from ..results.recovery import Recovery
from .arguments import checked_source
from .recover import recover


def consistency(
    m: Measurement | Recovery, *, solver: str = "auto", progress: Progress = True
) -> Consistency:
    """Test whether a physical state explains the data within their error bars, and warn if not.

        p_s = P(the largest of m normal errors ≥ s*),    p_χ² = P(χ²_m ≥ χ²_phys)

    s* is the least largest deviation of a physical matrix from the data (Shchukin and van Loock,
    Eq. 2), χ²_phys the least χ² of one, and m the number of independent entries with σ > 0. The
    true matrix is physical, so both figures are at most those of the noise.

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
    m = checked_source(source, solver)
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
