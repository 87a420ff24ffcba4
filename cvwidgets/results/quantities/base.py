"""What all reported quantities have in common."""

from abc import abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING

from ...common.summary import Summarised, Summary
from ...data.description import assumptions
from ...data.measurement import Measurement
from ..recheck import Recheck
from ..table import Table
from ..verdict import Verdict, no_verdict

NO_ERRORS = "There are no error bars, so the figures hold only if the matrix is exact."


class Quantity(Summarised):
    """A result that stores what was chosen, and computes its figures from that and the data."""

    if TYPE_CHECKING:

        @property
        def measurement(self) -> Measurement:
            """The data. A subclass has them as a field, or as a property."""

    @property
    @abstractmethod
    def verdict(self) -> Verdict:
        """What the figures show, with the warnings, the assumptions and the source of the data."""

    @abstractmethod
    def table(self) -> Table:
        """The figures, for a DataFrame, CSV or LaTeX."""

    @abstractmethod
    def recheck(self) -> Recheck:
        """Verify what the figures rest on, with no solver."""

    def summary(self) -> Summary:
        shown, headline = self.table().summary(), self.verdict.headline
        notes = [note for note in shown.notes if note != f"{headline}."]
        return replace(shown, title=headline, notes=notes)


def described(m: Measurement, headline: str, *notes: str) -> Verdict:
    """The verdict of figures that make no claim of entanglement."""
    assumed = (assumptions(m), m.error_model.caveat) if m.dof else (NO_ERRORS,)
    return replace(no_verdict(m, headline), notes=tuple(filter(None, (*notes, *assumed, *m.notes))))


def with_notes(verdict: Verdict, *notes: str) -> Verdict:
    """With these notes first."""
    return replace(verdict, notes=(*filter(None, notes), *verdict.notes))
