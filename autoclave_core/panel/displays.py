"""Two widgets of our own: a chart and a table, each of which reports what was clicked."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import altair as alt
import anywidget
import polars as pl
import traitlets
import vl_convert

from autoclave_core.views.charts import chart_spec
from autoclave_core.views.summaries import cell_text

STATIC = Path(__file__).parent / "static"


@cache
def _chart_script() -> str:
    """Vega travels with the widget, once, so it needs no network; a redraw sends only the chart's few kilobytes."""
    return vl_convert.javascript_bundle((STATIC / "chart.js").read_text(encoding="utf-8"))


class _Pickable(anywidget.AnyWidget):
    def on_pick(self, handler: Callable[[Any], None]) -> None:
        self.on_msg(lambda _widget, content, _buffers: handler(content["picked"]))


class ChartView(_Pickable):
    """A click picks the mark's value of `field`; marks whose value is `chosen` are outlined."""

    field = traitlets.Unicode().tag(sync=True)
    chosen = traitlets.Unicode(None, allow_none=True).tag(sync=True)
    drawing = traitlets.Dict().tag(sync=True)
    room = traitlets.Int(700).tag(sync=True)  # pixels of width, as the browser last measured them

    def __init__(self, field: str) -> None:
        self._esm = _chart_script()
        super().__init__(field=field)

    def show(self, chart: alt.TopLevelMixin | None, name: str = "") -> None:
        """The element's `data-drawn` becomes `name` once the browser has drawn it."""
        self.drawing = {"spec": chart_spec(chart), "name": name} if chart else {}


class TableView(_Pickable):
    _esm = (STATIC / "table.js").read_text(encoding="utf-8")
    content = traitlets.Dict().tag(sync=True)

    def show(self, frame: pl.DataFrame, pick: str | None = None) -> None:
        """A click on a row picks its value in the column `pick`."""
        rows = [
            [cell if type(cell) in (int, float) else cell_text(cell) or None for cell in row] for row in frame.rows()
        ]
        key = frame.columns.index(pick) if pick in frame.columns else None
        self.content = {"columns": frame.columns, "rows": rows, "key": key}
