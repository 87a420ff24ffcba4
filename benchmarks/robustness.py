"""Run every solver call on seeded hard cases, and recheck each answer."""

import argparse
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import cvwidgets as cv
from cvwidgets.common.progress import monitored

from .cases import HARD_KINDS, hard
from .report import print_table

OUTCOMES = ("answers", "crashes", "failed rechecks", "solver errors", "not converged")


def run_case(solver: str, number: int) -> Counter[tuple[str, str]]:
    """The outcomes of one case, by kind."""
    kind, seed = HARD_KINDS[number % len(HARD_KINDS)], number // len(HARD_KINDS)
    m, tally = hard(kind, seed), Counter[tuple[str, str]]()
    cut = f"{1 + seed % m.n}|rest"
    # Later calls build on the recovery and on the check of the experiment, as `analyze` does.
    fit = cache(lambda method="minimax": cv.recover(m, method, solver=solver))
    check = cache(lambda: cv.Consistency(fit(), fit("least_squares")))
    calls = {
        "minimax": fit,
        "least squares": lambda: fit("least_squares"),
        "scan": lambda: cv.scan(fit(), solver=solver),
        "witness": lambda: cv.witness(fit(), cut, solver=solver),
        "gme": lambda: cv.gme(fit(), solver=solver),
    }
    if m.dof:
        calls["certify"] = lambda: cv.certify(check(), cut, solver=solver)
        calls["certify gme"] = lambda: cv.certify(check(), "gme", solver=solver)
    if solver == "picos" and m.n > 5:
        # That takes PICOS a minute, or is past its limit.
        calls = {name: call for name, call in calls.items() if "gme" not in name}
    for name, call in calls.items():
        outcome, detail = None, ""
        try:
            with warnings.catch_warnings(action="ignore"), monitored(False):
                result = call()
            if failures := result.recheck().failures:
                outcome, detail = "failed rechecks", str(failures)
            elif not result.converged:
                outcome = "not converged"
        except cv.SolverError as error:
            outcome, detail = "solver errors", str(error)
        except Exception as error:
            outcome, detail = "crashes", repr(error)
        tally[kind, "answers"] += 1
        if outcome:
            tally[kind, outcome] += 1
            print(f"hard({kind!r}, {seed}), {name}: {outcome} {detail}", flush=True)
    return tally


def main() -> None:
    """Print the outcomes by kind. The exit status is 1 after a crash or a failed recheck."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--solver", default="auto")
    args = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        work = partial(run_case, args.solver)
        total = sum(
            pool.map(work, range(args.first, args.first + args.cases), chunksize=8),
            Counter[tuple[str, str]](),
        )
    rows = [[kind, *(f"{total[kind, outcome]:,}" for outcome in OUTCOMES)] for kind in HARD_KINDS]
    print_table(["Kind", *map(str.capitalize, OUTCOMES)], rows)
    raise SystemExit(any(total[kind, bad] for kind in HARD_KINDS for bad in OUTCOMES[1:3]))


if __name__ == "__main__":
    main()
