"""Write a file so that it is never left half written."""

import os
import secrets
import shutil
from pathlib import Path

from ..common.errors import InputError


def write_atomically(path: str | os.PathLike[str], text: str) -> Path:
    """Write beside the target, then rename. On any failure the old file stays as it was."""
    target = Path(path).expanduser().resolve()
    scratch = target.with_name(f".{secrets.token_hex(8)}.part")
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {os.fspath(path)!r}: it is not a regular file.")
    try:
        with scratch.open("x", encoding="utf-8", errors="backslashreplace", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(path)!r}: {error.strerror}.") from error
    finally:
        if scratch.exists():
            scratch.unlink()
    return Path(path)
