"""The cells of an OpenDocument spreadsheet, as LibreOffice saves it."""

import zipfile
from collections.abc import Iterator
from itertools import groupby
from xml.etree.ElementTree import Element, iterparse

from ...common import limits
from .workbooks import Sheet, SheetRow, UnsavedFormula, attributes, tag


def ods_sheets(archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """The name and the rows of each sheet."""
    for name, rows in groupby(_rows(archive), lambda row: row[0]):
        yield name, (row for _, row in rows)


def _rows(archive: zipfile.ZipFile) -> Iterator[tuple[str, SheetRow]]:
    name, number = "", 1
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start" and tag(element) == "table":
                name, number = attributes(element).get("name", ""), 1
            elif event == "end" and tag(element) == "table-row":
                repeats = int(attributes(element).get("number-rows-repeated", 1))
                cells = _cells(element)
                # One row more than the limit is enough to have the sheet refused.
                for k in range(min(repeats, limits.MATRIX_ROWS + 2) if cells else 0):
                    yield name, (number + k, cells)
                number += repeats
                element.clear()


def _cells(row: Element) -> dict[int, str]:
    cells: dict[int, str] = {}
    column = 0
    for cell in row:
        about = attributes(cell)
        repeats = int(about.get("number-columns-repeated", 1))
        paragraphs = " ".join("".join(p.itertext()) for p in cell if tag(p) == "p")
        text = "a date" if "date-value" in about else about.get("value", paragraphs)
        if not text and "formula" in about and "value-type" not in about:
            text = UnsavedFormula("=" + about["formula"].partition("=")[2])
        if text.strip():
            cells |= dict.fromkeys(
                range(column, column + min(repeats, limits.MATRIX_ROWS + 1)), text
            )
        column += repeats
    return cells
