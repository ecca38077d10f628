"""A report as one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Iterable
from html import escape
from importlib.metadata import version
from importlib.resources import files as files_of

from .._base.summary import Listing
from . import terms
from .content import Content, Drawing, Section

MOST_COLUMNS_BESIDE = 6  # a table with more takes a row of the page to itself


def page(content: Content, pictures: dict[str, bytes], command: str, files: list[str]) -> str:
    """`pictures` are the figures as SVG, by name. `files` stand beside the page, and go when it is replaced."""
    kind = terms.of(content.about)
    sections = "\n".join(_section(section, pictures) for section in content.sections)
    script = _resource("firm_table.js") if any(section.table for section in content.sections) else ""
    seed = "Nothing was drawn at random." if content.seed is None else f"The seed was {content.seed}."
    repeat = f"<pre>{escape(command)}</pre>" if command else "<p>It was run from Python.</p>"
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_policy(script)}">
<meta name="stanch-files" content="{" ".join(files)}">
<title>{escape(content.title)}</title><style>{_resource("page.css")}</style></head><body>
<h1>{escape(content.title)}</h1>
<div class="answer">{_paragraphs(content.answer)}</div>
<h2>What was run</h2>{_paragraphs([kind.model, *content.setting])}
{sections}
<h2>Assumptions</h2>{_bullets([*kind.assumptions, *content.assumptions])}
<h2>Data adjustments</h2>{_bullets(content.about.note_texts or ["None."])}
<h2>To repeat it</h2><p>{seed}</p>{repeat}
<footer>Made with stanch {version("stanch")}, after Klages-Mundt and Minca, <i>Optimal Intervention in Economic
Networks using Influence Maximization Methods</i> (2021).</footer>
{script and f"<script>{script}</script>"}</body></html>
"""


def listed_files(page: str) -> list[str]:
    found = re.search('<meta name="stanch-files" content="([^"]*)">', page)
    return found[1].split() if found else []


def _resource(name: str) -> str:
    return files_of(__package__).joinpath(name).read_text(encoding="utf-8")


def _policy(script: str) -> str:
    """The browser loads nothing, and runs no script but this one."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"


def _section(section: Section, pictures: dict[str, bytes]) -> str:
    parts = [
        _listing(part) if isinstance(part, Listing) else _figure(part, pictures[part.name])
        for part in section.parts
        if isinstance(part, Drawing) or part.rows
    ]
    if not (parts or section.table or section.introduction):
        return ""
    table = "" if section.table is None else section.table.html()
    return f'<h2>{section.title}</h2>{_paragraphs(section.introduction)}<div class="grid">{"".join(parts)}</div>{table}'


def _listing(listing: Listing) -> str:
    kind = "wide" if len(listing.headers) > MOST_COLUMNS_BESIDE else "half"
    return f'<div class="{kind}">{listing.html()}</div>'


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)


def _figure(drawing: Drawing, svg: bytes) -> str:
    caption = escape(drawing.caption)
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return f'<figure><img alt="{caption}" src="{source}"><figcaption>{caption}</figcaption></figure>'


def _bullets(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"
