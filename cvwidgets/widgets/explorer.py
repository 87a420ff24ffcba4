"""The editor, the lattice and the witness explorer, linked under one verdict."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets
import traitlets

from .. import examples
from ..core.cuts import Cut, CutList, bipartition
from ..core.display import Summary
from ..core.measurement import Measurement
from ..results.analysis import Analysis
from ..results.certificate import Certificates
from ..results.gme import GME
from ..results.recovery import Recovery
from ..results.scan import Scan
from ..results.verdict import Verdict
from ..solver.analysing import GME_MODES, RECOVERIES, Settings, stages
from ..solver.recovering import require_measurement
from ..solver.scanning import METHODS, Cuts
from ..views import payloads
from .base import box, refuse_unknown, with_summary
from .charts import Charts
from .editor import MatrixEditor
from .lattice import BipartitionLattice
from .panel import Panel
from .runner import STATE, Step
from .selection import CutTrait, MeasurementTrait, Threshold, keep_selection
from .witness import WitnessExplorer


class _Editor(MatrixEditor):
    def _recover(self) -> None:
        """The Explorer recovers, by the method that its user chose."""


class Explorer(ipywidgets.VBox):
    """The whole analysis of a measurement, live: an edit anywhere recomputes everything.

    The parameters, except `cuts` and `background`, are settable and observable. Reading a result
    waits until it is ready, and gives None if it failed or was cancelled, never an outdated one.

    Parameters
    ----------
    measurement : Measurement or Analysis, optional
        By default, the paper's four-mode experiment.
    selected : str
        The cut that all views show.
    method, witnesses, compare, threshold, cuts
        As for `analyze`.
    background : bool, optional
        Whether to compute in a thread. By default, wherever the host can show the results.

    Attributes
    ----------
    editor, lattice, witness_explorer
        The three views.
    """

    measurement: Any = MeasurementTrait()
    selected = CutTrait()
    method = traitlets.Enum(RECOVERIES, "minimax")
    witnesses = traitlets.Enum(METHODS, "eigenvector")
    compare = traitlets.Enum(RECOVERIES, None, allow_none=True)
    threshold = Threshold()

    def __init__(
        self,
        measurement: Measurement | Analysis | None = None,
        *,
        cuts: Cuts = None,
        background: bool | None = None,
        **traits: Any,
    ) -> None:
        self._parts: list[Any] = []
        refuse_unknown(type(self), traits)
        self._last = measurement if isinstance(measurement, Analysis) else None
        self._current: Analysis | None = None
        self._followed: GME | Scan | None = None
        self._publishing = False
        if isinstance(measurement, Analysis):
            traits, measurement = settings_of(measurement) | traits, measurement.measurement
        m = examples.four_mode() if measurement is None else measurement
        require_measurement(m)
        self._cuts, self._cuts_for = (
            cuts if isinstance(cuts, str | CutList | None) else list(cuts),
            m.n,
        )
        selected = traits.pop("selected", None)
        super().__init__(measurement=m, **traits)
        self.selected = selected

        self._panel = Panel(self, background)
        self.editor = _Editor(m, layout={"flex": "1 1 470px", "min_width": "0"})
        self.lattice = BipartitionLattice(None, layout={"flex": "1 1 430px", "min_width": "0"})
        self.witness_explorer = WitnessExplorer(None, background=background)
        self._charts = Charts(partial(setattr, self, "selected"))
        row = box("row", self.editor, self.lattice)
        self.children = [self._panel, row, self.witness_explorer, self._charts.box]
        self._parts = [self._panel, *row.children, row, self.witness_explorer, self._charts]
        self.add_class("cv-stack")
        self._link()
        self._restart()

    @property
    def analysis(self) -> Analysis | None:
        """Every result, for `save`, `report` and tables. After Cancel, the part that was done."""
        return self._when(lambda a: a.complete)

    @property
    def recovery(self) -> Recovery | None:
        """The recovery of the present matrix."""
        found = self._when(bool)
        return found.recovery if found else None

    @property
    def scan(self) -> Scan | None:
        """The scan that the lattice shows."""
        found = self._when(lambda a: a.scan.method == self.witnesses)
        return found.scan if found else None

    @property
    def gme(self) -> GME | None:
        """The GME witness on show: the optimal one, unless it has been edited."""
        view, found = self.witness_explorer, self._when(lambda a: a.gme)
        view.wait()
        return view.result if found and found.gme and not view._stale else None

    @property
    def certificates(self) -> Certificates | None:
        """The significance of each cut."""
        return found.certificates if (found := self.analysis) else None

    @property
    def verdict(self) -> Verdict | None:
        """What the data show, in plain words."""
        return found.verdict if (found := self.analysis) else None

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the background work has ended. False after a timeout."""
        return self._panel.wait(timeout) and self.witness_explorer.wait(timeout)

    def cancel(self) -> None:
        """Stop the background work."""
        self._panel._on_cancel()

    def close(self) -> None:
        """End the work in progress and remove the widget."""
        for part in getattr(self, "_parts", ()):
            part.close()
        super().close()

    def _when(self, ready: Callable[[Analysis], object]) -> Analysis | None:
        self._panel._runner.wait(lambda: self._current and ready(self._current))
        return self._current

    def _resolve(self, cut: Any) -> Cut:
        if self._current and self._current.measurement is self.measurement:
            self._current.scan.cuts.index(cut)
        return bipartition(cut, self.measurement.n)

    def _link(self) -> None:
        links = [("measurement", self.editor), ("threshold", self.lattice)]
        links += [("threshold", self.witness_explorer)]
        links += [(name, self._panel) for name in ("method", "witnesses", "compare", "threshold")]
        for name, view in links:
            traitlets.link((self, name), (view, name))
        self.observe(self._restart, ["measurement", "method", "witnesses", "compare"])
        self.observe(self._judge_again, "threshold")
        self.observe(self._share_selection, "selected")
        for view in (self.lattice, self.witness_explorer):
            view.observe(self._view_selected, "selected")

    def _view_selected(self, change: Any) -> None:
        if self._publishing or change.new is None or change.new.n != self.measurement.n:
            return
        if self._last and change.new in self._last.scan:
            self.selected = change.new

    def _share_selection(self, _: Any = None) -> None:
        with STATE:
            cut, witness = self.selected, self.witness_explorer
            for view, source in ((self.lattice, self.lattice.scan), (witness, witness.result)):
                if source is not None and cut in source.cuts:
                    view.selected = cut
            if not self._publishing:
                self._charts.select(cut)

    def _judge_again(self, _: Any) -> None:
        with STATE:
            if self._current:
                self._publish(self._current)
                self._draw()

    def _restart(self, _: Any = None) -> None:
        with STATE:
            m, previous, self._current = self.measurement, self._last, None
            cuts = self._cuts if m.n == self._cuts_for else None
            settings = Settings(self.method, self.witnesses, self.compare, cuts, self.threshold)
            self._panel._stopped, self._panel._stale, self.lattice._stale = False, True, True
            same = previous and (previous.measurement, settings_of(previous)["method"])
            if same != (m, self.method):
                self._followed = None
                self.witness_explorer._outdate()
                self.editor._stale = True
            self._charts.box.add_class("cv-stale")

            def job() -> Iterator[Step]:
                for stage, analysis in enumerate(stages(m, settings, previous)):
                    analysis.scan.log_negativity  # noqa: B018 - computed here, outside the lock
                    yield partial(self._publish, analysis)
                    if stage:
                        yield self._draw
                    else:
                        # The lattice goes first, before more work and the slow charts crowd it.
                        self._panel._runner.pause()

            self._panel._runner.start(job)

    def _publish(self, analysis: Analysis) -> None:
        self._last = self._current = analysis = replace(analysis, threshold=self.threshold)
        lattice, witness, scan = self.lattice, self.witness_explorer, analysis.scan
        self._publishing = True
        try:
            with lattice.hold_sync():
                lattice.scan, lattice._stale = scan, False
                lattice.certificates = analysis.certificates
            with self._panel.hold_sync():
                self._panel._verdict, self._panel._stale = payloads.verdict(analysis), False
            if self.editor._stale:
                self.editor._show(analysis.recovery)
            source = analysis.gme if 2 <= analysis.measurement.n <= GME_MODES else scan
            if source is not None and source is not self._followed:
                self._followed = source
                witness._follow(source)
            keep_selection(self, scan.cuts, scan.weakest)
            self._share_selection()
        finally:
            self._publishing = False

    def _draw(self) -> None:
        if self._current:
            self._charts.show(self._current, self.threshold, self.selected)

    def _summary(self) -> Summary:
        self.wait(timeout=1)
        return (self._current or self.measurement)._summary()

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return with_summary(super()._repr_mimebundle_(**options), self._summary())

    def __repr__(self) -> str:
        return f"<Explorer of {self.measurement.n} modes>"


def settings_of(analysis: Analysis) -> dict[str, Any]:
    """The choices that an analysis was made with."""

    def name(r: Recovery) -> str:
        unweighted = r.method == "minimax" and r.measurement.sigma is not None and not r.weighted
        return "unweighted" if unweighted else r.method

    other = analysis.comparison
    return {
        "method": name(analysis.recovery),
        "witnesses": analysis.scan.method,
        "compare": None if other is None else name(other.recovery),
        "threshold": analysis.threshold,
    }
