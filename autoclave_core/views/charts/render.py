"""Charts as inline SVG: no script and no network, and the browser's own fonts draw Chinese."""

import hashlib
import json
import re
from typing import Any

import altair as alt
import vl_convert

from autoclave_core.views.theme import FONT

_STYLE = "<style>.chart text{pointer-events:none}</style>"  # so that a label does not hide its mark's tooltip
_TAG = re.compile(r"<[^>]*>")
_HOVERED = re.compile(r'<path aria-label="([^"]*)"([^>]*)/>')
_ID = re.compile(r'( id="| [\w-]+="url\(#)')
_LONG_DECIMAL = re.compile(r"(\.\d\d)\d+")
# Repeated on every mark, these would be half of a report's size.
_REDUNDANT = re.compile(
    rf' (?:class|role|aria-[\w-]+)="[^"]*"| font-family="{re.escape(FONT)}"|^<path class="(?:back|fore)ground"[^>]*'
    r'(?:d="(?:M0,0h0v0h0Z)?")[^>]*/>'
)
_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def chart_spec(chart: alt.TopLevelMixin) -> dict[str, Any]:
    """Its Vega-Lite form, with no limit on rows and without altair's validation, which is slower than drawing."""
    with alt.data_transformers.enable("default", max_rows=None):
        return chart.to_dict(validate=False)


def chart_html(chart: alt.TopLevelMixin) -> str:
    """A figure that shrinks to fit its page. Resting the pointer on a mark shows its tooltip."""
    return _figure(chart_spec(chart))


def show(*charts: alt.TopLevelMixin) -> None:
    """Display charts in a notebook, the same in JupyterLab and in a report."""
    from IPython.display import display

    for chart in charts:
        display({"text/html": chart_html(chart), "text/plain": "<chart>"}, raw=True)


def draw_offline() -> None:
    """Have a chart that ends a cell drawn as `show` would; altair's own way fetches scripts from the internet."""
    alt.renderers.register("autoclave", lambda spec, **_: {"text/html": _figure(spec)})
    alt.renderers.enable("autoclave")
    alt.data_transformers.disable_max_rows()


def _describe_marks(spec: dict[str, Any]) -> None:
    """A still picture has only each mark's description to show on hover, so make that say what its tooltip would."""
    tips = spec.get("encoding", {}).get("tooltip")
    if isinstance(tips, list) and isinstance(spec.get("mark"), dict) and all(t.get("type") == "nominal" for t in tips):
        lines = (
            f"{json.dumps(tip.get('title') or tip['field'])} + ': ' + datum[{json.dumps(tip['field'])}]" for tip in tips
        )
        spec["mark"].setdefault("description", {"expr": " + '; ' + ".join(lines)})
    for key in ("layer", "vconcat", "hconcat", "concat"):
        for part in spec.get(key, ()):
            _describe_marks(part)


def _figure(spec: dict[str, Any]) -> str:
    _describe_marks(spec)
    svg = _ILLEGAL_IN_XML.sub("", vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))
    svg = _HOVERED.sub(lambda mark: f"<path{mark[2]}><title>{mark[1].replace('; ', '&#10;')}</title></path>", svg)
    # Each chart numbers its clip paths from 1, and a page holds many charts.
    prefix = "c" + hashlib.sha256(svg.encode()).hexdigest()[:8]
    svg = _TAG.sub(lambda tag: _ID.sub(rf"\1{prefix}", _LONG_DECIMAL.sub(r"\1", _REDUNDANT.sub("", tag[0]))), svg)
    svg = svg.replace("<svg ", f'<svg role="img" style="max-width:100%;height:auto;font-family:{FONT}" ', 1)
    return f'<figure class="chart mathjax_ignore tex2jax_ignore" style="margin:8px 0">{_STYLE}{svg}</figure>'
