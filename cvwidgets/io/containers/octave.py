"""The text format that Octave's `save` writes: named variables, each with a type and a size."""

import re
from typing import Any

import numpy as np

from ...common import limits
from ...common.errors import InputError
from ..contents import Contents, Variable
from ..text.sizes import check_length
from .metadata import note
from .trees import CellArray, add_tree

_START = re.compile(r"^[#%] name: (.*?)\r?\n[#%] type: (?:global )?(.*?)\r?$", flags=re.MULTILINE)
_FIELD = re.compile(
    r"^[#%] (rows|columns|ndims|elements|length|nnz): (\d+)\s*$", flags=re.MULTILINE
)


def is_octave(text: str) -> bool:
    """Whether a variable starts near the top of the text."""
    return bool(_START.search(text[:2000]))


def read_octave(text: str) -> Contents:
    """The variables. The fields of a struct are listed by their own names."""
    check_length(text)
    head, *parts = _START.split(text)
    contents, cells = Contents(), CellArray()
    variables: list[tuple[str, Any]] = []
    note(contents, re.sub(r".*Created by Octave.*", "", head))
    for name, kind, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        sizes = {key: int(value) for key, value in _FIELD.findall(body)}
        lines = [line for line in _FIELD.sub("", body).splitlines() if line.strip()]
        if "string" not in kind:
            note(
                contents,
                "\n".join(line for line in lines if line[0] in "#%" and "range" not in kind),
            )
            lines = [line for line in lines if line[0] not in "#%"]
        value = _value(name, kind, sizes, lines)
        if name == "<cell-element>":
            cells.append(value)
        else:
            variables.append((name, value))
        cells = value if isinstance(value, CellArray) else cells
    for number, (name, value) in enumerate(variables, 1):
        name = f"{name} {number}" if name in contents.variables else name
        if isinstance(value, Variable):
            contents.variables[name] = value
        else:
            add_tree(contents, name, value, matlab=True)
    return contents


def _value(name: str, kind: str, sizes: dict[str, int], lines: list[str]) -> Any:
    kind = kind.removeprefix("float ")
    if kind == "cell":
        return CellArray()
    if "string" in kind:
        return lines[0] if len(lines) == 1 else lines
    if not re.fullmatch(r"(?:complex |u?int\d+ )?(?:diagonal )?(?:scalar|matrix)", kind):
        unread = InputError(f"{name!r} is a {kind}. Save it as a full matrix.")
        return Variable.refused(unread) if "sparse" in kind else None
    shape = tuple(sizes[key] for key in ("rows", "columns") if key in sizes)
    if "ndims" in sizes:
        shape, lines = tuple(map(int, lines[0].split())), lines[1:]
    limits.check_values(shape, name)
    if len(shape) == 2 and shape[0] != shape[1] and max(shape) > limits.MATRIX_ROWS:
        return None
    values = np.array(re.sub(r"[(),]", " ", " ".join(lines)).replace("NA", "nan").split(), float)
    values = values[::2] + 1j * values[1::2] if "complex" in kind else values
    if "diagonal" in kind:
        limits.check_modes(len(values) // 2)
        return np.diag(values)
    return values.reshape(shape, order="F" if "ndims" in sizes else "C")
