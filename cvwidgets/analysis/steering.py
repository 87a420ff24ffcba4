"""`steering`: whether measuring some modes can steer others."""

from dataclasses import replace
from functools import partial
from typing import TypeVar

from ..common.errors import InputError
from ..common.progress import Progress, monitored, report
from ..data.canonical import canonical
from ..data.conventions import from_canonical, from_xxpp
from ..data.mixture import converted
from ..results.claims import Claim, Steers
from ..results.quantities.margin import BestMargin, Steering
from ..results.recovery import Recovery
from ..solver.separation import optimum
from ..theory.matrices import frozen
from .arguments import Source, checked_source, reduced_for, warn_unless
from .recover import as_recovery

Kind = TypeVar("Kind", bound=BestMargin)


def steering(m: Source, claim: str, *, solver: str = "auto", progress: Progress = True) -> Steering:
    """The best witness that the modes A steer the modes B, and the Gaussian steerability.

        maximise the margin 1 − Tr Zγ*/F(Z_B) over Z ⪰ 0

    γ* is the recovered matrix, Z_B the block of Z on B, and F its sum of symplectic eigenvalues.
    Every state in which A cannot steer B has Tr Zγ ≥ F(Z_B) (Wiseman, Jones and Doherty, Phys. Rev.
    Lett. 98, 140402). For the significance, use `certify(m, claim)`.

    Parameters
    ----------
    m : Measurement (recovered first) or Recovery
    claim : str
        "A->B", such as "1->2,3" or "1-3->rest". Modes in neither group are dropped first.
    solver : {"auto", "fast", "picos"}

    Examples
    --------
    >>> from cvwidgets import states
    >>> lossy = states.loss(states.two_mode_squeezed(10), 0.6, modes=1)
    >>> [round(steering(lossy, claim).margin, 3) for claim in ("1->2", "2->1")]
    [-0.309, 0.321]
    """
    data = checked_source(m, solver)
    if not isinstance(claim, str):
        raise InputError(f"A claim of steering is text such as '1->2,3', not {claim!r}.")
    parsed = Steers.parse(claim, data.n)
    with monitored(progress):
        source = m if parsed.n == data.n else reduced_for(parsed, data)
        result = best_margin(Steering, as_recovery(source, solver), parsed, solver)
    warn_unless(result.converged)
    return result


def best_margin(kind: type[Kind], recovery: Recovery, claim: Claim, solver: str) -> Kind:
    """The witness with the largest margin, whatever the error bars."""
    report(f"Best witness of {claim.name}")
    convention = recovery.measurement.convention
    found = optimum(replace(canonical(recovery.recovered), sigma=None), claim.partitions, solver)
    mixture = found.mixture and converted(found.mixture, partial(from_canonical, convention))
    return kind(recovery, claim, frozen(from_xxpp(convention, found.Z)), mixture, found.solver)
