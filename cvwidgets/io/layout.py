"""Find the matrices among rows of cells, past titles, comments and lines of metadata."""

import re
from collections.abc import Iterable
from itertools import groupby, pairwise
from typing import Any

from ..common.errors import InputError
from .blocks import as_sheet
from .cells import read_cell, tidy
from .rows import COMMENT, LayoutError, Row, read_rows
from .sheets import Contents


def stated_convention(text: str) -> dict[str, Any]:
    """What titles and comments say, as in "# ordering: xpxp, vacuum = 1"."""
    stated: dict[str, Any] = {}
    patterns = {
        "ordering": r"\border(?:ing)?[\s:=,;\"']{1,9}(xxpp|xpxp)\b",
        "vacuum": r"\bvacuum(?: variance[ :=,;\t]| ?[:=])[ :=\"]{0,9}"
        r"(\d+(?:[.,/]\d+)?(?:e[-+]?\d+)?)\b",
    }
    for name, pattern in patterns.items():
        found = set(re.findall(pattern, text.lower()))
        if len(found) > 1:
            raise InputError(f"The file states more than one {name}: {', '.join(sorted(found))}.")
        for value in found:
            cell = read_cell(value.replace(",", "."))
            stated[name] = cell.value if cell else value
    return stated


def from_cells(rows: Iterable[Iterable[Any]]) -> Contents:
    """The matrices among cells that a workbook or JSON has already told apart."""
    texts = [["" if cell is None else tidy(str(cell)) for cell in row] for row in rows]
    lines = [Row(line, row) for line, row in enumerate(texts, 1)]
    cells = [cell for row in texts for cell in row]
    commas = any(re.match(r"[-+]?0,\d", cell) for cell in cells)
    contents = matrices(lines, "," if commas else ".")
    contents.stated = stated_convention("\n".join(map("\t".join, texts)))
    return contents


def matrices(rows: list[Row], decimal: str = ".") -> Contents:
    """Each run of rows of numbers as a matrix, named by the title above it if there are several."""
    rows = read_rows(rows, decimal)
    try:
        return _contents(rows)
    except LayoutError as error:
        error.numbers = sum(row.count for row in rows)
        raise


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
    blocks = [(above, _without_titles(run)) for above, run in blocks]
    blocks = [block for block in blocks if sum(row.count for row in block[1]) > 1] or blocks[-1:]
    if not blocks or not blocks[0][1]:
        raise LayoutError("There are no rows of numbers. Is this the right file?")
    contents, failures = Contents(), []
    for number, (above, run) in enumerate(blocks, 1):
        try:
            sheets = [as_sheet(part, above) for part in _stack(run)]
        except LayoutError as error:
            failures.append((run, error))
            continue
        name = _name(above, len(sheets[0].values))
        contents.add_sheets(
            name if name and name not in contents.variables else f"matrix {number}", sheets
        )
    # Lines of metadata may be passed over, but nothing that could be part of a matrix.
    for run, reason in sorted(failures, key=lambda failure: -sum(r.count for r in failure[0])):
        wide = [row for row in run if row.count > 1]
        if not contents.variables or len(wide) > 1 or any(not row.words for row in wide):
            raise reason
    return contents


def _open(run: list[Row], more: list[Row]) -> bool:
    """Whether a run of rows goes on after a comment, and does not end there."""
    return len(run) < max(row.count for row in [*run, *more]) and run[-1].count + 1 >= more[0].count


def _without_titles(run: list[Row]) -> list[Row]:
    """A word and one number, such as "Run 3", is a title, or starts a triangle."""
    counts, steps = [row.count for row in run], list(range(1, len(run) + 1))
    if counts in (steps, steps[::-1]) and all(row.words for row in run):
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
