"""The Open dialog's side in Python: the one draft or saved plan that it shows, until the user confirms or cancels."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from autoclave_core.errors import InputError
from autoclave_core.io.parsing.source_index import sheets_in
from autoclave_core.io.sources.containers import TABLE_SUFFIXES, file_at
from autoclave_core.messages import Message
from autoclave_core.panel import folders
from autoclave_core.panel.controller import PanelController
from autoclave_core.panel.display import Data
from autoclave_core.panel.draft import Draft
from autoclave_core.panel.mapping import reading_data
from autoclave_core.panel.saved_plans import is_saved_plan
from autoclave_core.panel.uploads import Upload

Purpose = Literal["plant", "export", "plan"]


class Opening:
    def __init__(self, controller: PanelController) -> None:
        self._controller = controller
        self._purpose: Purpose = "plant"
        self._upload: Upload | None = None
        self._draft: Draft | None = None
        self._plan: Path | None = None

    def inspect(self, purpose: Purpose, source: str) -> Data | None:
        """Return how the files are read, or None for a saved plan. A file with one table is taken as if uploaded."""
        self.discard()
        path = folders.locate(self._controller.folder, source)
        if path.is_file() and path.suffix.lower() in TABLE_SUFFIXES and len(sheets_in(path)) == 1:
            return self.upload(purpose, [path.name], [file_at(path).read()])
        return self._show(purpose, path)

    def upload(self, purpose: Purpose, names: Sequence[str], files: Sequence[bytes | memoryview]) -> Data | None:
        """As `inspect`, for files that the browser has sent."""
        self.discard()
        self._upload = Upload(dict(zip(names, map(bytes, files), strict=True)))
        return self._show(purpose, self._upload.path)

    def choose(self, choice: Data) -> Data:
        draft = self._any_draft()
        draft.choose(**choice)
        return reading_data(draft)

    def confirm(self) -> None:
        if self._plan:
            self._controller.open_plan(self._plan)
        elif self._purpose == "export":
            self._controller.open_export(self._any_draft())
        else:
            self._controller.open_plant(self._any_draft())
        self.discard()

    def discard(self) -> None:
        if self._upload:
            self._upload.discard()
        self._upload = None
        self._draft = None
        self._plan = None

    def _show(self, purpose: Purpose, path: Path) -> Data | None:
        self._purpose = purpose
        if is_saved_plan(path):
            if purpose == "export":
                raise InputError(Message("panel.plan_not_export"))
            self._plan = path
            return None
        if purpose == "plan":
            raise InputError(
                Message("write.no_plan", folder=", ".join(self._upload.names) if self._upload else str(path))
            )
        controller = self._controller
        state = controller.state
        has_plan = state.plan is not None
        self._draft = Draft(self._upload or path, controller.folder, state.plant, purpose == "export", has_plan)
        return reading_data(self._draft)

    def _any_draft(self) -> Draft:
        if not self._draft:
            raise InputError(Message("panel.no_source"))
        return self._draft
