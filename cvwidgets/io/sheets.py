"""What every reader returns: named matrices that are read only when chosen."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..theory.matrices import Array


@dataclass(frozen=True)
class Sheet:
    """A matrix, the errors written beside its entries (NaN if none), and its headers."""

    values: Array
    sigma: Array | None = None
    headers: tuple[str, ...] = ()
    how: tuple[str, ...] = ()

    def mirrored(self) -> "Sheet":
        """With a triangle that is all blank, or all zero, filled in from the other."""
        values = self.values
        below = np.tri(len(values), k=-1, dtype=bool)
        for empty in (below, below.T):
            unfilled = np.isnan(values[empty]).all() or not values[empty].any()
            if unfilled and not np.array_equal(values[empty], values.T[empty], equal_nan=True):
                if np.isnan(values.T[empty]).all():
                    continue
                sigma = None if self.sigma is None else np.where(empty, self.sigma.T, self.sigma)
                how = (*self.how, "one triangle, mirrored")
                return replace(self, values=np.where(empty, values.T, values), sigma=sigma, how=how)
        return self


@dataclass(frozen=True)
class Variable:
    """A matrix or a stack in a file. `read` takes the place in the stack, or None.

    A `damaged` one has numbers but is no matrix. It stays a candidate, so that the error bars on
    the next sheet are never taken for the data.
    """

    shape: tuple[int, ...]
    read: Callable[[int | None], Sheet]
    damaged: bool = False

    @property
    def is_candidate(self) -> bool:
        """Whether it could be a covariance matrix or a stack of them."""
        return self.damaged or (len(self.shape) in (2, 3) and self.shape[-1] == self.shape[-2] > 1)


@dataclass
class Contents:
    """The variables of a file, and what it states of "ordering", "vacuum" and "labels"."""

    variables: dict[str, Variable] = field(default_factory=dict)
    stated: dict[str, Any] = field(default_factory=dict)
    saved: bool = False

    def state(self, name: str, value: Any) -> None:
        """Record what the file says. If it says two things, we cannot tell which is meant."""
        if self.stated.setdefault(name, value) != value:
            raise InputError(
                f"The file states more than one {name}: {self.stated[name]}, {value}. Save the "
                "matrix in a file of its own, or read it yourself and use cv.Measurement."
            )

    def add_sheets(self, name: str, sheets: list[Sheet]) -> None:
        """Add one matrix, or several of one size as a stack."""
        shape = sheets[0].values.shape
        stack = (len(sheets),) if len(sheets) > 1 else ()
        self.variables[name] = Variable((*stack, *shape), lambda index: sheets[index or 0])
