"""Matrices and tables in LaTeX."""

import re

from ...common import limits
from .cells import closed_up
from .expressions import Page, Printed, read_statements
from .rows import Row
from .scales import MARK

_ENVIRONMENT = re.compile(
    r"\\begin\{(\w*matrix|array|tabular)(\*?)\}(.*?)\\end\{\1\*?\}", flags=re.DOTALL
)
_COMMENT = re.compile(r"(?<!\\)%.*")
_SPACE = r"\\[,;:! ]|\\(?:thin|med|thick)space\b|~"
_FONT = (
    r"\\(?:math(?:bf|rm|sf|it|cal)|text(?:bf|rm|it)?|boldsymbol|bm|mbox|num|emph"
    r"|(?:wide)?(?:hat|tilde)|bar|overline|rm|bf)(?![a-zA-Z]) ?"
)
_RULES = (
    r"\\(?:tikzmark\w+(?:\[[^]]*\])?|[hv]?phantom|c(?:mid)?(?:line|rule)(?:\(\w+\))?)\{[^{}]*\}"
    r"|\\(?:hline|toprule|midrule|bottomrule)"
)
_LAYOUT = (
    r"\\(?:label|tag|ref|eqref|cite\w*|[hv]space|usepackage|documentclass)\*?(?:\[[^]]*\])?\{[^{}]*\}"
    r"|\\(?:renewcommand|setlength)\{?\\\w+\}?\{[^{}]*\}|\\(?:left|right)(?:\.|\\?\|)"
    r"|\\(?:left|right|[bB]igg?[lr]?|nonumber|notag|centering|displaystyle|small|footnotesize"
    r"|scriptsize|tiny|noindent)(?![a-zA-Z])"
)
_BREAK = (
    r"\\(?:begin|end)\{(?:equation|align|aligned|gather|eqnarray|displaymath|split|multline|table"
    r"|center|document|subequations|widetext|ruledtabular)\*?\}(?:\[[!\w]*\])?|\\\\|\\\[|\\\]"
    r"|\\q?quad(?=[^=\n]{1,30}=)"
)
_SIGNS = {
    "times": "×",
    "cdot": "×",
    "pm": "±",
    "mp": "∓",
    "approx": "=",
    "simeq": "=",
    "equiv": "=",
}
_SIGNS |= {"oplus": "⊕", "otimes": "⊗", "div": "÷", "sqrt": "√", "quad": " ", "qquad": " "}
_SIGNS |= {"geq": "≥", "ge": "≥", "leq": "≤", "le": "≤", "langle": "⟨", "rangle": "⟩"}


def read_latex(text: str) -> Page | None:
    """None if there is no matrix or table environment."""
    if "\\begin{" not in text:
        return None
    page = Page("LaTeX", [])

    def comment(match: re.Match[str]) -> str:
        opened = text.count("\\begin{", 0, match.start()) > text.count("\\end{", 0, match.start())
        inside = opened and "&" in text[text.rfind("\n", 0, match.start()) + 1 : match.start()]
        (page.within if inside else page.lines).append("% " + _plain(match[0][1:]))
        return ""

    def cut(match: re.Match[str]) -> str:
        body = match[3]
        if match[1] in ("array", "tabular"):
            body = re.sub(r"^\s*(?:\[\w\])?\s*\{(?:[^{}]|\{[^{}]*\})*\}", "", body)
        elif match[2]:
            body = re.sub(r"^\[\w\]", "", body)
        lines = re.split(r"\\\\(?:\[[^]]*\])?|\\cr\b", body)
        limits.check_rows(len(lines))
        page.matrices.append(Printed([[_row(k, line) for k, line in enumerate(lines, 1)]]))
        return MARK

    rest = _ENVIRONMENT.sub(cut, _COMMENT.sub(comment, text))
    inline = r"\$\$?([^$]*)\$\$?|\\\(((?s:.*?))\\\)"
    rest = re.sub(
        inline, lambda m: f"\n\n{m[1] or m[2]}\n\n" if MARK in m[0] else m[1] or m[2] or "", rest
    )
    read_statements(page, _plain(re.sub(_BREAK, "\n\n", rest)), _is_formula)
    return page if page.matrices else None


def _is_formula(line: str) -> bool:
    """Whether a line is part of a formula, in which a line end is only a space."""
    return MARK in line or not re.search(
        r"[^\W\d]{2,}[,.:]? [^\W\d]{2,}|^[A-Z][a-z]{3,}|[:.]$", line
    )


def _row(number: int, line: str) -> Row:
    line = re.sub(r"\\multicolumn\{\d+\}\{[^{}]*\}", "", re.sub(_RULES, "", line))
    cells = []
    for cell in line.split("&"):
        cell = re.sub(rf"{_FONT}|{_SPACE}|\$", "", cell).strip()
        cell = re.sub(r"^([-+]?) ?\\[dt]?frac\{(\d+)\}\{(\d+)\}$", r"\1\2/\3", cell)
        # Within a number, as in "- 0.5", a space is only layout.
        cell = re.sub(r"(?<![^\W\d])\s+|\s+(?![^\W\d])", "", _plain(cell))
        cells.append(closed_up(cell))
    return Row(number, cells, "\t".join(_plain(cell).strip() for cell in line.split("&")))


def _plain(text: str) -> str:
    r"""LaTeX as plain arithmetic. An unknown command stays as a word, and so is not read.

    >>> _plain(r"\gamma_{xx} = \frac{1}{2} \times 10^{-3}")
    'gamma_xx = (1/2) × 10^-3'
    """
    text = re.sub(rf"{_LAYOUT}|{_FONT}|\$", "", text)
    text = re.sub(rf"{_SPACE}|&", " ", text)
    part = r" ?(\d|\{(?:[^{}]|\{[^{}]*\})*\})"
    text = re.sub(rf"\\(?:[dts]|nice)?frac{part}{part}", _fraction, text)
    text = re.sub(r"\\caption\b", "\n\n", text)
    text = re.sub(r"(?<=[a-zA-Z])\\(?=[a-zA-Z])", r" \\", text)
    text = re.sub(r"\\([a-zA-Z]+)", lambda match: _SIGNS.get(match[1], match[1]), text)
    text = re.sub(r"\^\{([^{}]*[^-+\w{}*()][^{}]*)\}", r"^(\1)", text)
    text = re.sub(r"(?<=\d)\}\s*\{?(?=\d)", "} ", text)
    return re.sub(r"[{}]", "", text.replace("\\{", "(").replace("\\}", ")")).replace("\\%", "%")


def _fraction(match: re.Match[str]) -> str:
    parts = [part.strip("{} ") for part in match.groups()]
    parts = [p if re.fullmatch(r"[\d.]+|10\^\{?-?\d+|\\hbar", p) else f"({p})" for p in parts]
    return f"({parts[0]}/{parts[1]})"
