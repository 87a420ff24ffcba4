"""One witness held against every bipartition at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Array, frozen
from ..core.cuts import Cut, CutLike, CutList
from ..core.display import Summary
from ..core.evaluation import bounds, figures
from .inequality import Inequality
from .recheck import Recheck, bound_slack
from .table import Table
from .witness import Evaluated, Witness


@dataclass(frozen=True, eq=False, repr=False)
class GME(Evaluated):
    """A witness for genuine multipartite entanglement: the result of `gme`.

    B, `s0` and `margin` are the least over all cuts; `g["1|234"]` is the same Z as a `Witness`
    for that cut, with its X′ and P′. Its other attributes are those of `Evaluated`.
    """

    _bounds: Array

    @cached_property
    def cuts(self) -> CutList:
        """Every bipartition."""
        return CutList.every(self.measurement.n)

    @property
    def s0_by_cut(self) -> Array | None:
        """s₀ for each of `cuts`. None without error bars."""
        return None if self.s0 is None else self._by_cut[0]

    @property
    def margin_by_cut(self) -> Array:
        """The margin for each of `cuts`."""
        return self._by_cut[1]

    @property
    def weakest(self) -> Cut:
        """The cut with the lowest bound."""
        return self.cuts[int(self._bounds.argmin())]

    @property
    def limiting(self) -> list[Cut]:
        """The cuts that hold the witness back: within 0.02 in s₀, or 10⁻⁴ in margin."""
        return [self.cuts[int(k)] for k in np.flatnonzero(self._limiting)]

    def __getitem__(self, cut: CutLike | int) -> Witness:
        k = self.cuts._position(cut)
        B = float(self._bounds[k])
        return Witness._evaluate(self.recovery, "given", self._xxpp, B, cut=self.cuts[k])

    def table(self) -> Table:
        """s₀ and the margin for each cut."""
        return Table._of(self.measurement, self.cuts, s0=self.s0_by_cut, margin=self.margin_by_cut)

    def inequality(self) -> Inequality:
        """The witness as an inequality between variances that a lab can measure."""
        return Inequality._of(self.recovery.recovered, self._xxpp, self.cuts.sides, "biseparable")

    def recheck(self) -> Recheck:
        """Verify the bound of every cut, the figures and the upper bound from the arrays."""
        found = bounds(self._xxpp, self.cuts.sides)
        checks = self._checks(float(found.min()), None)
        checks["each cut has its bound"] = bool(
            np.abs(found - self._bounds).max() <= bound_slack(self._xxpp)
        )
        return Recheck(checks)

    @cached_property
    def _by_cut(self) -> tuple[Array, Array]:
        Z, data = self._xxpp, self._data
        size = np.trace(Z) * np.abs(data.gamma).max()
        s0, margin = figures(self._bounds, float(np.vdot(Z, data.gamma)), data.spread(Z), size)
        return frozen(s0), frozen(margin)

    @property
    def _scores(self) -> Array:
        return self._by_cut[1 if self.s0 is None else 0]

    @property
    def _limiting(self) -> Array:
        return self._scores <= self._scores.min() + (1e-4 if self.s0 is None else 0.02)

    def _summary(self) -> Summary:
        limiting = f"{self._limiting.sum():,} of {len(self.cuts):,}, such as {self.weakest.short}"
        return self._describe("GME witness", {"limiting cuts": limiting})
