"""A plain factor and a common error: the only arithmetic that is ever applied to a matrix.

`read_expression` peels known forms off a matrix from the outside in. What it does not know, it
does not read; nothing is evaluated.
"""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...common.errors import InputError
from ...theory.matrices import Array
from ..contents import Matrix

# Stands for the matrix in the text around it.
MARK = "\ue000"
_NUMBER = r"(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:(?:[eEdD]|\*\^)[-+]?\d{1,3})?(?!\d)"
_EXPONENT = r"[-+]?\d{1,3}"
POWER = (
    rf"10(?:\.0?)? ?(?:\^|\*\*) ?(?:\( ?{_EXPONENT} ?\)|\{{ ?{_EXPONENT} ?\}}|{_EXPONENT}(?!\.?\d))"
)
_SINGLE = rf"(?:{POWER}|{_NUMBER})"
_FRACTION = rf"(?:{POWER}|{_NUMBER}(?: ?[*×x] ?{POWER})?)(?: ?/ ?{_SINGLE})?"
FACTOR = rf"(?:\( ?{_FRACTION} ?\)|{_FRACTION})"
_TIMES = r"(?:\.?\*|×|x(?= |10))"
_OPERAND = rf"(.*(?:[{MARK})\]']|\.T))"
_SAME_NUMBERS = (
    r"(?:(?:np|numpy|jnp|torch|sp|sympy|pd|pandas)\.)?"
    r"(?:array|asarray|Array|matrix|Matrix|tensor|DataFrame|double|N|MatrixForm|TableForm|Transpose)?"
)
_OPTIONS = (
    r"(?:, ?(?:(?:dtype ?= ?)?['\"]?(?:\w+\.)?(?:float|double|complex)(?:32|64|128)?['\"]?"
    r"|shape ?= ?\([\d, ]*\)|device ?= ?'[\w:]+'|requires_grad ?= ?\w+))*,?"
)
_WRAPPED = re.compile(rf"{_SAME_NUMBERS} ?(?:\((.*?) ?{_OPTIONS} ?\)|\[(.*)\])")
# A covariance matrix is its own transpose.
_UNCHANGED = re.compile(r"(.*?) ?(?:\.?'|\.T|\^(?:T|top|\(T\))|// ?(?:MatrixForm|TableForm|N))")


class UnreadError(InputError):
    """Text beside a matrix could change its numbers, and is not a plain factor or error."""

    def __init__(self, text: str, why: str = "") -> None:
        shown = " ".join(text.replace(MARK, "[…]").split())
        why = why or (
            "could change the numbers. Only a plain factor and a common ± σ are applied, and "
            "nothing is evaluated"
        )
        super().__init__(
            f"{shown[:200]!r} {why}. Write out the final numbers, or remove it if it is not about "
            "them."
        )


@dataclass(frozen=True)
class Scale:
    """The matrix meant is `factor` × the matrix written, ± `error` on every entry."""

    factor: Fraction = Fraction(1)
    error: Fraction | None = None

    def __bool__(self) -> bool:
        return self.factor != 1 or self.error is not None

    def times(self, factor: Fraction) -> "Scale":
        """All of it multiplied, the error too."""
        return Scale(self.factor * factor, None if self.error is None else self.error * factor)

    def of(self, value: float) -> float:
        """The nearest float to factor × the decimal written, so that 1099 × 10⁻³ is 1.099."""
        if self.factor == 1 or not math.isfinite(value):
            return value
        return as_float(Fraction(repr(value)) * self.factor)

    def applied(self, matrix: Matrix) -> Matrix:
        """The matrix meant, with a record of what was applied."""

        def scaled(array: Array) -> Array:
            return np.reshape([self.of(value) for value in array.ravel().tolist()], array.shape)

        if self.factor != 1:
            sigma = None if matrix.sigma is None else scaled(matrix.sigma)
            how = (*matrix.how, f"multiplied by {as_float(self.factor):.12g}")
            matrix = replace(matrix, values=scaled(matrix.values), sigma=sigma, how=how)
        if self.error is None:
            return matrix
        error = as_float(self.error)
        if matrix.sigma is not None:
            raise UnreadError(f"± {error:g}", "is given for all entries, but they have errors too")
        how = (*matrix.how, f"± {error:.12g} on every entry")
        return replace(matrix, sigma=np.array(error), how=how)


UNSCALED = Scale()


def as_float(number: Fraction) -> float:
    """Infinite if it is too large, which the checks of a measurement then refuse."""
    try:
        return float(number)
    except OverflowError:
        return math.inf


def read_factor(text: str) -> Fraction | None:
    """A positive number, fraction or power of ten, if that is all of the text.

    >>> read_factor("1 / 4"), read_factor("2×10^{-3}"), read_factor("1/sqrt(2)")
    (Fraction(1, 4), Fraction(1, 500), None)
    """
    if not re.fullmatch(FACTOR, text := " ".join(text.split())):
        return None
    factor = Fraction(1)
    for divide, power, number in re.findall(rf"(/ ?)?(?:({POWER})|({_NUMBER}))", text):
        if power:
            value = Fraction(10) ** int(re.findall(_EXPONENT, power)[-1])
        else:
            value = Fraction(re.sub(r"[dD]|\*\^", "e", number))
        if not value:
            return None
        factor *= 1 / value if divide else value
    return factor


def read_expression(text: str) -> Scale | None:
    """What an expression does to the matrix at `MARK`, or None if it does anything else.

    >>> read_expression(f"1e-3 * ({MARK} ± 3)")
    Scale(factor=Fraction(1, 1000), error=Fraction(3, 1000))
    >>> read_expression(f"{MARK} + 1") is None
    True
    """
    text = " ".join(text.split())
    if text == MARK:
        return UNSCALED
    if text.count(MARK) != 1 or len(text) > 300:
        return None
    if match := re.fullmatch(rf"(.*)(?:±|\+-) ?({FACTOR})", text):
        inner, error = read_expression(match[1]), read_factor(match[2])
        known = inner is not None and inner.error is None and error
        return replace(inner, error=error) if inner is not None and known else None
    if match := re.match(rf"({FACTOR}) ?({_TIMES})? ?", text):
        rest = text[match.end() :]
        # Side by side, "2 1/2" could be a mixed number, and "1 000" a thousand.
        if not match[2] and re.match(FACTOR, rest) and not re.match(POWER, rest):
            return None
        return _times(rest, read_factor(match[1]))
    if match := re.fullmatch(rf"{_OPERAND} ?(?:{_TIMES} ?({FACTOR})|({POWER}))", text):
        return _times(match[1], read_factor(match[2] or match[3]))
    if match := re.fullmatch(rf"{_OPERAND} ?\.?/ ?({_SINGLE}|\( ?{_FRACTION} ?\))", text):
        divisor = read_factor(match[2])
        return _times(match[1], 1 / divisor if divisor else None)
    if match := _UNCHANGED.fullmatch(text) or _WRAPPED.fullmatch(text):
        return read_expression(next(filter(None, match.groups()), ""))
    return None


def _times(operand: str, factor: Fraction | None) -> Scale | None:
    # A ± outside all brackets would have been taken off first, had it been a plain one.
    if re.search(r"±|\+-", re.sub(r"\(.*\)", "", operand)):
        return None
    inner = read_expression(operand)
    return None if inner is None or factor is None else inner.times(factor)
