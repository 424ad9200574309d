"""The line above the tabs: what is under way, what just happened or went wrong, and Undo."""

from html import escape

import ipywidgets as widgets

from autoclave_core.panel.parts.base import Part, Wiring, row, set_visible, text
from autoclave_core.panel.status import Job


class NoticeBar(Part):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._progress, self._words = text().add_class("ac-progress"), text()
        self._undo = wiring.button("Undo", self.controller.undo)
        self.box = row(widgets.VBox([self._progress, self._words]), self._undo).add_class("ac-notice")

    def refresh(self) -> None:
        notice, undoable, job = self.controller.notice, self.controller.undoable, self.controller.job
        self._words.value = f'<div role="{"alert" if notice.is_error else "status"}">{escape(notice.text)}</div>'
        self._undo.disabled = undoable is None or job is not None
        self._undo.tooltip = f"Take back: {undoable}" if undoable else "There is nothing to undo"
        set_visible(self._words, bool(notice.text))
        set_visible(self._progress, job is not None)
        self.show_progress()

    def show_progress(self) -> None:
        job = self.controller.job
        self._progress.value = _progress_html(job) if job else ""


def _progress_html(job: Job) -> str:
    done = ""
    if job.compiling:
        words = "Compiling the optimiser. This happens once, and takes up to a minute."
    elif job.stop.is_set():
        words = "Stopping, with the best plan so far…"
    elif job.progress and job.seconds:
        done = f' value="{job.progress.seconds:.1f}" max="{job.seconds}"'
        words = f"Best cost so far: {job.progress.cost:,.2f}, after {job.progress.seconds:.0f} of {job.seconds:g} s"
    else:
        words = f"{job.title}…"
    return f"<progress{done}></progress> {escape(words)}"
