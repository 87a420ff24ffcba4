"""How often each 95% interval holds the true value, and how often the other new claims are false.

All data are simulated. The true value is the same call on the exact state.
"""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache, partial
from warnings import simplefilter

import numpy as np

import cvwidgets as cv
from cvwidgets import states
from cvwidgets.data.measurement import changed

from . import labs
from .report import print_table, rates

STATES = {
    "vacuum, 2 modes": lambda: states.vacuum(2),
    "vacuum, 6 modes": lambda: states.vacuum(6),
    "pure, 2 modes": lambda: states.two_mode_squeezed(6),
    "pure, 4 modes": lambda: states.random(4, 5, seed=3),
    "lossy, 3 modes": lambda: states.loss(states.ghz(3, 8), 0.1),
    "thermal, 2 modes": lambda: states.thermal(2, 0.3),
}
DATA: dict[str, labs.Lab] = {
    "σ = 0.01": lambda state, rng: states.simulate(state, 0.01, seed=rng),
    "1,000 I/Q samples": partial(labs.heterodyne, count=1000),
    "vacuum level ± 3%": labs.vacuum_level,
}
CASES = [(state, "σ = 0.01") for state in STATES]
CASES += [(state, data) for data in [*DATA][1:] for state in ("pure, 2 modes", "lossy, 3 modes")]
CASES += [("vacuum, 2 modes", "1,000 I/Q samples")]
NAMES = [
    "Variance",
    "Photons",
    "Supermode",
    "Purity",
    "ν",
    "E_N",
    "Fidelity, pure",
    "Fidelity, mixed",
]


def estimates(m: cv.Measurement) -> list[cv.Estimate]:
    """The quantities that are not linear. The targets are a GHZ state, without loss and with."""
    cut, target = f"1-{m.n // 2}|rest", states.ghz(m.n)
    found = [cv.purity(m), cv.pt_eigenvalue(m, cut), cv.log_negativity(m, cut)]
    return [*found, cv.fidelity(m, target), cv.fidelity(m, states.loss(target, 0.2))]


@cache
def truth(name: str) -> tuple[cv.Measurement, list[float]]:
    """A state and its exact `estimates`."""
    state = STATES[name]()
    return state, [estimate.value for estimate in estimates(state)]


def covered(name: str, data: str, rng: np.random.Generator) -> list[bool]:
    """Whether each interval of one experiment holds the truth. A refusal counts as a miss."""
    state, exact = truth(name)
    m = DATA[data](state, rng)
    found = cv.supermodes(m)
    shape = state.change_basis(found.shapes).gamma[0, 0]
    pairs = [
        (cv.variance(m, "x1 - x2").interval(), cv.variance(state, "x1 - x2").value),
        (np.array(cv.photon_numbers(m).interval())[:, 0], cv.photon_numbers(state).value[0]),
        (np.array(found.interval())[:, 0], shape),
        *(
            (estimate.interval(), value)
            for estimate, value in zip(estimates(m), exact, strict=True)
        ),
    ]
    return [bool(low - 1e-9 <= value <= high + 1e-9) for (low, high), value in pairs]


@cache
def depth_two() -> cv.Measurement:
    """Four modes, scaled up until their depth is only just 2."""
    state = states.loss(states.ghz(4), 0.1)
    return changed(state, gamma=state.gamma / (1 - cv.depth(state).witnesses[1].upper))


def false_claim(name: str, rng: np.random.Generator) -> float:
    """The significance of a claim that is only just false."""
    if name == "steering":
        state = states.loss(states.two_mode_squeezed(10), 0.5, modes=1)
        return cv.certify(states.simulate(state, 0.005, seed=rng), "1->2", test="held_out").sigmas
    if name == "depth":
        m = states.simulate(depth_two(), 0.005, seed=rng)
        return cv.certify(m, "depth>2", test="held_out").sigmas
    if name == "Duan's sum":
        return cv.nullifiers(states.simulate(states.vacuum(2), 0.005, seed=rng)).sigmas[0]
    m = states.simulate(states.vacuum(4), 0.005, seed=rng)
    return np.nanmax(cv.pairs(m).sigmas if name == "any pair" else cv.supermodes(m).sigmas)


def coverage_rows(run: Callable[..., np.ndarray]) -> Iterator[list[str]]:
    """One row for each state and kind of data."""
    for name, data in CASES:
        yield [name, data, *(f"{share:.0%}" for share in run(partial(covered, name, data)).mean(0))]


def study(executor: Executor, trials: int) -> None:
    """Print both tables."""

    def run(one: Callable[[np.random.Generator], object]) -> np.ndarray:
        return np.array(cv.monte_carlo(one, trials, executor=executor, progress=False))

    print_table(["State", "Data", *NAMES], coverage_rows(run))
    claims = "steering", "depth", "Duan's sum", "any pair", "any supermode"
    rows = ([name, rates(run(partial(false_claim, name)))] for name in claims)
    print_table(["Claim", "Above 1 / 2 / 3 σ"], rows)


def main() -> None:
    """Run the study on every core."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    with ProcessPoolExecutor(args.workers, initializer=simplefilter, initargs=("ignore",)) as pool:
        study(pool, args.trials)


if __name__ == "__main__":
    main()
