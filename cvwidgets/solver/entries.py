"""A symmetric matrix as the vector of its independent entries."""

import numpy as np

from ..theory.matrices import Array


class Entries:
    """The entries on and above the diagonal at which `pattern` is nonzero."""

    def __init__(self, pattern: Array) -> None:
        self.size = len(pattern)
        self.rows, self.cols = np.nonzero(np.triu(pattern))
        self.count = np.where(self.rows == self.cols, 1.0, 2.0)
        """How often each entry appears in the matrix."""

    def __len__(self) -> int:
        return len(self.rows)

    def pack(self, matrix: Array) -> Array:
        """The entries of a matrix, or of each in a stack."""
        return matrix[..., self.rows, self.cols]

    def unpack(self, values: Array) -> Array:
        """The symmetric matrix with these entries and zeros elsewhere."""
        matrix = np.zeros((self.size, self.size))
        matrix[self.rows, self.cols] = matrix[self.cols, self.rows] = values
        return matrix

    def gradient(self, matrix: Array) -> Array:
        """The gradient of x ↦ ⟨matrix, unpack(x)⟩."""
        return self.pack(matrix).real * self.count

    def curvature(self, G: Array) -> Array:
        """The matrix of the quadratic form x ↦ Tr(G X G X), X = unpack(x), for Hermitian G."""
        weight = self.count / np.sqrt(2)
        first, second = G[:, self.rows] * weight, G[:, self.cols]
        weighted = second * weight
        form = weighted[self.rows].conj() * G[:, self.rows][self.cols]
        form += first[self.rows].conj() * second[self.cols]
        return form.real * weight[:, None]
