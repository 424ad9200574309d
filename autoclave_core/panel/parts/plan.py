"""The Plan tab: headline figures, the Gantt chart, and the chosen load."""

from datetime import datetime, timedelta

import altair as alt
import ipywidgets as widgets

from autoclave_core.engine.model.plan import Plan
from autoclave_core.panel.displays import ChartView
from autoclave_core.panel.headline import headline_html
from autoclave_core.panel.parts.base import (
    Part,
    Wiring,
    load_option,
    loads_in_order,
    plan_standing,
    row,
    set_options,
    set_visible,
    text,
)
from autoclave_core.views.charts import autoclave_gantt, load_chart
from autoclave_core.views.contents import contents_of
from autoclave_core.views.summaries import quiet

_WEEK = timedelta(days=7)
_AXES_PX = 70
# Heights at which one screen holds the headline, the Gantt chart and a load.
_LONE_BED_PX, _STACKED_LAYER_PX = 180, 135


class PlanTab(Part):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._standing, self._headline = text(), text()
        self._gantt, self._layers = ChartView("load").add_class("ac-gantt"), ChartView("order").add_class("ac-load")
        self._gantt.on_pick(wiring.handler(wiring.show_load))
        self._layers.on_pick(wiring.handler(wiring.show_order))
        wiring.refresh_on(self._gantt, "room")
        self._load = widgets.Dropdown(description="Load", tooltip="Or click a load in the Gantt chart")
        wiring.on_value(self._load, wiring.show_load)
        self._week = widgets.Dropdown(description="Zoom").add_class("ac-zoom")
        wiring.refresh_on(self._week)
        self._pinned = widgets.Checkbox(description="Pin", indent=False, tooltip="A replan keeps this load as it is")
        wiring.on_value(self._pinned, self._pin)
        earlier = wiring.button("‹", lambda: self._step(-1), tooltip="The load before")
        later = wiring.button("›", lambda: self._step(1), tooltip="The next load")
        choice = row(self._load, earlier, later, self._pinned, self._week)
        self._body = widgets.VBox([self._headline, self._gantt, choice, self._layers])
        self.box = widgets.VBox([self._standing, self._body])

    def refresh(self) -> None:
        state, load = self.controller.state, self.controller.load
        plan, width = state.plan, max(300, self._gantt.room - _AXES_PX)
        self._standing.value = (
            quiet("The plan will show here.") if self.controller.job and not plan else plan_standing(state)
        )
        set_visible(self._body, plan is not None)
        if plan is None:
            return
        if self.outdated("headline", plan, state.previous):
            self._headline.value = headline_html(plan, state.previous)
            set_options(self._load, [load_option(each) for each in loads_in_order(plan)])
            weeks = [(f"Week from {start:%d %b}", start) for start in _weeks(plan)]
            set_options(self._week, [("Whole plan", ""), *weeks])
        self._load.value = self._gantt.chosen = load
        self._layers.chosen = self.controller.order
        self._pinned.value, self._pinned.disabled = load in state.pins, load is None or self.controller.job is not None
        if self.outdated("layers", plan, load, width):
            self._layers.show(_layers_chart(plan, load, width) if load else None, load or "")
            self._follow_load(plan)
        start = self._week.value or None
        if self.outdated("gantt", plan, start, width):
            end = start and start + _WEEK
            self._gantt.show(autoclave_gantt(plan, width=width, start=start, end=end, row_height=28, captions=False))

    def _follow_load(self, plan: Plan) -> None:
        """Turn to the chosen load's week, if it is out of sight."""
        start, load = self._week.value, next((each for each in plan.loads if each.name == self.controller.load), None)
        if start and load and not (start < load.end and load.start < start + _WEEK):
            self._week.value = max(week for week in _weeks(plan) if week <= load.start)

    def _step(self, by: int) -> None:
        if names := [load.name for load in loads_in_order(self.controller.state.plan)]:
            self.controller.load = names[(self._load.index + by) % len(names)]

    def _pin(self, pinned: bool) -> None:
        others = [name for name in self.controller.state.pins if name != self._load.value]
        self.controller.pin([*others, self._load.value] if pinned else others)


def _layers_chart(plan: Plan, load: str, width: int) -> alt.VConcatChart:
    stacked = len(contents_of(plan, load).autoclave.layers) > 1
    return load_chart(
        plan, load, width=width, max_height=_STACKED_LAYER_PX if stacked else _LONE_BED_PX, captions=False
    )


def _weeks(plan: Plan) -> list[datetime]:
    start, end = plan.plant.settings.horizon_start, plan.plant.settings.horizon_end
    return [start + _WEEK * number for number in range(-((start - end) // _WEEK))]
