"""Textbook formulas, written with none of the package's helpers. All take xxpp, vacuum ½."""

import numpy as np
from scipy.linalg import block_diag


def J(n):
    return np.kron([[0, 1], [-1, 0]], np.eye(n))


def lowest(gamma):
    return np.linalg.eigvalsh(gamma + 0.5j * J(len(gamma) // 2))[0]


def F(Z):
    return np.abs(np.linalg.eigvals(J(len(Z) // 2) @ Z)).sum() / 2


def B(Z, cut):
    rows = ([m - 1 + shift for shift in (0, cut.n) for m in group] for group in cut.groups)
    return sum(F(Z[np.ix_(r, r)]) for r in rows)


def eigenvector_s0(gamma, sigma, cut):
    signs = np.array([-1 if m + 1 in cut.groups[0] else 1 for m in range(cut.n)])
    v = np.linalg.eigh(gamma + 0.5j * np.kron([[0, 1], [-1, 0]], np.diag(signs)))[1][:, 0]
    Z = np.outer(v, v.conj()).real
    return (B(Z, cut) - np.trace(Z @ gamma)) / np.sqrt((sigma**2 * Z**2).sum())


def blocks(entry):
    return block_diag(entry["xx"], entry["pp"])


def by_cut(result, values):
    return dict(zip(result.cuts, values, strict=True))
