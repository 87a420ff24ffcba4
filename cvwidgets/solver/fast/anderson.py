"""Anderson acceleration of a fixed-point iteration, with a safeguard."""

import numpy as np
from scipy.linalg import lapack

from ...theory.matrices import Array


class Anderson:
    """Give `advance` each point with its image; it returns the point to try next."""

    def __init__(self, like: Array, memory: int = 20) -> None:
        size = like.view(float).size
        self.images, self.residuals = np.empty((2, memory, size))
        self.gram = np.empty((memory, memory))
        self.reset()

    def reset(self) -> None:
        """Forget the past, as when the map has changed."""
        self.count = 0
        self.last: tuple[Array, Array, float] | None = None

    def advance(self, point: Array, image: Array) -> Array:
        """The extrapolated point, or the last plain image if extrapolation did harm."""
        flat = image.view(float).ravel()
        residual = flat - point.view(float).ravel()
        size = float(residual @ residual)
        last, self.last = self.last, (flat, residual, size)
        if last is None:
            return image
        if self.count and size > 4 * last[2]:
            self.reset()
            return last[0].view(image.dtype).reshape(image.shape)
        slot, used = self.count % len(self.gram), min(self.count + 1, len(self.gram))
        self.count += 1
        np.subtract(flat, last[0], out=self.images[slot])
        np.subtract(residual, last[1], out=self.residuals[slot])
        residuals = self.residuals[:used]
        self.gram[slot, :used] = self.gram[:used, slot] = residuals @ residuals[slot]
        gram = self.gram[:used, :used].copy()
        gram.flat[:: used + 1] += 1e-8 * gram.trace() + 1e-10 * size
        _, mix, failed = lapack.dposv(gram, residuals @ residual)
        if failed:
            return image
        return (flat - mix @ self.images[:used]).view(image.dtype).reshape(image.shape)
