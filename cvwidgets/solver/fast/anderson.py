"""Anderson acceleration of a fixed-point iteration, with a safeguard."""

import numpy as np
from scipy.linalg import lapack

from ...theory.matrices import Array


class Anderson:
    """Give `advance` each Hermitian point with its image; it returns the point to try next.

    The past only guides the extrapolation, so it is kept in single precision, and as one triangle.
    """

    def __init__(self, like: Array, memory: int = 20) -> None:
        size, self._complex = len(like), like.dtype.kind == "c"
        rows, cols = np.triu_indices(size)
        self._upper, self._lower = rows * size + cols, cols * size + rows
        self.images, self.residuals = np.empty(
            (2, memory, len(rows) * (1 + self._complex)), np.float32
        )
        self.gram = np.empty((memory, memory))
        self.reset()

    def reset(self) -> None:
        """Forget the past, as when the map has changed."""
        self.count = 0
        self.last: tuple[Array, Array, float] | None = None

    def advance(self, point: Array, image: Array) -> Array:
        """The extrapolated point, or the last plain image if extrapolation did harm."""
        flat = image.take(self._upper).view(float)
        residual = flat - point.take(self._upper).view(float)
        size = float(residual @ residual)
        last, self.last = self.last, (flat, residual, size)
        if last is None:
            self._unit = 1 / (np.sqrt(size) or 1)
            return image
        if self.count and size > 4 * last[2]:
            self.reset()
            return self._matrix(last[0], image)
        slot, used = self.count % len(self.gram), min(self.count + 1, len(self.gram))
        self.count += 1
        self.images[slot] = (flat - last[0]) * self._unit
        self.residuals[slot] = (residual - last[1]) * self._unit
        residuals = self.residuals[:used]
        self.gram[slot, :used] = self.gram[:used, slot] = residuals @ residuals[slot]
        gram = self.gram[:used, :used].copy()
        gram.flat[:: used + 1] *= 1 + 2e-6
        gram.flat[:: used + 1] += 1e-8 * gram.trace() + 1e-10 * size * self._unit**2
        _, mix, failed = lapack.dposv(gram, residuals @ (residual * self._unit).astype(np.float32))
        if failed:
            return image
        return self._matrix(
            flat - (mix.astype(np.float32) @ self.images[:used]) / self._unit, image
        )

    def _matrix(self, flat: Array, like: Array) -> Array:
        entries, matrix = flat.view(like.dtype), np.empty(like.size, like.dtype)
        matrix[self._lower] = entries.conj() if self._complex else entries
        matrix[self._upper] = entries
        return matrix.reshape(like.shape)


class StackedAnderson:
    """The same for many small iterations side by side, one in each row."""

    def __init__(self, count: int, size: int, memory: int = 8) -> None:
        self.images, self.residuals = np.zeros((2, count, memory, size), np.float32)
        self.gram = np.zeros((count, memory, memory))
        self.last = np.zeros((2, count, size))
        # The last squared residual of each. It is infinite for one that starts afresh.
        self.sizes = np.full(count, np.inf)
        self.count = 0

    def keep(self, rows: Array) -> None:
        """Drop all other iterations."""
        self.images, self.residuals = self.images[rows], self.residuals[rows]
        self.gram, self.last, self.sizes = self.gram[rows], self.last[:, rows], self.sizes[rows]

    def reset(self, rows: Array) -> None:
        """Forget the past of some."""
        self.images[rows] = self.residuals[rows] = self.gram[rows] = 0
        self.sizes[rows] = np.inf

    def advance(self, points: Array, images: Array) -> Array:
        """The points to try next."""
        residuals, memory = images - points, self.gram.shape[1]
        sizes = np.einsum("ki,ki->k", residuals, residuals)
        harmed, fresh = (sizes > 4 * self.sizes) & self.gram.any(axis=(1, 2)), np.isinf(self.sizes)
        retreat, slot = self.last[0, harmed], self.count % memory
        np.subtract(images, self.last[0], out=self.images[:, slot])
        np.subtract(residuals, self.last[1], out=self.residuals[:, slot])
        self.images[fresh, slot] = self.residuals[fresh, slot] = 0
        self.last[0], self.last[1], self.sizes, self.count = (
            images,
            residuals,
            sizes,
            self.count + 1,
        )
        products = self.residuals @ np.stack(
            [self.residuals[:, slot], residuals], 2, dtype=np.float32
        )
        self.gram[:, slot] = self.gram[:, :, slot] = products[:, :, 0]
        ridge = 1e-5 * np.einsum("kii->ki", self.gram) + 1e-10 * sizes[:, None] + 1e-300
        mix = np.linalg.solve(self.gram + ridge[:, None] * np.eye(memory), products[:, :, 1:])
        points = images - (mix.swapaxes(1, 2).astype(np.float32) @ self.images)[:, 0]
        points[harmed] = retreat
        self.reset(harmed)
        return points
