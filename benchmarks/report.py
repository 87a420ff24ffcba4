"""Benchmark output, as the Markdown tables that the docs hold."""

from collections.abc import Iterable, Sequence

import numpy as np


def print_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is ready."""
    print(f"\n| {' | '.join(head)} |\n|{'---|' * len(head)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def rates(sigmas: np.ndarray) -> str:
    """The share of trials above 1, 2 and 3 σ."""
    return " / ".join(f"{(sigmas > level).mean():.{1 + level // 3}%}" for level in (1, 2, 3))
