"""A plan's charts, as altair objects, and `show`, which displays any chart with no network."""

from autoclave_core.views.charts.autoclaves import autoclave_gantt
from autoclave_core.views.charts.crews import crew_chart
from autoclave_core.views.charts.history import history_chart
from autoclave_core.views.charts.load import load_chart
from autoclave_core.views.charts.render import chart_html, chart_spec, show
from autoclave_core.views.charts.tools import tool_gantt

__all__ = [
    "autoclave_gantt",
    "chart_html",
    "chart_spec",
    "crew_chart",
    "history_chart",
    "load_chart",
    "show",
    "tool_gantt",
]
