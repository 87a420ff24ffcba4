"""How we call PICOS and CVXOPT, and how a matrix condition is put to them."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

import cvxopt
import numpy as np
import picos

from ...common.progress import checkpoint
from ...theory.matrices import Array, dagger
from ..answers import Breakdown
from ..entries import Entries

_lock = Lock()


@contextmanager
def _own_options() -> Iterator[None]:
    """PICOS overwrites CVXOPT's global options, which the user's own code may have set."""
    with _lock:
        theirs = dict(cvxopt.solvers.options)
        try:
            yield
        finally:
            cvxopt.solvers.options.clear()
            cvxopt.solvers.options.update(theirs)


def solve(problem: Any, retry: bool, sturdy: bool = False) -> None:
    """Solve in place. A retry trades speed and digits for a sturdier linear solver."""
    checkpoint()
    tolerance = 1e-7 if retry else 1e-8
    try:
        with _own_options():
            problem.solve(
                solver="cvxopt",
                cvxopt_kktsolver="ldl" if retry or sturdy else "chol",
                max_iterations=100,
                abs_prim_fsb_tol=tolerance,
                rel_prim_fsb_tol=tolerance,
                abs_dual_fsb_tol=tolerance,
                rel_dual_fsb_tol=tolerance,
                abs_ipm_opt_tol=tolerance,
                rel_ipm_opt_tol=tolerance,
                primals=None,
                duals=None,
            )
    except (ArithmeticError, ValueError, picos.SolutionFailure) as error:
        raise Breakdown(f"CVXOPT stopped with {type(error).__name__}: {error}") from None


def value(item: Any) -> Array:
    """A PICOS value as an array."""
    if item is None:
        raise Breakdown("CVXOPT returned no solution")
    return np.array(item, dtype=float)


def embed(matrix: Array, xp_free: bool) -> Array:
    """A Hermitian matrix as a real symmetric one with the same eigenvalues (the paper's Eq. 3)."""
    if xp_free:
        return matrix.real
    return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])


def dual(constraint: Any, xp_free: bool, congruence: Array | None = None) -> Array:
    """The Hermitian dual of a constraint on an embedded matrix."""
    W = np.atleast_2d(value(constraint.dual))
    if not xp_free:
        k = len(W) // 2
        W = W[:k, :k] + W[k:, k:] + 1j * (W[k:, :k] - W[:k, k:])
    return W if congruence is None else dagger(congruence) @ W @ congruence


def as_matrix(
    x: Any, entries: Entries, scale: Array | float, xp_free: bool, congruence: Array | None = None
) -> Any:
    """The embedded symmetric matrix whose entries are scale · x, under T · T† if T is given."""
    size = entries.size * (1 if xp_free else 2)
    values = np.broadcast_to(scale, len(entries))
    if congruence is not None:
        matrices = (
            congruence @ entries.unpack(row) @ dagger(congruence) for row in np.diag(values)
        )
        basis = cvxopt.matrix(np.array([embed(m, xp_free).ravel() for m in matrices]).T)
    else:
        offsets = np.arange(0, size, entries.size)[:, None]
        rows, cols = entries.rows + offsets, entries.cols + offsets
        where = np.concatenate([rows * size + cols, cols * size + rows])
        columns = np.broadcast_to(np.arange(len(entries)), where.shape)
        # A diagonal entry is listed twice, and CVXOPT adds repeats.
        weights = np.broadcast_to(values * entries.count / 2, where.shape)
        basis = cvxopt.spmatrix(
            *(a.ravel().tolist() for a in (weights, where, columns)), (size**2, len(entries))
        )
    return (picos.Constant(basis) * x).reshaped((size, size))
