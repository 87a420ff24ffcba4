"""Arrays, cuts and numbers as JSON, bit for bit."""

import math
from typing import Any

import numpy as np

from ...common import limits
from ...data.cuts import Cut, CutList
from ...theory.matrices import frozen

_DTYPES = ("float64", "int64", "int32", "int16", "bool")


def encode(value: Any) -> Any:
    """A value that is not an object with a schema."""
    if isinstance(value, Cut):
        return {"cut": str(value), "n": value.n}
    if isinstance(value, CutList):
        rows = (value.sides.view(np.uint8) + ord("0")).tobytes().decode()
        return {
            "sides": [rows[k : k + value.n] for k in range(0, len(rows), value.n)],
            "n": value.n,
        }
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "c":
            return {"real": encode(value.real), "imag": encode(value.imag)}
        values = value.ravel().tolist()
        if not np.isfinite(value).all():
            values = [item if math.isfinite(item) else str(item) for item in values]
        return {"dtype": value.dtype.name, "shape": value.shape, "values": values}
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    return value.item() if isinstance(value, np.generic) else value


def decode(value: Any, objects: list[Any]) -> Any:
    """The inverse of `encode`. `objects` are those read so far, which a value may refer to."""
    match value:
        case list():
            return tuple(decode(item, objects) for item in value)
        case {"object": int(place)}:
            return objects[place]
        case {"float": str(text)}:
            return float(text)
        case {"cut": str(label), "n": int(n)}:
            limits.check_modes(n)
            return Cut(label, n)
        case {"sides": list(rows), "n": int(n)}:
            digits = np.frombuffer("".join(rows).encode(), dtype=np.uint8)
            return CutList(digits.reshape(-1, n) == ord("1"))
        case {"real": real, "imag": imag}:
            array = decode(real, objects).astype(complex)
            array.imag = decode(imag, objects)
            return frozen(array)
        case {"dtype": str(dtype), "shape": list(shape), "values": list(values)} if (
            dtype in _DTYPES
        ):
            return frozen(np.array(values, dtype=dtype).reshape(shape))
        case dict():
            raise ValueError(f"unknown value with keys {list(value)}")
    return value
