"""An executed notebook as one page: its prose and its outputs, without its code."""

import mimetypes
import re
from base64 import b64encode
from collections.abc import Iterator, Mapping
from html import escape, unescape
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from nbconvert.filters import markdown2html, strip_ansi
from nbformat import NotebookNode

from autoclave_core.reports.markup import render
from autoclave_core.reports.printing import LOAD_SHEETS, WORK_LIST

HIDDEN_TAG = "remove-cell"
_VIEWS = {"load_sheets": LOAD_SHEETS, "work_list": WORK_LIST}
_ATTACHED = "attachment/"


def report_html(notebook: NotebookNode, source: Path, folder: Path, **values: Any) -> str:
    """`source` is the notebook's own path, beside which its pictures lie. `values` are for the template.

    The printed pages in `folder` are taken in whole: JupyterLab refuses a link from one file to another.
    """
    pieces = list(_pieces(notebook, source.parent))
    titles, headings = (
        [unescape(re.sub("<.*?>", "", text)) for piece in pieces for text in re.findall(f"<{h}>(.*?)</{h}>", piece)]
        for h in ("h1", "h2")
    )
    pages = {view: (folder / name).read_text("utf-8") for view, name in _VIEWS.items() if (folder / name).exists()}
    numbers = count(1)
    return render(
        "report.html",
        title=titles[0] if titles else source.stem,
        headings=headings,
        pieces=[re.sub("<h2>(?=.*?</h2>)", lambda _: f'<h2 id="section-{next(numbers)}">', piece) for piece in pieces],
        views={view: page.partition("<body>")[2].rpartition("</body>")[0] for view, page in pages.items()},
        **values,
    )


def _pieces(notebook: NotebookNode, pictures: Path) -> Iterator[str]:
    for cell in notebook.cells:
        if HIDDEN_TAG in cell.metadata.get("tags", ()):
            continue
        if cell.cell_type == "markdown":
            yield _markdown(cell.source, pictures, cell.get("attachments", {}))
        yield from filter(None, (_output_html(output, pictures) for output in cell.get("outputs", ())))


def _markdown(text: str, pictures: Path, attachments: Mapping[str, Mapping[str, str]]) -> str:
    """With plain headings, and with its pictures inside it."""

    def embedded(image: re.Match[str]) -> str:
        name = unquote(unescape(image[2]))
        for kind, data in attachments.get(name.removeprefix(_ATTACHED), {}).items():
            return f"{image[1]}data:{escape(kind)};base64,{escape(data)}"
        kind = mimetypes.guess_type(name)[0] or ""
        if not name.startswith("data:") and kind.startswith("image/") and (pictures / name).is_file():
            return f"{image[1]}data:{kind};base64,{b64encode((pictures / name).read_bytes()).decode()}"
        return image[0]

    html = markdown2html(re.sub(r"""(?<=[("'])attachment:""", _ATTACHED, text))
    html = re.sub(r'(?<=<h\d) id="[^"]*"|<a class="anchor-link".*?</a>', "", html)
    return re.sub(r"""(<img [^>]*?src=["'])([^"']*)""", embedded, html)


def _output_html(output: NotebookNode, pictures: Path) -> str:
    data = output.get("data", {})
    if "application/vnd.jupyter.widget-view+json" in data:
        return ""  # a widget needs a running kernel
    if html := data.get("text/html") or data.get("image/svg+xml"):
        return html
    if "text/markdown" in data:
        return _markdown(data["text/markdown"], pictures, {})
    for kind in ("image/png", "image/jpeg"):
        if kind in data:
            return f'<img alt="" src="data:{kind};base64,{escape(data[kind])}">'
    text = output.text if output.get("name") == "stdout" else data.get("text/plain", "")
    return f"<pre>{escape(strip_ansi(text))}</pre>" if text.strip() else ""
