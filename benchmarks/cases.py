"""Seeded, simulated data for the benchmarks and the tests."""

import numpy as np
from scipy.linalg import block_diag

import cvwidgets as cv
from cvwidgets import states
from cvwidgets.data.measurement import build, changed

HARD_KINDS = (
    "pure",
    "six decimals",
    "degenerate",
    "product",
    "20 dB",
    "wide σ",
    "fixed entries",
    "singular witness",
    "ill-conditioned",
    "local squeezing",
)
XPXP = cv.Convention("xpxp", 0.5)


def symmetric(matrix: np.ndarray) -> np.ndarray:
    """The upper triangle, mirrored."""
    return np.triu(matrix) + np.triu(matrix, 1).T


def product(*parts: cv.Measurement) -> cv.Measurement:
    """Independent states side by side."""
    gamma = block_diag(*(part.to(XPXP).gamma for part in parts))
    return build(gamma, None, XPXP).to("paper")


def lab_like(n: int, seed: int, xp: bool = False) -> cv.Measurement:
    """Up to 6 dB of squeezing in every mode, mixed, with 10% loss and σ from 0.005 to 0.03.

    Seeds whose noise leaves the matrix physical are passed over, so there is work to do.
    """
    rng = np.random.default_rng([n, seed])
    while True:
        state = states.loss(states.random(n, 6, xp=xp, seed=rng), 0.1)
        sigma = symmetric(rng.uniform(0.005, 0.03, (2 * n, 2 * n)))
        if not (m := states.simulate(state, sigma, xp=xp, seed=rng)).is_physical:
            return m


def squeezed_product(n: int, xp: bool, rng: np.random.Generator) -> cv.Measurement:
    """Pure squeezed modes with no correlations."""
    state = states.squeeze(states.vacuum(n), rng.uniform(-6, 6, n))
    return state.rotate(rng.uniform(0, np.pi, n)) if xp else state


def biseparable(n: int, db: float = 4) -> cv.Measurement:
    """An even mixture of GHZ ⊗ vacuum and vacuum ⊗ GHZ. It is NPT across every cut, yet not GME."""
    rest, one = states.ghz(n - 1, db), states.vacuum(1)
    return states.mixture([product(rest, one), product(one, rest)])


def line(n: int, without: int | None = None) -> np.ndarray:
    """The adjacency matrix of a chain, perhaps without the link that follows one mode."""
    links = np.diag(np.arange(1, n) != without, 1) * 1.0
    return links + links.T


def square(side: int) -> np.ndarray:
    """The adjacency matrix of a square lattice."""
    return np.kron(line(side), np.eye(side)) + np.kron(np.eye(side), line(side))


def on_boundary(state: cv.Measurement, claim: str) -> cv.Measurement:
    """The least multiple of a state's matrix for which GME, or a cut of one mode, is false."""
    if claim == "gme":
        return changed(state, gamma=state.gamma / (1 - cv.gme(state).upper))
    margin = cv.scan(state, cuts=claim).table().columns["best_margin"][0]
    return changed(state, gamma=state.gamma / (1 - margin))


def hard(kind: str, seed: int) -> cv.Measurement:
    """A case of one of `HARD_KINDS` with or without an xp block. Most kinds have 2 to 5 modes."""
    rng = np.random.default_rng([HARD_KINDS.index(kind), seed])
    n, xp = int(rng.integers(2, 6)), bool(rng.integers(2))
    if kind in ("ill-conditioned", "local squeezing"):
        return _squeezed_hard(n if kind == "local squeezing" else 6 + n % 3, xp, kind, rng)
    shape, noisy = (2 * n, 2 * n), bool(rng.integers(3))
    state = states.random(n, 8, xp=xp, seed=rng)
    sigma = symmetric(10 ** rng.uniform(-2.5, -1.5, shape))
    if kind == "six decimals":
        state, noisy = changed(state, gamma=state.gamma.round(6)), False
    elif kind == "degenerate":
        state = [states.vacuum(n), states.thermal(n, 0.3), states.ghz(n, 5)][rng.integers(3)]
        sigma = np.full(shape, 0.01)
    elif kind == "product":
        state = squeezed_product(n, xp, rng)
    elif kind == "20 dB":
        state = states.ghz(n, 20).rotate(rng.uniform(0, np.pi, n) * xp)
        state = [state, states.random(n, 20, xp=xp, seed=rng)][rng.integers(2)]
    elif kind == "wide σ":
        sigma = symmetric(10 ** rng.uniform(-7, -1, shape))
    elif kind == "fixed entries":
        state = states.loss(state, 0.05) if rng.integers(2) else state
        sigma, noisy = sigma * symmetric(rng.random(shape) > 0.25), True
    elif kind == "singular witness":
        state = states.two_mode_squeezed(rng.uniform(1, 10))
        state = product(state, states.thermal(n - 2, rng.integers(2))) if n > 2 else state
    if noisy:
        return states.simulate(state, sigma, xp=xp, seed=rng)
    return changed(state, errors=sigma) if rng.integers(2) else state


def _squeezed_hard(n: int, xp: bool, kind: str, rng: np.random.Generator) -> cv.Measurement:
    """6 to 8 modes at 10 to 20 dB, or fewer with variances changed by up to 10⁴ either way.

    Two in three have no error bars, since the margin is the harder optimum.
    """
    db = rng.uniform(10, 20) if kind == "ill-conditioned" else rng.uniform(3, 10)
    links = np.triu(rng.random((n, n)) < 0.3, 2) * rng.integers(2)
    graph = states.cluster(line(n) + links + links.T, db)
    state = [states.ghz(n, db), states.random(n, db, xp=xp, seed=rng), graph][rng.integers(2 + xp)]
    state = states.loss(state, rng.choice([0, 0.01, 0.2]))
    if kind == "local squeezing":
        state = states.squeeze(state, rng.uniform(-40, 40, n))
        state = state.rotate(rng.uniform(0, np.pi, n)) if xp else state
    return state if rng.integers(3) else states.simulate(state, samples=10**6, xp=xp, seed=rng)
