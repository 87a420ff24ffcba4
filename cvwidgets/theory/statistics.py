"""Tail probabilities that stay accurate where p underflows."""

import math

from scipy import special

THREE_SIGMA = float(special.ndtr(-3.0))


def log_chi2_tail(x: float, dof: int) -> float:
    """log P(χ² ≥ x) with `dof` degrees of freedom."""
    if x <= 0:
        return 0.0
    if math.isinf(x):
        return -math.inf
    a, z = dof / 2, x / 2
    if (p := special.gammaincc(a, z)) > 1e-290:
        return math.log(p)
    # Legendre's continued fraction for Γ(a, z). Here z ≫ a, so a few terms are exact.
    tail = 0.0
    for k in range(60, 0, -1):
        tail = k * (a - k) / (z + 2 * k + 1 - a + tail)
    return a * math.log(z) - z - math.lgamma(a) - math.log(z + 1 - a + tail)


def sigmas(log_p: float) -> float:
    """The one-sided normal quantile of a p-value, not below 0.

    >>> round(sigmas(math.log(THREE_SIGMA)), 9)
    3.0
    """
    return max(0.0, -float(special.ndtri_exp(log_p)))


def largest_error_tail(s: float, count: int) -> float:
    """The chance that the largest of `count` normal errors exceeds s in size."""
    single = math.erfc(s / math.sqrt(2))
    return 1.0 if single >= 1 else -math.expm1(count * math.log1p(-single))
