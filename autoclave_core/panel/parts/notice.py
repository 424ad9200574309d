"""The line above the tabs: what just happened or went wrong, and Undo."""

from html import escape

from autoclave_core.panel.parts.base import Part, Wiring, row, text


class NoticeBar(Part):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._words = text()
        self._undo = wiring.button("Undo", self.desk.undo)
        self.box = row(self._words, self._undo).add_class("ac-notice")

    def refresh(self) -> None:
        notice, undoable = self.desk.notice, self.desk.undoable
        self._words.value = f'<div role="{"alert" if notice.is_error else "status"}">{escape(notice.text)}</div>'
        self._undo.disabled = undoable is None or self.desk.job is not None
        self._undo.tooltip = f"Take back: {undoable}" if undoable else "There is nothing to undo"
