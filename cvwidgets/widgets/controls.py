"""A form of menus and sliders, and a graph that is edited by clicking."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..render.assets import asset
from .base import View, synced

Control = dict[str, Any]


def menu(name: str, label: str, options: Mapping[Any, str]) -> Control:
    """A choice among values, each with its label."""
    return {"name": name, "label": label, "options": list(options.items())}


def slider(name: str, label: str, stops: Sequence[float], unit: str = "") -> Control:
    """A slider that rests on these values."""
    return {"name": name, "label": label, "stops": list(stops), "unit": unit}


class Controls(View):
    """`change(name, value)` hears what the user sets. The form shows only what it is told to."""

    _esm = asset("controls.js")
    _title = synced("")
    _controls = synced([])
    _values = synced({})
    _disabled = synced([])

    def __init__(
        self, title: str, change: Callable[[str, Any], None], background: bool | None = None
    ) -> None:
        super().__init__(background)
        self._title, self._change = title, change

    def show(
        self, controls: list[Control], values: Mapping[str, Any], disabled: Sequence[str] = ()
    ) -> None:
        """The controls that are `disabled` have no effect, and are greyed out."""
        with self.hold_sync():
            self._controls, self._values, self._disabled = controls, dict(values), list(disabled)

    def _on_set(self, name: str, value: Any) -> None:
        if name in self._values:
            self._error = ""
            self._change(name, value)
