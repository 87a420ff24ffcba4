"""What headers such as x1, p1, x2 … say about the ordering and the modes."""

import re
from dataclasses import dataclass

import numpy as np

from ..common.errors import InputError
from ..data.conventions import ORDERINGS, Convention, xxpp_rows
from ..theory.matrices import Array

_PREFIXED = re.compile(r"([xpqi])(?:[ _(\[{]+(.+?)[)\]}]*|(\d+|[A-Za-z]))", re.IGNORECASE)
_SUFFIXED = re.compile(r"(.+?)[ _.:-]([xpqi])|(\d+)([xpqi])", re.IGNORECASE)
_PAIRS = ("xp", "qp", "iq")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


@dataclass(frozen=True)
class Headers:
    """`rows[k]` is where the k-th of x1 … xn p1 … pn stands in the file."""

    rows: Array
    modes: tuple[str, ...]

    @property
    def ordering(self) -> str | None:
        """The ordering, if it is one of the usual two."""
        orders = {name: xxpp_rows(Convention(name), len(self.modes)) for name in ORDERINGS}
        return next((name for name, order in orders.items() if (order == self.rows).all()), None)

    @property
    def labels(self) -> tuple[str, ...] | None:
        """The names of the modes, unless they are only counted."""
        counts = [tuple(str(start + k) for k in range(len(self.modes))) for start in (0, 1)]
        return None if self.modes in counts else self.modes


def _split(name: str) -> tuple[str, str] | None:
    name = name.translate(_SUBSCRIPTS).strip("$ ")
    if match := _PREFIXED.fullmatch(name):
        return match[1].lower(), match[2] or match[3]
    if match := _SUFFIXED.fullmatch(name):
        return (match[2] or match[4]).lower(), match[1] or match[3]
    return (name.lower(), "1") if name.lower() in tuple("xpqi") else None


def quadratures(names: tuple[str, ...]) -> set[str]:
    """The letters of the quadratures, if every name is one."""
    parts = list(map(_split, names))
    return {part[0] for part in parts if part} if all(parts) else set()


def interpret(names: tuple[str, ...]) -> Headers | None:
    """None unless the names are those of two kinds of quadrature."""
    if len(kinds := quadratures(names)) < 2:
        return None
    parts = [part for part in map(_split, names) if part]
    pair = next((pair for pair in _PAIRS if kinds == set(pair)), "")
    modes = tuple(dict.fromkeys(mode for _, mode in parts))
    wanted = [(kind, mode) for kind in pair for mode in modes]
    if sorted(wanted) != sorted(parts):
        raise InputError(f"The headers {', '.join(names)} do not name x and p once for each mode.")
    return Headers(np.array([parts.index(part) for part in wanted]), modes)
