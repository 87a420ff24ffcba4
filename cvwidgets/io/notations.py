"""Matrices as NumPy, MATLAB, Mathematica and LaTeX print them, rewritten as plain rows."""

import re

from ..common.errors import InputError

_GROUP = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_ENVIRONMENT = re.compile(
    r"\\begin\{(\w*matrix|array|tabular)\*?\}(.*?)\\end\{\1\*?\}", flags=re.DOTALL
)
_DECORATION = re.compile(
    r"\\(?:tikzmark\w+(?:\[[^]]*\])?|[hv]?phantom|c(?:mid)?(?:line|rule))\{[^{}]*\}"
    r"|\\(?:hline|toprule|midrule|bottomrule|mathbf|mathrm|textbf|text|num|hat|[,;:! ])|[$~]"
)
_COLUMNS = re.compile(r"^ *Columns? \d+(?: (?:through|and) \d+)?:? *$", flags=re.MULTILINE)
_FACTOR = re.compile(r"^ *(1\.0+e[-+]\d+) +\* *$", flags=re.MULTILINE)


def rewrite(text: str) -> tuple[str, str] | None:
    """Tab-separated rows and the name of the notation, or None if the text is in none of them."""
    if "\\begin{" in text:
        return _latex(text), "LaTeX"
    if re.search(r"(?:^|[=(\[{:])\s{0,20}[\[{]\s*[-+(]?\.?\d", text, flags=re.MULTILINE):
        return _brackets(text), "bracketed rows"
    if _COLUMNS.search(text) or _FACTOR.search(text):
        return _matlab_display(text), "MATLAB output"
    return None


def _latex(text: str) -> str:
    text, lines, end = re.sub(r"(?<!\\)%.*", "", text), [], 0
    for match in _ENVIRONMENT.finditer(text):
        body = match[2]
        if match[1] in ("array", "tabular"):
            body = re.sub(r"^\s*(?:\[\w\])?\{(?:[^{}]|\{[^{}]*\})*\}", "", body)
        lines.append(_title(text[end : match.start()]))
        for row in re.split(r"\\\\(?:\[[^]]*\])?|\\cr\b", body):
            row = re.sub(r"\\[dt]?frac\{(\d+)\}\{(\d+)\}", r"\1/\2", _DECORATION.sub("", row))
            lines.append("\t".join(re.sub(r"[\s{}]", "", cell) for cell in row.split("&")))
        end = match.end()
    return "\n".join(lines)


def _brackets(text: str) -> str:
    comments = re.findall(r"^ *[#%].*", text, flags=re.MULTILINE)
    text = re.sub(r"[#%].*|\(\*.*?\*\)", "", text)
    text = re.sub(r"(?<![,.\n]) ?\.\.\. *\n|, *\.\.\. *\n|\\\n", " ", text)
    if "..." in text:
        raise InputError(
            "The printed matrix is cut short with '...'. Print all of it, or save it to a file."
        )
    lines, end = comments, 0
    groups = list(_GROUP.finditer(text))
    for match in groups:
        between, end = text[end : match.start()], match.end()
        nested = bool(re.search(r"[\[{]\s*$", between)) or bool(re.fullmatch(r"[\s,]+|", between))
        nested = nested and ";" not in match[1] and len(groups) > 1
        if re.search(r"[^\s,]", between):
            lines.append(_title(between))
        rows = [match[1]] if nested else re.split(r"[;\n]", match[1])
        lines += ["\t".join(re.split(r"\s*,\s*|\s+", row.strip())) for row in rows]
    return "\n".join(lines)


def _title(before: str) -> str:
    """The name that a matrix is assigned to, as a line that separates it from the one before."""
    names = re.findall(r"([A-Za-z][\w^{}\\]{0,40})\s{0,9}&?=", before)
    return re.sub(r"[\\{}]", "", names[-1]) if names else "matrix"


def _matlab_display(text: str) -> str:
    """Join the column ranges, and apply the common factor, of what MATLAB or Octave displays."""
    lines = []
    for index, part in enumerate(re.split(r"^ *(\w+) = *$", text, flags=re.MULTILINE)):
        if index % 2:
            lines.append(part)
            continue
        factor = _FACTOR.search(part)
        power = factor[1][factor[1].index("e") :] if factor else ""
        ranges = [
            [line.split() for line in piece.splitlines() if re.match(r" *-?[\d.]", line)]
            for piece in _COLUMNS.split(_FACTOR.sub("", part))
        ]
        ranges = list(filter(None, ranges))
        if len(set(map(len, ranges))) > 1:
            raise InputError("The column ranges have different numbers of rows. Copy all of them.")
        for pieces in zip(*ranges, strict=True):
            lines.append("\t".join(cell + power for piece in pieces for cell in piece))
    return "\n".join(lines)
