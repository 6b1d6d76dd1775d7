"""Pieces of a self-contained HTML page. Every text that goes in is escaped."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .8rem; border-bottom: 1px solid #ddd; text-align: right; }
th:first-child, td:first-child { text-align: left; padding-left: 0; }
.columns { display: flex; flex-wrap: wrap; gap: 1rem 3rem; align-items: flex-start; }
figure { margin: 0; flex: 1 1 28rem; }
img { width: 100%; }
figcaption { font-size: .9rem; color: #555; }
.warning { background: #fff4e0; border-left: 4px solid #e69500; padding: .4rem .8rem; }
pre { background: #f5f5f5; padding: 1rem; overflow: auto; }
"""


def page(title: str, parts: Iterable[str]) -> str:
    """Build a whole HTML page from its title and the `parts` of its body, which are HTML."""
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"{element('title', title)}\n<style>{_STYLE}</style>\n</head>\n<body>\n"
        + "\n".join([element("h1", title), *parts])
        + "\n</body>\n</html>\n"
    )


def element(tag: str, text: str, style: str = "") -> str:
    """Escape `text`, and enclose it in an HTML `tag`. `style` is a CSS class."""
    opening = f'{tag} class="{style}"' if style else tag
    return f"<{opening}>{escape(text)}</{tag}>"


def table(rows: Sequence[Sequence[str]], *, header: bool = False) -> str:
    """Build an HTML table from rows of text. With `header`, the first row is its header."""
    lines = (
        "<tr>"
        + "".join(element("th" if header and k == 0 else "td", cell) for cell in row)
        + "</tr>"
        for k, row in enumerate(rows)
    )
    return "<table>\n" + "\n".join(lines) + "\n</table>"


def picture(figure: Figure, caption: str) -> str:
    """Build the HTML of a figure, as an embedded PNG with a caption."""
    png = io.BytesIO()
    figure.savefig(png, format="png")
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    image = f'<img src="{source}" alt="{escape(caption)}">'
    return f"<figure>{image}{element('figcaption', caption)}</figure>"


def columns(*parts: str) -> str:
    """Put pieces of HTML side by side, as far as the page's width allows."""
    return '<div class="columns">\n' + "\n".join(parts) + "\n</div>"
