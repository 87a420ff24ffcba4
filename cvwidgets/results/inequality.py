"""A witness written out as a sum of variances to measure."""

from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context

import numpy as np

from ..core.arrays import Array, direct_sum, frozen, psd_factor
from ..core.display import Summarised, Summary
from ..core.evaluation import bounds
from ..core.measurement import Measurement
from ..core.symplectic import is_real


@dataclass(frozen=True, eq=False, repr=False)
class Inequality(Summarised):
    """Σ_k Var(Σ_j coefficients[k, j] · quadratures[j]) ≥ bound, for every state of `premise`.

    The coefficients are rounded to the five decimals that are printed, and terms that add nothing
    are left out. `bound` is computed for what remains, so the inequality holds as printed. `value`
    is its left side on the recovered matrix.
    """

    coefficients: Array
    quadratures: tuple[str, ...]
    bound: float
    value: float
    premise: str
    convention: str

    @classmethod
    def _of(cls, m: Measurement, Z: Array, partitions: Array, premise: str) -> "Inequality":
        """For a witness in xxpp ordering, evaluated on the physical matrix of `m`."""
        n, gamma = m.n, m._standard.gamma
        Z = Z if 0.1 < np.trace(Z) < 100 else Z / np.trace(Z)
        if is_real(Z):
            rows = direct_sum(psd_factor(Z[:n, :n]).T[::-1], psd_factor(Z[n:, n:]).T[::-1])
        else:
            rows = psd_factor(Z).T[::-1]
        rows = rows * np.sign(rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)])[:, None]
        rows = rows.round(5)

        def sides(rows: Array) -> tuple[float, float]:
            kept = rows.T @ rows
            return float(bounds(kept, partitions).min()), float(np.vdot(kept, gamma))

        weights = (rows**2).sum(axis=1)
        options = rows[weights > 1e-5 * weights.sum()], rows[weights > 0]
        (B, G), (whole_B, whole_G) = map(sides, options)
        rows = options[0]
        if whole_B - whole_G > B - G + 1e-3 * abs(B - G):
            rows, B, G = options[1], whole_B, whole_G
        rows, unit = frozen(rows[:, np.argsort(m.convention._order(n))]), m.convention._unit
        return cls(rows, tuple(m._rows), B * unit, G * unit, premise, m._convention_text)

    @property
    def _bound_text(self) -> str:
        """Rounded down, to the safe side."""
        return f"{Context(6, ROUND_FLOOR).create_decimal(self.bound):f}"

    def to_latex(self) -> str:
        """The inequality as an `aligned` environment for mathematics mode (needs amsmath)."""
        names = [rf"\,\hat{{{name[0]}}}_{{{name[1:]}}}" for name in self.quadratures]
        terms = [rf"\operatorname{{Var}}({sum_})" for sum_ in self._sums(names)]
        body = " \\\\\n  &+ ".join(terms)
        return f"\\begin{{aligned}}\n  &{body} \\geq {self._bound_text}\n\\end{{aligned}}"

    def _sums(self, names: list[str]) -> list[str]:
        sums = []
        for row in self.coefficients:
            terms = [f"{c:.5f}{name}" for c, name in zip(row, names, strict=True) if c]
            sums.append(" + ".join(terms).replace("+ -", "- "))
        return sums

    def _summary(self) -> Summary:
        sums = self._sums([f" {name}" for name in self.quadratures])
        lines = [f"{'+' if k else ' '} Var({sum_})" for k, sum_ in enumerate(sums)]
        facts = {"convention": self.convention, "on the recovered matrix": f"{self.value:.6g}"}
        title = f"Inequality for every state that is {self.premise}"
        return Summary(title, facts, [*lines, f"≥ {self._bound_text}"])
