"""Results as plain dicts. Numbers travel as float64 bytes: JSON has neither NaN nor infinity."""

from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.cuts import Cut, CutList
from ..core.display import plural
from ..core.measurement import Measurement
from ..results.analysis import Analysis, compare
from ..results.certificate import Certificates
from ..results.gme import GME
from ..results.recovery import Recovery
from ..results.scan import Scan, coverage
from ..results.verdict import LEAST_MARGIN, margin_floor
from ..results.witness import Witness

Payload = dict[str, Any]
WitnessSource = GME | Scan | Witness
MOST_CUTS = 32_767
_COMPARED_CUTS = 7


def floats(values: Any) -> bytes:
    """Little-endian float64."""
    return np.asarray(values, dtype="<f8").tobytes()


def lowest(scores: Array, count: int) -> Array:
    """The places of the `count` lowest scores, in their own order."""
    return np.sort(np.argsort(scores, kind="stable")[:count])


def _cuts(m: Measurement, sides: Array) -> Payload:
    packed = np.packbits(sides, axis=1, bitorder="little").tobytes()
    return {"n": m.n, "labels": list(m.labels), "sides": packed}


def _blanked(m: Measurement, matrix: Array | float) -> bytes:
    """With NaN where nothing was measured."""
    known = m.convention._xx_and_pp(m.n) | m.has_xp
    return floats(np.where(known, matrix, np.nan))


def measurement(m: Measurement) -> Payload:
    """The editor's measured views."""
    return {
        "rows": m._rows,
        "labels": list(m.labels),
        "divider": m.n if m.ordering == "xxpp" else 0,
        "measured": _blanked(m, m.gamma),
        "sigma": _blanked(m, np.nan if m.sigma is None else m.sigma),
        "hasSigma": m.sigma is not None,
        "physical": m.is_physical,
        "physicality": 0.0 if abs(m.physicality) <= m.tolerance else m.physicality,
        "convention": m._convention_text,
    }


def recovery(r: Recovery) -> Payload:
    """The editor's recovered views. Deviations are in σ wherever there is one."""
    m = r.measurement
    unit = " σ" if r.weighted else ""
    summary = f"{r._name.capitalize()}: framed entries move the most, by {r.s:.5g}{unit}."
    if r.method == "minimax":
        summary = f"{r._name.capitalize()}: framed entries are at the bound, s* = {r.s:.5g}{unit}."
    if not r.converged:
        summary += " Not converged: a better matrix may exist."
    return {
        "recovered": _blanked(m, r.gamma),
        "deviation": _blanked(m, r._in_sigmas),
        "bound": r.at_bound.tobytes(),
        "summary": summary if r.s else "The matrix is physical, so it is its own recovery.",
    }


def lattice(scan: Scan, certificates: Certificates | None) -> Payload:
    """Every figure of every cut, or of the weakest `MOST_CUTS`."""
    m, keep = scan.measurement, lowest(scan._scores, MOST_CUTS)
    metrics = {"s0": scan.s0}
    if certificates is not None:
        metrics["sigmas"] = scan.cuts._align(certificates.cuts, certificates.sigmas)
    elif m.dof:
        metrics["sigmas"] = np.full(len(scan), np.nan)
    metrics["margin"] = scan.margin
    shown = {name: floats(values[keep]) for name, values in metrics.items() if values is not None}
    whole = len(keep) == len(scan)
    shown["log_negativity"] = floats(scan.log_negativity if whole else scan._log_negativity(keep))
    extent = coverage(scan.cuts) if whole else f"the weakest {len(keep):,} of {len(scan):,} cuts"
    doubt = "" if scan.converged else ", not all converged"
    return _cuts(m, scan.cuts.sides[keep]) | {
        "metrics": shown,
        "marginFloor": margin_floor(scan.recovery) if not m.dof else LEAST_MARGIN,
        "exhaustive": scan.exhaustive and whole,
        "summary": f"{extent}; {scan.method} witnesses{doubt}" if len(scan) else "",
        "convention": m._convention_text,
    }


def cuts_of(source: WitnessSource) -> tuple[CutList, Array]:
    """The cuts that a witness view offers, with s₀ or the margin of each."""
    if isinstance(source, Witness):
        return CutList(source.cut._membership[None] == 0), np.array([source._score])
    return source.cuts, source._scores


def witness(source: WitnessSource, editable: bool = False, preset: bool = False) -> Payload:
    """The strip of a witness view."""
    m, (cuts, scores) = source.measurement, cuts_of(source)
    keep = lowest(scores, MOST_CUTS)
    genuine = isinstance(source, GME)
    kind = "edited or given" if source.method == "given" else source.method
    if isinstance(source, GME):
        limiting, least = source._limiting, f"{source._score:z.{2 if m.dof else 4}f}"
        summary = f"{kind}; least {'s₀' if m.dof else 'margin'} over all cuts: {least}"
    else:
        limiting = scores == scores.min()
        summary = f"{kind}; each cut has its own, so this is no test of GME"
    return _cuts(m, cuts.sides[keep]) | {
        "scores": floats(scores[keep]),
        "limiting": limiting[keep].tobytes(),
        "hasSigma": bool(m.dof),
        "marginFloor": margin_floor(source.recovery) if not m.dof else 0.0,
        "title": "GME witness" if genuine else "Witness",
        "marker": "limiting" if genuine else "weakest",
        "summary": summary + ("" if source.converged else "; not converged"),
        "note": "Framed entries link the two sides. Changing only those raises F to B, the least "
        f"G of any state that is separable across the cut. Convention: {m._convention_text}.",
        "editable": editable and genuine,
        "preset": preset,
    }


def detail(source: WitnessSource, cut: Cut | int) -> Payload:
    """The matrices and figures of a witness view for one cut."""
    w = source if isinstance(source, Witness) else source[cut]
    m, groups = w.measurement, w.cut._membership
    if w.has_xp:
        rows, pairs = m._rows, [("Z", w.Z, w.Z_prime)]
        groups = np.tile(groups, 2)[np.argsort(m.convention._order(m.n))]
    else:
        rows = [str(mode + 1) for mode in range(m.n)]
        pairs = [("X", w.X, w.X_prime), ("P", w.P, w.P_prime)]
    return {
        "cut": w.cut.short,
        "rows": rows,
        "groups": groups.tolist(),
        "pairs": [{"name": k, "plain": floats(a), "primed": floats(b)} for k, a, b in pairs],
        "path": w.path().tolist(),
        "score": floats([w._score]),
        "B": w.B,
        "G": w.G,
        "sigma": w.sigma,
    }


def verdict(analysis: Analysis) -> Payload:
    """The head of the Explorer."""
    m, found = analysis.measurement, analysis.verdict
    context = [plural(m.n, "mode"), m._convention_text, *["xp block not measured"] * (not m.has_xp)]
    warnings = list(found.warnings)
    if m.assumed:
        stated = f"The data do not state their {' or '.join(m.assumed)}"
        warnings.append(f"{stated}. Everything here rests on reading them as {m.convention}.")
    return {
        "level": found.level,
        "headline": found.headline,
        "claims": [vars(claim) for claim in found.claims],
        "warnings": warnings,
        "notes": list(found.notes),
        "context": " · ".join(context),
        "hasSigma": bool(m.dof),
        "complete": analysis.complete,
        "comparison": _comparison(analysis),
    }


def _comparison(analysis: Analysis) -> tuple[str, list[list[str]]] | None:
    scan, other = analysis.scan, analysis.comparison
    if other is None or not len(scan):
        return None
    table = compare({scan.recovery._name: scan, f"{other.recovery._name} ": other})
    keep = lowest(scan._scores, _COMPARED_CUTS)
    which = "" if len(keep) == len(scan) else f", for the {len(keep)} weakest cuts"
    title = f"{'Margins' if scan.s0 is None else 's₀'} on two recoveries{which}"
    return title, [["cut", *table.columns], *table._rows(keep)]
