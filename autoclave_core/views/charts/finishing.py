"""What every chart gets before it is drawn, so that a few lines of altair are fit to show.

Each step fills in only what the chart's author left unsaid.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, time, timedelta

from autoclave_core.views.charts.spec import Spec, View, is_percentage, panels
from autoclave_core.views.text import column_label, share_format

_TITLED = ("x", "y", "color", "fill", "size", "shape", "row", "column", "facet")
_DAY = timedelta(days=1)
_FEWEST_DAYS = 7  # on an axis of daily bars, or one bar would fill the chart
_DATE_PIXELS = 70  # between two labels
_WIDEST_BAR = 80
_FIGURE_PIXELS = 30  # the width that a figure needs above an upright bar


def finish(chart: Spec, program_colours: Mapping[str, str]) -> None:
    """Give the chart titles in words, axes that suit its data, the programs' own colours, and figures on its bars."""
    facet = chart.get("facet", {})
    for use in (facet, facet.get("row", {}), facet.get("column", {})):
        if "field" in use:
            use.setdefault("title", column_label(use["field"]))
    for panel in panels(chart):
        for channel in _TITLED:
            _name_in_words(panel, channel)
        for channel in ("x", "y"):
            _tick_whole_numbers(panel, channel)
        _tick_days(panel)
        for view in panel:
            _colour_programs(view, program_colours)
            _narrow_few_bars(view)
        if len(panel) == 1:
            _put_figures_on_bars(panel[0])


def is_empty(chart: Spec) -> bool:
    """Return whether the chart's data is known, and has no row that could be drawn."""
    for view in (view for panel in panels(chart) for view in panel):
        if view.rows is None:
            return False
        columns = [view.column(channel) for channel in ("x", "y")]
        if any(all(row.get(column, True) is not None for column in columns) for row in view.rows):
            return False
    return True


def _name_in_words(panel: list[View], channel: str) -> None:
    uses = [view.field(channel) for view in panel if view.field(channel)]
    # Vega-Lite joins all the titles that are given for one axis, and drops those that are not.
    if not any("title" in use or "aggregate" in use for use in uses):
        for use in uses:
            use["title"] = column_label(use["field"])


def _free_axes(panel: list[View], channel: str, kind: str) -> list[Spec]:
    """Return the channel's definitions, if all are of this kind and none has chosen its ticks."""
    uses = [view.field(channel) for view in panel if view.field(channel)]
    for use in uses:
        axis = use.get("axis", {})
        is_hidden = axis is None or use.get("scale", {}) is None
        if is_hidden or use.get("type") != kind or "values" in axis or "labelExpr" in axis:
            return []
    return uses


def _tick_whole_numbers(panel: list[View], channel: str) -> None:
    uses = _free_axes(panel, channel, "quantitative")
    values = [value for view in panel for value in view.values(channel)]
    is_derived = any(use.get("aggregate", "sum") != "sum" or use.get("stack") or use.get("bin") for use in uses)
    if not values or is_derived or any(map(is_percentage, uses)) or not all(type(value) is int for value in values):
        return
    for use in uses:
        # On a short axis Vega makes halves whatever the least step.
        whole = {"tickMinStep": 1, "format": ",d", "labelExpr": "datum.value % 1 ? '' : datum.label"}
        use["axis"] = whole | use.get("axis", {})


def _tick_days(panel: list[View]) -> None:
    """An axis of dates gets whole days. Left alone, a short one repeats a date, or has no label at all."""
    uses = _free_axes(panel, "x", "temporal")
    if not uses or not all(map(_shows_dates, uses)) or any("scale" in use for use in uses):
        return
    try:
        days = [datetime.fromisoformat(value).date() for view in panel for value in view.values("x")]
        first = datetime.combine(min(days), time())
    except (TypeError, ValueError):
        return
    count = (max(days) - min(days)).days + 1
    by_day = all("timeUnit" in use for use in uses)
    if by_day and count < _FEWEST_DAYS:
        first -= (_FEWEST_DAYS - count) // 2 * _DAY
        count = _FEWEST_DAYS
    margin = _DAY / 2 if by_day else timedelta()
    step = math.ceil(count * _DATE_PIXELS / panel[0].width)
    if step > 3:
        step = 7 * math.ceil(step / 7)
    ticks = [_moment(first + day * _DAY) for day in range(0, count + 1, step)]
    for use in uses:
        use["scale"] = {"domain": [_moment(first - margin), _moment(first + count * _DAY - margin)]}
        use["axis"] = use.get("axis", {}) | {"values": ticks, "labelFlush": False}
        if by_day:
            use.setdefault("bandPosition", 0)  # a day's bar stands over its date


def _shows_dates(use: Spec) -> bool:
    if "timeUnit" in use:
        return use["timeUnit"] == "yearmonthdate"
    form = str(use.get("axis", {}).get("format", ""))
    return "%d" in form and "%H" not in form


def _moment(moment: datetime) -> Spec:
    return {"year": moment.year, "month": moment.month, "date": moment.day, "hours": moment.hour}


def _colour_programs(view: View, colours: Mapping[str, str]) -> None:
    use = view.field("color")
    if use.get("field") == "program" and "scale" not in use:
        shown = set(view.values("color"))
        if shown and shown <= colours.keys():
            programs = [program for program in colours if program in shown]
            use["scale"] = {"domain": programs, "range": [colours[program] for program in programs]}


def _narrow_few_bars(view: View) -> None:
    """One or two upright bars would fill a wide chart as a block."""
    is_upright = view.field("x").get("type") in ("nominal", "ordinal") and view.field("y").get("type") == "quantitative"
    if not is_upright or view.spec["mark"] != {"type": "bar"} or not isinstance(view.spec.get("width"), int):
        return
    places = len(set(view.values("x"))) * max(1, len(set(view.values("xOffset"))))
    if 0 < 2 * places * _WIDEST_BAR < view.width:
        view.spec["mark"]["size"] = _WIDEST_BAR


def _put_figures_on_bars(view: View) -> None:
    """Only where each row is one bar, and there is room."""
    is_level = view.field("x").get("type") == "quantitative"
    along = "x" if is_level else "y"
    across = "y" if is_level else "x"
    if not _is_one_bar_a_row(view, along, across):
        return
    if not is_level and len(view.values(along)) * _FIGURE_PIXELS > view.width:
        return
    _spell_out_order(view, along, across)
    length = view.field(along)
    form = share_format(max(view.values(along))) if is_percentage(length) else _figure_format(view.values(along))
    encoding = {channel: view.field(channel) for channel in (along, across, f"{across}Offset") if view.field(channel)}
    encoding["text"] = {"field": length["field"], "type": "quantitative", "format": form}
    place: Spec = {"align": "left", "dx": 4} if is_level else {"baseline": "bottom", "dy": -3}
    bars = {key: view.spec.pop(key) for key in ("mark", "encoding")}
    view.spec["layer"] = [bars, {"mark": {"type": "text", "aria": False, **place}, "encoding": encoding}]


def _is_one_bar_a_row(view: View, along: str, across: str) -> bool:
    length = view.field(along)
    plain_channels = {"x", "y", f"{across}Offset", "color", "tooltip"}
    if view.mark != "bar" or "encoding" not in view.spec or "params" in view.spec:
        return False
    if view.encoding.keys() - plain_channels or view.field(across).get("type") not in ("nominal", "ordinal"):
        return False
    if length.get("type") != "quantitative" or length.keys() & {"aggregate", "bin", "stack"}:
        return False
    columns = [view.column(channel) for channel in (across, f"{across}Offset")]
    places = {str([row.get(column) for column in columns]) for row in view.rows or ()}
    lengths = view.values(along)
    are_positive = all(isinstance(value, int | float) and value >= 0 for value in lengths)
    return bool(lengths) and are_positive and len(places) == len(view.rows or ())


def _spell_out_order(view: View, along: str, across: str) -> None:
    """Vega-Lite forgets `sort="-x"` once a chart has layers."""
    names = view.field(across)
    if names.get("sort") in (along, f"-{along}"):
        totals: dict[str, float] = defaultdict(float)
        for row in view.rows or ():
            totals[row[names["field"]]] += row[view.field(along)["field"]] or 0
        names["sort"] = sorted(totals, key=totals.__getitem__, reverse=names["sort"] != along)


def _figure_format(values: list[float]) -> str:
    if max(values) >= 100 or all(value == round(value) for value in values):
        return ",.0f"
    return ".1f" if max(values) >= 10 else ".2~f"
