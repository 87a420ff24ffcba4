"""Covariance matrices and their standard errors, from quadrature records or repeated runs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common import limits
from ..common.errors import InputError, LimitError
from ..theory.matrices import Array, hermitian
from . import checks, headers
from .alignment import Aligned, align, align_blocks, check_letters, like, mode_names, reordered
from .conventions import Convention, from_xxpp, to_xxpp
from .headers import Names
from .labelled import Labelled, axis_names, column_names, labelled, matching, says_nothing

# A sample covariance, and the variance of each of its entries.
Moments = tuple[Array, Array]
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
    ordering: str,
    vacuum: float,
) -> Aligned:
    """γ and σ in the ordering of the labels or of the call; see `Measurement.from_samples`."""
    vacuum = Convention(ordering, vacuum).vacuum
    if iq is not None and x is None and p is None:
        if added_noise is None:
            raise InputError(
                "A joint I/Q record needs added_noise, the variance that detection adds to each "
                f"quadrature. Ideal heterodyne adds the vacuum variance, {vacuum:g}."
            )
        data, shot = _joint(iq, vacuum_record, ordering)
    elif iq is None and x is not None and p is not None:
        data, shot = _separate(x, p, vacuum_record)
    else:
        raise InputError("Give either both homodyne records, x and p, or one joint record, iq=.")
    assert data.sigma is not None
    gamma, variance, noise = data.gamma, data.sigma, _noise(added_noise, data)
    if shot is not None:
        assert shot.sigma is not None
        gamma, variance = _normalise(gamma, variance, shot.gamma, shot.sigma, vacuum + noise)
    convention = Convention(data.settled_ordering(ordering), vacuum)
    gamma, sigma = (from_xxpp(convention, a) for a in (gamma - np.diag(noise), np.sqrt(variance)))
    return replace(data, gamma=gamma, sigma=sigma)


def _noise(added_noise: ArrayLike | None, data: Aligned) -> Array:
    n = len(data.gamma) // 2
    noise = checks.numbers(0.0 if added_noise is None else added_noise, "added_noise")
    if noise.shape not in ((), (n,)) or not (np.isfinite(noise) & (noise >= 0)).all():
        raise InputError(f"added_noise must be one variance ≥ 0, or one for each of {n} modes.")
    for names in axis_names(added_noise):
        modes = data.modes or checks.mode_labels(None, n)
        if not (names and names[0] == "0" and headers.is_counted(names)):
            order = matching(names, modes, "added_noise", "the modes", strict=True)
            noise = noise if order is None else noise[order]
    return np.tile(np.broadcast_to(noise, n), 2)


def _separate(x: Any, p: Any, vacuum_record: Any) -> tuple[Aligned, Aligned | None]:
    """The signal and the vacuum in xxpp ordering, each with variances in the place of σ."""
    of_x, of_p = _moments(x, "x"), _moments(p, "p")
    names = column_names(x), column_names(p)
    data = _joined(of_x, of_p, names)
    if vacuum_record is None:
        return data, None
    if isinstance(vacuum_record, tuple | list) and len(vacuum_record) == 2:
        shots = [(_moments(part, "vacuum_record"), column_names(part)) for part in vacuum_record]
        check_letters(shots[0][1], shots[1][1], ("the x of vacuum_record", "its p"))
    else:
        shots = [(_moments(vacuum_record, "vacuum_record"), column_names(vacuum_record))] * 2
    of_x, of_p = (_in_order(*shot, own) for shot, own in zip(shots, names, strict=True))
    return data, _joined(of_x, of_p, names if len(of_x[0]) == len(names[0]) else ((), ()))


def _joined(x: Moments, p: Moments, names: tuple[Names, Names]) -> Aligned:
    if x[0].shape != p[0].shape:
        raise InputError(f"The x record has {len(x[0])} modes but the p record has {len(p[0])}.")
    check_letters(*names, ("x", "p"))
    blocks = Labelled(x[0], names[0]), Labelled(p[0], names[1])
    return replace(align_blocks(*blocks, Labelled(x[1]), Labelled(p[1])), ordering=None)


def _in_order(moments: Moments, names: Names, wanted: Names) -> Moments:
    order = matching(names, wanted, "vacuum_record", "the signal", strict=True)
    return reordered(moments[0], order), reordered(moments[1], order)


def _joint(iq: Any, vacuum_record: Any, ordering: str) -> tuple[Aligned, Aligned | None]:
    """As `_separate`, for records of both quadratures."""
    names = _channels(iq)
    data = _in_xxpp(_moments(iq, "iq", joint=True), names, np.iscomplexobj(iq), "iq", ordering)
    if np.iscomplexobj(iq):
        data = replace(data, modes=mode_names(column_names(iq)))
    if vacuum_record is None:
        return data, None
    moments = _moments(vacuum_record, "vacuum_record", joint=True)
    own, is_complex = _channels(vacuum_record), np.iscomplexobj(vacuum_record)
    unnamed = says_nothing(column_names(iq)) or says_nothing(column_names(vacuum_record))
    same_modes = set(headers.modes(names)) == set(headers.modes(own))
    if names and len(names) == len(own) and (same_modes or not unnamed):
        moments, is_complex = _in_order(moments, own, names), np.iscomplexobj(iq)
    # A record with no labels has its channels where the signal has them.
    alike = is_complex == np.iscomplexobj(iq) and len(names) == len(moments[0])
    ordering = data.settled_ordering(ordering) if not alike else ordering
    return data, _in_xxpp(moments, names if alike else own, is_complex, "vacuum_record", ordering)


def _channels(record: Any) -> Names:
    """The name of each row of the moments of a joint record."""
    names = column_names(record)
    if not np.iscomplexobj(record):
        return names
    return tuple(f"{kind}_{mode}" for kind in "xp" for mode in headers.modes(names))


def _in_xxpp(moments: Moments, names: Names, is_complex: bool, name: str, ordering: str) -> Aligned:
    if is_complex:
        return Aligned(*moments)
    if len(moments[0]) % 2:
        raise InputError(
            f"{name} has {len(moments[0])} columns; a real I/Q record has 2 for each mode."
        )
    data = align(Labelled(moments[0], names), Labelled(moments[1]), name)
    convention = Convention(data.settled_ordering(ordering))
    assert data.sigma is not None
    return replace(
        data, gamma=to_xxpp(convention, data.gamma), sigma=to_xxpp(convention, data.sigma)
    )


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


def _moments(value: Any, name: str, joint: bool = False) -> Moments:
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


def average(stack: ArrayLike) -> tuple[Aligned, list[str]]:
    """The mean of repeated matrices, its standard error, and any doubts about that error."""
    shape: tuple[int, ...] = getattr(stack, "shape", ())
    if len(shape) == 3:
        limits.check_modes(shape[1] // 2)
        limits.check_values(shape, "stack")
    repeats = _repeats(stack)
    runs = repeats.values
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
    return align(Labelled(runs.mean(axis=0), repeats.names), Labelled(sigma)), doubts


def _repeats(stack: Any) -> Labelled:
    """A stack in which every matrix has the order of the first one with labels."""
    if not isinstance(stack, list | tuple) or not any(map(axis_names, stack)):
        return labelled(stack, "stack")
    runs = [labelled(run, f"stack[{k}]") for k, run in enumerate(stack)]
    first = next((run for run in runs if not says_nothing(run.names)), runs[0])
    orders = [run.names for run in runs if not says_nothing(run.names)]
    if len(orders) < len(runs) and len(set(orders)) > 1:
        raise InputError("The repeats have labels in different orders, so each needs labels.")
    values = [like(run, first, f"stack[{k}]", "the first") for k, run in enumerate(runs)]
    return Labelled(checks.numbers(values, "stack"), first.names)
