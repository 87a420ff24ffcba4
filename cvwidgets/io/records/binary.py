"""Arrays that lie in a file as plain bytes. They are not mapped, since a map stays in memory."""

import math
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from typing import IO, Any

import numpy as np

from ...common.errors import InputError
from ...common.progress import report
from .stored import Slicer

PIECE_BYTES = 2**22


def plain_slicer(
    file: IO[bytes], offset: int, shape: tuple[int, ...], dtype: np.dtype[Any], fortran: bool
) -> Slicer:
    """For an array of one or two axes that starts at `offset`."""
    if file.seek(0, 2) < offset + math.prod(shape) * dtype.itemsize:
        raise InputError("The file ends before its array does. Was it copied only in part?")
    lines, length = (*shape, 1)[:2][:: -1 if fortran else 1]

    def values(first: int, count: int) -> Any:
        file.seek(offset + first * dtype.itemsize)
        return np.frombuffer(file.read(count * dtype.itemsize), dtype, count)

    def read(axis: int, start: int, stop: int) -> Any:
        if axis == int(fortran):
            block = values(start * length, (stop - start) * length).reshape(-1, length)
        else:
            block = np.stack([values(k * length + start, stop - start) for k in range(lines)])
        return block.T if fortran else block

    return read


def spooled(pieces: Iterable[bytes], size: int, stack: ExitStack) -> IO[bytes]:
    """A temporary file of these bytes, for data that can be unpacked only from their start."""
    file = scratch_file(stack)
    for part in pieces:
        write_scratch(file, part)
        report("Unpacking the record (MiB)", file.tell() >> 20, size >> 20)
    return file


def scratch_file(stack: ExitStack) -> IO[bytes]:
    """A file with no name, which is gone when `stack` closes."""
    return stack.enter_context(tempfile.TemporaryFile(prefix="cvwidgets-"))


def write_scratch(file: IO[bytes], data: Any) -> None:
    """Write to a temporary file, for which the disk may have no room."""
    try:
        file.write(data)
        file.flush()
    except OSError as error:
        raise InputError(
            f"The record does not fit in the temporary folder ({error.strerror}). Make room there, "
            "or set TMPDIR to another."
        ) from error
