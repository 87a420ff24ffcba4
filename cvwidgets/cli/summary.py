"""The figures of an analysis as plain JSON, for other programs."""

import json
import math
from typing import Any

from ..results.analysis import Analysis, analysis_evidence
from ..results.evidence import SHOWN
from ..results.overview import Overview


def _fields(result: Any, *names: str) -> dict[str, Any] | None:
    return None if result is None else {name: _plain(getattr(result, name)) for name in names}


def _plain(value: Any) -> Any:
    """JSON has no NaN, which becomes null, and no infinity, which becomes a string."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _tree(analysis: Analysis) -> dict[str, Any] | None:
    if (found := analysis.inseparability) is None:
        return None
    threshold, counts = analysis.threshold, bool(analysis.verdict.claims)
    edges = zip(found.tree, found.joined(threshold), strict=True)
    return {
        "sigmas": found.sigmas if counts else None,
        "margin": found.margin,
        "weakest": found.weakest,
        "groups": found.groups_at(threshold),
        "edges": [{"modes": e.modes, "score": e.score, "shown": shown} for e, shown in edges],
    }


def rows_as_json(table: Overview) -> str:
    """A list with one object for each row."""
    rows = [{name: _plain(value) for name, value in row.items()} for row in table.to_dicts()]
    return json.dumps(rows, indent=1, allow_nan=False)


def as_json(analysis: Analysis) -> str:
    """One object; a part that does not apply is null, and so is a figure that supports no claim."""
    m, verdict, table = analysis.measurement, analysis.verdict, analysis.table()
    evidence = analysis_evidence(analysis)
    shown = evidence.standing(table.cuts) == SHOWN
    rows = zip(table.cuts, *table.columns.values(), shown, strict=True)
    genuine = _fields(analysis.gme_certificate, "sigmas", "p_value", "distance", "test")
    if genuine and evidence.refusal:
        genuine |= {"sigmas": None, "p_value": None}
    names = "n", "ordering", "vacuum", "assumed", "labels", "has_xp", "dof", "physicality"
    summary = {
        "verdict": vars(verdict)
        | {
            "claims": [vars(claim) for claim in verdict.claims],
            "headroom": verdict.headroom and verdict.headroom._asdict(),
        },
        "test": verdict.test,
        "inseparability": _tree(analysis),
        "threshold": analysis.threshold,
        "measurement": {
            **(_fields(m, "source", *names) or {}),
            "simulated": m.provenance.simulated,
        },
        "recovery": _fields(
            analysis.recovery, "method", "s", "s_lower", "chi2", "converged", "gamma"
        ),
        "consistency": _fields(analysis.consistency, "consistent", "s", "p_s", "chi2", "p_chi2"),
        "scan": _fields(analysis.scan, "method", "exhaustive", "weakest"),
        "cuts": [
            dict(zip(["cut", *table.columns, "shown"], map(_plain, row), strict=True))
            for row in rows
        ],
        "gme": _fields(analysis.gme, "s0", "margin", "upper", "converged"),
        "gme_certificate": genuine,
    }
    return json.dumps(summary, indent=1, allow_nan=False)
