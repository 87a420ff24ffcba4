"""Text as LaTeX that pdflatex takes with no package. It is never read as commands."""

import unicodedata

from .summary import one_line

_MATHS = {"′": "'", "−": "-", "≤": r"\leq", "≥": r"\geq", "→": r"\to", "×": r"\times", "±": r"\pm"}
_MATHS |= {"°": r"^\circ", "·": r"\cdot", "√": r"\surd", "∞": r"\infty", "⁻": "^-"}
_MATHS |= {digit: f"{{}}_{k}" for k, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_MATHS |= {digit: f"{{}}^{k}" for k, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_MATHS |= {
    letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_MATHS |= {
    letter: "\\" + unicodedata.name(letter).split()[-1].title().replace("Lamda", "Lambda")
    for letter in "ΓΔΘΛΞΠΣΦΨΩ"
}
_TEXT = (
    {c: f"\\{c}" for c in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}
    | {"–": "--", "—": "---", "…": r"\ldots{}", "½": "1/2", "¼": "1/4"}
    | {c: f"${maths}$" for c, maths in _MATHS.items()}
)
# The letters that LaTeX's default font encoding can make with accents.
_ACCENTED = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝ")


def escaped(text: str) -> str:
    r"""One line of text. A character that pdflatex lacks is given by its code point.

    >>> print(escaped("ω₁ at 50% in 光"))
    $\omega$${}_1$ at 50\% in (U+5149)
    """
    return "".join(
        _TEXT.get(c) or (c if c.isascii() or c in _ACCENTED else f"(U+{ord(c):04X})")
        for c in one_line(text)
    ).replace(r"${}^2$\_phys", r"${}^2_{\mathrm{phys}}$")
