"""Arguments, and what each command does with them."""

import argparse
import io
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from .._version import __version__
from ..analysis.analyze import analyze
from ..analysis.examination import TEST_CHOICES
from ..analysis.scan import METHODS
from ..analysis.stages import RECOVERIES
from ..common.errors import ConsistencyWarning, InputError, SolverError
from ..data.conventions import NAMED, ORDERINGS
from ..data.measurement import Measurement
from ..io.atomic import write_atomically
from ..io.load import load
from ..io.saved.files import save
from ..render.report import report
from ..solver.attempts import SOLVERS
from . import servers
from .summary import as_json

_BLOCKS = ("xx", "pp", "sigma_xx", "sigma_pp")
_READING = ("sigma", "ordering", "vacuum", "convention", "key", "index", "sigma_key", "decimal")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")


def _number_or_name(text: str) -> float | str:
    with suppress(ValueError):
        return float(text)
    return text


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the data").add_argument
    add("file", nargs="?", metavar="FILE", help="the covariance matrix")
    add("--sigma", type=_number_or_name, help="its errors: a number, a file, or a name in FILE")
    add("--ordering", choices=ORDERINGS)
    add("--vacuum", type=float, help="the vacuum variance, in the units of the data")
    add("--convention", help=f"both at once: {', '.join(NAMED)}")
    add("--key", help="the variable or sheet that holds the matrix")
    add("--sigma-key", help="the variable or sheet that holds the errors")
    add("--index", type=int, help="which matrix of a stack, from 0")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, if ambiguous")
    add("--labels", nargs="+", metavar="NAME", help="a name for each mode")
    for name in _BLOCKS:
        add(f"--{name.replace('_', '-')}", type=_number_or_name, help="one block, given apart")


def _add_server(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="the port on 127.0.0.1")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="cvwidgets", description="Entanglement from a covariance matrix.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    analysis = commands.add_parser("analyze", help="print the verdict on a file")
    _add_reading(analysis)
    add = analysis.add_argument
    add("--method", choices=RECOVERIES, default="minimax", help="the recovery")
    add("--witnesses", choices=METHODS, default="eigenvector")
    add("--cuts", nargs="+", metavar="CUT", help="labels, or single, splits, bands, search")
    add("--threshold", type=float, default=3.0, help="the σ that a claim must exceed")
    add("--test", choices=TEST_CHOICES, default="auto", help="choose it before you look")
    add("--solver", choices=SOLVERS, default="auto")
    add(
        "--json", nargs="?", const="-", metavar="PATH", help="the figures as JSON, printed or saved"
    )
    add("--report", metavar="PATH", help="write an interactive HTML report")
    add("--save", metavar="PATH", help="write the whole analysis, for cv.reopen")
    add("--quiet", action="store_true", help="show no progress")

    app = commands.add_parser("app", help="open the Explorer as a web page, without a notebook")
    _add_reading(app)
    _add_server(app)

    lab = commands.add_parser("lab", help="copy the notebooks to a folder and open JupyterLab")
    lab.add_argument("folder", nargs="?", default="cvwidgets-notebooks", type=Path)
    _add_server(lab)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for bad input and 3 if the solvers fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    args = _parser().parse_args((sys.argv[1:] if argv is None else argv) or ["--help"])
    try:
        with warnings.catch_warnings(record=True) as caught:
            # The summary says this itself.
            warnings.simplefilter("ignore", ConsistencyWarning)
            if args.command == "analyze":
                _analyze(args)
            m = _measurement(args) if args.command == "app" and (args.file or args.xx) else None
        for warning in caught:
            print(f"cvwidgets: warning: {_one_line(warning.message, args)}", file=sys.stderr)
        if args.command == "app":
            return servers.app(m, args.port, not args.no_browser)
        if args.command == "lab":
            return servers.lab(args.folder, args.port, not args.no_browser)
    except (InputError, SolverError, OSError) as error:
        print(f"cvwidgets: {_one_line(error, args)}", file=sys.stderr)
        return 3 if isinstance(error, SolverError) else 2
    except KeyboardInterrupt:
        print("cvwidgets: interrupted", file=sys.stderr)
        return 130
    return 0


def _one_line(message: object, args: argparse.Namespace) -> str:
    """A message of the library, with its keyword arguments spelt as flags.

    The user's own words stay as they are: whatever is in quotes, and the arguments of the command.
    """
    values = [
        v for value in vars(args).values() for v in (value if type(value) is list else [value])
    ]
    typed = {
        text for value in values if isinstance(value, str) for text in (value, Path(value).name)
    }
    own = sorted((text for text in typed if re.search(r"=|\s", text)), key=len, reverse=True)
    kept = "|".join([*map(re.escape, own), r"(?<!\w)'(?:[^'\\]|\\.)*'(?!\w)", r'"(?:[^"\\]|\\.)*"'])
    keywords = "|".join((*_READING, *_BLOCKS, "cuts", "solver"))

    def spelt(match: re.Match[str]) -> str:
        if match["keyword"] is None:
            return match[0]
        return f"--{match['keyword'].replace('_', '-')}{'' if match['bare'] is not None else '='}"

    pattern = rf"{kept}|\b(?P<keyword>{keywords})=(?P<bare>(?=[ ,;]|\.(?: |$)))?"
    return re.sub(r"\s*\n\s*", " ", re.sub(pattern, spelt, str(message))).strip()


def _measurement(args: argparse.Namespace) -> Measurement:
    options: dict[str, Any] = {
        name: getattr(args, name) for name in (*_READING, *_BLOCKS, "labels")
    }
    return load(args.file, **options)


def _analyze(args: argparse.Namespace) -> None:
    inputs = [getattr(args, name) for name in ("file", "sigma", *_BLOCKS)]
    taken = [Path(name).resolve() for name in inputs if isinstance(name, str)]
    for name in filter(None, (args.report, args.save, args.json != "-" and args.json)):
        if (path := Path(name).resolve()) in taken:
            raise InputError(f"{name} is already an input or an output. Choose another name.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {name}: its folder does not exist.")
        taken.append(path)
    options = {name: getattr(args, name) for name in ("cuts", "threshold", "test", "solver")}
    m = _measurement(args)
    analysis = analyze(m, args.method, args.witnesses, progress=not args.quiet, **options)
    print(as_json(analysis) if args.json == "-" else analysis)
    if args.json not in (None, "-"):
        write_atomically(args.json, as_json(analysis) + "\n")
    if args.save:
        save(analysis, args.save)
    if args.report:
        report(analysis, args.report, progress=not args.quiet)
