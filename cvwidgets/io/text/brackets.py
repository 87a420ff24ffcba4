"""Matrices in brackets, as NumPy, MATLAB, Julia and Mathematica write them."""

import re
from collections.abc import Iterator

from ...common import limits
from ...common.errors import InputError
from .cells import closed_up
from .expressions import Page, Printed, read_statements
from .rows import Row
from .scales import MARK, UnreadError

_START = re.compile(r"[\[{][\s\[{]{0,200}(?:[-+(]?\.?\d|nan\b)", re.IGNORECASE)
_GROUP = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
# A % is a comment, but for a percentage after ± and Python's remainder after a call.
_TOKEN = re.compile(
    r"(?P<kept>(?<![\w\])}.'])'[^'\n]*'|\"[^\"\n]*\"|± ?[\d.]+ ?%|\) ?% ?[\d.]+ *$)"
    r"|(?P<comment>[#%].*|^ *//.*|\(\*(?s:.{0,2000}?)\*\))|[\[\]{}]",
    re.MULTILINE,
)


def read_brackets(text: str) -> Page | None:
    """None if no numbers stand in brackets."""
    if not _START.search(re.sub(r"\.\.\..*\n|[#%].*", "", text)):
        return None
    page = Page("bracketed rows", [])
    text = _without_comments(text, page)
    text = re.sub(r"\.\.\. *\n", " ", text.replace("\\\n", ""))
    parts, end = list[str](), 0
    for start, stop, is_row in _literals(text):
        between, printed = text[end:start], _printed(text[start:stop])
        # Some programs print each row in brackets, and none around them all.
        previous = page.matrices[-1].tables if parts and parts[-1] == f"{MARK} " else None
        if is_row and previous and re.fullmatch(r"[ ,]*\n\s*| *, *", between):
            previous[0] += printed.tables[0]
            previous[0][-1].line = len(previous[0])
            limits.check_rows(len(previous[0]))
        else:
            page.matrices.append(printed)
            parts += [between, f"{MARK} " if is_row else MARK]
        end = stop
    rest = "".join([*parts, text[end:]])
    if re.search(r"\{\s*['\"]", rest):
        rest = re.sub(r"(?:\w+ *= *)?\{(?=\s*['\"])|(?<!\^\{-\d)\}", "\n", rest)
    read_statements(page, rest)
    return page if page.matrices else None


def _without_comments(text: str, page: Page) -> str:
    depth = 0

    def replaced(match: re.Match[str]) -> str:
        nonlocal depth
        if match["comment"]:
            (page.within if depth > 0 else page.lines).extend(match[0].splitlines())
            return ""
        if not match["kept"]:
            depth += 1 if match[0] in "[{" else -1
        return match[0]

    return _TOKEN.sub(replaced, text)


def _literals(text: str) -> Iterator[tuple[int, int, bool]]:
    """Where each outermost bracket of numbers starts and stops, and whether it is a single row."""
    opened, closes = [], {}
    for match in re.finditer(r"[\[\]{}]", text):
        if match[0] in "[{":
            opened.append(match.start())
        elif opened:
            closes[opened.pop()] = match.end()
    for start in opened:
        if re.match(r"[\[{]\s*[\[{]\s*-?[\d.]", text[start : start + 200]):
            raise InputError("A bracket around the matrix is never closed. Is it cut short?")
    end = 0
    for start, stop in sorted(closes.items()):
        called = text[start] == "[" and re.search(r"[^\W\d]\w*$", text[max(0, start - 40) : start])
        if start < end or called or not _START.match(text, start):
            continue
        body = text[start + 1 : stop - 1]
        if re.search(r"[^\s,;][\s,;]+[^\s,;]|[\[{]", body):
            end = stop
            yield start, stop, not re.search(r"[;\n\[{]", body.strip())


def _printed(literal: str) -> Printed:
    if "..." in literal:
        raise InputError(
            "The printed matrix is cut short with '...'. Print all of it, or save it to a file."
        )
    body = literal[1:-1]
    if not re.search(r"[\[{]", body):
        return Printed([_rows(re.split(r"[;\n]", body))])
    frame = _GROUP.sub(MARK, body)
    groups = iter(_GROUP.findall(body))
    pages = _GROUP.findall(frame) or [frame]
    stacked = len(pages) > 1 or pages[0] != frame
    stray = re.sub(rf"[\s,;{MARK}]", "", "".join(pages))
    stray += re.sub(r"[\s,;]", "", _GROUP.sub("", frame)) if stacked else ""
    tables = [_rows([next(groups) for _ in range(part.count(MARK))]) for part in pages]
    if stray or re.search(r"[\[{][^\[\]{}]*;[^\[\]{}]*[\]}]", body):
        return Printed(tables, refusal=UnreadError(literal[:1] + frame + literal[-1:]))
    return Printed(tables)


def _rows(lines: list[str]) -> list[Row]:
    lines = [line.strip() for line in lines if line.strip()]
    limits.check_rows(len(lines))
    return [Row(k, re.split(r"\s*,\s*|\s+", closed_up(line))) for k, line in enumerate(lines, 1)]
