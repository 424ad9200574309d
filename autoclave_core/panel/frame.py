"""The panel as a whole: controls down the left, a notice above, and tabs for the rest."""

from os import PathLike
from pathlib import Path

import ipywidgets as widgets

from autoclave_core.engine.model.plan import Plan
from autoclave_core.engine.model.plant import Plant
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.displays import STATIC
from autoclave_core.panel.parts.attention import AttentionTab
from autoclave_core.panel.parts.base import Part, Wiring
from autoclave_core.panel.parts.controls import Controls
from autoclave_core.panel.parts.notice import NoticeBar
from autoclave_core.panel.parts.order import OrderTab
from autoclave_core.panel.parts.plan import PlanTab
from autoclave_core.panel.parts.plant import PlantTab
from autoclave_core.panel.parts.replan import ReplanTab
from autoclave_core.panel.parts.save import SaveTab
from autoclave_core.panel.status import in_words
from autoclave_core.views.summaries import STYLE


class PlanningPanel:
    """Plan, inspect, overrule and save in JupyterLab. End a cell with it to show it.

    Plants are looked for, and plans saved, in `folder`. The optimiser uses `workers` cores, by default all.
    """

    def __init__(self, plant: Plant, folder: str | PathLike[str] = ".", *, workers: int | None = None) -> None:
        self._desk = PanelController(plant, Path(folder).resolve(), workers)
        self._wiring = wiring = Wiring(self._desk)
        self._controls, self._notice = Controls(wiring), NoticeBar(wiring)
        self._tabs: dict[str, Part] = {
            "Plant": PlantTab(wiring),
            "Plan": PlanTab(wiring),
            "Late, unplanned": AttentionTab(wiring),
            "Order": OrderTab(wiring),
            "Replan": ReplanTab(wiring, self._controls.confirmed),
            "Save": SaveTab(wiring),
        }
        self._tab_bar = widgets.Tab([tab.box for tab in self._tabs.values()], titles=list(self._tabs))
        wiring.on_value(self._tab_bar, self._turn_to, "selected_index")
        style = widgets.HTML(f"{STYLE}<style>{(STATIC / 'panel.css').read_text(encoding='utf-8')}</style>")
        main = widgets.VBox([self._notice.box, self._tab_bar]).add_class("ac-main")
        self._box = widgets.HBox([style.add_class("ac-style"), self._controls.box, main])
        for name in ("ac-panel", "aw", "mathjax_ignore"):
            self._box.add_class(name)
        self._desk.on_change, self._desk.on_progress = self._refresh, self._notice.show_progress
        self._refresh()

    @property
    def plant(self) -> Plant:
        """The plant with the changes made in the panel."""
        return self._desk.state.plant

    @property
    def plan(self) -> Plan | None:
        """The plan on show."""
        return self._desk.state.plan

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        return {**self._box._repr_mimebundle_(**options), "text/plain": "The planning panel: run this in JupyterLab."}

    def _turn_to(self, index: int) -> None:
        self._wiring.tab = list(self._tabs)[index]

    def _refresh(self) -> None:
        """Tabs out of sight wait until they are turned to."""
        with self._wiring.muted():
            try:
                self._controls.refresh()
                self._tabs[self._wiring.tab].refresh()
            except Exception as error:  # ipywidgets would send it only to the log
                self._desk.notice = in_words(error)
            self._tab_bar.selected_index = list(self._tabs).index(self._wiring.tab)
            self._notice.refresh()
