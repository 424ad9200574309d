"""Charts as inline SVG: no script and no network, and the browser's own fonts draw Chinese."""

import hashlib
import json
import re
from typing import Any

import altair as alt
import vl_convert

from autoclave_core.messages import current_language
from autoclave_core.views.layout import figure
from autoclave_core.views.text import column_label, printable
from autoclave_core.views.theme import FONT, chart_theme

_TAG = re.compile(r"<[^>]*>")
_HOVERED = re.compile(r'<(path|line) aria-label="([^"]*)"([^>]*)/>')
_ID = re.compile(r'( id="| [\w-]+="url\(#)')
_LONG_DECIMAL = re.compile(r"(\.\d\d)\d+")
# Repeated on every mark, these would be half of a report's size.
_REDUNDANT = re.compile(
    rf' (?:class|role|aria-[\w-]+)="[^"]*"| font-family="{re.escape(FONT)}"|^<path class="(?:back|fore)ground"[^>]*'
    r'(?:d="(?:M0,0h0v0h0Z)?")[^>]*/>'
)
_TIME_LOCALES: dict[str, Any] = {"zh": "zh-CN"}


def chart_spec(chart: alt.TopLevelMixin) -> dict[str, Any]:
    """Its Vega-Lite form, with no limit on rows and without altair's validation, which is slower than drawing."""
    with alt.data_transformers.enable("default", max_rows=None), _enable_theme():
        return chart.to_dict(validate=False)


def chart_html(chart: alt.TopLevelMixin) -> str:
    """A figure that shrinks to fit its page. Hovering over a mark shows its tooltip."""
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
    _enable_theme()


def _enable_theme() -> Any:
    """Ours, unless the user has chosen one. In a `with`, it lasts for the block only."""
    alt.theme.register("autoclave", enable=False)(chart_theme)
    return alt.theme.enable("autoclave" if alt.theme.active == "default" else alt.theme.active)


def _figure(spec: dict[str, Any]) -> str:
    spec = _printable(spec)  # a control character aborts the process inside vl-convert
    _label(spec)
    locale = _TIME_LOCALES.get(current_language())
    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[], time_format_locale=locale)
    svg = _HOVERED.sub(lambda m: f"<{m[1]}{m[3]}><title>{m[2].replace('; ', '&#10;')}</title></{m[1]}>", svg)
    # Each chart numbers its clip paths from 1, and a page holds many charts.
    prefix = "c" + hashlib.sha256(svg.encode()).hexdigest()[:8]
    return figure(_TAG.sub(lambda t: _ID.sub(rf"\1{prefix}", _LONG_DECIMAL.sub(r"\1", _REDUNDANT.sub("", t[0]))), svg))


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {_printable(key): _printable(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(each) for each in value]
    return printable(value) if isinstance(value, str) else value


def _label(spec: dict[str, Any], layered: bool = False) -> None:
    """Translate the titles that are only a column's name, and describe each mark as its tooltip would.

    A still picture has only that description to show on hover. By default it lists every field that the mark uses.
    """
    encoding = spec.get("encoding", {})
    # Vega-Lite joins all the titles that are given for one axis or legend, so those that may be shared are left.
    own = ("tooltip",) if layered else encoding.keys() - {"x2", "y2"}
    for channel in map(encoding.get, own) if current_language() != "en" else ():
        for use in channel if isinstance(channel, list) else [channel or {}]:
            if isinstance(use.get("field"), str) and "aggregate" not in use:
                use.setdefault("title", column_label(use["field"]))
    tips = encoding.get("tooltip")
    if isinstance(tips, list) and isinstance(spec.get("mark"), dict) and tips and all(map(_is_plain_text, tips)):
        lines = (f"{json.dumps(t.get('title') or t['field'])} + ': ' + datum[{json.dumps(t['field'])}]" for t in tips)
        spec["mark"].setdefault("description", {"expr": " + '; ' + ".join(lines)})
    for key in ("layer", "vconcat", "hconcat", "concat"):
        for part in spec.get(key, ()):
            _label(part, key == "layer")
    if "spec" in spec:
        _label(spec["spec"])


def _is_plain_text(tip: dict[str, Any]) -> bool:
    return tip.get("type") == "nominal" and tip.keys() <= {"field", "type", "title"}
