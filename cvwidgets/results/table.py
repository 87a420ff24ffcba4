"""Figures by cut, as a DataFrame, CSV or LaTeX. Headings are always written as text."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.cuts import CutList
from ..core.display import Summarised, Summary
from ..core.measurement import Measurement
from ..core.optional import require

_SHOWN = 31
_FOUR_PLACES = ("margin", "log_negativity")
_HEADINGS = {
    "s0": ("s₀", "$s_0$"),
    "margin": ("margin", "Margin"),
    "log_negativity": ("log. negativity", r"$E_{\mathcal{N}}$"),
    "distance": ("distance d", "$d$"),
    "sigmas": ("certified σ", r"Certified $\sigma$"),
}
_LATEX = str.maketrans(
    {c: f"\\{c}" for c in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}
    | {"γ": r"$\gamma$", "σ": r"$\sigma$", "χ": r"$\chi$", "′": "$'$", "₀": "$_0$", "−": "$-$"}
)


@dataclass(frozen=True, eq=False, repr=False)
class Table(Summarised):
    """One row for each cut, and named columns of figures.

    `quantity` names what all columns hold, if they hold the same; `caption` gives the convention
    and the names of the modes.
    """

    cuts: CutList
    columns: Mapping[str, Array]
    convention: str
    caption: str
    quantity: str | None = None

    @classmethod
    def _of(cls, m: Measurement, cuts: CutList, **columns: Array | None) -> "Table":
        caption = f"Convention: {m._convention_text}."
        caption += "".join(f" Modes {names}." for names in m._label_facts.values())
        caption += "" if cuts.exhaustive else " Not all cuts are listed."
        kept = {name: values for name, values in columns.items() if values is not None}
        return cls(cuts, kept, m._convention_text, caption)

    def to_dataframe(self) -> Any:
        """A pandas DataFrame indexed by cut, with the convention in `attrs`."""
        pandas = require("pandas", "A DataFrame")
        frame = pandas.DataFrame(dict(self.columns), pandas.Index(map(str, self.cuts), name="cut"))
        frame.attrs["convention"] = self.convention
        return frame

    def to_csv(self) -> str:
        """CSV at full precision. A heading that a spreadsheet would run gets a leading quote."""
        out = io.StringIO()
        writer = csv.writer(out, lineterminator="\n")
        headings = [_one_line(name) for name in self.columns]
        headings = [f"'{h}" if h.startswith(("=", "+", "-", "@")) else h for h in headings]
        writer.writerow(["cut", *headings, "convention"])
        for cut, *values in zip(self.cuts, *self.columns.values(), strict=True):
            writer.writerow(
                [cut, *("" if np.isnan(v) else float(v) for v in values), self.convention]
            )
        return out.getvalue()

    def to_latex(self) -> str:
        """A `table` in the form of the paper's Table I. It needs no LaTeX package."""
        count = len(self.columns)
        headings = [_HEADINGS[h][1] if h in _HEADINGS else _latex(h) for h in self.columns]
        head = [" & ".join(["Bipartition", *headings]) + r" \\"]
        if self.quantity:
            title = r"Violation $s_0$" if self.quantity == "s0" else _HEADINGS[self.quantity][1]
            span = rf" & \multicolumn{{{count}}}{{c|}}{{{title}}} \\ \cline{{2-{count + 1}}}"
            head.insert(0, span)
        rows = [_latex_row(*row) for row in self._rows(range(len(self.cuts)))]
        lines = [
            r"\begin{table}[ht]",
            r"\centering",
            rf"\begin{{tabular}}{{|c|{'r|' * count}}}",
            *[r"\hline", *head, r"\hline", *rows, r"\hline"],
            r"\end{tabular}",
            rf"\caption{{{_latex(self.caption)}}}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"

    def _rows(self, which: Iterable[int]) -> list[list[str]]:
        places = [4 if (self.quantity or name) in _FOUR_PLACES else 2 for name in self.columns]
        values = np.array(list(self.columns.values())).T
        return [
            [
                self.cuts[k].short,
                *(
                    "" if np.isnan(v) else f"{v:z.{p}f}"
                    for v, p in zip(values[k], places, strict=True)
                ),
            ]
            for k in which
        ]

    def _summary(self, shown: int = _SHOWN) -> Summary:
        headings = [_HEADINGS[name][0] if name in _HEADINGS else name for name in self.columns]
        more = [f"… and {len(self.cuts) - shown:,} more."] if len(self.cuts) > shown else []
        title = f"{_HEADINGS[self.quantity][0] if self.quantity else 'Figures'} by cut"
        rows = self._rows(range(len(self.cuts))[:shown])
        return Summary(title, {}, [*more, self.caption], [["cut", *headings], *rows])


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _latex_row(cut: str, *cells: str) -> str:
    figures = [cell.replace("inf", r"\infty") for cell in cells]
    row = [cut.replace("-", r"\mbox{--}"), *figures]
    return " & ".join(cell and f"${cell}$" for cell in row) + r" \\"


def _latex(text: str) -> str:
    return _one_line(text).translate(_LATEX)
