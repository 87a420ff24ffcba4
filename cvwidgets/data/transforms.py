"""What a change of convention, a choice of modes or a Gaussian channel does to the data.

Each function gives the fields that change, for `measurement.changed`.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.errors import InputError
from ..theory.matrices import Array, hermitian
from ..theory.symplectic import rotation, submatrices
from . import checks
from .canonical import canonical
from .conventions import Convention, from_canonical, from_xxpp, to_xxpp
from .error_models import Rearrangement

if TYPE_CHECKING:
    from .measurement import Measurement

Changes = dict[str, Any]


def mode_index(m: "Measurement", mode: int | str) -> int:
    """The place, from 0, of a mode given by its number (from 1) or its label."""
    if isinstance(mode, str) and m.labels.count(mode) == 1:
        return m.labels.index(mode)
    if isinstance(mode, int | np.integer) and 1 <= mode <= m.n:
        return int(mode) - 1
    raise InputError(f"{mode!r} is not a mode: use 1 to {m.n}, or a label that is unique.")


def in_convention(m: "Measurement", new: Convention) -> Changes:
    """The same data, reordered and rescaled."""
    ratio = new.vacuum / m.vacuum
    return _rearranged(m, lambda matrix: matrix * ratio, new)


def selected(m: "Measurement", modes: Sequence[int | str]) -> Changes:
    """These modes only, in the order given."""
    if isinstance(modes, str) or not isinstance(modes, Iterable):
        raise InputError(f"modes must be a list such as [1, 3], not {modes!r}.")
    index = [mode_index(m, mode) for mode in modes]
    if not index or len(set(index)) < len(index):
        raise InputError(f"Select at least one mode, and each only once, not {modes!r}.")
    kept = ", ".join(str(i + 1) for i in index[:12]) + ", …" * (len(index) > 12)
    return _rearranged(m, lambda matrix: submatrices(matrix, np.array(index)), m.convention) | {
        "labels": [m.labels[i] for i in index],
        "provenance": m.provenance.then(f"modes {kept} of {m.n} selected"),
    }


def rotated(m: "Measurement", angles: ArrayLike) -> Changes:
    """Each mode turned by its angle: a → a·exp(iθ)."""
    turns = checks.numbers(angles, "angles")
    if turns.shape not in ((), (m.n,)) or not np.isfinite(turns).all():
        raise InputError(f"Give one finite angle, or one for each of the {m.n} modes.")
    return through_channel(m, "phases turned", rotation(np.broadcast_to(turns, m.n)))


def through_channel(m: "Measurement", what: str, S: Array, noise: Array | float = 0.0) -> Changes:
    """The exact state S γ Sᵀ + noise, with both given in the canonical convention."""
    if m.dof or not m.has_xp:
        raise InputError(
            "Only an exact state with a known xp block can be transformed: mixing entries "
            "would correlate their errors. Use Measurement(m.gamma, ...) to declare it exact."
        )
    gamma = hermitian(S @ canonical(m).gamma @ S.T) + noise
    gamma[np.abs(gamma) < 1e-15 * np.abs(gamma).max()] = 0
    return {"gamma": from_canonical(m.convention, gamma), "provenance": m.provenance.then(what)}


def _rearranged(m: "Measurement", change: Rearrangement, new: Convention) -> Changes:
    def whole(matrix: Array) -> Array:
        return from_xxpp(new, change(to_xxpp(m.convention, matrix)))

    return {"gamma": whole(m.gamma), "errors": m.error_model.rearranged(whole), "convention": new}
