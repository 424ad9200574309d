"""Charts as inline SVG: no script and no network, and the browser's own fonts draw Chinese."""

import hashlib
import re
from typing import Any

import altair as alt
import vl_convert

from autoclave_core.engine.model.plant import Plant
from autoclave_core.messages import current_language, say
from autoclave_core.views import summaries
from autoclave_core.views.charts.finishing import finish, is_empty
from autoclave_core.views.charts.hover import describe_marks, with_titles
from autoclave_core.views.charts.spec import panels
from autoclave_core.views.layout import figure
from autoclave_core.views.text import column_label, printable
from autoclave_core.views.theme import FONT, chart_theme, program_colours

_TAG = re.compile(r"<[^>]*>")
_ID = re.compile(r'( id="| [\w-]+="url\(#)')
_LONG_DECIMAL = re.compile(r"(\.\d\d)\d+")
# Repeated on every mark, these would be half of a report's size.
_REDUNDANT = re.compile(
    rf' (?:class|role|aria-[\w-]+)="[^"]*"| font-family="{re.escape(FONT)}"|^<path class="(?:back|fore)ground"[^>]*'
    r'(?:d="(?:M0,0h0v0h0Z)?")[^>]*/>'
)
_TIME_LOCALES: dict[str, Any] = {"zh": "zh-CN"}
_program_colours: dict[str, str] = {}  # of the notebook's plant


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


def colour_programs_of(plant: Plant) -> None:
    """From now on, a chart that is coloured by `program` has the colours of the plant's other charts."""
    _program_colours.clear()
    _program_colours.update(program_colours(plant))


def _enable_theme() -> Any:
    """Ours, unless the user has chosen one. In a `with`, it lasts for the block only."""
    alt.theme.register("autoclave", enable=False)(chart_theme)
    return alt.theme.enable("autoclave" if alt.theme.active == "default" else alt.theme.active)


def _figure(spec: dict[str, Any]) -> str:
    spec = _printable(spec)  # a control character aborts the process inside vl-convert
    if is_empty(spec):
        return _nothing_to_draw(spec)
    finish(spec, _program_colours)
    describe_marks(spec)
    locale = _TIME_LOCALES.get(current_language())
    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[], time_format_locale=locale)
    svg = with_titles(svg)
    # Each chart numbers its clip paths from 1, and a page holds many charts.
    prefix = "c" + hashlib.sha256(svg.encode()).hexdigest()[:8]
    return figure(_TAG.sub(lambda t: _ID.sub(rf"\1{prefix}", _LONG_DECIMAL.sub(r"\1", _REDUNDANT.sub("", t[0]))), svg))


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {_printable(key): _printable(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(each) for each in value]
    return printable(value) if isinstance(value, str) else value


def _nothing_to_draw(spec: dict[str, Any]) -> str:
    """Return a sentence, under the chart's title."""
    title = spec.get("title", "")
    lines = [title.get("text"), title.get("subtitle")] if isinstance(title, dict) else [title]
    heading = " · ".join(line for line in lines if line and isinstance(line, str))
    axes = [view.field(channel) for panel in panels(spec) for view in panel for channel in ("x", "y")]
    measures = [use.get("title") or column_label(use["field"]) for use in axes if use.get("type") == "quantitative"]
    sentence = say("view.nothing_to_draw")
    if measures and isinstance(measures[0], str):
        sentence = say("view.nothing_for", measure=measures[0])
    return summaries.block(summaries.quiet(heading), f"<p>{summaries.escape(sentence)}</p>")
