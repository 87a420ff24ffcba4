"""Quadrature ordering and vacuum variance.

The solvers work in the *canonical* convention: ordering xxpp, vacuum variance ½.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..common.errors import InputError
from ..theory.matrices import Array

ORDERINGS = ("xxpp", "xpxp")


@dataclass(frozen=True)
class Convention:
    """How a covariance matrix is laid out and scaled.

    Parameters
    ----------
    ordering : {"xxpp", "xpxp"}
        x1 … xn p1 … pn, or x1 p1 x2 p2 ….
    vacuum : float
        The variance of one quadrature of the vacuum.

    Examples
    --------
    >>> Convention.named("qutip")
    Convention(ordering='xpxp', vacuum=0.5)
    """

    ordering: str = "xxpp"
    vacuum: float = 0.5

    def __post_init__(self) -> None:
        if not isinstance(self.ordering, str) or self.ordering not in ORDERINGS:
            raise InputError(f"ordering must be 'xxpp' or 'xpxp', not {self.ordering!r}.")
        object.__setattr__(self, "vacuum", positive(self.vacuum, "vacuum (the vacuum variance)"))

    @classmethod
    def named(cls, name: "str | Convention") -> "Convention":
        """The convention of a library at its default ħ.

        The names are "thewalrus", "strawberryfields", "qutip", "piquasso-xxpp", "piquasso-xpxp"
        (Piquasso offers both orderings) and "paper" (Shchukin and van Loock).
        """
        if isinstance(name, Convention):
            return name
        key = str(name).lower().replace(" ", "").replace("_", "")
        if key == "piquasso":
            raise InputError(
                "Piquasso gives matrices in both orderings: say 'piquasso-xxpp' or 'piquasso-xpxp'."
            )
        if key not in NAMED:
            raise InputError(f"Unknown convention {name!r}. Known: {', '.join(NAMED)}.")
        return NAMED[key]

    def __str__(self) -> str:
        return f"{self.ordering}, vacuum variance {self.vacuum:g}"


def variance_unit(convention: Convention) -> float:
    """What a variance of 1 in the canonical convention is in this one."""
    return 2 * convention.vacuum


def xxpp_rows(convention: Convention, n: int) -> Array:
    """Where x1 … xn p1 … pn stand in this ordering."""
    index = np.arange(2 * n)
    return index if convention.ordering == "xxpp" else index.reshape(n, 2).T.ravel()


def to_xxpp(convention: Convention, matrix: Array) -> Array:
    """A matrix, or a stack, reordered from this convention. Its units stay."""
    order = xxpp_rows(convention, matrix.shape[-1] // 2)
    return matrix[..., order[:, None], order]


def from_xxpp(convention: Convention, matrix: Array) -> Array:
    """The inverse of `to_xxpp`."""
    order = np.argsort(xxpp_rows(convention, matrix.shape[-1] // 2))
    return matrix[..., order[:, None], order]


def to_canonical(convention: Convention, matrix: Array) -> Array:
    """A covariance matrix, or a stack, reordered and rescaled from this convention."""
    return to_xxpp(convention, matrix) / variance_unit(convention)


def from_canonical(convention: Convention, matrix: Array) -> Array:
    """The inverse of `to_canonical`."""
    return from_xxpp(convention, matrix) * variance_unit(convention)


def outside_xp(convention: Convention, n: int) -> Array:
    """Which entries lie in the xx or the pp block."""
    is_p = np.argsort(xxpp_rows(convention, n)) >= n
    return is_p[:, None] == is_p


def row_names(convention: Convention, n: int) -> list[str]:
    """The name of each row: x1, p1 …"""
    names = [f"{kind}{mode + 1}" for kind in "xp" for mode in range(n)]
    return [names[i] for i in np.argsort(xxpp_rows(convention, n))]


def positive(value: float, name: str) -> float:
    """`value` as a finite float above zero."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if isinstance(value, bool) or not 0 < number < math.inf:
        raise InputError(f"{name} must be a positive number, not {value!r}.")
    return number


NAMED = {
    "paper": Convention("xxpp", 0.5),
    "thewalrus": Convention("xxpp", 1.0),
    "strawberryfields": Convention("xxpp", 1.0),
    "piquasso-xpxp": Convention("xpxp", 2.0),
    "piquasso-xxpp": Convention("xxpp", 2.0),
    "qutip": Convention("xpxp", 0.5),
}
