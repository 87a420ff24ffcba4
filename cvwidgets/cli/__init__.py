"""The `cvwidgets` command: analyze, app and lab."""

from .commands import main

__all__ = ["main"]
