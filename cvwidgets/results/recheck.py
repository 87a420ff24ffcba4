"""The outcome of checking a result against its own arrays, and the checks that results share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, lowest_eigenvalue, rounding
from ..core.cuts import Cut
from ..core.display import Summarised, Summary
from ..core.measurement import Measurement
from ..core.proofs import Mixture
from ..core.standard import Standard
from ..core.symplectic import is_real


@dataclass(frozen=True, repr=False)
class Recheck(Summarised):
    """Which statements about a result hold. It is true when all of them do."""

    checks: Mapping[str, bool]

    @property
    def failures(self) -> list[str]:
        """The statements that do not hold."""
        return [statement for statement, holds in self.checks.items() if not holds]

    def __bool__(self) -> bool:
        return not self.failures

    def _summary(self) -> Summary:
        facts = {name: "holds" if holds else "FAILS" for name, holds in self.checks.items()}
        return Summary("Recheck passed" if self else "Recheck FAILED", facts)


def combined(parts: list[Recheck]) -> dict[str, bool]:
    """Each statement of `parts`, holding only if it holds in all of them."""
    checks: dict[str, bool] = {}
    for part in parts:
        for statement, holds in part.checks.items():
            checks[statement] = checks.get(statement, True) and bool(holds)
    return checks


def agree(stated: float | None, found: float | None, slack: float = 0.0) -> bool:
    """Whether a stated figure is the recomputed one, to rounding."""
    if stated is None or found is None:
        return stated is found
    return math.isclose(stated, found, rel_tol=1e-7, abs_tol=1e-9 + slack)


def bound_slack(Z: Array) -> float:
    """How far B may differ between two computations: at a singular Z, F has a square-root edge."""
    return 1e-7 * float(np.trace(Z))


def positive(matrix: Array) -> bool:
    """Whether a matrix is Hermitian and positive semidefinite, to rounding."""
    return bool(
        np.isfinite(matrix).all()
        and np.abs(matrix - matrix.conj().T).max() <= rounding(matrix)
        and lowest_eigenvalue(matrix) >= -rounding(matrix)
    )


def witness_checks(m: Measurement, Z: Array) -> dict[str, bool]:
    """What makes Z (in xxpp ordering) a witness that these data can test."""
    return {
        "Z is positive semidefinite": positive(Z),
        "Z uses only measured entries": m.has_xp or is_real(Z),
    }


def ceiling_checks(
    m: Measurement, data: Standard, mixture: Mixture | None, upper: float | None, cut: Cut | None
) -> dict[str, bool]:
    """Whether `mixture` proves the bound `upper` across `cut`, or for GME if that is None."""
    if mixture is None:
        return {"no upper bound is claimed without a proof": upper in (None, math.inf)}

    def allowed(partition: Array) -> bool:
        return (
            len(set(partition)) > 1 if cut is None else bool((partition == cut._membership).all())
        )

    proof = mixture._converted(m.convention._to_standard)
    checks = {name: not fails for name, fails in proof._flaws(data, allowed).items()}
    return checks | {"the mixture gives the upper bound": agree(upper, proof._ceiling(data))}
