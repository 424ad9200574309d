"""The Replan tab: start from an earlier plan, keep what is agreed, and see what changed."""

from collections.abc import Callable

import ipywidgets as widgets

from autoclave_core.engine.model.plan import Plan
from autoclave_core.panel import folders
from autoclave_core.panel.displays import TableView
from autoclave_core.panel.headline import headline_html
from autoclave_core.panel.parts.base import Part, Wiring, heading, load_option, loads_in_order, row, set_visible, text
from autoclave_core.panel.parts.picker import SourcePicker
from autoclave_core.panel.state import State
from autoclave_core.replanning import changes
from autoclave_core.views.summaries import cell_text, quiet


class ReplanTab(Part):
    def __init__(self, wiring: Wiring, method_and_seconds: Callable[[], tuple[str, float]]) -> None:
        super().__init__(wiring)
        self._basis = text()
        self._picker = SourcePicker(wiring, "Saved plan", self.controller.open_plan)
        self._freeze = widgets.Text(
            description="Freeze until", placeholder="no freeze", tooltip="Loads and steps that start before this stay"
        ).add_class("ac-date")
        self._pins = widgets.SelectMultiple(description="Pin", rows=4, tooltip="Ctrl-click to pin or unpin several")
        wiring.on_value(self._pins, self.controller.pin)
        self._replan = wiring.button(
            "Replan", lambda: self.controller.replan(*method_and_seconds(), self._freeze.value), button_style="primary"
        )
        self._summary, self._loads, self._orders = text(), TableView(), TableView()
        self._loads.on_pick(wiring.handler(wiring.show_load))
        self._orders.on_pick(wiring.handler(wiring.show_order))
        self._changes = widgets.VBox([self._summary, self._loads, self._orders]).add_class("ac-changes")
        terms = row(self._freeze, self._pins, self._replan)
        self.box = widgets.VBox([self._basis, self._picker.box, terms, self._changes])

    def refresh(self) -> None:
        state = self.controller.state
        self._basis.value = quiet(_starting_point(state))
        self._picker.offer(folders.plans_in(self.controller.folder))
        if self.outdated("basis", state.basis):
            self._pins.options = [load_option(load) for load in loads_in_order(state.basis)]
            self._freeze.value = cell_text(state.basis.frozen_until if state.basis else None)
        self._pins.value = state.pins
        self._replan.disabled = self._pins.disabled = state.basis is None or self.controller.job is not None
        set_visible(self._changes, state.previous is not None)
        if state.plan and state.previous and self.outdated("changes", state.plan, state.previous):
            self._compare(state.previous, state.plan)

    def _compare(self, old: Plan, new: Plan) -> None:
        changed = changes(old, new)
        counts = quiet(" ".join(changed.lines()[:2]))
        self._summary.value = heading("What changed from the plan before") + headline_html(new, old) + counts
        for view, name, pick in ((self._loads, "loads", "Load"), (self._orders, "orders", "Order")):
            view.show(changed.table(name).rename(lambda column: column.replace("_", " ").capitalize()), pick)


def _starting_point(state: State) -> str:
    if state.basis is None:
        return (
            "A replan changes an earlier plan only where it must, or where it gains. Press Plan, or open a saved one."
        )
    which = "the plan on show" if state.plan else "the last plan that you made or opened"
    return f"A replan starts from {which} ({len(state.basis.loads):,} loads), unless you open a saved one."
