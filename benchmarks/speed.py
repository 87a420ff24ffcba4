"""The solvers against their peers, in one run. Each job has a process of its own (Linux only)."""

import argparse
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any
from warnings import simplefilter

import numpy as np

import cvwidgets as cv
from cvwidgets import states
from cvwidgets.common.progress import monitored
from cvwidgets.data.canonical import canonical
from cvwidgets.theory.eigenwitness import transposed

from .cases import lab_like
from .report import print_table

SEEDS = range(3)
Row = tuple[str, str, str, bool]


def timed(work: Callable[..., Any], *args: Any, **options: Any) -> tuple[float, Any]:
    """Seconds, and the result."""
    start = time.perf_counter()
    result = work(*args, **options)
    return time.perf_counter() - start, result


def over_seeds(work: Callable[[int], Any]) -> tuple[float, list[Any]]:
    """The median time, and each result."""
    times, results = zip(*(timed(work, seed) for seed in SEEDS), strict=True)
    return median(times), list(results)


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return int(re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def recoveries(n: int, xp: bool = False) -> tuple[float, list[cv.Recovery]]:
    """Whole recoveries, each of which must be proved."""
    data = [lab_like(n, seed, xp) for seed in SEEDS]
    seconds, results = over_seeds(lambda seed: cv.recover(data[seed]))
    assert all(r.converged and r.recheck() for r in results)
    return seconds, results


def iterations(results: list[cv.Recovery]) -> str:
    """The median count."""
    return f"{median(r.iterations for r in results):,} iterations"


def recovery_30() -> Row:
    from . import peers

    ours, results = recoveries(30)
    data = [r.measurement for r in results]
    clarabel, theirs = over_seeds(lambda seed: peers.minimax(data[seed], "CLARABEL")[0])
    scs, _ = over_seeds(lambda seed: peers.minimax(data[seed], "SCS", eps=1e-5))
    picos, _ = over_seeds(lambda seed: cv.recover(data[seed], solver="picos"))
    assert np.allclose([r.s for r in results], theirs, rtol=2e-4)
    return (
        f"{ours:.2f} s, {iterations(results)}; with xp block {recoveries(30, True)[0]:.2f} s",
        f"s* alone: Clarabel {clarabel:.1f} s, SCS {scs:.1f} s; whole: PICOS {picos:.1f} s",
        f"{clarabel / ours:.0f}× Clarabel",
        clarabel / ours >= 8,
    )


def recovery_100() -> Row:
    ours, results = recoveries(100)
    memory, matrix = peak_megabytes(), results[0].gamma + np.eye(200, k=100) + np.eye(200, k=-100)
    eigh = timed(lambda: [np.linalg.eigh(matrix)[0] for _ in range(300)])[0] / 300
    from . import peers

    scs, (s, status) = timed(
        peers.minimax, results[0].measurement, "SCS", eps=1e-5, time_limit_secs=100
    )
    return (
        f"{ours:.1f} s, {iterations(results)}, {memory:.0f} MB",
        f"`eigh` {eigh * 1e3:.1f} ms; SCS, s* alone, one seed: {scs:.0f} s ({status}, "
        f"off by {abs(s / results[0].s - 1):.0e})",
        f"{ours / eigh:,.0f} `eigh` calls",
        ours / eigh <= 1200 and memory < 500,
    )


def recovery_256() -> Row:
    ours, results = recoveries(256)
    counts = [median(r.iterations for r in rs) for rs in (results, recoveries(30)[1])]
    ratio = counts[0] / counts[1]
    return (
        f"{ours:.0f} s, {iterations(results)}",
        "",
        f"{ratio:.1f}× the iterations of 30 modes",
        ratio < 2,
    )


def witnesses(n: int) -> tuple[float, list[cv.GME]]:
    """Optimal GME witnesses, each of which must be proved."""
    data = [cv.recover(lab_like(n, seed)) for seed in SEEDS]
    seconds, results = over_seeds(lambda seed: cv.gme(data[seed]))
    assert all(g.converged for g in results)
    return seconds, results


def gme_10() -> Row:
    from . import peers

    ours, results = witnesses(10)
    clarabel, theirs = over_seeds(lambda seed: peers.gme(results[seed].recovery, "CLARABEL"))
    scs, _ = timed(peers.gme, results[0].recovery, "SCS", eps=1e-5, time_limit_secs=100)
    off = max(abs(max(g.s0, 0) - s0) for g, s0 in zip(results, theirs, strict=True))
    return (
        f"{ours:.2f} s",
        f"Clarabel {clarabel:.0f} s; SCS, one seed: {scs:.0f} s",
        f"{clarabel / ours:.0f}× Clarabel, s₀ within {off:.4f}",
        clarabel / ours >= 15 and off <= 0.02,
    )


def gme_14() -> Row:
    ours, _ = witnesses(14)
    seconds, g = timed(
        cv.gme, states.simulate(states.loss(states.ghz(14), 0.1), 0.01, xp=False, noise=False)
    )
    assert g.converged
    return f"{ours:.1f} s; symmetric GHZ state {seconds:.0f} s", "", "", max(ours, seconds) <= 75


def all_cuts_10() -> Row:
    r = cv.recover(lab_like(10, 0))

    def both(solver: str) -> np.ndarray:
        return np.array(
            [cv.scan(r, "optimal", solver=solver).s0, cv.certify(r, solver=solver).sigmas]
        )

    (ours, fast), (picos, reference) = timed(both, "auto"), timed(both, "picos")
    off = np.abs(fast - reference).max()
    ratio = picos / ours
    return (
        f"{ours:.1f} s, one seed",
        f"PICOS {picos:.0f} s",
        f"{ratio:.1f}× PICOS, within {off:.4f}",
        ratio >= 5,
    )


def batched_eigh(r: cv.Recovery, sides: np.ndarray) -> np.ndarray:
    """s₀ from full decompositions."""
    n, figures = r.measurement.n, []
    for part in np.array_split(sides, 64):
        v = np.linalg.eigh(transposed(canonical(r.recovered).gamma, part))[1][:, :, 0]
        overlap, G = v[:, :n] * v[:, n:], ((v @ r.gamma) * v).sum(axis=1)
        B = abs((overlap * part).sum(axis=1)) + abs((overlap * ~part).sum(axis=1))
        figures.append((B - G) / np.sqrt(((v**2 @ r.measurement.sigma**2) * v**2).sum(axis=1)))
    return np.concatenate(figures)


def scan_16() -> Row:
    data = [cv.recover(lab_like(16, seed)) for seed in SEEDS]
    ours, scans = over_seeds(lambda seed: cv.scan(data[seed]))
    plain, figures = over_seeds(lambda seed: batched_eigh(data[seed], scans[seed].cuts.sides))
    off = max(np.abs(scan.s0 - s0).max() for scan, s0 in zip(scans, figures, strict=True))
    ratio = plain / ours
    return (
        f"{ours:.2f} s",
        f"batched `eigh` {plain:.1f} s",
        f"{ratio:.1f}×, within {off:.0e}",
        ratio >= 3,
    )


def scan_20() -> Row:
    seconds, _ = timed(cv.scan, cv.recover(lab_like(20, 0)))
    return f"{seconds:.0f} s, one seed", "", f"{peak_megabytes():.0f} MB", peak_megabytes() < 1000


JOBS = {
    recovery_30: ("Whole recovery, 30 modes", "8× Clarabel's s* alone"),
    recovery_100: ("Whole recovery, 100 modes", "1,200 `eigh` calls, 500 MB"),
    recovery_256: ("Whole recovery, 256 modes", "proved; iterations about flat"),
    gme_10: ("Optimal GME witness, 10 modes", "15× Clarabel, s₀ within 0.02"),
    gme_14: ("Optimal GME witness, 14 modes", "about a minute"),
    all_cuts_10: ("Optimal witness and certificate, 511 cuts", "5× PICOS"),
    scan_16: ("Eigenvector scan, 16 modes", "3× batched `eigh`"),
    scan_20: ("Eigenvector scan, 20 modes", "under 1 GB"),
}


def run(job: Callable[[], Row]) -> list[str]:
    """One row of the table."""
    simplefilter("ignore", UserWarning)
    with monitored(False):
        *cells, met = job()
    return [JOBS[job][0], *cells, f"{JOBS[job][1]}: {'met' if met else '**missed**'}"]


def main() -> None:
    """Run the jobs named, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=", ".join(job.__name__ for job in JOBS))
    names = parser.parse_args().jobs
    chosen = [job for job in JOBS if not names or job.__name__ in names]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(["Job", "cvwidgets", "Peers", "Result", "Target"], pool.map(run, chosen))


if __name__ == "__main__":
    main()
