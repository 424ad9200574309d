"""Tooltips for still pictures: each mark is given a description, which then becomes its SVG title."""

import json
import re

from autoclave_core.views.charts.spec import Spec, View, is_percentage, panels
from autoclave_core.views.text import column_label

_DESCRIBED = re.compile(r'<(path|line) aria-label="([^"]*)"([^>]*)/>')
_SHOWN_WITHOUT_TOOLTIP = ("x", "y", "color")


def describe_marks(chart: Spec) -> None:
    """Describe each mark by its tooltip's columns, or else by those that it shows."""
    views = [view for panel in panels(chart) for view in panel]
    # Vega-Lite turns a column into milliseconds for all views once one of them takes it as a time.
    uses = [view.field(channel) for view in views for channel in view.encoding]
    times = {use["field"] for use in uses if use.get("type") == "temporal" or "timeUnit" in use}
    for view in views:
        tips = view.encoding.get("tooltip") or [view.field(channel) for channel in _SHOWN_WITHOUT_TOOLTIP]
        tips = [tip for tip in (tips if isinstance(tips, list) else [tips]) if tip]
        if tips and all(map(_is_plain, tips)):
            lines = dict.fromkeys(_line(view, tip, tip["field"] in times) for tip in tips)
            expression = " + '\\n' + ".join(lines)
            view.spec.setdefault("encoding", {}).setdefault("description", {"value": {"expr": expression}})


def with_titles(svg: str) -> str:
    return _DESCRIBED.sub(r"<\1\3><title>\2</title></\1>", svg)


def _is_plain(tip: Spec) -> bool:
    """Return whether its value can be found under a name that we know. Vega-Lite describes the others itself."""
    names = [tip.get("field"), tip.get("aggregate", ""), tip.get("timeUnit", "")]
    return all(isinstance(name, str) for name in names) and "bin" not in tip and not set(tip["field"]) & set(".[\\")


def _line(view: View, tip: Spec, is_time: bool) -> str:
    """Return the Vega expression for one line."""
    name = "_".join(filter(None, (tip.get("aggregate"), tip.get("timeUnit"), tip["field"])))
    value = f"datum[{json.dumps('__count' if tip.get('aggregate') == 'count' else name)}]"
    text = value
    if is_time or tip.get("type") == "temporal":
        function = "utcFormat" if (tip.get("scale") or {}).get("type") == "utc" else "timeFormat"
        usual = f"{function}({value}, '%H%M') == '0000' ? '%Y-%m-%d' : '%Y-%m-%d %H:%M'"
        text = f"{function}({value}, {json.dumps(tip['format']) if 'format' in tip else usual})"
    elif tip.get("type") == "quantitative":
        on_axes = [view.field(channel) for channel in ("x", "y")]
        is_share = any(use.get("field") == tip["field"] and is_percentage(use) for use in on_axes)
        text = f"format({value}, {json.dumps(tip.get('format', '.1%' if is_share else ',.2~f'))})"
    title = tip.get("title") or column_label(tip["field"])
    return f"{json.dumps(f'{title}: ')} + (isValid({value}) ? {text} : '-')"
