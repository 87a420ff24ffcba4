"""The four-mode experiment that the paper analyses, and the figures that it prints.

The data were measured by Gerke et al., Phys. Rev. Lett. 114, 050501 (2015).
"""

import json
from dataclasses import replace
from importlib.resources import files
from typing import Any

import numpy as np

from ..data.fingerprint import fingerprint
from ..data.measurement import Measurement, changed
from ..data.provenance import Provenance
from ..theory.matrices import Array

__all__ = ["four_mode", "four_mode_published", "four_mode_recovered", "four_mode_witness"]
_GERKE = Provenance("Gerke et al., Phys. Rev. Lett. 114, 050501 (2015)")


def _data() -> dict[str, Any]:
    return json.loads((files(__name__) / "four_mode.json").read_text("utf-8"))


def four_mode() -> Measurement:
    """The measured matrix with its error bars. Its xp block was not measured."""
    return changed(Measurement.from_blocks(**_data()["measured"]), provenance=_GERKE)


def four_mode_recovered() -> Measurement:
    """The paper's printed γ* with the same error bars.

    It is one of many matrices that reach s*, and not the one that `recover` chooses.
    """
    m = Measurement.from_blocks(**_data()["measured"] | four_mode_published()["recovered"])
    told = _GERKE.then("recovered by Shchukin and van Loock")
    return changed(m, provenance=replace(told, repaired_from=fingerprint(four_mode())))


def four_mode_witness() -> tuple[Array, Array]:
    """The paper's GME witness (X, P)."""
    witness = four_mode_published()["witness"]
    return np.array(witness["X"]), np.array(witness["P"])


def four_mode_published() -> dict[str, Any]:
    """Every printed figure: "s", "recovered", "shift_in_sigmas", "s0" (Table I) and "witness"."""
    return _data()["published"]
