"""Error models: how the measured matrix may differ from the true one."""

from .base import ErrorModel, Part
from .blocks import BlockErrors
from .calibration import CalibratedErrors
from .gaussian import CorrelatedErrors, IndependentErrors, MixedErrors, NoErrors, from_error_bars

__all__ = [
    "BlockErrors",
    "CalibratedErrors",
    "CorrelatedErrors",
    "ErrorModel",
    "IndependentErrors",
    "MixedErrors",
    "NoErrors",
    "Part",
    "from_error_bars",
]
