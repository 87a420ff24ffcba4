"""Calibration errors and a full covariance of the entries, from what a user states."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..common import limits
from ..common.errors import InputError, LimitError
from ..theory.matrices import Array, frozen
from . import checks
from .conventions import xxpp_rows
from .errors import BlockErrors, CalibratedErrors, CorrelatedErrors, ErrorModel
from .errors.calibration import gain_directions, with_directions

if TYPE_CHECKING:
    from .measurement import Measurement

KINDS = ("vacuum", "gain", "added_noise")
# A Gaussian error of a gain makes no sense unless it is well below the gain.
_LARGEST_RELATIVE = 0.3


def calibrated(
    m: "Measurement",
    stated: dict[str, ArrayLike | None],
    covariance: ArrayLike | None,
    subtracted_noise: ArrayLike | None,
) -> tuple[ErrorModel, str]:
    """The error model with these calibration errors, and those errors in words."""
    errors = {
        kind: _per_mode(value, kind, m.n) for kind, value in stated.items() if value is not None
    }
    if not errors and covariance is None:
        raise InputError("Give the standard error of vacuum, gain or added_noise, or a covariance.")
    errors, factor = _independent_parts(errors, covariance, m.n)
    for kind in KINDS[:2]:
        if errors.get(kind, np.zeros(1)).max() > _LARGEST_RELATIVE:
            raise InputError(
                f"The error of {kind} is relative, so 2% is 0.02, not {errors[kind].max():g}."
            )
    _check_size(factor.shape[1] * 2, m.n)
    gamma, noise = np.nan_to_num(m.gamma), _detector_noise(m, subtracted_noise)
    modes = np.argsort(xxpp_rows(m.convention, m.n)) % m.n
    relative, additive, start = *np.zeros((2, factor.shape[1], *gamma.shape)), 0
    for kind, sizes in errors.items():
        # channels[k, row] is how far independent part k moves this parameter for that row's mode.
        channels = factor[start : start + len(sizes)].T[:, modes % len(sizes)]
        start += len(sizes)
        if kind == "added_noise":
            additive += channels[:, :, None] * np.eye(len(gamma))
            if _reference(m.error_model) == "scale":
                # The vacuum record is scaled to vacuum + noise, so the gain is then wrong too.
                additive -= gain_directions(channels / (m.vacuum + np.diag(noise)), gamma + noise)
        elif kind == "gain" and _reference(m.error_model) == "noise":
            # The gain scales the pump-off record too. Near the bound, this move only gets smaller.
            additive += gain_directions(channels, gamma - m.vacuum * np.eye(len(gamma)))
        else:
            relative += gain_directions(channels, gamma + noise * (kind == "gain"))
    words = ", ".join(f"{kind} {_range(sizes)}" for kind, sizes in errors.items())
    words = f"calibration errors stated ({words}{', correlated' * (covariance is not None)})"
    return with_directions(m.error_model, relative, additive, noise), words


def from_entry_covariance(covariance: ArrayLike, measured: Array) -> CorrelatedErrors:
    """From the covariance of the entries, in any of the forms that `Measurement` takes."""
    size, upper = len(measured), np.triu_indices(len(measured))
    count, given = len(upper[0]), checks.numbers(covariance, "error_covariance")
    _check_size(count, size // 2)
    if given.shape in ((size,) * 4, (size**2,) * 2):
        full = given.reshape((size,) * 4)
        if np.nanmax(np.abs(full - full.swapaxes(0, 1))) > 1e-6 * np.nanmax(np.abs(full)):
            raise InputError("error_covariance must treat γij and γji alike: they are one entry.")
        given = full[upper][(slice(None), *upper)]
    elif given.shape != (count, count):
        raise InputError(
            f"error_covariance has shape {given.shape}. For a {size} × {size} matrix it needs "
            f"{(count, count)}, over the entries on and above the diagonal row by row, or "
            f"{(size,) * 4}."
        )
    known = np.flatnonzero(measured[upper])
    factor = _factor(given[np.ix_(known, known)], "error_covariance")
    directions = np.zeros((factor.shape[1], size, size))
    rows, columns = upper[0][known], upper[1][known]
    directions[:, rows, columns] = directions[:, columns, rows] = factor.T
    return CorrelatedErrors(frozen(measured), frozen(directions))


def _per_mode(value: ArrayLike, name: str, n: int) -> Array:
    values = checks.numbers(value, name)
    if values.shape not in ((), (n,)) or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"{name} must be one number ≥ 0, or one for each of the {n} modes.")
    return np.atleast_1d(values)


def _independent_parts(
    errors: dict[str, Array], covariance: ArrayLike | None, n: int
) -> tuple[dict[str, Array], Array]:
    """The standard errors of the parameters, and L with LLᵀ their covariance."""
    if covariance is None:
        sizes = np.concatenate(list(errors.values()))
        return errors, np.diag(sizes)[:, sizes > 0]
    C = checks.square(covariance, "covariance")
    factor = _factor(C, "covariance")
    own = np.sqrt(np.diag(C))
    if not errors:
        layouts = {3 * n: KINDS, 2 * n: KINDS[1:], 3: KINDS, 2: KINDS[1:]}
        if len(C) not in layouts:
            raise InputError(
                f"covariance is {len(C)} × {len(C)}. It needs a row for gain and added_noise, or "
                "for vacuum too: one each, or one for each mode. For other parameters, give their "
                "standard errors as well."
            )
        kinds = layouts[len(C)]
        return dict(zip(kinds, np.split(own, len(kinds)), strict=True)), factor
    sizes = np.concatenate(list(errors.values()))
    if len(sizes) != len(C) or not np.allclose(sizes, own, rtol=0.05, atol=0):
        raise InputError(
            "The diagonal of covariance must hold the squares of the standard errors that are "
            f"given, in the order {', '.join(errors)}."
        )
    return errors, factor


def _factor(C: Array, name: str) -> Array:
    """L with LLᵀ = C, whatever the units of its rows."""
    if not np.isfinite(C).all() or (np.diag(C) < 0).any():
        raise InputError(f"{name} must be finite, with variances on its diagonal.")
    units = np.where(np.diag(C) > 0, np.sqrt(np.abs(np.diag(C))), 1)
    correlations = C / np.outer(units, units)
    values, vectors = np.linalg.eigh(correlations)
    if np.abs(correlations - correlations.T).max() > 1e-6 or values[0] < -1e-6 * len(C):
        raise InputError(f"{name} must be symmetric and positive semidefinite.")
    kept = values > 1e-14 * values[-1]
    return (units * (np.diag(C) > 0))[:, None] * vectors[:, kept] * np.sqrt(values[kept])


def _detector_noise(m: "Measurement", given: ArrayLike | None) -> Array:
    known = m.error_model.detector_noise
    if given is None:
        return known
    if known.any():
        raise InputError(
            "The noise that was subtracted is known already. Leave subtracted_noise out."
        )
    variances = np.broadcast_to(_per_mode(given, "subtracted_noise", m.n), m.n)
    return np.diag(variances[np.argsort(xxpp_rows(m.convention, m.n)) % m.n])


def _reference(errors: ErrorModel) -> str:
    own = errors.statistical if isinstance(errors, CalibratedErrors) else errors
    return own.reference if isinstance(own, BlockErrors) else ""


def _check_size(directions: int, n: int) -> None:
    if directions * 4 * n**2 > limits.ERROR_MODEL_VALUES:
        raise LimitError(
            f"These errors of {n} modes need more than {limits.ERROR_MODEL_VALUES:,} numbers. "
            "Select fewer modes, or state errors that are common to all of them."
        )


def _range(sizes: Array) -> str:
    each = " for each mode" * (len(sizes) > 1)
    return (
        f"{sizes[0]:.3g}" if np.ptp(sizes) == 0 else f"{sizes.min():.3g} to {sizes.max():.3g}"
    ) + each
