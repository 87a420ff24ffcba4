"""The evidence and the verdict of any result, for whatever shows or saves it."""

from ..data.measurement import Measurement
from .analysis import Analysis, analysis_evidence
from .certificate import Certificate
from .certificates import Certificates
from .consistency import Consistency
from .evaluated import Evaluated, witness_evidence
from .evidence import Evidence, from_certificates, from_margins, from_recovery
from .inseparability import Inseparability
from .quantities.base import Quantity
from .recovery import Recovery
from .scan import Scan, scan_evidence
from .verdict import Verdict, judge, no_verdict

Result = (
    Analysis
    | Scan
    | Evaluated
    | Certificate
    | Certificates
    | Consistency
    | Recovery
    | Inseparability
)


def evidence_of(result: Result, threshold: float = 3.0) -> Evidence:
    """What a result shows by itself. An analysis has its own threshold."""
    m = result.measurement
    match result:
        case Analysis():
            return analysis_evidence(result)
        case Scan():
            return scan_evidence(result, threshold)
        case Evaluated():
            return witness_evidence(result, threshold)
        case Certificates():
            return from_certificates(m, threshold, None, result)
        case Certificate():
            return from_certificates(m, threshold, None, None, result)
        case Inseparability():
            return result.evidence(threshold)
        case Consistency():
            return from_certificates(m, threshold, result)
    return from_recovery(result, threshold) if m.dof else from_margins(result)


def verdict_of(result: Result | Measurement | Quantity, threshold: float = 3.0) -> Verdict:
    """The verdict that travels with a result, or with data that nothing has been tested on."""
    if isinstance(result, Analysis | Quantity):
        return result.verdict
    if isinstance(result, Measurement):
        return no_verdict(result)
    evidence = evidence_of(result, threshold)
    if isinstance(result, Recovery | Consistency) and not evidence.refusal:
        return no_verdict(result.measurement)
    return judge(evidence)
