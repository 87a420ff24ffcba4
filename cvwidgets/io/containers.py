"""Open a file by what its first bytes say it is, and list its matrices without reading them."""

import json
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from ..common import limits
from ..common.errors import InputError, LimitError
from ..common.optional import require
from .arrays import STATED, add_array, add_tree, damage, plain
from .decoding import decode
from .layout import from_cells
from .rows import LayoutError
from .saved.files import FORMAT
from .sheets import Contents, Sheet, Variable
from .text import read_text

_HDF5 = b"\x89HDF\r\n\x1a\n"


def open_contents(file: BinaryIO, decimal: str | None, stack: ExitStack) -> Contents:
    """What is in a file. Its variables can be read until `stack` closes."""
    size = file.seek(0, 2)
    file.seek(0)
    head = file.read(520)
    file.seek(0)
    if not size:
        raise InputError("The file is empty.")
    if head.startswith(b"\x93NUMPY"):
        return _guarded(".npy", _npy, file)
    if head.startswith(b"PK"):
        return _guarded("zip", _zip, file, stack)
    if _HDF5 in (head[:8], head[512:]):
        return _guarded("HDF5", _hdf5, file, head.startswith(b"MATLAB"), stack)
    if (head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI")) or _is_mat4(head):
        return _guarded(".mat", _mat, file)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old .xls workbook. Save it as .xlsx or CSV.")
    if head[:1] == b"\x80" and head[1:2] in b"\x02\x03\x04\x05":
        raise InputError("This is a pickle, which could run code. Save the array with numpy.save.")
    if FORMAT.encode() in head[:80]:
        return Contents(saved=True)
    if size > limits.TEXT_BYTES:
        raise LimitError(
            f"The file has {size >> 20:,} MiB of text; the limit is {limits.TEXT_BYTES >> 20}. "
            "If it holds samples, read it with NumPy and use Measurement.from_samples."
        )
    return text_contents(decode(file.read()), decimal)


def text_contents(text: str, decimal: str | None) -> Contents:
    """What is in a text, which may be JSON."""
    if text.lstrip("\ufeff \t\r\n").startswith(("{", "[")):
        try:
            tree = json.loads(text.lstrip("\ufeff"))
        except (ValueError, RecursionError) as error:
            if text.lstrip("\ufeff \t\r\n[{").startswith('"'):
                raise InputError(f"This looks like JSON, but is not valid: {error}.") from None
        else:
            if isinstance(tree, dict) and tree.get("format") == FORMAT:
                return Contents(saved=True)
            return _guarded("JSON", add_tree, Contents(), "", tree)
    return read_text(text, decimal)


def _guarded(kind: str, reader: Callable[..., Contents], *args: Any) -> Contents:
    with damage(kind):
        return reader(*args)


def _is_mat4(head: bytes) -> bool:
    return (
        len(head) > 20 and head[:4] == bytes(4) and 0 < int.from_bytes(head[16:20], "little") < 65
    )


def _npy_header(file: Any) -> tuple[tuple[int, ...], Any]:
    version = np.lib.format.read_magic(file)
    reader = np.lib.format.read_array_header_1_0
    shape, _, dtype = (reader if version == (1, 0) else np.lib.format.read_array_header_2_0)(file)
    return shape, dtype


def _npy(file: BinaryIO) -> Contents:
    shape, dtype = _npy_header(file)
    if dtype.hasobject:
        raise InputError(
            "The array holds pickled objects, which could run code. Save it as floats."
        )

    def load() -> Any:
        file.seek(0)
        return np.load(file, allow_pickle=False)

    add_array(contents := Contents(), "array", shape, load)
    return contents


def _zip(file: BinaryIO, stack: ExitStack) -> Contents:
    archive = stack.enter_context(zipfile.ZipFile(file))
    if "xl/workbook.xml" in archive.namelist():
        if sum(item.file_size for item in archive.infolist()) > 4 * limits.TEXT_BYTES:
            raise LimitError(f"The workbook unpacks to over {limits.TEXT_BYTES >> 18} MiB.")
        return _xlsx(file)

    def load(member: str) -> Any:
        with archive.open(member) as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    contents = Contents()
    for member in archive.namelist():
        if member.endswith(".npy"):
            with archive.open(member) as stream:
                shape, dtype = _npy_header(stream)
            if not dtype.hasobject:
                add_array(contents, member.removesuffix(".npy"), shape, partial(load, member))
    if not contents.variables:
        raise InputError("The archive is not a workbook, and has no arrays of numbers (.npz).")
    return contents


def _xlsx(file: BinaryIO) -> Contents:
    book = require("openpyxl", "An .xlsx file").load_workbook(file, read_only=True, data_only=True)
    contents, errors = Contents(), []
    for page in book.worksheets:
        page.reset_dimensions()
        try:
            found = from_cells(page.iter_rows(values_only=True))
        except LayoutError as error:
            message = f"Sheet {page.title!r}: {error}".replace("Line", "Row")
            errors.append((error.numbers, message))
            if error.numbers >= 3:
                contents.variables[page.title] = Variable((), partial(_refuse, message), True)
            continue
        for name, value in found.stated.items():
            contents.state(name, value)
        for name, variable in found.variables.items():
            contents.variables[
                page.title if len(found.variables) == 1 else f"{page.title}/{name}"
            ] = variable
    book.close()
    if not contents.variables:
        raise InputError(max(errors)[1])
    return contents


def _refuse(message: str, index: int | None) -> Sheet:
    raise InputError(message)


def _hdf5(file: BinaryIO, matlab: bool, stack: ExitStack) -> Contents:
    h5py = require("h5py", "An HDF5 or MATLAB v7.3 file")
    root, contents = stack.enter_context(h5py.File(file, "r")), Contents()

    def visit(name: str, item: Any) -> None:
        for key in STATED:
            if key in item.attrs:
                contents.state(key, plain(item.attrs[key], key))
        if isinstance(item, h5py.Dataset) and _holds_own_data(item) and not name.startswith("#"):
            add_array(contents, name, item.shape, lambda: item)

    visit("", root)
    root.visititems(visit)
    return contents


def _holds_own_data(dataset: Any) -> bool:
    """Data kept in other files, and references, are not followed."""
    elsewhere = dataset.external or dataset.is_virtual or "ref" in (dataset.dtype.metadata or ())
    return dataset.shape is not None and not elsewhere


def _mat(file: BinaryIO) -> Contents:
    from scipy import io

    def load(name: str, simplify: bool = False) -> Any:
        file.seek(0)
        value = io.loadmat(file, variable_names=[name], simplify_cells=simplify)[name]
        return value.toarray() if hasattr(value, "toarray") else value

    contents = Contents()
    for name, shape, kind in io.whosmat(file):
        if kind == "struct":
            add_tree(contents, name, load(name, simplify=True), matlab=True)
        elif kind not in ("cell", "char", "function", "object", "opaque") or name in STATED:
            add_array(contents, name, shape, partial(load, name), matlab=True)
    return contents
