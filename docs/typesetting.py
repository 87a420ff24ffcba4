"""MkDocs hooks. Equations become MathML, which browsers typeset with no script and no network."""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert
from markdown import Extension, Markdown
from markdown.inlinepatterns import InlineProcessor, SimpleTextInlineProcessor
from pymdownx.slugs import slugify

import cvwidgets as cv

_EQUATION = re.compile(r'<div class="arithmatex">\\\[(.*?)\\\]</div>', re.DOTALL)


class _Subscript(InlineProcessor):
    def handleMatch(self, m: re.Match[str], data: str) -> tuple[Element, int, int]:
        element = Element("sub")
        element.text = m[1]
        return element, m.start(), m.end()


class _Symbols(Extension):
    """The star of γ* and s* starts no emphasis, and c_k gets its subscript."""

    def extendMarkdown(self, md: Markdown) -> None:
        md.inlinePatterns.register(SimpleTextInlineProcessor(r"(?<!\w)([γs]\*)"), "stars", 75)
        below = r"(?:(?<=\b[A-Za-zλ])|(?<=χ²))_([ijkmN]{1,2}|min|phys)\b"
        md.inlinePatterns.register(_Subscript(below), "subscripts", 76)


def on_config(config: Any) -> None:
    config.markdown_extensions.append(_Symbols())
    # As GitHub names its anchors, so that one link serves both.
    config.mdx_configs["toc"]["slugify"] = slugify(case="lower")


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """The reference lists whatever the package exports, so it cannot fall behind."""
    if page.file.src_uri != "reference.md":
        return markdown
    groups: dict[str, list[str]] = {"Functions": [], "Classes": [], "Widgets": [], "Modules": []}
    for name in cv.__all__:
        target = getattr(cv, name)
        if name in ("states", "examples"):
            groups["Modules"].append(target.__name__)
        elif name == "plot":
            groups["Classes"].append(f"{target.__module__}.Plot")
        elif callable(target):
            kind = "Classes" if isinstance(target, type) else "Functions"
            kind = "Widgets" if ".widgets." in target.__module__ else kind
            groups[kind].append(f"{target.__module__}.{name}")
    for title, paths in groups.items():
        markdown += f"\n\n## {title}\n\n" + "\n\n".join(f"::: {path}" for path in paths)
    return markdown


def on_page_content(content: str, **_: Any) -> str:
    content = _EQUATION.sub(
        lambda found: convert(html.unescape(found[1]), display="block"), content
    )
    # In a table, GitHub needs a backslash before a bar, even in code.
    return content.replace("\\|", "|")
