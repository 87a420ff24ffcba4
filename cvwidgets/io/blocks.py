"""One run of rows of numbers as a square matrix: without its headers, and with both triangles."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ..theory.matrices import Array
from .cells import Cell
from .headers import quadratures
from .rows import COMMENT, LayoutError, Row
from .sheets import Sheet


def as_sheet(run: list[Row], above: list[Row]) -> Sheet:
    """The matrix in `run`. `above` holds the lines of text before it."""
    how = []
    if _has_numbered_columns(run):
        run, how = run[1:], ["numbered columns"]
    size = len(run)
    columns = sorted({k for row in run for k, cell in enumerate(row.cells) if cell})
    _refuse_words(run, set(range(columns[0], columns[-1] + 1)))
    if len(columns) == size + 1 and _counts([_cell(row, columns[0]) for row in run]):
        columns, how = columns[1:], [*how, "numbered rows"]
    values, sigma = _values(run, columns)
    down, across = _row_names(run), _column_names(above, size)
    if across != down and sorted(across) == sorted(down) and len(set(down)) == size:
        order = [across.index(name) for name in down]
        values, sigma = values[:, order], None if sigma is None else sigma[:, order]
        how.append("columns put in the order of the rows")
    sheet = Sheet(values, sigma, down if quadratures(down) else across, tuple(how))
    return sheet.mirrored()


def _cell(row: Row, column: int) -> Cell | None:
    return row.cells[column] if column < len(row.cells) else None


def _counts(cells: Sequence[Cell | None]) -> bool:
    """Whether the cells read 0, 1, 2 … or 1, 2, 3 …"""
    numbers = [cell.value if cell and math.isnan(cell.sigma) else None for cell in cells]
    return any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))


def _has_numbered_columns(run: list[Row]) -> bool:
    top = list(filter(None, run[0].cells))
    numbered_rows = _counts([next(filter(None, row.cells)) for row in run[1:]])
    if len(top) == len(run) and top[0].value == 0 and numbered_rows:
        top = top[1:]  # A zero in the corner.
    return len(top) == len(run) - 1 > 1 and _counts(top)


def _refuse_words(run: list[Row], columns: set[int]) -> None:
    """Words may stand only to either side of the numbers, as labels or remarks."""
    for row in run:
        for k in columns.intersection(row.words):
            raise LayoutError(
                f"Line {row.line}, column {k + 1}: {row.texts[k][:40]!r} is not a number."
            )


def _row_names(run: list[Row]) -> tuple[str, ...]:
    full = sorted(set.intersection(*(set(row.words) for row in run)))
    options = [tuple(row.texts[k] for row in run) for k in full]
    return max(options, key=lambda names: bool(quadratures(names)), default=())


def _column_names(above: list[Row], size: int) -> tuple[str, ...]:
    """The names of quadratures from any line above, or else the last line that could be names."""
    found: tuple[str, ...] = ()
    for row in above:
        names = [text for text in (COMMENT.sub("", row.texts[0]).strip(), *row.texts[1:]) if text]
        if len(names) == 1:
            names = re.split(r"[\s,;]+", names[0])
        named = [name for name in names if quadratures((name,))]
        if len(named) in (size, size + 1):
            found = tuple(named[-size:])
        elif len(names) in (size, size + 1) and not quadratures(found):
            found = tuple(names[-size:])
    return found


def _values(run: list[Row], columns: list[int]) -> tuple[Array, Array | None]:
    size = len(run)
    lines = [[_cell(row, k) for k in columns] for row in run]
    if len(columns) != size:
        raise LayoutError(_not_square(run, [sum(map(bool, line)) for line in lines]))
    filled = np.array([[cell is not None for cell in line] for line in lines])
    lower = np.tri(size, dtype=bool)
    # An upper triangle with its rows pushed left. A 2 × 2 one could as well lack its last entry.
    if size > 2 and np.array_equal(filled, lower[::-1]):
        lines = [[None] * k + line[: size - k] for k, line in enumerate(lines)]
    elif not any(np.array_equal(filled, form) for form in (lower, lower.T, lower | lower.T)):
        i, j = np.argwhere(~filled)[0]
        raise LayoutError(
            f"Line {run[i].line}, column {columns[j] + 1} has no value. Fill it in; only a whole "
            "triangle may be left blank."
        )
    table = np.array([[cell or (math.nan, math.nan) for cell in line] for line in lines])
    return table[..., 0], None if np.isnan(table[..., 1]).all() else table[..., 1]


def _not_square(run: list[Row], counts: list[int]) -> str:
    usual = max(set(counts), key=counts.count)
    for row, count in zip(run, counts, strict=True):
        if count != usual == len(run):
            return f"Line {row.line} has {count} numbers where the others have {usual}."
    hint = "For samples use Measurement.from_samples."
    if len(run) < 2 * max(counts):
        hint = "Is a row or a column missing, or is there one too many?"
    return (
        f"Lines {run[0].line} to {run[-1].line} hold {len(run)} rows of up to {max(counts)} "
        f"numbers, but a covariance matrix is square. {hint}"
    )
