"""Bounds on a recovery that any candidate answer proves, whichever solver it came from.

H = γ° + (i/2)J, and σ holds the error bars. A physical γ has ⟨W, H + γ − γ°⟩ ≥ 0 for every W ⪰ 0,
so W says how far γ must be from γ°.
"""

import numpy as np

from .matrices import Array, dagger, hermitian, quotient


def minimax_lower_bound(H: Array, sigma: Array, W: Array) -> float:
    """s* ≥ −⟨W, H⟩ / Σ σij |Re Wij|, the dual of the paper's Eq. 5."""
    return max(0.0, float(quotient(-float(np.vdot(W, H).real), np.vdot(sigma, np.abs(W.real)))))


def pull(sigma: Array, W: Array) -> Array:
    """How much ⟨W, γ⟩ grows when each independent entry of γ moves by one σ."""
    return np.triu(sigma * W.real * (2 - np.eye(len(W))))


def chi2_lower_bound(H: Array, sigma: Array, W: Array, box: float) -> float:
    """The least of χ² − ⟨W, γ + (i/2)J⟩ within `box` σ. No physical γ there has a lower χ²."""
    slopes = pull(sigma, W)
    steps = np.clip(slopes / 2, -box, box)
    return max(0.0, float(np.vdot(steps, steps - slopes) - np.vdot(W, H).real))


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
