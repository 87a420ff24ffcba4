"""The bipartitions as a Hasse diagram."""

from typing import Any

import traitlets

from ..core.display import Summary
from ..core.errors import InputError
from ..results.certificate import Certificates
from ..results.scan import Scan
from ..views import payloads
from ..views.assets import asset
from .base import View, synced
from .selection import CutTrait, Threshold, keep_selection


class BipartitionLattice(View):
    """Every cut of a scan as a node, coloured by s₀. All parameters are settable and observable.

    Parameters
    ----------
    scan : Scan
        Or None, to set one later.
    certificates : Certificates, optional
        From `certify`, for colouring by significance. They are dropped when `scan` is set to one
        of other data.
    selected : str
        A cut; at first the weakest.
    colour_by : {"s0", "sigmas", "margin", "log_negativity"}
        Without error bars, margins stand in for the first two.
    threshold : float
        Where the colour scale breaks.
    """

    _esm = asset("lattice.js")
    scan: Any = traitlets.Any()
    certificates: Any = traitlets.Any()
    selected = CutTrait().tag(sync=True)
    colour_by = traitlets.Enum(["s0", "sigmas", "margin", "log_negativity"], "s0").tag(sync=True)
    threshold = Threshold().tag(sync=True)
    _data = synced()

    def __init__(
        self, scan: Scan | None, certificates: Certificates | None = None, **traits: Any
    ) -> None:
        super().__init__(**traits)
        self._configure(scan=scan, certificates=certificates, **traits)

    @traitlets.validate("scan")
    def _check_scan(self, proposal: Any) -> Any:
        if not isinstance(proposal.value, Scan) and not (proposal.value is self.scan is None):
            raise InputError(
                f"Expected the result of cv.scan, not {type(proposal.value).__name__}."
            )
        return proposal.value

    @traitlets.validate("certificates")
    def _check_certificates(self, proposal: Any) -> Certificates | None:
        if proposal.value is not None and not self._fits(proposal.value):
            raise InputError("certificates must be cv.certify(m) for the measurement of this scan.")
        return proposal.value

    def _fits(self, certificates: object) -> bool:
        if self.scan is None or not isinstance(certificates, Certificates):
            return False
        return certificates.measurement._same_data(self.scan.measurement)

    @traitlets.observe("scan", "certificates")
    def _changed(self, _: Any) -> None:
        if self.certificates is not None and not self._fits(self.certificates):
            self.certificates = None
            return
        self._data = payloads.lattice(self.scan, self.certificates)
        keep_selection(self, self.scan.cuts, self.scan.weakest)

    def _resolve(self, cut: Any) -> Any:
        if self.scan is None:
            raise InputError("There is no scan to select a cut from.")
        return self.scan.cuts[self.scan.cuts.index(cut)]

    def _summary(self) -> Summary:
        return super()._summary() if self.scan is None else self.scan._summary()
