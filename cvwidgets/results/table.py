"""Figures by cut, as a DataFrame, CSV or LaTeX, each with its verdict. Users' text stays text."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.latex import escaped
from ..common.optional import require
from ..common.summary import Summarised, Summary, one_line
from ..data.cuts import CutList
from ..data.description import convention_text, mode_names
from ..theory.matrices import Array
from .evidence import Evidence
from .verdict import Verdict, judge

_SHOWN = 31
_FOUR_PLACES = ("margin", "best_margin", "log_negativity")
_HEADINGS = {
    "s0": ("s₀", "$s_0$"),
    "margin": ("margin", "Margin"),
    "best_margin": ("best margin", "Best margin"),
    "log_negativity": ("log₂ negativity", r"$E_{\mathcal{N}}$ (base 2)"),
    "distance": ("distance d", "$d$"),
    "sigmas": ("significance in σ", r"Significance ($\sigma$)"),
}
# By `evidence.NOT_TESTED`, `NOT_SHOWN` and `SHOWN`.
_STANDINGS = ("not tested", "not shown", "shown")


@dataclass(frozen=True, eq=False, repr=False)
class Table(Summarised):
    """One row for each cut, and named columns of figures.

    Attributes
    ----------
    cuts : sequence of Cut
    columns : mapping of names to arrays
        NaN marks a figure that was not computed, or that supports no claim.
    convention, caption : str
        The convention of the data; and that with the names of the modes.
    quantity : str or None
        What all columns hold, if they hold the same.
    verdict : Verdict
        Every format carries it, with its warnings and the source of the data.
    standing : array or None
        For each cut: 2 if its entanglement is shown, 1 if not, and 0 if it was not tested.
    """

    cuts: CutList
    columns: Mapping[str, Array]
    convention: str
    caption: str
    quantity: str | None = None
    verdict: Verdict | None = None
    standing: Array | None = None

    def to_dataframe(self) -> Any:
        """A pandas DataFrame indexed by cut, with the convention and the verdict in `attrs`."""
        pandas = require("pandas", "A DataFrame")
        frame = pandas.DataFrame(dict(self.columns), pandas.Index(map(str, self.cuts), name="cut"))
        frame.attrs |= {"convention": self.convention, **self._context()}
        return frame

    def to_csv(self) -> str:
        """CSV at full precision, with the verdict and the source in every row.

        The warnings and notes stand in the first row. Text that a spreadsheet would run as a
        formula gets a leading quote.
        """
        out = io.StringIO()
        writer = csv.writer(out, lineterminator="\n")
        context = self._context()
        told = [inert(text) for text in context.values()]
        claim = ["entanglement"] * (self.standing is not None)
        writer.writerow(["cut", *map(inert, self.columns), "convention", *claim, *context])
        for k, (cut, *values) in enumerate(zip(self.cuts, *self.columns.values(), strict=True)):
            figures = ("" if np.isnan(v) else float(v) for v in values)
            writer.writerow([cut, *figures, self.convention, *self._standing(k), *told])
            told[2:] = [""] * len(told[2:])
        return out.getvalue()

    def to_latex(self) -> str:
        """A `table` in the form of the paper's Table I. It needs no LaTeX package."""
        count, claim = len(self.columns), ["Entanglement"] * (self.standing is not None)
        headings = [_HEADINGS[h][1] if h in _HEADINGS else escaped(h) for h in self.columns]
        head = [" & ".join(["Bipartition", *headings, *claim]) + r" \\"]
        if self.quantity:
            title = r"Violation $s_0$" if self.quantity == "s0" else _HEADINGS[self.quantity][1]
            span = rf" & \multicolumn{{{count}}}{{c|}}{{{title}}} \\ \cline{{2-{count + 1}}}"
            head.insert(0, span)
        rows = [
            " & ".join(
                [*map(_maths, row[: count + 1], [True] + [False] * count), *row[count + 1 :]]
            )
            + r" \\"
            for row in self.rows(range(len(self.cuts)))
        ]
        lines = [
            r"\begin{table}[ht]",
            r"\centering",
            rf"\begin{{tabular}}{{|c|{'r|' * count}{'c|' * len(claim)}}}",
            *[r"\hline", *head, r"\hline", *rows, r"\hline"],
            r"\end{tabular}",
            rf"\caption{{{escaped(' '.join(self._caption_lines()))}}}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"

    def rows(self, which: Iterable[int]) -> list[list[str]]:
        """The cut, its figures and its standing as text, for the rows at these positions."""
        places = [4 if (self.quantity or name) in _FOUR_PLACES else 2 for name in self.columns]
        values = np.array(list(self.columns.values())).T
        return [
            [
                self.cuts[k].short,
                *(
                    "" if np.isnan(v) else f"{v:z.{p}f}"
                    for v, p in zip(values[k], places, strict=True)
                ),
                *self._standing(k),
            ]
            for k in which
        ]

    def summary(self, shown: int = _SHOWN) -> Summary:
        headings = [_HEADINGS[name][0] if name in _HEADINGS else name for name in self.columns]
        headings += ["entanglement"] * (self.standing is not None)
        more = [f"… and {len(self.cuts) - shown:,} more."] if len(self.cuts) > shown else []
        title = f"{_HEADINGS[self.quantity][0] if self.quantity else 'Figures'} by cut"
        rows = self.rows(range(len(self.cuts))[:shown])
        return Summary(title, {}, [*more, *self._caption_lines()], [["cut", *headings], *rows])

    def _standing(self, k: int) -> list[str]:
        return [] if self.standing is None else [_STANDINGS[self.standing[k]]]

    def _caption_lines(self) -> list[str]:
        return [*(self.verdict.lines if self.verdict else ()), self.caption]

    def _context(self) -> dict[str, str]:
        if (verdict := self.verdict) is None:
            return {}
        warnings, notes = " ".join(verdict.warnings), " ".join([*verdict.notes, self.caption])
        return {
            "verdict": verdict.headline,
            "source": verdict.source,
            "warnings": warnings,
            "notes": notes,
        }


def table_of(
    evidence: Evidence, cuts: CutList, verdict: Verdict | None = None, **columns: Array | None
) -> Table:
    """The table of those columns that are not None. By default its verdict is on `evidence`."""
    m, standing = evidence.measurement, evidence.standing(cuts)
    caption = f"Convention: {convention_text(m)}."
    caption += f" Modes {mode_names(m)}." * bool(mode_names(m))
    caption += "" if cuts.exhaustive else " Not all cuts are listed."
    caption += " The logarithmic negativity is in base 2." * ("log_negativity" in columns)
    kept = {name: values for name, values in columns.items() if values is not None}
    verdict = verdict or judge(evidence)
    return Table(
        cuts, kept, convention_text(m), caption, None, verdict, standing if standing.any() else None
    )


def inert(text: str) -> str:
    """One line of text that no spreadsheet takes for a formula."""
    line = one_line(text)
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line


def _maths(cell: str, is_cut: bool) -> str:
    text = cell.replace("-", r"\mbox{--}") if is_cut else cell.replace("inf", r"\infty")
    return text and f"${text}$"
