"""Input checks. Each error names the entry and the likely cause."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common import limits
from ..common.errors import InputError
from ..theory.matrices import Array

ASYMMETRY_SIGMAS = 5.0
SIGMA_ASYMMETRY = 0.25
# Squares and products of entries, in units of the vacuum variance, must stay inside float64.
LARGEST, SMALLEST_SIGMA = 1e12, 1e-14


def numbers(value: ArrayLike, name: str) -> Array:
    """`value` as a float64 array. Nothing is dropped on the way."""
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries. Fill them in first.")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "USbMm":
            raise TypeError
        if array.dtype.kind != "c":
            return array.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be numbers in rows of equal length. To read a file or text, "
            "use cv.load or cv.parse."
        ) from None
    if np.abs(array.imag).max(initial=0) > 1e-12 * np.abs(array.real).max(initial=0):
        where = np.unravel_index(np.abs(array.imag).argmax(), array.shape)
        raise InputError(
            f"{name}{[int(i) for i in where]} is complex. The covariance matrix of x and p is "
            "real: is this in the a, a† basis, or not symmetrised?"
        )
    return array.real.astype(np.float64)


def size(value: ArrayLike) -> None:
    """Refuse a matrix past the size limit, before it is copied."""
    shape: tuple[int, ...] = getattr(value, "shape", ())
    if len(shape) == 2 and shape[0] == shape[1]:
        limits.check_modes((shape[0] + 1) // 2)


def square(value: ArrayLike, name: str) -> Array:
    """A square float64 matrix within the size limit."""
    size(value)
    matrix = numbers(value, name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        hint = " For a stack of matrices use Measurement.from_repeats." if matrix.ndim == 3 else ""
        raise InputError(f"{name} must be a square matrix, but has shape {matrix.shape}.{hint}")
    limits.check_modes((len(matrix) + 1) // 2)
    return matrix


def covariance(value: ArrayLike, name: str) -> Array:
    """A 2n × 2n float64 matrix."""
    matrix = square(value, name)
    if len(matrix) % 2:
        raise InputError(
            f"{name} is {len(matrix)} × {len(matrix)}, but n modes need an even size, 2n × 2n. "
            "Is a row missing, or is this one block? For xx and pp use Measurement.from_blocks."
        )
    return matrix


def error_bars(sigma: ArrayLike, like: Array, name: str) -> Array:
    """Standard deviations for every entry of `like`, from a matrix or one number."""
    array = numbers(sigma, name)
    if array.ndim and array.shape != like.shape:
        raise InputError(
            f"{name} has shape {array.shape}, but the matrix has shape {like.shape}. "
            "Give one standard deviation for each entry, or a single number."
        )
    return np.broadcast_to(array, like.shape).copy()


def refuse(bad: Array, matrix: Array, name: str, rows: list[str], reason: str) -> None:
    """Raise for the first entry at which `bad` holds."""
    if bad.any():
        i, j = np.argwhere(bad)[0]
        raise InputError(f"{entry(name, i, j, rows)} is {matrix[i, j]:g}: {reason}")


def entry(name: str, i: int, j: int, rows: list[str]) -> str:
    """'gamma[0, 1] (x1, x2)'."""
    return f"{name}[{i}, {j}] ({rows[i]}, {rows[j]})"


def finite(matrix: Array, name: str, rows: list[str], unit: float = 1.0) -> None:
    """Refuse NaN, infinity and absurd magnitudes."""
    refuse(~np.isfinite(matrix), matrix, name, rows, "every entry must be a finite number.")
    reason = f"that is over {LARGEST:g} times the vacuum variance. Check the units."
    refuse(np.abs(matrix) > LARGEST * unit, matrix, name, rows, reason)


def deviations(sigma: Array, rows: list[str], vacuum: float) -> Array:
    """Checked, symmetric standard deviations. Of two that nearly agree the larger is kept."""
    finite(sigma, "sigma", rows, vacuum)
    refuse(sigma < 0, sigma, "sigma", rows, "a standard deviation cannot be negative.")
    tiny = (sigma > 0) & (sigma < SMALLEST_SIGMA * vacuum)
    refuse(tiny, sigma, "sigma", rows, "that is below floating-point precision. Use 0 for exact.")
    larger = np.maximum(sigma, sigma.T)
    _refuse_asymmetry(sigma, SIGMA_ASYMMETRY * larger, "sigma", rows, "rounding")
    return larger


def symmetric(matrix: Array, sigma: Array | None, name: str, rows: list[str]) -> Array:
    """The matrix averaged with its transpose, if they differ by rounding or the errors only."""
    if np.array_equal(matrix, matrix.T):
        return matrix
    widths = np.sqrt(np.abs(np.diag(matrix)))
    allowed = 1e-6 * np.outer(widths, widths) + last_digit(matrix)
    if sigma is not None:
        allowed = allowed + ASYMMETRY_SIGMAS * np.sqrt(2) * sigma
    excuse = "rounding" if sigma is None else "rounding or the error bars"
    _refuse_asymmetry(matrix, allowed, name, rows, excuse)
    return (matrix + matrix.T) / 2


def last_digit(matrix: Array) -> float:
    """One unit in the last printed decimal, if the matrix was printed with three to six."""
    places = next((k for k in range(7) if np.array_equal(matrix.round(k), matrix)), 0)
    return min(10.0**-places, 0.01 * np.abs(matrix).max()) if places >= 3 else 0.0


def _refuse_asymmetry(m: Array, allowed: Array, name: str, rows: list[str], excuse: str) -> None:
    excess = np.abs(m - m.T) - allowed
    if excess.max() > 0:
        i, j = np.unravel_index(excess.argmax(), m.shape)
        triangle = not np.tril(m, -1).any() or not np.triu(m, 1).any()
        cause = "Only one triangle is filled: mirror it." if triangle else "Is one mistyped?"
        raise InputError(
            f"{name} is not symmetric: {entry(name, int(i), int(j), rows)} is {m[i, j]:g} but "
            f"{name}[{j}, {i}] is {m[j, i]:g}, more than {excuse} can explain. {cause}"
        )


def mode_labels(labels: Iterable[Any] | None, n: int) -> tuple[str, ...]:
    """One text label for each mode."""
    if labels is None:
        return tuple(str(mode + 1) for mode in range(n))
    if isinstance(labels, str) or not isinstance(labels, Iterable):
        raise InputError(f"labels must be a list with one name for each mode, not {labels!r}.")
    names = tuple(map(str, labels))
    if len(names) != n:
        raise InputError(f"There are {len(names)} labels for {n} modes. Give one for each mode.")
    return names


def choice(value: str, name: str, options: Iterable[str]) -> str:
    """`value`, if it is one of `options`."""
    if not isinstance(value, str) or value not in (options := list(options)):
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def whole(value: int, name: str, least: int = 1) -> int:
    """`value` as an integer of at least `least`. A float such as 1e6 counts."""
    number = isinstance(value, int | float | np.integer | np.floating)
    if isinstance(value, bool) or not number or not float(value).is_integer() or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
