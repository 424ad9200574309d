"""The Plant tab: what was read, and ways to open another plant."""

from collections.abc import Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from autoclave_core.panel import folders
from autoclave_core.panel.parts.base import Part, Wiring, heading, row, text
from autoclave_core.panel.parts.picker import SourcePicker
from autoclave_core.views.summaries import plant_html, quiet


class PlantTab(Part):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._summary = text()
        self._picker = SourcePicker(wiring, "Plant", self.controller.open_plant)
        self._upload = widgets.FileUpload(multiple=True, description="Upload", icon="")
        wiring.on_value(self._upload, self._receive)
        hint = text(quiet("One workbook with a sheet for each table, or all the tables' files at once."))
        self.box = widgets.VBox(
            [self._summary, text(heading("Open another plant")), self._picker.box, row(self._upload, hint)]
        )

    def refresh(self) -> None:
        plant = self.controller.state.plant
        self._picker.offer(folders.plants_in(self.controller.folder))
        self._upload.value = ()  # or the same file, once mended, could not be sent again
        if self.outdated("summary", plant):
            lines = "".join(f"<li>{escape(note)}</li>" for note in plant.notes)
            reading = f"<details><summary>How the files were read</summary><ul>{lines}</ul></details>" if lines else ""
            self._summary.value = plant_html(plant) + reading

    def _receive(self, files: Sequence[Any]) -> None:
        if files:
            self.controller.upload({file.name: bytes(file.content) for file in files})
