"""The rooms keep their order, and programs written against a release keep running."""

import argparse
import ast
import inspect
import json
from functools import reduce
from pathlib import Path

import pytest

import cvwidgets as cv
from cvwidgets.cli import commands

from .conftest import DATA

PACKAGE = Path(cv.__file__).parent
RELEASED = json.loads((DATA / "released_interface.json").read_text("utf-8"))
# Each room may import only those before it.
ROOMS = "common theory data states examples solver results analysis io render widgets cli".split()  # noqa: SIM905
UNKNOWN_TO = {
    "solver": {"data.measurement", "states", "examples"},
    "results": {"solver"},
    "io": {"solver", "analysis"},
    "render": {"threading"},
}


def imports(path):
    package = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            for alias in node.names:
                yield ".".join(filter(None, [*base, node.module, alias.name]))


@pytest.mark.parametrize("room", ROOMS)
def test_imports_point_one_way(room):
    barred = {*ROOMS[ROOMS.index(room) + 1 :], *UNKNOWN_TO.get(room, ())}
    paths = [*(PACKAGE / room).rglob("*.py"), *PACKAGE.glob(f"{room}.py")]
    assert paths
    for path in paths:
        for name in imports(path):
            assert not any(f"{name}.".startswith(f"{other}.") for other in barred), (path, name)
            assert not name.rpartition(".")[2].startswith("_") or name.endswith("__"), (path, name)


def parameters(target):
    if inspect.isclass(target):
        target = target.__new__ if target is cv.Cut else target.__init__
    return [p for p in inspect.signature(target).parameters.values() if p.name != "self"]


@pytest.fixture(scope="module")
def instances(analysis):
    parts = [analysis, analysis.measurement, *vars(analysis).values(), analysis.gme[0]]
    parts += [analysis.table(), analysis.verdict, analysis.gme.inequality(), analysis.scan.cuts[0]]
    parts += [cv.sweep(lambda _: cv.states.ghz(2), [0])]
    return {type(part).__name__: part for part in parts}


def test_released_names_and_arguments_are_kept(instances):
    for name, released in RELEASED["names"].items():
        owner, _, attribute = name.partition(".")
        start = (
            [instances[owner], attribute]
            if attribute and owner in instances
            else [cv, *name.split(".")]
        )
        target = reduce(getattr, start)
        if released is None:
            continue
        now = parameters(target)
        by_name = {p.name: p for p in now}
        for place, (argument, kind, default) in enumerate(released):
            if kind == "VAR_KEYWORD":
                assert now[-1].kind.name == kind, name
                continue
            assert kind == "KEYWORD_ONLY" or now[place].name == argument, (name, argument)
            assert by_name[argument].kind.name in (kind, "POSITIONAL_OR_KEYWORD"), (name, argument)
            assert default in (None, repr(by_name[argument].default)), (name, argument)
        added = [p for p in now if p.name not in {argument for argument, *_ in released}]
        assert all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in added), name


def test_released_flags_are_kept():
    parsers = next(
        action.choices
        for action in commands._parser()._actions
        if isinstance(action, argparse._SubParsersAction)
    )
    for name, (count, default, choices) in RELEASED["flags"].items():
        command, flag = name.split()
        (action,) = (a for a in parsers[command]._actions if flag in (*a.option_strings, a.dest))
        assert action.nargs == count and str(action.default) == str(default), name
        assert set(choices) <= set(action.choices or ()), name


@pytest.mark.parametrize(
    "kind", [cv.Witness, cv.GME, cv.Certificate, cv.Recovery, cv.Scan, cv.Analysis]
)
def test_help_documents_every_field(kind):
    assert [name for name in kind.__dataclass_fields__ if name not in kind.__doc__] == []
