"""What every editable grid shares: flagged entries, pasted ranges, undo and redo."""

from typing import Any

import numpy as np

from ..common.errors import InputError
from ..io.text.cells import Cell, is_blank, typed_number
from ..io.text.ranges import read_range
from ..theory.matrices import Array
from .base import View, synced

Position = tuple[int, int]
Changes = dict[Position, Cell]
_HISTORY = 100


class EditableView(View):
    """A subclass says how to apply changes, and how to take and restore its state."""

    _flags = synced([])
    _history = synced([False, False])

    def __init__(self, background: bool | None, **traits: Any) -> None:
        self._past: list[Any] = []
        self._future: list[Any] = []
        super().__init__(background, **traits)

    def _size(self) -> int:
        raise NotImplementedError

    def _apply(self, matrix: str, changes: Changes) -> None:
        raise NotImplementedError

    def _typed(self, text: str) -> Cell:
        return typed_number(text)

    def _snapshot(self) -> Any:
        raise NotImplementedError

    def _restore(self, state: Any) -> None:
        raise NotImplementedError

    def undo(self) -> None:
        """Take back the last change."""
        self._travel(self._past, self._future)

    def redo(self) -> None:
        """Make again the last change that was taken back."""
        self._travel(self._future, self._past)

    _on_undo, _on_redo = undo, redo

    def _remember(self, state: Any) -> None:
        self._past, self._future = [*self._past[-_HISTORY:], state], []
        self._history = [True, False]

    def _travel(self, source: list[Any], sink: list[Any]) -> None:
        if source:
            sink.append(self._snapshot())
            self._flags, self._error = [], ""
            self._restore(source.pop())
            self._history = [bool(self._past), bool(self._future)]

    def _on_edit(self, matrix: str, at: list[int], text: str) -> None:
        i, j = at
        try:
            self._apply(matrix, {(i, j): self._typed(text)})
        except InputError as error:
            flag = {"matrix": matrix, "at": at, "text": text, "message": str(error)}
            self._flags = [*self._flags_apart_from(matrix, {(i, j)}), flag]
        else:
            self._on_dismiss(matrix, at)

    def _on_dismiss(self, matrix: str, at: list[int]) -> None:
        self._flags = self._flags_apart_from(matrix, {(at[0], at[1])})

    def _flags_apart_from(self, matrix: str, cells: Any) -> list[dict[str, Any]]:
        def covered(i: int, j: int) -> bool:
            return (i, j) in cells or (j, i) in cells

        return [f for f in self._flags if f["matrix"] != matrix or not covered(*f["at"])]

    def _on_paste(
        self, matrix: str, first: list[int], last: list[int], text: str, step: int = 1
    ) -> None:
        """A paste is taken whole or not at all. One value fills the selection.

        Cells that are neighbours on the page are `step` apart in the matrix.
        """
        rows = [["NaN"]] if text.strip().lower() == "nan" else read_range(text)
        if len(rows) == len(rows[0]) == 1:
            down, across = ((last[k] - first[k]) // step + 1 for k in (0, 1))
            rows = [rows[0] * across] * down
        height, width = len(rows), max(map(len, rows))
        if max(first[0] + step * (height - 1), first[1] + step * (width - 1)) >= self._size():
            raise InputError(
                f"Nothing was pasted: {height} × {width} cells do not fit from row {first[0] + 1}, "
                f"column {first[1] + 1}."
            )
        try:
            cells = {
                (first[0] + step * i, first[1] + step * j): cell
                for i, row in enumerate(rows)
                for j, cell in enumerate(row)
            }
            # A blank leaves its entry as it is. NaN clears it, unless its mirror image has a value.
            changes = {
                (i, j): self._typed(cell)
                for (i, j), cell in cells.items()
                if not is_blank(cell) or (cell.lower() == "nan" and is_blank(cells.get((j, i), "")))
            }
            self._apply(matrix, changes)
        except InputError as error:
            raise InputError(f"Nothing was pasted: {error}") from None
        self._flags = self._flags_apart_from(matrix, changes)


def edited(matrix: Array, values: dict[Position, float]) -> Array:
    """A copy with these entries set, and their mirror images unless those are given too."""
    result = np.array(matrix)
    for (i, j), value in values.items():
        result[i, j], result[j, i] = value, values.get((j, i), value)
    return result
