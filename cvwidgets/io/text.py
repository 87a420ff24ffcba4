"""Text to matrices: work out the separator and the decimal mark."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..common import limits
from ..common.errors import InputError, LimitError
from .cells import tidy
from .layout import matrices, stated_convention
from .notations import rewrite
from .rows import COMMENT, LayoutError, Row, read_rows
from .sheets import Contents, Sheet, Variable

Found = TypeVar("Found")
_SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
_MOST_LINES = 200_000


def read_text(text: str, decimal: str | None = None) -> Contents:
    """The matrices in a text. Each way to split it is tried, and those that work must agree."""
    readings = _readings(text, decimal, matrices)
    contents, how = readings[0]
    first = next(iter(contents.variables.values())).read(None).values
    for other, other_how in readings[1:]:
        values = next(iter(other.variables.values())).read(None).values
        if values.size > 1 and first.size == 1:
            contents, how, first = other, other_how, values
        elif values.size > 1 and not np.array_equal(values, first):
            raise InputError(
                f"The text can be read as {how} or as {other_how}, with different numbers. "
                "Say which decimal mark it uses: decimal='.' or decimal=','."
            )
    variables = {name: _described(variable, how) for name, variable in contents.variables.items()}
    return Contents(variables, stated_convention(text))


def read_range(text: str) -> list[list[str]]:
    """The cells of a pasted range, which need not be square, nor all numbers."""

    def rectangle(rows: list[Row], decimal: str) -> list[Row]:
        rows = read_rows(rows, decimal)
        if not any(row.count for row in rows):
            raise LayoutError("The pasted text has no numbers.")
        return rows

    def merit(reading: tuple[list[Row], str]) -> tuple[int, int]:
        return -sum(len(row.words) for row in reading[0]), -sum(row.count for row in reading[0])

    readings = _readings(text, None, rectangle)
    rows, _ = readings[0] if "\t" in text else max(readings, key=merit)
    return [row.texts for row in rows]


def _described(variable: Variable, how: str) -> Variable:
    def read(index: int | None) -> Sheet:
        sheet = variable.read(index)
        return replace(sheet, how=(how, *sheet.how))

    return replace(variable, read=read)


def _readings(
    text: str, decimal: str | None, find: Callable[[list[Row], str], Found]
) -> list[tuple[Found, str]]:
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}.")
    if len(text) > limits.TEXT_BYTES or max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        raise LimitError(
            f"The text is past the limit of {limits.TEXT_BYTES >> 20} MiB and {_MOST_LINES:,} "
            "lines. If it holds samples, read it with NumPy and use Measurement.from_samples."
        )
    found, errors = [], []
    for rows, mark, how in _splits(tidy(text), decimal):
        try:
            found.append((find(rows, mark), how))
        except LayoutError as error:
            errors.append(error)
    if not found:
        raise InputError(str(max(errors, key=lambda error: error.numbers)))
    return found


def _splits(text: str, decimal: str | None) -> Iterator[tuple[list[Row], str, str]]:
    if notation := rewrite(text):
        lines = enumerate(notation[0].split("\n"), 1)
        yield [Row(k, line.split("\t")) for k, line in lines], ".", notation[1]
    body = "\n".join(line for line in text.split("\n") if not COMMENT.match(line))
    commas = decimal == "," or (decimal is None and re.search(r"\d,\d", body))
    for separator, name in _SEPARATORS.items():
        if separator != " " and separator not in body:
            continue
        rows = [Row(k, _split(line, separator)) for k, line in enumerate(text.split("\n"), 1)]
        if decimal != ",":
            yield rows, ".", f"{name}-separated"
        if commas and any("," in cell for row in rows for cell in row.texts):
            if decimal is None and separator != ";":
                _refuse_thousands(rows)
            yield rows, ",", f"{name}-separated with decimal commas"
        elif decimal == ",":
            yield rows, ",", f"{name}-separated"


def _split(line: str, separator: str) -> list[str]:
    if not COMMENT.match(line):
        line = re.sub(r"(?<=[\d\s])\s#\s.*", "", line)
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _refuse_thousands(rows: list[Row]) -> None:
    """1,099 is 1.099 or 1099, unless some other number, such as 0,25, settles it."""
    numbers = [
        (row.line, cell)
        for row in rows
        for cell in row.texts
        if re.fullmatch(r"[-+]?\d+,\d+", cell.strip())
    ]
    wide = max(len(row.texts) for row in rows) > 1
    if (
        wide
        and numbers
        and all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", c.strip()) for _, c in numbers)
    ):
        line, cell = numbers[0]
        value = float(cell.replace(",", "."))
        raise InputError(
            f"Line {line}: {cell!r} could be {value:g} or {math.floor(value * 1000 + 0.5)}. Pass "
            "decimal=',' for a decimal comma, or save the file without thousands separators."
        )
