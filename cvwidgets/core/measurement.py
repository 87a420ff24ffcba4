"""The measured covariance matrix, with its error bars and its convention."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks, samples
from .arrays import Array, direct_sum, frozen, hermitian, lowest_eigenvalue, rounding
from .conventions import Convention
from .display import Summarised, Summary, plural
from .errors import ConventionWarning, DataWarning, InputError, warn
from .standard import Standard
from .suspicions import suspicions
from .symplectic import is_real, rotation, spectrum, submatrices, uncertainty_matrix


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Measurement(Summarised):
    """A covariance matrix as measured. It need not be physical, and it never changes.

    Parameters
    ----------
    gamma : array, shape (2n, 2n)
        The symmetrised covariance matrix of the quadratures.
    sigma : array of shape (2n, 2n) or float, optional
        The standard deviation of each entry. An entry with σ = 0 is held fixed. If the xp blocks
        of γ and σ are both zero, that block counts as not measured.
    ordering : {"xxpp", "xpxp"}
    vacuum : float
        The variance of one quadrature of the vacuum, in the units of `gamma`.
    labels : list of str, optional
        A name for each mode. Cuts always use the numbers 1 to n.

    Attributes
    ----------
    has_xp : bool
        False if the xp block was not measured.
    assumed : tuple of str
        Which of "ordering" and "vacuum" neither a file nor its reader stated.
    notes : tuple of str
        What a reader of any claim should know about the data.
    source : str
        For data from a file or text: which, and how it was read.

    Examples
    --------
    >>> m = Measurement([[0.45, 0.0], [0.0, 0.45]], sigma=0.02)
    >>> m.is_physical, round(m.physicality, 3)
    (False, -0.05)
    """

    gamma: Array
    sigma: Array | None
    convention: Convention
    labels: tuple[str, ...]
    has_xp: bool
    assumed: tuple[str, ...]
    notes: tuple[str, ...]
    source: str

    def __init__(
        self,
        gamma: ArrayLike,
        sigma: ArrayLike | None = None,
        ordering: str = "xxpp",
        vacuum: float = 0.5,
        labels: Iterable[str] | None = None,
    ) -> None:
        self._fill(gamma, sigma, Convention(ordering, vacuum), labels)
        self._warned()

    def _fill(
        self,
        gamma: ArrayLike,
        sigma: ArrayLike | None,
        convention: Convention,
        labels: Iterable[str] | None = None,
        has_xp: bool = True,
        assumed: Iterable[str] = (),
        notes: Iterable[str] = (),
        source: str = "",
    ) -> None:
        matrix = checks.covariance(gamma, "gamma")
        rows = convention._quadratures(len(matrix) // 2)
        checks.finite(matrix, "gamma", rows, convention.vacuum)
        errors = None
        if sigma is not None:
            errors = checks.spread(sigma, matrix, "sigma")
            if not has_xp and np.ndim(sigma) == 0:
                errors = np.where(convention._xx_and_pp(len(matrix) // 2), errors, 0)
            errors = frozen(checks.deviations(errors, rows, convention.vacuum))
            has_xp = not is_real(convention._to_xxpp(errors))
        matrix = checks.symmetric(matrix, errors, "gamma", rows)
        vars(self).update(
            gamma=frozen(matrix),
            sigma=errors,
            convention=convention,
            labels=checks.mode_labels(labels, len(matrix) // 2),
            has_xp=bool(has_xp) or not is_real(convention._to_xxpp(matrix)),
            assumed=tuple(assumed),
            notes=tuple(notes),
            source=source,
        )

    @classmethod
    def _build(cls, *args: Any, **fields: Any) -> "Measurement":
        """Check the input as the constructor does, but give no warnings."""
        self = cls.__new__(cls)
        self._fill(*args, **fields)
        return self

    def _replace(self, **changes: Any) -> "Measurement":
        return self._build(**{name: getattr(self, name) for name in _FIELDS} | changes)

    def _warned(self) -> "Measurement":
        for message in self._suspicions:
            warn(message, ConventionWarning)
        return self

    @classmethod
    def from_blocks(
        cls,
        xx: ArrayLike,
        pp: ArrayLike,
        sigma_xx: ArrayLike | None = None,
        sigma_pp: ArrayLike | None = None,
        vacuum: float = 0.5,
        labels: Iterable[str] | None = None,
    ) -> "Measurement":
        """From the n × n blocks of x and of p, when the xp block was not measured."""
        gamma, sigma = join_blocks(xx, pp, sigma_xx, sigma_pp)
        return cls._build(gamma, sigma, Convention("xxpp", vacuum), labels, False)._warned()

    @classmethod
    def from_samples(
        cls,
        x: ArrayLike | None = None,
        p: ArrayLike | None = None,
        *,
        iq: ArrayLike | None = None,
        added_noise: ArrayLike | None = None,
        vacuum_record: Any = None,
        ordering: str = "xxpp",
        vacuum: float = 0.5,
        labels: Iterable[str] | None = None,
    ) -> "Measurement":
        """Estimate γ and σ from quadrature records, one row for each sample.

        Parameters
        ----------
        x, p : arrays, shapes (N, n) and (M, n)
            Separate homodyne records. The xp block is then not measured.
        iq : array, shape (N, 2n) in `ordering`, or complex I + iQ of shape (N, n)
            A joint record of both quadratures.
        added_noise : float or one for each mode
            The variance that the detector adds to each quadrature, in the units of `vacuum`; it
            is subtracted and taken as exact. Required with `iq`: ideal heterodyne adds `vacuum`.
        vacuum_record : array, or a pair of arrays for x and p
            The same record with vacuum at the input. Each channel is scaled so that it reads
            `vacuum + added_noise` there, and the error of that scale goes into σ.
        """
        convention = Convention(ordering, vacuum)
        gamma, sigma = samples.estimate(x, p, iq, added_noise, vacuum_record, convention)
        return cls._build(gamma, sigma, convention, labels, notes=[samples.CORRELATED])._warned()

    @classmethod
    def from_repeats(
        cls,
        stack: ArrayLike,
        ordering: str = "xxpp",
        vacuum: float = 0.5,
        labels: Iterable[str] | None = None,
    ) -> "Measurement":
        """The mean of k ≥ 4 repeated matrices, shape (k, 2n, 2n), with its standard error as σ."""
        gamma, sigma, doubts = samples.average(stack)
        for message in doubts:
            warn(message, DataWarning)
        convention, notes = Convention(ordering, vacuum), [samples.CORRELATED, *doubts]
        return cls._build(gamma, sigma, convention, labels, notes=notes)._warned()

    @classmethod
    def from_convention(
        cls,
        gamma: ArrayLike,
        convention: str | Convention,
        sigma: ArrayLike | None = None,
        labels: Iterable[str] | None = None,
    ) -> "Measurement":
        """From a matrix made by another library; see `Convention.named`."""
        return cls._build(gamma, sigma, Convention.named(convention), labels)._warned()

    @property
    def n(self) -> int:
        """The number of modes."""
        return len(self.gamma) // 2

    @property
    def ordering(self) -> str:
        """Either "xxpp" or "xpxp"."""
        return self.convention.ordering

    @property
    def vacuum(self) -> float:
        """The vacuum variance."""
        return self.convention.vacuum

    @property
    def dof(self) -> int:
        """The number of independent measured entries with σ > 0."""
        return 0 if self.sigma is None else int(np.count_nonzero(np.triu(self.sigma)))

    @cached_property
    def physicality(self) -> float:
        """The lowest eigenvalue of γ + i·vacuum·J, in the units of γ. Negative is unphysical."""
        return lowest_eigenvalue(uncertainty_matrix(self._standard.gamma)) * self.convention._unit

    @property
    def tolerance(self) -> float:
        """How far below zero rounding may put `physicality`: 10⁻¹² of the largest entry."""
        return rounding(self.gamma)

    @property
    def is_physical(self) -> bool:
        """Whether `physicality` ≥ −`tolerance`."""
        return self.physicality >= -self.tolerance

    @cached_property
    def symplectic_spectrum(self) -> Array:
        """The n symplectic eigenvalues, ascending. A physical state has none below `vacuum`.

        They are defined for positive matrices; a negative eigenvalue of γ counts as 0.
        """
        return frozen(spectrum(self.convention._to_xxpp(self.gamma)))

    def to(self, convention: str | Convention) -> "Measurement":
        """The same data in another convention, given as a `Convention` or by name."""
        new = Convention.named(convention)
        ratio = new.vacuum / self.vacuum
        return self._mapped(lambda m: m * ratio, convention=new)

    def select(self, modes: Sequence[int | str]) -> "Measurement":
        """Keep these modes, by number (from 1) or label, in the order given."""
        if isinstance(modes, str) or not isinstance(modes, Iterable):
            raise InputError(f"modes must be a list such as [1, 3], not {modes!r}.")
        index = [self._mode_index(mode) for mode in modes]
        if not index or len(set(index)) < len(index):
            raise InputError(f"Select at least one mode, and each only once, not {modes!r}.")
        labels = [self.labels[i] for i in index]
        return self._mapped(lambda m: submatrices(m, np.array(index)), labels=labels)

    def relabel(self, labels: Iterable[str] | None) -> "Measurement":
        """The same data with other names for the modes."""
        return self._replace(labels=labels)

    def rotate(self, angles: ArrayLike) -> "Measurement":
        """Turn the phase of each mode of an exact state by its angle, in radians."""
        turns = checks.numbers(angles, "angles")
        if turns.shape not in ((), (self.n,)) or not np.isfinite(turns).all():
            raise InputError(f"Give one finite angle, or one for each of the {self.n} modes.")
        return self._transformed(rotation(np.broadcast_to(turns, self.n)))

    def _transformed(self, matrix: Array, noise: Array | float = 0.0) -> "Measurement":
        """The exact state S γ Sᵀ + noise, with both given in the standard convention."""
        if self.dof or not self.has_xp:
            raise InputError(
                "Only an exact state with a known xp block can be transformed: mixing entries "
                "would correlate their errors. Use Measurement(m.gamma, ...) to declare it exact."
            )
        gamma = hermitian(matrix @ self._standard.gamma @ matrix.T) + noise
        gamma[np.abs(gamma) < 1e-15 * np.abs(gamma).max()] = 0
        return self._replace(gamma=self.convention._from_standard(gamma))

    def _mapped(self, change: Any, **fields: Any) -> "Measurement":
        new = fields.get("convention", self.convention)
        gamma, sigma = (
            None if m is None else new._from_xxpp(change(self.convention._to_xxpp(m)))
            for m in (self.gamma, self.sigma)
        )
        return self._replace(gamma=gamma, sigma=sigma, **fields)

    def _same_data(self, other: "Measurement") -> bool:
        sigmas: list[Any] = [self.sigma, other.sigma]
        same = np.array_equal(self.gamma, other.gamma) and np.array_equal(*sigmas)
        return same and self.convention == other.convention

    def _mode_index(self, mode: int | str) -> int:
        if isinstance(mode, str) and self.labels.count(mode) == 1:
            return self.labels.index(mode)
        if isinstance(mode, int | np.integer) and 1 <= mode <= self.n:
            return int(mode) - 1
        raise InputError(f"{mode!r} is not a mode: use 1 to {self.n}, or a label that is unique.")

    @cached_property
    def _standard(self) -> Standard:
        to_standard = self.convention._to_standard
        sigma = to_standard(self.sigma) if self.sigma is not None and self.dof else None
        return Standard(to_standard(self.gamma), sigma)

    @cached_property
    def _suspicions(self) -> list[str]:
        return suspicions(self.gamma, self.sigma, self.convention)

    @property
    def _rows(self) -> list[str]:
        return self.convention._quadratures(self.n)

    @property
    def _convention_text(self) -> str:
        assumed = f" ({' and '.join(self.assumed)} assumed)" if self.assumed else ""
        return f"{self.convention}{assumed}"

    @property
    def _label_facts(self) -> dict[str, str]:
        if self.labels == checks.mode_labels(None, self.n):
            return {}
        return {"modes": ", ".join(f"{i + 1}: {name}" for i, name in enumerate(self.labels))}

    def _summary(self) -> Summary:
        state = "physical" if self.is_physical else "unphysical"
        facts = {
            **({"read from": self.source} if self.source else {}),
            "convention": self._convention_text,
            **self._label_facts,
            "xp block": "given" if self.has_xp else "not measured",
            "error bars": f"on {self.dof:,} independent entries" if self.dof else "none",
            "physicality": f"{self.physicality:.3g} ({state})",
            "least symplectic eigenvalue": f"{self.symplectic_spectrum[0]:.5g}",
        }
        title = f"Measurement of {plural(self.n, 'mode')}"
        return Summary(title, facts, [*self.notes, *self._suspicions])


_FIELDS = tuple(Measurement.__dataclass_fields__)


def join_blocks(
    xx: ArrayLike, pp: ArrayLike, sigma_xx: ArrayLike | None, sigma_pp: ArrayLike | None
) -> tuple[Array, Array | None]:
    """γ and σ in xxpp ordering from their diagonal blocks."""
    x, p = checks.square(xx, "xx"), checks.square(pp, "pp")
    if x.shape != p.shape:
        raise InputError(f"xx has shape {x.shape} but pp has shape {p.shape}; both must be n × n.")
    if sigma_xx is None and sigma_pp is None:
        return direct_sum(x, p), None
    if sigma_xx is None or sigma_pp is None:
        raise InputError("Give both sigma_xx and sigma_pp, or neither.")
    errors = checks.spread(sigma_xx, x, "sigma_xx"), checks.spread(sigma_pp, p, "sigma_pp")
    return direct_sum(x, p), direct_sum(*errors)
