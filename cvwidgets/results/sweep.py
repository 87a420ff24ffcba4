"""The strength of a claim along one parameter."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, frozen
from ..core.display import Summarised, Summary
from .verdict import LEAST_MARGIN


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Summarised):
    """The result of `sweep`.

    Attributes
    ----------
    values, figures : arrays
    quantity : {"sigmas", "margin"}
        What `figures` holds.
    claim : str
    """

    values: Array
    figures: Array
    quantity: str
    claim: str

    def crossing(self, level: float | None = None) -> float | None:
        """The first value at which the figure passes `level`, by linear interpolation.

        The default level is 3 σ, or a margin of 10⁻⁴. None if it is never passed.
        """
        if level is None:
            level = 3.0 if self.quantity == "sigmas" else LEAST_MARGIN
        if (k := self._bracket(level)) is None:
            return None
        share = (level - self.figures[k]) / (self.figures[k + 1] - self.figures[k])
        return float(self.values[k] + share * (self.values[k + 1] - self.values[k]))

    def _bracket(self, level: float) -> int | None:
        return next(map(int, np.flatnonzero(np.diff(self.figures > level))), None)

    def _merged(self, other: "Sweep") -> "Sweep":
        values, order = np.unique(np.concatenate([self.values, other.values]), return_index=True)
        figures = np.concatenate([self.figures, other.figures])[order]
        return Sweep(frozen(values), frozen(figures), self.quantity, self.claim)

    def _summary(self) -> Summary:
        rows = [["value", "certified σ" if self.quantity == "sigmas" else "margin"]]
        rows += [[f"{x:.5g}", f"{y:z.4f}"] for x, y in zip(self.values, self.figures, strict=True)]
        return Summary(f"Sweep for {self.claim}", {}, [], rows[:41])
