"""How often simulated data without entanglement pass s₀ > 3, and certified > 3 σ.

For vacuum and product states the certified claim tested is "not fully separable". Every cut's
certificate is at most that one, so its rate bounds the rate of any claim on any cut. For the
biseparable mixtures the claim is GME.
"""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from typing import NamedTuple
from warnings import simplefilter

import numpy as np

import cvwidgets as cv
from cvwidgets import states

from .cases import biseparable, squeezed_product
from .report import print_table

SIGMA = 0.01
KINDS = {"vacuum": "vacuum", "product": "squeezed product", "mixture": "NPT mixture (GME)"}


class Outcome(NamedTuple):
    """For one simulated experiment: the share of tests with s₀ > 3, and the certificate."""

    eigenvector: float
    optimal: bool
    sigmas: float
    p_value: float


def apart(n: int) -> str:
    """Every mode on its own."""
    return "|".join(str(mode + 1) for mode in range(n))


def trial(kind: str, n: int, xp: bool, rng: np.random.Generator) -> Outcome:
    """One experiment on a state that lacks the entanglement tested for."""
    if kind == "mixture":
        state = biseparable(n).rotate(rng.uniform(0, np.pi, n) * xp)
    else:
        state = states.vacuum(n) if kind == "vacuum" else squeezed_product(n, xp, rng)
    r = cv.recover(states.simulate(state, SIGMA, xp=xp, seed=rng))
    if kind == "mixture":
        share, best, c = np.nan, cv.gme(r), cv.certify(r, "gme")
    else:
        share = float((cv.scan(r).s0 > 3).mean())
        best, c = cv.witness(r, f"1-{n // 2}|rest"), cv.certify(r, apart(n))
    return Outcome(share, best.s0 > 3, c.sigmas, c.p_value)


def detection(n: int, db: float, rng: np.random.Generator) -> tuple[bool, bool]:
    """Whether s₀, and the certificate, show that mode 1 of a weak GHZ state is entangled."""
    r = cv.recover(states.simulate(states.ghz(n, db), SIGMA, xp=False, seed=rng))
    return cv.scan(r, cuts="1|rest").s0[0] > 3, cv.certify(r, "1|rest").sigmas > 3


def from_records(kind: str, n: int, rng: np.random.Generator) -> bool:
    """Whether data with estimated, correlated errors give a false certificate."""
    gamma = squeezed_product(n, False, rng).gamma
    if kind.endswith("common noise"):
        gamma = gamma + 2 * np.kron(np.eye(2), np.ones((n, n)))

    def draw(matrix: np.ndarray, count: int = 10_000) -> np.ndarray:
        return rng.multivariate_normal(np.zeros(len(matrix)), matrix, count, method="cholesky")

    if kind.endswith("repeats"):
        state, count = cv.Measurement(gamma), int(kind.split()[0])
        stack = [states.simulate(state, 0.05, xp=False, seed=rng).gamma for _ in range(count)]
        m = cv.Measurement.from_repeats(stack)
    elif kind.startswith("heterodyne"):
        m = cv.Measurement.from_samples(iq=draw(gamma + np.eye(2 * n) / 2), added_noise=0.5)
    else:
        shot = draw(np.eye(n) / 2, 2_000) if "vacuum record" in kind else None
        m = cv.Measurement.from_samples(
            draw(gamma[:n, :n]), draw(gamma[n:, n:]), vacuum_record=shot
        )
    return cv.certify(m, apart(n)).sigmas > 3


RECORDS = (
    "homodyne",
    "homodyne, common noise",
    "homodyne, vacuum record",
    "heterodyne",
    "heterodyne, common noise",
    "30 repeats",
    "10 repeats",
    "4 repeats",
)
Run = Callable[..., np.ndarray]


def null_rows(run: Run, trials: int) -> Iterator[list[object]]:
    """The false-alarm table. The slow sizes take fewer trials."""
    for kind, name in KINDS.items():
        for n in (3, 4, 6, 8, 10) if kind == "mixture" else (2, 4, 6, 8, 10):
            count = trials // ({6: 4, 8: 10, 10: 20}.get(n, 1) if kind == "mixture" else 1 + n // 8)
            halves = [run(partial(trial, kind, n, xp), count // 2) for xp in (False, True)]
            share, optimal, sigmas, _ = np.concatenate(halves).T
            paper = "–" if kind == "mixture" else f"{share.mean():.1%}"
            certified = f"{(sigmas > 3).sum()}", f"{sigmas.max():.2f}"
            yield [name, n, f"{len(sigmas):,}", paper, f"{optimal.mean():.1%}", *certified]


def study(executor: Executor, trials: int, tables: list[str]) -> None:
    """Print the tables asked for."""

    def run(one: Callable[[np.random.Generator], object], count: int) -> np.ndarray:
        return np.array(cv.monte_carlo(one, count, executor=executor, progress=False), dtype=float)

    if "null" in tables:
        head = ["State", "Modes", "Trials", "Eigenvector s₀ > 3", "Optimal s₀ > 3"]
        print_table([*head, "Certified > 3 σ", "Largest certified σ"], null_rows(run, trials))
    if "detection" in tables:
        levels = (0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.4)
        rows = (
            [
                n,
                *(
                    "{:.0%} / {:.0%}".format(*run(partial(detection, n, db), trials // 10).mean(0))
                    for db in levels
                ),
            ]
            for n in (2, 4, 6, 10)
        )
        print_table(["Modes", *(f"{db} dB" for db in levels)], rows)
    if "records" in tables:
        sizes = (2, 4, 8)
        rows = (
            [kind, *(f"{run(partial(from_records, kind, n), trials).mean():.2%}" for n in sizes)]
            for kind in RECORDS
        )
        print_table(["Data", *(f"{n} modes" for n in sizes)], rows)


def main() -> None:
    """Run the study on every core."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    parser.add_argument("tables", nargs="*", default=["null", "detection", "records"])
    args = parser.parse_args()
    with ProcessPoolExecutor(initializer=simplefilter, initargs=("ignore",)) as executor:
        study(executor, args.trials, args.tables)


if __name__ == "__main__":
    main()
