"""Print the lower bounds of the dependencies and of the named extras as exact requirements."""

import re
import sys
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]


def of_extras(extras: Iterable[str]) -> Iterator[str]:
    """The requirements of these extras, and of the extras that they include."""
    for extra in extras:
        for requirement in PROJECT["optional-dependencies"][extra.strip()]:
            own = re.fullmatch(rf"{PROJECT['name']}\[(.+)\]", requirement)
            yield from of_extras(own[1].split(",")) if own else [requirement]


def lowest(requirements: Iterable[str]) -> list[str]:
    """Where a package is required twice, the higher bound holds."""
    bounds: dict[str, tuple[int, ...]] = {}
    for requirement in requirements:
        found = re.fullmatch(r"([\w.\[\],-]+)>=([\d.]+)(,[<!][^;]+)?", requirement)
        if not found:
            sys.exit(f"{requirement!r} needs a lower bound, written as name>=version.")
        name, bound = found[1], tuple(map(int, found[2].split(".")))
        bounds[name] = max(bound, bounds.get(name, bound))
    return [f"{name}=={'.'.join(map(str, bound))}" for name, bound in bounds.items()]


if __name__ == "__main__":
    print(*lowest([*PROJECT["dependencies"], *of_extras(sys.argv[1:])]), sep="\n")
