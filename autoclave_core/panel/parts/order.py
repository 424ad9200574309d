"""The Order tab: find an order, change it, see its steps, and learn why it is where it is."""

from html import escape

import ipywidgets as widgets
import polars as pl

from autoclave_core.engine.model.plan import Plan
from autoclave_core.panel.displays import TableView
from autoclave_core.panel.parts.base import Part, Wiring, heading, plan_standing, row, set_visible, text
from autoclave_core.panel.parts.overrule import Overrule
from autoclave_core.study.explain import explain
from autoclave_core.views.summaries import cell_text, quiet


class OrderTab(Part):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._find = widgets.Combobox(description="Find order", placeholder="its name", continuous_update=False)
        wiring.on_value(self._find, lambda name: self.controller.choose_order(name) if name else None)
        self._priority = widgets.IntText(description="Priority", tooltip="1 is most urgent").add_class("ac-narrow")
        self._due = widgets.Text(
            description="Due", placeholder="none", tooltip="A date alone means the end of that day"
        )
        self._editor = row(self._priority, self._due.add_class("ac-date"), wiring.button("Apply", self._apply))
        self._standing, self._story = text(), text().add_class("ac-story")
        self._steps, self._obstacles = TableView().add_class("ac-steps"), TableView().add_class("ac-obstacles")
        for table in (self._steps, self._obstacles):
            table.on_pick(wiring.handler(wiring.show_load))
        self._overrule, self._obstacles_caption = Overrule(wiring), text()
        self._in_plan = widgets.VBox(
            [self._story, self._steps, self._overrule.box, self._obstacles_caption, self._obstacles]
        )
        self.box = widgets.VBox([row(self._find.add_class("ac-date"), self._editor), self._standing, self._in_plan])

    def refresh(self) -> None:
        state, name = self.controller.state, self.controller.order
        if self.outdated("names", state.plant.orders):
            self._find.options = list(state.plant.orders)
        set_visible(self._editor, name is not None)
        set_visible(self._in_plan, name is not None and state.plan is not None)
        order = state.plant.orders[name] if name else None
        if self.outdated("order", order):
            self._find.value = name or ""
            if order:
                self._priority.value, self._due.value = order.priority, cell_text(order.due)
        if name is None:
            self._standing.value = quiet("Type an order's name and press Enter, or click one of a load's tools.")
            return
        self._standing.value = plan_standing(state)
        if state.plan:
            if self.outdated("story", state.plan, name):
                self._explain(state.plan, name)
            self._overrule.refresh()

    def _explain(self, plan: Plan, name: str) -> None:
        self._steps.show(_steps(plan, name), pick="Load")
        explanation = explain(plan, name)
        self._overrule.with_room = {(v.step, v.load.name) for v in explanation.verdicts if not v.obstacles}
        first, *rest = map(escape, explanation.summary)
        self._story.value = f"<b>{first}</b><br>{' '.join(rest)}"
        obstacles = explanation.table().rename(str.capitalize)
        self._obstacles_caption.value = heading("What keeps it out of other loads") if obstacles.height else ""
        self._obstacles.show(obstacles, pick="Load")

    def _apply(self) -> None:
        if self.controller.order:
            self.controller.change_order(self.controller.order, self._priority.value, self._due.value)


def _steps(plan: Plan, name: str) -> pl.DataFrame:
    times = {timed.step: (timed.start, timed.end) for timed in plan.steps if timed.order == name}
    autoclaves = {load.name: load.autoclave for load in plan.loads}
    places = {p.step: (p.load, autoclaves[p.load], p.tool, p.layer) for p in plan.placements if p.order == name}
    rows = [
        (step.number, step.kind, *times.get(step.number, (None,) * 2), *places.get(step.number, (None,) * 4))
        for step in plan.plant.steps_left(plan.plant.orders[name])
    ]
    return pl.DataFrame(rows, ["Step", "Kind", "Start", "End", "Load", "Autoclave", "Tool", "Layer"], orient="row")
