"""What every reader of records returns: named arrays that are read in pieces, once chosen."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...data.headers import Names
from ..containers.metadata import SCALES, STATED, items, state
from ..contents import Contents

# Gives the positions from `start` to `stop` along `axis`, with all of the other axis.
Slicer = Callable[[int, int, int], Any]
_NAMING = ("columns", "channels", "channel_names", "column_names")
_CALIBRATING = (*SCALES, "gain", "gains", "gain_db", "added_noise", "unit", "units")
_KNOWN = (*STATED, *_NAMING, *_CALIBRATING, "simulated")
_SMALL = 4096


@dataclass(frozen=True)
class Stored:
    """An array as its program shows it. Nothing is read or unpacked until `open` is called.

    Attributes
    ----------
    names : tuple of str
        Those of its channels.
    by_rows : bool
        Whether the format itself has one row for each sample.
    how : tuple of str
        What is done to read it, for `Measurement.source`.
    """

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    open: Callable[[], Slicer]
    names: Names = ()
    by_rows: bool = False
    how: tuple[str, ...] = ()


@dataclass
class Shelf:
    """The arrays of a file, and what else it says.

    Attributes
    ----------
    facts : Contents
        The ordering, the vacuum variance and the labels that it states.
    names, calibration : dict
        Names of channels; and gains, scales and units, which are never applied. They are kept by
        the array or group that they belong to, and "" is the whole file.
    units : dict
        Those that a header gives, by the name of the channel.
    simulated : bool
        Whether it says that its numbers come from a model.
    """

    arrays: dict[str, Stored] = field(default_factory=dict)
    facts: Contents = field(default_factory=Contents)
    names: dict[str, Names] = field(default_factory=dict)
    calibration: dict[str, dict[str, str]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    simulated: bool = False

    def add(self, name: str, stored: Stored, whole: Callable[[], Any]) -> None:
        """Take in a variable. A small one may describe the others in its group."""
        group, _, leaf = name.rpartition("/")
        told = describes(leaf, stored.shape) and self.tell(group, leaf, whole())
        if not told and (stored.dtype.names or stored.dtype.kind in "iufc"):
            self.arrays[name] = stored

    def tell(self, owner: str, key: str, value: Any) -> bool:
        """Take in an attribute or a small variable. False if it means nothing to us."""
        key, texts = key.lower(), tuple(str(item).strip() for item in items(value))
        if key in _NAMING or (key == "labels" and owner):
            self.names[owner] = texts if len(texts) != 1 else _split(texts[0])
        elif key == "simulated":
            self.simulated |= " ".join(texts).lower() not in ("0", "0.0", "false", "no")
        elif key in _CALIBRATING:
            if key not in SCALES or items(value) != [1]:
                self.calibration.setdefault(owner, {})[key] = " ".join(texts)
        else:
            return key in STATED and bool(texts) and state(self.facts, key, value)
        return True

    def names_of(self, key: str) -> Names:
        """The names nearest to an array: its own, or those of a group that holds it."""
        found = [self.arrays[key].names, *(self.names.get(owner, ()) for owner in _owners(key))]
        return next(filter(None, found), tuple(self.facts.stated.get("labels", ())))

    def calibration_of(self, key: str) -> dict[str, str]:
        """What the file says of the scale of an array."""
        parts = [self.calibration.get(owner, {}) for owner in reversed(_owners(key))]
        return {name: text for part in parts for name, text in part.items()}

    def listing(self) -> str:
        """The arrays and their shapes, for a message."""
        shown = [f"{k!r} ({' × '.join(map(str, v.shape)) or 1})" for k, v in self.arrays.items()]
        return ", ".join(shown[:20]) + " …" * (len(shown) > 20) or "no arrays of numbers"


def describes(leaf: str, shape: tuple[int, ...]) -> bool:
    """Whether a variable could say something about the records, by its name and size."""
    return leaf.lower() in _KNOWN and 0 < math.prod(shape) <= _SMALL


def piece(axis: int, start: int, stop: int) -> tuple[slice, ...]:
    """The index of a range along one axis."""
    return (*[slice(None)] * axis, slice(start, stop))


def in_memory(array: Any) -> Stored:
    """An array that has been loaded already."""
    return Stored(array.shape, array.dtype, lambda: lambda *where: array[piece(*where)])


def _owners(key: str) -> list[str]:
    parts = key.split("/")
    return ["/".join(parts[:k]) for k in range(len(parts), -1, -1)]


def _split(text: str) -> Names:
    return tuple(part.strip() for part in text.split("," if "," in text else None))
