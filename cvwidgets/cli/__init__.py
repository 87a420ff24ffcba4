"""The `cvwidgets` command: analyze, analyze-many, app and lab."""

from .commands import main

__all__ = ["main"]
