"""The covariance matrix as a spreadsheet and a heat map."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import traitlets

from ..core.display import Summary
from ..core.errors import InputError
from ..core.measurement import Measurement
from ..io.loading import parse
from ..results.recovery import Recovery
from ..solver.recovering import recover
from ..views import payloads
from ..views.assets import asset
from .base import synced
from .editing import Changes, EditableView, edited
from .runner import STATE, Step
from .selection import MeasurementTrait


class MatrixEditor(EditableView):
    """Edit a covariance matrix and its errors, and see the physical matrix recovered from them.

    Parameters
    ----------
    measurement : Measurement
        Settable and observable: each edit replaces it.
    view : {"measured", "sigma", "recovered", "deviation"}
    selected : (row, column)
        The cell with the cursor, counted from 0. Settable and observable.
    background : bool, optional
        Whether to compute in a thread. By default, wherever the host can show the results.
    """

    _esm = asset("editor.js")
    measurement: Any = MeasurementTrait()
    view = traitlets.Enum(["measured", "sigma", "recovered", "deviation"], "measured").tag(
        sync=True
    )
    selected: Any = traitlets.Tuple((0, 0)).tag(sync=True)
    _data = synced()
    _recovery = synced()
    _notice = synced("")

    def __init__(
        self, measurement: Measurement, *, background: bool | None = None, **traits: Any
    ) -> None:
        self._result: Recovery | None = None
        self._restoring = False
        super().__init__(background, **traits)
        self._configure(measurement=measurement, **traits)

    @property
    def recovery(self) -> Recovery | None:
        """The recovery of the present matrix, once it is ready. None if it failed."""
        self.wait()
        return None if self._stale else self._result

    @traitlets.validate("selected")
    def _check_selected(self, proposal: Any) -> tuple[int, ...]:
        if len(proposal.value) != 2 or not all(k in range(self._size()) for k in proposal.value):
            raise InputError(f"selected must be (row, column), each from 0 to {self._size() - 1}.")
        return tuple(map(int, proposal.value))

    @traitlets.observe("measurement")
    def _changed(self, change: Any) -> None:
        with STATE, self.hold_sync():
            if isinstance(change.old, Measurement):
                if not self._restoring:
                    self._remember(change.old)
                if change.old._rows != change.new._rows:
                    self._flags, self._recovery, self.selected = [], None, (0, 0)
            self._data, self._stale = payloads.measurement(change.new), True
            self._notice = self._error = ""
        self._recover()

    def _recover(self) -> None:
        m, start = self.measurement, self._result

        def job() -> Iterator[Step]:
            result = recover(m, start=start)
            yield lambda: self._show(result)

        self._runner.start(job)

    def _show(self, result: Recovery) -> None:
        with self.hold_sync():
            self._result, self._recovery, self._stale = result, payloads.recovery(result), False

    def _size(self) -> int:
        return len(self.measurement.gamma)

    def _snapshot(self) -> Measurement:
        return self.measurement

    def _restore(self, state: Measurement) -> None:
        self._restoring = True
        try:
            self.measurement = state
        finally:
            self._restoring = False

    def _apply(self, matrix: str, changes: Changes) -> None:
        m = self.measurement
        if not m.has_xp:
            known = m.convention._xx_and_pp(m.n)
            outside = {at for at in changes if not known[at]}
            if any(changes[at].value for at in outside):
                raise InputError("The xp block was not measured. Paste a whole matrix to give one.")
            changes = {at: cell for at, cell in changes.items() if at not in outside}
        values = {at: cell.value for at, cell in changes.items()}
        errors = {at: cell.sigma for at, cell in changes.items() if not math.isnan(cell.sigma)}
        if matrix == "sigma":
            if errors:
                raise InputError("A standard deviation is one number, with no error of its own.")
            values, errors = {}, values
        sigma, first = m.sigma, m.sigma is None and errors
        if first:
            # Leaving the others at 0 would declare them exact, and overstate every claim.
            sigma = m._replace(sigma=max(errors.values())).sigma
        self.measurement = m._replace(
            gamma=edited(m.gamma, values), sigma=None if sigma is None else edited(sigma, errors)
        )
        if first:
            self._notice = (
                f"There were no error bars: the others now have σ = {max(errors.values()):g}."
            )

    def _on_paste(self, matrix: str, first: list[int], last: list[int], text: str) -> None:
        """A whole matrix, with or without headers, replaces this one. Anything else is a range."""
        m, pasted = self.measurement, None
        with suppress(InputError):
            pasted = parse(text, quiet=True)
        if pasted is None or pasted.n < m.n or (pasted.n > m.n and matrix == "sigma"):
            super()._on_paste(matrix, first, last, text)
            return
        stated = {name: getattr(m, name) for name in pasted.assumed}
        pasted = parse(text, quiet=True, **stated)
        self._flags = []
        if pasted.n > m.n:
            self.measurement = pasted._replace(assumed=tuple(stated))
            return
        pasted = pasted.to(m.convention)
        if matrix == "sigma":
            self.measurement = m._replace(sigma=pasted.gamma)
        elif pasted.sigma is not None or m.has_xp or pasted._standard.real or not m.dof:
            sigma = m.sigma if pasted.sigma is None else pasted.sigma
            self.measurement = m._replace(gamma=pasted.gamma, sigma=sigma)
        else:
            self.measurement = m._replace(gamma=pasted.gamma, sigma=None)
            self._notice = "The old errors do not cover the new xp block, so they are set aside."

    def _summary(self) -> Summary:
        m = self.measurement
        summary = m._summary()
        if m.n <= 6:
            body = (
                [name, *(f"{v:z.5g}" for v in row)]
                for name, row in zip(m._rows, m.gamma, strict=True)
            )
            summary.table.extend([["", *m._rows], *body])
        return summary
