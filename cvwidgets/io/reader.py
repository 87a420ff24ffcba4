"""Choose matrices from opened files, and settle their convention."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..common import limits
from ..common.errors import InputError
from ..data import checks
from ..data.construction import join_blocks
from ..data.conventions import Convention, outside_xp, row_names, to_xxpp
from ..data.measurement import Measurement, build
from ..data.provenance import Provenance
from ..theory.matrices import Array
from ..theory.symplectic import is_xp_free
from .containers import open_contents, text_contents
from .headers import interpret, quadratures
from .sheets import Contents, Sheet


@dataclass(frozen=True)
class Text:
    """Text to be read as if it were a file."""

    text: str


class Reader:
    """Picks matrices out of files, and gathers what each says about the convention."""

    def __init__(self, stack: ExitStack, decimal: str | None, index: int | None) -> None:
        self.stack, self.decimal, self.index = stack, decimal, index
        self.main: tuple[str, Contents] | None = None
        self.stated: dict[str, tuple[Any, str]] = {}
        self.told: list[str] = []

    def state(self, facts: dict[str, Any], by: str) -> None:
        for name, value in facts.items():
            if value is not None:
                old, old_by = self.stated.setdefault(name, (value, by))
                if name != "labels" and old != value:
                    raise InputError(f"The {name} is {old!r} by {old_by}, but {value!r} by {by}.")

    def open(self, source: Any) -> tuple[str, Contents]:
        if isinstance(source, Text):
            name, contents = "the text", text_contents(source.text, self.decimal)
        else:
            name, file = self._file(source)
            try:
                contents = open_contents(file, self.decimal, self.stack)
            except InputError as error:
                raise type(error)(f"{name}: {error}") from error.__cause__
        self.state(contents.stated, name)
        return name, contents

    def _file(self, source: Any) -> tuple[str, BinaryIO]:
        if hasattr(source, "readinto"):
            return Path(str(getattr(source, "name", "the file"))).name, source
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"Expected a path or a binary file, not {type(source).__name__}.")
        try:
            return Path(source).name, self.stack.enter_context(Path(source).expanduser().open("rb"))
        except (OSError, ValueError) as error:
            hint = " To read a matrix from a string, use cv.parse." if "\n" in str(source) else ""
            if self.main and isinstance(source, str):
                hint = (
                    f" Nor is it a variable of {self.main[0]}, which has {_listing(self.main[1])}."
                )
            reason = getattr(error, "strerror", error)
            raise InputError(f"Cannot open {str(source)[:200]!r}: {reason}.{hint}") from None

    def pick(self, opened: tuple[str, Contents], key: str | None, taken: Any, role: str) -> Sheet:
        name, variables = opened[0], opened[1].variables
        argument = "sigma_key" if role.startswith("σ") else "key"
        if key is None:
            free = [k for k in variables if not (isinstance(taken, str) and k == taken)]
            candidates = [k for k in free if variables[k].is_candidate] or free[: len(free) == 1]
            if len(candidates) != 1:
                count = "several matrices" if candidates else "no square matrix"
                raise InputError(
                    f"{name} has {count}: {_listing(opened[1])}. Choose with {argument}=."
                )
            key = candidates[0]
        elif key not in variables:
            raise InputError(f"{name} has no {key!r}. It has {_listing(opened[1])}.")
        shape, index = variables[key].shape, None
        if len(shape) not in (0, 2, 3) or (shape and shape[-1] != shape[-2]):
            raise InputError(
                f"{name}: {key!r} has shape {shape}, but a covariance matrix is square. For "
                "samples use Measurement.from_samples."
            )
        limits.check_modes(shape[-1] // 2 if shape else 0)
        if len(shape) == 3:
            index = 0 if shape[0] == 1 and self.index is None else self.index
            if not isinstance(index, int | np.integer) or not -shape[0] <= index < shape[0]:
                raise InputError(
                    f"{name} holds a stack of {shape[0]} matrices. Choose with index=0 to "
                    f"{shape[0] - 1}, or average them with Measurement.from_repeats."
                )
        elif self.index and not role.startswith("σ"):
            raise InputError(f"index={self.index} was given, but {name} holds no stack.")
        sheet = variables[key].read(index)
        how = [key] * (len(variables) > 1) + [f"index {index}"] * (index is not None)
        how += [" × ".join(map(str, sheet.values.shape)), *sheet.how]
        self.told.append(f"{role}{name} ({', '.join(how)})")
        return sheet

    def part(self, given: Any, key: str | None, role: str) -> Sheet:
        """A variable of the main file, a file of its own, or numbers."""
        if self.main and isinstance(given, str) and given in self.main[1].variables:
            return self.pick(self.main, given, None, role)
        if isinstance(given, str | os.PathLike | Text) or hasattr(given, "readinto"):
            return self.pick(self.open(given), key, None, role)
        return Sheet(checks.numbers(given, role.split()[0].replace("σ", "sigma")))

    def errors(self, sheet: Sheet, given: Any, key: str | None = None) -> Array | None:
        if given is None:
            return sheet.sigma
        if sheet.sigma is not None:
            raise InputError("The entries carry their own errors, so sigma must not be given too.")
        errors = self.part(given, key, "σ from ")
        if theirs := interpret(errors.headers):
            if not (ours := interpret(sheet.headers)):
                self.state({"ordering": theirs.ordering or "neither"}, "the headers of σ")
            elif ours.labels != theirs.labels or not np.array_equal(ours.rows, theirs.rows):
                raise InputError("The headers of σ are in another order than those of the matrix.")
        return errors.values.reshape(()) if errors.values.size == 1 else errors.values

    def whole(
        self, key: str | None, sigma: Any, sigma_key: str | None, labels: Iterable[str] | None
    ) -> Measurement:
        assert self.main
        if sigma is None and sigma_key is not None:
            if sigma_key not in self.main[1].variables:
                raise InputError(
                    f"{self.main[0]} has no {sigma_key!r}. It has {_listing(self.main[1])}."
                )
            sigma, sigma_key = sigma_key, None
        sheet = self.pick(self.main, key, sigma, "")
        sheet = replace(sheet, sigma=self.errors(sheet, sigma, sigma_key))
        gamma, errors = checks.covariance(sheet.values, self.main[0]), sheet.sigma
        if len(quadratures(sheet.headers)) == 1:
            raise InputError(
                f"The headers of {self.main[0]} name only one quadrature. If it is one block, give "
                "both, as xx= and pp=."
            )
        if headers := interpret(sheet.headers):
            self.state({"labels": headers.labels}, "the headers")
            self.told.append("ordering from the headers")
            if headers.ordering is None:
                rows = np.ix_(headers.rows, headers.rows)
                gamma = gamma[rows]
                errors = (
                    errors[rows] if errors is not None and errors.shape == gamma.shape else errors
                )
                self.stated["ordering"] = "xxpp", "the headers"
            elif len(gamma) > 2:
                self.state({"ordering": headers.ordering}, "the headers")
        if len(gamma) == 2:
            self.stated.setdefault("ordering", ("xxpp", "its size"))
        return self.measurement(gamma, errors, labels, True)

    def blocks(self, xx: Any, pp: Any, sigma_xx: Any, sigma_pp: Any, labels: Any) -> Measurement:
        x, p = self.part(xx, None, "xx from "), self.part(pp, None, "pp from ")
        errors = self.errors(x, sigma_xx), self.errors(p, sigma_pp)
        self.stated["ordering"] = "xxpp", "the blocks"
        return self.measurement(*join_blocks(x.values, p.values, *errors), labels, False)

    def measurement(self, gamma: Array, sigma: Array | None, labels: Any, xp: bool) -> Measurement:
        stated = {name: value for name, (value, _) in self.stated.items()}
        convention = Convention(stated.get("ordering", "xxpp"), stated.get("vacuum", 0.5))
        if sigma is not None and sigma.shape == gamma.shape and np.isnan(sigma).any():
            # A plain 0 all over the xp block was not measured. Nothing else may lack an error.
            if is_xp_free(to_xxpp(convention, gamma)):
                xp_block = ~outside_xp(convention, len(gamma) // 2)
                sigma = np.where(xp_block & np.isnan(sigma), 0, sigma)
            rows = row_names(convention, len(gamma) // 2)
            reason = "it has no error, though other entries do. Write ± 0 if it is exact."
            checks.refuse(np.isnan(sigma), gamma, "gamma", rows, reason)
        assumed = [name for name in ("ordering", "vacuum") if name not in stated]
        labels = stated.get("labels") if labels is None else labels
        source = "; ".join(self.told)
        return build(gamma, sigma, convention, labels, xp, Provenance(source, tuple(assumed)))


def _listing(contents: Contents) -> str:
    items = [
        f"{name!r} ({' × '.join(map(str, v.shape)) or ('no matrix' if v.damaged else 'a number')})"
        for name, v in contents.variables.items()
    ]
    return ", ".join(items[:20]) + (" …" if len(items) > 20 else "") or "no arrays"
