"""The column on the left: settings, method and time, Plan and Stop."""

import re

import ipywidgets as widgets

from autoclave_core.engine.model.plant import Settings
from autoclave_core.panel.parts.base import Part, Wiring, row, text
from autoclave_core.planning import DEFAULT_SECONDS
from autoclave_core.views.summaries import cell_text, title

_SETTINGS = {
    "changeover_h": ("Changeover (h)", "The least gap between two loads of one autoclave"),
    "transfer_h": ("Transfer (h)", "The least gap between two steps of one order"),
    "max_area_share": ("Area threshold (%)", "The most of a layer's area that tools may cover"),
    "max_parts_per_layer": ("Parts per layer", "The most parts on one layer; empty for no limit"),
    "horizon_start": ("From", "The horizon's start, such as 2027-03-01 08:00"),
    "horizon_end": ("Until", "The horizon's end: no cure ends after it"),
}


class Controls(Part):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._name = text()
        self._fields = {
            setting: widgets.Text(description=label, tooltip=hint, continuous_update=False)
            for setting, (label, hint) in _SETTINGS.items()
        }
        self._fields["max_parts_per_layer"].placeholder = "no limit"
        for field in self._fields.values():
            wiring.on_value(field, lambda _: self._apply_settings())
        self._method = widgets.Dropdown(description="Method", options=[("Optimiser", "optimise"), ("Paper", "paper")])
        wiring.refresh_on(self._method)
        self._seconds = widgets.FloatText(DEFAULT_SECONDS, description="Search time (s)")
        for wide in (self._fields["horizon_start"], self._fields["horizon_end"], self._method):
            wide.add_class("ac-wide")
        self._plan = wiring.button("Plan", self._start, button_style="primary", tooltip="Plan all orders afresh")
        self._stop = wiring.button(
            "Stop", self.controller.stop, tooltip="Stop the search, and keep the best plan so far"
        )
        self._inputs = [*self._fields.values(), self._method, self._seconds]
        self.box = widgets.VBox([self._name, *self._inputs, row(self._plan, self._stop)])
        self.box.add_class("ac-controls")

    def confirmed(self) -> tuple[str, float]:
        """The method and seconds for a run. A setting that was refused is refused again, so no run ignores it."""
        self._apply_settings()
        return self._method.value, self._seconds.value

    def refresh(self) -> None:
        plant, job = self.controller.state.plant, self.controller.job
        self._name.value = title(plant.name, plant)
        if self.outdated("settings", plant.settings):
            for setting, field in self._fields.items():
                field.value = _shown(plant.settings, setting)
        for widget in (*self._inputs, self._plan):
            widget.disabled = job is not None
        self._seconds.disabled = job is not None or self._method.value == "paper"
        self._stop.disabled = job is None or job.seconds is None or job.stop.is_set()

    def _start(self) -> None:
        self.controller.plan(*self.confirmed())
        self.wiring.tab = "Plan"

    def _apply_settings(self) -> None:
        """All that differ at once, as a horizon is moved one end at a time."""
        settings = self.controller.state.plant.settings
        typed = {name: field.value for name, field in self._fields.items() if field.value != _shown(settings, name)}
        share = typed.get("max_area_share", "").strip()
        if re.fullmatch(r"\d+(\.\d*)?", share) and float(share) > 1:
            typed["max_area_share"] = f"{share}%"
        self.controller.change_settings(typed)


def _shown(settings: Settings, name: str) -> str:
    value = getattr(settings, name)
    return cell_text(100.0 * value if name == "max_area_share" else value)
