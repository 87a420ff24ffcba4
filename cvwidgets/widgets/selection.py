"""The traits that the views have in common: the data, the selected cut and the threshold."""

from collections.abc import Container
from typing import Any

import traitlets

from ..core.conventions import positive
from ..core.cuts import Cut
from ..solver.recovering import require_measurement


class MeasurementTrait(traitlets.TraitType[Any, Any]):
    """A `Measurement`."""

    def validate(self, obj: Any, value: Any) -> Any:
        require_measurement(value)
        return value


class CutTrait(traitlets.TraitType[Any, Any]):
    """A cut however it is spelt, or None. Its owner's `_resolve` gives the canonical label."""

    default_value = None
    allow_none = True
    # marimo would send a subclass of str as an object.
    metadata: dict[str, Any] = {"to_json": lambda cut, _: cut and str(cut)}  # noqa: RUF012

    def validate(self, obj: Any, value: Any) -> Any:
        return obj._resolve(value)


class Threshold(traitlets.Float):
    """A positive number of σ."""

    default_value = 3.0

    def validate(self, obj: Any, value: Any) -> float:
        return positive(value, "threshold")


def keep_selection(view: Any, cuts: Container[Any], weakest: Cut | None) -> None:
    """After new data, keep the selected cut if it is still there, and else go to the weakest."""
    if view.selected is None or view.selected not in cuts:
        view.selected = weakest
