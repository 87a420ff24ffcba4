"""The head of the Explorer: the verdict, the settings, and the ways in and out."""

import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import traitlets

from ..core.errors import InputError
from ..core.measurement import Measurement
from ..io.cells import typed_number
from ..io.loading import load
from ..io.saving import dumps
from ..results.analysis import Analysis
from ..results.gme import GME
from ..solver.analysing import RECOVERIES
from ..solver.scanning import METHODS
from ..views.assets import asset
from ..views.report import page
from .base import View, synced
from .runner import Runner, Step
from .selection import Threshold


class Panel(View):
    """It belongs to an `Explorer`, whose work its runner does."""

    _esm = asset("panel.js")
    method = traitlets.Enum(RECOVERIES, "minimax").tag(sync=True)
    witnesses = traitlets.Enum(METHODS, "eigenvector").tag(sync=True)
    compare = traitlets.Enum(RECOVERIES, None, allow_none=True).tag(sync=True)
    threshold = Threshold().tag(sync=True)
    _verdict = synced()
    _reading = synced()
    _stopped = synced(False)
    _live = synced(True)

    def __init__(self, explorer: Any, background: bool | None) -> None:
        self._explorer = explorer
        super().__init__(background)
        self._exporter = Runner(self, background)

    def _on_cancel(self) -> None:
        self._stopped = self._runner.busy
        self._runner.cancel()
        self._exporter.cancel()

    def _on_resume(self) -> None:
        self._explorer._restart()

    def _on_read(
        self, names: list[str], options: dict[str, str], buffers: list[memoryview]
    ) -> None:
        try:
            m = _read(names, options, buffers)
        except InputError as error:
            self._reading = {"ok": False, "lines": [str(error)]}
            return
        errors = "with error bars" if m.dof else "without error bars"
        lines = [f"Read {m.source} as {m._convention_text}, {errors}.", *m._suspicions]
        if m.assumed:
            lines.append(f"Choose the {' and the '.join(m.assumed)} above: the data do not say.")
        self._reading = {"ok": True, "lines": lines}
        self._explorer.measurement = m

    def _on_export(self, kind: str, id: str) -> None:
        analysis: Analysis | None = self._explorer._current
        if analysis is None or (self._runner.busy and not analysis.complete):
            raise InputError(
                "The results are not ready. Wait for them, or cancel to export a part."
            )
        view = self._explorer.witness_explorer

        def inequality() -> str:
            if view._stale or view.selected is None:
                raise InputError("There is no witness to export.")
            found = view.result if isinstance(view.result, GME) else view.result[view.selected]
            return found.inequality().to_latex()

        writers: dict[str, tuple[str, Callable[[], str]]] = {
            "report": ("report.html", lambda: page(analysis)),
            "latex": ("cuts.tex", lambda: analysis.table().to_latex()),
            "csv": ("cuts.csv", lambda: analysis.table().to_csv()),
            "inequality": ("inequality.tex", inequality),
            "json": ("analysis.json", lambda: dumps(analysis)),
        }
        name, write = writers[kind]

        def job() -> Iterator[Step]:
            data = write().encode()
            yield lambda: self.send({"id": id, "name": name}, [data])

        self._exporter.start(job)

    def close(self) -> None:
        """End any export too."""
        if hasattr(self, "_exporter"):
            self._exporter.cancel()
        super().close()


def _read(names: list[str], options: dict[str, str], buffers: list[memoryview]) -> Measurement:
    files = [io.BytesIO(buffer) for buffer in buffers]
    for file, name in zip(files, names, strict=True):
        file.name = name
    given: dict[str, Any] = {
        name: options.get(name) or None for name in ("key", "ordering", "decimal")
    }
    if len(files) > 1:
        given |= {"sigma": files[1], "sigma_key": options["sigma"] or None}
    elif options["sigma"]:
        # A name means a variable of the upload, never a path on the server.
        given["sigma_key"] = options["sigma"]
        with suppress(InputError):
            given |= {"sigma": typed_number(options["sigma"]).value, "sigma_key": None}
    if options["vacuum"]:
        given["vacuum"] = float(options["vacuum"])
    if options["index"]:
        if not options["index"].isdecimal():
            raise InputError(f"The index must be a whole number from 0, not {options['index']!r}.")
        given["index"] = int(options["index"])
    return load(files[0], quiet=True, **given)
