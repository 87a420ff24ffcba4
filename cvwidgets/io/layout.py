"""Find the matrices among rows of cells: past titles, comments, headers and blank triangles."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from ..core import limits
from ..core.errors import InputError
from .cells import Cell, is_blank, read_cell
from .sheets import Contents, Sheet

COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//|!)")


class LayoutError(InputError):
    """The rows hold no matrix. `numbers` says how far this way of splitting them got."""

    numbers = 0


@dataclass
class Row:
    """The cells of one line, which is counted from 1."""

    line: int
    texts: list[str]
    cells: list[Cell | None] = field(default_factory=list)

    @property
    def count(self) -> int:
        """How many numbers it has."""
        return sum(cell is not None for cell in self.cells)

    @property
    def words(self) -> list[int]:
        """The columns that hold neither a number nor a blank."""
        pairs = enumerate(zip(self.texts, self.cells, strict=True))
        return [k for k, (text, cell) in pairs if cell is None and not is_blank(text)]

    @property
    def is_data(self) -> bool:
        """Whether it is mostly numbers, after a label at most."""
        words = self.words
        start = next((k for k, text in enumerate(self.texts) if text), 0)
        return self.count > len([k for k in words if k != start])


def stated_convention(text: str) -> dict[str, Any]:
    """What titles and comments say, as in "# ordering: xpxp, vacuum = 1"."""
    stated: dict[str, Any] = {}
    patterns = {
        "ordering": r"\border(?:ing)?[\s:=,;\"']{1,9}(xxpp|xpxp)\b",
        "vacuum": r"\bvacuum(?: variance[ :=,;\t]| ?[:=])[ :=\"]{0,9}(\d+(?:[.,/]\d+)?)(?![\w.])",
    }
    for name, pattern in patterns.items():
        found = set(re.findall(pattern, text.lower()))
        if len(found) > 1:
            raise InputError(f"The file states more than one {name}: {', '.join(sorted(found))}.")
        for value in found:
            cell = read_cell(value.replace(",", "."))
            stated[name] = cell.value if cell else value
    return stated


def matrices(rows: list[Row], decimal: str = ".") -> Contents:
    """Each run of rows of numbers as a matrix, named by the title above it if there are several."""
    rows = read_rows(rows, decimal)
    try:
        return _contents(rows)
    except LayoutError as error:
        error.numbers = sum(row.count for row in rows)
        raise


def read_rows(rows: list[Row], decimal: str) -> list[Row]:
    """The rows that are not blank, with their numbers read."""
    kept = []
    for row in rows:
        texts = [text.strip() for text in row.texts]
        while texts and not texts[-1]:
            texts.pop()
        if len(texts) > 2 * limits.MODES + 8:
            limits.check_modes(len(texts) // 2)
        if texts:
            comment = COMMENT.match(texts[0])
            cells = [None if comment else read_cell(text, decimal) for text in texts]
            kept.append(Row(row.line, texts, cells))
    return kept


def _contents(rows: list[Row]) -> Contents:
    blocks: list[tuple[list[Row], list[Row]]] = []
    above: list[Row] = []
    for is_data, group in groupby(rows, lambda row: row.is_data):
        run = list(group)
        if not is_data:
            above = run
        elif blocks and all(COMMENT.match(r.texts[0]) for r in above) and _open(blocks[-1][1], run):
            blocks[-1][1].extend(run)
        else:
            blocks.append((above, run))
    # A line with one number and some words, such as "Run 3", is a title.
    blocks = [(above, _without_titles(run)) for above, run in blocks]
    blocks = [block for block in blocks if sum(row.count for row in block[1]) > 1] or blocks[-1:]
    if not blocks or not blocks[0][1]:
        raise LayoutError("There are no rows of numbers. Is this the right file?")
    contents, failures = Contents(), []
    for number, (above, run) in enumerate(blocks, 1):
        try:
            sheets = [_sheet(part, above) for part in _stack(run)]
        except LayoutError as error:
            failures.append((run, error))
            continue
        name = _name(above, len(sheets[0].values))
        contents.add_sheets(
            name if name and name not in contents.variables else f"matrix {number}", sheets
        )
    # Lines of metadata may be passed over, but nothing that could be part of a matrix.
    for run, reason in sorted(failures, key=lambda failure: -sum(r.count for r in failure[0])):
        if not contents.variables or any(row.count > 1 and not row.words for row in run):
            raise reason
    return contents


def _open(run: list[Row], more: list[Row]) -> bool:
    """Whether a run of rows goes on after a comment, and does not end there."""
    return len(run) < max(row.count for row in [*run, *more]) and run[-1].count + 1 >= more[0].count


def _without_titles(run: list[Row]) -> list[Row]:
    if all(row.words for row in run if row.count > 1) and any(row.count > 2 for row in run):
        counts = [row.count for row in run]
        if counts[:2] == [1, 2] or counts[-2:] == [2, 1]:
            return run
    if all(row.words for row in run) and [row.count for row in run] in ([1], [1, 2], [2, 1]):
        return run
    while run and run[0].count == 1 and run[0].words:
        run = run[1:]
    while run and run[-1].count == 1 and run[-1].words:
        run = run[:-1]
    return run


def _name(above: list[Row], size: int) -> str:
    titles = [row for row in above if len(row.words) < size or len(row.texts) == 1]
    return " ".join(titles[-1].texts).strip("#%/!=: ")[:60] if titles else ""


def _stack(run: list[Row]) -> list[list[Row]]:
    """Split at blank lines, if that gives several squares."""
    size = run[0].count
    parts = [run[start : start + size] for start in range(0, len(run), size)]
    apart = all(b[0].line > a[-1].line + 1 for a, b in pairwise(parts))
    square = all(row.count == size for row in run) and len(run) % size == 0
    return parts if size > 1 and apart and square else [run]


def _counts(values: Sequence[Cell | None]) -> bool:
    """Whether the cells read 0, 1, 2 … or 1, 2, 3 …"""
    numbers = [cell.value if cell and math.isnan(cell.sigma) else None for cell in values]
    return any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))


def _sheet(run: list[Row], above: list[Row]) -> Sheet:
    how = []
    top = [cell for cell in run[0].cells if cell]
    if len(top) == len(run) > 2 and top[0].value == 0 and _counts(top[1:]):
        top = top[1:] if _counts([_first(row) for row in run[1:]]) else top
    if len(top) == len(run) - 1 > 1 and _counts(top):
        run, how = run[1:], ["numbered columns"]
    size = len(run)
    start = min(next(k for k, text in enumerate(row.texts) if text) for row in run)
    labels: tuple[str, ...] = ()
    if all(start in row.words for row in run):
        labels, start = tuple(row.texts[start] for row in run), start + 1
    elif max(row.count for row in run) == size + 1 and _counts([row.cells[start] for row in run]):
        start, how = start + 1, [*how, "numbered rows"]
    values, sigma = _values(run, start)
    names = _column_names(above, size)
    if names and labels and set(names) == set(labels) and names != labels:
        raise LayoutError("The row headers are in another order than the column headers.")
    return Sheet(values, sigma, labels or names, tuple(how)).mirrored()


def _first(row: Row) -> Cell | None:
    return next((cell for cell in row.cells if cell), None)


def _column_names(above: list[Row], size: int) -> tuple[str, ...]:
    for row in reversed(above):
        names = [text for text in (COMMENT.sub("", row.texts[0]).strip(), *row.texts[1:]) if text]
        if len(names) == 1:
            names = re.split(r"[\s,;]+", names[0])
        if len(names) in (size, size + 1):
            return tuple(names[-size:])
    return ()


def _values(run: list[Row], start: int) -> tuple[Any, Any]:
    size = len(run)
    for row in run:
        for k in row.words:
            if k >= start:
                raise LayoutError(
                    f"Line {row.line}, column {k + 1}: {row.texts[k][:40]!r} is not a number."
                )
    used = sorted({k for row in run for k in range(start, len(row.texts)) if row.cells[k]})
    lines = [[row.cells[k] if k < len(row.cells) else None for k in used] for row in run]
    if len(used) != size:
        counts = [sum(map(bool, line)) for line in lines]
        usual = max(set(counts), key=counts.count)
        odd = next((k for k, count in enumerate(counts) if count != usual), None)
        if odd is not None and usual == size:
            raise LayoutError(
                f"Line {run[odd].line} has {counts[odd]} numbers where the others have {usual}."
            )
        raise LayoutError(
            f"Lines {run[0].line} to {run[-1].line} hold {size} rows of up to {max(counts)} "
            "numbers, but a covariance matrix is square. For samples use Measurement.from_samples."
        )
    filled = np.array([[cell is not None for cell in line] for line in lines])
    lower = np.tri(size, dtype=bool)
    if np.array_equal(filled, lower[::-1]):  # An upper triangle, with its rows pushed left.
        if size == 2 and len(run[1].texts) > len(run[0].texts) - 1:
            lower = np.ones_like(lower)
        else:
            lines = [[None] * k + line[: size - k] for k, line in enumerate(lines)]
            filled = lower.T
    if not any(np.array_equal(filled, form) for form in (lower, lower.T, lower | lower.T)):
        i, j = np.argwhere(~filled)[0]
        raise LayoutError(
            f"Line {run[i].line}, column {used[j] + 1} has no value. Fill it in; only a whole "
            "triangle may be left blank."
        )
    table = np.array([[cell or (math.nan, math.nan) for cell in line] for line in lines])
    return table[..., 0], None if np.isnan(table[..., 1]).all() else table[..., 1]
