"""The same problems in CVXPY. All but `distance` are for data without an xp block."""

import cvxpy as cp
import numpy as np

import cvwidgets as cv


def minimax(m: cv.Measurement, solver: str, **options: float) -> tuple[float, str]:
    """s* alone, and the solver's status. Variables are in σ, one for each independent entry."""
    n, s = m.n, cp.Variable()
    blocks, box = [], []
    for part in (slice(n), slice(n, None)):
        u = cp.Variable((n, n), symmetric=True)
        blocks.append(m.gamma[part, part] + cp.multiply(m.sigma[part, part], u))
        entries = u[np.triu_indices(n)]
        box += [entries <= s, entries >= -s]
    half = np.eye(n) / 2
    physical = cp.bmat([[blocks[0], half], [half, blocks[1]]]) >> 0
    problem = cp.Problem(cp.Minimize(s), [physical, *box])
    problem.solve(solver, **options)
    return float(problem.value), problem.status


def gme(r: cv.Recovery, solver: str, **options: float) -> float:
    """The optimal s₀ for GME, from F(X, P) = max Tr Y subject to [[X, Y], [Yᵀ, P]] ⪰ 0."""
    m, n = r.measurement, r.measurement.n
    X, P, B = cp.Variable((n, n), PSD=True), cp.Variable((n, n), PSD=True), cp.Variable()
    weighted = [cp.multiply(m.sigma[:n, :n], X), cp.multiply(m.sigma[n:, n:], P)]
    # Scaled so that X and P are of order 1.
    unit = float(m.sigma.max())
    constraints = [cp.norm(cp.hstack(weighted), "fro") <= unit]
    for cut in cv.scan(r).cuts:
        traces = []
        for group in cut.groups:
            pick, Y = np.eye(n)[np.array(group) - 1], cp.Variable((len(group),) * 2)
            constraints.append(cp.bmat([[pick @ X @ pick.T, Y], [Y.T, pick @ P @ pick.T]]) >> 0)
            traces.append(cp.trace(Y))
        constraints.append(sum(traces) >= B)
    G = cp.trace(X @ r.gamma[:n, :n]) + cp.trace(P @ r.gamma[n:, n:])
    problem = cp.Problem(cp.Maximize(B - G), constraints)
    problem.solve(solver, **options)
    return float(problem.value) / unit


def distance(m: cv.Measurement, cut: cv.Cut, solver: str) -> float:
    """The least √χ² of a matrix that is separable across the cut, as the χ² test needs it."""
    n, parts, constraints = m.n, [], []
    for group in cut.groups:
        modes, k = np.array(group) - 1, len(group)
        pick = np.eye(2 * n)[np.concatenate([modes, modes + n])]
        K = (np.eye(2 * k, k=k) - np.eye(2 * k, k=-k)) / 2
        if m.has_xp:
            D = cp.Variable((2 * k,) * 2, symmetric=True)
            constraints.append(cp.bmat([[D, -K], [K, D]]) >> 0)
        else:
            xx, pp = (cp.Variable((k, k), symmetric=True) for _ in "xp")
            D = cp.bmat([[xx, np.zeros((k, k))], [np.zeros((k, k)), pp]])
            constraints.append(D + np.abs(K) >> 0)
        parts.append(pick.T @ D @ pick)
    u = cp.Variable((2 * n,) * 2, symmetric=True)
    constraints.append(m.gamma + cp.multiply(m.sigma, u) >> sum(parts))
    problem = cp.Problem(cp.Minimize(cp.norm(u[np.triu_indices(2 * n)])), constraints)
    return float(problem.solve(solver))
