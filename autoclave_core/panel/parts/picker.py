"""Choosing a plant or a saved plan."""

from collections.abc import Callable, Sequence

import ipywidgets as widgets

from autoclave_core.panel.parts.base import Wiring, row, set_options


class SourcePicker:
    """A choice of what was found in the working folder, or else a typed path."""

    def __init__(self, wiring: Wiring, label: str, opener: Callable[[str], None]) -> None:
        self._found = widgets.Dropdown(description=label)
        self._typed = widgets.Text(placeholder="or type a path", tooltip="A path, from the working folder or in full")
        wiring.on_value(self._found, lambda _: setattr(self._typed, "value", ""))
        # Any action refreshes the list, so this button needs none of its own.
        again = wiring.button("Look again", lambda: None, tooltip="List the working folder again")
        opening = wiring.button("Open", lambda: opener(self._typed.value.strip() or self._found.value or ""))
        self.box = row(self._found, self._typed, opening, again)

    def offer(self, sources: Sequence[str]) -> None:
        set_options(self._found, [(source, source) for source in sources])
