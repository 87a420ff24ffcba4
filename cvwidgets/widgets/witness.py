"""A witness beside its primed form, cut by cut."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import traitlets

from .. import examples
from ..core.arrays import Array
from ..core.cuts import Cut
from ..core.display import Summary
from ..core.errors import InputError
from ..results.gme import GME
from ..results.recovery import Recovery
from ..results.scan import Scan
from ..results.witness import Witness
from ..solver.witnesses import gme
from ..views import payloads
from ..views.assets import asset
from .base import synced
from .editing import Changes, EditableView, edited
from .runner import Step
from .selection import CutTrait, Threshold, keep_selection

Matrices = dict[str, Array]


class WitnessExplorer(EditableView):
    """X and P beside X′ and P′ for the selected cut; with an xp block, Z and Z′.

    Parameters
    ----------
    result : GME, Scan or Witness
        Settable and observable. A `GME` witness can be edited, and each edit replaces it.
    selected : str
        A cut; at first the weakest. Settable and observable.
    view : {"primed", "difference"}
    blend : float
        How far the right-hand matrices are from the witness (0) to its primed form (1).
    threshold : float
    background : bool, optional
        Whether to compute in a thread. By default, wherever the host can show the results.
    """

    _esm = asset("witness.js")
    result: Any = traitlets.Any()
    selected = CutTrait().tag(sync=True)
    view = traitlets.Enum(["primed", "difference"], "primed").tag(sync=True)
    blend = traitlets.Float(1.0, min=0.0, max=1.0).tag(sync=True)
    threshold = Threshold().tag(sync=True)
    _data = synced()
    _detail = synced()
    _draft = synced({})
    _empty = synced("No witness yet.")

    def __init__(
        self, result: GME | Scan | Witness | None, *, background: bool | None = None, **traits: Any
    ) -> None:
        # What the user has made of the witness; None stands for the optimal one.
        self._own: Matrices | None = None
        self._computed: GME | None = None
        self._base: Recovery | None = None
        self._behind = False
        super().__init__(background, **traits)
        self._configure(result=result, **traits)

    def optimise(self) -> None:
        """Replace the witness by the optimal one for GME."""
        self._change(None)

    _on_optimise = optimise

    def _on_preset(self) -> None:
        self._change(dict(zip("XP", examples.four_mode_witness(), strict=True)))

    @traitlets.validate("result")
    def _check_result(self, proposal: Any) -> Any:
        if not isinstance(proposal.value, GME | Scan | Witness | None):
            kind = type(proposal.value).__name__
            raise InputError(f"Expected the result of cv.gme, cv.scan or cv.witness, not {kind}.")
        return proposal.value

    @traitlets.observe("result")
    def _changed(self, _: Any) -> None:
        result = self.result
        if result is not self._computed:
            self._runner.cancel()
            given = isinstance(result, GME) and result.method == "given"
            self._own, self._past, self._future = _matrices(result) if given else None, [], []
            self._history, self._flags = [False, False], []
        self._base = None if result is None else result.recovery
        with self.hold_sync():
            self._draft, self._stale, self._error = {}, self._behind, ""
            if result is None or (isinstance(result, Scan) and not len(result)):
                self._data = self._detail = self.selected = None
                self._empty = "No witness yet." if result is None else "One mode has no witness."
                return
            self._data = payloads.witness(result, True, _resembles_example(result))
            before = self.selected
            if isinstance(result, Witness):
                self.selected = result.cut
            else:
                keep_selection(self, result.cuts, result.weakest)
            if self.selected == before:
                self._show_detail()

    @traitlets.observe("selected")
    def _show_detail(self, _: Any = None) -> None:
        self._detail = self.selected and payloads.detail(self.result, self.selected)

    def _resolve(self, cut: Any) -> Cut:
        result = self.result
        if isinstance(result, GME | Scan):
            return result.cuts[result.cuts.index(cut)]
        if result is None or Cut(cut, result.cut.n) != result.cut:
            raise InputError(f"There is no witness for {cut!r} here.")
        return result.cut

    def _outdate(self) -> None:
        """The data have changed. Whatever is done here stays outdated until `_follow`."""
        self._runner.cancel()
        self._behind = self._stale = True

    def _follow(self, result: GME | Scan) -> None:
        """Show the results for new data, but keep a witness that the user has made."""
        old, new = (self._base or result.recovery).measurement, result.measurement
        self._behind = False
        alike = (old._rows, old.has_xp) == (new._rows, new.has_xp)
        if self._own and alike and isinstance(result, GME):
            self._base = result.recovery
            self._restore(self._own)
        else:
            self.result, self._stale = result, False

    def _size(self) -> int:
        return len(next(iter(self._shown().values())))

    def _shown(self) -> Matrices:
        if not isinstance(self.result, GME):
            raise InputError("Only a GME witness can be edited or optimised here.")
        return self._own or _matrices(self.result)

    def _apply(self, matrix: str, changes: Changes) -> None:
        shown = self._shown()
        values = {at: cell.value for at, cell in changes.items()}
        self._change(shown | {matrix: edited(shown[matrix], values)})

    def _change(self, own: Matrices | None) -> None:
        self._shown()
        self._remember(self._own)
        self._restore(own)

    def _snapshot(self) -> Matrices | None:
        return self._own

    def _restore(self, state: Matrices | None) -> None:
        """Edits that are no witness stay on show as a draft, with the reason."""
        self._own, self._stale, recovery = state, True, self._base
        self._draft = {name: payloads.floats(matrix) for name, matrix in (state or {}).items()}
        witness: Any = state
        if state:
            witness = state["Z"] if "Z" in state else (state["X"], state["P"])
        assert recovery is not None

        def job() -> Iterator[Step]:
            result = gme(recovery, witness)
            yield lambda: self._adopt(result)

        self._runner.start(job)

    def _adopt(self, result: GME) -> None:
        self._computed = result
        self.result = result

    def _summary(self) -> Summary:
        return super()._summary() if self.result is None else self.result._summary()


def _matrices(result: GME) -> Matrices:
    return {"Z": result.Z} if result.has_xp else {"X": result.X, "P": result.P}


def _resembles_example(result: GME | Scan | Witness) -> bool:
    """Whether these are the paper's data, edited or not."""
    data = result.measurement._standard
    if not isinstance(result, GME) or data.n != 4 or not data.real:
        return False
    return bool(np.abs(data.gamma - examples.four_mode().gamma).max() < 0.3)
