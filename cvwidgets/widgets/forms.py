"""From the fields of "Load data" to a measurement. No text from the page is taken for a path."""

import io
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..common.errors import InputError
from ..data.measurement import Measurement
from ..io.load import load
from ..io.records.gathering import Part
from ..io.records.load import load_samples
from ..io.text.cells import typed_number

Fields = Mapping[str, str]
_ERRORS = ("vacuum", "gain", "added_noise")


def read_matrix(names: list[str], fields: Fields, buffers: list[memoryview]) -> Measurement:
    """A matrix, and perhaps a file of its errors."""
    files = [io.BytesIO(buffer) for buffer in buffers]
    for file, name in zip(files, names, strict=True):
        file.name = name
    given: dict[str, Any] = _convention(fields) | {"key": fields.get("key") or None}
    if len(files) > 1:
        given |= {"sigma": files[1], "sigma_key": fields["sigma"] or None}
    elif fields["sigma"]:
        given["sigma_key"] = fields["sigma"]
        with suppress(InputError):
            given |= {"sigma": typed_number(fields["sigma"]).value, "sigma_key": None}
    if fields["index"]:
        if not all(map(str.isdecimal, index := _listed(fields["index"]))) or not index:
            raise InputError(f"The index must be a whole number from 0, not {fields['index']!r}.")
        given["index"] = int(index[0]) if len(index) == 1 else tuple(map(int, index))
    return _with_errors(load(files[0], quiet=True, **given), fields)


def read_records(files: Mapping[str, Any], fields: Fields) -> Measurement:
    """A joint record or those of x and p, and perhaps one of the vacuum."""
    given = _convention(fields) | {name: _numbers(fields, name) for name in ("gain", "added_noise")}
    keys = {name: _listed(fields.get(name, "")) for name in ("key", "p_key", "vacuum_key")}
    if fields["kind"] == "xp":
        if "p" not in files and not (keys["key"] and keys["p_key"]):
            raise InputError("Choose the file of the p record, or name the variables of x and p.")
        given |= {"x": Part(None, keys["key"]), "p": Part(files.get("p"), keys["p_key"])}
    else:
        given["key"] = keys["key"]
    if "vacuum" in files or keys["vacuum_key"]:
        given["vacuum_record"] = Part(files.get("vacuum"), keys["vacuum_key"])
    if columns := _listed(fields.get("columns", "")):
        given["columns"] = [int(name) if name.isdecimal() else name for name in columns]
    if fields.get("samples_axis"):
        given["samples_axis"] = int(fields["samples_axis"])
    return _with_errors(load_samples(files["record"], quiet=True, **given), fields)


def _convention(fields: Fields) -> dict[str, Any]:
    given = {name: fields.get(name) or None for name in ("ordering", "decimal")}
    return given | {"vacuum": float(fields["vacuum"]) if fields["vacuum"] else None}


def _with_errors(m: Measurement, fields: Fields) -> Measurement:
    errors = {name: _numbers(fields, f"{name}_error") for name in _ERRORS}
    errors = {name: value for name, value in errors.items() if value is not None}
    return m.with_uncertainty(**errors) if errors else m


def _listed(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(","))))


def _numbers(fields: Fields, name: str) -> Any:
    """One number, or a list of them. A relative error may be given in per cent."""
    text, what = fields.get(name, ""), name.replace("_", " ")
    if re.search(r"\d,\d", text):
        raise InputError(
            f"The {what}, {text!r}, could be one number or two. Write a decimal point, and put a "
            "space between the numbers of different modes."
        )
    values, relative = [], name in ("vacuum_error", "gain_error")
    for word in re.findall(r"[^\s,;]+", re.sub(r"\s+%", "%", text)):
        share = relative and word.endswith("%")
        try:
            cell = typed_number(word[:-1] if share else word)
        except InputError:
            cell = None
        if cell is None or not math.isnan(cell.sigma):
            raise InputError(
                f"The {what} must be one plain number, or one for each mode, not {text[:60]!r}."
            )
        values.append(cell.value / 100 if share else cell.value)
    return values[0] if len(values) == 1 else values or None
