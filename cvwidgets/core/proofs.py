"""Bounds that any candidate answer proves, whichever solver it came from."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from .arrays import Array, dagger, frozen, hermitian, lowest_eigenvalue, quotient, rounding
from .evaluation import unlinked
from .standard import Standard
from .symplectic import uncertainty_matrix


def minimax_floor(data: Standard, W: Array) -> float:
    """The lower bound on s* that W ⪰ 0 proves."""
    shortfall = -np.vdot(W, data.gamma + data.K).real
    return max(0.0, float(quotient(shortfall, np.vdot(data.scale, np.abs(W.real)))))


def chi2_floor(data: Standard, W: Array, box: float) -> float:
    """The lower bound that W ⪰ 0 proves on the χ² of physical matrices within `box` σ."""
    pull = np.triu(data.scale * W.real * (2 - np.eye(len(W))))
    steps = np.clip(pull / 2, -box, box)
    return max(0.0, float(np.vdot(steps, steps - pull) - np.vdot(W, data.gamma + data.K).real))


def lift(matrix: Array, scale: Array, tolerance: float) -> Array | None:
    """A small real change, zero wherever `scale` is, that makes a Hermitian matrix positive.

    None if the fixed entries leave no room for one within `tolerance`.
    """
    diagonal = np.diag(scale)
    if diagonal.all():
        root = np.sqrt(diagonal)
        values = np.linalg.eigvalsh(matrix / np.outer(root, root))
        # Where σ is very uneven, the error of that eigenvalue is more than rounding in γ.
        return np.diag(max(0.0, 1e-15 * values[-1] - values[0]) * diagonal)
    change = np.zeros_like(scale)
    for _ in range(200):
        values, vectors = np.linalg.eigh(matrix + change)
        if values[0] >= -tolerance / 2:
            return change
        deficit = hermitian(vectors * np.maximum(-values, 0) @ dagger(vectors))
        direction = scale * deficit.real
        if not (gain := np.vdot(direction, deficit.real)):
            break
        change = change + 1.5 * np.vdot(deficit, deficit).real / gain * direction
    return None


@dataclass(frozen=True, eq=False)
class Mixture:
    """A state that has none of the entanglement in question, and so bounds every witness.

    Component k is a physical matrix with no correlations between the groups of `partitions[k]`
    (which gives the group of each mode). With error bars, γ + `change` ⪰ Σ `weights`·`components`,
    so γ + `change` is separable, or biseparable, and no witness has s₀ above the size of `change`.
    Without them `change` is None, and the least t with tγ ⪰ the sum bounds the margin by 1 − 1/t.
    """

    partitions: Array
    weights: Array
    components: Array
    change: Array | None

    @property
    def _total(self) -> Array:
        return np.tensordot(self.weights, self.components, 1)

    def _converted(self, convert: Callable[[Array], Array]) -> "Mixture":
        change = None if self.change is None else frozen(convert(self.change))
        return Mixture(
            frozen(self.partitions), frozen(self.weights), frozen(convert(self.components)), change
        )

    def _repaired(self, data: Standard) -> "Mixture | None":
        """The nearest thing to this solver output that really is a proof."""
        keep = self.weights > 1e-14 * self.weights.sum()
        masks = np.array([unlinked(partition) for partition in self.partitions[keep]])
        parts = hermitian(self.components[keep]) * masks
        deficit = np.maximum(-np.linalg.eigvalsh(parts + data.K)[:, 0], 0)
        parts = parts + deficit[:, None, None] * np.eye(2 * data.n)
        weights = self.weights[keep] / self.weights[keep].sum()
        mixture = Mixture(self.partitions[keep], weights, parts, None)
        if self.change is None:
            return mixture
        change = hermitian(self.change) * (data.scale > 0)
        extra = lift(data.gamma + change - mixture._total, data.scale, rounding(data.gamma))
        return None if extra is None else replace(mixture, change=change + extra)

    def _ceiling(self, data: Standard) -> float:
        """The upper bound that this mixture proves."""
        if self.change is not None:
            return float(np.linalg.norm(data.steps(self.change)))
        return float(1 - 1 / linalg.eigvalsh(self._total, data.gamma)[-1])

    def _flaws(self, data: Standard, allowed: Callable[[Array], bool]) -> dict[str, bool]:
        """Each condition of the proof, and whether it fails."""
        pairs = list(zip(self.partitions, self.components, strict=True))
        flaws = {
            "the weights are probabilities": self.weights.min() < 0
            or not abs(self.weights.sum() - 1) < 1e-12,
            "each component is a product across a partition in question": any(
                not allowed(partition) or part[~unlinked(partition)].any()
                for partition, part in pairs
            ),
            "each component is physical": any(
                not lowest_eigenvalue(uncertainty_matrix(part)) >= -rounding(part)
                for part in self.components
            ),
        }
        if self.change is not None:
            above = data.gamma + self.change
            room = lowest_eigenvalue(above - self._total)
            tolerance = max(rounding(above), rounding(data.gamma))
            flaws["the separable matrix lies above the mixture"] = not room >= -tolerance
        return flaws
