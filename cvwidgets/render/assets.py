"""The bundles that `js/` builds."""

from functools import cache
from importlib.resources import files


@cache
def asset(name: str) -> str:
    """The text of one bundle."""
    return (files("cvwidgets.render") / "static" / name).read_text("utf-8")
