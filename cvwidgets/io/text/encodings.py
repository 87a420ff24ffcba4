"""Bytes to text, whatever saved them."""

import codecs
import re

from ...common.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ("cp1252", "cp850", "mac_roman", "cp932", "gb18030", "cp949")
_SIGN = re.compile(r"(?<=\d) ?± ?\d|(?:^|(?<=[\s,;]))[−–－]\d")


def decode(data: bytes) -> str:
    """The text of a file.

    A legacy code page cannot be told from the bytes, but digits are the same in all of them. It
    matters only for ± and the minus sign, so the one that puts most of those before digits wins.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    data = data if data.count(0) > len(data) // 4 else data.rstrip(b"\0")
    if b"\0" in data:
        even, odd = data[::2].count(0), data[1::2].count(0)
        if max(even, odd) < len(data) // 4 or min(even, odd) > len(data) // 20:
            raise InputError(
                "This is neither text nor a .npy, .npz, .mat, HDF5, .xlsx or .ods file. "
                "Export it as one."
            )
        return data.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        readings = (data.decode(encoding, errors="replace") for encoding in _LEGACY)
        return max(readings, key=lambda text: len(_SIGN.findall(text)))
