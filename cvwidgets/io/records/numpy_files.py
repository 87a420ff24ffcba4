"""Records in .npy and .npz files. Nothing is unpickled."""

import zipfile
from contextlib import ExitStack
from functools import cache, partial
from typing import IO, Any

import numpy as np

from ...common.errors import InputError
from ..containers.numpy_files import array_header
from .binary import PIECE_BYTES, plain_slicer, spooled
from .stored import Shelf, Slicer, Stored


def npy_shelf(file: IO[bytes]) -> Shelf:
    """The one array of a .npy file."""
    shape, _, dtype = array_header(file)
    if dtype.hasobject:
        raise InputError("The array is pickled, which could run code. Save it as numbers.")
    return Shelf({"array": Stored(shape, dtype, partial(_slicer, file))})


def npz_shelf(archive: zipfile.ZipFile, stack: ExitStack) -> Shelf:
    """The arrays of a .npz file. One that is chosen is unpacked to a temporary file."""

    @cache
    def unpacked(member: str) -> Slicer:
        with archive.open(member) as stream:
            pieces = iter(partial(stream.read, PIECE_BYTES), b"")
            return _slicer(spooled(pieces, archive.getinfo(member).file_size, stack))

    def whole(member: str) -> Any:
        with archive.open(member) as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    shelf, members = Shelf(), [name for name in archive.namelist() if name.endswith(".npy")]
    if not members:
        raise InputError("The archive has no arrays (.npz). Save a workbook's records as CSV.")
    for member in members:
        with archive.open(member) as stream:
            shape, _, dtype = array_header(stream)
        name = member.removesuffix(".npy")
        if dtype.hasobject:
            shelf.facts.cautions.append(f"The variable {name!r} is pickled, and so is not read.")
        else:
            shelf.add(name, Stored(shape, dtype, partial(unpacked, member)), partial(whole, member))
    return shelf


def _slicer(file: IO[bytes]) -> Slicer:
    shape, fortran, dtype = array_header(file)
    return plain_slicer(file, file.tell(), shape, dtype, fortran)
