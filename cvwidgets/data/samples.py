"""Covariance matrices and their standard errors, from quadrature records or repeated runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common import limits
from ..common.errors import InputError, LimitError
from ..theory.matrices import Array, direct_sum, hermitian
from . import checks
from .conventions import Convention, from_xxpp, to_xxpp

FEWEST_SAMPLES = 100
FEWEST_REPEATS, ENOUGH_REPEATS = 4, 30
CORRELATED = (
    "σ is estimated from the data. Entries taken from the same samples have correlated errors, "
    "which the certified significance does not model."
)
_CHUNK_VALUES = 2**21


def estimate(
    x: ArrayLike | None,
    p: ArrayLike | None,
    iq: ArrayLike | None,
    added_noise: ArrayLike | None,
    vacuum_record: Any,
    convention: Convention,
) -> tuple[Array, Array]:
    """γ and σ in `convention`; see `Measurement.from_samples`."""
    if iq is not None and x is None and p is None:
        if added_noise is None:
            raise InputError(
                "A joint I/Q record needs added_noise, the variance that detection adds to each "
                f"quadrature. Ideal heterodyne adds the vacuum variance, {convention.vacuum:g}."
            )
        gamma, variance = _joint(iq, "iq", convention)
        shot = None if vacuum_record is None else _joint(vacuum_record, "vacuum_record", convention)
    elif iq is None and x is not None and p is not None:
        gamma, variance = _separate(_moments(x, "x"), _moments(p, "p"))
        shot = None if vacuum_record is None else _separate_vacuum(vacuum_record)
    else:
        raise InputError("Give either both homodyne records, x and p, or one joint record, iq=.")
    noise = _noise(added_noise, len(gamma) // 2)
    if shot is not None:
        gamma, variance = _normalise(gamma, variance, *shot, convention.vacuum + noise)
    return from_xxpp(convention, gamma - np.diag(noise)), from_xxpp(convention, np.sqrt(variance))


def _noise(added_noise: ArrayLike | None, n: int) -> Array:
    noise = checks.numbers(0.0 if added_noise is None else added_noise, "added_noise")
    if noise.shape not in ((), (n,)) or not (np.isfinite(noise) & (noise >= 0)).all():
        raise InputError(f"added_noise must be one variance ≥ 0, or one for each of {n} modes.")
    return np.tile(np.broadcast_to(noise, n), 2)


def _separate(x: tuple[Array, Array], p: tuple[Array, Array]) -> tuple[Array, Array]:
    if x[0].shape != p[0].shape:
        raise InputError(f"The x record has {len(x[0])} modes but the p record has {len(p[0])}.")
    return direct_sum(x[0], p[0]), direct_sum(x[1], p[1])


def _separate_vacuum(record: Any) -> tuple[Array, Array]:
    if isinstance(record, tuple | list) and len(record) == 2:
        return _separate(*(_moments(part, "vacuum_record") for part in record))
    moments = _moments(record, "vacuum_record")
    return _separate(moments, moments)


def _joint(record: Any, name: str, convention: Convention) -> tuple[Array, Array]:
    gamma, variance = _moments(record, name, joint=True)
    if np.iscomplexobj(record):
        return gamma, variance
    if len(gamma) % 2:
        raise InputError(f"{name} has {len(gamma)} columns; a real I/Q record has 2 for each mode.")
    return to_xxpp(convention, gamma), to_xxpp(convention, variance)


def _normalise(
    gamma: Array, variance: Array, shot: Array, shot_variance: Array, level: Array
) -> tuple[Array, Array]:
    if shot.shape != gamma.shape:
        raise InputError(
            f"vacuum_record has {len(shot) // 2} modes but the signal has {len(gamma) // 2}."
        )
    gain = np.sqrt(level / np.diag(shot))
    gains = np.outer(gain, gain)
    relative = np.diag(shot_variance) / np.diag(shot) ** 2
    # The variance of log(gain_i · gain_j); on the diagonal both gains are the same draw.
    of_gains = (relative[:, None] + relative) / 4 + np.diag(relative) / 2
    return gamma * gains, (variance + gamma**2 * of_gains) * gains**2


def _moments(value: Any, name: str, joint: bool = False) -> tuple[Array, Array]:
    """The sample covariance and the variance of each of its entries, from fourth moments."""
    record = _record(value, name, joint)
    count = len(record)
    mean = sum(chunk.sum(axis=0) for chunk in _chunks(record, name)) / count
    second: Any = 0.0
    fourth: Any = 0.0
    for chunk in _chunks(record, name):
        chunk -= mean
        second = second + chunk.T @ chunk
        chunk *= chunk
        fourth = fourth + chunk.T @ chunk
    if (flat := np.diag(second) <= count * (1e-13 * mean) ** 2).any():
        raise InputError(f"Column {flat.argmax()} of {name} is constant. Is a channel dead?")
    variance = np.maximum(fourth / count - (second / count) ** 2, 0) / (count - 1)
    return hermitian(second) / (count - 1), hermitian(variance)


def _record(value: Any, name: str, joint: bool) -> Array:
    shape = getattr(value, "shape", None)
    if shape and (shape[0] > limits.SAMPLES):
        raise LimitError(
            f"{name} has {shape[0]:,} samples, past the limit of {limits.SAMPLES:,}. Split it, "
            "and combine the parts with Measurement.from_repeats."
        )
    direct = shape is not None and not np.ma.is_masked(value)
    record = np.asarray(value) if direct or np.iscomplexobj(value) else checks.numbers(value, name)
    if record.dtype.kind not in ("iufc" if joint else "iuf"):
        raise InputError(f"{name} must hold real numbers. A complex I + iQ record goes in iq=.")
    record = record[:, None] if record.ndim == 1 else record
    if record.ndim != 2 or not record.size or len(record) < max(FEWEST_SAMPLES, record.shape[1]):
        raise InputError(
            f"{name} has shape {record.shape}. It needs one row for each sample, and at least "
            f"{FEWEST_SAMPLES} of them. Is it transposed?"
        )
    limits.check_modes(record.shape[1] // (2 if joint and record.dtype.kind != "c" else 1))
    return record


def _chunks(record: Array, name: str) -> Iterator[Array]:
    """Float64 copies of a few rows at a time, so that a memory-mapped record is never copied."""
    rows = max(1, _CHUNK_VALUES // record.shape[1])
    for start in range(0, len(record), rows):
        chunk = record[start : start + rows]
        if not np.isfinite(chunk).all():
            i, j = np.argwhere(~np.isfinite(chunk))[0]
            raise InputError(f"{name}[{start + i}, {j}] is {chunk[i, j]}. Drop that sample.")
        parts = [chunk.real, chunk.imag] if chunk.dtype.kind == "c" else [chunk]
        yield np.concatenate(parts, axis=1, dtype=np.float64)


def average(stack: ArrayLike) -> tuple[Array, Array, list[str]]:
    """The mean of repeated matrices, its standard error, and any doubts about that error."""
    shape: tuple[int, ...] = getattr(stack, "shape", ())
    if len(shape) == 3:
        limits.check_modes(shape[1] // 2)
        limits.check_values(shape, "stack")
    runs = checks.numbers(stack, "stack")
    if runs.ndim != 3 or runs.shape[1] != runs.shape[2]:
        raise InputError(f"stack must have shape (k, 2n, 2n), not {runs.shape}.")
    if len(runs) < FEWEST_REPEATS:
        raise InputError(
            f"σ from fewer than {FEWEST_REPEATS} repeats is so uncertain that it leads to false "
            "claims. Take more, or give Measurement their mean and a σ that you know."
        )
    if not np.isfinite(runs).all():
        where = np.argwhere(~np.isfinite(runs))[0].tolist()
        raise InputError(f"stack{where} is {runs[tuple(where)]}. Drop that run.")
    varies = np.ptp(runs, axis=0) > 0
    sigma = np.where(varies, hermitian(runs).std(axis=0, ddof=1) / np.sqrt(len(runs)), 0)
    doubts = []
    if len(runs) < ENOUGH_REPEATS:
        doubts.append(
            f"σ comes from only {len(runs)} repeats, so it is itself uncertain and false alarms "
            f"can be more frequent than stated. Take {ENOUGH_REPEATS} or more."
        )
    if (~varies & (runs[0] != 0)).any():
        doubts.append("Some entries are the same in every repeat, and so count as exact (σ = 0).")
    return runs.mean(axis=0), sigma, doubts
