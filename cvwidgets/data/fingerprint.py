"""Recognise one set of data under another convention, another order of modes, edits or a repair."""

import hashlib
from typing import TYPE_CHECKING

import numpy as np

from ..theory.matrices import Array
from .canonical import canonical

if TYPE_CHECKING:
    from .measurement import Measurement

# So many variances are enough to recognise the data by.
_MARKS = 16


def fingerprint(m: "Measurement") -> tuple[str, ...]:
    """Marks of the variances as they were measured, before any repair."""
    return m.provenance.repaired_from or _marks(np.diag(canonical(m).gamma))


def share_data(first: "Measurement", second: "Measurement") -> bool:
    """Whether most variances of one are those of the other, to all their digits.

    Two runs of an experiment can agree like that only if they are printed with fewer digits than
    their errors need.
    """
    ours, theirs = set(fingerprint(first)), set(fingerprint(second))
    if not first.provenance.repaired_from and not second.provenance.repaired_from:
        ours, theirs = (set(_texts(np.triu(canonical(m).gamma))) - {"0"} for m in (first, second))
    return 2 * len(ours & theirs) > max(len(ours), len(theirs))


def _texts(values: Array) -> list[str]:
    return [f"{value:.10g}" for value in np.abs(values).ravel()]


def _marks(variances: Array) -> tuple[str, ...]:
    digests = {hashlib.sha256(text.encode()).hexdigest()[:12] for text in _texts(variances)}
    return tuple(sorted(digests)[:_MARKS])
