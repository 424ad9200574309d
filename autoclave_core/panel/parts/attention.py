"""The tab of late and unplanned orders."""

import ipywidgets as widgets

from autoclave_core.panel.displays import TableView
from autoclave_core.panel.parts.base import Part, Wiring, heading, plan_standing, set_visible, text
from autoclave_core.reports.attention import late_orders, unplanned_cures
from autoclave_core.views.summaries import quiet


class AttentionTab(Part):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._standing = text()
        self._lists = [
            ("Unplanned cures", unplanned_cures, text(), TableView().add_class("ac-unplanned")),
            ("Late orders", late_orders, text(), TableView().add_class("ac-late")),
        ]
        pieces = [text(quiet("Click a column's name to sort by it, or a row to see why."))]
        for _, _, caption, table in self._lists:
            table.on_pick(wiring.handler(wiring.show_order))
            pieces += [caption, table]
        self._body = widgets.VBox(pieces)
        self.box = widgets.VBox([self._standing, self._body])

    def refresh(self) -> None:
        plan = self.controller.state.plan
        self._standing.value = plan_standing(self.controller.state)
        set_visible(self._body, plan is not None)
        if plan and self.outdated("lists", plan):
            for name, rows_of, caption, table in self._lists:
                rows = rows_of(plan)
                caption.value = heading(f"{name}: {rows.height or 'none'}")
                table.show(rows, pick="Order")
