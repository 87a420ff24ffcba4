"""Results as versioned JSON, bit for bit. `docs/files.md` describes the format."""

import json
import math
import os
from dataclasses import fields
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._version import __version__
from ..core import limits
from ..core.arrays import frozen
from ..core.conventions import Convention
from ..core.cuts import Cut, CutList
from ..core.errors import DataWarning, InputError, LimitError, warn
from ..core.measurement import Measurement
from ..core.proofs import Mixture
from ..results.analysis import Analysis
from ..results.certificate import Certificate, Certificates
from ..results.consistency import Consistency
from ..results.gme import GME
from ..results.recovery import Recovery
from ..results.scan import Scan
from ..results.witness import Witness
from .decoding import decode
from .writing import write_atomically

FORMAT, VERSION = "cvwidgets-analysis", 1
_SAVED = (
    Analysis,
    Measurement,
    Recovery,
    Scan,
    Witness,
    GME,
    Consistency,
    Certificate,
    Certificates,
)
# The only classes that a file can name. Their fields are the format: a change needs a new VERSION.
_TYPES: dict[str, Any] = {kind.__name__: kind for kind in (*_SAVED, Convention, Mixture)}
_DTYPES = ("float64", "int64", "int32", "int16", "bool")


def save(result: Any, path: str | os.PathLike[str]) -> Path:
    """Write an `Analysis`, a `Measurement` or any single result to a JSON file, atomically."""
    return write_atomically(path, dumps(result))


def dumps(result: Any) -> str:
    """The text that `save` writes."""
    if not isinstance(result, _SAVED):
        raise InputError(
            f"Only a measurement or a result can be saved, not {type(result).__name__}."
        )
    objects: list[str] = []
    places: dict[int, int] = {}

    def encode(value: Any) -> Any:
        if type(value) in _TYPES.values():
            if id(value) not in places:
                entry = {f.name.lstrip("_"): encode(getattr(value, f.name)) for f in fields(value)}
                places[id(value)] = len(objects)
                objects.append(json.dumps({"type": type(value).__name__, **entry}, allow_nan=False))
            return {"object": places[id(value)]}
        return [encode(item) for item in value] if isinstance(value, tuple) else _encode(value)

    encode(result)
    head = json.dumps({"format": FORMAT, "version": VERSION, "written_by": __version__})
    text = head[:-1] + ', "objects": [\n' + ",\n".join(objects) + "\n]}\n"
    _check_size(len(text))
    return text


def _encode(value: Any) -> Any:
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
            return {"real": _encode(value.real), "imag": _encode(value.imag)}
        values = value.ravel().tolist()
        if not np.isfinite(value).all():
            values = [item if math.isfinite(item) else str(item) for item in values]
        return {"dtype": value.dtype.name, "shape": value.shape, "values": values}
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    return value.item() if isinstance(value, np.generic) else value


def reopen(source: str | os.PathLike[str] | BinaryIO) -> Any:
    """Read back what `save` wrote. Nothing is solved again, but its certificates are rechecked."""
    try:
        if isinstance(source, str | os.PathLike):
            _check_size((path := Path(source).expanduser()).stat().st_size)
            data = path.read_bytes()
        else:
            _check_size(source.seek(0, 2))
            source.seek(0)
            data = source.read()
    except OSError as error:
        raise InputError(f"Cannot open {str(source)!r}: {error.strerror}.") from None
    try:
        result = _rebuild(json.loads(decode(data)))
        parts = (
            [result.certificates, result.gme_certificate]
            if isinstance(result, Analysis)
            else [result]
        )
        claims = [part for part in parts if isinstance(part, Certificate | Certificates)]
        failures = [failure for claim in claims for failure in claim.recheck().failures]
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise InputError(f"This is not a saved analysis, or it is damaged ({error!r}).") from error
    if failures:
        warn(f"Do not trust this file: its check that {failures[0]} fails.", DataWarning)
    return result


def _check_size(size: int) -> None:
    if size > limits.SAVED_BYTES:
        raise LimitError(f"A saved analysis is limited to {limits.SAVED_BYTES >> 20} MiB.")


def _rebuild(tree: Any) -> Any:
    if not isinstance(tree, dict) or tree.get("format") != FORMAT:
        raise InputError("This is not a saved analysis. To read a matrix, use cv.load.")
    if tree["version"] != VERSION:
        raise InputError(
            f"The file has format version {tree['version']!r}, and this cvwidgets reads up to "
            f"{VERSION}. Upgrade cvwidgets."
        )
    objects: list[Any] = []
    for entry in tree["objects"]:
        kind = _TYPES[entry["type"]]
        values = {f.name: _decode(entry[f.name.lstrip("_")], objects) for f in fields(kind)}
        objects.append((Measurement._build if kind is Measurement else kind)(**values))
    return objects[-1]


def _decode(value: Any, objects: list[Any]) -> Any:
    match value:
        case list():
            return tuple(_decode(item, objects) for item in value)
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
            array = _decode(real, objects).astype(complex)
            array.imag = _decode(imag, objects)
            return frozen(array)
        case {"dtype": str(dtype), "shape": list(shape), "values": list(values)} if (
            dtype in _DTYPES
        ):
            return frozen(np.array(values, dtype=dtype).reshape(shape))
        case dict():
            raise ValueError(f"unknown value with keys {list(value)}")
    return value
