"""What can be claimed of a state.

A claim says that the state lies outside a convex set of states. For a witness Z ⪰ 0 it has a list
of bounds, and every state in that set has Tr Zγ ≥ B, the least of them. The solvers, the tests and
the rechecks know a claim only through this interface.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar

from ..common import limits
from ..common.errors import InputError, LimitError
from ..data import mixture as mixtures
from ..data.canonical import CanonicalData
from ..data.conventions import Convention, to_canonical
from ..data.cuts import Cut, CutLike, CutList, membership
from ..theory.bounds import bounds
from ..theory.matrices import Array
from .recheck import agree


class Claim(ABC):
    """A statement about the entanglement of a state of n modes.

    Attributes
    ----------
    label : str
        What one types to ask for it, such as "14|23" or "gme".
    name : str
        The statement in words.
    premise : str
        What a state is if the claim is false.
    cut : Cut or None
        The one partition that it is about, if there is one.
    """

    n: int
    cut: Cut | None

    @property
    @abstractmethod
    def label(self) -> str: ...

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def premise(self) -> str: ...

    @property
    @abstractmethod
    def partitions(self) -> Array:
        """One row for each bound, with the group of each mode."""

    @abstractmethod
    def admits(self, partition: Array) -> bool:
        """Whether the claim is false for a state that is a product across this partition."""

    @property
    def is_bipartition(self) -> bool:
        """Whether it is about one cut into two groups, which a partial transpose can test."""
        return len(self.partitions) == 1 and int(self.partitions.max()) == 1

    def check_optimisable(self) -> None:  # noqa: B027 - most claims have no limit
        """Refuse, before any work is done, if the best witness is out of reach."""

    def bounds(self, Z: Array) -> Array:
        """Every bound for Z, which is in xxpp ordering, at vacuum variance ½."""
        return bounds(Z, self.partitions)

    def bound(self, Z: Array) -> float:
        """B(Z), the least of `bounds`."""
        return float(self.bounds(Z).min())

    def proof_checks(
        self,
        mixture: mixtures.Mixture | None,
        upper: float | None,
        data: CanonicalData,
        convention: Convention,
    ) -> dict[str, bool]:
        """Whether `mixture`, given in `convention`, proves that no witness exceeds `upper`."""
        if mixture is None:
            return {"no upper bound is claimed without a proof": upper in (None, math.inf)}
        proof = mixtures.converted(mixture, partial(to_canonical, convention))
        matches = agree(upper, mixtures.upper_bound(proof, data))
        return mixtures.conditions(proof, data, self.admits) | {
            "the mixture gives the upper bound": matches
        }


@dataclass(frozen=True)
class Entangled(Claim):
    """The state is not separable across `cut`, a partition into two or more groups."""

    cut: Cut

    @property
    def n(self) -> int:  # type: ignore[override]
        return self.cut.n

    @property
    def label(self) -> str:
        return str(self.cut)

    @property
    def name(self) -> str:
        return f"entanglement across {self.cut.short}"

    @property
    def premise(self) -> str:
        return f"separable across {self.cut.short}"

    @property
    def partitions(self) -> Array:
        return membership(self.cut)[None]

    def admits(self, partition: Array) -> bool:
        return bool((partition == membership(self.cut)).all())


@dataclass(frozen=True)
class GenuinelyMultipartite(Claim):
    """The state is not biseparable: it is no mixture of states that each split somewhere."""

    n: int
    cut: ClassVar[None] = None  # type: ignore[misc]
    label = "gme"
    name = "GME"
    premise = "biseparable"

    def __post_init__(self) -> None:
        require_cuts(self.n)

    @cached_property
    def cuts(self) -> CutList:
        """Every bipartition."""
        self._check_size(limits.ALL_CUTS_MODES)
        return CutList.every(self.n)

    @property
    def partitions(self) -> Array:
        return self.cuts.sides

    def admits(self, partition: Array) -> bool:
        return len(set(partition)) > 1

    def check_optimisable(self) -> None:
        self._check_size(limits.OPTIMAL_GME_MODES)

    def _check_size(self, most: int) -> None:
        if self.n > most:
            raise LimitError(
                f"A GME witness must hold on all 2^{self.n - 1} − 1 cuts of {self.n} modes; the "
                f"limit is {most} modes. Select fewer with m.select([...]), or test chosen cuts "
                "with cv.scan."
            )


def require_cuts(n: int) -> None:
    """Refuse a claim about all cuts where there are none."""
    if n < 2:
        raise InputError("A single mode has no cuts, so there is no entanglement to witness.")


# The claims that are asked for by a word.
NAMED: dict[str, Callable[[int], Claim]] = {"gme": GenuinelyMultipartite}


def parse_claim(label: CutLike, n: int) -> Claim:
    """The claim that a word or a partition stands for."""
    if isinstance(label, str) and label.lower() in NAMED:
        return NAMED[label.lower()](n)
    return Entangled(Cut(label, n))
