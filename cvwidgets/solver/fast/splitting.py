"""Recovery of many modes by Douglas–Rachford splitting.

Each iteration projects on the positive cone (one `eigh`) and then moves each entry on its own, in
closed form. It stops when the bounds of `core.proofs` meet.
"""

import math
from collections.abc import Callable

import numpy as np

from ...core.arrays import Array, lowest_eigenvalue, rounding
from ...core.progress import pulse
from ...core.proofs import chi2_floor, lift, minimax_floor
from ...core.standard import Standard
from ...results.recovery import CHI2_GAP, S_GAP
from ..answers import Fit
from ..entries import Entries
from .anderson import Anderson
from .cone import negative_part

_ITERATIONS = 6000
_CHECK_EVERY = 10
TUNE = dict(c1=1.0, c2=1.0, c3=1.0, mem=10, band=2.0, over=3e-5, gap=1e-4)

Move = Callable[[Array, float], Array]


class _Splitting:
    """γ° + K + change ⪰ 0, after a diagonal congruence that evens out σ."""

    def __init__(self, data: Standard) -> None:
        rows = data.scale.sum(axis=1) / np.maximum(np.count_nonzero(data.scale, axis=1), 1)
        rows = np.where(rows > 0, rows, rows.max())
        self.data, self.entries = data, Entries(data.scale)
        self.weight = 1 / np.sqrt(np.outer(rows, rows))
        self.H = (data.gamma + data.K) * self.weight
        self.sigma = self.entries.pack(data.scale * self.weight)
        self.upper = self.entries.rows * len(rows) + self.entries.cols
        self.lower = self.entries.cols * len(rows) + self.entries.rows

    def run(
        self, move: Move, done: Callable[[Fit], bool], penalty: float, balance: float, start: Fit | None
    ) -> Fit:
        """Iterate until `done`. The penalty keeps the dual `balance` times the change in size."""
        H = self.H
        point = H.copy()
        if start is not None:
            change, dual = start.change * self.weight, start.dual / self.weight
            penalty = np.linalg.norm(dual) / (balance * np.linalg.norm(change))
            point = H + change - dual / penalty
        anderson, due = Anderson(H, TUNE["mem"]), 5
        measured = H.real.take(self.upper)
        for count in range(1, _ITERATIONS + 1):
            deficit = negative_part(point)
            wanted = point.real.take(self.upper) + 2 * deficit.real.take(self.upper) - measured
            moved = move(wanted, penalty)
            change = np.zeros(H.size)
            change[self.upper] = change[self.lower] = moved
            change = change.reshape(H.shape)
            if count % _CHECK_EVERY == 0:
                pulse()
                fit = Fit(change / self.weight, penalty * deficit * self.weight, count)
                if done(fit):
                    break
            if count >= due and deficit.any() and moved.any():
                due = count + max(5, count // 2)
                ratio = np.linalg.norm(deficit) / (balance * np.linalg.norm(change))
                if not 1 / TUNE["band"] < ratio < TUNE["band"]:
                    ratio = min(max(ratio, 0.01), 100)
                    penalty, point = penalty * ratio, point + deficit * (1 - 1 / ratio)
                    anderson.reset()
                    continue
            point = anderson.advance(point, H + change - deficit)
        return fit

    def physical(self, fit: Fit) -> Array | None:
        data = self.data
        extra = lift(data.gamma + data.K + fit.change, data.scale, rounding(data.gamma))
        return None if extra is None else fit.change + extra


def minimax(data: Standard, start: Fit | None = None) -> Fit:
    """The least largest deviation."""
    splitting = _Splitting(data)
    sigma, s = splitting.sigma, 0.0
    mass = splitting.entries.count * sigma**2

    def move(wanted: Array, penalty: float) -> Array:
        # The best s solves Σ mass·(|wanted|/σ − s)₊ = 1/penalty, which Newton's method ends.
        nonlocal s
        steps = np.abs(wanted) / sigma
        s = min(s, 0.999 * steps.max())
        for _ in range(50):
            active = mass * (steps > s)
            previous, s = s, max((active @ steps - 1 / penalty) / max(active.sum(), 1e-300), 0.0)
            if abs(s - previous) <= 1e-9 * s:
                break
        return np.copysign(np.minimum(steps, s) * sigma, wanted)

    lower: tuple[float, Array] = (0.0, np.zeros_like(data.K))
    upper: tuple[float, Array] = (math.inf, np.zeros_like(data.gamma))

    def done(fit: Fit) -> bool:
        nonlocal lower, upper
        lower = max(lower, (minimax_floor(data, fit.dual), fit.dual), key=lambda pair: pair[0])
        near = abs(s - lower[0]) < 3 * S_GAP * s or fit.iterations == _ITERATIONS
        if near and (change := splitting.physical(fit)) is not None:
            upper = min(upper, (np.abs(data.steps(change)).max(), change), key=lambda pair: pair[0])
        return upper[0] - lower[0] <= 0.9 * S_GAP * lower[0]

    penalty = 1 / (data.n**2 * -lowest_eigenvalue(splitting.H))
    fit = splitting.run(move, done, penalty, TUNE["c1"], start)
    return Fit(upper[1], lower[1], fit.iterations)


def least_squares(data: Standard, box: float, start: Fit | None = None) -> Fit:
    """The least χ² with no entry further than `box` σ."""
    splitting = _Splitting(data)
    stiffness = 2 / (splitting.entries.count * splitting.sigma**2)
    limit = box * splitting.sigma

    def move(wanted: Array, penalty: float) -> Array:
        return np.minimum(np.maximum(wanted * (penalty / (penalty + stiffness)), -limit), limit)

    def done(fit: Fit) -> bool:
        least = chi2_floor(data, fit.dual, box)
        if abs(data.chi2(fit.change) - least) > TUNE["gap"] * least:
            return False
        if (change := splitting.physical(fit)) is None:
            return False
        inside = np.abs(data.steps(change)).max() <= box * (1 + TUNE["over"])
        return bool(inside and data.chi2(change) - least <= TUNE["gap"] * least)

    return splitting.run(move, done, 1.0, TUNE["c2" if math.isfinite(box) else "c3"], start)
