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
from cvwidgets.solver.threads import single_blas_thread
from cvwidgets.theory.eigenwitness import transposed

from .cases import lab_like
from .report import print_table

SEEDS = range(3)
Row = tuple[str, str, str]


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
    picos, _ = timed(cv.recover, data[0], solver="picos")
    assert np.allclose([r.s for r in results], theirs, rtol=2e-4)
    return (
        f"{ours:.2f} s, {iterations(results)}; with xp block {recoveries(30, True)[0]:.2f} s",
        f"s* alone: Clarabel {clarabel:.1f} s, SCS {scs:.1f} s; whole: PICOS {picos:.1f} s",
        f"{clarabel / ours:.0f}× Clarabel",
    )


def recovery_100() -> Row:
    ours, results = recoveries(100)
    memory, matrix = peak_megabytes(), results[0].gamma + np.eye(200, k=100) + np.eye(200, k=-100)
    with single_blas_thread():
        eigh = timed(lambda: [np.linalg.eigh(matrix)[0] for _ in range(300)])[0] / 300
    return (
        f"{ours:.1f} s, {iterations(results)}, {memory:.0f} MB",
        f"`eigh` {eigh * 1e3:.1f} ms",
        f"{ours / eigh:,.0f} `eigh` calls",
    )


def recovery_512() -> Row:
    seconds, r = timed(cv.recover, lab_like(512, 0))
    assert r.converged and r.recheck()
    return f"{seconds:.0f} s, {iterations([r])}, one seed", "", f"{peak_megabytes():.0f} MB"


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
    off = max(abs(max(g.s0, 0) - s0) for g, s0 in zip(results, theirs, strict=True))
    return (
        f"{ours:.2f} s",
        f"Clarabel {clarabel:.0f} s",
        f"{clarabel / ours:.0f}× Clarabel, s₀ within {off:.4f}",
    )


def gme_20() -> Row:
    ghz = states.simulate(states.loss(states.ghz(20), 0.1), 0.01, xp=False, noise=False)
    runs = [timed(cv.gme, cv.recover(m)) for m in (lab_like(20, 0), lab_like(20, 0, True), ghz)]
    assert all(g.converged for _, g in runs)
    plain, xp, symmetric = (seconds for seconds, _ in runs)
    times = f"{plain:.0f} s, one seed; with xp block {xp:.0f} s; a GHZ state {symmetric:.0f} s"
    return times, "", f"{peak_megabytes():.0f} MB"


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
    )


def scan_20() -> Row:
    seconds, _ = timed(cv.scan, cv.recover(lab_like(20, 0)))
    return f"{seconds:.0f} s, one seed", "", f"{peak_megabytes():.0f} MB"


JOBS = {
    recovery_30: "Whole recovery, 30 modes",
    recovery_100: "Whole recovery, 100 modes",
    recovery_512: "Whole recovery, 512 modes",
    gme_10: "Optimal GME witness, 10 modes",
    gme_20: "Optimal GME witness, 20 modes",
    all_cuts_10: "Optimal witness and certificate, 511 cuts",
    scan_16: "Eigenvector scan, 16 modes",
    scan_20: "Eigenvector scan, 20 modes",
}


def run(job: Callable[[], Row]) -> list[str]:
    """One row of the table."""
    simplefilter("ignore", UserWarning)
    with monitored(False):
        return [JOBS[job], *job()]


def main() -> None:
    """Run the jobs named, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=", ".join(job.__name__ for job in JOBS))
    names = parser.parse_args().jobs
    chosen = [job for job in JOBS if not names or job.__name__ in names]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(["Job", "cvwidgets", "Peers", "Result"], pool.map(run, chosen))


if __name__ == "__main__":
    main()
