"""Optional dependencies."""

from importlib import import_module
from types import ModuleType

from .errors import InputError


class MissingExtraError(InputError, ImportError):
    """An optional package is needed. The message names the extra that brings it."""


def require(module: str, purpose: str, extra: str = "files") -> ModuleType:
    """Import an optional module, or say which extra installs it."""
    try:
        return import_module(module)
    except ImportError:
        module = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {module}, which comes with the extra cvwidgets[{extra}]. "
            f"Install it with: pip install {module}"
        ) from None
