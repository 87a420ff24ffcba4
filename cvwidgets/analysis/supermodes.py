"""`supermodes`: the orthogonal modes in which a state is most squeezed."""

from ..data import checks
from ..data.canonical import canonical
from ..data.fingerprint import fingerprint
from ..data.measurement import Measurement
from ..results.quantities.supermodes import Supermodes
from ..results.splits import Splits
from ..solver.threads import single_blas_thread
from ..theory.matrices import frozen
from ..theory.supermodes import squeezed_basis
from .arguments import Source, checked_source, require_complete


def supermodes(m: Source, *, seed: int = 0) -> Supermodes:
    """The shapes of the most squeezed modes, with their squeezing and antisqueezing.

        minimise uᵀγ₁u over unit vectors u, and report uᵀγ₂u

    γ₁ and γ₂ are independent parts of the data. The least eigenvalue of one noisy matrix is biased
    low, and would show squeezing in vacuum. Each further mode is orthogonal to those before it.

    Parameters
    ----------
    m : Measurement
    seed : int
        Of the split. Do not pick the best of several.

    Examples
    --------
    >>> from cvwidgets import states
    >>> supermodes(states.comb(4, db=5, decay=0.5)).db.round(3)
    array([-5.   , -2.5  , -1.25 , -0.625])
    """
    data, seed = checked_source(m, "auto"), checks.whole(seed, "seed", 0)
    require_complete(data, "The search for supermodes")
    splits = Splits(data, seed + _mark(data), count=1) if data.dof else None
    with single_blas_thread():
        shapes = squeezed_basis(splits.learning[0].gamma if splits else canonical(data).gamma)
    return Supermodes(data, frozen(shapes), splits)


def _mark(m: Measurement) -> int:
    """A number from the data. One draw of noise, shared by all data sets, would bias them all."""
    return int(fingerprint(m)[0], 16)
