"""Where the panel's plant comes from: the notebook, the Open dialog, or today's export."""

from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path

from autoclave_core.engine.model.fingerprint import fingerprint
from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.io.plant.reader import read_plant, read_tables
from autoclave_core.lab.workspace import FIRST_PLANT
from autoclave_core.panel import folders, morning
from autoclave_core.panel.draft import Draft
from autoclave_core.panel.history import History
from autoclave_core.panel.own_changes import with_files
from autoclave_core.panel.state import State
from autoclave_core.replanning.exports.carrying import is_same_plant
from autoclave_core.resources import EXAMPLES, choose_plant, chosen_plant

Source = str | PathLike[str] | Plant


class PlantSources(History):
    """The saved work, and what is done with it when a plant is given."""

    def __init__(self, source: Source, folder: Path) -> None:
        self.new_export: Plant | None = None  # the notebook's plant has moved on to a later day than the saved work
        self.unread: Path | None = None  # the notebook's plant, if it needs the user's help to be read
        plant = self._given(source, folder)
        super().__init__(plant or read_plant(EXAMPLES / FIRST_PLANT), folder)
        if not self._restore():
            self.preferences.sources = {self.state.plant.name: fingerprint(self.state.plant)}
        elif plant:
            self._resume(plant, source)
        else:
            self._excuse_known_export()

    def resume(self, source: Source) -> None:
        """The notebook was run again with this plant. The work stays; if the plant is another one, Undo leads back."""
        if plant := self._given(source, self.folder):
            self._resume(plant, source)
        else:
            self._excuse_known_export()

    def _resume(self, plant: Plant, source: Source) -> None:
        sources = self.preferences.sources
        known = sources.get(plant.name)
        if not isinstance(source, Plant):
            known = sources.get(self._key(self._path(source, self.folder)), known)
        elif fingerprint(plant) in sources.values():
            known = fingerprint(plant)
        if known == fingerprint(plant):
            self.preferences.sources = {plant.name: known}
            if self.state.files is None:
                self.state = with_files(self.state, plant)
        elif not (known and self._goes_on_with(plant)):
            self.open_plant(plant)
        elif plant.settings.horizon_start > self.state.plant.settings.horizon_start:
            self.new_export = plant  # what ran has to be ticked first
        else:
            self.open_export(plant)

    def _excuse_known_export(self) -> None:
        """An export with orders that were set aside is no whole plant. If it has been taken in, nothing is amiss."""
        with suppress(InputError):
            export = self.unread and read_tables(self.unread, {}, home=self.folder, is_export=True)
            if export and fingerprint(export) in self.preferences.sources.values():
                self.unread = None

    def _goes_on_with(self, plant: Plant) -> bool:
        """Return whether there is a plan, and this is a later state of its plant."""
        ours = self.state.plant
        shares_orders = not plant.orders.keys().isdisjoint(ours.orders)
        return self.state.plan is not None and shares_orders and is_same_plant(ours, plant)

    def open_plant(self, source: Source | Draft) -> None:
        """Start on another plant, with no plan. A path also becomes the working folder's chosen plant."""
        self._open(source, State.opening)

    def open_export(self, source: Source | Draft) -> None:
        """Take today's export of the same plant, and keep the plan and what is known of work in progress."""
        self._open(
            source, lambda export: morning.with_export(self.state, export), is_export=self.state.plan is not None
        )

    def _given(self, source: Source, folder: Path) -> Plant | None:
        """A file that cannot be read must not keep the user from the board, where it can be explained or replaced."""
        self.unread = None
        if isinstance(source, Plant):
            return source
        path = self._path(source, folder)
        try:
            return read_tables(path, {}, home=folder)
        except InputError:
            self.unread = path
            return None

    def _open(self, source: Source | Draft, state_with: Callable[[Plant], State], is_export: bool = False) -> None:
        """Write nothing until the plant has been read, and accepted by `state_with`."""
        with self._changing():
            if isinstance(source, Plant):
                self._become(state_with(source))
                self.preferences.sources = {source.name: fingerprint(source)}
            else:
                if isinstance(source, Draft):
                    plant = source.plant()
                    state = state_with(plant)
                    path = source.keep()
                else:
                    path = folders.locate(self.folder, source)
                    plant = read_tables(path, {}, home=self.folder, is_export=is_export)
                    state = state_with(plant)
                choose_plant(path, self.folder)
                self._become(state)
                # The notebook may name another plant of this name outright, and then must not count as changed.
                self.preferences.sources.setdefault(plant.name, fingerprint(plant))
                self.preferences.sources[self._key(path)] = fingerprint(plant)
            self.new_export = self.unread = None

    def _path(self, source: str | PathLike[str], folder: Path) -> Path:
        return folders.locate(folder, source) if source else chosen_plant(folder)

    def _key(self, path: Path) -> str:
        """Return the key in `preferences.sources` of a plant that was opened by its path."""
        home = self.folder.resolve()
        whole = path.resolve()
        return f"./{whole.relative_to(home).as_posix()}" if whole.is_relative_to(home) else str(whole)
