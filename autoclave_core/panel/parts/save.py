"""The Save tab: a folder for the plan, and the record of changes that goes with it."""

from datetime import datetime
from html import escape

import ipywidgets as widgets

from autoclave_core.lab.workspace import PLANS
from autoclave_core.panel import folders
from autoclave_core.panel.parts.base import Part, Wiring, heading, plan_standing, row, text
from autoclave_core.views.summaries import quiet


class SaveTab(Part):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._standing, self._record = text(), text()
        self._name = widgets.Text(description="Folder name")
        self._save = wiring.button("Save", lambda: self.controller.save(self._name.value), button_style="primary")
        about = quiet(
            f"Saves a new folder in {PLANS}/ with the report, the plan as a workbook and as CSV files, the plant as "
            "you changed it, and the list below."
        )
        self.box = widgets.VBox([self._standing, text(about), row(self._name, self._save), self._record])

    def refresh(self) -> None:
        state = self.controller.state
        self._standing.value = plan_standing(state)
        self._save.disabled = state.plan is None or state.stale or self.controller.job is not None
        if self.outdated("name", state.plan, self.controller.saved):
            self._name.value = folders.suggested_name(self.controller.folder, state.plant.name, datetime.now())
        lines = "".join(f"<li>{escape(line)}</li>" for line in state.record)
        self._record.value = f"{heading('Changes made')}<ol>{lines}</ol>"
