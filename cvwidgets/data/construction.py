"""From what a user gives to the checked fields of a `Measurement`."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.errors import InputError
from ..theory.matrices import Array, direct_sum, frozen
from . import checks
from .conventions import Convention, outside_xp, row_names
from .error_models import ErrorModel, from_error_bars
from .provenance import Provenance


def checked_fields(
    gamma: ArrayLike,
    errors: ArrayLike | ErrorModel | None,
    convention: Convention,
    labels: Iterable[str] | None = None,
    has_xp: bool = True,
    provenance: Provenance | None = None,
) -> dict[str, Any]:
    """The fields by name. `has_xp` matters only where neither γ nor the errors settle it."""
    matrix = checks.covariance(gamma, "gamma")
    n = len(matrix) // 2
    rows, xp = row_names(convention, n), ~outside_xp(convention, n)
    checks.finite(matrix, "gamma", rows, convention.vacuum)
    model = errors if isinstance(errors, ErrorModel) else None
    given = errors.sigma if isinstance(errors, ErrorModel) else errors
    sigma = None
    if given is not None:
        sigma = checks.error_bars(given, matrix, "sigma")
        if not has_xp and np.ndim(given) == 0:
            sigma[xp] = 0
        sigma = checks.deviations(sigma, rows, convention.vacuum)
        has_xp = bool(sigma[xp].any())
    matrix = checks.symmetric(matrix, sigma, "gamma", rows)
    measured = ~xp | bool(has_xp or matrix[xp].any())
    if model is None or not np.array_equal(model.measured, measured):
        model = from_error_bars(sigma, measured)
    return {
        "gamma": frozen(matrix),
        "error_model": model,
        "convention": convention,
        "labels": checks.mode_labels(labels, n),
        "provenance": provenance or Provenance(),
    }


def join_blocks(
    xx: ArrayLike, pp: ArrayLike, sigma_xx: ArrayLike | None, sigma_pp: ArrayLike | None
) -> tuple[Array, Array | None]:
    """γ and σ in xxpp ordering from their diagonal blocks."""
    x, p = checks.square(xx, "xx"), checks.square(pp, "pp")
    if x.shape != p.shape:
        raise InputError(f"xx has shape {x.shape} but pp has shape {p.shape}; both must be n × n.")
    if sigma_xx is None and sigma_pp is None:
        return direct_sum(x, p), None
    if sigma_xx is None or sigma_pp is None:
        raise InputError("Give both sigma_xx and sigma_pp, or neither.")
    errors = checks.error_bars(sigma_xx, x, "sigma_xx"), checks.error_bars(sigma_pp, p, "sigma_pp")
    return direct_sum(x, p), direct_sum(*errors)
