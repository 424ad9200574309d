"""Charts as inline SVG: no script and no network, and the browser's own fonts draw Chinese."""

import hashlib
import re
from typing import Any

import altair as alt
import vl_convert

_HOVERED = re.compile(r'<path aria-label="([^"]*)"([^>]*)/>')
_IDS = re.compile(r'( id="| [\w-]+="url\(#)')
_TAGS = re.compile(r"<[^>]*>")
_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def chart_spec(chart: alt.TopLevelMixin) -> dict[str, Any]:
    """Its Vega-Lite form, with no limit on rows and without altair's validation, which is slower than drawing."""
    with alt.data_transformers.enable("default", max_rows=None):
        return chart.to_dict(validate=False)


def chart_html(chart: alt.TopLevelMixin) -> str:
    """A figure that shrinks to fit its page. Resting the pointer on a mark shows its tooltip."""
    svg = _ILLEGAL_IN_XML.sub("", vl_convert.vegalite_to_svg(chart_spec(chart), allowed_base_urls=[]))
    svg = _HOVERED.sub(lambda mark: f"<path{mark[2]}><title>{mark[1].replace('; ', '&#10;')}</title></path>", svg)
    # Each chart numbers its clip paths from 1, and a page holds many charts.
    prefix = "c" + hashlib.sha256(svg.encode()).hexdigest()[:8]
    svg = _TAGS.sub(lambda tag: _IDS.sub(rf"\1{prefix}", tag[0]), svg)
    svg = svg.replace("<svg ", '<svg style="max-width:100%;height:auto" ', 1)
    return f'<figure class="chart mathjax_ignore tex2jax_ignore" style="margin:8px 0">{svg}</figure>'


def show(*charts: alt.TopLevelMixin) -> None:
    """Display charts in a notebook, the same in JupyterLab and in a report."""
    from IPython.display import display

    for chart in charts:
        display({"text/html": chart_html(chart), "text/plain": "<chart>"}, raw=True)
