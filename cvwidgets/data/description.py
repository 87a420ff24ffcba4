"""A measurement in words."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..common.summary import Summary, plural
from . import checks
from .suspicions import convention_warnings

if TYPE_CHECKING:
    from .measurement import Measurement

REPAIRED = (
    "This matrix was repaired by a recovery, and is not what was measured. Its error bars no "
    "longer describe it, so a significance from it can be too high. Certify the measured matrix."
)
_IF_EXACT = (
    "There are no error bars, so there is no significance: margins hold only if the matrix is "
    "exact and in the stated convention."
)


def assumptions(m: "Measurement") -> str:
    """What every claim on these data takes for granted."""
    if not m.dof:
        return _IF_EXACT
    return f"Assumes {m.error_model.assumption}, and the stated ordering and vacuum variance."


def convention_text(m: "Measurement") -> str:
    """The convention, and which part of it nobody stated."""
    assumed = f" ({' and '.join(m.assumed)} assumed)" if m.assumed else ""
    return f"{m.convention}{assumed}"


def mode_names(m: "Measurement") -> str:
    """'1: signal, 2: idler', or nothing if the modes are only counted."""
    if m.labels == checks.mode_labels(None, m.n):
        return ""
    return ", ".join(f"{i + 1}: {name}" for i, name in enumerate(m.labels))


def doubts(m: "Measurement") -> tuple[str, ...]:
    """Signs of a wrong convention, a convention that nobody stated, and a repair."""
    found = list(convention_warnings(m))
    if m.assumed:
        unstated = f"The data do not state their {' or '.join(m.assumed)}"
        found.append(f"{unstated}. Every figure rests on reading them as {m.convention}.")
    return (*found, *[REPAIRED] * (m.provenance.repaired and m.dof > 0))


def data_facts(m: "Measurement") -> dict[str, str]:
    """Where the data came from and how to read them, for the head of a summary."""
    facts = {"source": m.source, "convention": convention_text(m), "modes": mode_names(m)}
    return {name: text for name, text in facts.items() if text}


def summary_on(
    m: "Measurement",
    title: str,
    facts: dict[str, str],
    notes: Iterable[str] = (),
    table: Iterable[list[str]] = (),
) -> Summary:
    """The summary of a result, with all that its reader should know about the data."""
    return Summary(title, data_facts(m) | facts, [*m.warnings, *notes, *m.notes], list(table))


def describe(m: "Measurement") -> Summary:
    """What the repr of a measurement shows."""
    state = "physical" if m.is_physical else "unphysical"
    facts = {
        "xp block": "given" if m.has_xp else "not measured",
        "error bars": f"on {m.dof:,} independent entries" if m.dof else "none",
        "physicality": f"{m.physicality:.3g} ({state})",
        "least symplectic eigenvalue": f"{m.symplectic_spectrum[0]:.5g}",
    }
    return summary_on(m, f"Measurement of {plural(m.n, 'mode')}", facts)
