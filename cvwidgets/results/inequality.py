"""A witness written out as a sum of variances to measure."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, direct_sum, frozen, psd_factor
from ..core.display import Summarised, Summary
from ..core.measurement import Measurement
from ..core.symplectic import is_real


@dataclass(frozen=True, eq=False, repr=False)
class Inequality(Summarised):
    """Σ_k Var(Σ_j coefficients[k, j] · quadratures[j]) ≥ bound, for every state of `premise`.

    `value` is the left side on the recovered matrix. The printed forms round the coefficients to
    five decimals; use `coefficients` to test new data.
    """

    coefficients: Array
    quadratures: tuple[str, ...]
    bound: float
    value: float
    premise: str
    convention: str

    @classmethod
    def _of(cls, m: Measurement, Z: Array, B: float, G: float, premise: str) -> "Inequality":
        n = m.n
        if is_real(Z):
            rows = direct_sum(psd_factor(Z[:n, :n]).T[::-1], psd_factor(Z[n:, n:]).T[::-1])
        else:
            rows = psd_factor(Z).T[::-1]
        rows = rows[(rows**2).sum(axis=1) > 1e-14 * np.trace(Z)]
        rows = rows * np.sign(rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)])[:, None]
        rows = rows[:, np.argsort(m.convention._order(n))]
        return cls(frozen(rows), tuple(m._rows), B, G, premise, m._convention_text)

    def to_latex(self) -> str:
        """The inequality as an `aligned` environment for mathematics mode (needs amsmath)."""
        names = [rf"\,\hat{{{name[0]}}}_{{{name[1:]}}}" for name in self.quadratures]
        terms = [rf"\operatorname{{Var}}({sum_})" for sum_ in self._sums(names)]
        body = " \\\\\n  &+ ".join(terms)
        return f"\\begin{{aligned}}\n  &{body} \\geq {self.bound:.5f}\n\\end{{aligned}}"

    def _sums(self, names: list[str]) -> list[str]:
        sums = []
        for row in self.coefficients.round(5):
            terms = [f"{c:.5f}{name}" for c, name in zip(row, names, strict=True) if c]
            sums.append(" + ".join(terms).replace("+ -", "- "))
        return list(filter(None, sums))

    def _summary(self) -> Summary:
        sums = self._sums([f" {name}" for name in self.quadratures])
        lines = [f"{'+' if k else ' '} Var({sum_})" for k, sum_ in enumerate(sums)]
        facts = {"convention": self.convention, "on the recovered matrix": f"{self.value:.5f}"}
        title = f"Inequality for every state that is {self.premise}"
        return Summary(title, facts, [*lines, f"≥ {self.bound:.5f}"])
