"""Arrays and nested structures from any container, as variables."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..common import limits
from ..common.errors import InputError
from ..data import checks
from .layout import from_cells
from .rows import LayoutError
from .sheets import Contents, Sheet, Variable

STATED = ("ordering", "vacuum", "labels")
_SMALL = 4096


@contextmanager
def damage(kind: str) -> Iterator[None]:
    """The readers raise a dozen kinds of error for a damaged file. The user needs one."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"The {kind} file cannot be read; is it damaged? ({error})") from error


def add_array(
    contents: Contents,
    name: str,
    shape: tuple[int, ...],
    load: Callable[[], Any],
    matlab: bool = False,
) -> None:
    """Add an array by its shape. MATLAB stacks run along the last axis, others along the first."""
    if (leaf := name.rpartition("/")[2]) in STATED and np.prod(shape) <= _SMALL:
        contents.state(leaf, plain(load(), leaf))
        return
    last = len(shape) == 3 and shape[0] == shape[1] and (matlab or shape[1] != shape[2])

    def read(index: int | None) -> Sheet:
        limits.check_values(shape, name)
        with damage("data"):
            array = load()
            if len(shape) == 3:
                array = array[:, :, index] if last else array[index]
            return Sheet(np.atleast_2d(checks.numbers(array, name))).mirrored()

    contents.variables[name] = Variable((shape[2], *shape[:2]) if last else tuple(shape), read)


def plain(value: Any, name: str) -> Any:
    """A stated ordering, vacuum variance or list of labels, as Python values."""
    items: list[Any] = [
        item.decode() if isinstance(item, bytes) else np.asarray(item).item()
        for item in np.ravel(
            np.asarray(value[()] if hasattr(value, "shape") else value, dtype=object)
        )
    ]
    if name == "ordering" and all(isinstance(item, int) for item in items):
        return "".join(map(chr, items))  # MATLAB v7.3 keeps text as character codes.
    if name == "ordering":
        items = [str(item).strip().lower() for item in items]
    return items[0] if len(items) == 1 and name != "labels" else items


def add_tree(contents: Contents, name: str, node: Any, matlab: bool = False) -> Contents:
    """Add the arrays in nested dicts and lists, and tables as pandas writes them."""
    if rows := _table(node):
        try:
            contents.variables[name or "table"] = next(iter(from_cells(rows).variables.values()))
            return contents
        except LayoutError as error:
            if not name:
                raise InputError(str(error).replace("Line", "Row")) from None
    if isinstance(node, list) and any(isinstance(item, dict) for item in node):
        node = dict(enumerate(node))
    stated = name.rpartition("/")[2] in STATED
    if isinstance(node, dict):
        for key, child in node.items():
            add_tree(contents, f"{name}/{key}" if name else str(key), child, matlab)
    elif node is not None and (stated or isinstance(node, list | np.ndarray | float)):
        shape = np.asarray(node, dtype=object).shape
        add_array(contents, name or "array", shape, lambda: np.asarray(node), matlab)
    return contents


def _table(node: Any) -> list[list[Any]]:
    """The rows of a JSON value that is a table with headers, or with numbers written as text."""

    def flat(items: Any, kind: type) -> bool:
        if len(items) < 2 or not all(isinstance(item, kind) for item in items):
            return False
        rows = [item.values() if isinstance(item, dict) else item for item in items]
        return not any(isinstance(cell, list | dict | np.ndarray) for row in rows for cell in row)

    if isinstance(node, dict) and {"columns", "data"} <= node.keys():
        return [node["columns"], *node["data"]]
    records = list(node.values()) if isinstance(node, dict) else node
    if not isinstance(records, list):
        return []
    if flat(records, dict) and all(record.keys() == records[0].keys() for record in records):
        keys = list(records[0])
        if isinstance(node, dict) and node.keys() == set(keys):
            records = [node[key] for key in keys]
        return [keys, *([record[key] for key in keys] for record in records)]
    if isinstance(node, list) and flat(node, list):
        regular = len(set(map(len, node))) == 1
        numeric = all(isinstance(cell, int | float) for row in node for cell in row)
        return [] if regular and numeric else node
    return []
