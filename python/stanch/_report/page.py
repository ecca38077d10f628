"""A report as one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterable
from html import escape
from importlib.metadata import version

from .._base.summary import Listing
from .content import Content, Drawing

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d1d1d; background: #fff; max-width: 68rem; margin: 0 auto;
       padding: 1.5rem 1rem 3rem; overflow-wrap: break-word }
h1 { font-size: 1.7rem; line-height: 1.2 }
h2 { font-size: 1.25rem; margin-top: 2.2rem; padding-top: .8rem; border-top: 1px solid #ddd }
h4 { margin: .6rem 0 .3rem }
p, li { max-width: 48rem }
.answer { border-left: 4px solid #0072B2; padding-left: 1rem; font-size: 1.08rem }
.grid { display: grid; gap: 1.2rem 2.5rem; grid-template-columns: repeat(auto-fill, minmax(min(100%, 28rem), 1fr)) }
.grid > * { min-width: 0; margin: 0; break-inside: avoid }
img { width: 100%; height: auto }
figcaption, .note, footer { color: #555; font-size: .88rem }
table { border-collapse: collapse; width: 100%; font-size: .88rem; font-variant-numeric: tabular-nums }
th, td { padding: .28rem .4rem; border-bottom: 1px solid #e4e4e4 }
th { vertical-align: bottom; border-color: #888 }
td:first-child { overflow-wrap: anywhere; min-width: 6.4em }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #f4f4f4; padding: .7rem }
footer { margin-top: 2rem }
@media (max-width: 30rem) {
  h1 { font-size: 1.35rem }
  table { font-size: .72rem }
  th, td { padding: .25rem .17rem }
  th { font-size: .62rem; font-weight: normal }
  td:first-child { min-width: 5.4em }
}
"""


def page(content: Content, pictures: dict[str, bytes], command: str, files: list[str]) -> str:
    """`pictures` are the figures as SVG, by name. `files` stand beside the page, and go when it is replaced."""
    answer = "".join(f"<p>{escape(sentence)}</p>" for sentence in content.answer)
    figures = [_figure(drawing, pictures[drawing.name]) for drawing in content.figures]
    seed = "Nothing was drawn at random." if content.seed is None else f"The seed was {content.seed}."
    repeat = f"<pre>{escape(command)}</pre>" if command else "<p>It was run from Python.</p>"
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="stanch-files" content="{" ".join(files)}">
<title>{escape(content.title)}</title><style>{STYLE}</style></head><body>
<h1>{escape(content.title)}</h1>
<div class="answer">{answer}</div>
{_section("In numbers", _listings(content.tables))}
{_section("Figures", figures)}
{_section("Firms", _listings(content.firms))}
<h2>Assumptions</h2>{_bullets(content.assumptions)}
<h2>Data adjustments</h2>{_bullets(content.adjustments or ["None."])}
<h2>To repeat it</h2><p>{seed}</p>{repeat}
<footer>Made with stanch {version("stanch")}, after Klages-Mundt and Minca, <i>Optimal Intervention in Economic
Networks using Influence Maximization Methods</i> (2021).</footer>
</body></html>
"""


def listed_files(page: str) -> list[str]:
    found = re.search('<meta name="stanch-files" content="([^"]*)">', page)
    return found[1].split() if found else []


def _section(title: str, parts: list[str]) -> str:
    return f'<h2>{title}</h2><div class="grid">{"".join(parts)}</div>' if parts else ""


def _listings(listings: Iterable[Listing]) -> list[str]:
    return [f"<div>{listing.html()}</div>" for listing in listings if listing.rows]


def _figure(drawing: Drawing, svg: bytes) -> str:
    caption = escape(drawing.caption)
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return f'<figure><img alt="{caption}" src="{source}"><figcaption>{caption}</figcaption></figure>'


def _bullets(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"
