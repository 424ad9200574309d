"""An executed notebook as one page: its prose and its outputs, without its code."""

import re
from collections.abc import Iterator
from html import escape, unescape
from itertools import count
from pathlib import Path

from nbconvert.filters.ansi import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from autoclave_core.reports.markup import render

HIDDEN_TAG = "remove-cell"
_LINKS = {"load_sheets.html": "Load sheets", "layup_list.html": "Layup list", "plan.xlsx": "Workbook"}


def report_html(notebook: NotebookNode, source: Path, folder: Path, footnote: str) -> str:
    """`source` is the notebook's own path, beside which its pictures lie. Links go to what `folder` holds."""
    pieces = list(_pieces(notebook, source.parent))
    titles, headings = (
        [unescape(re.sub("<.*?>", "", text)) for piece in pieces for text in re.findall(f"<{h}>(.*?)</{h}>", piece)]
        for h in ("h1", "h2")
    )
    numbers = count(1)
    return render(
        "report.html",
        title=titles[0] if titles else source.stem,
        headings=headings,
        pieces=[re.sub("<h2>(?=.*?</h2>)", lambda _: f'<h2 id="section-{next(numbers)}">', piece) for piece in pieces],
        links={name: label for name, label in _LINKS.items() if (folder / name).exists()},
        footnote=footnote,
    )


def _pieces(notebook: NotebookNode, pictures: Path) -> Iterator[str]:
    for cell in notebook.cells:
        if HIDDEN_TAG in cell.metadata.get("tags", ()):
            continue
        renderer = IPythonRenderer(
            escape=False,
            embed_images=True,
            exclude_anchor_links=True,
            path=str(pictures),
            attachments=cell.get("attachments"),
        )
        markdown = MarkdownWithMath(renderer=renderer)
        if cell.cell_type == "markdown":
            yield markdown.render(cell.source)
        yield from filter(None, (_output_html(output, markdown) for output in cell.get("outputs", ())))


def _output_html(output: NotebookNode, markdown: MarkdownWithMath) -> str:
    data = output.get("data", {})
    if "application/vnd.jupyter.widget-view+json" in data:
        return ""  # a widget needs a running kernel
    if html := data.get("text/html") or data.get("image/svg+xml"):
        return html
    if "text/markdown" in data:
        return markdown.render(data["text/markdown"])
    for kind in ("image/png", "image/jpeg"):
        if kind in data:
            return f'<img alt="" src="data:{kind};base64,{escape(data[kind])}">'
    text = output.text if output.get("name") == "stdout" else data.get("text/plain", "")
    return f"<pre>{escape(strip_ansi(text))}</pre>" if text.strip() else ""
