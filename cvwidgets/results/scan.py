"""A witness for each of many bipartitions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Array, frozen
from ..core.cuts import Cut, CutLike, CutList, count_cuts
from ..core.display import Summarised, Summary, plural
from ..core.eigenwitness import eigenwitness
from ..core.evaluation import bounds
from ..core.measurement import Measurement
from ..core.progress import pulse
from ..core.symplectic import log_negativity
from .recheck import Recheck, agree, bound_slack, combined
from .recovery import Recovery
from .table import Table
from .witness import NOT_A_SIGNIFICANCE, Witness


def eigenvector_witness(recovery: Recovery, cut: Cut) -> Witness:
    """The paper's witness for one bipartition."""
    side = cut._membership == 0
    Z = eigenwitness(recovery.recovered._standard, side)[0]
    return Witness._evaluate(recovery, "eigenvector", Z, float(bounds(Z, side[None])[0]), cut=cut)


def coverage(cuts: CutList) -> str:
    """How many cuts a list has, and that it is not all of them if so."""
    if cuts.exhaustive:
        return f"all {plural(len(cuts), 'cut')}" if len(cuts) > 1 else plural(len(cuts), "cut")
    total = f"{count_cuts(cuts.n):,}" if cuts.n <= 24 else f"about {count_cuts(cuts.n):.1e}"
    return f"{len(cuts):,} of {total} cuts, not exhaustive"


@dataclass(frozen=True, eq=False, repr=False)
class Scan(Summarised):
    """The result of `scan`. `scan["14|23"]` is that cut's `Witness`.

    Attributes
    ----------
    recovery : Recovery
    method : {"eigenvector", "optimal"}
    cuts : sequence of Cut
    s0 : array or None
        For each cut. None without error bars.
    margin : array
    """

    recovery: Recovery
    method: str
    cuts: CutList
    s0: Array | None
    margin: Array
    _witnesses: tuple[Witness, ...] = ()

    @property
    def measurement(self) -> Measurement:
        """The data behind the recovery."""
        return self.recovery.measurement

    @property
    def exhaustive(self) -> bool:
        """Whether every bipartition was tested. If not, nothing follows about the others."""
        return self.cuts.exhaustive

    @property
    def weakest(self) -> Cut | None:
        """The tested cut with the lowest s₀, or margin. None for a single mode."""
        return self.cuts[int(self._scores.argmin())] if len(self) else None

    @property
    def converged(self) -> bool:
        """Whether every optimal witness is proved optimal."""
        return all(witness.converged for witness in self._witnesses)

    @cached_property
    def log_negativity(self) -> Array:
        """The logarithmic negativity of γ* across each cut, in ebits.

        It describes the Gaussian state with this matrix, with an unmeasured xp block as zero.
        """
        return self._log_negativity(np.arange(len(self)))

    def _log_negativity(self, places: Array) -> Array:
        gamma, sides = self.recovery.recovered._standard.gamma, self.cuts.sides[places]
        step = max(1, 2**20 // gamma.size)
        values = np.empty(len(sides))
        for k in range(0, len(sides), step):
            pulse()
            values[k : k + step] = log_negativity(gamma, sides[k : k + step])
        return frozen(values)

    def __len__(self) -> int:
        return len(self.cuts)

    def __iter__(self) -> Iterator[Witness]:
        return (self[k] for k in range(len(self)))

    def __contains__(self, cut: object) -> bool:
        return cut in self.cuts

    def __getitem__(self, cut: CutLike | int) -> Witness:
        k = self.cuts._position(cut)
        if self._witnesses:
            return self._witnesses[k]
        return eigenvector_witness(self.recovery, self.cuts[k])

    def table(self) -> Table:
        """s₀, the margin and the logarithmic negativity for each cut."""
        columns = {"s0": self.s0, "margin": self.margin, "log_negativity": self.log_negativity}
        return Table._of(self.measurement, self.cuts, **columns)

    def recheck(self) -> Recheck:
        """Rebuild and verify the witness of every cut, and compare it with the listed figures."""
        parts: list[Recheck] = []
        for k, witness in enumerate(self):
            slack = bound_slack(witness.Z) * self.measurement.convention._unit
            s0 = None if self.s0 is None else float(self.s0[k])
            listed = agree(s0, witness.s0, slack / (witness.sigma or np.inf)) and agree(
                1 / (1 - self.margin[k]), 1 / (1 - witness.margin), slack / witness.G
            )
            checks = witness._checks(witness._bound(), self.cuts[k])
            parts = [Recheck(combined([*parts, Recheck(checks | {"the list matches": listed})]))]
        return Recheck(combined(parts))

    @property
    def _scores(self) -> Array:
        return self.margin if self.s0 is None else self.s0

    def _summary(self) -> Summary:
        facts = {"convention": self.measurement._convention_text, "recovery": self.recovery._name}
        notes = [] if self.s0 is None else [NOT_A_SIGNIFICANCE]
        if not self.converged:
            notes.append("Not converged on every cut: better witnesses may exist.")
        name, rows = "margin" if self.s0 is None else "s₀", []
        if self.weakest:
            facts["weakest"] = f"{self.weakest.short}, {name} = {self._scores.min():.4g}"
            shown = np.arange(len(self)) if len(self) <= 15 else np.argsort(self._scores)[:10]
            rows = [["cut" if len(self) <= 15 else "weakest cuts", name]]
            rows += [[self.cuts[k].short, f"{self._scores[k]:.4g}"] for k in shown]
        return Summary(f"Scan of {coverage(self.cuts)} ({self.method})", facts, notes, rows)
